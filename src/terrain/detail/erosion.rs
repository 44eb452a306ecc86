//! Valleys and ridges from the erosion of volcanoes, coarse to fine.
//!
//! Smooth hills first get their main valleys. Each finer grid then keeps the forms that it is given,
//! and adds tributaries. Nothing depends on the output's size or on metres, so a seed gives one
//! island at every resolution.

use super::guide::GUIDE_SIDE;
use crate::base::field::{
    Grid,
    filter::{blur, spread, with_broad_forms},
    fit, mix,
    noise::fractal,
    resample::{Kernel, resample},
};
use crate::terrain::erosion::{Ground, Placement, Rivers};
use glam::Vec2;

/// How one size of valley is cut. Lengths and areas are in the cells of its grid.
struct Cut {
    rivers: Rivers,
    /// Its walls stand this many times as steeply as the land around them.
    wall_steepness: f32,
    /// A summit or a plateau has no slope of its own, so this much of its height counts as one
    /// across the frame.
    steepness_by_height: f32,
    /// Low mounds gather the first streams. Their height is the fall of a wall over so many cells.
    mound_wavelength: f32,
    mound_height: f32,
}

/// These lie on a grid of half the guide's size. A high concavity opens them into amphitheatres.
const MAIN_VALLEYS: Cut = Cut {
    rivers: Rivers {
        stream_head: 8.0,
        concavity: 0.7,
        flood_plain: 400.0,
        rate: 0.5,
    },
    wall_steepness: 1.5,
    steepness_by_height: 1.0,
    mound_wavelength: 32.0,
    mound_height: 1.6,
};
const TRIBUTARIES: Cut = Cut {
    rivers: Rivers {
        stream_head: 6.0,
        concavity: 0.45,
        flood_plain: Rivers::NO_FLOOD_PLAIN,
        rate: 0.3,
    },
    wall_steepness: 1.6,
    steepness_by_height: 0.7,
    mound_wavelength: 16.0,
    mound_height: 0.38,
};
/// A model's slopes are uneven already. A smooth hill's need more help, or streams never branch.
const FIRST_TRIBUTARIES: Cut = Cut {
    wall_steepness: 1.15,
    mound_height: 1.3,
    ..TRIBUTARIES
};

/// The tributaries of one grid.
#[derive(Clone, Copy)]
struct Level {
    /// Cells across the frame.
    side: usize,
    /// Forms wider than this many cells are the coarser grid's to decide.
    kept_forms: f32,
    /// How much of the result is kept over the coarser grid's.
    weight: f32,
}

const ON_SMOOTH_HILLS: [Level; 3] = [
    Level::new(256, 7.0, 0.7),
    Level::new(512, 7.0, 0.55),
    Level::new(1024, 7.0, 0.45),
];
/// For land whose valleys, a few cells of the guide wide, must stay as they are.
const BETWEEN_VALLEYS: [Level; 3] = [
    Level::new(256, 2.5, 0.5),
    Level::new(512, 3.5, 0.7),
    Level::new(1024, 5.0, 0.55),
];
/// The most that erosion builds a hill up by, as a share of its height.
const MOST_SHARE: f32 = 1.8;
/// The foot of the hills, as a share of their peak.
const FOOT: f32 = 0.004;

/// How deeply fine valleys cut land of this age, from 0 to 1.
pub(super) fn depth_at(age: f32) -> f32 {
    const WHEN_YOUNG: f32 = 0.35;

    mix(WHEN_YOUNG, 1.0, age)
}

/// The share of each hill's height that erosion leaves.
pub(super) struct Shares {
    /// On the guide's grid, where it is the same whatever the output's size.
    pub of_guide: Grid<f32>,
    /// On a grid that is at least as fine as the output's, or the finest there is.
    pub finest: Grid<f32>,
}

