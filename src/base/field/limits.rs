//! The ranges of the numbers that every terrain has.

use crate::base::error::{Result, within};

/// The range of a frame's width, in metres.
pub(crate) const EXTENTS: [f32; 2] = [1.0, 1e7];
/// The least and most cells along the longer side of an output.
pub(crate) const SIZES: [usize; 2] = [16, 16_385];
/// All of the Earth lies within these metres of the sea.
pub(crate) const EARTH_M: std::ops::Range<f32> = -11_500.0..9000.0;

/// The range of the metres that may be asked for of an island's highest point.
pub(crate) const PEAKS: [f32; 2] = [0.5, 30_000.0];
/// The most metres from sea level of a height that the user gives.
pub(crate) const FURTHEST_M: f64 = 1e5;

/// Checks the number of cells asked for along an output's longer side.
pub(crate) fn check_size(size: usize) -> Result<()> {
    within("size", size, SIZES[0], SIZES[1])
}

/// Checks the metres that a frame is to span.
pub(crate) fn check_extent(extent: f32) -> Result<()> {
    within("extent", extent, EXTENTS[0], EXTENTS[1])
}

/// Checks the metres asked for of an island's highest point.
pub(crate) fn check_peak(peak: f32) -> Result<()> {
    within("peak", peak, PEAKS[0], PEAKS[1])
}
