//! A reef from the sea inward: spurs and grooves, the rim, rubble, the flat and its sand aprons.

use super::{Ground, Spot};
use crate::{
    detail::pattern::smooth_min,
    field::{Fade, mix, smoothstep},
};

/// The spacing of large spurs (Storlazzi, Logan and Field 2003), and of the small ones on them.
const SPURS: f32 = 85.0;
const SMALL_SPURS: f32 = 19.0;

/// Where a spot lies across its reef.
pub(super) struct Section {
    pub width: f32,
    /// From 0 where there is no reef to 1.
    pub presence: f32,
    /// From 0 in the lee to 1 facing the swell.
    pub windward: f32,
    /// Distance behind the seaward edge, once that has been made ragged.
    pub behind: f32,
}

impl Section {
    pub fn through(spot: &Spot) -> Self {
        // By width.
        const PRESENT: Fade = Fade {
            none: 8.0,
            full: 50.0,
        };
        // By exposure.
        const WINDWARD: Fade = Fade {
            none: 0.25,
            full: 0.85,
        };
        /// The most that the edge moves inward, in metres and as a share of the width.
        const SETBACK: f32 = 95.0;
        const SETBACK_SHARE: f32 = 0.36;

        let around = &spot.around;
        let width = (around.from_sea + around.from_lagoon).max(0.0);
        let windward = WINDWARD.at(around.swell);
        // Surf keeps the windward edge even. The lee is bitten into.
        let raggedness =
            mix(1.1, 0.45, windward) * (around.undulation + mix(0.6, 0.25, windward) * spot.lumps);
        let setback = (0.5 + raggedness).clamp(0.05, 1.3) * SETBACK.min(SETBACK_SHARE * width);
        Self {
            width,
            presence: PRESENT.at(width),
            windward,
            behind: around.from_sea - setback,
        }
    }
}

pub(super) fn shape(spot: &Spot, section: &Section, mut ground: Ground) -> Ground {
    if section.presence == 0.0 {
        return with_outcrops(spot, ground);
    }
    let before = with_outcrops(spot, ground);
    if spot.around.from_sea > 0.0 {
        ground = with_platform(spot, section, ground);
    }
    if section.behind < 40.0 {
        ground = with_fore_reef(spot, section, ground);
    }
    with_channel(spot, before.toward(ground, section.presence))
}

/// The open slope where no reef grows is sand, with rock breaking through where it is swept.
fn with_outcrops(spot: &Spot, ground: Ground) -> Ground {
    const HEIGHT: f32 = 1.6;

    let swept = smoothstep(0.0, -40.0, spot.around.from_sea) * mix(0.4, 1.0, spot.around.swell);
    let outcrop = swept * smoothstep(-0.2, 0.6, spot.lumps + 0.6 * spot.around.undulation);
    Ground {
        height: ground.height
            + HEIGHT * (1.0 + spot.grain) * outcrop * smoothstep(-2.0, -9.0, ground.height),
        rock: ground.rock.max(0.8 * outcrop),
        life: ground.life,
    }
}

