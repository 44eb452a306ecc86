//! Valleys and ridges from stream-power erosion, coarse to fine.
//!
//! Where erosion is in balance, a stream's slope falls with the area that it drains as
//! S = k A^-θ (Flint's law). Each round routes the water, rebuilds the land upstream from the sea
//! with those slopes, and limits every slope to the angle of talus. On smooth hills, a first grid
//! cuts the main valleys and their amphitheatres. Each finer grid keeps the forms that it is given
//! and adds tributaries. Nothing depends on the output's size or on metres, so a seed gives one
//! island at every resolution.

use super::guide::GUIDE_SIDE;
use crate::base::field::{
    Grid,
    filter::{blur, spread},
    fit,
    flow::{Drainage, neighbours},
    mix,
    noise::{fractal, gradient},
    resample::{Kernel, resample},
};
use glam::Vec2;

/// The erosion on one grid.
#[derive(Clone, Copy)]
struct Level {
    /// Cells across the frame.
    side: usize,
    rounds: u32,
    /// The area, in cells, at which a hillside becomes a stream.
    stream_head: f32,
    /// θ of Flint's law.
    concavity: f32,
    /// Of the swells that steer the first streams: cells, and cells of talus.
    swell_wavelength: f32,
    swell_height: f32,
    /// Forms wider than this many cells are the coarser grid's to decide.
    kept_forms: f32,
    /// How much of the result is kept over the coarser grid's.
    weight: f32,
}

/// Cuts the main valleys into smooth hills.
const MAIN_VALLEYS: Level = Level {
    side: 128,
    rounds: 30,
    stream_head: 8.0,
    concavity: 0.78,
    swell_wavelength: 32.0,
    swell_height: 1.2,
    kept_forms: f32::INFINITY,
    weight: 1.0,
};
const TRIBUTARIES: [Level; 3] = [
    Level::tributaries(256, 10, 0.7),
    Level::tributaries(512, 6, 0.55),
    Level::tributaries(1024, 4, 0.45),
];
/// For land whose valleys, a few cells of the guide wide, must stay as they are.
const BETWEEN_VALLEYS: [Level; 3] = [
    Level {
        kept_forms: 2.5,
        ..Level::tributaries(256, 5, 0.6)
    },
    Level {
        kept_forms: 3.5,
        ..Level::tributaries(512, 5, 0.7)
    },
    Level {
        kept_forms: 5.0,
        ..Level::tributaries(1024, 4, 0.55)
    },
];
/// Talus stands this many times as steeply as the land around it.
const TALUS: f32 = 2.0;
/// The share of the way to balance that one round goes.
const RELAXATION: f32 = 0.4;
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
    let levels: Vec<Level> = match age {
        None => [MAIN_VALLEYS].into_iter().chain(TRIBUTARIES).collect(),
        Some(age) => BETWEEN_VALLEYS.map(|level| level.aged(age)).into(),
    };
    // The main valleys are never the last grid, as they leave the ground between them smooth.
    let too_fine = 2 * side.max(TRIBUTARIES[0].side);

    let mut share: Option<Grid<f32>> = None;
    let mut of_guide = None;
    for level in levels.iter().take_while(|level| level.side < too_fine) {
        let seed = seed.wrapping_add(level.side as u32);
        let design = resample(hills, fit(hills.size(), level.side), Kernel::Smooth)
            .map(|height| height.max(0.0));
        let eroded = match &share {
            Some(share) => {
                let share = enlarge(share, design.size(), seed);
                level.refine(&share.zip(&design, |share, height| share * height), seed)
            }
            None if age.is_some() => level.refine(&design, seed),
            None => level.incise(&design, seed),
        };
        // Carrying the share past the foot of the hills keeps a finer coast from damming a valley.
        let foot = FOOT * design.range()[1] + 1e-6;
        let left = eroded.zip(&design, |eroded, height| {
            (eroded / height.max(1e-6)).min(MOST_SHARE)
        });
        share = Some(spread(
            &left,
            &design.map(|height| (height / foot).min(1.0)),
        ));
        if level.side == GUIDE_SIDE {
            of_guide = share.clone();
        }
    }
    Shares {
        of_guide: of_guide.expect("a level has the guide's size"),
        finest: share.expect("there is a level"),
    }
}

/// Doubles a grid with a slight warp, so that no stream stays on the lines of the coarser one.
fn enlarge(grid: &Grid<f32>, size: [usize; 2], seed: u32) -> Grid<f32> {
    /// Cells.
    const WARP: f32 = 1.5;
    const WARP_SCALE: f32 = 7.0;
    let smooth = resample(grid, size, Kernel::Sharp);
    Grid::par_from_fn(size[0], size[1], |x, y| {
        let place = Vec2::new(x as f32, y as f32);
        let [dx, dy] =
            [1, 2].map(|axis| WARP * gradient(place / WARP_SCALE, seed.wrapping_add(axis)));
        smooth.sample(place.x + dx, place.y + dy).max(0.01)
    })
}

