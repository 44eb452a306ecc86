//! Under water: the reef, its islets, and the lagoon behind it. Lengths are metres.

mod lagoon;
mod map;
mod motu;
mod passes;
mod platform;
mod slope;
mod spot;

use super::{pattern::Patterns, rework::rework, site::Site};
use crate::base::{
    field::{
        FLOOR, Fade, Grid, Substrate, Terrain, View, mix,
        resample::{Kernel, Rows},
    },
    progress::Progress,
};
use glam::Vec2;
use map::Seabed;
use spot::{Ground, Spot, Varying};

/// Living coral grows no higher than this.
const LOW_TIDE_M: f32 = -0.5;
/// The shore and the sea floor stay where they are, so all changes fade out toward them.
const OFF_SHORE_BY_HEIGHT_M: Fade = Fade {
    none: -0.3,
    full: -1.9,
};
const OFF_FLOOR_BY_HEIGHT_M: Fade = Fade {
    none: FLOOR + 1.0,
    full: FLOOR + 30.0,
};

/// The plan of the reef and the lagoon of a whole island.
pub(super) struct Reef {
    grids: Seabed<Grid<f32>>,
    strength: f32,
    seed: u32,
}

impl Reef {
    /// `motu` is on any grid over the frame.
    pub fn new(site: &Site, motu: &Grid<f32>, strength: f32, seed: u32) -> Self {
        Self {
            grids: Seabed::new(site, motu, seed),
            strength,
            seed,
        }
    }

    /// Shapes every cell of a view that lies between sea level and the sea floor.
    pub fn apply(&self, terrain: &mut Terrain, view: View, progress: Progress) {
        let is_shallow = |height: f32| height < 0.0 && height > OFF_FLOOR_BY_HEIGHT_M.none;
        if !terrain.heights.cells.iter().copied().any(is_shallow) {
            return progress.finish();
        }
        let enlarged = self.grids.map(|grid| Rows::new(grid, view, Kernel::Smooth));
        let cell = Vec2::from(terrain.cell);
        let patterns = Patterns {
            cell: cell.max_element(),
            seed: self.seed,
        };

        rework(terrain, progress, |y, heights, substrate| {
            if !heights.iter().copied().any(is_shallow) {
                return;
            }
            let rows = enlarged.map(|rows| rows.row(y));
            for (x, (height, substrate)) in heights.iter_mut().zip(substrate).enumerate() {
                if is_shallow(*height) {
                    let point = view.centre(x, y) * cell;
                    let spot = Spot::new(patterns, point, rows.map(|row| row[x]));
                    let ground = shape(&spot, *height, self.strength);
                    *height = ground.height;
                    *substrate = Substrate::new(ground.rock, ground.life);
                }
            }
        });
    }
}

fn shape(spot: &Spot, bare: f32, strength: f32) -> Ground {
    /// Waves level the shallows, so the bed is uneven by a share of its depth, down to a limit.
    const UNEVEN_SHARE: Varying = Varying::about(0.0).undulation(0.06).grain(0.012);
    const MOST_UNEVEN_AT_M: f32 = -20.0;

    let uneven = Ground::sand(bare + spot.at(UNEVEN_SHARE) * bare.max(MOST_UNEVEN_AT_M));
    let bed = lagoon::shape(spot, uneven);
    let mut ground = slope::outcrops(spot, bed);
    if spot.presence > 0.0 {
        let reef = slope::fore_reef(spot, platform::shape(spot, bed));
        ground = platform::with_channel(spot, ground.toward(reef, spot.presence));
    }
    // Currents sweep a pass, so nothing there rises above its bare bed.
    if ground.height > bare {
        ground = ground.toward(Ground::sand(bare), spot.around.pass.min(1.0));
    }

    ground.height = ground.height.clamp(FLOOR, bare.max(LOW_TIDE_M));
    ground = Ground::sand(bare).toward(
        ground,
        OFF_SHORE_BY_HEIGHT_M.at(bare) * OFF_FLOOR_BY_HEIGHT_M.at(bare),
    );
    motu::shape(spot, ground.at_height(mix(bare, ground.height, strength)))
}
