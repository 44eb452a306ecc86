//! What the ground is made of.

use super::{
    Grid,
    resample::{Kernel, resample},
};

/// Shares of one cell, from 0 to 255. The rest of it is sand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Substrate {
    rock: u8,
    life: u8,
}

impl Substrate {
    pub const SAND: Self = Self { rock: 0, life: 0 };
    pub const OVERGROWN: Self = Self {
        rock: 0,
        life: u8::MAX,
    };

    /// From shares of 1. Where they are too much together, life gives way.
    #[inline]
    pub fn new(rock: f32, life: f32) -> Self {
        let [rock, life] = [rock, life].map(|share| (255.0 * share + 0.5) as u8);
        Self {
            rock,
            life: life.min(u8::MAX - rock),
        }
    }

    /// The share that is bare rock or rubble.
    pub fn rock(self) -> f32 {
        f32::from(self.rock) / 255.0
    }

    /// The share that is plants on land, and living coral under water.
    pub fn life(self) -> f32 {
        f32::from(self.life) / 255.0
    }
}

impl Grid<Substrate> {
    /// The same ground on another number of cells.
    pub(super) fn resampled(&self, size: [usize; 2]) -> Self {
        // Four samples for each new cell are enough, and spare a huge grid being copied as floats.
        let samples = self.nearest([0, 1].map(|axis| self.size()[axis].min(2 * size[axis])));
        let [rock, life] = [Substrate::rock, Substrate::life]
            .map(|share| resample(&samples.map(share), size, Kernel::Linear));
        rock.zip(&life, Substrate::new)
    }
}
