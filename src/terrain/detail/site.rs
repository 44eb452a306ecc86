//! What the shore and the sea bed both need to know about an island.

use super::{
    guide::GUIDE_SIDE,
    mouths::{self, Mouth},
};
use crate::base::field::{Chart, Grid, Region, Terrain, exposure::exposure};

/// The most cells across the chart on which outlines are traced.
pub(super) const TRACING_SIDE: usize = 1024;

/// Outlines are traced on cells like the output's, so that its smallest islets count. All else comes
/// from the guide, and so is the same at every size.
pub(super) struct Site {
    pub fine: Chart,
    pub fine_heights: Grid<f32>,
    /// A terrain without regions is all island and open sea.
    pub fine_regions: Grid<Region>,
    pub coarse: Chart,
    pub coarse_heights: Grid<f32>,
    /// This lies on the coarse chart.
    pub exposure: Grid<f32>,
    pub mouths: Vec<Mouth>,
}

impl Site {
    /// Both have been eroded.
    pub fn new(terrain: &Terrain, guide: &Terrain) -> Self {
        let fine = Chart::covering(terrain, TRACING_SIDE);
        let fine_heights = terrain.heights.nearest(fine.size);
        let plain = |height: f32| [Region::Abyss, Region::Island][usize::from(height > 0.0)];
        let fine_regions = match &terrain.regions {
            Some(regions) => regions.nearest(fine.size),
            None => fine_heights.map(plain),
        };

        let coarse = Chart::covering(guide, GUIDE_SIDE);
        let coarse_heights = coarse.fitted(&guide.heights);
        Self {
            fine,
            fine_heights,
            fine_regions,
            coarse,
            exposure: coarse.fitted(&exposure(guide)),
            mouths: mouths::find(coarse, &coarse_heights),
            coarse_heights,
        }
    }
}
