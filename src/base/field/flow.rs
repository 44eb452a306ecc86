//! Where water runs on a height field.

use super::{Grid, noise::hash};
use std::{cmp::Reverse, collections::BinaryHeap, f32::consts::SQRT_2};

/// The eight neighbours of a cell: columns, rows and distance.
const AROUND: [(isize, isize, f32); 8] = [
    (1, 0, 1.0),
    (-1, 0, 1.0),
    (0, 1, 1.0),
    (0, -1, 1.0),
    (1, 1, SQRT_2),
    (-1, 1, SQRT_2),
    (1, -1, SQRT_2),
    (-1, -1, SQRT_2),
];
/// Metres by which routing tilts a flat for each cell.
const FLAT_RISE: f32 = 1e-3;

/// The index of, and distance to, each neighbour of a cell that is not on the edge.
#[inline]
pub(crate) fn neighbours(at: usize, width: usize) -> [(usize, f32); 8] {
    // A plain loop is always unrolled, where `map` on an array is often left as a call.
    let mut around = [(0, 0.0); 8];
    for (neighbour, (dx, dy, distance)) in around.iter_mut().zip(AROUND) {
        *neighbour = (at.wrapping_add_signed(dy * width as isize + dx), distance);
    }
    around
}

/// A cell in a queue that gives the lowest first. Its level is never negative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lowest(Reverse<u64>);

impl Lowest {
    pub fn new(level: f32, at: usize) -> Self {
        // The bits of a positive float sort as the float does.
        Self(Reverse(u64::from(level.to_bits()) << 32 | at as u64))
    }

    pub fn level(self) -> f32 {
        f32::from_bits((self.0.0 >> 32) as u32)
    }

    pub fn at(self) -> usize {
        self.0.0 as u32 as usize
    }
}

/// Raises every hollow in the land until it drains, and shows `visit` each inland cell from the
/// lowest up (the priority flood of Barnes et al. 2014). Land is what lies above 0, and water
/// leaves at the sea and at the edge of the grid. Flats get a slope of `rise` metres a cell.
pub(crate) fn flood(heights: &mut Grid<f32>, rise: f32, mut visit: impl FnMut(&[f32], usize)) {
    let [width, height] = heights.size();
    let cells = &mut heights.cells;
    let inner = || (1..height.saturating_sub(1)).flat_map(|y| y * width + 1..(y + 1) * width - 1);
    let above = |level: f32| (level + rise).max(level.next_up());
    let mut is_waiting = vec![false; cells.len()];
    for at in inner() {
        is_waiting[at] = cells[at] > 0.0;
    }

    // A cell beside the edge may find a lower way out first, so its outlet is only an offer.
    let mut offers = BinaryHeap::new();
    for at in inner().filter(|&at| is_waiting[at]) {
        let outlets = neighbours(at, width)
            .into_iter()
            .filter(|&(other, _)| !is_waiting[other]);
        if let Some(outlet) = outlets.map(|(other, _)| cells[other]).reduce(f32::min) {
            offers.push(Lowest::new(cells[at].max(above(outlet)), at));
        }
    }

    let mut queue = BinaryHeap::new();
    loop {
        let is_offer = offers.peek() > queue.peek();
        let Some(next) = (if is_offer { offers.pop() } else { queue.pop() }) else {
            return;
        };
        if is_offer && !std::mem::take(&mut is_waiting[next.at()]) {
            continue;
        }
        cells[next.at()] = next.level();
        for (other, _) in neighbours(next.at(), width) {
            if std::mem::take(&mut is_waiting[other]) {
                cells[other] = cells[other].max(above(next.level()));
                queue.push(Lowest::new(cells[other], other));
            }
        }
        // Only now are all lower neighbours ones that have been visited.
        visit(cells, next.at());
    }
}

/// Runs `work` on heights whose `outlets` are sea for that time.
pub(crate) fn with_outlets<T>(
    heights: &mut Grid<f32>,
    outlets: &[usize],
    work: impl FnOnce(&mut Grid<f32>) -> T,
) -> T {
    let kept: Vec<f32> = outlets.iter().map(|&at| heights.cells[at]).collect();
    for &at in outlets {
        heights.cells[at] = 0.0;
    }
    let result = work(heights);
    for (&at, height) in outlets.iter().zip(kept) {
        heights.cells[at] = height;
    }
    result
}

/// The way from one cell to the one that it drains to.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    from: u32,
    to: u32,
    /// In cells.
    pub length: f32,
}

impl Link {
    pub fn from(self) -> usize {
        self.from as usize
    }

    pub fn to(self) -> usize {
        self.to as usize
    }
}

/// The tree along which land drains.
pub(crate) struct Drainage {
    /// One for each inland cell, after that of the cell which it drains to.
    pub links: Vec<Link>,
    /// The number of cells that drain through each cell, itself included.
    pub area: Grid<f32>,
}

impl Drainage {
    /// Floods `heights` and routes each cell to a lower neighbour. Steep ones are favoured, with
    /// some chance, since always taking the steepest would line the streams up with the grid.
    pub fn route(heights: &mut Grid<f32>, seed: u32) -> Self {
        let width = heights.width;
        let mut links = Vec::new();
        flood(heights, FLAT_RISE, |cells, at| {
            let luck = hash(at as i32, 0, seed);
            let mut strongest = f32::MIN;
            let mut link = Link {
                from: at as u32,
                to: at as u32,
                length: 1.0,
            };
            for (side, (other, length)) in neighbours(at, width).into_iter().enumerate() {
                // Four bits of the hash weigh each side from 12 to 27.
                let weight = 12 + (luck >> (4 * side) & 15);
                let pull = (cells[at] - cells[other].max(0.0)) / length * weight as f32;
                if pull > strongest {
                    strongest = pull;
                    link.to = other as u32;
                    link.length = length;
                }
            }
            links.push(link);
        });

        let mut area = heights.map(|_| 1.0);
        for link in links.iter().rev() {
            area.cells[link.to()] += area.cells[link.from()];
        }
        Self { links, area }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(property_config(64))]
        #[test]
        fn flooded_land_has_no_pit_and_never_sinks(
            width in 1..20usize,
            height in 1..20usize,
            sea in 0f32..5.0,
            seed: u64,
        ) {
            let mut random = Random::new(seed, "heights", 0);
            let before = Grid::from_fn(width, height, |_, _| random.below(20) as f32 + 1.0 - sea);
            let mut after = before.clone();
            let drainage = Drainage::route(&mut after, 1);
            for at in before.places() {
                prop_assert!(after[at] >= before[at]);
                prop_assert!(before[at] > 0.0 || after[at] == before[at]);
            }
            let inland = before.places().filter(|&(x, y)| !before.is_on_edge(x, y));
            prop_assert_eq!(drainage.links.len(), inland.filter(|&at| before[at] > 0.0).count());
            for link in drainage.links {
                prop_assert!(after.cells[link.to()] < after.cells[link.from()]);
            }
        }
    }
}
