//! Flats and lakes. Each is a level place in a valley, which water must be able to leave.

use super::{
    bounds::{Bounds, Flank, Groove, Work},
    brief::Brief,
    clay::{Clay, Profile},
    watercourses::{Watercourses, grooves},
};
use crate::base::field::{
    landmarks::{Lake, Outline},
    mix, smoothstep,
    streams::distance_to_line,
};
use crate::settings::PlaceName;
use crate::terrain::detail::pattern::Patterns;
use glam::{Vec2, Vec3Swizzles};

/// A flat's ground lies within this distance of its height.
const FLAT_SLACK_M: f32 = 0.6;
/// A lake's bank stands at least this far above its water, and its crest is at least this wide.
const FREEBOARD_M: f32 = 0.7;
const CREST_M: f32 = 14.0;
const BANK: Flank = Flank {
    slope: 0.5,
    reach_m: 45.0,
};

#[derive(Clone)]
pub(super) struct Basin {
    pub name: PlaceName,
    pub outline: Outline,
    radius_m: f32,
    pub level_m: f32,
    /// A flat has none.
    pub depth_m: Option<f32>,
    pub is_in_crater: bool,
    patterns: Patterns,
}

impl Basin {
    /// The lakes and then the flats of a brief, each moved into a valley.
    pub fn all(clay: &mut Clay, brief: &Brief) -> Vec<Self> {
        let mut basins = Vec::new();
        for core in brief.cores() {
            let crater = brief.crater_around(core.name.at);
            let depth_m = match (core.name.kind, crater) {
                ("flat", _) => None,
                ("lake", Some(crater)) => Some(core.height_m - crater.floor),
                // Its bed stays above the sea, or it would be taken for a lagoon.
                ("lake", None) => Some(
                    (0.08 * core.radius_m)
                        .clamp(2.0, 30.0)
                        .min(core.height_m - 0.5),
                ),
                _ => continue,
            };
            if crater.is_none() {
                clay.draw_in(core.name.at, -1.0);
            }
            let mut basin = Self {
                name: core.name,
                outline: Outline::new(core.name.at, |_| core.radius_m),
                radius_m: core.radius_m,
                level_m: core.height_m,
                depth_m,
                is_in_crater: crater.is_some(),
                patterns: clay.patterns,
            };
            basin.outline = basin.natural_outline(clay);
            basins.push(basin);
        }
        basins
    }

    /// It reaches up the valleys around it, and the spurs between them are its headlands. A flat
    /// holds all of its disc.
    fn natural_outline(&self, clay: &Clay) -> Outline {
        const LONGEST_ARM: f32 = 0.75;
        const DEEPEST_BAY: f32 = 0.2;

        let Self { radius_m, name, .. } = *self;
        let part = clay.plot.part(name.at, 2.0 * radius_m + 400.0);
        let broad = clay.broad(part);
        let others: Vec<_> = (clay.cores.iter())
            .filter(|core| {
                core.gap_m(name.at) > 0.0 && core.gap_m(name.at) < 3.0 * radius_m + 200.0
            })
            .collect();
        Outline::new(name.at, |direction| {
            let point = name.at + direction * radius_m;
            let noise = self.patterns.rough(name.at + 100.0 * direction, 230.0, 4);
            if self.is_in_crater {
                let growth = 0.2 * noise;
                return radius_m * (1.0 + self.depth_m.map_or(growth.abs(), |_| growth).min(0.08));
            }

            let depth_at = |point| part.sample(&broad, point) - clay.height_at(point);
            let valley_m = depth_at(point).midpoint(depth_at(name.at + 1.5 * radius_m * direction));
            let arm = (valley_m / 30.0 + 0.9 * noise).tanh();
            let growth = match self.depth_m {
                Some(_) => arm * mix(DEEPEST_BAY, LONGEST_ARM, smoothstep(-0.5, 1.0, arm)),
                None => 0.03 + LONGEST_ARM * smoothstep(-0.7, 1.2, arm),
            };
            let gaps_m = others.iter().map(|core| core.gap_m(point));
            let room_m = gaps_m.fold(clay.plot.sample(&clay.inland_m, point), f32::min);
            radius_m + (growth * radius_m).min(0.25 * room_m)
        })
    }

