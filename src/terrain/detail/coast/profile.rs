//! The heights on both sides of the new waterline.

use super::{map::BAND_M, waterline::Spot};
use crate::base::field::{BEACH_HEIGHT, Fade, mix, smoothstep};
use crate::terrain::detail::{levels::CLEAR_OF_SEA, pattern::smooth_min};

/// Changes fade out well before the band ends, so that its edge leaves no step.
const IN_BAND_BY_INLAND_M: Fade = Fade {
    none: BAND_M,
    full: 0.4 * BAND_M,
};

pub(super) fn land(spot: &Spot, bare: f32) -> f32 {
    const ON_SHORE_BY_INLAND_M: Fade = Fade {
        none: 130.0,
        full: 60.0,
    };

    let in_band = IN_BAND_BY_INLAND_M.at(-spot.coast.offshore);
    let hills = with_buried_foot(spot, bare.max(0.0));

    // Hills that have lost their foot come down to the new waterline a little more steeply.
    let sloping = hills * mix(1.0, left_by_cut(spot.moved, spot.inland), in_band);
    let foreshore = mix(berm(spot), rocks(spot), spot.rocky) * ON_SHORE_BY_INLAND_M.at(spot.inland);
    let mut height = sloping.max(foreshore);
    height += (1.0 - spot.rocky) * marks_in_sand(spot, height);

    if spot.cliff > 0.0 {
        let top = hills + in_band * uplift(spot, hills);
        height = mix(height, cliff(spot, top.max(height)), spot.cliff);
    }
    height.max(CLEAR_OF_SEA)
}

/// The face of a beach, and the level top that the highest waves have built.
fn berm(spot: &Spot) -> f32 {
    const SLOPE: f32 = 0.11;
    /// The open swell throws sand twice as high as calm water does.
    const HEIGHTS_M: [f32; 2] = [1.3, 2.6];
    const SHARE_ON_DELTA: f32 = 0.5;
    const ROUNDING_M: f32 = 0.5;

    let height = mix(HEIGHTS_M[0], HEIGHTS_M[1], spot.coast.exposure)
        * mix(1.0, SHARE_ON_DELTA, spot.coast.delta);
    smooth_min(SLOPE * spot.inland, height, ROUNDING_M)
}

/// Each height that the waves have reached is marked by a berm, whose edge runs in cusps along the
/// beach. Above them the wind heaps the sand into hummocks.
fn marks_in_sand(spot: &Spot, height: f32) -> f32 {
    const BERM_SPACING_M: f32 = 1.1;
    const BERM_WIDTH_M: f32 = 8.0;
    const CUSP_SPACING_M: f32 = 17.0;
    const HUMMOCK_SPACING_M: f32 = 9.0;
    const HUMMOCK_HEIGHT_M: f32 = 0.07;
    const WASHED_BY_HEIGHT_M: Fade = Fade {
        none: 4.2,
        full: 2.5,
    };

    let patterns = spot.patterns;
    if patterns.shown(BERM_WIDTH_M) <= 0.0 || height > 2.0 * BEACH_HEIGHT {
        return 0.0;
    }
    let washed = WASHED_BY_HEIGHT_M.at(height);
    let berms = (height + 0.13 * patterns.scallops(spot.point, CUSP_SPACING_M)) / BERM_SPACING_M;
    let within = berms - berms.floor();
    let step = 0.6 * BERM_SPACING_M * (smoothstep(0.2, 0.7, within) - within);
    let hummocks = HUMMOCK_HEIGHT_M * patterns.rough(spot.point, HUMMOCK_SPACING_M, 3);
    let is_sand =
        smoothstep(0.1, 0.7, height) * smoothstep(2.0 * BEACH_HEIGHT, BEACH_HEIGHT, height);
    is_sand * patterns.shown(BERM_WIDTH_M) * mix(hummocks, step, washed)
}

fn rocks(spot: &Spot) -> f32 {
    const SLOPE: f32 = 0.5;
    const HEIGHT_M: f32 = 3.0;
    const LOWEST_M: f32 = 0.6;

    (SLOPE * spot.inland).min((HEIGHT_M * (1.0 + spot.crags)).max(LOWEST_M))
}

