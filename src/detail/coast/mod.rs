//! The shore: cliffs, stacks and coves where the swell reaches it, and rocky points, deltas and
//! beaches where it does not. Lengths are metres.

mod map;

use super::{
    pattern::{Patterns, smooth_min},
    rework,
    setting::Setting,
};
use crate::{
    field::{
        Fade, Substrate, Terrain, mix,
        resample::{Kernel, Rows},
        smoothstep,
    },
    meter::Meter,
};
use glam::Vec2;
use map::{BAND, Coast};

/// The wavelengths of bays, of the coves in them, of the cusps in those, and of the largest crags.
const BAYS: f32 = 430.0;
const COVES: f32 = 150.0;
const CUSPS: f32 = 48.0;
const CRAGS: f32 = 75.0;
/// The rise over run of a cliff's face, and of a beach's.
const CLIFF_SLOPE: f32 = 3.4;
const BEACH_SLOPE: f32 = 0.11;
/// The height of a beach's berm in calm water and in the open swell.
const BERM_HEIGHTS: [f32; 2] = [1.3, 2.6];

pub(super) fn apply(
    terrain: &mut Terrain,
    setting: &Setting,
    strength: f32,
    seed: u32,
    meter: Meter,
) {
    if setting.fine_heights.range()[1] <= 0.0 {
        return meter.finish();
    }
    let grids = Coast::of(setting);
    let enlarged = grids.map(|grid| Rows::new(grid, terrain.heights.size(), Kernel::Smooth));
    let cell = Vec2::from(terrain.cell);
    let sculptor = Sculptor {
        patterns: Patterns {
            cell: cell.max_element(),
            seed,
        },
        traced_cell: setting.fine.cell,
        strength,
    };

    rework(terrain, meter, |y, heights, substrate| {
        let offshore = enlarged.offshore.row(y);
        if offshore.iter().all(|&metres| metres > BAND / 2.0) {
            return;
        }
        let rows = enlarged.map(|rows| rows.row(y));
        for x in 0..heights.len() {
            let is_near = (-BAND..BAND / 2.0).contains(&offshore[x]);
            if is_near || (offshore[x] < 0.0 && rows.off_hills[x] > -BAND / 4.0) {
                let point = (Vec2::new(x as f32, y as f32) + 0.5) * cell;
                let coast = rows.map(|row| row[x]);
                sculptor.shape(point, coast, &mut heights[x], &mut substrate[x]);
            }
        }
    });
}

struct Sculptor {
    patterns: Patterns,
    /// The width of the cells on which the bare waterline was traced.
    traced_cell: f32,
    strength: f32,
}

/// One cell near the shore.
struct Spot {
    point: Vec2,
    coast: Coast<f32>,
    /// From 0 to 1: how much this stretch is cliff, and how much it is rock of any height.
    cliff: f32,
    rocky: f32,
    /// From -1 on a headland to about 2 at the back of a bay.
    bays: f32,
    /// Fine noise within about ±1.
    crags: f32,
    /// How far the waterline has moved inland, and the distance inland from where it now is.
    moved: f32,
    inland: f32,
}

impl Sculptor {
    fn shape(&self, point: Vec2, coast: Coast<f32>, height: &mut f32, substrate: &mut Substrate) {
        // An islet or a creek that was too small to be traced is left as it is.
        let is_dry = *height > 0.0;
        if is_dry == (coast.offshore > 0.0) && coast.offshore.abs() > self.traced_cell {
            return;
        }
        if coast.offshore > 2.0 * coast.advance.max(coast.retreat) + self.traced_cell {
            return;
        }

        let spot = self.spot(point, coast);
        let shaped = if spot.inland > 0.0 {
            self.land(&spot, *height)
        } else {
            self.shallows(&spot, *height)
        };
        // Where the waterline is not moved, neither is it traced anew.
        let is_crossing = (shaped > 0.0) != is_dry;
        if !is_crossing || spot.moved.abs() > 0.1 * self.traced_cell {
            *height = mix(*height, shaped, self.share_kept(is_crossing));
        }
        *substrate = if *height > 0.0 {
            self.cover_of_land(&spot, *height)
        } else {
            self.cover_of_shallows(&spot, *substrate)
        };
    }

    /// A weak detail moves the waterline less, and not by blending a wet height with a dry one.
    fn share_kept(&self, is_crossing: bool) -> f32 {
        if is_crossing { 1.0 } else { self.strength }
    }

