//! The cross-section of the shelf model, which the `natural` recipe and paintings share.
//!
//! The paper stretches one profile between the outlines, so a band that closes leaves a wall and
//! a thin reef's crest falls between the cells. Here every slope has a width of its own, measured
//! from signed distances to the outlines (in frame units, negative inside). This is the twin of
//! the same functions in `shaders/shelf.wgsl`.

use super::constants::{
    BACK_LIP, BACK_SLOPE, BEACH_HEIGHT, BEACH_RUN, CONCAVITY, CORAL_SHARPNESS, CREST, FLOOR,
    FOOTHILLS, FORE_LIP, FORE_SLOPE, LAGOON, REACH, SLOPE_SHARE,
};
use crate::base::field::lanes::{Lanes, ease, ease_out, saturate, smooth_max};
use fearless_simd::prelude::*;

/// Metres of summit for each frame unit of an island's radius.
pub(crate) const PEAK_PER_RADIUS: f32 = 1500.0;

/// A hill's share of its peak at `t²`, where t runs from 0 at the summit to 1 at the coast. The
/// top is round and the flanks are concave, as on a volcano.
#[inline(always)]
pub(crate) fn hill<S: Simd>(t_squared: Lanes<S>) -> Lanes<S> {
    (1.0 - t_squared).max(0.0) / (1.0 + CONCAVITY * t_squared)
}

/// Metres of land or sea bed before subsidence: a beach that climbs from the shore, a bed that
/// falls to the lagoon floor, and `hills` metres, which start gently at the island's outline.
#[inline(always)]
pub(crate) fn ground<S: Simd>(
    island: Lanes<S>,
    beach: Lanes<S>,
    hills: Lanes<S>,
    thinnest: f32,
) -> Lanes<S> {
    let offshore = beach * (1.0 / REACH);
    let sand = BEACH_HEIGHT * ease_out(beach * (1.0 / -BEACH_RUN));
    let bed = 0.5 * LAGOON * (ease_out(offshore) + ease(offshore));
    // This last metre keeps an islet of a single cell dry.
    let step = saturate(island * (1.0 / (-0.5 * thinnest)));
    sand + bed + hills * ease_out(island * (1.0 / -FOOTHILLS)) + step
}

/// The reef at a place, which subsidence does not change.
pub(crate) struct Rim<S: Simd> {
    /// From 0 on the lagoon floor to 1 on the flat.
    pub rise: Lanes<S>,
    /// From 0 on the flat to 1 on the sea floor.
    pub fall: Lanes<S>,
}

impl<S: Simd> Rim<S> {
    /// The flat covers at least the middle two fifths of the band and nearly all of a wide one.
    /// `presence` runs from 0 where the band is closed to 1 where it is open.
    #[inline(always)]
    pub fn new(lagoon: Lanes<S>, reef: Lanes<S>, presence: Lanes<S>) -> Self {
        let width = (lagoon - reef).max(0.0);
        let back_lip = (SLOPE_SHARE * width).min(BACK_LIP);
        let fore_lip = (SLOPE_SHARE * width).min(FORE_LIP);
        Self {
            rise: ease((lagoon + BACK_SLOPE) / (back_lip + BACK_SLOPE)) * presence,
            fall: ease((reef + fore_lip) / (fore_lip + FORE_SLOPE)),
        }
    }

    /// Metres of the coral alone.
    #[inline(always)]
    pub fn coral(&self) -> Lanes<S> {
        LAGOON + (CREST - LAGOON) * self.rise
    }

    /// The finished height over `land`, in metres.
    #[inline(always)]
    pub fn height(&self, land: Lanes<S>) -> Lanes<S> {
        let top = smooth_max(land, self.coral(), CORAL_SHARPNESS);
        top + (FLOOR - top) * self.fall
    }
}
