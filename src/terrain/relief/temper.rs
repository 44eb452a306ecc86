//! Evens out what is only chance in a network's broad forms.
//!
//! A network makes one flank high and another low on the slightest hint from the rivers. On land
//! that it has not seen, and all the more beside made-up rivers, that is mostly wrong. What it does
//! alike on every side is what it has learned, such as a level top or a crater, and that is kept.

use crate::base::field::{Grid, filter::with_broad_forms, mix};

/// Forms wider than this go this share of the way to their mean.
const BROAD_CELLS: f32 = 3.0;
const EVENING: f32 = 0.8;
/// Between the painter's rivers, more of what the network does is right.
const EVENING_IF_GUIDED: f32 = 0.38;
/// The heights are sorted into this many steps of the rank, and smoothed over this share of them.
const STEPS: usize = 32;
const SMOOTHING: f32 = 0.12;

/// Heights whose broad forms are nearer to their own mean for each `rank`, which runs from 0 at the
/// coast to 1 where the rule expects the summit. Their ridges and valleys stay whole.
/// `guided` is the share of the land that lies near painted rivers.
pub(super) fn temper(heights: &Grid<f32>, rank: &Grid<f32>, guided: f32) -> Grid<f32> {
    let profile = profile(heights, rank);
    let expected = rank.zip(heights, |rank, height| {
        let place = rank * STEPS as f32;
        let step = (place as usize).min(STEPS - 1);
        let mean = mix(profile[step], profile[step + 1], place - step as f32);
        if height > 0.0 { mean.max(0.0) } else { 0.0 }
    });
    with_broad_forms(
        heights,
        &expected,
        BROAD_CELLS,
        mix(EVENING, EVENING_IF_GUIDED, guided),
    )
}

/// Heights with a peak of 1, whose flanks have swollen or sunk until they sum to `volume`.
///
/// The curve is Schlick's bias (1994). It keeps the order of the heights, so every river still runs
/// downhill. Unlike a power, it makes no cliff at the coast.
pub(super) fn with_volume(heights: &Grid<f32>, volume: f32) -> Grid<f32> {
    /// The logarithm of the most that any slope is multiplied or divided by.
    const MOST_BIAS: f32 = 1.2;
    const HALVINGS: usize = 12;

    let biased = |height: f32, gain: f32| gain * height / (1.0 + (gain - 1.0) * height);
    let mut land = heights.cells.clone();
    land.retain(|&height| height > 0.0);

    // The volume grows with the bias, so bisection finds it.
    let [mut least, mut most] = [-MOST_BIAS, MOST_BIAS];
    for _ in 0..HALVINGS {
        let bias = least.midpoint(most);
        let gain = bias.exp();
        let found: f32 = land.iter().map(|&height| biased(height, gain)).sum();
        if found < volume {
            least = bias;
        } else {
            most = bias;
        }
    }
    let gain = least.midpoint(most).exp();
    heights.map(|height| biased(height, gain))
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
    fn land_takes_a_volume_and_keeps_its_coast_and_its_peak() {
        let cone = rank();
        let volume = |heights: &Grid<f32>| heights.cells.iter().sum::<f32>();
        for factor in [0.7, 1.3] {
            let changed = with_volume(&cone, factor * volume(&cone));
            let found = volume(&changed) / volume(&cone);
            assert!((found - factor).abs() < 0.01, "{found} for {factor}");
            assert_eq!(changed[(4, 64)], 0.0);
            assert!((changed[(64, 64)] - 1.0).abs() < 1e-5);
        }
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
