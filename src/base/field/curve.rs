//! Curves through a few points: closed, open and monotone.

use crate::base::error::{Result, require, within};
use glam::Vec2;
use std::ops::{Add, Mul, Sub};

/// The most points that a file may give one curve.
pub(crate) const MAX_POINTS: usize = 4096;

/// A uniform Catmull-Rom segment from `b` to `c`, at `t` from 0 to 1.
fn catmull_rom<T>([a, b, c, d]: [T; 4], t: f32) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
{
    let rise = c - b;
    let start_slope = (c - a) * 0.5;
    let end_slope = (d - b) * 0.5;
    let quadratic = rise * 3.0 - start_slope * 2.0 - end_slope;
    let cubic = start_slope + end_slope - rise * 2.0;
    b + (start_slope + (quadratic + cubic * t) * t) * t
}

/// An outline's radius at `turn`, the angle as a share of the circle from 0 to 1.
pub(crate) fn periodic(radii: &[f32], turn: f32) -> f32 {
    let count = radii.len();
    let at = turn * count as f32;
    let index = at as usize;
    catmull_rom(
        [count - 1, 0, 1, 2].map(|offset| radii[(index + offset) % count]),
        at - index as f32,
    )
}

/// A stroke as a polyline with `steps` segments between control points. Ends extend by reflection.
pub(crate) fn flatten(points: &[[f32; 2]], steps: usize) -> Vec<Vec2> {
    let points: Vec<Vec2> = points.iter().copied().map(Vec2::from).collect();
    let last = points.len() - 1;
    let mut line = Vec::with_capacity(last * steps + 1);
    for index in 0..last {
        let b = points[index];
        let c = points[index + 1];
        let a = if index == 0 {
            2.0 * b - c
        } else {
            points[index - 1]
        };
        let d = points.get(index + 2).copied().unwrap_or(2.0 * c - b);
        line.extend((0..steps).map(|step| catmull_rom([a, b, c, d], step as f32 / steps as f32)));
    }
    line.push(points[last]);
    line
}

/// A monotone cubic through `[x, y]` points of rising x (PCHIP, Fritsch and Butland 1984),
/// constant past both ends.
pub(crate) struct Monotone<'a> {
    points: &'a [[f32; 2]],
    slopes: Vec<f64>,
}

/// The stretch between two points of a [`Monotone`].
#[derive(Clone, Copy)]
struct Span {
    width: f64,
    slope: f64,
}

impl Span {
    fn between(from: [f32; 2], to: [f32; 2]) -> Self {
        let width = f64::from(to[0]) - f64::from(from[0]);
        let rise = f64::from(to[1]) - f64::from(from[1]);
        Self {
            width,
            slope: rise / width,
        }
    }
}

/// The slope at the point between two spans: a weighted harmonic mean, or 0 at a peak or a dip.
fn inner_slope(before: Span, after: Span) -> f64 {
    if before.slope * after.slope <= 0.0 {
        return 0.0;
    }
    let before_weight = 2.0 * after.width + before.width;
    let after_weight = after.width + 2.0 * before.width;
    3.0 * (before.width + after.width) / (before_weight / before.slope + after_weight / after.slope)
}

/// The slope at an end: that of a parabola through three points, held back from overshooting.
fn end_slope(outer: Span, inner: Span) -> f64 {
    let weighted = (2.0 * outer.width + inner.width) * outer.slope - outer.width * inner.slope;
    let slope = weighted / (outer.width + inner.width);
    let turns_back = outer.slope * inner.slope <= 0.0;
    if slope * outer.slope <= 0.0 {
        0.0
    } else if turns_back && slope.abs() > 3.0 * outer.slope.abs() {
        3.0 * outer.slope
    } else {
        slope
    }
}

impl<'a> Monotone<'a> {
    pub fn new(points: &'a [[f32; 2]]) -> Self {
        let spans: Vec<Span> = points
            .windows(2)
            .map(|pair| Span::between(pair[0], pair[1]))
            .collect();
        let slopes = match spans[..] {
            [] => vec![0.0],
            [only] => vec![only.slope; 2],
            [.., before_last, last] => {
                let mut slopes = vec![end_slope(spans[0], spans[1])];
                slopes.extend(spans.windows(2).map(|pair| inner_slope(pair[0], pair[1])));
                slopes.push(end_slope(last, before_last));
                slopes
            }
        };
        Self { points, slopes }
    }

    pub fn at(&self, x: f32) -> f32 {
        let next = self.points.partition_point(|point| point[0] <= x);
        if next == 0 || next == self.points.len() {
            return self.points[next.saturating_sub(1)][1];
        }
        let [x0, y0] = self.points[next - 1].map(f64::from);
        let [x1, y1] = self.points[next].map(f64::from);

        // A cubic Hermite segment, with slopes for each unit of t.
        let t = (f64::from(x) - x0) / (x1 - x0);
        let rise = y1 - y0;
        let start_slope = self.slopes[next - 1] * (x1 - x0);
        let end_slope = self.slopes[next] * (x1 - x0);
        let quadratic = 3.0 * rise - 2.0 * start_slope - end_slope;
        let cubic = start_slope + end_slope - 2.0 * rise;
        (y0 + t * (start_slope + t * (quadratic + t * cubic))) as f32
    }
}

pub(crate) fn validate_count(name: &str, count: usize, least: usize) -> Result<()> {
    require!(
        (least..=MAX_POINTS).contains(&count),
        "`{name}` has {count} points, but needs {least} to {MAX_POINTS}"
    );
    Ok(())
}

pub(crate) fn validate_curve(name: &str, points: &[[f32; 2]], [low, high]: [f32; 2]) -> Result<()> {
    validate_count(name, points.len(), 1)?;
    for (index, &[t, value]) in points.iter().enumerate() {
        within(&format!("{name}[{index}] t"), t, 0.0, 5.0)?;
        within(&format!("{name}[{index}]"), value, low, high)?;
        require!(
            index == 0 || t > points[index - 1][0],
            "`{name}[{index}]` has t = {t}; list the points in rising order of t"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*};

    proptest! {
        #![proptest_config(crate::base::random::property_config(128))]
        #[test]
        fn a_profile_never_overshoots(steps in vec((0.01f32..1.0, -500f32..500.0), 2..9)) {
            let mut points = Vec::new();
            let mut x = 0.0;
            for (run, y) in steps {
                x += run;
                points.push([x, y]);
            }
            let curve = Monotone::new(&points);

            for &[[x0, y0], [x1, y1]] in points.array_windows() {
                prop_assert_eq!(curve.at(x0), y0);
                let between = y0.min(y1) - 1e-2..=y0.max(y1) + 1e-2;
                for step in 1..8 {
                    let y = curve.at(x0 + (x1 - x0) * step as f32 / 8.0);
                    prop_assert!(between.contains(&y), "{y} between {y0} and {y1}");
                }
            }
        }

        #[test]
        fn an_outline_meets_its_radii_and_closes(radii in vec(0f32..1.0, 1..20)) {
            for index in 0..=radii.len() {
                let radius = periodic(&radii, index as f32 / radii.len() as f32);
                prop_assert!((radius - radii[index % radii.len()]).abs() < 1e-4);
            }
        }
    }
}
