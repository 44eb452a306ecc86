//! Motu: the chains of low islets that storms heap up on a reef.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix, smoothstep};
use crate::terrain::detail::pattern::{CLEAR_OF_SEA, smooth_min};

/// An islet's sand reaches this far out under water.
const SKIRT: f32 = 60.0;

pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    /// On the ocean side, which has a storm ridge, and on the lagoon side.
    const HEIGHTS: [f32; 2] = [3.4, 1.5];
    const BEACH_WIDTHS: [f32; 2] = [20.0, 11.0];
    const HUMMOCKS: Varying = Varying::about(0.0).grain(0.5);
    const RAGGED: Varying = Varying::about(1.0).grain(0.6);
    const BEACH_SLOPE: f32 = 0.1;
    /// The height over which the beach rounds off, and the distance over which scrub thickens.
    const BERM: f32 = 0.8;
    const SCRUB_EDGE: f32 = 3.0;

    let Some(Place { inside, across }) = Place::find(spot) else {
        return ground;
    };
    if inside < 0.0 {
        return skirt(spot, ground, inside);
    }
    let top = mix(HEIGHTS[0], HEIGHTS[1], across) + spot.at(HUMMOCKS);
    let beach = mix(BEACH_WIDTHS[0], BEACH_WIDTHS[1], across) * spot.at(RAGGED);
    Ground {
        height: smooth_min(BEACH_SLOPE * inside, top, BERM).max(CLEAR_OF_SEA),
        rock: 0.0,
        life: spot.patterns.inside(inside - beach, SCRUB_EDGE),
    }
}

/// The shoal around an islet.
fn skirt(spot: &Spot, ground: Ground, inside: f32) -> Ground {
    const SLOPE: f32 = 0.05;
    // By distance inside the islet.
    const SANDY: Fade = Fade {
        none: -36.0,
        full: -8.0,
    };

    let shoal = smoothstep(-SKIRT, 0.0, inside) * (1.0 - spot.around.pass);
    let raised = mix(ground.height, ground.height.max(SLOPE * inside), shoal);
    let cover = ground.toward(Ground::sand(0.0), SANDY.at(inside));
    cover.at_height(raised.min(-CLEAR_OF_SEA))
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
    fn find(spot: &Spot) -> Option<Self> {
        /// The reef flat in front of an islet, at most and as a share of the reef. It is 184 m
        /// on average in front of large motu (doi 10.3389/feart.2023.1123339).
        const FLAT: f32 = 184.0;
        const FLAT_SHARE: f32 = 0.36;
        const FLAT_VARIES: Varying = Varying::about(1.0).undulation(0.35);
        /// Waves smooth the ocean side.
        const OCEAN_SIDE: Varying = Varying::about(0.0).grain(5.0);
        /// An islet's greatest breadth, and the share of the reef at which it must have ended.
        const WIDEST: f32 = 420.0;
        const BACK_SHARE: f32 = 0.95;
        /// A reef that is nearer to land than this fringes it, and has no islets.
        const LEAST_LAGOON: f32 = 230.0;
        /// The distances over which its spine and its corners are rounded.
        const SPINE: f32 = 30.0;
        const CORNERS: f32 = 110.0;
        /// Breadths across an islet and its beaches.
        const WITH_BEACHES: f32 = 1.5;

        let around = &spot.around;
        if around.motu <= 0.0 || around.from_sea < 0.0 || around.from_lagoon < -SKIRT {
            return None;
        }
        let flat = FLAT.min(FLAT_SHARE * spot.width) * spot.at(FLAT_VARIES);
        let breadth = WIDEST.min(BACK_SHARE * spot.width - flat).max(1.0);
        let from_ocean_side = around.from_sea - flat + spot.at(OCEAN_SIDE);
        let from_end = along_chain(spot, from_ocean_side);
        let from_lagoon_side = breadth * fullness(spot, from_end / breadth) - from_ocean_side;

        let between_shores = smooth_min(from_ocean_side, from_lagoon_side, SPINE);
        let inside = smooth_min(between_shores, from_end, CORNERS)
            .min(around.from_land - LEAST_LAGOON)
            .min(around.from_lagoon);
        // An islet that is thinner than a cell or two would be speckle.
        let inside = inside - SKIRT * (1.0 - spot.patterns.shown(WITH_BEACHES * breadth));
        (inside > -SKIRT).then(|| Self {
            inside,
            across: (from_ocean_side / breadth).clamp(0.0, 1.0),
        })
    }
}

