//! Paths: their lines, their heights, and the ledges that carry them.

use super::{
    bounds::{Bounds, Flank, UNBOUNDED_M},
    routing::{route, spaced},
};
use crate::base::{
    field::{
        Grid, Plot, fit, landmarks::Footpath, mix, plot::Cell, smoothstep, streams::along_segment,
    },
    notes::Notes,
};
use crate::settings::{PlaceName, places};
use crate::terrain::detail::pattern::Patterns;
use glam::{IVec2, Vec2, Vec3Swizzles};
use rayon::prelude::*;
use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

/// A path is sought at this share of its limit, since rounding its turns shortens it. It is then
/// built at the second share, which leaves room for the error of a grid.
const SOUGHT_GRADE: f32 = 0.75;
const BUILT_GRADE: f32 = 0.95;
/// Metres between its points, and the most points between two that were given.
const SPACING_M: f32 = 3.0;
const MOST_POINTS: f32 = 4000.0;
/// It is sought on cells of about this size, and on at most so many along a side.
const CELL_M: f32 = 10.0;
const MOST_CELLS: f32 = 280.0;
/// A ledge is widened to show on coarse cells, but to no more than this from its middle.
const WIDENED_M: f32 = 6.0;
/// It gives way to the land beside it over this distance.
const VERGE_M: f32 = 4.0;
/// The faces of cuttings and embankments.
const FACE: Flank = Flank {
    slope: 0.9,
    reach_m: 45.0,
};
/// The user hears of a cutting or an embankment that is deeper.
const DEEP_M: f32 = 20.0;

/// What paths need to know of the land.
pub(super) trait Land: Sync {
    /// Heights on any plot that are the same at every size of output, so that a route is too.
    fn for_routing(&self, plot: Plot) -> Grid<f32>;
    /// The heights that this output will have, more nearly.
    fn for_building(&self, plot: Plot) -> Grid<f32>;
    /// Whether a lake lies within some metres of a point.
    fn is_near_lake(&self, point: Vec2, margin_m: f32) -> bool;
    /// The heights that other places need at a point.
    fn bounds(&self, point: Vec2) -> Bounds;
}

pub(super) struct Ledges {
    pub paths: Vec<Footpath>,
    /// The steepest that each is built, as rise over run.
    grades: Vec<f32>,
    patterns: Patterns,
}

/// A point of a path.
#[derive(Clone, Copy)]
struct Station {
    path: usize,
    point: Vec2,
    ground_m: f32,
}

impl Ledges {
    pub fn new(
        asked: &[places::Footpath],
        span_m: Vec2,
        land: &impl Land,
        patterns: Patterns,
        notes: &mut Notes,
    ) -> Self {
        let mut legs = Vec::new();
        for (index, path) in asked.iter().enumerate() {
            legs.extend(
                path.through
                    .windows(2)
                    .map(|ends| (index, [ends[0], ends[1]])),
            );
        }
        let staked = legs.into_par_iter().with_max_len(1);
        let mut stations: Vec<Station> = staked
            .flat_map_iter(|(index, ends)| stake_out(index, &asked[index], ends, span_m, land))
            .collect();
        stations.dedup_by_key(|station| (station.path, station.point));

        let grades: Vec<f32> = asked.iter().map(|path| BUILT_GRADE * limit(path)).collect();
        let heights = profile(&stations, &ties(&stations, asked, &grades), land);
        let mut paths = Vec::new();
        for (index, path) in asked.iter().enumerate() {
            let own = || {
                stations
                    .iter()
                    .zip(&heights)
                    .filter(|(station, _)| station.path == index)
            };
            warn_of_earthworks(index, own(), notes);
            paths.push(Footpath {
                points: own()
                    .map(|(station, &height)| station.point.extend(height).xzy())
                    .collect(),
                width_m: path.width,
            });
        }
        Self {
            paths,
            grades,
            patterns,
        }
    }

    /// Each piece bounds the land around it. On the path itself the land lies halfway between the
    /// bounds of the pieces there, which is level from side to side and has no step at a turn.
    /// Beside it, no face cuts or fills past what `spared` gives for a point.
    pub fn apply(&self, heights: &mut Grid<f32>, plot: Plot, spared: impl Fn(Vec2) -> Bounds) {
        let mut touched: HashMap<Cell, Touch> = HashMap::new();
        for (path, &grade) in self.paths.iter().zip(&self.grades) {
            let half_width_m = (path.width_m / 2.0).max(WIDENED_M.min(1.5 * plot.cell_m()));
            for ends in path.points.windows(2) {
                let [from, to] = [ends[0].xz(), ends[1].xz()];
                let reach_m = from.distance(to) + half_width_m + FACE.reach_m;
                for (cell, point) in plot.around(from, reach_m) {
                    let along = along_segment(point, from, to);
                    let away_m = point.distance(from.lerp(to, along));
                    let aside_m = away_m - half_width_m;
                    let level_m = mix(ends[0].y, ends[1].y, along);
                    let slack_m = grade * away_m + FACE.rise_m(aside_m);
                    // Most of the land within reach is far inside its bounds.
                    if aside_m < VERGE_M || (heights[cell] - level_m).abs() + 3.0 > slack_m {
                        let touch = touched.entry(cell).or_insert(Touch::NONE);
                        touch.add(Bounds::around(level_m, slack_m), aside_m);
                    }
                }
            }
        }

        for (cell, touch) in touched {
            if heights[cell] > 0.0 {
                let point = plot.point(cell);
                let slump = self.patterns.rough(point, 23.0, 2).abs();
                heights[cell] = touch.height_m(heights[cell], slump, spared(point));
            }
        }
    }
}

