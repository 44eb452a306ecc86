//! Fills the hollows that the detail has left, so that the land drains, and keeps those that are meant.

use crate::base::field::{
    Grid, View,
    flow::{Lowest, flood, neighbours, with_outlets},
    parts::Parts,
};
use glam::DVec2;
use rayon::prelude::*;
use std::collections::BinaryHeap;

/// The hollows in some heights that are deeper than `least_depth_m`.
pub(super) fn deeper_than(heights: &Grid<f32>, least_depth_m: f32) -> Grid<bool> {
    let mut filled = heights.clone();
    flood(&mut filled, 0.0, |_, _| {});
    let depths = filled.zip(heights, |filled, height| filled - height);

    let hollows = Parts::find(&depths.map(|depth| depth > 0.05 * least_depth_m));
    let mut is_deep = vec![false; hollows.list.len() + 1];
    for at in depths.places().filter(|&at| depths[at] > least_depth_m) {
        is_deep[hollows.ids[at] as usize] = true;
    }
    hollows.ids.map(|id| is_deep[id as usize])
}

/// The lowest places of the hollows that are meant. Water leaves there, as it does at the sea.
#[derive(Clone, Default)]
pub(super) struct Bottoms {
    /// Cells of the grid that they were found on, and that grid's columns and rows.
    cells: Vec<DVec2>,
    across: DVec2,
}

impl Bottoms {
    /// The cells among `hollows` that have no lower neighbour.
    pub fn find(heights: &Grid<f32>, hollows: &Grid<bool>) -> Self {
        let is_bottom = |&(x, y): &(usize, usize)| {
            hollows[(x, y)] && heights.around(x, y).all(|other| other >= heights[(x, y)])
        };
        let bottoms = heights.places().filter(is_bottom);
        Self {
            cells: bottoms
                .map(|(x, y)| DVec2::new(x as f64, y as f64))
                .collect(),
            across: View::from(heights.size()).across,
        }
    }

    /// These and some more, which are on the grid that these were found on.
    pub fn with(mut self, is_bottom: &Grid<bool>) -> Self {
        let more = is_bottom.places().filter(|&at| is_bottom[at]);
        (self.cells).extend(more.map(|(x, y)| DVec2::new(x as f64, y as f64)));
        self.across = View::from(is_bottom.size()).across;
        self
    }

    /// The indices of the cells of a view that lie on them.
    pub fn in_view(&self, view: View) -> Vec<usize> {
        let scale = view.across / self.across;
        let size = DVec2::from(view.size.map(|cells| cells as f64));
        let mut indices = Vec::new();
        for &cell in &self.cells {
            let first = (cell * scale - view.corner)
                .floor()
                .clamp(DVec2::ZERO, size);
            let end = ((cell + 1.0) * scale - view.corner)
                .ceil()
                .clamp(DVec2::ZERO, size);
            for y in first.y as usize..end.y as usize {
                indices.extend((first.x as usize..end.x as usize).map(|x| y * view.size[0] + x));
            }
        }
        indices
    }
}

/// Fills every hollow of a whole frame. Flats get a slope of `rise_m` a cell.
pub(super) fn fill(heights: &mut Grid<f32>, outlets: &[usize], rise_m: f32) {
    with_outlets(heights, outlets, |heights| {
        flood(heights, rise_m, |_, _| {})
    });
}

/// The cells, of so many metres, over which the hollows that the finest rules leave may reach.
pub(super) fn reach(cell_m: f32) -> usize {
    const REACH_M: f32 = 48.0;

    ((REACH_M / cell_m) as usize).clamp(8, 72)
}

/// Fills each hollow as far as it lies within `reach` cells of its lowest point.
///
/// A cell then depends on nothing further away than twice that, so windows that have such a margin
/// agree with each other. A flood over each window would not: it takes the window's edge for the sea.
pub(super) fn fill_near(heights: &mut Grid<f32>, outlets: &[usize], reach: usize) {
    with_outlets(heights, outlets, |heights| {
        let unfilled = &*heights;
        let rows = (1..unfilled.height.saturating_sub(1)).into_par_iter();
        let ponds: Vec<Pond> = rows
            .flat_map_iter(|y| {
                let pits = (1..unfilled.width - 1).filter(move |&x| is_pit(unfilled, x, y));
                pits.map(move |x| Pond::from_pit(unfilled, x, y, reach))
            })
            .collect();

        for pond in ponds {
            for at in pond.cells {
                heights.cells[at] = heights.cells[at].max(pond.level);
            }
        }
    });
}

