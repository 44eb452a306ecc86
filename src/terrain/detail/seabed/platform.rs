//! The top of a reef: its rim, rubble and flat, the aprons of sand behind, and rivers' channels.

use super::{
    passes::FURTHEST_SLOPE,
    spot::{Ground, Spot, Varying},
};
use crate::base::field::{Fade, mix};

/// The flat, and the slope of sand from its inner edge down into the lagoon.
pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    const BACK_SLOPE: f32 = 0.3;
    /// The distance over which the flat rolls over into that slope.
    const BROW: f32 = 12.0;
    // By distance from the lagoon.
    const ON_OWN_GROUND: Fade = Fade {
        none: -12.0,
        full: 0.0,
    };
    const WELL_INSIDE: Fade = Fade {
        none: -12.0,
        full: 12.0,
    };
    // By distance from the open sea.
    const BEHIND_EDGE: Fade = Fade {
        none: 0.0,
        full: 10.0,
    };
    // By the depth of new sand. What has only just buried a patch reef does not hide it.
    const BURIED: Fade = Fade {
        none: 0.0,
        full: 1.5,
    };

    let around = &spot.around;
    if around.from_sea <= 0.0 || around.from_lagoon < -FURTHEST_SLOPE {
        return ground;
    }
    let beyond_edge = (-around.from_lagoon - around.unbroken * spill(spot)).max(0.0);
    let flat = flat(spot);
    let height = flat.height - BACK_SLOPE * beyond_edge * beyond_edge / (beyond_edge + BROW);

    let on_own_ground = ON_OWN_GROUND.at(around.from_lagoon);
    let share = if height > ground.height {
        around.unbroken.max(on_own_ground)
    } else {
        WELL_INSIDE.at(around.from_lagoon)
    };
    let cover = ground.toward(flat, BURIED.at(height - ground.height).max(on_own_ground));
    ground.toward(
        cover.at_height(height),
        share * BEHIND_EDGE.at(around.from_sea),
    )
}

/// How far the inner edge builds out into the lagoon.
fn spill(spot: &Spot) -> f32 {
    /// Of a windward apron between its lobes, and what a lobe adds.
    const APRON_LENGTH: Varying = Varying::about(0.0).undulation(95.0);
    const LOBE_LENGTH: f32 = 90.0;
    const LOBES: f32 = 330.0;
    /// Lobes are read this share of the way back to the edge, which draws them out.
    const DRAWN_OUT: f32 = 0.7;
    /// On any side.
    const FRAYING: Varying = Varying::about(31.0).undulation(68.0).lumps(16.0);
    /// The most of the lagoon's radius that is filled.
    const LAGOON_SHARE: f32 = 0.6;

    let around = &spot.around;
    let on_edge = spot.point + DRAWN_OUT * around.from_lagoon * spot.inward;
    let lobe = (1.0 + spot.patterns.scallops(on_edge, LOBES))
        .max(0.0)
        .sqrt();
    let apron = spot.windward * (LOBE_LENGTH * lobe + spot.at(APRON_LENGTH)).max(0.0);
    let wanted = apron + spot.at(FRAYING).max(0.0);

    // It eases off as it runs out of room.
    let room = spot.width.min(LAGOON_SHARE * around.lagoon_radius).max(1.0);
    wanted * room / wanted.hypot(room)
}

