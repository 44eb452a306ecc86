//! What the ground is made of.

use super::{
    Grid, View,
    resample::{Kernel, Rows},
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
    /// The same ground on other cells. This grid holds those of `source`.
    pub(super) fn resampled(&self, source: View, view: View) -> Self {
        if let Some(first) = source.find(view) {
            return self.window(first, view.size);
        }
        // Four samples for each new cell are enough, and spare a huge grid being copied as floats.
        let sampled = view.source_in(source.across.min(2.0 * view.across).as_usizevec2().into());
        let samples = self.nearest_of_part(source, sampled);
        let [rock, life] = [Substrate::rock, Substrate::life].map(|share| {
            let shares = samples.map(share);
            Rows::of_part(&shares, sampled, view, Kernel::Linear)
                .whole()
                .into_owned()
        });
        rock.zip(&life, Substrate::new)
    }
}
