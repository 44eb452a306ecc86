//! Finds an easy way over the land between two points.

use super::watercourses::rounded;
use crate::base::field::{Grid, Plot, flow::Lowest};
use glam::{IVec2, Vec2};
use std::collections::BinaryHeap;

/// Steps of up to three cells give 32 directions, so a path can hold its grade across any slope.
const STEPS: [[i32; 2]; 8] = [
    [1, 0],
    [3, 1],
    [2, 1],
    [3, 2],
    [1, 1],
    [2, 3],
    [1, 2],
    [1, 3],
];

/// What a metre of path costs besides itself.
const COST: Cost = Cost {
    at_limit: 1.5,
    past_limit: 60.0,
    across_slope: 1.2,
    right_angle_m: 50.0,
};

struct Cost {
    /// For climbing at the limit, and for each such grade beyond that, which needs a cutting.
    at_limit: f32,
    past_limit: f32,
    /// For ground of 45 degrees, where the path needs a ledge.
    across_slope: f32,
    /// A turn costs as much as so many metres. Without this, a climb would be all hairpins.
    right_angle_m: f32,
}

/// The cheapest way by A* search (Hart et al. 1968), which keeps under `grade` where it can.
/// `heights` and `is_blocked` are on the plot.
pub(super) fn route(
    plot: Plot,
    heights: &Grid<f32>,
    is_blocked: &Grid<bool>,
    [from, to]: [Vec2; 2],
    grade: f32,
) -> Vec<Vec2> {
    const BLOCKED_COST: f32 = 300.0;

    let cell_m = plot.cell_m();
    let ground_costs = plot.draw(|(x, y), _| {
        let slope_squared = heights.gradient(x, y).length_squared() / (cell_m * cell_m);
        1.0 + COST.across_slope * slope_squared + BLOCKED_COST * f32::from(is_blocked[(x, y)])
    });
    let steps = steps();
    let width = heights.width;
    let place = |at: usize| IVec2::new((at % width) as i32, (at / width) as i32);
    let [start, goal] = [from, to]
        .map(|point| plot.cell(point))
        .map(|(x, y)| y * width + x);

    // No way is shorter than the straight line, and none climbs more cheaply than at the best grade.
    // A real one costs a good deal more, and expecting that makes the search several times as quick.
    const PESSIMISM: f32 = 1.5;
    let least_left = |at: usize| {
        let climb_m = (heights.cells[at] - heights.cells[goal]).abs();
        let straight_m = cell_m * (place(at) - place(goal)).as_vec2().length();
        PESSIMISM * straight_m.max(2.0 * COST.at_limit.sqrt() * climb_m / grade)
    };

    let mut costs = vec![f32::MAX; heights.cells.len()];
    let mut came_from = vec![start; costs.len()];
    let mut is_done = vec![false; costs.len()];
    costs[start] = 0.0;
    let mut queue = BinaryHeap::from([Lowest::new(0.0, start)]);
    while let Some(at) = queue.pop().map(Lowest::at).filter(|&at| at != goal) {
        if std::mem::replace(&mut is_done[at], true) {
            continue;
        }
        let here = place(at);
        let heading = (here - place(came_from[at])).as_vec2().normalize_or_zero();
        for &(step, direction, cells) in &steps {
            let [x, y] = (here + step)
                .to_array()
                .map(|coordinate| coordinate as usize);
            if x >= width || y >= heights.height || is_done[y * width + x] {
                continue;
            }
            let next = y * width + x;
            let length_m = cells * cell_m;
            let steepness = (heights.cells[next] - heights.cells[at]).abs() / (length_m * grade);
            let per_metre = ground_costs.cells[next].midpoint(ground_costs.cells[at])
                + COST.at_limit * steepness * steepness
                + COST.past_limit * (steepness - 1.0).max(0.0);
            let turn = heading.length_squared() - heading.dot(direction);
            let cost = costs[at] + length_m * per_metre + COST.right_angle_m * turn * turn;
            if cost < costs[next] {
                costs[next] = cost;
                came_from[next] = at;
                queue.push(Lowest::new(cost + least_left(next), next));
            }
        }
    }

    let back = std::iter::successors(Some(goal), |&at| (at != start).then(|| came_from[at]));
    let between = back.filter(|&at| at != start && at != goal);
    let mut line = vec![to];
    line.extend(between.map(|at| plot.point((at % width, at / width))));
    line.push(from);
    line.reverse();
    rounded(spaced(&line, 0.5 * cell_m), 4)
}

/// Each step with its direction and its length in cells.
fn steps() -> Vec<(IVec2, Vec2, f32)> {
    let quarter_turns = |step| std::iter::successors(Some(step), |step: &IVec2| Some(step.perp()));
    let all = STEPS
        .into_iter()
        .flat_map(|step| quarter_turns(step.into()).take(4));
    all.map(|step| (step, step.as_vec2().normalize(), step.as_vec2().length()))
        .collect()
}

/// Points at equal distances along a line, no further apart than `spacing_m`. Its ends stay.
pub(super) fn spaced(line: &[Vec2], spacing_m: f32) -> Vec<Vec2> {
    let length_m: f32 = line.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
    let pieces = (length_m / spacing_m).ceil().max(1.0) as usize;
    let step_m = length_m / pieces as f32;

    let mut points = vec![line[0]];
    let mut passed_m = 0.0;
    for ends in line.windows(2) {
        let piece_m = ends[0].distance(ends[1]);
        while points.len() < pieces && points.len() as f32 * step_m < passed_m + piece_m {
            let share = (points.len() as f32 * step_m - passed_m) / piece_m;
            points.push(ends[0].lerp(ends[1], share));
        }
        passed_m += piece_m;
    }
    points.push(line[line.len() - 1]);
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_way_up_a_steep_plane_winds_and_a_way_up_a_gentle_one_does_not() {
        let plot = Plot::new([100, 100], Vec2::splat(1000.0));
        let ends = [Vec2::new(0.0, -200.0), Vec2::new(0.0, 200.0)];
        let length_m = |slope: f32| {
            let heights = plot.draw(|_, point| 500.0 + slope * point.y);
            let line = route(plot, &heights, &heights.map(|_| false), ends, 0.2);
            assert_eq!([line[0], line[line.len() - 1]], ends);
            line.windows(2)
                .map(|ends| ends[0].distance(ends[1]))
                .sum::<f32>()
        };
        assert!(length_m(0.05) < 440.0, "{}", length_m(0.05));
        // It climbs 240 m, which at its grade takes 1,200 m.
        assert!(
            (1100.0..1900.0).contains(&length_m(0.6)),
            "{}",
            length_m(0.6)
        );
    }
}
