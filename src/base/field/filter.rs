//! Smoothing a grid, and filling its gaps.

use super::{
    Grid,
    resample::{Kernel, pool, resample},
    weighted_sum::weighted_sum,
};
use rayon::prelude::*;

/// The widest standard deviation, in cells, that is blurred on the grid itself.
const WIDEST_DIRECT: f32 = 8.0;
/// The standard deviations at which the bell curve is cut off.
const CUT_OFF: f32 = 2.5;
/// The fewest cells that repay handing work to another thread.
const CELLS_PER_TASK: usize = 1 << 15;

/// Gaussian blur with a standard deviation of `sigma` cells. Edges repeat.
pub(crate) fn blur(grid: &Grid<f32>, sigma: f32) -> Grid<f32> {
    if sigma > WIDEST_DIRECT {
        return blur_on_coarse_grid(grid, sigma);
    }

    let reach = (CUT_OFF * sigma).round().max(1.0) as usize;
    let bell = |tap: usize| {
        let deviations = (tap as f32 - reach as f32) / sigma.max(1e-3);
        (-0.5 * deviations.powi(2)).exp()
    };
    let total: f32 = (0..=2 * reach).map(bell).sum();
    let weights: Vec<f32> = (0..=2 * reach).map(|tap| bell(tap) / total).collect();

    let mut out = Grid::filled(grid.width, grid.height, 0.0);
    let rows = out.cells.par_chunks_mut(grid.width).enumerate();
    rows.with_min_len(CELLS_PER_TASK / grid.width + 1)
        .for_each_init(
            || vec![0.0; grid.width + 2 * reach],
            |line, (y, row)| {
                // Blur down the columns into a line with room at both ends, and then along that
                // line.
                let source_row =
                    |tap: usize| grid.row((y + tap).saturating_sub(reach).min(grid.height - 1));
                weighted_sum(&weights, source_row, &mut line[reach..][..grid.width]);
                let first = line[reach];
                let last = line[reach + grid.width - 1];
                line[..reach].fill(first);
                line[reach + grid.width..].fill(last);
                weighted_sum(&weights, |tap| &line[tap..], row);
            },
        );
    out
}

/// A wide blur loses nothing on a coarser grid, where it costs far less.
fn blur_on_coarse_grid(grid: &Grid<f32>, sigma: f32) -> Grid<f32> {
    /// The whole blur in coarse cells.
    const COARSE_SIGMA: f32 = 3.0;
    /// What is left of it after the blur that resampling down and up adds.
    const REMAINING_SIGMA: f32 = 2.9;

    let shrink = sigma / COARSE_SIGMA;
    let coarse_size = grid
        .size()
        .map(|cells| (cells as f32 / shrink).ceil() as usize);
    let coarse = resample(grid, coarse_size, Kernel::Linear);
    resample(&blur(&coarse, REMAINING_SIGMA), grid.size(), Kernel::Smooth)
}

/// Keeps values whose weight is 1, and fades those of less weight into a smooth continuation of
/// their surroundings (the pull-push method of Gortler et al. 1996). All weights 0 give zeros.
pub(crate) fn spread(values: &Grid<f32>, weights: &Grid<f32>) -> Grid<f32> {
    let mean = |sum: f32, weight: f32| sum / weight.max(1e-30);
    // A value without weight may be NaN, so it is not multiplied.
    let weighted = values.zip(
        weights,
        |value, weight| if weight > 0.0 { value * weight } else { 0.0 },
    );
    if values.side() == 1 {
        return weighted.zip(weights, mean);
    }

    // Pull: one known cell among four is enough to make the coarser cell known.
    let coarse_weights = pool(weights, 2);
    let means = pool(&weighted, 2).zip(&coarse_weights, mean);
    let coarse = spread(
        &means,
        &coarse_weights.map(|weight| (4.0 * weight).min(1.0)),
    );

    // Push: the coarser grid makes up the weight that each cell lacks.
    let mut out = resample(&coarse, values.size(), Kernel::Linear);
    for ((out, sum), weight) in out
        .cells
        .iter_mut()
        .zip(&weighted.cells)
        .zip(&weights.cells)
    {
        *out = sum + (1.0 - weight) * *out;
    }
    out
}

/// Heights whose forms wider than `broad_cells` have gone this share of the way to those of `model`.
/// Neither is negative.
pub(crate) fn with_broad_forms(
    heights: &Grid<f32>,
    model: &Grid<f32>,
    broad_cells: f32,
    share: f32,
) -> Grid<f32> {
    /// Keeps the ratio finite out at sea.
    const LOWEST: f32 = 1e-4;

    let [wanted, found] = [model, heights].map(|heights| blur(heights, broad_cells));
    let ratio = wanted.zip(&found, |wanted, found| (wanted + LOWEST) / (found + LOWEST));
    heights.zip(&ratio, |height, ratio| height * ratio.powf(share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blur_has_the_width_asked_for() {
        let line = Grid::from_fn(129, 9, |x, _| f32::from(x == 64));
        for sigma in [2.0, 12.0] {
            let blurred = blur(&line, sigma);
            let moment = |x: usize| blurred[(x, 4)] * (x as f32 - 64.0).powi(2);
            let deviation = (0..129).map(moment).sum::<f32>().sqrt();
            assert!(
                (deviation / sigma - 1.0).abs() < 0.1,
                "{sigma}: {deviation}"
            );
        }
    }

    #[test]
    fn spread_keeps_known_cells_and_stays_between_them() {
        let values = Grid::from_fn(21, 5, |x, _| match x {
            0 => 2.0,
            20 => 5.0,
            _ => f32::NAN,
        });
        let filled = spread(&values, &values.map(|value| f32::from(value.is_finite())));

        assert_eq!(filled[(0, 2)], 2.0);
        assert_eq!(filled[(20, 2)], 5.0);
        for cell in filled.cells {
            assert!((1.999..=5.001).contains(&cell), "{cell}");
        }
    }
}
