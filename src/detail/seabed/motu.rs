//! Motu: the chains of low islets that storms heap up on a reef.

use super::{Ground, Spot, reef::Section};
use crate::{
    detail::pattern::smooth_min,
    field::{Fade, mix, smoothstep},
};

/// The rise over run of an islet's beach.
const BEACH_SLOPE: f32 = 0.1;
/// The height of the storm ridge on the ocean side, and of the ground on the lagoon side.
const RIDGE_HEIGHT: f32 = 3.4;
const BACK_HEIGHT: f32 = 1.5;
/// An islet's sand reaches this far out under water.
const SKIRT: f32 = 60.0;

pub(super) fn shape(spot: &Spot, section: &Section, ground: Ground) -> Ground {
    /// The width of the beach on the ocean side, and on the lagoon side.
    const BEACH_WIDTHS: [f32; 2] = [20.0, 11.0];

    let Some(Place { inside, across }) = Place::of(spot, section) else {
        return ground;
    };
    let top = mix(RIDGE_HEIGHT, BACK_HEIGHT, across) + 0.5 * spot.grain;
    let height = smooth_min(BEACH_SLOPE * inside, top, 0.8);
    if inside < 0.0 {
        let shoal = smoothstep(-SKIRT, 0.0, inside) * (1.0 - spot.around.pass);
        let raised = mix(ground.height, ground.height.max(0.5 * height), shoal);
        let cover = ground.toward(Ground::sand(0.0), smoothstep(-0.6 * SKIRT, -8.0, inside));
        return Ground {
            height: raised.min(-1e-3),
            ..cover
        };
    }

    let beach = mix(BEACH_WIDTHS[0], BEACH_WIDTHS[1], across) * (1.0 + 0.6 * spot.grain);
    Ground {
        height: height.max(1e-3),
        rock: 0.0,
        life: spot.patterns.inside(inside - beach, 3.0),
    }
}

/// Where a spot lies on its islet.
struct Place {
    /// The distance from its shore, which is negative in the water.
    inside: f32,
    /// From 0 on the ocean side to 1 on the lagoon side.
    across: f32,
}

impl Place {
    /// `None` far from any islet.
    fn of(spot: &Spot, section: &Section) -> Option<Self> {
        /// The reef flat in front of an islet, at most and as a share of the reef. It is 184 m
        /// on average in front of large motu (doi 10.3389/feart.2023.1123339).
        const FLAT: f32 = 184.0;
        const FLAT_SHARE: f32 = 0.36;
        const WIDEST: f32 = 420.0;
        /// The share of its breadth that an islet narrows to at its ends.
        const TIP_SHARE: f32 = 0.4;
        /// The wavelength of bays on the lagoon side.
        const BAYS: f32 = 170.0;
        /// A reef that is nearer to land than this fringes it, and has no islets.
        const LEAST_LAGOON: f32 = 230.0;
        /// The distance over which an islet's corners are rounded.
        const ROUNDING: f32 = 110.0;

        let around = &spot.around;
        if around.motu <= 0.0 || around.from_sea < 0.0 || around.from_lagoon < -SKIRT {
            return None;
        }
        let flat = FLAT.min(FLAT_SHARE * section.width) * (1.0 + 0.35 * around.undulation);
        let from_ocean_side = around.from_sea - flat + 5.0 * spot.grain;
        // Waves smooth the ocean side. The lagoon side has spits and bays.
        let breadth = WIDEST.min(0.95 * section.width - flat);
        let ragged = 0.8
            + 0.5 * around.undulation
            + 0.13 * spot.patterns.scallops(spot.point, BAYS)
            + 0.07 * spot.grain;
        let from_end = along_chain(spot, section, from_ocean_side);
        let taper = mix(
            TIP_SHARE,
            1.0,
            smoothstep(-0.3 * breadth, 0.9 * breadth + 1.0, from_end),
        );
        let from_lagoon_side = breadth * taper * ragged.min(1.0) - from_ocean_side;

        let between_shores = smooth_min(from_ocean_side, from_lagoon_side, 30.0);
        let inside = smooth_min(between_shores, from_end, ROUNDING)
            .min(around.from_land - LEAST_LAGOON)
            .min(around.from_lagoon);
        // An islet that is thinner than a cell or two would be speckle.
        let inside = inside - SKIRT * (1.0 - spot.patterns.shown(1.5 * breadth));
        (inside > -SKIRT).then(|| Self {
            inside,
            across: (from_ocean_side / breadth.max(1.0)).clamp(0.0, 1.0),
        })
    }
}

/// The distance along the reef from the end of an islet, which is negative between islets.
fn along_chain(spot: &Spot, section: &Section, from_ocean_side: f32) -> f32 {
    /// The wavelengths of chains of islets, and of the shallow channels (hoa) that part them.
    const CHAINS: f32 = 2300.0;
    const CHANNELS: f32 = 900.0;
    /// A channel's half width on the ocean side, and how it flares toward the lagoon.
    const CHANNEL_WIDTH: f32 = 10.0;
    const FLARE: f32 = 0.14;
    /// The share of the windward rim's islets that the lee has.
    const IN_LEE: f32 = 0.3;
    // By the noise of the chain.
    const SILTED: Fade = Fade {
        none: 0.25,
        full: 0.65,
    };
    // By the share of the rim that is to have islets.
    const ANY: Fade = Fade {
        none: 0.0,
        full: 0.12,
    };

    // The noise is read on the reef's edge, so that channels run straight across the reef.
    let around = &spot.around;
    let on_edge = spot.point - 0.8 * around.from_sea * spot.inward;
    let share = around.motu * mix(IN_LEE, 1.0, section.windward);
    let chain = spot.patterns.rough(on_edge, CHAINS, 3) + mix(-0.6, 0.8, share);
    // Noise changes by about 1 over a third of its wavelength.
    let from_channel = spot.patterns.noise(on_edge, CHANNELS).abs() * CHANNELS / 2.4;
    let half_width = CHANNEL_WIDTH + FLARE * from_ocean_side.max(0.0);
    // Where a chain is thickest, its channels have silted up.
    let silted = SILTED.at(chain + 0.5 * spot.patterns.noise(on_edge, 1.7 * CHANNELS));
    let is_open = (1.0 - silted) * spot.patterns.shown(CHANNELS / 4.0);
    let from_channel = from_channel - mix(-2.0 * SKIRT, half_width, is_open);

    let from_end = (chain * CHAINS / 5.0).min(from_channel) + 14.0 * spot.lumps;
    let may_form = ANY.at(share) * smoothstep(0.15, 0.7, around.unbroken) * (1.0 - around.pass);
    mix(-2.0 * SKIRT, from_end, may_form)
}
