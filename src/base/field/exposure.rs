//! How much of the ocean's swell reaches each place.
//!
//! Waves are sent across the frame from all around, and most strongly from the swell's bearing.
//! Land stops them, shallows break them, and behind either they spread sideways and slowly grow
//! again.

use super::{
    Chart, Fade, Grid, Region, Terrain,
    distance::signed_distance,
    filter::{blur, spread},
    mix, toward,
};
use glam::Vec2;
use rayon::prelude::*;
use std::f32::consts::TAU;

/// Cells across the grid that the waves cross.
const SIDE: usize = 256;
/// Each direction casts a shadow with an edge, and fewer would show those as wedges.
const DIRECTIONS: usize = 40;
/// For each cell that it travels, a wave gives this share of itself to each side.
const SPREADING: f32 = 0.2;
/// The waves from any other direction, beside those from the swell's own.
const BACKGROUND: f32 = 0.06;
/// A coast that faces the swell gets this share of all waves, and counts as fully exposed.
const FACING: f32 = 0.88;
/// The wind raises this share of the swell again, over so many metres of open water.
const WIND_SEA: f32 = 0.35;
const FETCH: f32 = 12_000.0;
/// The share of the swell that can pass, by the height of the bed in metres.
const UNBROKEN: Fade = Fade {
    none: 0.0,
    full: -13.0,
};
/// Cells from the shore in which waves break on the shore itself, and not on a shoal.
const SURF_ZONE: f32 = 2.5;

/// From 0 in full shelter to 1 in the open swell, on at most 256 square cells across. Land has
/// the exposure of its nearest water.
pub(crate) fn exposure(terrain: &Terrain) -> Grid<f32> {
    if let Some(surroundings) = &terrain.surroundings {
        return surroundings.exposure.clone();
    }
    let chart = Chart::covering(terrain, SIDE);
    let heights = crests(&terrain.heights, chart.size);
    let offshore = signed_distance(&heights.map(|height| height > 0.0), 2.0 * SURF_ZONE);
    let regions = terrain.regions.as_ref().map(|all| all.nearest(chart.size));
    let passing = chart.draw(|x, y| {
        let is_reef = regions
            .as_ref()
            .is_some_and(|all| all[(x, y)] == Region::Reef);
        if (0.0..SURF_ZONE).contains(&offshore[(x, y)]) && !is_reef {
            1.0
        } else {
            UNBROKEN.at(heights[(x, y)])
        }
    });

    let from_each_direction = (0..DIRECTIONS).into_par_iter().map(|step| {
        let turn = Vec2::from_angle(TAU * step as f32 / DIRECTIONS as f32);
        let weight = BACKGROUND + turn.x.max(0.0).powi(2);
        let heading = -turn.rotate(toward(terrain.swell));
        (weight, send_waves(&passing, heading, chart.cell))
    });
    let mut sum = passing.map(|_| 0.0);
    let mut total = 0.0;
    for (weight, arriving) in from_each_direction.collect::<Vec<_>>() {
        sum = sum.zip(&arriving, |sum, arriving| sum + weight * arriving);
        total += weight;
    }

    let exposure = sum.map(|sum| (sum / (FACING * total)).min(1.0));
    let is_water = offshore.map(|cells| f32::from(cells > 0.0));
    blur(&spread(&exposure, &is_water), 0.8)
}

/// The highest ground under each of fewer cells, since a thin reef breaks waves as a wide one does.
fn crests(heights: &Grid<f32>, [width, height]: [usize; 2]) -> Grid<f32> {
    /// Samples along each side of a cell.
    const SAMPLES: usize = 3;

    let samples = heights.nearest([SAMPLES * width, SAMPLES * height]);
    Grid::par_from_fn(width, height, |x, y| {
        let under = samples.around(SAMPLES * x + 1, SAMPLES * y + 1);
        under.fold(f32::MIN, f32::max)
    })
}

/// The share that arrives at each cell, of waves that travel along the unit vector `heading`.
fn send_waves(passing: &Grid<f32>, heading: Vec2, cell: f32) -> Grid<f32> {
    // The front moves a whole row or column at a time, and drifts along itself as it goes.
    let axis = usize::from(heading.y.abs() > heading.x.abs());
    let steps = passing.size()[axis];
    let breadth = passing.size()[1 - axis];
    let drift = heading[1 - axis] / heading[axis].abs();
    let regrowth = (cell / heading[axis].abs() / FETCH).min(1.0);

    let mut arriving = passing.map(|_| 0.0);
    let mut front = vec![1.0; breadth];
    let mut before = front.clone();
    for step in 0..steps {
        let line = if heading[axis] > 0.0 {
            step
        } else {
            steps - 1 - step
        };
        for (along, waves) in before.iter_mut().enumerate() {
            let sides = front[along.saturating_sub(1)] + front[(along + 1).min(breadth - 1)];
            *waves = front[along] + SPREADING * (sides - 2.0 * front[along]);
        }
        for (along, waves) in front.iter_mut().enumerate() {
            let upwave = along.saturating_add_signed(-drift.signum() as isize);
            let carried = mix(before[along], before[upwave.min(breadth - 1)], drift.abs());
            let grown = carried + regrowth * (WIND_SEA - carried).max(0.0);

            let at = [(line, along), (along, line)][axis];
            arriving[at] = grown;
            *waves = grown.min(passing[at]);
        }
    }
    arriving
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An island with a radius of 20 cells, and a reef at 40 whose top has this height.
    fn ringed(reef: f32, swell: f32) -> Grid<f32> {
        let heights = Grid::from_fn(128, 128, |x, y| {
            match (x as f32 - 63.5).hypot(y as f32 - 63.5) {
                ..20.0 => 50.0,
                40.0..42.0 => reef,
                _ => -50.0,
            }
        });
        let terrain = Terrain {
            swell,
            ..Terrain::new(heights, None, 4000.0)
        };
        exposure(&terrain)
    }

    #[test]
    fn the_coast_that_faces_the_swell_is_exposed_and_the_lee_is_not() {
        let [north, east, south, west] = [(64, 42), (86, 64), (64, 86), (42, 64)];
        for (swell, [facing, side, lee]) in [
            (0.0, [north, east, south]),
            (90.0, [east, south, west]),
            (180.0, [south, west, north]),
            (270.0, [west, north, east]),
        ] {
            let exposure = ringed(-50.0, swell);
            let [facing, side, lee] = [facing, side, lee].map(|at| exposure[at]);
            assert!(facing > 0.9, "{facing} from {swell}");
            assert!((0.4..0.85).contains(&side), "{side} from {swell}");
            assert!(lee < 0.25, "{lee} from {swell}");
        }
    }

    #[test]
    fn a_reef_shelters_the_coast_behind_it() {
        let exposure = ringed(-2.0, 90.0);
        assert!(exposure[(110, 64)] > 0.9, "{}", exposure[(110, 64)]);
        assert!(exposure[(86, 64)] < 0.15, "{}", exposure[(86, 64)]);
    }
}
