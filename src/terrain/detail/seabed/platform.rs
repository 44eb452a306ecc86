//! The top of a reef: its rim, rubble and flat, the aprons of sand behind, and rivers' channels.

use super::{
    passes::FURTHEST_SLOPE_M,
    spot::{Ground, Spot, Varying},
};
use crate::base::field::{Fade, mix};

/// A bank of sand with a lobed front.
struct Apron {
    lobe_spacing_m: f32,
    lobe_length_m: f32,
    waviness_m: Varying,
}

/// Waves wash sand over a windward reef, and it settles in the lagoon as a row of lobes.
const SAND_APRON: Apron = Apron {
    lobe_spacing_m: 330.0,
    lobe_length_m: 90.0,
    waviness_m: Varying::about(0.0).undulation(95.0),
};

/// The flat, and the slope of sand from its inner edge down into the lagoon.
pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    const BACK_SLOPE: f32 = 0.3;
    /// The flat rolls over into that slope, and leaves no crease.
    const BROW_WIDTH_M: f32 = 12.0;
    /// Sand may spill out into the lagoon, but the flat cuts down only what was painted as reef.
    const OWN_GROUND_BY_LAGOON_DISTANCE_M: Fade = Fade {
        none: -12.0,
        full: 0.0,
    };
    const INSIDE_BY_LAGOON_DISTANCE_M: Fade = Fade {
        none: -12.0,
        full: 12.0,
    };
    const BEHIND_EDGE_BY_SEA_DISTANCE_M: Fade = Fade {
        none: 0.0,
        full: 10.0,
    };
    /// Sand that has only just buried a patch reef does not hide it.
    const BURIED_BY_SAND_M: Fade = Fade {
        none: 0.0,
        full: 1.5,
    };

    let around = &spot.around;
    if around.from_sea <= 0.0 || around.from_lagoon < -FURTHEST_SLOPE_M {
        return ground;
    }
    let beyond_edge = (-around.from_lagoon - around.unbroken * spill(spot)).max(0.0);
    let flat = flat(spot);
    let height =
        flat.height - BACK_SLOPE * beyond_edge * beyond_edge / (beyond_edge + BROW_WIDTH_M);

    let on_own_ground = OWN_GROUND_BY_LAGOON_DISTANCE_M.at(around.from_lagoon);
    let share = if height > ground.height {
        around.unbroken.max(on_own_ground)
    } else {
        INSIDE_BY_LAGOON_DISTANCE_M.at(around.from_lagoon)
    };
    let cover = ground.toward(
        flat,
        BURIED_BY_SAND_M
            .at(height - ground.height)
            .max(on_own_ground),
    );
    ground.toward(
        cover.at_height(height),
        share * BEHIND_EDGE_BY_SEA_DISTANCE_M.at(around.from_sea),
    )
}

/// How far the inner edge builds out into the lagoon.
fn spill(spot: &Spot) -> f32 {
    /// Lobes are read this share of the way back to the edge, which draws them out.
    const DRAWN_OUT: f32 = 0.7;
    /// The inner edge is frayed in the lee too, where there is no apron.
    const FRAYING_M: Varying = Varying::about(31.0).undulation(68.0).lumps(16.0);
    /// Sand fills at most this share of the lagoon's radius.
    const LAGOON_SHARE: f32 = 0.6;

    let around = &spot.around;
    let on_edge = spot.point + DRAWN_OUT * around.from_lagoon * spot.inward;
    let scallops = spot.patterns.scallops(on_edge, SAND_APRON.lobe_spacing_m);
    let lobe_m = SAND_APRON.lobe_length_m * (1.0 + scallops).max(0.0).sqrt();
    let apron = spot.windward * (lobe_m + spot.at(SAND_APRON.waviness_m)).max(0.0);
    let wanted = apron + spot.at(FRAYING_M).max(0.0);

    // It eases off as it runs out of room.
    let room = spot.width.min(LAGOON_SHARE * around.lagoon_radius).max(1.0);
    wanted * room / wanted.hypot(room)
}

