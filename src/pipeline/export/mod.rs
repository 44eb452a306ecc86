//! Writes a terrain as a set of files, all of them or none.

mod names;
mod outputs;
mod writer;

pub(crate) use outputs::Export;

use crate::{
    base::{
        error::{Result, require, within},
        field::{Terrain, limits::check_size},
        files::{self, Staged},
        notes::Notes,
        progress::Progress,
    },
    formats::{Format, engine::Settings, samples::SampleRange, sidecar},
    terrain::terrain_mesh,
};
use names::Names;
use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};
use writer::Writer;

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
        export.write(self, Progress::SILENT).map(drop)
    }

    /// Writes a PNG that shows land, sand and water depth in colour, with hill shading.
    pub fn save_preview(&self, path: impl AsRef<Path>) -> Result<()> {
        let export = Export {
            preview: Some(path.as_ref().to_owned()),
            ..Export::default()
        };
        export.write(self, Progress::SILENT).map(drop)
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

    /// Every file that will be written.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.paths_under(&Names::choose(self))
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
        paths.extend(names.pictures(self));
        paths.extend(names.rivers.clone());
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
            Format::from_path(path)?;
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

    pub fn write(&self, terrain: &Terrain, progress: Progress) -> Result<Written> {
        self.check_settings()?;
        let names = Names::choose(self);
        let paths = self.paths_under(&names);
        files::check_outputs(&paths, &[])?;

        let mut notes = names.notes.clone();
        let is_mesh =
            |path: &PathBuf| matches!(Format::from_path(path), Ok(Format::Glb | Format::Obj));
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
        Writer::new(self, &names, terrain, range).stage(&mut staged, progress, &mut notes)?;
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
