//! Motu: the chains of low islets that storms heap up on a reef.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix, smoothstep};
use crate::terrain::detail::{levels::CLEAR_OF_SEA, pattern::smooth_min};

/// An islet's sand reaches this far out under water.
const SKIRT_M: f32 = 60.0;

pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    /// Storms heap a ridge on the ocean side, from which an islet falls to its lagoon side.
    const HEIGHTS_M: [f32; 2] = [3.4, 1.5];
    const BEACH_WIDTHS_M: [f32; 2] = [20.0, 11.0];
    const HUMMOCKS_M: Varying = Varying::about(0.0).grain(0.5);
    const RAGGED: Varying = Varying::about(1.0).grain(0.6);
    const BEACH_SLOPE: f32 = 0.1;
    const BERM_ROUNDING_M: f32 = 0.8;
    const SCRUB_EDGE_M: f32 = 3.0;

    let Some(Place { inside, across }) = Place::find(spot) else {
        return ground;
    };
    if inside < 0.0 {
        return skirt(spot, ground, inside);
    }
    let top = mix(HEIGHTS_M[0], HEIGHTS_M[1], across) + spot.at(HUMMOCKS_M);
    let beach = mix(BEACH_WIDTHS_M[0], BEACH_WIDTHS_M[1], across) * spot.at(RAGGED);
    Ground {
        height: smooth_min(BEACH_SLOPE * inside, top, BERM_ROUNDING_M).max(CLEAR_OF_SEA),
        rock: 0.0,
        life: spot.patterns.inside(inside - beach, SCRUB_EDGE_M),
    }
}

/// The shoal around an islet.
fn skirt(spot: &Spot, ground: Ground, inside: f32) -> Ground {
    const SLOPE: f32 = 0.05;
    const SANDY_BY_INSIDE_M: Fade = Fade {
        none: -36.0,
        full: -8.0,
    };

    let shoal = smoothstep(-SKIRT_M, 0.0, inside) * (1.0 - spot.around.pass);
    let raised = mix(ground.height, ground.height.max(SLOPE * inside), shoal);
    let cover = ground.toward(Ground::sand(0.0), SANDY_BY_INSIDE_M.at(inside));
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
        /// A reef flat lies in front of an islet. It is 184 m wide on average in front of large
        /// motu (doi 10.3389/feart.2023.1123339), and less on a narrow reef.
        const FLAT_WIDTH_M: f32 = 184.0;
        const FLAT_SHARE: f32 = 0.36;
        const FLAT_VARIES: Varying = Varying::about(1.0).undulation(0.35);
        /// Waves smooth the ocean side.
        const OCEAN_SIDE_M: Varying = Varying::about(0.0).grain(5.0);
        /// An islet must end before the back of the reef does.
        const WIDEST_M: f32 = 420.0;
        const BACK_SHARE: f32 = 0.95;
        /// A reef that is nearer to land than this fringes it, and has no islets.
        const LEAST_LAGOON_M: f32 = 230.0;
        const SPINE_ROUNDING_M: f32 = 30.0;
        const CORNER_ROUNDING_M: f32 = 110.0;
        /// An islet's beaches widen it by this factor.
        const WITH_BEACHES: f32 = 1.5;

        let around = &spot.around;
        if around.motu <= 0.0 || around.from_sea < 0.0 || around.from_lagoon < -SKIRT_M {
            return None;
        }
        let flat = FLAT_WIDTH_M.min(FLAT_SHARE * spot.width) * spot.at(FLAT_VARIES);
        let breadth = WIDEST_M.min(BACK_SHARE * spot.width - flat).max(1.0);
        let from_ocean_side = around.from_sea - flat + spot.at(OCEAN_SIDE_M);
        let from_end = along_chain(spot, from_ocean_side);
        let from_lagoon_side = breadth * fullness(spot, from_end / breadth) - from_ocean_side;

        let between_shores = smooth_min(from_ocean_side, from_lagoon_side, SPINE_ROUNDING_M);
        let inside = smooth_min(between_shores, from_end, CORNER_ROUNDING_M)
            .min(around.from_land - LEAST_LAGOON_M)
            .min(around.from_lagoon);
        // An islet that is thinner than a cell or two would be speckle.
        let inside = inside - SKIRT_M * (1.0 - spot.patterns.shown(WITH_BEACHES * breadth));
        (inside > -SKIRT_M).then(|| Self {
            inside,
            across: (from_ocean_side / breadth).clamp(0.0, 1.0),
        })
    }
}