/// `hills` is metres above the coastal plain, and negative elsewhere. Hills that have an `age` have
/// their main valleys already. The output has `side` cells across.
pub(super) fn remaining(hills: &Grid<f32>, age: Option<f32>, side: usize, seed: u32) -> Shares {
    let on_grid = |side| {
        let hills = resample(hills, fit(hills.size(), side), Kernel::Smooth);
        hills.map(|height| height.max(0.0))
    };
    let (cut, levels, mut share) = match age {
        Some(age) => (
            TRIBUTARIES,
            BETWEEN_VALLEYS.map(|level| level.aged(age)),
            Grid::filled(1, 1, 1.0),
        ),
        None => {
            let design = on_grid(GUIDE_SIDE / 2);
            let eroded = main_valleys(&design, seed);
            (
                FIRST_TRIBUTARIES,
                ON_SMOOTH_HILLS,
                share_left(&eroded, &design),
            )
        }
    };

    // The main valleys are never the last grid, as they leave the ground between them smooth.
    let too_fine = 2 * side.max(GUIDE_SIDE);
    let mut of_guide = None;
    for level in levels.iter().take_while(|level| level.side < too_fine) {
        let design = on_grid(level.side);
        let so_far = resample(&share, design.size(), Kernel::Sharp);
        let start = design.zip(&so_far, |height, share| height * share.max(0.01));
        let eroded = level.dissect(&start, &cut, seed.wrapping_add(level.side as u32));
        share = share_left(&eroded, &design);
        if level.side == GUIDE_SIDE {
            of_guide = Some(share.clone());
        }
    }
    Shares {
        of_guide: of_guide.expect("a level has the guide's size"),
        finest: share,
    }
}

/// It is carried past the foot of the hills, which keeps a finer coast from damming a valley.
fn share_left(eroded: &Grid<f32>, hills: &Grid<f32>) -> Grid<f32> {
    let share = eroded.zip(hills, |eroded, height| {
        (eroded / height.max(1e-6)).min(MOST_SHARE)
    });
    let foot = FOOT * hills.range()[1] + 1e-6;
    spread(&share, &hills.map(|height| (height / foot).min(1.0)))
}

fn main_valleys(hills: &Grid<f32>, seed: u32) -> Grid<f32> {
    MAIN_VALLEYS.apply(hills, seed, |ground| {
        let placement = Placement::around(ground.ceilings, Vec2::ZERO);
        ground.erode(placement).shares()
    })
}

impl Level {
    const fn new(side: usize, kept_forms: f32, weight: f32) -> Self {
        Self {
            side,
            kept_forms,
            weight,
        }
    }

    /// This level with cuts as deep as suit land of an age.
    fn aged(self, age: f32) -> Self {
        Self {
            weight: self.weight * depth_at(age),
            ..self
        }
    }

    /// Dissects the slopes of `start` while keeping its broad forms.
    fn dissect(&self, start: &Grid<f32>, cut: &Cut, seed: u32) -> Grid<f32> {
        let eroded = cut.apply(start, seed, |ground| ground.gully());
        // The blur takes the edges off the points' triangles.
        let eroded = with_broad_forms(&blur(&eroded, 0.4), start, self.kept_forms, 1.0);
        start.zip(&eroded, |start, eroded| mix(start, eroded, self.weight))
    }
}

impl Cut {
    /// The hills with these valleys. `erode` gives the share that is left of each cell.
    fn apply(&self, hills: &Grid<f32>, seed: u32, erode: fn(Ground) -> Grid<f32>) -> Grid<f32> {
        let mut ceilings = hills.clone();
        let mut hardness = self.wall_slopes(hills);
        for at @ (x, y) in hills.places().filter(|&at| hills[at] > 0.0) {
            let place = Vec2::new(x as f32, y as f32);
            let mound = fractal(place * (4.0 / self.mound_wavelength), 3, seed);
            let mounded = hills[at] + self.mound_height * hardness[at] * mound;
            ceilings[at] = mounded.max(0.3 * hills[at]);
            // Rock differs in hardness, which gives bluffs and saddles.
            hardness[at] *= 1.0 + 0.2 * fractal(place / 8.0, 2, !seed);
        }

        let left = erode(Ground {
            ceilings: &ceilings,
            hardness: &hardness,
            rivers: self.rivers,
        });
        ceilings.zip(&left, |ceiling, left| ceiling * left)
    }

    /// The metres that a valley's wall rises for each cell.
    fn wall_slopes(&self, hills: &Grid<f32>) -> Grid<f32> {
        const AVERAGED_CELLS: f32 = 2.5;

        let per_metre = self.steepness_by_height / hills.side() as f32;
        let steepness = Grid::par_from_fn(hills.width, hills.height, |x, y| {
            let by_height = hills[(x, y)] * per_metre;
            (hills.gradient(x, y).length() + 1.5 * by_height).max(4.0 * by_height)
        });
        let on_hill = blur(&hills.map(|height| f32::from(height > 0.0)), AVERAGED_CELLS);
        blur(&steepness, AVERAGED_CELLS).zip(&on_hill, |sum, weight| {
            self.wall_steepness * sum / weight.max(1e-6)
        })
    }
}