/// Buttresses stand in the water. Between them gullies cut back into the face, and what has fallen
/// from those lies at their foot as talus.
fn cliff(spot: &Spot, top: f32) -> f32 {
    /// Crags steepen the face, and ease it between them.
    const SLOPE: f32 = 3.4;
    const SLOPE_BY_CRAGS: f32 = 0.6;
    const GENTLEST_SLOPE: f32 = 1.0;
    const BROW_ROUNDING_M: f32 = 4.0;
    const TALUS_SLOPE: f32 = 0.62;
    /// The face stands back by a share of its height, and by more in a gully of each of these sizes.
    const SET_BACK_SHARE: f32 = 0.16;
    const GULLY_SPACINGS_M_AND_SHARES: [(f32, f32); 3] = [(52.0, 0.2), (19.0, 0.05), (7.0, 0.012)];
    const HIGHEST_COUNTED_M: f32 = 60.0;

    let mut share = SET_BACK_SHARE;
    for (spacing, depth) in GULLY_SPACINGS_M_AND_SHARES {
        share -= depth * spot.patterns.scallops(spot.point, spacing).min(1.2);
    }
    let set_back = share.max(0.0) * top.min(HIGHEST_COUNTED_M);

    let slope = (SLOPE + SLOPE_BY_CRAGS * spot.crags).max(GENTLEST_SLOPE);
    let face = (slope * (spot.inland - set_back)).max(TALUS_SLOPE * spot.inland);
    smooth_min(top, face, BROW_ROUNDING_M.min(top))
}

/// A cliff is as high as if the sea had cut much further into the hills than the painting lets it.
/// Higher ground is raised less, so that all of it still drains.
fn uplift(spot: &Spot, height: f32) -> f32 {
    /// The hills are imagined to have lost this many times the furthest retreat.
    const LOST_RETREATS: f32 = 1.7;
    /// Waves converge on a headland, which loses this share more, and a bay as much less.
    const ON_HEADLAND: f32 = 0.3;
    /// Ground at this many times the uplift is not raised at all.
    const UNMOVED: f32 = 2.6;

    let coast = &spot.coast;
    let headland = coast.ridge - spot.bays.min(2.0);
    let lost = LOST_RETREATS * coast.retreat * (1.0 + ON_HEADLAND * headland);
    let most = (lost * coast.steepness).max(CLEAR_OF_SEA);
    most * (1.0 - height / (UNMOVED * most)).max(0.0).powi(2)
}

/// Soil creeps down from the hills and buries their foot, so no crease parts them from the beach.
/// It reaches furthest up between their spurs.
fn with_buried_foot(spot: &Spot, height: f32) -> f32 {
    /// The foot is eased over about this height, and over so much more between two spurs.
    const EASED_M: f32 = 13.0;
    const BETWEEN_SPURS_M: f32 = 7.0;
    const SPUR_SPACING_M: f32 = 115.0;
    const NEAR_FOOT_BY_HILL_DISTANCE_M: Fade = Fade {
        none: 260.0,
        full: 120.0,
    };

    const BEACH_BY_WIDTH_M: Fade = Fade {
        none: 4.0,
        full: 20.0,
    };

    let coast = &spot.coast;
    let above = height - coast.beach_top;
    let has_beach = BEACH_BY_WIDTH_M.at(coast.off_hills - coast.offshore);
    let weight = has_beach * NEAR_FOOT_BY_HILL_DISTANCE_M.at(-coast.off_hills);
    if above <= 0.0 || weight <= 0.0 {
        return height;
    }
    let eased = EASED_M + BETWEEN_SPURS_M * spot.patterns.scallops(spot.point, SPUR_SPACING_M);
    height - weight * above * (-above / eased).exp()
}

/// The share of a slope's height that is left so far `behind` its foot, once that is cut back.
fn left_by_cut(cut: f32, behind: f32) -> f32 {
    if cut <= 0.0 {
        return 1.0;
    }
    1.0 - (cut / (cut + behind.max(0.0))).powf(1.4)
}

/// A sandy shoreface, or the platform that waves cut at the foot of rocks.
pub(super) fn shallows(spot: &Spot, bare: f32) -> f32 {
    const SAND_DEPTH_M: f32 = 2.6;
    const SAND_SLOPE: f32 = 0.08;
    const PLATFORM_DEPTH_M: f32 = 1.5;
    const PLATFORM_SLOPE: f32 = 0.4;
    /// Even the highest rocks of a platform stay under water.
    const LEAST_DEPTH_M: f32 = 0.2;

    let coast = &spot.coast;
    let out = -spot.inland;
    let platform_depth = (PLATFORM_DEPTH_M * (1.0 - spot.crags)).max(LEAST_DEPTH_M);
    let depth = mix(SAND_DEPTH_M, platform_depth, spot.rocky);
    let slope = mix(SAND_SLOPE, PLATFORM_SLOPE, spot.rocky);
    let bed = -depth * out / (out + depth / slope);

    // The new bed meets the old one, which may be lower or higher, a little way out.
    let share = if bare < bed {
        smoothstep(coast.advance.max(CLEAR_OF_SEA), 0.0, out)
    } else {
        smoothstep(coast.retreat.max(CLEAR_OF_SEA), 0.0, coast.offshore)
    };
    mix(bare, bed, share).min(-CLEAR_OF_SEA)
}