/// The share of its breadth that an islet has, so many breadths from its end. It tapers there, and
/// its lagoon side has spits and bays.
fn fullness(spot: &Spot, from_end: f32) -> f32 {
    const SHARE: Varying = Varying::about(0.8).undulation(0.5).grain(0.07);
    const BAY_WAVELENGTH_M: f32 = 170.0;
    const BAY_SHARE: f32 = 0.13;
    const AT_TIP: f32 = 0.4;
    const GROWN_BY_BREADTHS: Fade = Fade {
        none: -0.3,
        full: 0.9,
    };

    let ragged = spot.at(SHARE) + BAY_SHARE * spot.patterns.scallops(spot.point, BAY_WAVELENGTH_M);
    ragged.min(1.0) * mix(AT_TIP, 1.0, GROWN_BY_BREADTHS.at(from_end))
}

/// The distance along the reef from the end of an islet, which is negative between islets.
fn along_chain(spot: &Spot, from_ocean_side: f32) -> f32 {
    /// A chain lies where a noise is positive. That noise changes by 1 over the run, which turns it
    /// into a distance.
    const CHAIN_WAVELENGTH_M: f32 = 2300.0;
    const CHAIN_RUN_M: f32 = 460.0;
    /// The first is added to that noise for no islets, and the second for the most.
    const BIASES: [f32; 2] = [-0.6, 0.8];
    /// Waves bring the rubble, so the lee has fewer islets than the windward side.
    const SIDE_SHARES: [f32; 2] = [0.3, 1.0];
    /// The noise is read this share of the way to the reef's edge, so that ends run across it.
    const DRAWN_OUT: f32 = 0.8;
    const FRAYING_M: Varying = Varying::about(0.0).lumps(14.0);
    const ANY_BY_SHARE: Fade = Fade {
        none: 0.0,
        full: 0.12,
    };
    /// Currents sweep the ends of a reef, so no islet forms there.
    const FIRM_BY_UNBROKEN: Fade = Fade {
        none: 0.15,
        full: 0.7,
    };

    let around = &spot.around;
    let on_edge = spot.point - DRAWN_OUT * around.from_sea * spot.inward;
    let share = around.motu * spot.by_side(SIDE_SHARES);
    let chain =
        spot.patterns.rough(on_edge, CHAIN_WAVELENGTH_M, 3) + mix(BIASES[0], BIASES[1], share);
    let from_channel = from_channel(spot, on_edge, chain, from_ocean_side);

    let from_end = (chain * CHAIN_RUN_M).min(from_channel) + spot.at(FRAYING_M);
    let may_form =
        ANY_BY_SHARE.at(share) * FIRM_BY_UNBROKEN.at(around.unbroken) * (1.0 - around.pass);
    mix(-2.0 * SKIRT_M, from_end, may_form)
}

/// The distance from the side of one of the shallow channels (hoa) that part a chain.
fn from_channel(spot: &Spot, on_edge: glam::Vec2, chain: f32, from_ocean_side: f32) -> f32 {
    /// Channels lie where a noise is 0. It changes by 1 over the run.
    const CHANNEL_WAVELENGTH_M: f32 = 900.0;
    const CHANNEL_RUN_M: f32 = 375.0;
    /// A channel is narrow on the ocean side, and flares toward the lagoon.
    const HALF_WIDTH_M: f32 = 10.0;
    const FLARE: f32 = 0.14;
    /// Channels silt up where a chain is thickest, but luck keeps some of them open.
    const LUCK_WAVELENGTH_M: f32 = 1530.0;
    const OPEN_BY_CHAIN: Fade = Fade {
        none: 0.65,
        full: 0.25,
    };

    let patterns = spot.patterns;
    let luck = patterns.noise(on_edge, LUCK_WAVELENGTH_M) / 2.0;
    let is_open = OPEN_BY_CHAIN.at(chain + luck) * patterns.shown(CHANNEL_WAVELENGTH_M / 4.0);
    let half_width = HALF_WIDTH_M + FLARE * from_ocean_side.max(0.0);
    patterns.noise(on_edge, CHANNEL_WAVELENGTH_M).abs() * CHANNEL_RUN_M
        - mix(-2.0 * SKIRT_M, half_width, is_open)
}
