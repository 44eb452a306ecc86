//! Craters.

use super::{
    bounds::{Bounds, Flank, Groove, UNBOUNDED_M, Work},
    clay::{Clay, Profile, reach_for},
    watercourses::grooves,
};
use crate::base::field::{landmarks::Outline, mix, smoothstep};
use crate::settings::places::Crater;
use crate::terrain::detail::pattern::Patterns;
use glam::{Vec2, Vec3Swizzles};

/// The floor takes this share of the radius.
const FLOOR_SHARE: f32 = 0.35;
const WALL: Flank = Flank {
    slope: 0.8,
    reach_m: 40.0,
};

#[derive(Clone)]
pub(super) struct Bowl {
    pub crater: Crater,
    pub rim: Outline,
    /// The direction in which its rim is lowest.
    notch: Vec2,
    patterns: Patterns,
}

impl Bowl {
    /// Its rim is lowest where the land was.
    pub fn new(clay: &Clay, crater: Crater) -> Self {
        let patterns = clay.patterns;
        let rim = Outline::new(crater.at, |direction| {
            let noise = patterns.rough(crater.at + 100.0 * direction, 330.0, 2);
            crater.radius * (1.02 + 0.15 * noise)
        });
        let beyond = |point: Vec2| clay.height_at(crater.at.lerp(point, 1.4));
        let lowest = rim
            .points()
            .min_by(|&a, &b| beyond(a).total_cmp(&beyond(b)));
        Self {
            notch: (lowest.expect("an outline has corners") - crater.at).normalize(),
            crater,
            rim,
            patterns,
        }
    }

    fn depth_m(&self) -> f32 {
        self.crater.rim - self.crater.floor
    }

    /// The rim's height on the side of a point. It climbs from the notch, over knolls and saddles.
    fn rim_m(&self, point: Vec2) -> f32 {
        let direction = (point - self.crater.at).normalize_or(self.notch);
        let from_notch = (direction - self.notch).length() / 2.0;
        let knolls = self
            .patterns
            .rough(self.crater.at - 100.0 * direction, 260.0, 2);
        let most_m = (0.2 * self.crater.radius).min(0.5 * self.depth_m() + 5.0);
        let most_m = most_m.min(0.2 * self.crater.rim);
        self.crater.rim + most_m * from_notch * (0.65 + 0.9 * knolls).clamp(0.05, 1.3)
    }

    /// Builds the cone, whose top is yet to be hollowed.
    pub fn shape_cone(&self, clay: &mut Clay) {
        /// The flanks fall at least this steeply at first, and the land beyond may climb so.
        const FALL: f32 = 0.35;
        const CLIMB: f32 = 0.6;

        let Crater {
            at, radius, rim, ..
        } = self.crater;
        let flank_m = (0.8 * radius).min(rim);
        let around = clay.plot.around(at, 2.0 * radius);
        let highest_m = around
            .map(|(cell, _)| clay.heights[cell])
            .fold(rim, f32::max);
        let reach_m = radius + flank_m + reach_for(highest_m - rim, 300.0);
        clay.subdue(at, reach_m, |point| {
            let outside_m = point.distance(at) - radius;
            // The moat is deeper toward the notch, so that water runs off that way.
            let tilt = 1.0 + 0.4 * (point - at).dot(self.notch) / (radius + flank_m);
            rim - FALL * tilt * outside_m.clamp(0.3 * flank_m, flank_m)
                + CLIMB * (outside_m - flank_m).max(0.0)
        });
        self.settle(clay, 1.5 * radius, |point| {
            // It is domed, so that no stream starts across its rim.
            self.rim_m(point) - 0.05 * self.rim.outside_m(point)
        });
    }

    /// Hollows it. Ribs run down its wall, and their talus meets the floor.
    pub fn hollow(&self, clay: &mut Clay) {
        let Crater { at, floor, .. } = self.crater;
        self.settle(clay, 0.0, |point| {
            let share = (point.distance(at) / self.rim.radius_m(point - at)).min(1.0);
            let up = ((share - FLOOR_SHARE) / (1.0 - FLOOR_SHARE)).max(0.0);
            let ribs = self
                .patterns
                .scallops(at.lerp(self.rim.toward(point), 0.6) + 0.2 * point, 110.0);
            mix(
                floor,
                self.rim_m(point),
                up.powf(1.8 + 0.45 * ribs.min(1.5)),
            )
        });
    }

    fn settle(&self, clay: &mut Clay, least_reach_m: f32, height_m: impl Fn(Vec2) -> f32 + Sync) {
        let margin_m = 0.5 * clay.plot.cell_m();
        let radius_m = self.rim.widest_m() + 2.0 * margin_m;
        clay.settle(
            self.crater.at,
            radius_m,
            Profile::Concave(least_reach_m),
            |point, _| (self.rim.outside_m(point) < margin_m).then(|| height_m(point)),
        );
    }

    /// The way through the notch, which keeps the rim's lowest point at its height.
    pub fn notch(&self) -> Vec<Groove> {
        let on_rim = self.rim.toward(self.crater.at + self.notch);
        let length_m = (0.3 * self.crater.radius).max(40.0);
        let ends = [-1.0, 2.0].map(|lengths| on_rim + lengths * length_m * self.notch);
        grooves(&ends.map(|end| end.extend(self.crater.rim).xzy()))
    }
}

impl Work for Bowl {
    fn disc(&self, cell_m: f32) -> (Vec2, f32) {
        (self.crater.at, self.rim.widest_m() + cell_m + WALL.reach_m)
    }

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds {
        const SLACK_M: f32 = 0.6;

        let Crater {
            at,
            radius,
            rim,
            floor,
        } = self.crater;
        let outside_m = self.rim.outside_m(point);
        // A deep crater's wall must be let fall to its floor.
        let steepening = (self.depth_m() / (0.3 * radius)).max(1.0);
        let from_crest_m = outside_m.abs() - cell_m.max(2.0).min(0.2 * radius);
        let under_rim_m = rim - steepening * WALL.rise_m(from_crest_m);

        let on_floor_m = floor - SLACK_M - UNBOUNDED_M * smoothstep(0.0, 1.0, outside_m);
        let off_floor_m = point.distance(at) - (0.6 * FLOOR_SHARE * radius).max(0.75 * cell_m);
        let floor_side = Flank {
            reach_m: 0.5 * radius,
            ..WALL
        };
        let high = floor + SLACK_M + floor_side.rise_m(off_floor_m);
        Bounds {
            low: under_rim_m.max(on_floor_m).min(high),
            high,
        }
    }
}
