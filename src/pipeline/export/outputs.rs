//! Which files are to be made of a terrain.

use crate::formats::{
    engine::Engine,
    tile::{Tile, Tiling},
};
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
    pub engine: Option<Engine>,
    /// Tiles along a side.
    pub tiles: Option<usize>,
    /// Metres by which a mesh may miss a cell. By default, a tenth of a cell's width.
    pub mesh_error: Option<f32>,
    /// The seed and settings, for the sidecar.
    pub origin: serde_json::Map<String, serde_json::Value>,
}

impl Export {
    pub(super) fn tiling(&self) -> Tiling {
        self.engine.map_or(Tiling::PLAIN, Engine::tiling)
    }

    pub(super) fn all_tiles(&self) -> Vec<Tile> {
        Tile::all(self.tiles, self.tiling())
    }

    /// Masks are tiled only for an engine.
    pub(super) fn mask_tiles(&self) -> Vec<Tile> {
        Tile::all(self.engine.and(self.tiles), self.tiling())
    }
}
