//! The command line's exports, for a program.

use super::{listener::Listener, options::Options};
use crate::base::{
    error::{Error, Result},
    field::Terrain,
    files::tidy,
    notes::Note,
};
use crate::pipeline::export;
use crate::settings::{Engine, Request};
use serde_json::{Value, json};
use std::{path::PathBuf, sync::Arc};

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
    listener: Listener,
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
    /// A .png, .r16, .raw, .exr, .tif, .npy, .glb, .obj or .stl file, and its sidecar.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let nothing = Self {
            files: export::Export::default(),
            listener: Listener::default(),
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

    /// Takes the engine, the tiles and the mesh error of the options that a terrain was made with,
    /// where they have them.
    pub fn with_options(mut self, options: &Options) -> Self {
        self.files.settings = options.request.settings.output.or(self.files.settings);
        self
    }

    /// Follows this engine's conventions. A terrain of a size that it does not accept is resampled,
    /// unless it was made with [`Options::with_engine`]. That one is made again at the size that suits
    /// its tiles.
    pub fn with_engine(mut self, engine: Engine) -> Self {
        self.files.settings.engine = Some(engine);
        self
    }

    /// Cuts each output into so many tiles a side, from 1 to 64.
    pub fn with_tiles(self, tiles: usize) -> Result<Self> {
        self.with("tiles", json!(tiles))
    }

    /// The most that a mesh may differ from the heights. By default it is a tenth of a cell's width.
    pub fn with_mesh_error(self, metres: f32) -> Result<Self> {
        self.with("mesh_error", json!(tidy(metres)))
    }

    /// Has `report` called with the share of the files that are written, from 0 to 1.
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        self.listener = Listener(Arc::new(report));
        self
    }

    fn with(mut self, name: &str, value: Value) -> Result<Self> {
        let mut request = Request::default();
        request.set(name, value)?;
        self.files.settings = request.settings.output.or(self.files.settings);
        Ok(self)
    }

    /// Writes the files.
    pub fn write(&self, terrain: &Terrain) -> Result<Exported> {
        let written = self.files.write(terrain, self.listener.progress());
        let written = written.map_err(Error::into_public)?;
        Ok(Exported {
            paths: written.paths,
            instructions: written.instructions,
            notes: written.notes.lines,
        })
    }
}