/// The top of the reef, and the slope of sand from its inner edge down into the lagoon.
fn with_platform(spot: &Spot, section: &Section, ground: Ground) -> Ground {
    /// The furthest that an apron spills out, and the spacing of its lobes.
    const APRON_LENGTH: f32 = 190.0;
    const LOBES: f32 = 330.0;
    /// The furthest that the rest of the inner edge frays.
    const FRAYING: f32 = 45.0;
    const BACK_SLOPE: f32 = 0.3;
    /// No slope reaches further than this from the bare edge.
    const FURTHEST: f32 = 380.0;

    let around = &spot.around;
    if around.from_lagoon < -FURTHEST {
        return ground;
    }
    let on_edge = spot.point + 0.7 * around.from_lagoon * spot.inward;
    let lobes = (0.35 + 0.3 * spot.patterns.scallops(on_edge, LOBES))
        .max(0.0)
        .sqrt();
    let apron = APRON_LENGTH * section.windward * (0.8 * lobes + 0.5 * around.undulation).max(0.0);
    let fraying = FRAYING * (0.7 + 0.35 * spot.lumps + 1.5 * around.undulation).max(0.0);
    let room = section.width.min(0.6 * around.lagoon_radius).max(1.0);
    let spill = (apron + fraying) * room / (apron + fraying).hypot(room);
    let beyond_edge = (-around.from_lagoon - around.unbroken * spill).max(0.0);

    let mut top = flat(spot, section);
    top.height -= BACK_SLOPE * beyond_edge * beyond_edge / (beyond_edge + 12.0);
    let built_up = if top.height > ground.height {
        let is_own_ground = smoothstep(-12.0, 0.0, around.from_lagoon);
        around.unbroken.max(is_own_ground)
    } else {
        smoothstep(-12.0, 12.0, around.from_lagoon)
    };
    // Sand that has only just buried a patch reef does not hide it.
    let covered = smoothstep(0.0, 1.5, top.height - ground.height);
    let cover = ground.toward(top, covered.max(smoothstep(-12.0, 0.0, around.from_lagoon)));
    let share = built_up * smoothstep(0.0, 10.0, around.from_sea);
    let height = top.height;
    ground.toward(Ground { height, ..cover }, share)
}

/// To windward: a raised rim, rubble, and then sand that the waves streak. The lee is lower, and
/// broken into patches of coral.
fn flat(spot: &Spot, section: &Section) -> Ground {
    const RIM_HEIGHT: f32 = -0.5;
    const RUBBLE_HEIGHT: f32 = -1.05;
    const SAND_HEIGHT: f32 = -2.5;
    const LEE_SAND_HEIGHT: f32 = -3.7;
    const CORAL_HEIGHT: f32 = -1.2;
    /// The wavelengths of streaks, and of the banks that they lie on.
    const STREAKS: f32 = 27.0;
    const BANKS: f32 = 130.0;
    /// The spacing of lone coral heads.
    const HEADS: f32 = 21.0;
    /// The width of a flat whose zones have their full widths.
    const FULL_WIDTH: f32 = 330.0;
    // By distance behind the edge.
    const RIM: Fade = Fade {
        none: 55.0,
        full: 22.0,
    };
    const RUBBLE: Fade = Fade {
        none: 135.0,
        full: 70.0,
    };
    const CORAL_ZONE: Fade = Fade {
        none: 330.0,
        full: 60.0,
    };

    let Section { windward, .. } = *section;
    let streaks = windward * spot.patterns.ribs(spot.warped, spot.inward, STREAKS);
    let scale = (FULL_WIDTH / section.width.max(1.0)).max(1.0);
    let behind = scale
        * section.behind
        * (1.0 + 0.12 * streaks + 0.3 * spot.grain + 0.5 * spot.around.undulation);

    let banks = spot.patterns.ribs(spot.warped, spot.inward, BANKS);
    let thickness = mix(-0.6, 0.3, CORAL_ZONE.at(behind)) + 0.55 * spot.around.undulation;
    let thickets = smoothstep(
        -0.2,
        0.3,
        thickness + 0.7 * spot.grain + 0.15 * (streaks + banks),
    );
    let heads = spot
        .patterns
        .mounds(spot.warped, HEADS, 0.5 + 0.55 * thickness);
    let patches = thickets.max(heads);
    let drifts = 0.1 * streaks + 0.35 * banks + 1.3 * spot.around.undulation;
    let sand = Ground::sand(mix(LEE_SAND_HEIGHT, SAND_HEIGHT, windward) + drifts);
    let coral = Ground {
        height: CORAL_HEIGHT - 0.6 * (1.0 - windward) + 0.4 * spot.grain,
        rock: 0.1,
        life: 0.8,
    };
    let rubble = Ground {
        height: RUBBLE_HEIGHT + 0.08 * streaks + 0.2 * spot.grain,
        rock: 0.55 + 0.13 * streaks + 0.3 * spot.grain,
        life: 0.1,
    };
    let rim = Ground {
        height: RIM_HEIGHT + 0.2 * spot.grain,
        rock: 0.5,
        life: 0.5,
    };
    sand.toward(coral, patches)
        .toward(rubble, windward * RUBBLE.at(behind))
        .toward(rim, windward * RIM.at(behind))
}

