//! The paper's equations written plainly: scalar, on one thread, with every stroke searched at
//! every cell. `bench` uses this as its baseline.

use super::constants::{ABYSS_T, OUTER_BAND, REEF_T};
use crate::base::field::{Grid, curve, mix, smoothstep};
use crate::design::sketch::{Coral, Drawing, WindStroke};
use glam::Vec2;
use std::f32::consts::TAU;

/// Segments that each stroke is flattened to.
const SEGMENTS: usize = 32;

/// Metres on `size` x `size` cells.
pub(crate) fn heights(drawing: &Drawing, size: usize) -> Grid<f32> {
    let profile = curve::Monotone::new(&drawing.profile);
    let resistance = curve::Monotone::new(&drawing.resistance);
    let flatten = |stroke: &WindStroke| {
        curve::flatten(&stroke.points, SEGMENTS.div_ceil(stroke.points.len() - 1))
    };
    let lines: Vec<Vec<Vec2>> = drawing.wind.iter().map(flatten).collect();
    let coral = &drawing.coral;

    Grid::from_fn(size, size, |column, row| {
        let x = 2.0 * (column as f32 + 0.5) / size as f32 - 1.0;
        let y = 1.0 - 2.0 * (row as f32 + 0.5) / size as f32;
        let point = Vec2::new(x, y);

        let mut wind = Vec2::ZERO;
        for (stroke, line) in drawing.wind.iter().zip(&lines) {
            let (squared_distance, tangent) = closest(line, point);
            let falloff = (-squared_distance / (2.0 * stroke.width * stroke.width)).exp();
            wind += stroke.strength * falloff * tangent;
        }
        let give = 1.0 - resistance.at(parametric_distance(drawing, point));
        let t = parametric_distance(drawing, point - give * wind);

        let land = mix(profile.at(t), coral.abyss_height, drawing.subsidence);
        smooth_max(land, reef(coral, t), coral.sharpness)
    })
}

/// The squared distance to a polyline, and its unit tangent there.
fn closest(line: &[Vec2], point: Vec2) -> (f32, Vec2) {
    let mut least = f32::MAX;
    let mut direction = Vec2::ZERO;
    for pair in line.windows(2) {
        let offset = point - pair[0];
        let segment = pair[1] - pair[0];
        let share = (offset.dot(segment) / segment.length_squared()).clamp(0.0, 1.0);
        let squared_distance = offset.distance_squared(segment * share);
        if squared_distance < least {
            least = squared_distance;
            direction = segment;
        }
    }
    (least, direction.normalize_or_zero())
}

/// The paper's t, which grows by 1 across each region.
fn parametric_distance(drawing: &Drawing, point: Vec2) -> f32 {
    let radius = point.length();
    let turn = (point.to_angle() / TAU).rem_euclid(1.0);
    let mut inner = 0.0;
    for (region, radii) in drawing.outlines.all().into_iter().enumerate() {
        let outer = curve::periodic(radii, turn).max(inner);
        if radius < outer {
            return region as f32 + (radius - inner) / (outer - inner);
        }
        inner = outer;
    }
    ABYSS_T + ((radius - inner) / OUTER_BAND).min(1.0)
}

/// Metres of the reef that keeps up with the sea.
fn reef(coral: &Coral, t: f32) -> f32 {
    let across = t - REEF_T;
    let rise = smoothstep(coral.back_end, coral.crest_start, across);
    let fall = smoothstep(coral.crest_end, coral.abyss_start, across);
    mix(
        mix(coral.lagoon_height, coral.crest_height, rise),
        coral.abyss_height,
        fall,
    )
}

fn smooth_max(a: f32, b: f32, sharpness: f32) -> f32 {
    let gap = (a - b).abs().max(1e-9);
    a.min(b) - gap / (-2.0 * sharpness * gap).exp_m1()
}

#[cfg(test)]
mod tests {
    use crate::base::device::Device;
    use crate::design::sketch::Sketch;
    use crate::terrain::synth::Synthesizer;

    #[test]
    fn the_baseline_computes_the_same_island() {
        let sketch =
            Sketch::from_toml(include_str!("../../../tests/conformance/windy.toml")).unwrap();
        let fast = Synthesizer::new(Device::Cpu)
            .unwrap()
            .generate(&sketch, 64)
            .unwrap();
        let errors = super::heights(&sketch.0, 64).zip(fast.heights(), |a, b| (a - b).abs());
        let mean = errors.cells.iter().sum::<f32>() / errors.cells.len() as f32;
        assert!(mean < 0.1, "{mean} m");
    }
}