    fn spot(&self, point: Vec2, coast: Coast<f32>) -> Spot {
        // By exposure.
        const POUNDED: Fade = Fade {
            none: 0.22,
            full: 0.65,
        };
        // By the hills' rise over run.
        const HILLY: Fade = Fade {
            none: 0.04,
            full: 0.14,
        };
        // By how much of a ridge it is.
        const OUT_OF_VALLEY: Fade = Fade {
            none: -0.95,
            full: -0.45,
        };
        const HEADLAND: Fade = Fade {
            none: 0.0,
            full: 0.7,
        };
        // By the share of the shore that is painted as beach.
        const NOT_BEACH: Fade = Fade {
            none: 0.65,
            full: 0.2,
        };
        /// Beyond this distance inland, the exact waterline no longer matters.
        const EXACT: f32 = 260.0;

        let patterns = self.patterns;
        let is_exact = -coast.offshore < EXACT;
        let bays = patterns.scallops(point, BAYS);
        let coves = patterns.scallops(point, COVES);
        let cusps = patterns.scallops(point, CUSPS);
        let crags = patterns.rough(point, CRAGS, if is_exact { 4 } else { 1 });

        // A cliff is left out where the grid cannot show the ground that it cuts away.
        let stony = NOT_BEACH.at(coast.beach) * HILLY.at(coast.steepness);
        let cliff = stony
            * POUNDED.at(coast.exposure)
            * OUT_OF_VALLEY.at(coast.ridge - 0.3 * bays + 0.15 * crags)
            * OUT_OF_VALLEY.at(0.3 - 1.5 * coast.valley_floor - 0.3 * bays)
            * smoothstep(0.5, 1.5, coast.retreat / patterns.cell);
        let point_of_rock = stony * HEADLAND.at(coast.ridge - 0.35 * coves) * (1.0 - coast.delta);
        let rocky = cliff.max(point_of_rock);

        // These are shares of the furthest that the waterline may move, and are negative seaward.
        let wander = 0.4 * bays + 0.25 * coves + 0.055 * cusps + mix(0.04, 0.42, rocky) * crags;
        let thinning = 0.2 * coast.beach * coast.ridge;
        let pocket = 0.6 * stony * POUNDED.at(coast.exposure) * (1.0 - cliff);
        let unbounded = mix(
            wander + thinning + pocket - 0.2 * point_of_rock,
            0.3 * coves + 0.2 * crags - 1.1,
            coast.delta,
        );
        let bounded = unbounded / (1.0 + unbounded.powi(4)).sqrt().sqrt();
        // A cliff only ever retreats.
        let share = mix(bounded, 0.56 + 0.44 * bounded, cliff);

        let furthest = if share > 0.0 {
            coast.retreat
        } else {
            coast.advance
        };
        // A move of a cell or less would only be speckle.
        let shown = smoothstep(1.5, 3.5, coast.retreat.max(coast.advance) / patterns.cell);
        let moved = self.strength * shown * share * furthest;
        let mut spot = Spot {
            point,
            inland: -coast.offshore - moved,
            coast,
            cliff: cliff * shown,
            rocky,
            bays,
            crags,
            moved,
        };
        if spot.inland < 0.0 && spot.cliff > 0.0 {
            spot.inland = spot.inland.max(self.inside_stack(&spot));
        }
        spot
    }

    /// Stacks are what a retreating cliff leaves standing. This is the distance inside one.
    fn inside_stack(&self, spot: &Spot) -> f32 {
        const SPACING: f32 = 80.0;
        const DENSITY: f32 = 0.45;
        const RADIUS: f32 = 14.0;
        /// The share of a mound's height at which a stack meets the water.
        const WATERLINE: f32 = 0.3;

        let frayed = spot.point + 9.0 * spot.crags;
        let mound = self.patterns.mounds(frayed, SPACING, DENSITY * spot.cliff);
        // It may stand a little outside the bare coast, as far as a beach may build out.
        let within_bounds = 0.8 * self.strength * spot.coast.advance - spot.coast.offshore;
        if mound < WATERLINE {
            return spot.inland
                * (1.0 - mound / WATERLINE * smoothstep(-RADIUS, 0.0, within_bounds));
        }
        (RADIUS * (mound - WATERLINE) / (1.0 - WATERLINE)).min(within_bounds)
    }

