//! The scale on which the refiner and pix2pix see heights.

use crate::base::field::lanes::{log, map_lanes};

/// The refiner and pix2pix see heights as asinh(metres / this), so that a metre on the reef counts.
pub(crate) const COMPANDING: f32 = 20.0;

/// asinh(metres / [`COMPANDING`]), in place.
pub(crate) fn compand(heights: &mut [f32]) {
    map_lanes!(heights, |metres| {
        let x = metres.abs() * (1.0 / COMPANDING);
        log(x + (x * x + 1.0).sqrt()).copysign(metres)
    });
}