    /// Whether a point lies in it, or less than some metres outside.
    pub fn is_within(&self, point: Vec2, margin_m: f32) -> bool {
        // Most points are far off, and that is quicker to tell.
        point.distance(self.outline.centre) < 2.0 * self.radius_m + margin_m
            && self.outline.outside_m(point) < margin_m
    }

    /// Brings the land around it near to its level, and leaves that land some of its relief.
    pub fn shape_surroundings(&self, clay: &mut Clay) {
        const RELIEF_SHARE: f32 = 0.4;

        if self.is_in_crater {
            return;
        }
        // A lake needs higher ground all round, and a flat may be a terrace.
        let (margin_m, rank, above_m) = match self.depth_m {
            Some(_) => (45.0 + 0.15 * self.radius_m, 0.0, 4.0),
            None => (0.0, 0.4, 0.0),
        };
        let margin_m = margin_m + clay.plot.cell_m();
        let centre = self.outline.centre;
        let radius_m = self.outline.widest_m() + margin_m;
        let is_inside = |point| self.outline.outside_m(point) < margin_m;

        let inside = clay
            .plot
            .around(centre, radius_m)
            .filter(|&(_, point)| is_inside(point));
        let mut heights: Vec<f32> = inside
            .map(|(cell, _)| clay.heights[cell].max(0.0))
            .collect();
        heights.sort_by(f32::total_cmp);
        let ground_m = heights[(rank * heights.len() as f32) as usize];
        clay.settle(
            centre,
            radius_m,
            Profile::Rounded(250.0),
            |point, height| {
                let target_m = self.level_m + above_m + RELIEF_SHARE * (height - ground_m);
                is_inside(point).then_some(target_m.max(0.6 * self.level_m))
            },
        );
    }

    /// Opens a valley through any higher land that would dam it.
    pub fn open_valley(&self, clay: &mut Clay, water: &Watercourses) {
        const GRADE: f32 = 0.01;

        if self.is_in_crater {
            return;
        }
        let centre = self.outline.centre;
        let mut way = water.downstream(centre);
        let bed_m = |point: Vec2| {
            let fall_m = GRADE * self.outline.outside_m(point).max(0.0);
            (self.level_m - fall_m).max(0.5 * self.level_m)
        };
        let is_dam = |&point: &Vec2| clay.height_at(point) > self.level_m + 5.0;
        way.truncate(way.iter().rposition(is_dam).map_or(0, |last| last + 1));
        way.retain(|&point| self.outline.outside_m(point) > 0.0);
        if way.len() < 2 {
            return;
        }

        let cell_m = clay.plot.cell_m();
        let radius_m = way
            .iter()
            .map(|point| point.distance(centre))
            .fold(0.0, f32::max);
        clay.settle(
            centre,
            radius_m + cell_m,
            Profile::Concave(0.0),
            |point, height| {
                (distance_to_line(point, &way) < 0.7 * cell_m).then(|| height.min(bed_m(point)))
            },
        );
    }

    /// Levels it. A lake gets its bed only in a view, so that rivers find their way across it.
    pub fn level(&self, clay: &mut Clay) {
        let margin_m = 0.7 * clay.plot.cell_m();
        let radius_m = self.outline.widest_m() + margin_m;
        clay.settle(
            self.outline.centre,
            radius_m,
            Profile::Rounded(0.0),
            |point, _| {
                // Its edge is a little higher, so that all its water leaves by one way.
                let outside_m = self.outline.outside_m(point);
                let edge_m = 0.5 * smoothstep(-2.0 * margin_m, 0.0, outside_m);
                let level_m = self.level_m + edge_m + 0.2 * self.patterns.noise(point, 170.0);
                (outside_m < margin_m).then_some(level_m)
            },
        );
        if self.depth_m.is_none() {
            self.silt_up(clay);
        }
    }

    /// Levels the ground nearby that is almost level with it, so that its edge follows the contours.
    fn silt_up(&self, clay: &mut Clay) {
        let reach_m = 70.0 + 0.9 * self.radius_m;
        let most_m = (4.0 + 0.07 * self.radius_m).min(0.5 * self.level_m);
        let part = (clay.plot).part(self.outline.centre, self.outline.widest_m() + reach_m);
        clay.remodel(part, |_, point, height| {
            let outside_m = self.outline.outside_m(point);
            let taken_m = most_m * smoothstep(reach_m, 0.3 * reach_m, outside_m) + 1e-3;
            let share = 0.95 * smoothstep(-0.3 * reach_m, 0.0, outside_m);
            height - share * taken_m * ((height - self.level_m) / taken_m).tanh()
        });
    }

