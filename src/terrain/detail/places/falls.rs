//! Waterfalls. A fall has eaten its way upstream, so it stands at the head of a gorge, and the
//! valley above it hangs.

use super::{
    basins::Basin,
    bounds::{Bounds, Flank, Groove, Work},
    watercourses::{Watercourses, grooves},
};
use crate::base::{
    error::{Result, invalid},
    field::{Grid, Plot, mix, smoothstep, streams::distance_to_line},
    notes::Notes,
};
use crate::settings::{PlaceName, places::Fall};
use crate::terrain::detail::pattern::Patterns;
use glam::{Vec2, Vec3, Vec3Swizzles};

/// A fall is put on a river, or on a brook that is so many times nearer.
const BROOK_REMOTENESS: f32 = 2.5;
const RIVER_KM2: f32 = 0.12;
const BROOK_KM2: f32 = 0.03;
const SEEK_M: f32 = 500.0;
/// Above the fall and below it, the river runs straight for this far.
const STRAIGHT_M: f32 = 24.0;
/// The river usually keeps the first share of its grade, and gives the rest to the fall. Where it has
/// little height to give, it keeps the second.
const USUAL_GRADE: f32 = 0.6;
const KEPT_GRADE: f32 = 0.3;
/// The gorge takes this share of the drop if it can, and the raised valley the rest.
const GORGE_SHARE: f32 = 0.65;
const LEAST_GRADE: f32 = 0.005;

/// The river on one side of a fall, and how far its valley is moved up or down.
#[derive(Clone)]
struct Reach {
    /// From the fall away.
    line: Vec<Vec2>,
    shift_m: f32,
    /// The shift dies out over this change of height. It depends on nothing else, so heights keep
    /// their order and the valley drains as it did.
    span_m: f32,
}

#[derive(Clone)]
pub(super) struct Waterfall {
    point: Vec2,
    /// A unit vector.
    downstream: Vec2,
    /// The river's height before there was a fall.
    river_m: f32,
    upper: Reach,
    lower: Reach,
    patterns: Patterns,
}

impl Waterfall {
    /// No basin and no earlier fall is moved by it.
    pub fn new(
        name: PlaceName,
        fall: Fall,
        water: &Watercourses,
        (basins, earlier): (&[Basin], &[Self]),
        patterns: Patterns,
        notes: &mut Notes,
    ) -> Result<Self> {
        let is_taken = |point: Vec2| {
            let is_near_fall = |other: &Self| other.point.distance(point) < 2.0 * STRAIGHT_M;
            let is_in_basin = |basin: &Basin| basin.is_within(point, STRAIGHT_M);
            basins.iter().any(is_in_basin) || earlier.iter().any(is_near_fall)
        };
        let point = site(name, water, is_taken, notes)?;
        let river_m = water.height_at(point);

        // Each way ends at the sea, at a source, or where another place has fixed the river's height.
        let [above, below] = [water.upstream(point), water.downstream(point)].map(|mut line| {
            line.truncate(
                line.iter()
                    .position(|&point| is_taken(point))
                    .unwrap_or(line.len()),
            );
            line
        });
        let end_m = |line: &[Vec2]| water.height_at(*line.last().expect("it starts at the fall"));
        let mut headroom_m = f32::MAX;
        for basin in basins.iter().filter(|basin| !basin.is_in_crater) {
            let way = water.downstream(basin.outline.centre);
            if distance_to_line(point, &way) < water.plot.cell_m() {
                headroom_m = headroom_m.min(basin.level_m - river_m);
            }
        }
        for other in earlier {
            if distance_to_line(point, &water.downstream(other.point)) < water.plot.cell_m() {
                headroom_m = headroom_m.min(other.foot_m() - river_m);
            }
        }
        let headroom_m = headroom_m.max(1e-3);
        let fall_room_m = (river_m - end_m(&below).max(1.0)).max(1e-3);

        let [most_raise_m, most_cut_m] = [headroom_m, fall_room_m].map(|room_m| 0.9 * room_m);
        let easy_cut_m = (GORGE_SHARE * fall.drop).min((1.0 - KEPT_GRADE) * fall_room_m);
        let raise_m = (fall.drop - easy_cut_m).min(most_raise_m);
        let cut_m = (fall.drop - raise_m).min(most_cut_m);
        if raise_m + cut_m < 0.95 * fall.drop {
            notes.warn(format!(
                "{name} drops only {:.0} m of its {} m, as its river falls no further between the \
                 places above and below it",
                raise_m + cut_m,
                fall.drop
            ));
        }

        let beyond = |line: &[Vec2]| {
            let is_far = |other: &&Vec2| other.distance(point) > 1.5 * STRAIGHT_M;
            line.iter()
                .find(is_far)
                .or(line.last())
                .copied()
                .unwrap_or(point)
        };
        let downstream = (beyond(&below) - beyond(&above)).normalize_or(Vec2::X);
        let reach = |line: Vec<Vec2>, side: f32, shift_m: f32, room_m: f32| {
            let span_m = (shift_m / (1.0 - USUAL_GRADE)).min(room_m).max(1e-3);
            let mut kept = vec![point, point + side * STRAIGHT_M * downstream];
            for other in line
                .into_iter()
                .filter(|other| other.distance(point) > 1.7 * STRAIGHT_M)
            {
                kept.push(other);
                if (water.height_at(other) - river_m).abs() > span_m + 4.0 {
                    break;
                }
            }
            Reach {
                line: kept,
                shift_m,
                span_m,
            }
        };
        Ok(Self {
            point,
            downstream,
            river_m,
            upper: reach(above, -1.0, raise_m, headroom_m),
            lower: reach(below, 1.0, cut_m, fall_room_m),
            patterns,
        })
    }

