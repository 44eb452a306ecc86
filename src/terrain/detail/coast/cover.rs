//! Rock, sand and plants along the shore.

use super::waterline::Spot;
use crate::base::field::{Fade, Substrate, mix, smoothstep};

/// Sand gives way to plants more abruptly than rock gives way to either.
const SAND_EDGE_M: f32 = 2.0;
const ROCK_EDGE_M: f32 = 4.0;

pub(super) fn land(spot: &Spot, height: f32) -> Substrate {
    /// Waves keep a strand bare even where no beach is painted, and more of it in the open swell.
    const STRAND_WIDTHS_M: [f32; 2] = [5.0, 38.0];
    const NARROWEST_PAINTED_M: f32 = 16.0;
    const BARE_ROCK_WIDTH_M: f32 = 11.0;
    /// Plants take over where storm tides do not reach.
    const WASHED_BY_HEIGHT_M: Fade = Fade {
        none: 6.5,
        full: 3.5,
    };

    let rock = spot.rocky * within(spot, BARE_ROCK_WIDTH_M, ROCK_EDGE_M);

    let [calm, open] = STRAND_WIDTHS_M;
    let width = mix(calm, open, spot.coast.exposure).max(NARROWEST_PAINTED_M * spot.coast.beach);
    // A motu is wooded nearly to the water, as its reef takes the force of the waves.
    let width = mix(width, NARROWEST_PAINTED_M, spot.coast.motu);
    let strand =
        within(spot, width, SAND_EDGE_M) * WASHED_BY_HEIGHT_M.at(height) * (1.0 - spot.rocky);
    let sand = strand.max(painted_sand(spot, height) * (1.0 - spot.coast.motu));
    Substrate::new(rock, (1.0 - rock) * (1.0 - sand))
}

/// The share of a cell that lies in a ragged strip along the shore.
fn within(spot: &Spot, width_m: f32, edge_m: f32) -> f32 {
    let inside_m = width_m * (1.0 + spot.crags) - spot.inland;
    spot.patterns.inside(inside_m, edge_m)
}

fn painted_sand(spot: &Spot, height: f32) -> f32 {
    /// The inner edge of a wide beach wanders, and plants spill over it.
    const WANDER_M: f32 = 26.0;
    const OVERHANG_M: f32 = 8.0;
    const THICKET_WAVELENGTH_M: f32 = 190.0;
    const SANDY_BY_HEIGHT_M: Fade = Fade {
        none: 11.0,
        full: 7.0,
    };

    let coast = &spot.coast;
    if coast.off_hills <= -2.0 * WANDER_M || height >= SANDY_BY_HEIGHT_M.none {
        return 0.0;
    }
    let thickets = spot.patterns.rough(spot.point, THICKET_WAVELENGTH_M, 4);
    let is_wide = smoothstep(0.0, 2.0 * WANDER_M, coast.off_hills - coast.offshore);
    let inside = coast.off_hills + is_wide * (WANDER_M * thickets - OVERHANG_M);
    spot.patterns.inside(inside, SAND_EDGE_M)
        * SANDY_BY_HEIGHT_M.at(height)
        * clear_of_scrub(spot, thickets)
        * clear_of_river(spot, thickets)
}

/// Scrub takes root in thickets on the back of a wide beach. This is the share that it leaves.
fn clear_of_scrub(spot: &Spot, thickets: f32) -> f32 {
    /// Salt keeps scrub from the water, so much is added to the noise there, and little at the
    /// back.
    const BIASES: [f32; 2] = [1.7, 0.2];
    /// Thickets gather into woods, and most of all below the hills.
    const WOOD_WAVELENGTH_M: f32 = 850.0;
    const THICKET_SHARE: f32 = 0.55;
    const BIAS_BELOW_HILLS: f32 = 0.4;
    const SMALL_THICKET_M: f32 = 60.0;
    const NEAR_BY_HILL_DISTANCE_M: Fade = Fade {
        none: 220.0,
        full: 0.0,
    };
    const BACKSHORE_BY_INLAND_M: Fade = Fade {
        none: 25.0,
        full: 150.0,
    };
    const CLEAR_BY_NOISE: Fade = Fade {
        none: -0.3,
        full: 0.22,
    };

    let clearing = mix(BIASES[0], BIASES[1], BACKSHORE_BY_INLAND_M.at(spot.inland))
        + spot.patterns.noise(spot.point, WOOD_WAVELENGTH_M)
        + THICKET_SHARE * thickets
        - BIAS_BELOW_HILLS * NEAR_BY_HILL_DISTANCE_M.at(spot.coast.off_hills);
    mix(
        1.0,
        CLEAR_BY_NOISE.at(clearing),
        spot.patterns.shown(SMALL_THICKET_M),
    )
}

/// Plants follow a river across the beach and onto its delta. This is the share that they leave.
fn clear_of_river(spot: &Spot, thickets: f32) -> f32 {
    const FRAYING: f32 = 0.9;
    const BEHIND_DELTA_BY_INLAND_M: Fade = Fade {
        none: 0.0,
        full: 120.0,
    };
    const CLEAR_BY_RIVER_SHARE: Fade = Fade {
        none: 0.6,
        full: 0.25,
    };

    let behind_delta = spot.coast.valley_floor * BEHIND_DELTA_BY_INLAND_M.at(spot.inland);
    CLEAR_BY_RIVER_SHARE.at(spot.coast.delta.max(behind_delta) * (1.0 + FRAYING * thickets))
}

/// The sea bed's own cover gives way to bare rock below cliffs, and to sand elsewhere.
pub(super) fn shallows(spot: &Spot, seabed: Substrate) -> Substrate {
    /// The strip is narrow off a beach and wide off a cliff, in shares of the furthest retreat.
    const WIDTH_SHARES: [f32; 2] = [0.3, 0.9];
    const EDGE_SHARE: f32 = 0.4;

    let coast = &spot.coast;
    let width =
        coast.retreat * mix(WIDTH_SHARES[0], WIDTH_SHARES[1], spot.cliff) * (1.0 + spot.crags);
    // All that was land counts, and a margin beyond it.
    let from_land = (-spot.inland).min(coast.offshore + WIDTH_SHARES[0] * width);
    let inshore = spot
        .patterns
        .inside(width - from_land, EDGE_SHARE * coast.retreat);
    Substrate::new(
        mix(seabed.rock(), spot.rocky, inshore),
        seabed.life() * (1.0 - inshore),
    )
}
