//! River networks that are made up from a coast and a seed.
//!
//! Rock of uneven hardness makes some ways up from the coast gentler than others, and water
//! gathers along them. A stream's slope falls as it gathers more (Flint's law), which draws in its
//! neighbours' water in turn. A few rounds of this leave a few large basins that open into the
//! bays, with small ones between them and a crest that leans away from the soft side.

use super::{
    crests::Crests,
    geology,
    landmass::{Landmass, land_share},
};
use crate::base::field::{
    Fade, Grid,
    ascent::Ascent,
    distance::signed_distance,
    filter::blur,
    mix,
    resample::{Kernel, pool, resample},
};

/// By the cells that drain through a cell.
const RIVER: Fade = Fade {
    none: 23.0,
    full: 53.0,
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
const TRIBUTARY_SHARE: f32 = 0.25;

/// The rivers that the painter drew on a landmass.
pub(super) struct Painted {
    /// How much of each cell is river, from 0 to 1.
    beds: Grid<f32>,
    /// From 0 beside them to 1 where they say nothing of the land.
    pub freedom: Grid<f32>,
}

impl Painted {
    pub fn new(beds: Grid<f32>) -> Self {
        let distance = signed_distance(&beds.map(|bed| bed > 0.5), FREE.full);
        Self {
            beds,
            freedom: distance.map(|cells| FREE.at(cells)),
        }
    }
}

/// How much of each cell is river: the painter's, and made-up ones where the painter left room.
pub(super) fn network(
    landmass: &Landmass,
    painted: Option<&Painted>,
    crests: Option<&Crests>,
    seed: u32,
) -> Grid<f32> {
    let mut hardness = geology::hardness(landmass, seed);
    if let Some(crests) = crests {
        hardness = hardness.zip(&crests.barrier(), |hardness, barrier| hardness * barrier);
    }
    if let Some(painted) = painted {
        hardness = hardness.zip(&painted.beds, |hardness, bed| {
            mix(hardness, PAINTED_HARDNESS, bed)
        });
    }

    let mut area = drained_area(landmass, &hardness);
    if let Some(crests) = crests {
        area = area.zip(&crests.distance, |area, cells| area * OFF_CREST.at(cells));
    }
    let Some(painted) = painted else {
        return area.map(|area| RIVER.at(area));
    };
    let made_up = area.zip(&painted.freedom, |area, freedom| {
        RIVER.at(area * mix(TRIBUTARY_SHARE, 1.0, freedom))
    });
    made_up.zip(&painted.beds, f32::max)
}

/// The cells that drain through each cell, once the streams have found their basins.
fn drained_area(landmass: &Landmass, hardness: &Grid<f32>) -> Grid<f32> {
    /// Cells.
    const COAST_SMOOTHING: f32 = 2.0;
    const ROUNDS: usize = 4;
    /// The share of the way to its new basins that one round goes.
    const RELAXATION: f32 = 0.6;
    /// The drained area, in cells, at which a stream starts to be gentler than a hillside.
    const STREAM_HEAD: f32 = 8.0;
    /// The power of the drained area by which its slope falls.
    const CONCAVITY: f32 = 0.4;

    // One basin captures another over very little, so the jitter of a pixel or two, as from a
    // lossy file, is smoothed out of the coast first.
    let mut coast = blur(&landmass.coast, COAST_SMOOTHING);
    clear_edge(&mut coast);
    let headlands = headlands(&coast);
    let slopes = |hardness: &Grid<f32>, gentleness: &Grid<f32>| {
        hardness.zip(gentleness, |hardness, gentleness| hardness / gentleness)
    };

    // The basins are found on cells twice as wide, where a round costs a quarter as much.
    let mut coarse_coast = pool(&coast, 2).map(|distance| distance / 2.0);
    clear_edge(&mut coarse_coast);
    let coarse_hardness = pool(&hardness.map(f32::recip), 2).map(f32::recip);
    let coarse_headlands = pool(&headlands, 2);
    let mut area = coarse_coast.map(|_| 0.0);
    let mut gentleness = coarse_coast.map(|_| 1.0);
    for _ in 0..ROUNDS {
        let slopes = slopes(&coarse_hardness, &gentleness);
        let ascent = Ascent::new(&coarse_coast, &slopes, |at| {
            coarse_headlands.cells[at] / 2.0
        });
        area = area.zip(&ascent.drained_area(), |before, coarse_cells| {
            mix(before, 4.0 * coarse_cells, RELAXATION)
        });
        gentleness = area.map(|area| {
            if area > STREAM_HEAD {
                (area / STREAM_HEAD).powf(CONCAVITY)
            } else {
                1.0
            }
        });
    }

    let gentleness = resample(&gentleness, coast.size(), Kernel::Linear);
    Ascent::new(&coast, &slopes(hardness, &gentleness), |at| {
        headlands.cells[at]
    })
    .drained_area()
}

/// Makes the outermost cells sea, as [`Ascent`] needs.
fn clear_edge(coast: &mut Grid<f32>) {
    for (x, y) in coast.places() {
        if coast.is_on_edge(x, y) {
            coast[(x, y)] = coast[(x, y)].max(0.0);
        }
    }
}

/// The height, in cells, at which water would have to leave at each part of the coast. It is least
/// where the most land lies around, so rivers make for the bays.
fn headlands(coast: &Grid<f32>) -> Grid<f32> {
    /// The cells over which a cove and a bay are sought, and the height of a cape of that size.
    const COVE: f32 = 2.5;
    const COVE_HEIGHT: f32 = 5.0;
    const BAY: f32 = 7.5;
    const BAY_HEIGHT: f32 = 14.0;

    let land = coast.map(land_share);
    blur(&land, COVE).zip(&blur(&land, BAY), |near, far| {
        COVE_HEIGHT * (1.0 - near) + BAY_HEIGHT * (1.0 - far)
    })
}