/// To windward: a raised rim, rubble, and then sand that the waves streak. The lee is lower, and
/// broken into patches of coral.
fn flat(spot: &Spot) -> Ground {
    const RIM_HEIGHT: Varying = Varying::about(-0.5).grain(0.2);
    /// The rim is half crusts of algae and half coral.
    const RIM_ROCK: f32 = 0.5;
    const RUBBLE_HEIGHT: Varying = Varying::about(-1.05).grain(0.2);
    const RUBBLE_ROCK: Varying = Varying::about(0.55).grain(0.3);
    const RUBBLE_LIFE: f32 = 0.1;
    /// The wavelength of streaks, their height, and the share by which they change a cover.
    const STREAKS: f32 = 27.0;
    const STREAK_HEIGHT: f32 = 0.09;
    const STREAKING: f32 = 0.13;
    /// The width of a flat whose zones have their full widths, and how their edges wander.
    const FULL_WIDTH: f32 = 330.0;
    const WANDER: Varying = Varying::about(1.0).undulation(0.5).grain(0.3);
    // By distance behind the edge.
    const RIM: Fade = Fade {
        none: 55.0,
        full: 22.0,
    };
    const RUBBLE: Fade = Fade {
        none: 135.0,
        full: 70.0,
    };

    let streaks = spot.windward * spot.ribs(STREAKS);
    let narrowing = (FULL_WIDTH / spot.width.max(1.0)).max(1.0);
    let behind = narrowing * spot.behind * (spot.at(WANDER) + STREAKING * streaks);

    let rubble = Ground {
        height: spot.at(RUBBLE_HEIGHT),
        rock: spot.at(RUBBLE_ROCK) + STREAKING * streaks,
        life: RUBBLE_LIFE,
    };
    let rim = Ground {
        height: spot.at(RIM_HEIGHT),
        rock: RIM_ROCK,
        life: 1.0 - RIM_ROCK,
    };
    let ground =
        sand_and_coral(spot, behind, streaks).toward(rubble, spot.windward * RUBBLE.at(behind));
    ground
        .at_height(ground.height + STREAK_HEIGHT * streaks)
        .toward(rim, spot.windward * RIM.at(behind))
}

/// Thickets of coral near the edge thin out to lone heads on banks of sand.
fn sand_and_coral(spot: &Spot, behind: f32, streaks: f32) -> Ground {
    /// In the lee and to windward.
    const SAND_HEIGHTS: [f32; 2] = [-3.7, -2.5];
    const CORAL_HEIGHTS: [f32; 2] = [-1.8, -1.2];
    const DRIFTS: Varying = Varying::about(0.0).undulation(1.3);
    const KNOBS: Varying = Varying::about(0.0).grain(0.4);
    const CORAL_ROCK: f32 = 0.1;
    const CORAL_LIFE: f32 = 0.8;
    const BANKS: f32 = 130.0;
    const BANK_HEIGHT: f32 = 0.35;
    /// How much coral there is at the back and near the edge, and how that varies.
    const ABUNDANCES: [f32; 2] = [-0.6, 0.3];
    const ABUNDANCE: Varying = Varying::about(0.0).undulation(0.55);
    const PATCHINESS: Varying = Varying::about(0.0).grain(0.7);
    const ON_RIBS: f32 = 0.15;
    /// The spacing of lone heads.
    const HEADS: f32 = 21.0;
    // By distance behind the edge.
    const CORAL_ZONE: Fade = Fade {
        none: 330.0,
        full: 60.0,
    };
    // By abundance.
    const THICKET: Fade = Fade {
        none: -0.2,
        full: 0.3,
    };

    let banks = spot.ribs(BANKS);
    let abundance = mix(ABUNDANCES[0], ABUNDANCES[1], CORAL_ZONE.at(behind)) + spot.at(ABUNDANCE);
    let thickets = THICKET.at(abundance + spot.at(PATCHINESS) + ON_RIBS * (streaks + banks));
    let heads = spot
        .patterns
        .mounds(spot.warped, HEADS, abundance.midpoint(1.0));

    let sand = Ground::sand(spot.by_side(SAND_HEIGHTS) + BANK_HEIGHT * banks + spot.at(DRIFTS));
    let coral = Ground {
        height: spot.by_side(CORAL_HEIGHTS) + spot.at(KNOBS),
        rock: CORAL_ROCK,
        life: CORAL_LIFE,
    };
    sand.toward(coral, thickets.max(heads))
}

pub(super) fn with_channel(spot: &Spot, ground: Ground) -> Ground {
    const DEPTH: f32 = 15.0;
    const UNEVENNESS: Varying = Varying::about(1.0).lumps(0.5);
    // By how far into the channel it is.
    const SILTED: Fade = Fade {
        none: 0.02,
        full: 0.3,
    };

    let channel = spot.around.channel * spot.at(UNEVENNESS);
    let bed = Ground::sand(ground.height.min(-DEPTH * channel));
    ground.toward(bed, SILTED.at(channel))
}
