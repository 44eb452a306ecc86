//! Random paintings from thresholded noise, as in the paper's figure 14.

use crate::base::{
    field::{Fade, Grid, Region, noise::fractal},
    random::Random,
};
use glam::Vec2;

/// The land and the reef follow the same noise, but the reef takes only its broad shape.
const LAND_OCTAVES: u32 = 5;
const REEF_OCTAVES: u32 = 3;
/// The shares of the frame that the beach and the reef cover.
const BEACH_AREA: f32 = 0.03;
const REEF_AREA: f32 = 0.08;

/// Noise that falls away toward the frame's edge.
struct Field {
    seed: u32,
    frequency: f32,
    offset: Vec2,
}

impl Field {
    /// The level at a cell of a grid of `side` x `side`.
    fn level(&self, x: usize, y: usize, side: usize, octaves: u32) -> f32 {
        // By frame units from the middle.
        const OUTSKIRTS: Fade = Fade {
            none: 0.25,
            full: 1.1,
        };
        const FALL: f32 = 1.6;

        let point = (Vec2::new(x as f32, y as f32) + 0.5) * (2.0 / side as f32) - 1.0;
        let noise = fractal(point * self.frequency + self.offset, octaves, self.seed);
        noise - FALL * OUTSKIRTS.at(point.length())
    }

    /// The level above which the share `area` of the frame lies.
    fn threshold(&self, octaves: u32, area: f32) -> f32 {
        /// A fixed grid lets every size show the same painting.
        const SIDE: usize = 64;

        let mut levels = Grid::from_fn(SIDE, SIDE, |x, y| self.level(x, y, SIDE, octaves)).cells;
        levels.sort_by(|a, b| b.total_cmp(a));
        levels[(area * levels.len() as f32) as usize]
    }
}

/// A label map of `size` x `size` cells. Every seed has all five regions.
pub(crate) fn doodle(seed: u64, size: usize) -> Grid<Region> {
    let mut random = Random::new(seed, "doodle", 0);
    let field = Field {
        seed: random.word(),
        frequency: random.range([1.2, 2.2]),
        offset: random.point(50.0),
    };
    let island_area = random.range([0.08, 0.18]);
    let area_within_reef = random.range([0.36, 0.44]);

    let island = field.threshold(LAND_OCTAVES, island_area);
    let beach = field.threshold(LAND_OCTAVES, island_area + BEACH_AREA);
    let lagoon = field.threshold(REEF_OCTAVES, area_within_reef - REEF_AREA);
    let reef = field.threshold(REEF_OCTAVES, area_within_reef);

    Grid::par_from_fn(size, size, |x, y| {
        let fine = field.level(x, y, size, LAND_OCTAVES);
        let broad = field.level(x, y, size, REEF_OCTAVES);
        if fine > island {
            Region::Island
        } else if fine > beach {
            Region::Beach
        } else if broad > lagoon {
            Region::Lagoon
        } else if broad > reef {
            Region::Reef
        } else {
            Region::Abyss
        }
    })
}
