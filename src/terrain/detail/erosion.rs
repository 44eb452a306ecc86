//! Valleys and ridges from the erosion of volcanoes, coarse to fine.
//!
//! Smooth hills first get their main valleys. Each finer grid then keeps the forms that it is given,
//! and adds tributaries. Nothing depends on the output's size, so a seed gives one
//! island at every resolution.

use super::guide::GUIDE_SIDE;
use crate::base::field::{
    Fade, Grid,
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
    wall_steepness: 1.5,
    steepness_by_height: 0.7,
    mound_wavelength: 16.0,
    mound_height: 0.75,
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
    /// Forms wider than this many cells are the coarser grid's to decide.
    kept_forms: f32,
    /// How much of the result is kept over the coarser grid's, in soft rock and in hard rock, when
    /// they are old. Young land gets less, and none gets more than all of it.
    weights: [f32; 2],
}

/// Each level has twice the cells of the one before it. Hard rock has the large valleys of soft
/// rock, and few of its gullies.
const ON_SMOOTH_HILLS: [Level; 3] = [
    Level::new(7.0, [0.9, 0.6]),
    Level::new(7.0, [0.85, 0.45]),
    Level::new(7.0, [0.75, 0.2]),
];
/// For land whose valleys, a few cells of the guide wide, must stay as they are.
const BETWEEN_VALLEYS: [Level; 3] = [
    Level::new(3.0, [1.55, 1.2]),
    Level::new(4.0, [1.6, 0.75]),
    Level::new(4.0, [1.3, 0.2]),
];
/// No stream cuts on finer cells, as real hillsides are smooth between gullies 100 m apart. The
/// network and the rules go on from there.
const FINEST_CELL_M: f32 = 22.0;
/// Levels with wider cells, or with fewer across, count for less.
const LEAST_FULL_SIDE: f32 = 220.0;
const COARSEST_CELL_M: f32 = 90.0;
/// No level has fewer cells across, or more.
const FEWEST_CELLS: usize = 80;
const MOST_CELLS: usize = 1024;
/// The most that erosion builds a hill up by, as a share of its height.
const MOST_SHARE: f32 = 1.8;
/// The foot of the hills, as a share of their peak.
const FOOT: f32 = 0.004;

/// How deeply fine valleys cut land of this age, from 0 to 1.
pub(super) fn depth_at(age: f32) -> f32 {
    const WHEN_YOUNG: f32 = 0.2;

    mix(WHEN_YOUNG, 1.0, age)
}

/// A field over the frame on some columns and rows. One that is even stays so to the last bit.
pub(super) fn laid_on(field: &Grid<f32>, [width, height]: [usize; 2]) -> Grid<f32> {
    match field.cells[..] {
        [even] => Grid::filled(width, height, even),
        _ => resample(field, [width, height], Kernel::Linear),
    }
}

/// The cells across the frame at each level of the erosion, for an output with `side` of them.
pub(super) fn sides(extent_m: f32, side: usize) -> Vec<usize> {
    let finest = ((extent_m / FINEST_CELL_M) as usize).clamp(FEWEST_CELLS, MOST_CELLS);
    let halved = (0..BETWEEN_VALLEYS.len()).map(|halvings| finest >> halvings);
    let mut sides: Vec<usize> = halved
        .take_while(|&coarser| coarser >= FEWEST_CELLS)
        .collect();
    sides.reverse();
    let shown = sides.partition_point(|&finer| finer < 2 * side.max(GUIDE_SIDE));
    sides[..shown].to_vec()
}

/// What is to be eroded, and how.
pub(super) struct Hills<'a> {
    /// Metres above their foot, which are negative elsewhere, on any grid over the frame.
    pub metres: &'a Grid<f32>,
    pub extent_m: f32,
    /// Whether they have their main valleys already.
    pub has_valleys: bool,
    /// From 0 to 1 over the frame: how deeply their age lets fine valleys cut.
    pub depth: &'a Grid<f32>,
    /// The share of that depth which the main valleys get, if those are to be cut.
    pub main_depth: f32,
    /// From 0 for soft rock to 1 for hard rock, on any grid over the frame.
    pub hardness: &'a Grid<f32>,
    pub seed: u32,
}

