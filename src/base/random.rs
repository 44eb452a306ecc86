//! Seeded randomness that is the same on every platform and in every release.

use glam::{Vec2, Vec3};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f32::consts::TAU;

/// A stream of random numbers. Only raw words are taken from `rand`, whose distributions may
/// change between versions.
#[derive(Clone)]
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// The stream for item `index` of a `purpose`, independent of all others with this seed.
    pub fn new(seed: u64, purpose: &str, index: u64) -> Self {
        // The key is the seed, the index, and the purpose folded into sixteen bytes.
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..16].copy_from_slice(&index.to_le_bytes());
        for (at, byte) in purpose.bytes().enumerate() {
            key[16 + at % 16] ^= byte;
        }
        Self(ChaCha8Rng::from_seed(key))
    }

    pub fn word(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f32 {
        // An f32 holds 24 bits exactly.
        (self.word() >> 8) as f32 / (1 << 24) as f32
    }

    /// Uniform between two bounds.
    pub fn range(&mut self, [low, high]: [f32; 2]) -> f32 {
        low + (high - low) * self.unit()
    }

    /// Uniform in the logarithm, between two positive bounds.
    pub fn log_range(&mut self, [low, high]: [f32; 2]) -> f32 {
        low * (high / low).powf(self.unit())
    }

    /// Uniform between `-reach` and `reach`.
    pub fn signed(&mut self, reach: f32) -> f32 {
        self.range([-reach, reach])
    }

    /// Uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.word()) * count as u64) >> 32) as usize
    }

    /// Uniform between two whole numbers, both included.
    pub fn count(&mut self, [low, high]: [usize; 2]) -> usize {
        low + self.below(high - low + 1)
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.unit() < probability
    }

    /// An index drawn in proportion to its weight.
    pub fn weighted(&mut self, weights: &[f32]) -> usize {
        let mut left = self.unit() * weights.iter().sum::<f32>();
        for (index, weight) in weights.iter().enumerate() {
            left -= weight;
            if left < 0.0 {
                return index;
            }
        }
        0
    }

    /// Uniform in [0, 2π) radians.
    pub fn angle(&mut self) -> f32 {
        TAU * self.unit()
    }

    /// A unit vector.
    pub fn direction(&mut self) -> Vec2 {
        Vec2::from_angle(self.angle())
    }

    /// A point in the unit ball.
    pub fn in_ball(&mut self) -> Vec3 {
        loop {
            let point = self.point(1.0).extend(self.signed(1.0));
            if point.length_squared() <= 1.0 {
                return point;
            }
        }
    }

    /// A point in the square from `-reach` to `reach`.
    pub fn point(&mut self, reach: f32) -> Vec2 {
        Vec2::new(self.signed(reach), self.signed(reach))
    }
}

/// The configuration of every property test: seeded and quick.
#[cfg(test)]
pub(crate) fn property_config(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}