/// Of equal cells only the first counts, so that a flat is not all pits.
#[inline]
fn is_pit(heights: &Grid<f32>, x: usize, y: usize) -> bool {
    let at = y * heights.width + x;
    let height = heights.cells[at];
    let is_higher = |&(other, _): &(usize, f32)| (heights.cells[other], other) > (height, at);
    height > 0.0 && neighbours(at, heights.width).iter().all(is_higher)
}

struct Pond {
    cells: Vec<usize>,
    level: f32,
}

impl Pond {
    /// Raises the water in a pit until it finds lower ground, or leaves its reach.
    fn from_pit(heights: &Grid<f32>, pit_x: usize, pit_y: usize, reach: usize) -> Self {
        let width = heights.width;
        let pit_m = heights[(pit_x, pit_y)];
        let side = 2 * reach + 1;
        let in_square =
            |at: usize| (at / width + reach - pit_y) * side + at % width + reach - pit_x;

        let pit = pit_y * width + pit_x;
        let mut is_seen = vec![false; side * side];
        is_seen[in_square(pit)] = true;
        let mut shore = BinaryHeap::from([Lowest::new(pit_m, pit)]);
        let mut pond = Self {
            cells: Vec::new(),
            level: pit_m,
        };
        // What is reached after the highest sill lies on the way down, and stays dry.
        let mut behind_sill = 0;
        while let Some(next) = shore.pop() {
            let [x, y] = [next.at() % width, next.at() / width];
            if next.level() >= pond.level {
                pond.level = next.level();
                behind_sill = pond.cells.len();
            }
            // Lower ground has a pit of its own, whose pond takes this one in if it must.
            let is_out_of_reach = x.abs_diff(pit_x).max(y.abs_diff(pit_y)) == reach;
            if next.level() < pit_m || is_out_of_reach || heights.is_on_edge(x, y) {
                break;
            }
            pond.cells.push(next.at());
            for (other, _) in neighbours(next.at(), width) {
                if !std::mem::replace(&mut is_seen[in_square(other)], true) {
                    shore.push(Lowest::new(heights.cells[other].max(0.0), other));
                }
            }
        }
        pond.cells.truncate(behind_sill);
        pond
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use glam::Vec2;
    use proptest::prelude::*;

    #[test]
    fn a_crater_stays_and_a_pit_on_its_flank_is_filled() {
        const PIT: (usize, usize) = (32, 56);
        let mut heights = Grid::from_fn(65, 65, |x, y| {
            let out = Vec2::new(x as f32, y as f32).distance(Vec2::splat(32.0));
            (300.0 - 10.0 * out).min(100.0 + 10.0 * out)
        });
        heights[PIT] -= 20.0;
        let bottoms = Bottoms::find(&heights, &deeper_than(&heights, 20.0));

        let before = heights.clone();
        fill(&mut heights, &bottoms.in_view([65, 65].into()), 0.0);
        assert_eq!(heights[(32, 32)], 100.0);
        assert!(heights[PIT] > before[PIT] + 5.0, "{}", heights[PIT]);
    }

    fn rough(side: usize, seed: u64) -> Grid<f32> {
        let mut random = Random::new(seed, "heights", 0);
        Grid::from_fn(side, side, |_, _| 20.0 * random.unit() - 0.5)
    }

    proptest! {
        #![proptest_config(property_config(48))]
        #[test]
        fn with_enough_reach_it_fills_what_a_flood_does(side in 1..24usize, seed: u64) {
            let [mut near, mut flooded] = [rough(side, seed), rough(side, seed)];
            fill_near(&mut near, &[], side);
            fill(&mut flooded, &[], 0.0);
            for at in near.places() {
                prop_assert!((near[at] - flooded[at]).abs() < 1e-3, "at {at:?}");
            }
        }

        #[test]
        fn a_window_with_a_margin_is_filled_as_the_whole_is(reach in 1..5usize, seed: u64) {
            let mut whole = rough(40, seed);
            let mut window = whole.window([5, 7], [8 + 4 * reach; 2]);
            fill_near(&mut whole, &[], reach);
            fill_near(&mut window, &[], reach);
            let expected = whole.window([5 + 2 * reach, 7 + 2 * reach], [8; 2]);
            prop_assert_eq!(window.window([2 * reach; 2], [8; 2]), expected);
        }
    }
}
