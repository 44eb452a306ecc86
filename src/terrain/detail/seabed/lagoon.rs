//! The lagoon: basins between sills, and patch reefs that in places join into ridges.

use super::spot::{Ground, Spot, Varying};
use crate::base::field::{Fade, mix};
use glam::Vec2;

/// Patch reefs grow up to just below the low tide.
const PATCH_TOP_M: Varying = Varying::about(-1.2).grain(0.8);
/// Only water that is well away from the open sea is calm enough to be lagoon.
const SHELTERED_BY_SEA_DISTANCE_M: Fade = Fade {
    none: 120.0,
    full: 380.0,
};

pub(super) fn shape(spot: &Spot, ground: Ground) -> Ground {
    /// Higher ground, such as a painted patch reef, keeps its depth.
    const SHOALS_M: f32 = -8.0;
    const BED_BY_HEIGHT_M: Fade = Fade {
        none: -2.5,
        full: -9.0,
    };

    let share =
        SHELTERED_BY_SEA_DISTANCE_M.at(spot.around.from_sea) * BED_BY_HEIGHT_M.at(ground.height);
    if share == 0.0 {
        return ground;
    }
    let below_shoals = (ground.height - SHOALS_M).min(0.0);
    let bed = Ground::sand(ground.height + below_shoals * (depth_factor(spot) - 1.0));
    ground.toward(with_patch_reefs(spot, bed), share)
}

/// Wider lagoons are deeper, and sills part them into basins.
fn depth_factor(spot: &Spot) -> f32 {
    const NARROW_FACTOR: f32 = 0.6;
    const WIDE_FACTOR: f32 = 2.4;
    const WIDE_BY_RADIUS_M: Fade = Fade {
        none: 0.0,
        full: 1500.0,
    };
    const BASIN_WIDTH_M: f32 = 900.0;
    /// A sill is shallower than the mean by this share.
    const SILL_SHARE: f32 = 0.4;
    const WINDING: Varying = Varying::about(0.0).undulation(0.25);
    /// The sills lie where the noise passes through zero.
    const BASIN_BY_NOISE: Fade = Fade {
        none: -0.12,
        full: 0.5,
    };

    let across = spot.patterns.noise(spot.point, 2.0 * BASIN_WIDTH_M) + spot.at(WINDING);
    let basin = 2.0 * BASIN_BY_NOISE.at(across.abs()) - 1.0;
    mix(
        NARROW_FACTOR,
        WIDE_FACTOR,
        WIDE_BY_RADIUS_M.at(spot.around.lagoon_radius),
    ) * (1.0 + SILL_SHARE * basin)
}

fn with_patch_reefs(spot: &Spot, bed: Ground) -> Ground {
    /// Patch reefs come in three sizes, and the small ones never reach the surface.
    const SPACINGS_AND_RISES_M: [(f32, f32); 3] = [(210.0, 45.0), (74.0, 9.0), (23.0, 1.8)];
    /// They are scattered thinly everywhere, and crowd in fields and near shoals.
    const FIELD_WAVELENGTH_M: f32 = 1500.0;
    const DENSITY: f32 = 0.13;
    const DENSITY_IN_FIELD: f32 = 0.6;
    const DENSITY_BY_SHOAL: f32 = 0.25;
    /// Noise bends a patch's outline by these shares of its spacing.
    const LOBE_SHARES: Vec2 = Vec2::new(-0.066, 0.11);
    /// Large patches stand clear of land and reef, or they would merge with them.
    const CLEAR_BY_SHOAL_DISTANCE_M: Fade = Fade {
        none: 25.0,
        full: 110.0,
    };
    const NEAR_BY_SHOAL_DISTANCE_M: Fade = Fade {
        none: 450.0,
        full: 50.0,
    };

    let patterns = spot.patterns;
    let field = patterns.noise(spot.point, FIELD_WAVELENGTH_M);
    let clear = CLEAR_BY_SHOAL_DISTANCE_M.at(spot.around.from_shoal);
    let density = DENSITY
        + DENSITY_IN_FIELD * field
        + DENSITY_BY_SHOAL * NEAR_BY_SHOAL_DISTANCE_M.at(spot.around.from_shoal);

    let highest_rise_m = SPACINGS_AND_RISES_M[0].1;
    let mut ground = with_mound(spot, bed, clear * ridges(spot, field), highest_rise_m);
    for (nth, (spacing, rise_m)) in SPACINGS_AND_RISES_M.into_iter().enumerate() {
        let (noise, room) = if nth == 0 {
            (spot.lumps, clear)
        } else {
            (spot.grain, 1.0)
        };
        let lobed = spot.warped + spacing * noise * LOBE_SHARES;
        let mound = room * patterns.mounds(lobed, spacing, density);
        ground = with_mound(spot, ground, mound, rise_m);
    }
    ground
}

/// The ground with a patch reef on it. `mound` runs from 0 at its foot to 1 on its top.
fn with_mound(spot: &Spot, ground: Ground, mound: f32, rise_m: f32) -> Ground {
    const PATCHINESS: Varying = Varying::about(1.0).grain(0.3);
    const MOST_ALIVE: f32 = 0.75;
    /// Coral covers a mound's top, and sand its foot.
    const OVERGROWN_BY_MOUND: Fade = Fade {
        none: 0.08,
        full: 0.5,
    };

    if mound <= 0.0 {
        return ground;
    }
    let top = spot.at(PATCH_TOP_M).min(ground.height + rise_m);
    let cover = OVERGROWN_BY_MOUND.at(mound * spot.at(PATCHINESS));
    Ground {
        height: mix(ground.height, top.max(ground.height), mound),
        life: ground.life.max(MOST_ALIVE * cover),
        ..ground
    }
}

/// A net of ridges in the thickest fields, from 0 to 1.
fn ridges(spot: &Spot, field: f32) -> f32 {
    const MESH_M: f32 = 270.0;
    /// This width takes in both slopes.
    const RIDGE_WIDTH_M: f32 = 65.0;
    /// A ridge is a row of knolls, which part where the net thins out and its half width is least.
    const HALF_WIDTHS_M: [f32; 2] = [-13.0, 26.0];
    const KNOLLS_M: Varying = Varying::about(0.0).lumps(23.0);
    const BENDS_M: Varying = Varying::about(0.0).undulation(90.0);
    const PATCHINESS: Varying = Varying::about(0.0).undulation(0.3);
    /// Patches join into ridges only where their field is thickest.
    const JOINED_BY_FIELD: Fade = Fade {
        none: 0.2,
        full: 0.55,
    };
    const RISEN_BY_INSIDE_M: Fade = Fade {
        none: -10.0,
        full: 18.0,
    };

    let joined = JOINED_BY_FIELD.at(field + spot.at(PATCHINESS));
    let shown = spot.patterns.shown(RIDGE_WIDTH_M);
    if joined * shown == 0.0 {
        return 0.0;
    }
    let half_width = mix(HALF_WIDTHS_M[0], HALF_WIDTHS_M[1], joined) + spot.at(KNOLLS_M);
    let inside = half_width - spot.patterns.net(spot.warped + spot.at(BENDS_M), MESH_M);
    shown * joined.sqrt() * RISEN_BY_INSIDE_M.at(inside)
}