impl Hills<'_> {
    /// The share of each hill's height that is left after each level, whose `sides` are given.
    pub fn remaining(&self, sides: &[usize]) -> Vec<Grid<f32>> {
        let (cut, levels, first) = if self.has_valleys {
            (TRIBUTARIES, BETWEEN_VALLEYS, Grid::filled(1, 1, 1.0))
        } else {
            // The main valleys are never the last grid, as they leave the ground between them smooth.
            let design = self.on_grid(GUIDE_SIDE / 2);
            let share = share_left(&main_valleys(&design, self.seed), &design);
            let depth = laid_on(self.depth, share.size());
            let aged = share.zip(&depth, |share, depth| {
                mix(1.0, share, self.main_depth * depth)
            });
            (FIRST_TRIBUTARIES, ON_SMOOTH_HILLS, aged)
        };

        let mut shares: Vec<Grid<f32>> = Vec::new();
        for (level, &side) in levels.iter().zip(sides) {
            let design = self.on_grid(side);
            let so_far = shares.last().unwrap_or(&first);
            let so_far = resample(so_far, design.size(), Kernel::Sharp);
            let start = design.zip(&so_far, |height, share| height * share.max(0.01));
            shares.push(share_left(&self.dissect(&start, level, &cut), &design));
        }
        shares
    }

    fn on_grid(&self, side: usize) -> Grid<f32> {
        let hills = resample(self.metres, fit(self.metres.size(), side), Kernel::Smooth);
        hills.map(|height| height.max(0.0))
    }

    /// From 0 to 1: how much a level with `side` cells across may cut. Between the valleys that a
    /// model has made, ones that are as large would only move its ridges.
    fn room_on(&self, side: usize) -> f32 {
        if !self.has_valleys {
            return 1.0;
        }
        let least_side = LEAST_FULL_SIDE.max(self.extent_m / COARSEST_CELL_M);
        (side as f32 / least_side).min(1.0).powi(2)
    }

    /// Dissects the slopes of `start` while keeping its broad forms.
    fn dissect(&self, start: &Grid<f32>, level: &Level, cut: &Cut) -> Grid<f32> {
        const FOOT_M: f32 = 20.0;

        let seed = self.seed.wrapping_add(start.side() as u32);
        let eroded = cut.apply(start, seed, |ground| ground.gully());
        // The blur takes the edges off the points' triangles.
        let mut eroded = with_broad_forms(&blur(&eroded, 0.4), start, level.kept_forms, 1.0);

        let room = self.room_on(start.side());
        let hardness = resample(self.hardness, start.size(), Kernel::Smooth);
        let depth = laid_on(self.depth, start.size());
        let sloping = sloping(start);
        let peak = start.range()[1];
        for at in start.places() {
            let [soft, hard] = level.weights;
            let weight = (room * depth[at] * mix(soft, hard, hardness[at])).min(1.0);
            // Ridges rise to make up for the valleys, but not above a summit or a plateau, and not
            // into a wall at the coast.
            let headroom = (0.7 * (peak - start[at])).min(0.2 * (start[at] - FOOT_M).max(0.0));
            let change = (eroded[at] - start[at]).min(headroom);
            eroded[at] = start[at] + weight * sloping[at] * change;
        }
        eroded
    }
}

/// From 0 on a plateau, which no stream has the fall to cut, to 1 on a slope.
fn sloping(hills: &Grid<f32>) -> Grid<f32> {
    const BY_SHARE_OF_MEAN_SLOPE: Fade = Fade {
        none: 0.1,
        full: 0.45,
    };

    let slopes = Grid::par_from_fn(hills.width, hills.height, |x, y| {
        hills.gradient(x, y).length()
    });
    let hill_cells = hills.cells.iter().filter(|&&height| height > 0.0).count();
    let mean = slopes.cells.iter().sum::<f32>() / hill_cells.max(1) as f32;
    blur(&slopes, 1.0).map(|slope| BY_SHARE_OF_MEAN_SLOPE.at(slope / mean.max(1e-9)))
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
    const fn new(kept_forms: f32, weights: [f32; 2]) -> Self {
        Self {
            kept_forms,
            weights,
        }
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
