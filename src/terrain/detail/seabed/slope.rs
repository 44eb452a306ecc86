//! The slope that faces the open sea: a fore reef with its spurs and grooves, or bare outcrops.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix, smoothstep};
use crate::terrain::detail::pattern::smooth_min;

/// The spacing and the height of large spurs (Storlazzi, Logan and Field 2003), and of the small
/// ones on them.
const SPURS: f32 = 85.0;
const SPUR_HEIGHT: f32 = 1.6;
const SMALL_SPURS: f32 = 19.0;
const SMALL_SPUR_HEIGHT: f32 = 1.3;

/// A terrace in front of the rim, and the drop beyond it. Both are furrowed to windward, where
/// grooves are longer (Duce et al. 2014).
pub(super) fn fore_reef(spot: &Spot, ground: Ground) -> Ground {
    /// No groove reaches further than this behind the edge.
    const REACH: f32 = 40.0;
    /// How far a groove notches the rim.
    const NOTCH: f32 = 6.0;
    /// The share of the usual warp that small spurs have.
    const STRAIGHTER: f32 = 0.4;
    /// In the lee and to windward: the share of their height that spurs have, and their last depth.
    const FURROWING: [f32; 2] = [0.25, 1.0];
    const DEEPEST_SPURS: [f32; 2] = [12.0, 42.0];
    /// They have their full height down to this share of that depth.
    const FULL_SHARE: f32 = 0.4;
    // By distance behind the edge.
    const IN_FRONT: Fade = Fade {
        none: 6.0,
        full: -16.0,
    };
    const FURROWED: Fade = Fade {
        none: 20.0,
        full: -30.0,
    };

    if spot.behind >= REACH {
        return ground;
    }
    let large = spot.ribs(SPURS);
    let straighter = spot.point.lerp(spot.warped, STRAIGHTER);
    let small = spot.patterns.ribs(straighter, spot.inward, SMALL_SPURS);
    let behind = spot.behind + NOTCH * spot.windward * (large + small - 1.0);

    let in_front = IN_FRONT.at(behind);
    let mut height = mix(
        ground.height,
        terraced(spot, ground.height, -behind),
        in_front,
    );
    let deepest = spot.by_side(DEEPEST_SPURS);
    let furrowed = spot.by_side(FURROWING)
        * smoothstep(deepest, FULL_SHARE * deepest, -height)
        * FURROWED.at(behind);
    let grooves = SPUR_HEIGHT * (1.0 - large) + SMALL_SPUR_HEIGHT * (1.0 - small);
    height -= furrowed * grooves / 2.0;
    height += in_front * buttresses(spot, height);

    let cover = cover(spot, height, furrowed * (large / 2.0 + small));
    ground.toward(cover, in_front).at_height(height)
}

/// The ground with a terrace cut into it, so far `out` from the reef's edge.
fn terraced(spot: &Spot, height: f32, out: f32) -> f32 {
    const TOP: f32 = -1.0;
    const DEPTH: f32 = 17.0;
    /// Its first rise over run, in the lee and to windward.
    const SLOPES: [f32; 2] = [0.43, 0.24];
    /// Its brink is rounded by a metre, and by one more for each so many that it is wide.
    const WIDTH_PER_ROUNDING: f32 = 15.0;
    const ROUNDEST: f32 = 6.0;

    let out = out.max(0.0);
    let terrace = TOP - DEPTH * out / (out + DEPTH / spot.by_side(SLOPES));
    smooth_min(
        height,
        terrace,
        (1.0 + out / WIDTH_PER_ROUNDING).min(ROUNDEST),
    )
}

/// What broad buttresses add to a height.
fn buttresses(spot: &Spot, height: f32) -> f32 {
    /// As a share of the depth, down to this height.
    const SHARE: Varying = Varying::about(0.0).undulation(0.16).lumps(0.05);
    const LOWEST: f32 = -40.0;
    // By height.
    const BELOW_SURF: Fade = Fade {
        none: -4.0,
        full: -20.0,
    };

    spot.at(SHARE) * height.max(LOWEST) * BELOW_SURF.at(height)
}

/// Coral on the spurs, and sand in the grooves. `spur` is positive on one.
fn cover(spot: &Spot, height: f32, spur: f32) -> Ground {
    const PATCHINESS: Varying = Varying::about(0.0).grain(0.8);
    const MOST_ALIVE: f32 = 0.85;
    // By how much of a spur it is.
    const HARD: Fade = Fade {
        none: -1.0,
        full: -0.3,
    };
    // By height.
    const SUNLIT: Fade = Fade {
        none: -60.0,
        full: -25.0,
    };

    let hard = HARD.at(spur + spot.at(PATCHINESS));
    let alive = MOST_ALIVE * SUNLIT.at(height);
    Ground {
        height,
        rock: hard * (1.0 - alive),
        life: hard * alive,
    }
}

/// Where no reef grows the slope is sand, with rock breaking through where it is swept.
pub(super) fn outcrops(spot: &Spot, ground: Ground) -> Ground {
    const HEIGHT: Varying = Varying::about(1.6).grain(1.6);
    const PATCHINESS: Varying = Varying::about(0.0).undulation(0.6).lumps(1.0);
    /// The share of them that the lee has, and the most of the ground that is rock.
    const IN_LEE: f32 = 0.4;
    const MOST_ROCK: f32 = 0.8;
    // By distance from the open sea.
    const AT_SEA: Fade = Fade {
        none: 0.0,
        full: -40.0,
    };
    // By noise.
    const OUTCROP: Fade = Fade {
        none: -0.2,
        full: 0.6,
    };
    // By height.
    const SUBMERGED: Fade = Fade {
        none: -2.0,
        full: -9.0,
    };

    let swept = AT_SEA.at(spot.around.from_sea) * mix(IN_LEE, 1.0, spot.around.swell);
    let outcrop = swept * OUTCROP.at(spot.at(PATCHINESS));
    Ground {
        height: ground.height + spot.at(HEIGHT) * outcrop * SUBMERGED.at(ground.height),
        rock: ground.rock.max(MOST_ROCK * outcrop),
        life: ground.life,
    }
}
