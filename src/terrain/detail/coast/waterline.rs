//! What kind of shore a place is, and where its waterline moves to.

use super::map::Coast;
use crate::base::field::{Fade, mix, smoothstep};
use crate::terrain::detail::pattern::Patterns;
use glam::Vec2;

/// A shore is scalloped at every scale: bays hold coves, and coves hold cusps.
const BAY_WAVELENGTH_M: f32 = 430.0;
const COVE_WAVELENGTH_M: f32 = 150.0;
const CUSP_WAVELENGTH_M: f32 = 48.0;
const CRAG_WAVELENGTH_M: f32 = 75.0;

/// One cell near the shore.
pub(super) struct Spot {
    pub patterns: Patterns,
    pub point: Vec2,
    pub coast: Coast<f32>,
    /// From -1 on a headland to about 2 at the back of a bay, and likewise for a cove.
    pub bays: f32,
    coves: f32,
    /// Fine noise within about ±1.
    pub crags: f32,
    /// From 0 to 1: how much this stretch is cliff, and how much it is rock of any height.
    pub cliff: f32,
    pub rocky: f32,
    /// How far the waterline has moved inland, and the distance inland from where it now is.
    pub moved: f32,
    pub inland: f32,
}

/// From 0 to 1: how much a stretch of shore is each of these.
struct Kind {
    cliff: f32,
    point_of_rock: f32,
    pocket_beach: f32,
}

impl Spot {
    pub fn new(patterns: Patterns, point: Vec2, coast: Coast<f32>, strength: f32) -> Self {
        /// Beyond this distance inland, the fine octaves of the crags do not show.
        const CRAGGY_M: f32 = 260.0;
        /// A waterline that moved by a cell or less would only be speckled.
        const RESOLVED_BY_CELLS: Fade = Fade {
            none: 1.5,
            full: 3.5,
        };

        let octaves = if -coast.offshore < CRAGGY_M { 4 } else { 1 };
        let shown = RESOLVED_BY_CELLS.at(coast.retreat / patterns.cell);
        let mut spot = Self {
            patterns,
            point,
            bays: patterns.scallops(point, BAY_WAVELENGTH_M),
            coves: patterns.scallops(point, COVE_WAVELENGTH_M),
            crags: patterns.rough(point, CRAG_WAVELENGTH_M, octaves),
            cliff: 0.0,
            rocky: 0.0,
            moved: 0.0,
            inland: -coast.offshore,
            coast,
        };
        let kind = spot.kind();
        spot.cliff = shown * kind.cliff;
        spot.rocky = kind.cliff.max(kind.point_of_rock);
        spot.moved = strength * shown * spot.retreat(&kind);
        spot.inland -= spot.moved;
        if spot.inland < 0.0 && spot.cliff > 0.0 {
            spot.inland = spot.inland.max(spot.inside_stack(strength));
        }
        spot
    }

    fn kind(&self) -> Kind {
        /// Cliffs stand where ridges meet the sea. A bay or a cove counts against that, and a crag
        /// for it.
        const BAY_AS_RIDGE: f32 = -0.3;
        const COVE_AS_RIDGE: f32 = -0.35;
        const CRAG_AS_RIDGE: f32 = 0.15;
        /// The floor of a valley, which is the second of these, rules a cliff out.
        const FLOOR_AS_RIDGE: [f32; 2] = [0.3, -1.2];
        /// A cliff needs waves to cut it, and hills to be cut into.
        const POUNDED_BY_EXPOSURE: Fade = Fade {
            none: 0.22,
            full: 0.65,
        };
        const HILLY_BY_SLOPE: Fade = Fade {
            none: 0.04,
            full: 0.14,
        };
        const OUT_OF_VALLEY_BY_RIDGE: Fade = Fade {
            none: -0.95,
            full: -0.45,
        };
        const HEADLAND_BY_RIDGE: Fade = Fade {
            none: 0.0,
            full: 0.7,
        };
        /// A painted beach stays sand.
        const STONY_BY_BEACH_SHARE: Fade = Fade {
            none: 0.65,
            full: 0.2,
        };

        let coast = &self.coast;
        let stony = STONY_BY_BEACH_SHARE.at(coast.beach) * HILLY_BY_SLOPE.at(coast.steepness);
        let pounded = stony * POUNDED_BY_EXPOSURE.at(coast.exposure);

        // A cliff lifts the land behind it, which the finest crags would therefore speckle.
        let largest_crags = self.patterns.noise(self.point, CRAG_WAVELENGTH_M);
        let of_bay = BAY_AS_RIDGE * self.bays;
        let of_floor = mix(FLOOR_AS_RIDGE[0], FLOOR_AS_RIDGE[1], coast.valley_floor);
        let cliff = pounded
            * OUT_OF_VALLEY_BY_RIDGE.at(coast.ridge + of_bay + CRAG_AS_RIDGE * largest_crags)
            * OUT_OF_VALLEY_BY_RIDGE.at(of_floor + of_bay);
        let headland = HEADLAND_BY_RIDGE.at(coast.ridge + COVE_AS_RIDGE * self.coves);
        Kind {
            cliff,
            point_of_rock: stony * headland * (1.0 - coast.delta),
            pocket_beach: pounded * (1.0 - cliff),
        }
    }