/// What the pieces of path near a cell ask of it.
struct Touch {
    of_all: Bounds,
    /// Of those whose verge it lies within.
    of_nearest: Bounds,
    /// Metres from the edge of the nearest.
    aside_m: f32,
}

impl Touch {
    const NONE: Self = Self {
        of_all: Bounds::NONE,
        of_nearest: Bounds::NONE,
        aside_m: f32::MAX,
    };

    fn add(&mut self, bounds: Bounds, aside_m: f32) {
        self.of_all = self.of_all.and(bounds);
        if aside_m < VERGE_M {
            self.of_nearest = self.of_nearest.and(bounds);
        }
        self.aside_m = self.aside_m.min(aside_m);
    }

    /// A face has slumped in places, from 0 to 1, so it is no plane.
    fn height_m(&self, ground_m: f32, slump: f32, spared: Bounds) -> f32 {
        let slack_m = 0.5 * slump * self.aside_m.clamp(0.0, 8.0);
        let beside = Bounds {
            low: self.of_all.low - slack_m,
            high: self.of_all.high + slack_m,
        };
        let level = Bounds::around(self.of_nearest.middle(), 0.0);
        let [on_path_m, beside_m] = [level, beside].map(|bounds| bounds.hold(ground_m));
        let beside_m = beside_m.clamp(spared.low.min(ground_m), spared.high.max(ground_m));
        mix(on_path_m, beside_m, smoothstep(0.0, VERGE_M, self.aside_m))
    }
}

/// The steepest that a path may be, as rise over run.
fn limit(path: &places::Footpath) -> f32 {
    path.steepest.to_radians().tan()
}

/// The stations from one of a path's given points to the next.
fn stake_out(
    index: usize,
    path: &places::Footpath,
    ends @ [from, to]: [Vec2; 2],
    span_m: Vec2,
    land: &impl Land,
) -> Vec<Station> {
    /// The shore may move, so a path keeps off the lowest sand.
    const LOWEST_M: f32 = 1.5;

    let grade = SOUGHT_GRADE * limit(path);
    let square = |reach_m: f32| {
        let cell_m = CELL_M.max(path.width).max(2.0 * reach_m / MOST_CELLS);
        let side = (span_m.max_element() / cell_m).max(32.0) as usize;
        let shape = (span_m * (1e4 / span_m.max_element()))
            .as_usizevec2()
            .into();
        Plot::new(fit(shape, side), span_m).part(from.midpoint(to), reach_m)
    };

    // The further it must climb, the more room it needs to wind in.
    let height_at = |point| land.for_routing(square(0.0).part(point, 0.0)).cells[0];
    let climb_m = (height_at(from) - height_at(to)).abs();
    let plot = square(0.75 * from.distance(to) + (0.12 * climb_m / grade).min(600.0) + 200.0);
    let heights = land.for_routing(plot);
    let margin_m = path.width / 2.0 + plot.cell_m();
    let is_blocked =
        plot.draw(|cell, point| heights[cell] < LOWEST_M || land.is_near_lake(point, margin_m));

    let line = route(plot, &heights, &is_blocked, ends, grade);
    let spacing_m = SPACING_M.max(line.len() as f32 * 0.5 * plot.cell_m() / MOST_POINTS);
    let ground = land.for_building(plot);
    let station = |point| Station {
        path: index,
        point,
        ground_m: plot.sample(&ground, point),
    };
    spaced(&line, spacing_m).into_iter().map(station).collect()
}