    fn land(&self, spot: &Spot, bare: f32) -> f32 {
        /// The height of the rocks on a point.
        const ROCKS: f32 = 3.0;
        // By distance inland.
        const ON_SHORE: Fade = Fade {
            none: 130.0,
            full: 60.0,
        };
        const IN_BAND: Fade = Fade {
            none: BAND,
            full: 0.4 * BAND,
        };

        let bare = self.with_ragged_foot(spot, bare.max(0.0));
        let in_band = IN_BAND.at(-spot.coast.offshore);
        let floored = mix(bare, flattened(bare), spot.coast.valley_floor * in_band);

        // Hills that have lost their foot come down to the new waterline a little more steeply.
        let sloping = floored * mix(1.0, left_by_cut(spot.moved, spot.inland), in_band);

        let [calm, open] = BERM_HEIGHTS;
        let berm_height = mix(calm, open, spot.coast.exposure) * (1.0 - 0.5 * spot.coast.delta);
        let berm = smooth_min(BEACH_SLOPE * spot.inland, berm_height, 0.5);
        let rocks = (0.5 * spot.inland).min(ROCKS * (1.0 + spot.crags).max(0.2));
        let shore = sloping.max(mix(berm, rocks, spot.rocky) * ON_SHORE.at(spot.inland));
        if spot.cliff == 0.0 {
            return shore.max(1e-3);
        }

        let top = floored + in_band * self.uplift(spot, floored);
        let face = CLIFF_SLOPE * spot.inland * (1.0 + 0.4 * spot.crags).max(0.3);
        mix(shore, smooth_min(top.max(shore), face, 6.0), spot.cliff).max(1e-3)
    }

    /// Behind a beach, the plain reaches into the hills between their spurs.
    fn with_ragged_foot(&self, spot: &Spot, height: f32) -> f32 {
        /// Metres. The top of a beach is just below this.
        const PLAIN: f32 = 6.5;
        const SPURS: f32 = 115.0;
        // By distance into the hills.
        const NEAR_FOOT: Fade = Fade {
            none: 200.0,
            full: 80.0,
        };

        let Spot { coast, .. } = spot;
        let weight =
            coast.beach * NEAR_FOOT.at(-coast.off_hills) * self.patterns.shown(SPURS / 2.0);
        if height <= PLAIN || weight <= 0.0 {
            return height;
        }
        let spurs = self.patterns.scallops(spot.point, SPURS);
        let share = 0.3 + 0.22 * spurs - 0.15 * coast.ridge;
        let cut = coast.retreat * share.clamp(0.0, 0.8);
        let left = left_by_cut(cut, -coast.off_hills - cut);
        mix(height, PLAIN, weight * (1.0 - left))
    }

    /// A cliff is as high as if the sea had cut much further into the hills than the painting lets
    /// it. Higher ground is raised less, so that all of it still drains.
    fn uplift(&self, spot: &Spot, height: f32) -> f32 {
        /// The width of the hills that are imagined lost, as a multiple of the furthest retreat.
        const LOST: f32 = 1.7;
        /// Ground at this many times the uplift is not raised at all.
        const UNMOVED: f32 = 2.6;

        let lost =
            LOST * spot.coast.retreat * (1.0 + 0.3 * spot.coast.ridge - 0.3 * spot.bays.min(2.0));
        let most = (lost * spot.coast.steepness).max(1e-3);
        most * (1.0 - height / (UNMOVED * most)).max(0.0).powi(2)
    }

    /// A sandy shoreface, or the platform that waves cut at the foot of rocks.
    fn shallows(&self, spot: &Spot, bare: f32) -> f32 {
        const SAND_DEPTH: f32 = 2.6;
        const SAND_SLOPE: f32 = 0.08;
        const PLATFORM_DEPTH: f32 = 1.5;
        const PLATFORM_SLOPE: f32 = 0.4;

        let out = -spot.inland;
        let platform_depth = PLATFORM_DEPTH * (1.0 - 1.1 * spot.crags).max(0.15);
        let depth = mix(SAND_DEPTH, platform_depth, spot.rocky);
        let slope = mix(SAND_SLOPE, PLATFORM_SLOPE, spot.rocky);
        let bed = -depth * out / (out + depth / slope) - 1e-3;

        // The new bed meets the old one, which may be lower or higher, a little way out.
        let built = smoothstep(spot.coast.advance.max(1e-3), 0.0, out);
        let cut = smoothstep(spot.coast.retreat.max(1e-3), 0.0, spot.coast.offshore);
        mix(bare, bed, if bare < bed { built } else { cut }).min(-1e-3)
    }

