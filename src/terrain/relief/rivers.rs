//! River networks that are made up from a coast and a seed.
//!
//! The landmass's volcano is eroded, and its streams are the rivers. A stream's slope falls as it
//! gathers water (Flint's law), which draws in its neighbours' water in turn. That leaves a few large
//! basins that open into the bays, small ones between them, and a crest that leans away from the
//! soft side.

use super::crests::Crests;
use crate::base::field::{Fade, Grid, distance::signed_distance, filter::blur, mix};
use crate::terrain::erosion::Eroded;

/// By the cells that drain through a cell. Made-up rivers start higher up than a painter's do: no
/// one of many small valleys is then so deep that it matters where it lies.
const RIVER: Fade = Fade {
    none: 7.6,
    full: 17.6,
};
/// By cells from a crest that the painter drew.
const OFF_CREST: Fade = Fade {
    none: 1.5,
    full: 5.0,
};
/// By cells from the painter's rivers.
const FREE: Fade = Fade {
    none: 8.0,
    full: 16.0,
};
/// The hardness under the painter's rivers, which makes the made-up ones their tributaries.
const PAINTED_HARDNESS: f32 = 0.1;
/// Beside the painter's rivers, a made-up one counts only this share of what it drains.
const TRIBUTARY_SHARE: f32 = 0.04;
/// Further off it counts this much, as a painter who draws rivers has drawn the large ones.
const UNDRAWN_SHARE: f32 = 0.4;

/// The rivers that the painter drew on a landmass.
pub(super) struct Painted {
    /// How much of each cell is river, from 0 to 1.
    beds: Grid<f32>,
    /// The same, but wide enough that the erosion's points cannot miss it.
    pub valleys: Grid<f32>,
    /// From 0 beside them to 1 where they say nothing of the land.
    pub freedom: Grid<f32>,
}

impl Painted {
    pub fn new(beds: Grid<f32>) -> Self {
        let distance = signed_distance(&beds.map(|bed| bed > 0.5), FREE.full);
        Self {
            valleys: blur(&beds, 0.8).map(|bed| (2.5 * bed).min(1.0)),
            beds,
            freedom: distance.map(|cells| FREE.at(cells)),
        }
    }
}

/// Rock that is harder at the painter's crests and soft under the painter's rivers, so that the
/// made-up rivers run from the one to the other.
pub(super) fn steered(
    mut hardness: Grid<f32>,
    painted: Option<&Painted>,
    crests: Option<&Crests>,
) -> Grid<f32> {
    if let Some(crests) = crests {
        hardness = hardness.zip(&crests.barrier(), |hardness, barrier| hardness * barrier);
    }
    if let Some(painted) = painted {
        hardness = hardness.zip(&painted.valleys, |hardness, valley| {
            mix(hardness, PAINTED_HARDNESS, valley)
        });
    }
    hardness
}

/// How much of each cell is river: the painter's, and made-up ones where the painter left room.
pub(super) fn network(
    eroded: &Eroded,
    painted: Option<&Painted>,
    crests: Option<&Crests>,
) -> Grid<f32> {
    /// A stream that drains fewer cells adds nothing, even where several meet.
    const LEAST_STREAM_CELLS: f32 = 4.0;

    // The blur gives a larger river a wider bed. Beside the painter's rivers it is wider still,
    // so that a stream which runs along one joins its bed and makes no second.
    let width_cells = if painted.is_some() { 1.3 } else { 0.5 };
    let mut area = blur(&eroded.streams(LEAST_STREAM_CELLS), width_cells);
    if let Some(crests) = crests {
        area = area.zip(&crests.distance, |area, cells| area * OFF_CREST.at(cells));
    }
    let Some(painted) = painted else {
        return area.map(|area| RIVER.at(area));
    };
    let made_up = area.zip(&painted.freedom, |area, freedom| {
        RIVER.at(area * mix(TRIBUTARY_SHARE, UNDRAWN_SHARE, freedom))
    });
    made_up.zip(&painted.beds, f32::max)
}
