//! The lagoon: basins between sills, and patch reefs that in places join into ridges.

use super::{Ground, Spot};
use crate::field::{Fade, mix, smoothstep};

/// The height that patch reefs grow toward.
const TOP: f32 = -1.2;
// By distance from the open sea.
const SHELTERED: Fade = Fade {
    none: 120.0,
    full: 380.0,
};

pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    /// Higher ground, such as a painted patch reef, keeps its depth.
    const SHOALS: f32 = -8.0;
    // By height.
    const BED: Fade = Fade {
        none: -2.5,
        full: -9.0,
    };

    let share = SHELTERED.at(spot.around.from_sea) * BED.at(ground.height);
    if share == 0.0 {
        return ground;
    }
    let below_shoals = (ground.height - SHOALS).min(0.0);
    let bed = Ground::sand(ground.height + below_shoals * (depth_factor(spot) - 1.0));
    ground.toward(with_patch_reefs(spot, bed), share)
}

/// Wider lagoons are deeper (Purdy and Winterer 2001), and sills part them into basins.
fn depth_factor(spot: &Spot) -> f32 {
    const NARROW: f32 = 0.6;
    const WIDE: f32 = 2.4;
    // By the lagoon's radius.
    const WIDTH: Fade = Fade {
        none: 0.0,
        full: 1500.0,
    };
    const BASIN_WIDTH: f32 = 900.0;
    /// The share by which a sill is shallower than the mean.
    const SILL_HEIGHT: f32 = 0.4;

    let across = spot.patterns.noise(spot.point, 2.0 * BASIN_WIDTH) + 0.25 * spot.around.undulation;
    let basin = 2.0 * smoothstep(-0.12, 0.5, across.abs()) - 1.0;
    mix(NARROW, WIDE, WIDTH.at(spot.around.lagoon_radius)) * (1.0 + SILL_HEIGHT * basin)
}

fn with_patch_reefs(spot: &Spot, bed: Ground) -> Ground {
    /// For each size: its spacing, and the most that it rises.
    const SIZES: [(f32, f32); 3] = [(210.0, 45.0), (74.0, 9.0), (23.0, 1.8)];
    /// Patch reefs come in fields of this wavelength.
    const FIELDS: f32 = 1500.0;
    // By distance from land or reef. Large patches stand clear of both.
    const CLEAR: Fade = Fade {
        none: 25.0,
        full: 110.0,
    };
    const NEAR_SHOAL: Fade = Fade {
        none: 450.0,
        full: 50.0,
    };
    // By how much of a mound it is.
    const OVERGROWN: Fade = Fade {
        none: 0.08,
        full: 0.5,
    };

    let patterns = spot.patterns;
    let field = patterns.noise(spot.point, FIELDS);
    let clear = CLEAR.at(spot.around.from_shoal);
    let density = 0.13 + 0.6 * field + 0.25 * NEAR_SHOAL.at(spot.around.from_shoal);

    let mut ground = bed;
    let mut grow = |mound: f32, most: f32| {
        if mound > 0.0 {
            let top = (TOP + 0.8 * spot.grain).min(ground.height + most);
            ground.height = mix(ground.height, top.max(ground.height), mound);
            let cover = OVERGROWN.at(mound + 0.3 * mound * spot.grain);
            ground.life = ground.life.max(0.75 * cover);
        }
    };
    grow(clear * ridges(spot, field), SIZES[0].1);
    for (nth, (spacing, most)) in SIZES.into_iter().enumerate() {
        let lobed = spot.warped
            + 0.11 * spacing * [spot.lumps, spot.grain][nth.min(1)] * glam::Vec2::new(-0.6, 1.0);
        let mound = patterns.mounds(lobed, spacing, density);
        grow(if nth == 0 { clear * mound } else { mound }, most);
    }
    ground
}

/// A net of ridges in the thickest fields, from 0 to 1.
fn ridges(spot: &Spot, field: f32) -> f32 {
    const MESH: f32 = 270.0;
    const HALF_WIDTH: f32 = 26.0;
    // By the field of patch reefs.
    const JOINED: Fade = Fade {
        none: 0.2,
        full: 0.55,
    };

    let joined = JOINED.at(field + 0.3 * spot.around.undulation);
    let shown = spot.patterns.shown(2.5 * HALF_WIDTH);
    if joined * shown == 0.0 {
        return 0.0;
    }
    // A ridge is a row of knolls, which part where the net thins out.
    let bent = spot.warped + 90.0 * spot.around.undulation;
    let half_width = HALF_WIDTH * (1.5 * joined - 0.5 + 0.9 * spot.lumps);
    let inside = half_width - spot.patterns.net(bent, MESH);
    shown * joined.sqrt() * smoothstep(-0.4 * HALF_WIDTH, 0.7 * HALF_WIDTH, inside)
}
