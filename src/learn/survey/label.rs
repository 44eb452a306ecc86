//! Derives regions from a survey that has its own sea floor, and cuts it into pairs.

use crate::base::{
    error::{Result, invalid},
    field::{
        FLOOR, Grid, Region,
        distance::signed_distance,
        resample::{Kernel, resample},
    },
    random::Random,
};
use crate::learn::dataset::{Pair, Split};
use crate::terrain::synth::constants::BEACH_HEIGHT;
use std::ops::Range;

/// Metres. Water this deep is open sea if it connects to the edge of the survey or to the deep.
const OPEN_SEA: f32 = -25.0;
const DEEP: f32 = 0.8 * FLOOR;
/// Metres. Shallower water is reef where it lies nearer to the open sea than to land.
const REEF_FLAT: f32 = -8.0;
/// Cells from the open sea within which all water is reef.
const REEF_RIM: f32 = 2.0;
/// The share of the land, in the east, that validation pairs are cut from.
const HELD_OUT: f32 = 0.2;
/// A window is probed on this many cells across. It has a coast if so many of them are dry.
const PROBES: usize = 16;
const DRY_PROBES: Range<usize> = 4..230;
/// Windows that are tried for one with a coast, and the fewest cells that a survey needs across.
const ATTEMPTS: usize = 500;
const LEAST_SIDE: usize = 8;

/// Every tenth pair of a survey is for validation.
pub(crate) fn split_of(index: u64) -> Split {
    if index % 10 == 1 {
        Split::Validation
    } else {
        Split::Training
    }
}

/// The first column of a survey that belongs to validation.
pub(crate) fn validation_divide(survey: &Grid<f32>) -> usize {
    let land = survey.places().filter(|&at| survey[at] > 0.0);
    let mut columns: Vec<u16> = land.map(|(x, _)| x as u16).collect();
    let rank = ((1.0 - HELD_OUT) * columns.len() as f32) as usize;
    if rank < columns.len() {
        usize::from(*columns.select_nth_unstable(rank).1)
    } else {
        0
    }
}

fn open_sea(heights: &Grid<f32>) -> Grid<bool> {
    let mut is_open = heights.map(|_| false);
    for (x, y) in heights.places() {
        if heights.is_on_edge(x, y) || heights[(x, y)] < DEEP {
            is_open.fill_from((x, y), |at| heights[at] <= OPEN_SEA);
        }
    }
    is_open
}

/// The region of each cell, from its height and its place.
pub(crate) fn regions(heights: &Grid<f32>) -> Grid<Region> {
    let limit = heights.side() as f32;
    let from_sea = signed_distance(&open_sea(heights), limit);
    let from_land = signed_distance(&heights.map(|height| height > 0.0), limit);
    Grid::par_from_fn(heights.width, heights.height, |x, y| {
        let at = (x, y);
        let is_on_flat = heights[at] > REEF_FLAT && from_sea[at] < from_land[at] + REEF_RIM;
        if heights[at] > 0.0 {
            land_region(heights[at])
        } else if from_sea[at] < 0.0 {
            Region::Abyss
        } else if from_sea[at] < REEF_RIM || is_on_flat {
            Region::Reef
        } else {
            Region::Lagoon
        }
    })
}

fn land_region(height: f32) -> Region {
    if height > BEACH_HEIGHT {
        Region::Island
    } else {
        Region::Beach
    }
}

/// A square of a survey, in cells.
struct Window {
    corner: [usize; 2],
    side: usize,
}

/// Cuts squares of several scales from a survey. The two splits come from either side of a
/// north-south line, so that no ground is in both.
pub(crate) struct Cutter {
    heights: Grid<f32>,
    regions: Grid<Region>,
    /// The first column that belongs to validation.
    divide: usize,
    /// Cells along a pair's side.
    size: usize,
    seed: u64,
}

impl Cutter {
    /// Land is multiplied by `height_scale`, and the sea stops at the model's floor.
    pub fn new(survey: &Grid<f32>, height_scale: f32, size: usize, seed: u64) -> Self {
        let scaled = |height: f32| {
            if height > 0.0 {
                height * height_scale
            } else {
                height.max(FLOOR)
            }
        };
        Self {
            heights: survey.map(scaled),
            regions: regions(survey),
            divide: validation_divide(survey),
            size,
            seed,
        }
    }

    pub fn pair(&self, index: u64) -> Result<Pair> {
        let Window { corner, side } = self.window(index).ok_or_else(|| {
            invalid!(
                "it has too little coast to cut pairs from; it needs land above 0 m and sea \
                 below, or else --flood"
            )
        })?;
        let heights = resample(
            &self.heights.window(corner, [side; 2]),
            [self.size; 2],
            Kernel::Linear,
        );
        let regions = self
            .regions
            .window(corner, [side; 2])
            .nearest([self.size; 2]);
        // Land is labelled from the resampled heights, so that the two agree along the coast.
        let label = regions.zip(&heights, |region, height| {
            let region = if height > 0.0 {
                land_region(height)
            } else {
                region.max(Region::Lagoon)
            };
            region.colour(0.0)
        });
        Ok(Pair::new(label, heights))
    }

    /// A window with some coast, since one of only land or only sea has nothing to teach.
    fn window(&self, index: u64) -> Option<Window> {
        let random = &mut Random::new(self.seed, "survey", index);
        let columns = match split_of(index) {
            Split::Training => 0..self.divide,
            Split::Validation => self.divide..self.heights.width,
        };
        let largest =
            Some(columns.len().min(self.heights.height)).filter(|&side| side >= LEAST_SIDE)?;
        let smallest = self.size.min(largest / 2);
        let draw = |_| {
            let side = random.log_range([smallest as f32, largest as f32]) as usize;
            let left = random.count([columns.start, columns.end - side]);
            let top = random.count([0, self.heights.height - side]);
            Window {
                corner: [left, top],
                side,
            }
        };
        (0..ATTEMPTS)
            .map(draw)
            .find(|window| self.has_coast(window))
    }

    fn has_coast(&self, window: &Window) -> bool {
        let is_dry = |probe: &usize| {
            let x = window.corner[0] + probe % PROBES * window.side / PROBES;
            let y = window.corner[1] + probe / PROBES * window.side / PROBES;
            self.heights[(x, y)] > 0.0
        };
        DRY_PROBES.contains(&(0..PROBES * PROBES).filter(is_dry).count())
    }
}
