//! One cell of the sea bed, and what it becomes.

use super::map::Seabed;
use crate::base::field::{Fade, mix};
use crate::terrain::detail::pattern::Patterns;
use glam::Vec2;

pub(super) struct Spot {
    pub patterns: Patterns,
    pub point: Vec2,
    /// The point, moved a little so that no pattern is straight or round.
    pub warped: Vec2,
    pub around: Seabed<f32>,
    /// A unit vector that points away from the open sea.
    pub inward: Vec2,
    /// Noise within about ±1, without and with its fine octaves.
    pub lumps: f32,
    pub grain: f32,
    /// The metres across the reef here.
    pub width: f32,
    /// This runs from 0 where there is no reef to 1.
    pub presence: f32,
    /// From 0 in the lee to 1 facing the swell.
    pub windward: f32,
    /// Distance behind the reef's seaward edge, once that has been made ragged.
    pub behind: f32,
}

/// A number that changes from place to place: its mean, and how much of each noise it has.
#[derive(Clone, Copy)]
pub(super) struct Varying {
    mean: f32,
    undulation: f32,
    lumps: f32,
    grain: f32,
}

impl Varying {
    pub const fn about(mean: f32) -> Self {
        Self {
            mean,
            undulation: 0.0,
            lumps: 0.0,
            grain: 0.0,
        }
    }

    /// Adds a noise that changes over hundreds of metres.
    pub const fn undulation(self, undulation: f32) -> Self {
        Self { undulation, ..self }
    }

    /// Adds a noise that changes over tens of metres.
    pub const fn lumps(self, lumps: f32) -> Self {
        Self { lumps, ..self }
    }

    /// Adds the same noise with its finer octaves.
    pub const fn grain(self, grain: f32) -> Self {
        Self { grain, ..self }
    }
}

impl Spot {
    pub fn new(patterns: Patterns, point: Vec2, around: Seabed<f32>) -> Self {
        const LUMP_WAVELENGTH_M: f32 = 95.0;
        const GRAIN_WAVELENGTH_M: f32 = 16.0;
        const GRAIN_SHARE: f32 = 0.3;
        /// Lumps move a point to the east, and the undulation moves it to the south.
        const WARP_M: Vec2 = Vec2::new(9.0, 18.0);
        /// A reef that is only a few metres wide has no zones to show.
        const PRESENT_BY_WIDTH_M: Fade = Fade {
            none: 8.0,
            full: 50.0,
        };
        const WINDWARD_BY_EXPOSURE: Fade = Fade {
            none: 0.25,
            full: 0.85,
        };

        let lumps = patterns.rough(point, LUMP_WAVELENGTH_M, 2);
        let width = (around.from_sea + around.from_lagoon).max(0.0);
        let mut spot = Self {
            patterns,
            point,
            warped: point + WARP_M * Vec2::new(lumps, around.undulation),
            inward: Vec2::new(around.inward_east, around.inward_south).normalize_or(Vec2::X),
            lumps,
            grain: lumps + GRAIN_SHARE * patterns.rough(point, GRAIN_WAVELENGTH_M, 2),
            width,
            presence: PRESENT_BY_WIDTH_M.at(width),
            windward: WINDWARD_BY_EXPOSURE.at(around.swell),
            behind: around.from_sea,
            around,
        };
        spot.behind -= spot.setback();
        spot
    }

    /// How far the seaward edge has moved inward. Surf keeps it even, and the lee is bitten into.
    fn setback(&self) -> f32 {
        /// The edge usually moves no further than this, and less on a narrow reef.
        const FURTHEST_M: f32 = 95.0;
        const WIDTH_SHARE: f32 = 0.36;
        const SHARE_IN_LEE: Varying = Varying::about(0.5).undulation(1.1).lumps(0.66);
        const SHARE_TO_WINDWARD: Varying = Varying::about(0.5).undulation(0.45).lumps(0.11);
        const SHARE_BOUNDS: [f32; 2] = [0.05, 1.3];

        let share = self.by_side([SHARE_IN_LEE, SHARE_TO_WINDWARD].map(|side| self.at(side)));
        share.clamp(SHARE_BOUNDS[0], SHARE_BOUNDS[1]) * FURTHEST_M.min(WIDTH_SHARE * self.width)
    }

    #[inline]
    pub fn at(&self, number: Varying) -> f32 {
        number.mean
            + number.undulation * self.around.undulation
            + number.lumps * self.lumps
            + number.grain * self.grain
    }

    /// Blends a number for the lee and one for the windward side.
    #[inline]
    pub fn by_side(&self, [lee, windward]: [f32; 2]) -> f32 {
        mix(lee, windward, self.windward)
    }

    /// Ribs that run across the reef.
    #[inline]
    pub fn ribs(&self, wavelength: f32) -> f32 {
        self.patterns.ribs(self.warped, self.inward, wavelength)
    }
}

/// What a cell has become so far.
#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub height: f32,
    /// Shares of it that are bare rock or rubble, and alive. The rest is sand.
    pub rock: f32,
    pub life: f32,
}

impl Ground {
    pub fn sand(height: f32) -> Self {
        Self {
            height,
            rock: 0.0,
            life: 0.0,
        }
    }

    pub fn toward(self, other: Self, share: f32) -> Self {
        Self {
            height: mix(self.height, other.height, share),
            rock: mix(self.rock, other.rock, share),
            life: mix(self.life, other.life, share),
        }
    }

    pub fn at_height(self, height: f32) -> Self {
        Self { height, ..self }
    }
}
