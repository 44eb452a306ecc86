//! Land that rises from its coast with given slopes, and the water that runs down it.
//!
//! Both are continuous in their inputs. A coast that moves by a fraction of a cell, as in a lossy
//! file, changes them by as little, where routing each cell to one neighbour would move rivers.

use super::{
    Grid,
    flow::{Lowest, neighbours},
};
use std::{
    collections::BinaryHeap,
    f32::consts::{FRAC_1_SQRT_2, SQRT_2},
};

/// Land within this many cells of the coast starts from its distance, and not from a neighbour.
const SHORE: f32 = 1.5;

/// The lowest land that rises from the coast with a given slope at each cell.
pub(crate) struct Ascent {
    /// 0 in the sea.
    pub heights: Grid<f32>,
    /// The land's cells from the lowest up.
    order: Vec<u32>,
}

impl Ascent {
    /// Solves |∇h| = `slope` by fast marching over eight neighbours (Tsitsiklis 1995).
    ///
    /// `coast` is the signed distance to the coast in cells. It is negative on land, and no land
    /// lies on the edge of the grid.
    pub fn new(coast: &Grid<f32>, slope: &Grid<f32>) -> Self {
        let width = coast.width;
        let mut front = Front {
            // No offer is lower than the sea's 0, so the sea never joins the front.
            heights: coast.map(|distance| if distance < 0.0 { f32::MAX } else { 0.0 }),
            queue: BinaryHeap::new(),
        };
        for (at, &distance) in coast.cells.iter().enumerate() {
            let is_sea = |(other, _): (usize, f32)| coast.cells[other] >= 0.0;
            if distance < 0.0
                && (distance > -SHORE || neighbours(at, width).into_iter().any(is_sea))
            {
                front.offer(at, -distance * slope.cells[at]);
            }
        }

        let mut order = Vec::new();
        while let Some((at, height)) = front.lowest() {
            order.push(at as u32);
            for (ahead, aside) in [(1, width), (width, 1)] {
                // Where a cell to the side is lower, the front arrives at an angle.
                let beside = [at - aside, at + aside].map(|other| front.heights.cells[other]);
                let beside = beside.map(|height| if height > 0.0 { height } else { f32::MAX });
                let sideways = (height - beside[0].min(beside[1])).max(0.0);
                for next in [at - ahead, at + ahead] {
                    if front.heights.cells[next] > height {
                        let slope = slope.cells[next];
                        let sideways = sideways.min(FRAC_1_SQRT_2 * slope);
                        front.offer(next, height + (slope * slope - sideways * sideways).sqrt());
                    }
                }
            }
            for next in [
                at - width - 1,
                at - width + 1,
                at + width - 1,
                at + width + 1,
            ] {
                front.offer(next, height + SQRT_2 * slope.cells[next]);
            }
        }
        Self {
            heights: front.heights,
            order,
        }
    }

    /// The cells that drain through each cell, itself included. Each shares its water among its
    /// lower neighbours by the eighth power of their slopes (Holmgren 1994).
    pub fn drained_area(&self) -> Grid<f32> {
        let heights = &self.heights.cells;
        let mut area = self.heights.map(|height| f32::from(height > 0.0));
        for at in self.order.iter().rev().map(|&at| at as usize) {
            let around = neighbours(at, area.width);
            let slopes = around.map(|(other, distance)| (heights[at] - heights[other]) / distance);
            let steepest = slopes.into_iter().fold(f32::MIN_POSITIVE, f32::max);
            let pulls = slopes.map(|slope| (slope.max(0.0) / steepest).powi(8));
            let water = area.cells[at] / pulls.iter().sum::<f32>().max(1.0);
            for ((other, _), pull) in around.into_iter().zip(pulls) {
                area.cells[other] += water * pull;
            }
        }
        area.zip(
            &self.heights,
            |area, height| if height > 0.0 { area } else { 0.0 },
        )
    }
}

/// The cells that have been reached, but whose height may still fall.
struct Front {
    heights: Grid<f32>,
    queue: BinaryHeap<Lowest>,
}

impl Front {
    #[inline]
    fn offer(&mut self, at: usize, height: f32) {
        if height < self.heights.cells[at] {
            self.heights.cells[at] = height;
            self.queue.push(Lowest::new(height, at));
        }
    }

    fn lowest(&mut self) -> Option<(usize, f32)> {
        loop {
            let entry = self.queue.pop()?;
            // An entry that a lower offer has replaced stays in the queue.
            if entry.level() == self.heights.cells[entry.at()] {
                return Some((entry.at(), entry.level()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    fn disc(radius: f32) -> Grid<f32> {
        Grid::from_fn(64, 64, |x, y| {
            (x as f32 - 31.3).hypot(y as f32 - 32.1) - radius
        })
    }

    #[test]
    fn a_disc_with_one_slope_is_a_round_cone() {
        let coast = disc(28.0);
        let cone = Ascent::new(&coast, &coast.map(|_| 2.0)).heights;
        let misses = cone.zip(&coast, |height, distance| {
            (height + 2.0 * distance.min(0.0)).abs()
        });
        // Steps between neighbours alone would give an octagon that misses by 4.
        assert!(misses.range()[1] < 1.0, "{}", misses.range()[1]);
    }

    #[test]
    fn a_gentle_line_gathers_the_water_beside_it() {
        let coast = disc(28.0);
        let slope = Grid::from_fn(64, 64, |x, y| if y == 32 && x > 32 { 0.1 } else { 1.0 });
        let area = Ascent::new(&coast, &slope).drained_area();
        assert!(area[(56, 32)] > 500.0, "{}", area[(56, 32)]);
        assert!(area[(7, 32)] < 30.0, "{}", area[(7, 32)]);
    }

    proptest! {
        #![proptest_config(property_config(32))]
        #[test]
        fn all_land_is_reached_and_has_no_pit(radius in 1f32..29.0, seed: u64) {
            let mut random = Random::new(seed, "slopes", 0);
            let coast = disc(radius);
            let slope = Grid::from_fn(64, 64, |_, _| random.log_range([0.05, 5.0]));
            let heights = Ascent::new(&coast, &slope).heights;
            for (x, y) in coast.places().filter(|&at| coast[at] < -SHORE) {
                prop_assert!(heights[(x, y)] < f32::MAX);
                prop_assert!(heights.around(x, y).any(|other| other < heights[(x, y)]));
            }
        }
    }
}