    fn top_m(&self) -> f32 {
        self.river_m + self.upper.shift_m
    }

    fn foot_m(&self) -> f32 {
        self.river_m - self.lower.shift_m
    }

    fn drop_m(&self) -> f32 {
        self.top_m() - self.foot_m()
    }

    /// The metres of run that its face takes.
    fn face_m(&self) -> f32 {
        (self.drop_m() / 5.0).clamp(5.0, 16.0)
    }

    pub fn top_and_foot(&self) -> [Vec3; 2] {
        let half_face = self.downstream * self.face_m() / 2.0;
        [
            (self.point - half_face).extend(self.top_m()).xzy(),
            (self.point + half_face).extend(self.foot_m()).xzy(),
        ]
    }

    /// Raises the valley above it, and sinks the gorge below it. `held` is from 0 to 1 at any point,
    /// and spares other places.
    pub fn carve(&self, heights: &mut Grid<f32>, plot: Plot, held: impl Fn(Vec2) -> f32) {
        let gorge_m = 14.0 + 0.55 * self.drop_m();
        let valley_m = 110.0 + 4.0 * self.upper.shift_m;
        // The gorge's head is round, and the fall lies on it.
        let head = self.point + gorge_m * self.downstream;
        let mut gorge = vec![head, head + self.downstream];
        let is_past_head = |point: &&Vec2| point.distance(self.point) > 1.5 * gorge_m;
        gorge.extend(self.lower.line.iter().filter(is_past_head).step_by(2));
        let valley: Vec<Vec2> = self.upper.line.iter().step_by(2).copied().collect();
        let valley = [&[self.point], &valley[..]].concat();

        let shown = Patterns {
            cell: plot.cell_m(),
            ..self.patterns
        };
        let ends = gorge.iter().chain(&valley);
        let furthest_m = ends.map(|end| end.distance(self.point)).fold(0.0, f32::max);
        for (cell, point) in plot.around(self.point, furthest_m + valley_m.max(4.0 * gorge_m)) {
            let height = heights[cell];
            let from_valley_m = distance_to_line(point, &valley);
            let from_gorge_m = distance_to_line(point, &gorge);
            if height <= 0.0 || (from_valley_m > valley_m && from_gorge_m > 4.0 * gorge_m) {
                continue;
            }

            // The older walls downstream have weathered back, and are ragged.
            let from_fall_m = point.distance(self.point);
            let ragged = smoothstep(4.0, 40.0, from_fall_m) * self.patterns.noise(point, 150.0);
            let wall_m = (self.face_m() + 0.22 * from_fall_m).min(2.5 * gorge_m);
            let flutes_m = (0.05 * from_fall_m).min(2.5) * shown.scallops(point, 26.0).min(1.3);
            let inside_m = gorge_m * (1.0 + 0.5 * ragged) + flutes_m - from_gorge_m;
            let in_gorge = smoothstep(-0.5, 0.5, inside_m / wall_m);
            let in_valley = smoothstep(
                1.0,
                0.25,
                from_valley_m / valley_m * (1.0 + ragged * ragged),
            );

            let raised_m = in_valley * self.upper.shift_at(height - self.river_m);
            let cut_m = self.lower.shift_at(self.river_m - height);
            let dry = smoothstep(0.0, 0.5 * self.river_m.min(10.0), height);
            let shift_m = mix(raised_m, -cut_m, in_gorge) * dry * (1.0 - held(point));
            heights[cell] = (height + shift_m).max(0.05 * height);
        }
    }

