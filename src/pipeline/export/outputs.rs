//! Which files are to be made of a terrain.

use super::engine;
use crate::formats::tile::{Tile, Tiling};
use crate::settings::Output;
use std::path::PathBuf;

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
    /// The size among these is not used, since the terrain has its own.
    pub settings: Output,
}

impl Export {
    /// The names that no other export may be writing at the same time. One stands for all masks.
    pub(super) fn claimed(&self) -> Vec<PathBuf> {
        let mut names = self.outputs.clone();
        names.extend(self.preview.clone());
        names.extend(self.labels.iter().map(|(path, _)| path.clone()));
        names.extend(self.masks.iter().map(|folder| folder.join("masks")));
        names
    }

    pub(super) fn tiling(&self) -> Tiling {
        self.settings.engine.map_or(Tiling::PLAIN, engine::tiling)
    }

    pub(super) fn all_tiles(&self) -> Vec<Tile> {
        Tile::all(self.settings.tiles, self.tiling())
    }

    /// Masks are tiled only for an engine.
    pub(super) fn mask_tiles(&self) -> Vec<Tile> {
        Tile::all(self.settings.engine.and(self.settings.tiles), self.tiling())
    }
}
