//! Grids and what is computed on them, with no knowledge of files or devices.

pub(crate) mod ascent;
mod chart;
pub(crate) mod curve;
pub(crate) mod distance;
pub(crate) mod exposure;
pub(crate) mod filter;
pub(crate) mod flow;
mod grid;
pub(crate) mod landmarks;
pub(crate) mod lanes;
pub(crate) mod limits;
pub(crate) mod noise;
pub(crate) mod parts;
pub(crate) mod plot;
pub(crate) mod poisson;
mod region;
pub(crate) mod resample;
pub(crate) mod streams;
mod substrate;
mod terrain;
mod view;
mod weighted_sum;

pub(crate) use chart::Chart;
pub use grid::Grid;
pub(crate) use grid::all_finite;
pub(crate) use plot::Plot;
pub(crate) use region::Mark;
pub use region::Region;
pub(crate) use substrate::Substrate;
pub(crate) use terrain::{Georeference, PeakScale, Provenance, Remake, Surroundings, Whole};
pub(crate) use view::{View, fit};

use glam::Vec2;
pub use terrain::Terrain;

/// Height of the sea floor in metres, from which subsidence scales.
pub(crate) const FLOOR: f32 = -100.0;
/// Metres, of the top of a beach.
pub(crate) const BEACH_HEIGHT: f32 = 6.0;
/// Width of the frame in metres, unless the user gives one.
pub(crate) const DEFAULT_EXTENT: f32 = 8000.0;

/// The bearing of the south-east trades.
pub(crate) const DEFAULT_SWELL: f32 = 135.0;

/// An 8-bit sRGB colour.
pub(crate) type Rgb = [u8; 3];

/// Linear interpolation: `a` at a share of 0, and `b` at 1.
pub(crate) fn mix(a: f32, b: f32, share: f32) -> f32 {
    a + (b - a) * share
}

/// Rises smoothly from 0 at `from` to 1 at `to`, which must differ and may be in either order.
pub(crate) fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The unit vector, east and south, that points toward a bearing in degrees.
pub(crate) fn toward(bearing: f32) -> Vec2 {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    Vec2::new(sine, -cosine)
}

/// A [`smoothstep`] with its two ends named, so that it can be a constant.
#[derive(Clone, Copy)]
pub(crate) struct Fade {
    /// The value at which it is 0.
    pub none: f32,
    /// The value at which it is 1.
    pub full: f32,
}

impl Fade {
    pub fn at(self, value: f32) -> f32 {
        smoothstep(self.none, self.full, value)
    }
}
