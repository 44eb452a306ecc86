//! Writes a terrain as a set of files, all of them or none.

mod names;
mod writer;

use super::{
    Format,
    engine::{Engine, Settings},
    samples::SampleRange,
    sidecar, terrain_mesh,
    tile::{Tile, Tiling},
};
use crate::{
    error::{Result, check_size, require, within},
    field::Terrain,
    files::{self, Staged},
    meter::Meter,
    notes::Notes,
};
use names::Names;
use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};
use writer::Writer;

/// The files to make of one terrain.
#[derive(Clone, Debug, Default)]
pub(crate) struct Export {
    /// Height fields and meshes; each name's extension picks its format.
    pub outputs: Vec<PathBuf>,
    pub preview: Option<PathBuf>,
    /// Whether we chose the names of the outputs, and that of the preview.
    pub has_default_outputs: bool,
    pub has_default_preview: bool,
    /// A label map, and the subsidence that it shows.
    pub labels: Option<(PathBuf, f32)>,
    pub masks: Option<PathBuf>,
    pub engine: Option<Engine>,
    /// Tiles along a side.
    pub tiles: Option<usize>,
    /// Metres by which a mesh may miss a cell. By default, a tenth of a cell's width.
    pub mesh_error: Option<f32>,
    /// The seed and settings, for the sidecar.
    pub origin: serde_json::Map<String, serde_json::Value>,
}

/// What an export has done.
pub(crate) struct Written {
    pub paths: Vec<PathBuf>,
    /// What to type into the engine, if there is one.
    pub instructions: Option<String>,
    pub notes: Notes,
}

impl Terrain {
    /// Writes a .png, .r16, .raw, .exr, .tif, .npy, .glb or .obj file, and its sidecar.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let export = Export {
            outputs: vec![path.as_ref().to_owned()],
            ..Export::default()
        };
        export.write(self, Meter::SILENT).map(drop)
    }

    /// Writes a PNG that shows land, sand and water depth in colour, with hill shading.
    pub fn save_preview(&self, path: impl AsRef<Path>) -> Result<()> {
        let export = Export {
            preview: Some(path.as_ref().to_owned()),
            ..Export::default()
        };
        export.write(self, Meter::SILENT).map(drop)
    }
}

impl Export {
    /// The cells along the longer side: those asked for or `natural`, as the engine allows.
    pub fn side(&self, asked: Option<usize>, natural: usize) -> Result<usize> {
        asked.map(check_size).transpose()?;
        let tiles = self.tiles.unwrap_or(1).max(1);
        Ok(match self.engine {
            Some(engine) => engine.side(asked, natural, tiles),
            None => asked.unwrap_or(natural),
        })
    }

    fn tiling(&self) -> Tiling {
        self.engine.map_or(Tiling::PLAIN, Engine::tiling)
    }

    fn all_tiles(&self) -> Vec<Tile> {
        Tile::all(self.tiles, self.tiling())
    }

    /// Masks are tiled only for an engine.
    fn mask_tiles(&self) -> Vec<Tile> {
        Tile::all(self.engine.and(self.tiles), self.tiling())
    }

    /// Every file that will be written.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.paths_under(&Names::of(self))
    }

    fn paths_under(&self, names: &Names) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for tile in self.all_tiles() {
            paths.extend(names.outputs.iter().map(|path| tile.name(path)));
            paths.extend(
                names
                    .by_stem(tile)
                    .iter()
                    .flat_map(|group| sidecar::names(group)),
            );
        }
        paths.extend(self.pictures(names));
        paths.extend(names.rivers.clone());
        paths
    }

    /// The files that hold no heights.
    fn pictures(&self, names: &Names) -> Vec<PathBuf> {
        let mut paths = Vec::from_iter(names.preview.clone());
        paths.extend(self.labels.iter().map(|(path, _)| path.clone()));
        for (_, path) in &names.masks {
            paths.extend(self.mask_tiles().iter().map(|tile| tile.name(path)));
        }
        paths
    }

    /// Refuses bad names and settings, a folder that cannot be written to, and anything that would
    /// overwrite one of `inputs`.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        self.check_settings()?;
        files::check_outputs(&self.paths(), inputs)
    }

    pub fn check_numbers(&self) -> Result<()> {
        within("--tiles", self.tiles.unwrap_or(1), 1, 64)?;
        self.mesh_error.map_or(Ok(()), terrain_mesh::check_error)
    }

    fn check_settings(&self) -> Result<()> {
        self.check_numbers()?;
        for path in &self.outputs {
            Format::of(path)?;
        }
        for path in self
            .preview
            .iter()
            .chain(self.labels.iter().map(|(path, _)| path))
        {
            files::expect_extension(path, &["png"])?;
        }
        Ok(())
    }

    pub fn write(&self, terrain: &Terrain, meter: Meter) -> Result<Written> {
        self.check_settings()?;
        let names = Names::of(self);
        let paths = self.paths_under(&names);
        files::check_outputs(&paths, &[])?;

        let mut notes = names.notes.clone();
        let is_mesh = |path: &PathBuf| matches!(Format::of(path), Ok(Format::Glb | Format::Obj));
        let has_no_use = self.mesh_error.is_some() && !self.outputs.iter().any(is_mesh);
        notes.ignored(has_no_use, "--mesh-error", "no output is a .glb or an .obj");

        let terrain = &*match self.engine {
            Some(engine) => engine.fitted(terrain, &mut notes),
            None => Cow::Borrowed(terrain),
        };
        let [width, height] = terrain.heights.size();
        let count = self.tiles.unwrap_or(1);
        require!(
            count == 1 || count < width.min(height),
            "{width} x {height} cells are too few for {count} tiles a side"
        );
        let tightest = SampleRange::around(&terrain.heights);
        let range = self
            .engine
            .map_or(tightest, |engine| engine.range(tightest));

        let mut staged = Staged::default();
        staged.create_folders(&paths)?;
        Writer::new(self, &names, terrain, range).stage(&mut staged, meter, &mut notes)?;
        staged.commit()?;

        let tiles = &self.all_tiles();
        let instructions = self.engine.map(|engine| {
            let settings = Settings {
                engine,
                terrain,
                tiles,
                range,
            };
            settings.check(names.outputs.iter().map(PathBuf::as_path), &mut notes);
            settings.text()
        });
        Ok(Written {
            paths,
            instructions,
            notes,
        })
    }
}