    /// The bed of the stream that leaves it, as far as finer forms could dam that stream. It ends
    /// in any other of `all` that it reaches.
    pub fn outflow(&self, water: &Watercourses, all: &[Self]) -> Vec<Groove> {
        const SILL_M: f32 = 45.0;
        const GRADE: f32 = 0.015;
        /// The ground may rise by so much in a view, and still let the water through.
        const SAFE_M: f32 = 4.0;

        if self.is_in_crater {
            return Vec::new();
        }
        let way = water.downstream(self.outline.centre);
        let last_inside = way
            .iter()
            .rposition(|&point| self.outline.outside_m(point) < 0.0);
        let sill_m = SILL_M.max(2.0 * water.plot.cell_m());
        let top_m = self.level_m - self.depth_m.map_or(0.5 * FLAT_SLACK_M, |_| 0.0);

        // A stream may turn back along the shore. It stays level until it has left for good, or its
        // bed would notch the bank.
        let way = &way[last_inside.unwrap_or(0)..];
        let shore: Vec<Vec2> = self.outline.points().collect();
        let mut nearest_m = f32::MAX;
        let mut clearances_m = vec![0.0; way.len()];
        for (clearance_m, &point) in clearances_m.iter_mut().zip(way).rev() {
            nearest_m = nearest_m.min(distance_to_line(point, &shore));
            *clearance_m = nearest_m;
        }

        let mut bed = Vec::new();
        for (&point, outside_m) in way.iter().zip(clearances_m) {
            let is_reached = |other: &Self| other.name != self.name && other.is_within(point, 0.0);
            if let Some(other) = all.iter().find(|other| is_reached(other)) {
                bed.push(point.extend(other.level_m.min(top_m)).xzy());
                break;
            }
            let bed_m = top_m - GRADE * (outside_m - sill_m).max(0.0);
            bed.push(point.extend(bed_m).xzy());
            if outside_m > sill_m && water.height_at(point) < bed_m - SAFE_M {
                break;
            }
        }
        grooves(&bed)
    }

    /// What a terrain records of it, if it is a lake. Its `outflow` says where it overflows.
    pub fn as_lake(&self, outflow: &[Groove]) -> Option<Lake> {
        self.depth_m.map(|_| Lake {
            shore: self.outline.clone(),
            level_m: self.level_m,
            outlet: (outflow.first()).map(|Groove([_, to])| self.outline.toward(to.xz())),
        })
    }
}

impl Work for Basin {
    fn disc(&self, cell_m: f32) -> (Vec2, f32) {
        let margin_m = CREST_M + 2.5 * cell_m + BANK.reach_m;
        (self.outline.centre, self.outline.widest_m() + margin_m)
    }

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds {
        let outside_m = self.outline.outside_m(point);
        let Some(depth_m) = self.depth_m else {
            let rise_m = BANK.rise_m(outside_m - 0.75 * cell_m);
            return Bounds::around(self.level_m, FLAT_SLACK_M + rise_m);
        };

        if outside_m < 0.0 {
            // The shore's bays and headlands fade toward the middle, which is deepest.
            let from_middle_m = point.distance(self.outline.centre);
            let outward = from_middle_m / (from_middle_m - outside_m);
            let rounded = (from_middle_m / self.radius_m).min(1.0);
            let inward = 1.0 - mix(rounded, outward, outward * outward);
            let share = 1.0 - (1.0 - inward / 0.75).max(0.0).powi(2);
            return Bounds::around(self.level_m - depth_m * share, 0.02 * depth_m * share);
        }
        let crest_m = CREST_M.max(2.5 * cell_m);
        let freeboard_m = FREEBOARD_M * smoothstep(0.0, 6.0, outside_m);
        Bounds {
            low: self.level_m + freeboard_m - BANK.rise_m(outside_m - crest_m),
            high: self.level_m + freeboard_m + BANK.rise_m(1.5 * outside_m),
        }
    }
}
