//! Evens out what is only chance in a network's broad forms.
//!
//! A network makes one flank high and another low on the slightest hint from the rivers. On land
//! that it has not seen, and all the more beside made-up rivers, that is mostly wrong. What it does
//! alike on every side is what it has learned, such as a level top or a crater, and that is kept.

use super::hypsometry::Hypsometry;
use crate::base::field::{Grid, filter::with_broad_forms, mix};

/// Forms wider than this go this share of the way to their mean.
const BROAD_CELLS: f32 = 2.5;
const EVENING: f32 = 0.9;
/// Between the painter's rivers, more of what the network does is right.
const EVENING_IF_GUIDED: f32 = 0.38;
/// The heights are sorted into this many steps of the rank, and smoothed over this share of them.
const STEPS: usize = 32;
const SMOOTHING: f32 = 0.12;

/// Heights whose broad forms are nearer to their own mean for each `rank`, which runs from 0 at the
/// coast to 1 where the rule expects the summit. Their ridges and valleys stay whole.
/// `guided` is the share of the land that lies near painted rivers.
pub(super) fn temper(heights: &Grid<f32>, rank: &Grid<f32>, guided: f32) -> Grid<f32> {
    let share = mix(EVENING, EVENING_IF_GUIDED, guided);
    let evened = with_broad_forms(heights, &expected(heights, rank), BROAD_CELLS, share);

    // A mean would round a plateau's edge and tilt its top. So it only says where the high ground
    // is, and the network still says how much land lies at each height.
    Hypsometry::measure(heights).impose(&evened)
}

/// How much of the heights a `rank` leaves unexplained, as the root of the sum of squares.
pub(super) fn misfit(heights: &Grid<f32>, rank: &Grid<f32>) -> f32 {
    let squares = expected(heights, rank).zip(heights, |mean, height| (height - mean).powi(2));
    squares.cells.iter().sum::<f32>().sqrt()
}

/// For each cell of land, the mean height of the land that has its rank.
fn expected(heights: &Grid<f32>, rank: &Grid<f32>) -> Grid<f32> {
    let profile = profile(heights, rank);
    rank.zip(heights, |rank, height| {
        let place = rank * STEPS as f32;
        let step = (place as usize).min(STEPS - 1);
        let mean = mix(profile[step], profile[step + 1], place - step as f32);
        if height > 0.0 { mean.max(0.0) } else { 0.0 }
    })
}

/// The mean height at each step of the rank, by local linear regression. A plain mean of the steps
/// around would flatten the summit and raise the coast.
fn profile(heights: &Grid<f32>, rank: &Grid<f32>) -> [f32; STEPS + 1] {
    let mut steps = [Moments::default(); STEPS + 1];
    for (&height, &rank) in heights.cells.iter().zip(&rank.cells) {
        if height > 0.0 {
            let step = ((rank * STEPS as f32).round() as usize).min(STEPS);
            steps[step].add(1.0, Moments::of_point(rank.into(), height.into()));
        }
    }

    std::array::from_fn(|step| {
        let mut nearby = Moments::default();
        for (other, &moments) in steps.iter().enumerate() {
            let deviations = other.abs_diff(step) as f32 / (SMOOTHING * STEPS as f32);
            nearby.add((-0.5 * deviations * deviations).exp().into(), moments);
        }
        nearby.line_at(step as f64 / STEPS as f64) as f32
    })
}

/// The sums that a line of least squares needs.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
}

impl Moments {
    fn of_point(x: f64, y: f64) -> Self {
        Self {
            count: 1.0,
            x,
            y,
            xx: x * x,
            xy: x * y,
        }
    }

    fn add(&mut self, weight: f64, other: Self) {
        self.count += weight * other.count;
        self.x += weight * other.x;
        self.y += weight * other.y;
        self.xx += weight * other.xx;
        self.xy += weight * other.xy;
    }

    fn line_at(self, x: f64) -> f64 {
        let count = self.count.max(f64::MIN_POSITIVE);
        let [mean_x, mean_y] = [self.x / count, self.y / count];
        let variance = self.xx / count - mean_x * mean_x;
        let covariance = self.xy / count - mean_x * mean_y;
        mean_y + (x - mean_x) * covariance / variance.max(1e-6)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec2;

    /// From 0 at the coast of a round island to 1 in its middle.
    fn rank() -> Grid<f32> {
        Grid::from_fn(129, 129, |x, y| {
            (1.0 - Vec2::new(x as f32, y as f32).distance(Vec2::splat(64.0)) / 60.0).max(0.0)
        })
    }

    #[test]
    fn a_level_top_and_a_crater_stay() {
        let table = temper(&rank().map(|rank| (2.5 * rank).min(1.0)), &rank(), 0.0);
        let [middle, near_edge] = [table[(64, 64)], table[(94, 64)]];
        assert!(
            (middle - near_edge).abs() < 0.06,
            "{middle} and {near_edge}"
        );

        let rim = |rank: f32| (rank / 0.6).min(1.0 - 2.0 * (rank - 0.6));
        let floor = temper(&rank().map(rim), &rank(), 0.0)[(64, 64)];
        assert!(floor < 0.3, "{floor}");
    }

    #[test]
    fn a_plateau_that_lies_off_the_middle_keeps_its_area() {
        let rank = rank();
        let table = Grid::from_fn(129, 129, |x, y| {
            (rank[(x, y)] * (1.0 + x as f32 / 43.0)).min(1.0)
        });
        let near_top = |heights: &Grid<f32>| {
            let cells = heights.normalised().cells;
            cells.into_iter().filter(|&height| height > 0.95).count() as f32
        };
        let kept = near_top(&temper(&table, &rank, 0.0)) / near_top(&table);
        assert!((kept - 1.0).abs() < 0.08, "{kept}");
    }

    #[test]
    fn one_high_flank_is_lowered() {
        let rank = rank();
        let leaning = Grid::from_fn(129, 129, |x, y| rank[(x, y)] * x as f32 / 64.0);
        let lean = |heights: &Grid<f32>| heights[(94, 64)] / heights[(34, 64)];
        let [before, after] = [lean(&leaning), lean(&temper(&leaning, &rank, 0.0))];
        assert!(after < 0.7 * before, "from {before} to {after}");
    }
}
