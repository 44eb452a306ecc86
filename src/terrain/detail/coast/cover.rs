//! Rock, sand and plants along the shore.

use super::waterline::Spot;
use crate::base::field::{Fade, Substrate, mix, smoothstep};

/// The distance over which sand gives way to plants, and rock to either.
const SAND_EDGE: f32 = 2.0;
const ROCK_EDGE: f32 = 4.0;

pub(super) fn land(spot: &Spot, height: f32) -> Substrate {
    /// The width of the sand where none is painted, in calm water and in the open swell.
    const STRAND_WIDTHS: [f32; 2] = [5.0, 38.0];
    const NARROWEST_PAINTED: f32 = 16.0;
    const BARE_ROCK_WIDTH: f32 = 11.0;
    // By height.
    const BELOW_STORM_TIDE: Fade = Fade {
        none: 6.5,
        full: 3.5,
    };

    let within = |width: f32, edge: f32| {
        spot.patterns
            .inside(width * (1.0 + spot.crags) - spot.inland, edge)
    };
    let rock = spot.rocky * within(BARE_ROCK_WIDTH, ROCK_EDGE);

    let [calm, open] = STRAND_WIDTHS;
    let width = mix(calm, open, spot.coast.exposure).max(NARROWEST_PAINTED * spot.coast.beach);
    let strand = within(width, SAND_EDGE) * BELOW_STORM_TIDE.at(height) * (1.0 - spot.rocky);
    let sand = strand.max(painted_sand(spot, height));
    Substrate::new(rock, (1.0 - rock) * (1.0 - sand))
}

fn painted_sand(spot: &Spot, height: f32) -> f32 {
    /// How far the inner edge of a wide beach wanders, and how far plants spill over it.
    const WANDER: f32 = 26.0;
    const OVERHANG: f32 = 8.0;
    const THICKETS: f32 = 190.0;
    // By height.
    const BELOW_HILLS: Fade = Fade {
        none: 11.0,
        full: 7.0,
    };

    let coast = &spot.coast;
    if coast.off_hills <= -2.0 * WANDER || height >= BELOW_HILLS.none {
        return 0.0;
    }
    let thickets = spot.patterns.rough(spot.point, THICKETS, 4);
    let is_wide = smoothstep(0.0, 2.0 * WANDER, coast.off_hills - coast.offshore);
    let inside = coast.off_hills + is_wide * (WANDER * thickets - OVERHANG);
    spot.patterns.inside(inside, SAND_EDGE)
        * BELOW_HILLS.at(height)
        * clear_of_scrub(spot, thickets)
        * clear_of_river(spot, thickets)
}

/// Scrub takes root in thickets on the back of a wide beach. This is the share that it leaves.
fn clear_of_scrub(spot: &Spot, thickets: f32) -> f32 {
    /// What is added to the noise by the water, and at the back.
    const BIASES: [f32; 2] = [1.7, 0.2];
    /// Thickets gather into woods of this wavelength, and most of all below the hills.
    const WOODS: f32 = 850.0;
    const THICKET_SHARE: f32 = 0.55;
    const BELOW_HILLS: f32 = 0.4;
    const SMALL_THICKET: f32 = 60.0;
    // By distance from the hills.
    const NEAR_HILLS: Fade = Fade {
        none: 220.0,
        full: 0.0,
    };
    // By distance inland.
    const BACKSHORE: Fade = Fade {
        none: 25.0,
        full: 150.0,
    };
    // By noise.
    const CLEAR: Fade = Fade {
        none: -0.3,
        full: 0.22,
    };

    let clearing = mix(BIASES[0], BIASES[1], BACKSHORE.at(spot.inland))
        + spot.patterns.noise(spot.point, WOODS)
        + THICKET_SHARE * thickets
        - BELOW_HILLS * NEAR_HILLS.at(spot.coast.off_hills);
    mix(1.0, CLEAR.at(clearing), spot.patterns.shown(SMALL_THICKET))
}

/// Plants follow a river across the beach and onto its delta. This is the share that they leave.
fn clear_of_river(spot: &Spot, thickets: f32) -> f32 {
    const FRAYING: f32 = 0.9;
    // By distance inland.
    const BEHIND_DELTA: Fade = Fade {
        none: 0.0,
        full: 120.0,
    };
    // By how much it is the river's ground.
    const CLEAR: Fade = Fade {
        none: 0.6,
        full: 0.25,
    };

    let behind_delta = spot.coast.valley_floor * BEHIND_DELTA.at(spot.inland);
    CLEAR.at(spot.coast.delta.max(behind_delta) * (1.0 + FRAYING * thickets))
}

/// The sea bed's own cover gives way to bare rock below cliffs, and to sand elsewhere.
pub(super) fn shallows(spot: &Spot, seabed: Substrate) -> Substrate {
    // These are shares of the furthest retreat: off a beach and off a cliff, and of the edge.
    const WIDTHS: [f32; 2] = [0.3, 0.9];
    const EDGE: f32 = 0.4;

    let coast = &spot.coast;
    let width = coast.retreat * mix(WIDTHS[0], WIDTHS[1], spot.cliff) * (1.0 + spot.crags);
    // All that was land counts, and a margin beyond it.
    let from_land = (-spot.inland).min(coast.offshore + WIDTHS[0] * width);
    let inshore = spot
        .patterns
        .inside(width - from_land, EDGE * coast.retreat);
    Substrate::new(
        mix(seabed.rock(), spot.rocky, inshore),
        seabed.life() * (1.0 - inshore),
    )
}
