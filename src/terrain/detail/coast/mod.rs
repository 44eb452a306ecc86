//! The shore: cliffs, stacks and coves where the swell reaches it, and rocky points, deltas and
//! beaches where it does not. Lengths are metres.

mod cover;
mod map;
mod profile;
mod waterline;

use super::{pattern::Patterns, rework::rework, site::Site};
use crate::base::{
    field::{
        Grid, Substrate, Terrain, View, mix,
        resample::{Kernel, Rows},
    },
    progress::Progress,
};
use glam::Vec2;
use map::{BAND_M, Coast};
use waterline::Spot;

/// The plan of a whole island's shore.
pub(super) struct Shore {
    grids: Coast<Grid<f32>>,
    /// The width of the cells on which the bare waterline was traced.
    traced_cell: f32,
    /// No berm or cliff rises above this.
    peak: f32,
    strength: f32,
    seed: u32,
}

impl Shore {
    /// There is none without land.
    pub fn new(site: &Site, strength: f32, seed: u32) -> Option<Self> {
        let peak = site.fine_heights.range()[1];
        (peak > 0.0).then(|| Self {
            grids: Coast::new(site),
            traced_cell: site.fine.cell,
            peak,
            strength,
            seed,
        })
    }

    pub fn apply(&self, terrain: &mut Terrain, view: View, progress: Progress) {
        /// A wide beach may reach further inland than the band, and its edge this far into the hills.
        const INTO_HILLS_M: f32 = 100.0;

        let enlarged = self.grids.map(|grid| Rows::new(grid, view, Kernel::Smooth));
        let cell = Vec2::from(terrain.cell);
        let patterns = Patterns {
            cell: cell.max_element(),
            seed: self.seed,
        };

        let near = -BAND_M..BAND_M / 2.0;
        rework(terrain, progress, |y, heights, substrate| {
            let offshore = enlarged.offshore.row(y);
            if offshore.iter().all(|&metres| metres >= near.end) {
                return;
            }
            let rows = enlarged.map(|rows| rows.row(y));
            for x in 0..heights.len() {
                let is_beach = offshore[x] < 0.0 && rows.off_hills[x] > -INTO_HILLS_M;
                if near.contains(&offshore[x]) || is_beach {
                    let point = view.centre(x, y) * cell;
                    let coast = rows.map(|row| row[x]);
                    self.shape(patterns, point, coast, &mut heights[x], &mut substrate[x]);
                }
            }
        });
    }

    fn shape(
        &self,
        patterns: Patterns,
        point: Vec2,
        coast: Coast<f32>,
        height: &mut f32,
        substrate: &mut Substrate,
    ) {
        /// A waterline that moves by less than this share of a traced cell stays exactly as it is.
        const UNMOVED_CELLS: f32 = 0.1;

        let is_dry = *height > 0.0;
        // An islet or a creek that was too small to be traced is left as it is.
        let is_untraced =
            is_dry == (coast.offshore > 0.0) && coast.offshore.abs() > self.traced_cell;
        let reach = 2.0 * coast.advance.max(coast.retreat) + self.traced_cell;
        if is_untraced || coast.offshore > reach {
            return;
        }

        let spot = Spot::new(patterns, point, coast, self.strength);
        let shaped = if spot.inland > 0.0 {
            profile::land(&spot, *height).min(self.peak.max(*height))
        } else {
            profile::shallows(&spot, *height)
        };
        if (shaped > 0.0) == is_dry {
            *height = mix(*height, shaped, self.strength);
        } else if spot.moved.abs() > UNMOVED_CELLS * self.traced_cell {
            // A weak detail moves the waterline less, and does not blend wet with dry.
            *height = shaped;
        }
        *substrate = if *height > 0.0 {
            cover::land(&spot, *height)
        } else {
            cover::shallows(&spot, *substrate)
        };
    }
}
