//! Which layout, subsidence and split each pair has.

use super::{Pair, Split, natural, paper, recipe::Recipe, shapes::mostly_low};
use crate::{
    error::Result,
    field::{Grid, Region, Rgb},
    random::Random,
    sketch::Coral,
    synth::{
        Frames, Synthesizer,
        batch::{Batch, MAX_LEVELS, Model},
    },
};
use std::ops::Range;

/// The endless sequence of pairs that a recipe and a seed stand for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sampler {
    pub recipe: Recipe,
    pub seed: u64,
    /// Cells along a side.
    pub size: usize,
}

impl Sampler {
    /// The pairs that share one layout.
    pub fn pairs_of(&self, layout: u64) -> Range<u64> {
        let levels = &self.recipe.levels;
        let (cycles, rest) = (layout / levels.len() as u64, (layout % levels.len() as u64) as usize);
        let first = cycles * levels.iter().sum::<usize>() as u64 + levels[..rest].iter().sum::<usize>() as u64;
        first..first + levels[rest] as u64
    }

    pub fn layout_of(&self, pair: u64) -> u64 {
        let levels = &self.recipe.levels;
        let mut layout = pair / levels.iter().sum::<usize>() as u64 * levels.len() as u64;
        while self.pairs_of(layout).end <= pair {
            layout += 1;
        }
        layout
    }

    /// One layout in 49 is held out. The period is odd so that it meets every entry of `levels`,
    /// and it starts early so that a small dataset has both splits.
    pub fn split(layout: u64) -> Split {
        if layout % 49 == 1 { Split::Validation } else { Split::Training }
    }

    /// A batch with one scene for each layout.
    pub fn batch(&self, layouts: &[u64]) -> Batch {
        let recipe = &self.recipe;
        let mut batch = Batch::new(if recipe.paper.is_some() { Model::Radial } else { Model::Shelf }, self.size);
        batch.set_wind_nodes((self.size / 4).clamp(32, 512));
        for &layout in layouts {
            let random = &mut Random::new(self.seed, "layout", layout);
            let skew = if recipe.paper.is_some() { 1.0 } else { 1.4 };
            let subsidence: Vec<[f32; MAX_LEVELS]> = (0..=random.weighted(&recipe.islands))
                .map(|_| {
                    // Rounded to what an 8-bit label can say, so that label and heights agree.
                    let mut draw = || (mostly_low(random, recipe.subsidence, skew) * 255.0).floor() / 255.0;
                    std::array::from_fn(|level| if level == 0 { 0.0 } else { draw() })
                })
                .collect();
            let scene = batch.begin_scene(self.pairs_of(layout).count(), Coral::default());
            if let Some(recipe) = &recipe.natural {
                natural::warp(scene, recipe, random);
                natural::add(&mut batch, recipe, &subsidence, random);
            } else if let Some(recipe) = &recipe.paper {
                paper::add(&mut batch, recipe, &subsidence, random);
            }
        }
        batch
    }

    /// One pair, computed on the CPU.
    pub fn pair(&self, index: u64) -> Result<Pair> {
        let layout = self.layout_of(index);
        let (batch, level) = (self.batch(&[layout]), (index - self.pairs_of(layout).start) as usize);
        let mut synth = Synthesizer::on(None);
        let frames = synth.evaluate(&batch)?;
        let palette = palette(&batch, 0, level);
        Ok(Pair {
            label: labels(frames, 0).map(|code| palette[usize::from(code)]),
            heights: heights(frames, &batch, 0, level),
        })
    }
}

/// A scene's labels, as indices into its [`palette`].
pub(super) fn labels(frames: &Frames, scene: usize) -> Grid<u8> {
    let rows: Vec<&[u8]> = frames.labels(scene).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

pub(super) fn heights(frames: &Frames, batch: &Batch, scene: usize, level: usize) -> Grid<f32> {
    let rows: Vec<&[f32]> = frames.heights(batch, scene, level).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

/// The five colours of each of a scene's islands at one level.
pub(super) fn palette(batch: &Batch, scene: usize, level: usize) -> Vec<Rgb> {
    batch.subsidence(scene, level).into_iter().flat_map(|sunk| Region::ALL.map(|region| region.colour(sunk))).collect()
}