    fn cover_of_land(&self, spot: &Spot, height: f32) -> Substrate {
        /// The width of the sand where none is painted, in calm water and in the open swell.
        const STRAND_WIDTHS: [f32; 2] = [5.0, 38.0];
        /// The least width of a painted beach, and how far its inner edge wanders.
        const NARROWEST_BEACH: f32 = 16.0;
        const WANDER: f32 = 26.0;
        const BARE_ROCK_WIDTH: f32 = 11.0;
        // By height.
        const BELOW_HILLS: Fade = Fade {
            none: 11.0,
            full: 7.0,
        };
        const BELOW_STORM_TIDE: Fade = Fade {
            none: 6.5,
            full: 3.5,
        };

        let patterns = self.patterns;
        let Spot { coast, inland, .. } = spot;
        let ragged = 1.0 + 0.9 * spot.crags;
        let rock = spot.rocky * patterns.inside(BARE_ROCK_WIDTH * ragged - inland, 4.0);

        let [calm, open] = STRAND_WIDTHS;
        let width = mix(calm, open, coast.exposure).max(NARROWEST_BEACH * coast.beach);
        let strand = patterns.inside(width * ragged - inland, 2.0) * BELOW_STORM_TIDE.at(height);

        let mut painted = 0.0;
        if coast.off_hills > -2.0 * WANDER && height < BELOW_HILLS.none {
            let thickets = patterns.rough(spot.point, 190.0, 4);
            let wander = WANDER * smoothstep(0.0, 2.0 * WANDER, coast.off_hills - coast.offshore);
            painted = patterns.inside(coast.off_hills + wander * (thickets - 0.3), 2.0)
                * self.clear_of_scrub(*inland, thickets)
                * BELOW_HILLS.at(height)
                * self.clear_of_river(spot, thickets);
        }
        let sand = painted.max(strand * (1.0 - spot.rocky));
        Substrate::new(rock, (1.0 - rock) * (1.0 - sand))
    }

    /// Plants follow a river across the beach and onto its delta. This is the share that they leave.
    fn clear_of_river(&self, spot: &Spot, thickets: f32) -> f32 {
        const CLEAR: Fade = Fade {
            none: 0.42,
            full: 0.36,
        };

        let behind_delta = spot.coast.valley_floor * smoothstep(0.0, 120.0, spot.inland);
        CLEAR.at(spot.coast.delta.max(behind_delta) * (1.0 + 0.5 * thickets))
    }

    /// Scrub takes root in thickets on the back of a wide beach. This is the share that it leaves.
    fn clear_of_scrub(&self, inland: f32, thickets: f32) -> f32 {
        const BACKSHORE: Fade = Fade {
            none: 25.0,
            full: 130.0,
        };

        let clearing = thickets + mix(1.2, 0.1, BACKSHORE.at(inland));
        mix(
            1.0,
            smoothstep(-0.12, 0.12, clearing),
            self.patterns.shown(60.0),
        )
    }

    /// The sea bed's own cover gives way to bare rock below cliffs, and to sand elsewhere.
    fn cover_of_shallows(&self, spot: &Spot, seabed: Substrate) -> Substrate {
        let width = spot.coast.retreat * mix(0.3, 0.9, spot.cliff) * (1.0 + spot.crags);
        let from_land = (-spot.inland).min(spot.coast.offshore + 0.3 * width);
        let inshore = self
            .patterns
            .inside(width - from_land, 0.4 * spot.coast.retreat);
        Substrate::new(
            mix(seabed.rock(), spot.rocky, inshore),
            seabed.life() * (1.0 - inshore),
        )
    }
}

/// The share of a slope's height that is left so far `behind` its foot, once that has been cut back.
fn left_by_cut(cut: f32, behind: f32) -> f32 {
    if cut <= 0.0 {
        return 1.0;
    }
    1.0 - (cut / (cut + behind.max(0.0))).powi(2)
}

/// The height of low ground once a river has levelled it. Higher ground stays as it is.
fn flattened(height: f32) -> f32 {
    const VALLEY_SIDE: f32 = 42.0;
    /// The share of its slope that the floor keeps.
    const GRADE: f32 = 0.22;

    height
        * mix(
            GRADE,
            1.0,
            smoothstep(0.15 * VALLEY_SIDE, VALLEY_SIDE, height),
        )
}
