//! A landmass with no valleys.

use super::landmass::Landmass;
use crate::base::field::{Grid, distance::signed_distance, filter::blur, mix, poisson, smoothstep};

/// Rounds the cone's tip.
const TIP: f32 = 0.02;

/// Both surfaces are 0 in the sea and have a peak of 1.
pub(crate) struct Shield {
    /// The distance from the coast.
    pub inland: Grid<f32>,
    /// Cells from the coast to the furthest place inland.
    pub radius: f32,
    /// A cone with no creases, which keeps some height on its peninsulas.
    pub heights: Grid<f32>,
}

impl Shield {
    pub fn new(landmass: &Landmass) -> Self {
        let from_coast = from_coast(&landmass.coast);
        let inland = from_coast.normalised();
        let dome = poisson::inflate(&landmass.coast, 1.0)
            .map(|dome| dome.max(0.0))
            .normalised();
        // On a disc the dome is 1 - r², so this is 1 - r.
        let cone = dome
            .map(|dome| (1.0 + TIP).sqrt() - (1.0 + TIP - dome).sqrt())
            .normalised();
        Self {
            heights: cone
                .zip(&inland, |cone, inland| mix(cone, inland, 0.5))
                .normalised(),
            inland,
            radius: from_coast.range()[1],
        }
    }
}

/// The cells from the coast, with their creases and their steps smoothed.
pub(super) fn from_coast(coast: &Grid<f32>) -> Grid<f32> {
    let cells = signed_distance(&coast.map(|distance| distance < 0.0), coast.side() as f32);
    // The coast's own distance is exact to a fraction of a cell, but only reaches a few cells in.
    let joined = blur(&cells, 1.5).zip(coast, |far, near| {
        mix(near, far, smoothstep(-1.0, -4.0, near))
    });
    let on_land = |distance: f32, coast: f32| {
        if coast < 0.0 {
            (-distance).max(1e-3)
        } else {
            0.0
        }
    };
    joined.zip(coast, on_land)
}