    /// How far the waterline moves inland, which is negative where the land builds out.
    fn retreat(&self, kind: &Kind) -> f32 {
        // All of these are shares of the furthest that it may move.
        const BAY_DEPTH: f32 = 0.33;
        const COVE_DEPTH: f32 = 0.25;
        const CUSP_DEPTH: f32 = 0.055;
        /// Waves straighten sand, which is the first of these, and leave rock jagged.
        const CRAG_DEPTHS: [f32; 2] = [0.04, 0.42];
        const POCKET_DEPTH: f32 = 0.6;
        /// A beach thins at the foot of a ridge, where a point of rock stands out.
        const THINNING: f32 = 0.16;
        const POINT_LENGTH: f32 = 0.2;
        const DELTA_LENGTH: f32 = 1.1;
        /// A cliff only ever retreats, by this much on average.
        const CLIFF_RETREAT: f32 = 0.56;

        let coast = &self.coast;
        let lobes = COVE_DEPTH * self.coves
            + CUSP_DEPTH * self.patterns.scallops(self.point, CUSP_WAVELENGTH_M)
            + mix(CRAG_DEPTHS[0], CRAG_DEPTHS[1], self.rocky) * self.crags;
        let of_shore = BAY_DEPTH * self.bays
            + THINNING * coast.beach * coast.ridge
            + POCKET_DEPTH * kind.pocket_beach
            - POINT_LENGTH * kind.point_of_rock;
        let unbounded = lobes + mix(of_shore, -DELTA_LENGTH, coast.delta);

        // This eases off toward ±1.
        let bounded = unbounded / (1.0 + unbounded.powi(4)).sqrt().sqrt();
        let of_cliff = mix(CLIFF_RETREAT, 1.0, bounded);
        let share = mix(bounded, of_cliff, kind.cliff);
        share
            * if share > 0.0 {
                coast.retreat
            } else {
                coast.advance
            }
    }

    /// Stacks are what a retreating cliff leaves standing. This is the distance inside one.
    fn inside_stack(&self, strength: f32) -> f32 {
        const SPACING_M: f32 = 80.0;
        const DENSITY: f32 = 0.45;
        const RADIUS_M: f32 = 14.0;
        const FRAYING_M: f32 = 9.0;
        /// A stack meets the water at this share of its mound's height.
        const WATERLINE: f32 = 0.3;
        /// It may stand outside the bare coast by this share of the furthest advance.
        const OUTLYING: f32 = 0.8;

        let frayed = self.point + FRAYING_M * self.crags;
        let mound = self
            .patterns
            .mounds(frayed, SPACING_M, DENSITY * self.cliff);
        let within_bounds = OUTLYING * strength * self.coast.advance - self.coast.offshore;
        if mound < WATERLINE {
            let shoaling = mound / WATERLINE * smoothstep(-RADIUS_M, 0.0, within_bounds);
            return self.inland * (1.0 - shoaling);
        }
        (RADIUS_M * (mound - WATERLINE) / (1.0 - WATERLINE)).min(within_bounds)
    }
}