/// To windward: a raised rim, rubble, and then sand that the waves streak. The lee is lower, and
/// broken into patches of coral.
fn flat(spot: &Spot) -> Ground {
    const RIM_HEIGHT_M: Varying = Varying::about(-0.5).grain(0.2);
    /// The rim is half crusts of algae and half coral.
    const RIM_ROCK: f32 = 0.5;
    const RUBBLE_HEIGHT_M: Varying = Varying::about(-1.05).grain(0.2);
    const RUBBLE_ROCK: Varying = Varying::about(0.55).grain(0.3);
    const RUBBLE_LIFE: f32 = 0.1;
    /// Surf drags rubble into streaks across the flat, which change its height and its cover.
    const STREAK_WAVELENGTH_M: f32 = 27.0;
    const STREAK_HEIGHT_M: f32 = 0.09;
    const STREAKING_SHARE: f32 = 0.13;
    /// A narrower flat has the same zones, pressed together.
    const FULL_WIDTH_M: f32 = 330.0;
    const WANDER: Varying = Varying::about(1.0).undulation(0.5).grain(0.3);
    const RIM_BY_BEHIND_M: Fade = Fade {
        none: 55.0,
        full: 22.0,
    };
    const RUBBLE_BY_BEHIND_M: Fade = Fade {
        none: 135.0,
        full: 70.0,
    };

    let streaks = spot.windward * spot.ribs(STREAK_WAVELENGTH_M);
    let narrowing = (FULL_WIDTH_M / spot.width.max(1.0)).max(1.0);
    let behind = narrowing * spot.behind * (spot.at(WANDER) + STREAKING_SHARE * streaks);

    let rubble = Ground {
        height: spot.at(RUBBLE_HEIGHT_M),
        rock: spot.at(RUBBLE_ROCK) + STREAKING_SHARE * streaks,
        life: RUBBLE_LIFE,
    };
    let rim = Ground {
        height: spot.at(RIM_HEIGHT_M),
        rock: RIM_ROCK,
        life: 1.0 - RIM_ROCK,
    };
    let ground = sand_and_coral(spot, behind, streaks)
        .toward(rubble, spot.windward * RUBBLE_BY_BEHIND_M.at(behind));
    ground
        .at_height(ground.height + STREAK_HEIGHT_M * streaks)
        .toward(rim, spot.windward * RIM_BY_BEHIND_M.at(behind))
}

/// Thickets of coral near the edge thin out to lone heads on banks of sand.
fn sand_and_coral(spot: &Spot, behind: f32, streaks: f32) -> Ground {
    /// The first of each pair holds in the lee, and the second to windward, where the flat is
    /// higher.
    const SAND_HEIGHTS_M: [f32; 2] = [-3.7, -2.5];
    const CORAL_HEIGHTS_M: [f32; 2] = [-1.8, -1.2];
    const DRIFTS_M: Varying = Varying::about(0.0).undulation(1.3);
    const KNOBS_M: Varying = Varying::about(0.0).grain(0.4);
    const CORAL_ROCK: f32 = 0.1;
    const CORAL_LIFE: f32 = 0.8;
    const BANK_WAVELENGTH_M: f32 = 130.0;
    const BANK_HEIGHT_M: f32 = 0.35;
    /// Coral is scarce at the back, and thrives in the fresh sea water near the edge.
    const ABUNDANCES: [f32; 2] = [-0.6, 0.3];
    const ABUNDANCE: Varying = Varying::about(0.0).undulation(0.55);
    const PATCHINESS: Varying = Varying::about(0.0).grain(0.7);
    const ON_RIBS: f32 = 0.15;
    const HEAD_SPACING_M: f32 = 21.0;
    const CORAL_BY_BEHIND_M: Fade = Fade {
        none: 330.0,
        full: 60.0,
    };
    const THICKET_BY_ABUNDANCE: Fade = Fade {
        none: -0.2,
        full: 0.3,
    };

    let banks = spot.ribs(BANK_WAVELENGTH_M);
    let abundance =
        mix(ABUNDANCES[0], ABUNDANCES[1], CORAL_BY_BEHIND_M.at(behind)) + spot.at(ABUNDANCE);
    let thickets =
        THICKET_BY_ABUNDANCE.at(abundance + spot.at(PATCHINESS) + ON_RIBS * (streaks + banks));
    let heads = spot
        .patterns
        .mounds(spot.warped, HEAD_SPACING_M, abundance.midpoint(1.0));

    let sand =
        Ground::sand(spot.by_side(SAND_HEIGHTS_M) + BANK_HEIGHT_M * banks + spot.at(DRIFTS_M));
    let coral = Ground {
        height: spot.by_side(CORAL_HEIGHTS_M) + spot.at(KNOBS_M),
        rock: CORAL_ROCK,
        life: CORAL_LIFE,
    };
    sand.toward(coral, thickets.max(heads))
}

pub(super) fn with_channel(spot: &Spot, ground: Ground) -> Ground {
    const DEPTH_M: f32 = 15.0;
    const UNEVENNESS: Varying = Varying::about(1.0).lumps(0.5);
    /// Silt smothers the coral on a channel's banks too.
    const SILTED_BY_CHANNEL: Fade = Fade {
        none: 0.02,
        full: 0.3,
    };

    let channel = spot.around.channel * spot.at(UNEVENNESS);
    let bed = Ground::sand(ground.height.min(-DEPTH_M * channel));
    ground.toward(bed, SILTED_BY_CHANNEL.at(channel))
}
