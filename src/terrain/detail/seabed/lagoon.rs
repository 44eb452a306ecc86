//! The lagoon: basins between sills, and patch reefs that in places join into ridges.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix};
use glam::Vec2;

/// The height that patch reefs grow toward.
const TOP: Varying = Varying::about(-1.2).grain(0.8);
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

/// Wider lagoons are deeper, and sills part them into basins.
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
    const WINDING: Varying = Varying::about(0.0).undulation(0.25);
    // By the size of the noise, whose zeros are the sills.
    const BASIN: Fade = Fade {
        none: -0.12,
        full: 0.5,
    };

    let across = spot.patterns.noise(spot.point, 2.0 * BASIN_WIDTH) + spot.at(WINDING);
    let basin = 2.0 * BASIN.at(across.abs()) - 1.0;
    mix(NARROW, WIDE, WIDTH.at(spot.around.lagoon_radius)) * (1.0 + SILL_HEIGHT * basin)
}

fn with_patch_reefs(spot: &Spot, bed: Ground) -> Ground {
    /// For each size: its spacing, and the most that it rises.
    const SIZES: [(f32, f32); 3] = [(210.0, 45.0), (74.0, 9.0), (23.0, 1.8)];
    /// Patch reefs come in fields of this wavelength.
    const FIELDS: f32 = 1500.0;
    /// The share of their places that they fill: everywhere, in a field, and near a shoal.
    const DENSITY: f32 = 0.13;
    const IN_FIELD: f32 = 0.6;
    const BY_SHOAL: f32 = 0.25;
    /// How far noise bends a patch's outline, in spacings.
    const LOBES: Vec2 = Vec2::new(-0.066, 0.11);
    const PATCHINESS: Varying = Varying::about(1.0).grain(0.3);
    const MOST_ALIVE: f32 = 0.75;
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
    let density = DENSITY + IN_FIELD * field + BY_SHOAL * NEAR_SHOAL.at(spot.around.from_shoal);

    let mut ground = bed;
    let mut grow = |mound: f32, most: f32| {
        if mound > 0.0 {
            let top = spot.at(TOP).min(ground.height + most);
            ground.height = mix(ground.height, top.max(ground.height), mound);
            let cover = OVERGROWN.at(mound * spot.at(PATCHINESS));
            ground.life = ground.life.max(MOST_ALIVE * cover);
        }
    };
    grow(clear * ridges(spot, field), SIZES[0].1);
    for (nth, (spacing, most)) in SIZES.into_iter().enumerate() {
        let (noise, room) = if nth == 0 {
            (spot.lumps, clear)
        } else {
            (spot.grain, 1.0)
        };
        let lobed = spot.warped + spacing * noise * LOBES;
        grow(room * patterns.mounds(lobed, spacing, density), most);
    }
    ground
}

/// A net of ridges in the thickest fields, from 0 to 1.
fn ridges(spot: &Spot, field: f32) -> f32 {
    const MESH: f32 = 270.0;
    /// Across a ridge with its slopes.
    const WIDTH: f32 = 65.0;
    /// A ridge is a row of knolls, which part where the net thins out and its half width is least.
    const HALF_WIDTHS: [f32; 2] = [-13.0, 26.0];
    const KNOLLS: Varying = Varying::about(0.0).lumps(23.0);
    const BENDS: Varying = Varying::about(0.0).undulation(90.0);
    const PATCHINESS: Varying = Varying::about(0.0).undulation(0.3);
    // By the field of patch reefs.
    const JOINED: Fade = Fade {
        none: 0.2,
        full: 0.55,
    };
    // By distance inside a ridge.
    const RISEN: Fade = Fade {
        none: -10.0,
        full: 18.0,
    };

    let joined = JOINED.at(field + spot.at(PATCHINESS));
    let shown = spot.patterns.shown(WIDTH);
    if joined * shown == 0.0 {
        return 0.0;
    }
    let half_width = mix(HALF_WIDTHS[0], HALF_WIDTHS[1], joined) + spot.at(KNOLLS);
    let inside = half_width - spot.patterns.net(spot.warped + spot.at(BENDS), MESH);
    shown * joined.sqrt() * RISEN.at(inside)
}