    /// The river's bed above and below it, on land that has been carved.
    pub fn beds(&self, water: &Watercourses) -> Vec<Groove> {
        /// The bed lies so far below the coarse land, whose valleys are too shallow.
        const SUNK_M: f32 = 2.0;

        let mut all = Vec::new();
        for (reach, end_m, rising) in [
            (&self.upper, self.top_m(), 1.0),
            (&self.lower, self.foot_m(), -1.0),
        ] {
            let mut bed = vec![reach.line[1].extend(end_m).xzy()];
            for ends in reach.line[1..].windows(2) {
                let least_m =
                    bed[bed.len() - 1].y + rising * LEAST_GRADE * ends[0].distance(ends[1]);
                let ground_m = water.height_at(ends[1]) - SUNK_M;
                let bed_m = rising * (rising * least_m).max(rising * ground_m);
                bed.push(ends[1].extend(bed_m).xzy());
            }
            all.extend(grooves(&bed));
        }
        all
    }
}

impl Reach {
    /// For ground that lies so many metres further from the fall's height.
    fn shift_at(&self, beyond_m: f32) -> f32 {
        self.shift_m * (1.0 - beyond_m / self.span_m).clamp(0.0, 1.0)
    }
}

/// The nearest point of a river.
fn site(
    name: PlaceName,
    water: &Watercourses,
    is_taken: impl Fn(Vec2) -> bool,
    notes: &mut Notes,
) -> Result<Vec2> {
    /// Lower ground is the shore's to shape.
    const LOWEST_M: f32 = 4.0;

    let seek_m = SEEK_M.max(5.0 * water.plot.cell_m());
    let remoteness = |&point: &Vec2| {
        let is_river = water.drained_km2(point) >= RIVER_KM2;
        point.distance(name.at) * if is_river { 1.0 } else { BROOK_REMOTENESS }
    };
    let point = (water.plot.around(name.at, seek_m).map(|(_, point)| point))
        .filter(|&point| water.drained_km2(point) >= BROOK_KM2)
        .filter(|&point| water.height_at(point) > LOWEST_M && !is_taken(point))
        .min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))
        .ok_or_else(|| {
            invalid!("{name} has no stream within {seek_m:.0} m; move it into a valley")
        })?;

    if point.distance(name.at) > 2.0 * STRAIGHT_M {
        notes.decided(format!(
            "{name} lies at [{:.0}, {:.0}], where the nearest river is",
            point.x, point.y
        ));
    }
    Ok(point)
}

const LEDGE: Flank = Flank {
    slope: 0.8,
    reach_m: 45.0,
};

/// The ledge itself, with the banks that lead the water over it.
impl Work for Waterfall {
    fn disc(&self, cell_m: f32) -> (Vec2, f32) {
        (self.point, 2.0 * (STRAIGHT_M + LEDGE.reach_m + cell_m))
    }

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds {
        const BANK_M: f32 = 2.0;

        let offset = point - self.point;
        let along_m = offset.dot(self.downstream);
        let aside_m = (offset.perp_dot(self.downstream).abs() - (0.75 * cell_m).max(2.0)).max(0.0);
        let over = smoothstep(-0.5, 0.5, along_m / self.face_m());
        let bed_m = mix(self.top_m(), self.foot_m(), over);

        let past_ends_m = LEDGE.rise_m(2.0 * (along_m.abs() - STRAIGHT_M));
        let past_banks_m = LEDGE.rise_m(2.0 * (aside_m - cell_m.max(5.0)));
        Bounds {
            low: bed_m + (0.4 * aside_m).min(BANK_M) - past_banks_m - past_ends_m,
            high: bed_m + LEDGE.rise_m(1.5 * aside_m) + past_ends_m,
        }
    }
}
