//! How closely a picture is looked at.

use crate::base::field::{Grid, Rgb};

/// About how many pixels stand for the whole picture.
const SAMPLE_SIZE: usize = 3000;

/// Pixels across a soft edge. An enlarged painting has edges that are wider in pixels but the same
/// in the frame.
pub(super) fn edge_step(side: usize) -> isize {
    ((side + 128) / 256).max(1) as isize
}

/// A few thousand pixels from all over the picture.
pub(super) fn sampled(pixels: &Grid<Rgb>) -> impl ExactSizeIterator<Item = Rgb> {
    // An odd stride does not stay in one column of a picture whose width is even.
    let stride = (pixels.cells.len() / SAMPLE_SIZE) | 1;
    pixels.cells.iter().copied().step_by(stride)
}
