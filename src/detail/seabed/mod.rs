//! Under water: the reef, its islets, and the lagoon behind it. Lengths are metres.

mod lagoon;
mod map;
mod motu;
mod passes;
mod reef;

use super::{pattern::Patterns, rework, setting::Setting};
use crate::{
    field::{
        FLOOR, Fade, Grid, Substrate, Terrain, mix,
        resample::{Kernel, Rows},
    },
    meter::Meter,
};
use glam::Vec2;
use map::Seabed;

/// Living coral grows no higher than this.
const LOW_TIDE: f32 = -0.5;
// By height. The shore and the sea floor stay where they are.
const OFF_SHORE: Fade = Fade {
    none: -0.3,
    full: -1.9,
};
const OFF_FLOOR: Fade = Fade {
    none: FLOOR + 1.0,
    full: FLOOR + 30.0,
};

/// One cell of the sea bed.
struct Spot {
    patterns: Patterns,
    point: Vec2,
    /// The point, moved a little so that no pattern is straight or round.
    warped: Vec2,
    around: Seabed<f32>,
    /// A unit vector that points away from the open sea.
    inward: Vec2,
    /// Noise within about ±1, with and without its fine octaves.
    grain: f32,
    lumps: f32,
}

/// What a cell has become so far.
#[derive(Clone, Copy)]
struct Ground {
    height: f32,
    /// Shares of it that are bare rock or rubble, and alive. The rest is sand.
    rock: f32,
    life: f32,
}

impl Ground {
    fn sand(height: f32) -> Self {
        Self {
            height,
            rock: 0.0,
            life: 0.0,
        }
    }

    fn toward(self, other: Self, share: f32) -> Self {
        Self {
            height: mix(self.height, other.height, share),
            rock: mix(self.rock, other.rock, share),
            life: mix(self.life, other.life, share),
        }
    }
}

/// Shapes every cell between sea level and the sea floor. `motu` is on any grid over the frame.
pub(super) fn apply(
    terrain: &mut Terrain,
    setting: &Setting,
    motu: &Grid<f32>,
    strength: f32,
    seed: u32,
    meter: Meter,
) {
    let grids = Seabed::of(setting, motu, seed);
    let enlarged = grids.map(|grid| Rows::new(grid, terrain.heights.size(), Kernel::Smooth));
    let cell = Vec2::from(terrain.cell);
    let patterns = Patterns {
        cell: cell.max_element(),
        seed,
    };
    let is_shallow = |height: f32| height < 0.0 && height > OFF_FLOOR.none;

    rework(terrain, meter, |y, heights, substrate| {
        if !heights.iter().any(|&height| is_shallow(height)) {
            return;
        }
        let rows = enlarged.map(|rows| rows.row(y));
        for (x, (height, substrate)) in heights.iter_mut().zip(substrate).enumerate() {
            if is_shallow(*height) {
                let point = (Vec2::new(x as f32, y as f32) + 0.5) * cell;
                let spot = Spot::new(patterns, point, rows.map(|row| row[x]));
                let ground = spot.ground(*height, strength);
                *height = ground.height;
                *substrate = Substrate::new(ground.rock, ground.life);
            }
        }
    });
}

impl Spot {
    fn new(patterns: Patterns, point: Vec2, around: Seabed<f32>) -> Self {
        const LUMP_WAVELENGTH: f32 = 95.0;
        const GRAIN_WAVELENGTH: f32 = 16.0;
        const GRAIN_SHARE: f32 = 0.3;
        const WARP: f32 = 9.0;

        let lumps = patterns.rough(point, LUMP_WAVELENGTH, 2);
        let grain = lumps + GRAIN_SHARE * patterns.rough(point, GRAIN_WAVELENGTH, 2);
        Self {
            patterns,
            point,
            warped: point + WARP * Vec2::new(lumps, 2.0 * around.undulation),
            inward: Vec2::new(around.inward_east, around.inward_south).normalize_or(Vec2::X),
            around,
            grain,
            lumps,
        }
    }

    fn ground(&self, bare: f32, strength: f32) -> Ground {
        /// Unevenness grows with the depth down to this height.
        const MOST_UNEVEN: f32 = -20.0;

        let unevenness = 0.06 * self.around.undulation + 0.012 * self.grain;
        let mut ground = Ground::sand(bare + unevenness * bare.max(MOST_UNEVEN));
        ground = lagoon::shape(self, ground);
        let section = reef::Section::through(self);
        ground = reef::shape(self, &section, ground);

        // Currents sweep a pass, so nothing there rises above its bare bed.
        if ground.height > bare {
            ground = ground.toward(Ground::sand(bare), self.around.pass.min(1.0));
        }
        let height = ground.height.clamp(FLOOR, bare.max(LOW_TIDE));
        let share = OFF_SHORE.at(bare) * OFF_FLOOR.at(bare);
        ground = Ground::sand(bare).toward(Ground { height, ..ground }, share);
        ground.height = mix(bare, ground.height, strength);
        motu::shape(self, &section, ground)
    }
}
