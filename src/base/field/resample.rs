//! Changing the number of cells that cover a frame.

use super::{Grid, View, lanes::dot, weighted_sum::weighted_sum};
use std::borrow::Cow;

/// How values are blended. When shrinking, each kernel widens so that nothing aliases.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kernel {
    /// A tent: never overshoots.
    Linear,
    /// Catmull-Rom: passes through the cells.
    Sharp,
    /// Cubic B-spline: continuous in curvature, so shading shows no trace of the cells.
    Smooth,
}

impl Kernel {
    #[inline]
    fn weight(self, distance: f32) -> f32 {
        // The cubics are written in Horner's form.
        let d = distance.abs();
        match self {
            Self::Linear => (1.0 - d).max(0.0),
            _ if d >= 2.0 => 0.0,
            Self::Sharp if d < 1.0 => 1.0 + d * d * (1.5 * d - 2.5),
            Self::Sharp => 2.0 + d * (d * (2.5 - 0.5 * d) - 4.0),
            Self::Smooth if d < 1.0 => 2.0 / 3.0 + d * d * (0.5 * d - 1.0),
            Self::Smooth => (2.0 - d).powi(3) / 6.0,
        }
    }
}

/// The weights that turn one axis of a view into that of another.
struct Taps {
    /// For each new cell, the first source cell that it reads.
    first: Vec<usize>,
    /// For each new cell, `count` weights.
    weights: Vec<f32>,
    count: usize,
}

impl Taps {
    fn new(source: View, view: View, axis: usize, kernel: Kernel) -> Self {
        let [from, to] = [source.size[axis], view.size[axis]];
        let step = source.across[axis] / view.across[axis];
        let stretch = step.max(1.0);
        let reach = stretch * if kernel == Kernel::Linear { 1.0 } else { 2.0 };
        let span = (2.0 * reach).ceil() as usize;
        let count = span.min(from);

        let mut first = Vec::with_capacity(to);
        let mut weights = vec![0.0; to * count];
        for (index, weights) in weights.chunks_mut(count).enumerate() {
            let centre = view.place_in(source, axis, index) - 0.5;
            let start = (centre - reach).floor() as isize + 1;
            let base = start.clamp(0, (from - count) as isize);
            for source in start..start + span as isize {
                // The weight of a cell past the edge goes to the last cell.
                let slot = source.clamp(0, from as isize - 1) - base;
                let distance = (source as f64 - centre) / stretch;
                weights[slot as usize] += kernel.weight(distance as f32);
            }

            let total: f32 = weights.iter().sum();
            for weight in weights {
                *weight /= total;
            }
            first.push(base as usize);
        }
        Self {
            first,
            weights,
            count,
        }
    }

    #[inline(always)]
    fn apply(&self, source: &[f32], out: &mut [f32], count: usize) {
        for ((out, &first), weights) in out
            .iter_mut()
            .zip(&self.first)
            .zip(self.weights.chunks_exact(count))
        {
            *out = dot::<8>(weights, &source[first..first + count]);
        }
    }

    /// The first source cell of new cell `index`, and the weights from there on.
    fn for_cell(&self, index: usize) -> (usize, &[f32]) {
        (
            self.first[index],
            &self.weights[index * self.count..][..self.count],
        )
    }
}

/// A resampled grid that is made a row at a time, so that a huge one need never exist whole.
pub(crate) struct Rows<'a> {
    widened: Cow<'a, Grid<f32>>,
    down: Option<Taps>,
}

impl<'a> Rows<'a> {
    /// From a grid that covers the frame. Cells that it has already are passed through unchanged.
    pub fn new(grid: &'a Grid<f32>, view: impl Into<View>, kernel: Kernel) -> Self {
        Self::of_part(grid, grid.size().into(), view.into(), kernel)
    }

    /// From a grid that holds only the cells of `source`.
    pub fn of_part(grid: &'a Grid<f32>, source: View, view: View, kernel: Kernel) -> Self {
        if let Some(first) = source.find(view) {
            let widened = if source == view {
                Cow::Borrowed(grid)
            } else {
                Cow::Owned(grid.window(first, view.size))
            };
            return Self {
                widened,
                down: None,
            };
        }

        // Only the rows that the view reads are widened.
        let [across, mut down] = [0, 1].map(|axis| Taps::new(source, view, axis, kernel));
        let top = down.first[0];
        for first in &mut down.first {
            *first -= top;
        }
        let rows = down.first[view.size[1] - 1] + down.count;
        let mut widened = Grid::filled(view.size[0], rows, 0.0);
        widened.par_rows(|y, row| match across.count {
            // Enlarging has these counts, and runs twice as fast when the compiler knows them.
            2 => across.apply(grid.row(top + y), row, 2),
            4 => across.apply(grid.row(top + y), row, 4),
            count => across.apply(grid.row(top + y), row, count),
        });
        Self {
            widened: Cow::Owned(widened),
            down: Some(down),
        }
    }

