//! The command line's exports, for a program.

use super::Listener;
use crate::{
    base::{
        error::{Error, Result},
        field::{Terrain, fit},
        files::tidy,
        notes::{Note, Notes},
    },
    formats::engine::Engine,
    pipeline::{export, origin},
};
use serde_json::json;
use std::{borrow::Cow, path::PathBuf, sync::Arc};

/// A set of files to write of a terrain: all of them, or none.
///
/// ```
/// use islandgen::{Engine, Export, Options};
///
/// let options = Options::new().with_engine(Engine::Unreal).with_size(250)?;
/// let terrain = islandgen::generate("examples/atoll.toml", &options)?;
///
/// let folder = tempfile::tempdir()?;
/// let exported = Export::new(folder.path().join("atoll.png"))
///     .with_engine(Engine::Unreal)
///     .with_masks(folder.path().join("masks"))
///     .write(&terrain)?;
/// assert!(exported.instructions.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Export {
    files: export::Export,
    progress: Listener,
}

/// What an export has done.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exported {
    /// The files that were written.
    pub paths: Vec<PathBuf>,
    /// What to type into the engine's import dialog, if the export was for one.
    pub instructions: Option<String>,
    /// What the user should know, such as a name that was taken.
    pub notes: Vec<Note>,
}

impl Export {
    /// A .png, .r16, .raw, .exr, .tif, .npy, .glb or .obj file, and its sidecar.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let nothing = Self {
            files: export::Export::default(),
            progress: Listener::default(),
        };
        nothing.with_output(path)
    }

    /// One more such file.
    pub fn with_output(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.outputs.push(path.into());
        self
    }

    /// A shaded colour picture, as a .png.
    pub fn with_preview(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.preview = Some(path.into());
        self
    }

    /// The masks and the rivers, in this folder.
    pub fn with_masks(mut self, folder: impl Into<PathBuf>) -> Self {
        self.files.masks = Some(folder.into());
        self
    }

    /// Follows this engine's conventions. A terrain of a size that it does not accept is resampled,
    /// which [`Options::with_engine`](crate::Options::with_engine) avoids.
    pub fn with_engine(mut self, engine: Engine) -> Self {
        self.files.engine = Some(engine);
        self
    }

    /// Cuts each output into so many tiles a side, from 1 to 64.
    pub fn with_tiles(mut self, tiles: usize) -> Result<Self> {
        self.files.tiles = Some(tiles);
        self.checked("tiles")
    }

    /// The most that a mesh may differ from the heights. By default it is a tenth of a cell's width.
    pub fn with_mesh_error(mut self, metres: f32) -> Result<Self> {
        self.files.mesh_error = Some(metres);
        self.checked("mesh_error")
    }

    /// Has `report` called with the share of the files that are written, from 0 to 1.
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        self.progress = Listener(Arc::new(report));
        self
    }

    fn checked(self, name: &'static str) -> Result<Self> {
        self.files
            .check_numbers()
            .map_err(Error::in_setting(name))?;
        Ok(self)
    }

    /// Writes the files.
    pub fn write(&self, terrain: &Terrain) -> Result<Exported> {
        let mut notes = Notes::default();
        let terrain = self.sized_for_engine(terrain, &mut notes);

        let mut files = self.files.clone();
        files.origin = origin::of_size(&terrain);
        files.origin.extend([
            ("engine".into(), json!(files.engine)),
            ("mesh_error".into(), json!(files.mesh_error.map(tidy))),
        ]);
        let written = files.write(&terrain, self.progress.start())?;
        notes.append(written.notes);
        Ok(Exported {
            paths: written.paths,
            instructions: written.instructions,
            notes: notes.0,
        })
    }

    fn sized_for_engine<'a>(&self, terrain: &'a Terrain, notes: &mut Notes) -> Cow<'a, Terrain> {
        let own = terrain.heights.side();
        let tiles = self.files.tiles.unwrap_or(1);
        let suitable = |engine: Engine| engine.side(Some(own), own, tiles);
        let side = self.files.engine.map_or(own, suitable);
        if side == own {
            return Cow::Borrowed(terrain);
        }
        notes.warn(format!(
            "a size of {own} does not suit the engine, so the terrain is resampled to {side}; make \
             it at that size for full detail"
        ));
        Cow::Owned(terrain.resized(fit(terrain.heights.size(), side)))
    }
}