/// The share of its breadth that an islet has, so many breadths from its end. It tapers there, and
/// its lagoon side has spits and bays.
fn fullness(spot: &Spot, from_end: f32) -> f32 {
    const SHARE: Varying = Varying::about(0.8).undulation(0.5).grain(0.07);
    const BAYS: f32 = 170.0;
    const BAY_SHARE: f32 = 0.13;
    const AT_TIP: f32 = 0.4;
    const GROWN: Fade = Fade {
        none: -0.3,
        full: 0.9,
    };

    let ragged = spot.at(SHARE) + BAY_SHARE * spot.patterns.scallops(spot.point, BAYS);
    ragged.min(1.0) * mix(AT_TIP, 1.0, GROWN.at(from_end))
}

/// The distance along the reef from the end of an islet, which is negative between islets.
fn along_chain(spot: &Spot, from_ocean_side: f32) -> f32 {
    /// The wavelength of chains of islets, and the distance over which their noise changes by 1.
    const CHAINS: f32 = 2300.0;
    const CHAIN_RUN: f32 = 460.0;
    /// What is added to that noise for no islets, and for the most.
    const BIASES: [f32; 2] = [-0.6, 0.8];
    /// The share of the islets that each side has.
    const SIDES: [f32; 2] = [0.3, 1.0];
    /// The noise is read this share of the way to the reef's edge, so that ends run across it.
    const DRAWN_OUT: f32 = 0.8;
    const FRAYING: Varying = Varying::about(0.0).lumps(14.0);
    // By the share of the rim that is to have islets.
    const ANY: Fade = Fade {
        none: 0.0,
        full: 0.12,
    };
    // By how unbroken the reef is.
    const FIRM: Fade = Fade {
        none: 0.15,
        full: 0.7,
    };

    let around = &spot.around;
    let on_edge = spot.point - DRAWN_OUT * around.from_sea * spot.inward;
    let share = around.motu * spot.by_side(SIDES);
    let chain = spot.patterns.rough(on_edge, CHAINS, 3) + mix(BIASES[0], BIASES[1], share);
    let from_channel = from_channel(spot, on_edge, chain, from_ocean_side);

    let from_end = (chain * CHAIN_RUN).min(from_channel) + spot.at(FRAYING);
    let may_form = ANY.at(share) * FIRM.at(around.unbroken) * (1.0 - around.pass);
    mix(-2.0 * SKIRT, from_end, may_form)
}

/// The distance from the side of one of the shallow channels (hoa) that part a chain.
fn from_channel(spot: &Spot, on_edge: glam::Vec2, chain: f32, from_ocean_side: f32) -> f32 {
    /// Channels lie where noise of this wavelength is 0. It changes by 1 over this distance.
    const CHANNELS: f32 = 900.0;
    const CHANNEL_RUN: f32 = 375.0;
    /// A channel's half width on the ocean side, and how it flares toward the lagoon.
    const HALF_WIDTH: f32 = 10.0;
    const FLARE: f32 = 0.14;
    /// The wavelength of the luck that keeps one open.
    const SILTING: f32 = 1530.0;
    // By the noise of the chain. Where that is thickest, its channels have silted up.
    const OPEN: Fade = Fade {
        none: 0.65,
        full: 0.25,
    };

    let patterns = spot.patterns;
    let luck = patterns.noise(on_edge, SILTING) / 2.0;
    let is_open = OPEN.at(chain + luck) * patterns.shown(CHANNELS / 4.0);
    let half_width = HALF_WIDTH + FLARE * from_ocean_side.max(0.0);
    patterns.noise(on_edge, CHANNELS).abs() * CHANNEL_RUN - mix(-2.0 * SKIRT, half_width, is_open)
}