/// For each station, the others near it, with the most metres that they may lie above or below it.
/// They include the other leg of a hairpin and any path that crosses, so those meet on a landing.
fn ties(
    stations: &[Station],
    asked: &[places::Footpath],
    grades: &[f32],
) -> Vec<Vec<(usize, f32)>> {
    const NEAR_M: f32 = 12.0;

    let half_width_m = |path: usize| WIDENED_M.max(asked[path].width / 2.0);
    let widest_m = (0..asked.len()).map(half_width_m).fold(0.0, f32::max);
    let reach_m = 2.0 * widest_m + NEAR_M;
    let square = |point: Vec2| (point / reach_m).floor().as_ivec2();
    let mut by_square: HashMap<IVec2, Vec<usize>> = HashMap::new();
    for (index, station) in stations.iter().enumerate() {
        by_square
            .entry(square(station.point))
            .or_default()
            .push(index);
    }

    let ties_of = |(index, station): (usize, &Station)| {
        let squares =
            (0..9).map(|nth| square(station.point) + IVec2::new(nth % 3 - 1, nth / 3 - 1));
        let near = squares
            .filter_map(|square| by_square.get(&square))
            .flatten()
            .copied();
        let mut ties = Vec::new();
        for other in near.filter(|other| other.abs_diff(index) > 1) {
            let Station { path, point, .. } = stations[other];
            let distance_m = point.distance(station.point);
            let between_m = distance_m - half_width_m(path) - half_width_m(station.path);
            if between_m < NEAR_M {
                let grade = grades[path].min(grades[station.path]);
                ties.push((other, grade * distance_m + FACE.slope * between_m.max(0.0)));
            }
        }
        for other in [index.wrapping_sub(1), index + 1] {
            if let Some(next) = stations.get(other).filter(|next| next.path == station.path) {
                ties.push((
                    other,
                    grades[station.path] * next.point.distance(station.point),
                ));
            }
        }
        ties
    };
    stations.iter().enumerate().map(ties_of).collect()
}

/// Heights that keep all ties, and are near the ground. Cuttings and embankments are equally deep.
fn profile(stations: &[Station], ties: &[Vec<(usize, f32)>], land: &impl Land) -> Vec<f32> {
    let under = |heights: Vec<f32>| highest_under(heights, ties);
    let over = |heights: Vec<f32>| {
        let negated = |heights: Vec<f32>| heights.into_iter().map(|height| -height).collect();
        negated(under(negated(heights)))
    };
    let ground: Vec<f32> = stations
        .iter()
        .map(|station| station.ground_m.max(0.5))
        .collect();
    let needed: Vec<Bounds> = stations
        .iter()
        .map(|station| land.bounds(station.point))
        .collect();
    let [cut, filled] = [under(ground.clone()), over(ground)];
    let highs = under(
        needed
            .iter()
            .map(|bounds| bounds.high.min(UNBOUNDED_M))
            .collect(),
    );
    let lows = over(
        needed
            .iter()
            .map(|bounds| bounds.low.max(-UNBOUNDED_M))
            .collect(),
    );

    // Each of these keeps the ties, and so does any mean, minimum or maximum of them.
    let height = |at: usize| {
        let middle = lows[at].midpoint(highs[at]);
        let balanced = cut[at].midpoint(filled[at]);
        balanced.clamp(lows[at].min(middle), highs[at].max(middle))
    };
    (0..stations.len()).map(height).collect()
}

/// The highest heights that keep all ties and lie nowhere above these, by Dijkstra's method.
fn highest_under(mut heights: Vec<f32>, ties: &[Vec<(usize, f32)>]) -> Vec<f32> {
    let entry = |height: f32, at: usize| Reverse(((height * 1000.0) as i64, at));
    let all = heights.iter().enumerate();
    let mut queue: BinaryHeap<_> = all.map(|(at, &height)| entry(height, at)).collect();
    let mut is_done = vec![false; heights.len()];
    while let Some(Reverse((_, at))) = queue.pop() {
        if std::mem::replace(&mut is_done[at], true) {
            continue;
        }
        for &(other, most_m) in &ties[at] {
            if heights[at] + most_m < heights[other] {
                heights[other] = heights[at] + most_m;
                queue.push(entry(heights[other], other));
            }
        }
    }
    heights
}

fn warn_of_earthworks<'a>(
    index: usize,
    mut stations: impl Iterator<Item = (&'a Station, &'a f32)> + Clone,
    notes: &mut Notes,
) {
    let name = |station: &Station| PlaceName::new("path", index, station.point.round());
    let depth_m = |(station, height): (&Station, &f32)| (station.ground_m - height).abs();
    let deepest = stations
        .clone()
        .max_by(|&a, &b| depth_m(a).total_cmp(&depth_m(b)));
    if let Some((wet, _)) = stations.find(|(station, _)| station.ground_m < -1.0) {
        notes.warn(format!("{} crosses the sea, where it has a gap", name(wet)));
    } else if let Some(deepest) = deepest.filter(|&deepest| depth_m(deepest) > DEEP_M) {
        notes.warn(format!(
            "{} needs a cutting or an embankment of {:.0} m; let it be steeper, or give it more room",
            name(deepest.0),
            depth_m(deepest)
        ));
    }
}