    /// The same rows, without a hold on the grid that they come from.
    pub fn into_owned(self) -> Rows<'static> {
        Rows {
            widened: Cow::Owned(self.widened.into_owned()),
            down: self.down,
        }
    }

    /// Writes row `y` to the start of `out`.
    pub fn fill(&self, y: usize, out: &mut [f32]) {
        let out = &mut out[..self.widened.width];
        let Some(down) = &self.down else {
            return out.copy_from_slice(self.widened.row(y));
        };
        let (first, weights) = down.for_cell(y);
        weighted_sum(weights, |tap| self.widened.row(first + tap), out);
    }

    /// Every row.
    pub fn whole(self) -> Cow<'a, Grid<f32>> {
        let Some(down) = &self.down else {
            return self.widened;
        };
        let mut out = Grid::filled(self.widened.width, down.first.len(), 0.0);
        out.par_rows(|y, row| self.fill(y, row));
        Cow::Owned(out)
    }

    /// Row `y` as a new vector.
    pub fn row(&self, y: usize) -> Vec<f32> {
        let mut row = vec![0.0; self.widened.width];
        self.fill(y, &mut row);
        row
    }
}

/// A grid that covers the frame, on the cells of a view or of a whole size.
pub(crate) fn resample(grid: &Grid<f32>, view: impl Into<View>, kernel: Kernel) -> Grid<f32> {
    Rows::new(grid, view, kernel).whole().into_owned()
}

/// The value between cells, whose centres are at whole coordinates. Edges repeat.
#[inline]
pub(crate) fn interpolate(grid: &Grid<f32>, place: glam::Vec2, kernel: Kernel) -> f32 {
    let taps = |centre: f32, cells: usize| -> [(usize, f32); 4] {
        let first = super::noise::cell_of(centre) - 1;
        let mut taps = [(0, 0.0); 4];
        for (tap, at) in taps.iter_mut().zip(first..) {
            let index = at.clamp(0, cells as i32 - 1) as usize;
            *tap = (index, kernel.weight(at as f32 - centre));
        }
        taps
    };
    let columns = taps(place.x, grid.width);
    let across = |y| -> f32 {
        columns
            .iter()
            .map(|&(x, weight)| weight * grid[(x, y)])
            .sum()
    };
    let rows = taps(place.y, grid.height);
    rows.iter().map(|&(y, weight)| weight * across(y)).sum()
}

/// The mean of each block of `block` x `block` cells; blocks on the far edges may be smaller.
pub(crate) fn pool(grid: &Grid<f32>, block: usize) -> Grid<f32> {
    let mut out = Grid::filled(grid.width.div_ceil(block), grid.height.div_ceil(block), 0.0);
    let mut sums = vec![0.0; grid.width];
    for (y, band) in grid.cells.chunks(block * grid.width).enumerate() {
        sums.fill(0.0);
        for row in band.chunks(grid.width) {
            for (sum, cell) in sums.iter_mut().zip(row) {
                *sum += cell;
            }
        }
        let rows = band.len() / grid.width;
        for (out, sums) in out.row_mut(y).iter_mut().zip(sums.chunks(block)) {
            *out = sums.iter().sum::<f32>() / (sums.len() * rows) as f32;
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::property_config(64))]
        #[test]
        fn a_constant_survives_any_resizing(
            from in [1..40usize, 1..40],
            to in [1..90usize, 1..90],
        ) {
            for kernel in [Kernel::Linear, Kernel::Sharp, Kernel::Smooth] {
                let resized = resample(&Grid::filled(from[0], from[1], 3.0), to, kernel);
                prop_assert!(resized.cells.iter().all(|cell| (cell - 3.0).abs() < 1e-4));
            }
        }
    }

    #[test]
    fn a_ramp_keeps_its_place_in_the_frame() {
        let ramp = |side: usize| Grid::from_fn(side, side, |x, _| (x as f32 + 0.5) / side as f32);
        for side in [16, 100] {
            let resized = resample(&ramp(32), [side; 2], Kernel::Sharp);
            assert!((resized[(side / 3, 5)] - ramp(side)[(side / 3, 5)]).abs() < 1e-5);
        }
    }
}