/// Cuts through whatever dams a valley. Flooding would fill the valley with a plain instead.
fn breach(heights: &mut Grid<f32>, seed: u32) {
    /// Each cell of a cut is at most this share of the height of the one above it.
    const DESCENT: f32 = 0.9995;
    let before = heights.clone();
    for link in Drainage::route(&mut heights.clone(), seed)
        .links
        .iter()
        .rev()
    {
        let below = DESCENT * heights.cells[link.from()];
        heights.cells[link.to()] = heights.cells[link.to()].min(below);
    }

    // A slot one cell wide would look drawn on, so its walls are opened out, to half their height
    // at most.
    let widened = blur(&before.zip(heights, |before, after| before - after), 1.6);
    for ((height, before), cut) in heights
        .cells
        .iter_mut()
        .zip(before.cells)
        .zip(widened.cells)
    {
        *height = height.min((before - 2.5 * cut).max(0.5 * before));
    }
}

impl Level {
    const fn tributaries(side: usize, rounds: u32, weight: f32) -> Self {
        Self {
            side,
            rounds,
            stream_head: 6.0,
            concavity: 0.27,
            swell_wavelength: 16.0,
            swell_height: 0.3,
            kept_forms: 7.0,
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

    /// Cuts valleys into the designed hills, and never builds above them.
    fn incise(&self, design: &Grid<f32>, seed: u32) -> Grid<f32> {
        let (mut heights, talus) = self.prepare(design, 1.0 / self.side as f32, seed);
        let ceiling = heights.clone();
        for round in 0..self.rounds {
            let steady = self.balance(
                &mut heights,
                &talus,
                Some(&ceiling),
                seed.wrapping_add(round),
            );
            heights = heights.zip(&steady, |height, steady| mix(height, steady, RELAXATION));
        }
        blur(&heights, 0.5)
    }

    /// Dissects the slopes of `start` while keeping its broad forms.
    fn refine(&self, start: &Grid<f32>, seed: u32) -> Grid<f32> {
        let (mut heights, talus) = self.prepare(start, 0.7 / self.side as f32, seed);
        let forms = blur(start, self.kept_forms);
        breach(&mut heights, seed);
        for round in 0..self.rounds {
            let steady = self.balance(&mut heights, &talus, None, seed.wrapping_add(round));
            let scale = forms.zip(&blur(&steady, self.kept_forms), |wanted, found| {
                wanted / found.max(1e-6)
            });
            for ((height, steady), scale) in heights
                .cells
                .iter_mut()
                .zip(&steady.cells)
                .zip(&scale.cells)
            {
                *height = mix(*height, steady * scale, RELAXATION);
            }
            breach(&mut heights, seed);
        }
        let mut blended = start.zip(&blur(&heights, 0.5), |start, eroded| {
            mix(start, eroded, self.weight)
        });
        breach(&mut blended, seed);
        blended
    }

    /// The land with its swells, and its talus in metres per cell.
    fn prepare(
        &self,
        start: &Grid<f32>,
        steepness_per_metre: f32,
        seed: u32,
    ) -> (Grid<f32>, Grid<f32>) {
        /// Cells over which steepness is averaged, and over which the rock's hardness changes.
        const STEEPNESS_BLUR: f32 = 2.5;
        const HARDNESS_SCALE: f32 = 8.0;
        // A summit or a plateau has no slope of its own, so height counts as steepness too.
        let steepness = Grid::par_from_fn(start.width, start.height, |x, y| {
            let by_height = start[(x, y)] * steepness_per_metre;
            (start.gradient(x, y).length() + 1.5 * by_height).max(4.0 * by_height)
        });
        let on_hill = blur(&start.map(|height| f32::from(height > 0.0)), STEEPNESS_BLUR);
        let mut talus = blur(&steepness, STEEPNESS_BLUR)
            .zip(&on_hill, |sum, weight| TALUS * sum / weight.max(1e-6));

        let mut heights = start.clone();
        for at @ (x, y) in start.places().filter(|&at| start[at] > 0.0) {
            let place = Vec2::new(x as f32, y as f32);
            let swell = self.swell_height
                * talus[at]
                * fractal(place * (4.0 / self.swell_wavelength), 3, seed);
            heights[at] = (start[at] + swell).max(0.3 * start[at]);
            // Rock differs in hardness, which gives bluffs and saddles.
            talus[at] *= 1.0 + 0.2 * fractal(place / HARDNESS_SCALE, 2, !seed);
        }
        (heights, talus)
    }

    /// The land that would be in balance with the streams that `heights` has now.
    fn balance(
        &self,
        heights: &mut Grid<f32>,
        talus: &Grid<f32>,
        ceiling: Option<&Grid<f32>>,
        seed: u32,
    ) -> Grid<f32> {
        let drainage = Drainage::route(heights, seed);
        let mut steady = heights.clone();
        for link in &drainage.links {
            let at = link.from();
            let area = drainage.area.cells[at];
            let mut slope = talus.cells[at];
            if area > self.stream_head {
                slope *= (self.stream_head / area).powf(self.concavity);
            }
            let highest = ceiling.map_or(f32::MAX, |ceiling| ceiling.cells[at]);
            steady.cells[at] = (steady.cells[link.to()] + slope * link.length).min(highest);
        }

        // Two basins seldom agree on the height of their divide, so the slump sweeps both ways.
        let upward = drainage.links.iter().map(|link| link.from());
        for at in upward.clone().chain(upward.rev()) {
            let limits = neighbours(at, steady.width)
                .map(|(other, distance)| steady.cells[other] + distance * talus.cells[at]);
            steady.cells[at] = limits.into_iter().fold(steady.cells[at], f32::min);
        }
        steady
    }
}
