//! The connected parts of a set of cells.

use super::Grid;

/// One connected part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Part {
    /// Its number in [`Parts::ids`], from 1 up.
    pub id: u32,
    /// How many cells it has.
    pub area: usize,
    /// The least column and row of its cells.
    pub low: [usize; 2],
    /// The greatest column and row of its cells.
    pub high: [usize; 2],
}

impl Part {
    /// Cells along the longer side of its bounding box.
    pub fn length(&self) -> usize {
        (self.high[0] - self.low[0]).max(self.high[1] - self.low[1]) + 1
    }
}

/// Cells that touch, if only by a corner, belong to one part.
pub(crate) struct Parts {
    /// The part of each cell, or 0 outside the set.
    pub ids: Grid<u32>,
    /// In the order of their ids.
    pub list: Vec<Part>,
}

impl Parts {
    pub fn find(inside: &Grid<bool>) -> Self {
        let mut parts = Self {
            ids: inside.map(|_| 0),
            list: Vec::new(),
        };
        for at in 0..inside.cells.len() {
            if inside.cells[at] && parts.ids.cells[at] == 0 {
                parts.add(inside, [at % inside.width, at / inside.width]);
            }
        }
        parts
    }

    /// Numbers the part around a cell, one run of a row at a time.
    fn add(&mut self, inside: &Grid<bool>, start: [usize; 2]) {
        let mut part = Part {
            id: self.list.len() as u32 + 1,
            area: 0,
            low: start,
            high: start,
        };
        let mut pending = vec![start];
        while let Some([x, y]) = pending.pop() {
            if self.ids[(x, y)] != 0 {
                continue;
            }
            let row = inside.row(y);
            let first = x - row[..x].iter().rev().take_while(|&&cell| cell).count();
            let end = x + row[x..].iter().take_while(|&&cell| cell).count();
            self.ids.row_mut(y)[first..end].fill(part.id);
            part.area += end - first;
            part.low = [part.low[0].min(first), part.low[1].min(y)];
            part.high = [part.high[0].max(end - 1), part.high[1].max(y)];

            // One cell of each run that touches this one is enough.
            let touching = first.saturating_sub(1)..inside.width.min(end + 1);
            for other in [y.wrapping_sub(1), y + 1] {
                if other >= inside.height {
                    continue;
                }
                let row = inside.row(other);
                let starts_run = |&x: &usize| row[x] && (x == touching.start || !row[x - 1]);
                pending.extend(touching.clone().filter(starts_run).map(|x| [x, other]));
            }
        }
        self.list.push(part);
    }

    /// The part that a cell belongs to.
    pub fn at(&self, cell: (usize, usize)) -> Option<&Part> {
        self.list.get((self.ids[cell] as usize).checked_sub(1)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    #[test]
    fn a_ring_and_the_dot_inside_it_are_two_parts() {
        let ring = |x: usize, y: usize| x.abs_diff(3).max(y.abs_diff(3));
        let parts = Parts::find(&Grid::from_fn(8, 7, |x, y| matches!(ring(x, y), 0 | 2)));
        let areas: Vec<usize> = parts.list.iter().map(|part| part.area).collect();
        assert_eq!(areas, [16, 1]);
        assert_eq!(parts.list[0].low, [1, 1]);
        assert_eq!(parts.list[0].high, [5, 5]);
    }

    proptest! {
        #![proptest_config(property_config(48))]
        #[test]
        fn cells_that_touch_share_a_part(width in 1..20usize, height in 1..20usize, seed: u64) {
            let mut random = Random::new(seed, "mask", 0);
            let inside = Grid::from_fn(width, height, |_, _| random.chance(0.4));
            let parts = Parts::find(&inside);
            prop_assert_eq!(parts.ids.map(|id| id != 0), inside.clone());
            for (x, y) in inside.places().filter(|&at| inside[at]) {
                for other in parts.ids.around(x, y) {
                    prop_assert!(other == 0 || other == parts.ids[(x, y)]);
                }
            }
            for part in &parts.list {
                let cells = parts.ids.cells.iter().filter(|&&id| id == part.id);
                prop_assert_eq!(cells.count(), part.area);
            }
        }
    }
}
