//! Writes a terrain as a set of files, all of them or none.

mod engine;
mod ground;
mod names;
mod outputs;
mod writer;

pub(crate) use engine::as_imported;
pub(crate) use ground::Ground;
pub(crate) use outputs::Export;

use crate::base::{
    error::{Result, require},
    field::{Remake, Terrain, fit},
    files::{self, Staged},
    notes::Notes,
    progress::Progress,
};
use crate::formats::{Format, sidecar};
use crate::settings::Output;
use engine::{Instructions, fitted};
use glam::Vec2;
use names::Names;
use std::{borrow::Cow, path::PathBuf};
use writer::Writer;

/// What an export has done.
pub(crate) struct Written {
    pub paths: Vec<PathBuf>,
    /// The columns and rows of the whole terrain.
    #[cfg(feature = "studio")]
    pub size: [usize; 2],
    /// What to type into the engine, if there is one.
    pub instructions: Option<String>,
    pub notes: Notes,
}

impl Export {
    /// Every file that may be written.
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
        paths.extend(names.lines.iter().map(|(_, path)| path.clone()));
        paths
    }

    /// Refuses bad names and settings, a folder that cannot be written to, and anything that would
    /// overwrite one of `inputs`.
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        self.check_extensions()?;
        files::check_outputs(&self.paths(), inputs)
    }

    fn check_extensions(&self) -> Result<()> {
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

    /// Whether all of its files can be written from one tile at a time, for a terrain with these
    /// cells. Meshes and masks need the whole, and so does making it square for an engine.
    pub fn needs_only_tiles(&self, [width, height]: [usize; 2], cell_m: Vec2) -> bool {
        let is_square = width == height && cell_m.x == cell_m.y;
        self.settings.tiles.is_some_and(|tiles| tiles > 1)
            && (is_square || self.settings.engine.is_none())
            && !self.has_mesh()
            && self.masks.is_none()
            && self.labels.is_none()
    }

    fn has_mesh(&self) -> bool {
        let is_mesh = |path: &PathBuf| {
            matches!(
                Format::from_path(path),
                Ok(Format::Glb | Format::Obj | Format::Stl)
            )
        };
        self.outputs.iter().any(is_mesh)
    }

    pub fn write(&self, terrain: &Terrain, progress: Progress) -> Result<Written> {
        let mut notes = Notes::default();
        let terrain = &*self.sized_for_engine(terrain, &mut notes)?;
        let terrain = &*match self.settings.engine {
            Some(engine) => fitted(engine, terrain, &mut notes),
            None => Cow::Borrowed(terrain),
        };
        self.write_ground(&terrain.into(), progress, notes)
    }

    /// Writes ground that suits the engine already. `fitting` says what was done to make it so.
    pub fn write_ground(
        &self,
        ground: &Ground,
        progress: Progress,
        fitting: Notes,
    ) -> Result<Written> {
        self.check_extensions()?;
        // Names depend on the files that are there, so no other export may be half-way through them.
        let mut staged = Staged::default();
        files::check_outputs(&self.paths(), &[])?;
        staged.claim(&self.claimed())?;
        let names = Names::choose(self).without_absent(self, &ground.terrain.landmarks);
        let paths = self.paths_under(&names);
        staged.create_folders(&paths)?;
        files::remove_partial_of(&paths)?;

        let mut notes = names.notes.clone();
        let has_no_use = self.settings.mesh_error.is_some() && !self.has_mesh();
        notes.ignored(has_no_use, "mesh_error", "no output is a mesh");
        notes.append(fitting);

        let [width, height] = ground.size();
        let count = self.settings.tiles.unwrap_or(1);
        require!(
            count == 1 || count < width.min(height),
            "{width} x {height} cells are too few for {count} tiles a side"
        );
        let tightest = ground.range();
        let range = self
            .settings
            .engine
            .map_or(tightest, |engine| engine::sample_range(engine, tightest));

        Writer::new(self, &names, ground, range).stage(&mut staged, progress, &mut notes)?;
        staged.commit()?;
        progress.finish();
        names.warn_of_older_tiles(self, &mut notes);

        let tiles = &self.all_tiles();
        let instructions = self.settings.engine.map(|engine| {
            let instructions = Instructions {
                engine,
                ground,
                tiles,
                range,
            };
            instructions.check(names.outputs.iter().map(PathBuf::as_path), &mut notes);
            instructions.text()
        });
        Ok(Written {
            paths,
            #[cfg(feature = "studio")]
            size: [width, height],
            instructions,
            notes,
        })
    }

    /// The terrain at a size that the engine accepts in so many tiles. A front end that knows them
    /// beforehand has made it so.
    fn sized_for_engine<'a>(
        &self,
        terrain: &'a Terrain,
        notes: &mut Notes,
    ) -> Result<Cow<'a, Terrain>> {
        let Output { engine, tiles, .. } = self.settings;
        let own = terrain.heights.side();
        let side = engine.map_or(own, |engine| {
            engine.side(Some(own), own, tiles.unwrap_or(1))
        });
        if side == own {
            return Ok(Cow::Borrowed(terrain));
        }

        let provenance = &terrain.provenance;
        let is_its_engine = provenance.origin.get("engine") == Some(&serde_json::json!(engine));
        if let Some(Remake(for_tiles)) = provenance.remake.as_ref().filter(|_| is_its_engine) {
            let remade = for_tiles(tiles)?;
            notes.decided(format!(
                "a size of {own} does not suit these tiles, so the terrain is made again at {}",
                remade.heights.side()
            ));
            return Ok(Cow::Owned(remade));
        }
        notes.warn(format!(
            "a size of {own} does not suit the engine, so the terrain is resampled to {side}; make \
             it at that size for full detail"
        ));
        Ok(Cow::Owned(
            terrain.resized(fit(terrain.heights.size(), side)),
        ))
    }
}
