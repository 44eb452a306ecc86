//! The shore: cliffs, stacks and coves where the swell reaches it, and rocky points, deltas and
//! beaches where it does not. Lengths are metres.

mod cover;
mod map;
mod profile;
mod waterline;

use super::{pattern::Patterns, rework::rework, site::Site};
use crate::base::{
    field::{
        Substrate, Terrain, mix,
        resample::{Kernel, Rows},
    },
    progress::Progress,
};
use glam::Vec2;
use map::{BAND_M, Coast};
use waterline::Spot;

pub(super) fn apply(
    terrain: &mut Terrain,
    site: &Site,
    strength: f32,
    seed: u32,
    progress: Progress,
) {
    /// A wide beach may reach further inland than the band, and its edge this far into the hills.
    const INTO_HILLS_M: f32 = 100.0;

    if site.fine_heights.range()[1] <= 0.0 {
        return progress.finish();
    }
    let grids = Coast::new(site);
    let enlarged = grids.map(|grid| Rows::new(grid, terrain.heights.size(), Kernel::Smooth));
    let cell = Vec2::from(terrain.cell);
    let sculptor = Sculptor {
        patterns: Patterns {
            cell: cell.max_element(),
            seed,
        },
        traced_cell: site.fine.cell,
        peak: terrain.heights.range()[1],
        strength,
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
                let point = (Vec2::new(x as f32, y as f32) + 0.5) * cell;
                let coast = rows.map(|row| row[x]);
                sculptor.shape(point, coast, &mut heights[x], &mut substrate[x]);
            }
        }
    });
}

struct Sculptor {
    patterns: Patterns,
    /// The width of the cells on which the bare waterline was traced.
    traced_cell: f32,
    /// No berm or cliff rises above this.
    peak: f32,
    strength: f32,
}

impl Sculptor {
    fn shape(&self, point: Vec2, coast: Coast<f32>, height: &mut f32, substrate: &mut Substrate) {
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

        let spot = Spot::new(self.patterns, point, coast, self.strength);
        let shaped = if spot.inland > 0.0 {
            profile::land(&spot, *height).min(self.peak)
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
