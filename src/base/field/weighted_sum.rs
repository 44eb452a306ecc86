//! The inner loop that blurring and resampling share.

use fearless_simd::{Level, dispatch};

/// The cells whose sums stay in registers together, and then for what is left of a row.
const BLOCK: usize = 64;
const SMALL_BLOCK: usize = 16;

/// Sets `out` to the sum of each weight times its row of `source`, in vector instructions.
pub(super) fn weighted_sum<'a>(
    weights: &[f32],
    source: impl Fn(usize) -> &'a [f32],
    out: &mut [f32],
) {
    dispatch!(Level::new(), _ => {
        let done = sum_blocks::<BLOCK>(weights, &source, out, 0);
        let done = sum_blocks::<SMALL_BLOCK>(weights, &source, out, done);

        let rest = &mut out[done..];
        if !rest.is_empty() {
            rest.fill(0.0);
            for (tap, weight) in weights.iter().enumerate() {
                for (sum, cell) in rest.iter_mut().zip(&source(tap)[done..]) {
                    *sum += weight * cell;
                }
            }
        }
    });
}

/// Sums as many whole blocks as fit from `start` on, and returns where they end.
#[inline(always)]
fn sum_blocks<'a, const CELLS: usize>(
    weights: &[f32],
    source: &impl Fn(usize) -> &'a [f32],
    out: &mut [f32],
    mut start: usize,
) -> usize {
    for block in out[start..].as_chunks_mut::<CELLS>().0 {
        let mut sums = [0.0; CELLS];
        for (tap, weight) in weights.iter().enumerate() {
            let cells = &source(tap)[start..][..CELLS];
            for lane in 0..CELLS {
                sums[lane] += weight * cells[lane];
            }
        }
        *block = sums;
        start += CELLS;
    }
    start
}
