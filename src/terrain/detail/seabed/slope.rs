//! The slope that faces the open sea: a fore reef with its spurs and grooves, or bare outcrops.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix, smoothstep};
use crate::terrain::detail::pattern::smooth_min;

/// Large spurs (Storlazzi, Logan and Field 2003) carry small ones.
const SPUR_SPACING_M: f32 = 85.0;
const SPUR_HEIGHT_M: f32 = 1.6;
const SMALL_SPUR_SPACING_M: f32 = 19.0;
const SMALL_SPUR_HEIGHT_M: f32 = 1.3;

/// A terrace in front of the rim, and the drop beyond it. Both are furrowed to windward, where
/// grooves are longer (Duce et al. 2014).
pub(super) fn fore_reef(spot: &Spot, ground: Ground) -> Ground {
    /// No groove reaches further than this behind the edge.
    const REACH_M: f32 = 40.0;
    /// Each groove cuts a notch into the rim.
    const NOTCH_M: f32 = 6.0;
    /// Small spurs follow the waves closely, and so are straighter than other patterns.
    const WARP_SHARE: f32 = 0.4;
    /// Waves cut the grooves, so those in the lee are shallower and end sooner than those to
    /// windward.
    const FURROWING_SHARES: [f32; 2] = [0.25, 1.0];
    const DEEPEST_SPURS_M: [f32; 2] = [12.0, 42.0];
    /// They have their full height down to this share of that depth.
    const FULL_SHARE: f32 = 0.4;
    const IN_FRONT_BY_BEHIND_M: Fade = Fade {
        none: 6.0,
        full: -16.0,
    };
    const FURROWED_BY_BEHIND_M: Fade = Fade {
        none: 20.0,
        full: -30.0,
    };

    if spot.behind >= REACH_M {
        return ground;
    }
    let large = spot.ribs(SPUR_SPACING_M);
    let straighter = spot.point.lerp(spot.warped, WARP_SHARE);
    let small = spot
        .patterns
        .ribs(straighter, spot.inward, SMALL_SPUR_SPACING_M);
    let behind = spot.behind + NOTCH_M * spot.windward * (large + small - 1.0);

    let in_front = IN_FRONT_BY_BEHIND_M.at(behind);
    let mut height = mix(
        ground.height,
        terraced(spot, ground.height, -behind),
        in_front,
    );
    let deepest = spot.by_side(DEEPEST_SPURS_M);
    let furrowed = spot.by_side(FURROWING_SHARES)
        * smoothstep(deepest, FULL_SHARE * deepest, -height)
        * FURROWED_BY_BEHIND_M.at(behind);
    let grooves = SPUR_HEIGHT_M * (1.0 - large) + SMALL_SPUR_HEIGHT_M * (1.0 - small);
    height -= furrowed * grooves / 2.0;
    height += in_front * buttresses(spot, height);

    let cover = cover(spot, height, furrowed * (large / 2.0 + small));
    ground.toward(cover, in_front).at_height(height)
}

/// The ground with a terrace cut into it, so far `out` from the reef's edge.
fn terraced(spot: &Spot, height: f32, out: f32) -> f32 {
    const TOP_M: f32 = -1.0;
    const DEPTH_M: f32 = 17.0;
    /// It starts steeply in the lee, and gently to windward, where waves have planed it.
    const SLOPES: [f32; 2] = [0.43, 0.24];
    /// Its brink is rounded by a metre, and by one more for each so many that it is wide.
    const WIDTH_PER_ROUNDING: f32 = 15.0;
    const ROUNDEST_M: f32 = 6.0;

    let out = out.max(0.0);
    let terrace = TOP_M - DEPTH_M * out / (out + DEPTH_M / spot.by_side(SLOPES));
    smooth_min(
        height,
        terrace,
        (1.0 + out / WIDTH_PER_ROUNDING).min(ROUNDEST_M),
    )
}

/// What broad buttresses add to a height.
fn buttresses(spot: &Spot, height: f32) -> f32 {
    /// Surf planes buttresses off, so they grow with the depth, down to a limit.
    const DEPTH_SHARE: Varying = Varying::about(0.0).undulation(0.16).lumps(0.05);
    const LOWEST_M: f32 = -40.0;
    const BELOW_SURF_BY_HEIGHT_M: Fade = Fade {
        none: -4.0,
        full: -20.0,
    };

    spot.at(DEPTH_SHARE) * height.max(LOWEST_M) * BELOW_SURF_BY_HEIGHT_M.at(height)
}

/// Coral on the spurs, and sand in the grooves. `spur` is positive on one.
fn cover(spot: &Spot, height: f32, spur: f32) -> Ground {
    const PATCHINESS: Varying = Varying::about(0.0).grain(0.8);
    const MOST_ALIVE: f32 = 0.85;
    const HARD_BY_SPUR: Fade = Fade {
        none: -1.0,
        full: -0.3,
    };
    /// Coral needs light, so deep spurs are bare rock.
    const SUNLIT_BY_HEIGHT_M: Fade = Fade {
        none: -60.0,
        full: -25.0,
    };

    let hard = HARD_BY_SPUR.at(spur + spot.at(PATCHINESS));
    let alive = MOST_ALIVE * SUNLIT_BY_HEIGHT_M.at(height);
    Ground {
        height,
        rock: hard * (1.0 - alive),
        life: hard * alive,
    }
}

/// Where no reef grows the slope is sand, with rock breaking through where it is swept.
pub(super) fn outcrops(spot: &Spot, ground: Ground) -> Ground {
    const HEIGHT_M: Varying = Varying::about(1.6).grain(1.6);
    const PATCHINESS: Varying = Varying::about(0.0).undulation(0.6).lumps(1.0);
    /// Sand settles in the lee, and hides most outcrops there.
    const SHARE_IN_LEE: f32 = 0.4;
    const MOST_ROCK: f32 = 0.8;
    const AT_SEA_BY_SEA_DISTANCE_M: Fade = Fade {
        none: 0.0,
        full: -40.0,
    };
    const OUTCROP_BY_NOISE: Fade = Fade {
        none: -0.2,
        full: 0.6,
    };
    /// Outcrops flatten in the shallows, or they would stand out of the water.
    const SUBMERGED_BY_HEIGHT_M: Fade = Fade {
        none: -2.0,
        full: -9.0,
    };

    let swept = AT_SEA_BY_SEA_DISTANCE_M.at(spot.around.from_sea)
        * mix(SHARE_IN_LEE, 1.0, spot.around.swell);
    let outcrop = swept * OUTCROP_BY_NOISE.at(spot.at(PATCHINESS));
    Ground {
        height: ground.height
            + spot.at(HEIGHT_M) * outcrop * SUBMERGED_BY_HEIGHT_M.at(ground.height),
        rock: ground.rock.max(MOST_ROCK * outcrop),
        life: ground.life,
    }
}