/// A terrace in front of the rim, and the drop beyond it. Both are furrowed to windward, where
/// grooves are longer (Duce et al. 2014).
fn with_fore_reef(spot: &Spot, section: &Section, ground: Ground) -> Ground {
    /// The rise over run of the terrace, in the lee and to windward.
    const TERRACE_SLOPES: [f32; 2] = [0.3, 0.17];
    const TERRACE_DEPTH: f32 = 17.0;
    const NOTCH: f32 = 6.0;
    const SPUR_HEIGHT: f32 = 1.6;
    const SMALL_SPUR_HEIGHT: f32 = 1.3;
    /// The share of the depth by which broad buttresses stand out.
    const BUTTRESSES: f32 = 0.16;
    /// The depth at which spurs end, in the lee and to windward.
    const DEEPEST_SPURS: [f32; 2] = [12.0, 42.0];
    // By height.
    const SUNLIT: Fade = Fade {
        none: -60.0,
        full: -25.0,
    };

    let Section { windward, .. } = *section;
    let large = spot.patterns.ribs(spot.warped, spot.inward, SPURS);
    let straighter = spot.point.lerp(spot.warped, 0.4);
    let small = spot.patterns.ribs(straighter, spot.inward, SMALL_SPURS);

    // Grooves notch the rim itself.
    let behind = section.behind + NOTCH * windward * (large + small - 1.0);
    let out = (-behind).max(0.0);
    let slope = mix(TERRACE_SLOPES[0], TERRACE_SLOPES[1], windward);
    let terrace = -1.0 - TERRACE_DEPTH * out / (out + 0.7 * TERRACE_DEPTH / slope);
    let in_front = smoothstep(6.0, -16.0, behind);
    let mut height = mix(
        ground.height,
        smooth_min(ground.height, terrace, 1.0 + (out / 15.0).min(5.0)),
        in_front,
    );

    let deepest = mix(DEEPEST_SPURS[0], DEEPEST_SPURS[1], windward);
    let furrowed = mix(0.25, 1.0, windward)
        * smoothstep(deepest, 0.4 * deepest, -height)
        * smoothstep(20.0, -30.0, behind);
    height += furrowed * 0.5 * (SPUR_HEIGHT * (large - 1.0) + SMALL_SPUR_HEIGHT * (small - 1.0));
    let spurs = furrowed * (0.5 * large + 0.8 * small);
    let lumps = BUTTRESSES * (spot.around.undulation + 0.3 * spot.lumps);
    height += in_front * lumps * height.max(-40.0) * smoothstep(-4.0, -20.0, height);

    let hard = smoothstep(-0.85, -0.25, spurs + 0.7 * spot.grain);
    let alive = 0.85 * SUNLIT.at(height);
    let slope = Ground {
        height,
        rock: hard * (1.0 - alive),
        life: hard * alive,
    };
    Ground {
        height,
        ..ground.toward(slope, in_front)
    }
}

fn with_channel(spot: &Spot, ground: Ground) -> Ground {
    const DEPTH: f32 = 15.0;

    let channel = spot.around.channel * (1.0 + 0.5 * spot.lumps);
    if channel <= 0.0 {
        return ground;
    }
    let bed = Ground::sand(ground.height.min(-DEPTH * channel));
    ground.toward(bed, smoothstep(0.02, 0.3, channel))
}
