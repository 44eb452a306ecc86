//! Noise in three dimensions.

use crate::base::random::Random;
use glam::Vec3;
use noise::{NoiseFn, Perlin};

/// Perlin noise on a random part of space.
pub(super) struct SolidNoise {
    perlin: Perlin,
    offset: Vec3,
}

impl SolidNoise {
    pub fn new(random: &mut Random) -> Self {
        Self {
            perlin: Perlin::new(random.word()),
            offset: 50.0 * random.in_ball(),
        }
    }

    fn at(&self, point: Vec3) -> f32 {
        self.perlin.get((point + self.offset).as_dvec3().to_array()) as f32
    }

    /// Fractional Brownian motion. A fraction of an octave counts by that fraction.
    pub fn fractal(&self, point: Vec3, octaves: f32, dimension: f32, lacunarity: f32) -> f32 {
        let octave = |nth: i32| {
            let amplitude =
                (octaves - nth as f32).min(1.0) * lacunarity.powf(-dimension * nth as f32);
            amplitude * self.at(point * lacunarity.powi(nth))
        };
        (0..octaves.ceil() as i32).map(octave).sum()
    }

    /// Three values that are unrelated, since they come from places far apart.
    pub fn vector(&self, point: Vec3) -> Vec3 {
        Vec3::from([11.0, 23.0, 37.0].map(|shift| self.at(point + shift)))
    }
}
