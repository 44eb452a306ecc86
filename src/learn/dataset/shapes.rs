//! Random shapes that both recipes use.

use crate::base::random::Random;
use glam::{Mat2, Vec2};
use noise::{NoiseFn, Perlin};
use std::{f32::consts::TAU, sync::LazyLock};

/// The fewest angles at which an island's outlines are tabulated.
pub(super) const FEWEST_OUTLINE_STEPS: usize = 128;
/// An octave's amplitude is its wavelength to this power.
const SMOOTHNESS: f32 = 1.2;

static PERLIN: LazyLock<Perlin> = LazyLock::new(|| Perlin::new(0));

/// Fractal Perlin noise of about ±1, on a random patch of the plane.
pub(super) struct Noise {
    offset: Vec2,
    frequency: f32,
    octaves: usize,
}

impl Noise {
    pub fn new(random: &mut Random, frequency: f32, octaves: usize) -> Self {
        Self {
            offset: random.point(100.0),
            frequency,
            octaves,
        }
    }

    pub fn at(&self, point: Vec2) -> f32 {
        let octave = |octave: usize| {
            let scale = (1 << octave) as f32;
            let scaled = (point * self.frequency + self.offset) * scale;
            PERLIN.get(scaled.as_dvec2().to_array()) as f32 / scale.powf(SMOOTHNESS)
        };
        (0..self.octaves).map(octave).sum::<f32>().clamp(-1.0, 1.0)
    }

    /// The noise at `count` equal angles around a circle, less its mean.
    pub fn ring(&self, count: usize) -> Vec<f32> {
        let ring: Vec<f32> = (0..count)
            .map(|step| self.at(Vec2::from_angle(TAU * step as f32 / count as f32)))
            .collect();
        let mean = ring.iter().sum::<f32>() / count as f32;
        ring.iter().map(|value| value - mean).collect()
    }
}

/// Takes from a ring the wave that would only shift an outline off its centre.
pub(super) fn centred(mut ring: Vec<f32>) -> Vec<f32> {
    let count = ring.len() as f32;
    let direction = |step: usize| Vec2::from_angle(TAU * step as f32 / count);
    // This is the ring's first Fourier coefficient.
    let terms = ring
        .iter()
        .enumerate()
        .map(|(step, &value)| direction(step) * value);
    let shift = terms.sum::<Vec2>() * 2.0 / count;
    for (step, value) in ring.iter_mut().enumerate() {
        *value -= shift.dot(direction(step));
    }
    ring
}

/// Maps the frame to the coordinates of an island that is `ratio` times as long as wide, in a
/// random direction, with its area unchanged.
pub(super) fn stretch(random: &mut Random, ratio: f32) -> Mat2 {
    Mat2::from_diagonal(Vec2::new(1.0 / ratio.sqrt(), ratio.sqrt()))
        * Mat2::from_angle(random.angle())
}

/// A draw that favours the low end of its range.
pub(super) fn mostly_low(random: &mut Random, [low, high]: [f32; 2], power: f32) -> f32 {
    low + (high - low) * random.unit().powf(power)
}
