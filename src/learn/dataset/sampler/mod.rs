//! Which layout, subsidence and split each pair has.

use super::{
    Pair, PairScale, Split,
    land::{Land, Uneroded},
    natural,
    overlay::Overlay,
    paper,
    recipe::Recipe,
    shapes::mostly_low,
};
use crate::base::{
    error::Result,
    field::{Grid, Region, Rgb, Terrain},
    random::Random,
};
use crate::design::sketch::Coral;
use crate::terrain::{
    detail::Detail,
    synth::{
        Frames, Synthesizer,
        batch::{Batch, Equations},
        tables::MAX_LEVELS,
    },
};
use std::{collections::BTreeMap, ops::Range};

/// One layout in this many is held out. It is odd, so that it meets every entry of `levels`.
const VALIDATION_PERIOD: u64 = 49;
/// How strongly the `natural` recipe favours a small subsidence. At 1 all are equally likely.
const NATURAL_SUBSIDENCE_SKEW: f32 = 1.4;
/// Erosion costs more than all else, so this many layouts in a row turn and place the same volcanoes.
pub(super) const LAYOUTS_PER_VOLCANO: u64 = 4;
/// In a larger group, an island is a smaller or a larger copy of another, turned.
const VOLCANOES_PER_LAYOUT: u64 = 2;

/// Names one volcano of a sampler: whether it is held out, and its number.
type VolcanoId = (bool, u64);

/// The pairs of one layout.
pub(super) struct Drawn {
    /// Indices into each level's palette.
    pub labels: Grid<u8>,
    pub scale: PairScale,
    pub levels: Vec<Level>,
}

/// A layout at one stage of sinking.
pub(super) struct Level {
    pub palette: Vec<Rgb>,
    pub heights: Grid<f32>,
}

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
        let cycles = layout / levels.len() as u64;
        let rest = (layout % levels.len() as u64) as usize;
        let pairs_in = |levels: &[usize]| levels.iter().sum::<usize>() as u64;
        let first = cycles * pairs_in(levels) + pairs_in(&levels[..rest]);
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

    /// The second layout is held out already, so that a small dataset has both splits.
    pub fn split(layout: u64) -> Split {
        if layout % VALIDATION_PERIOD == 1 {
            Split::Validation
        } else {
            Split::Training
        }
    }

    /// A layout's own random numbers, and the number of its islands, which is the first of them.
    fn begin(&self, layout: u64) -> (Random, usize) {
        let mut random = Random::new(self.seed, "layout", layout);
        let islands = 1 + random.weighted(&self.recipe.islands);
        (random, islands)
    }

    /// The volcano of each of a layout's islands. A held-out layout shares its own with no other.
    fn volcano_ids(&self, layout: u64) -> impl Iterator<Item = VolcanoId> {
        let is_held_out = Self::split(layout) == Split::Validation;
        let first = layout / LAYOUTS_PER_VOLCANO * VOLCANOES_PER_LAYOUT;
        let (_, islands) = self.begin(layout);
        (0..islands as u64).map(move |island| (is_held_out, first + island % VOLCANOES_PER_LAYOUT))
    }

    /// The eroded land of some layouts, if the recipe has any.
    fn erode(&self, synth: &Synthesizer, layouts: &[u64]) -> Result<BTreeMap<VolcanoId, Land>> {
        let Some(recipe) = &self.recipe.volcanic else {
            return Ok(BTreeMap::new());
        };
        let mut volcanoes = BTreeMap::new();
        for id @ (is_held_out, number) in
            layouts.iter().flat_map(|&layout| self.volcano_ids(layout))
        {
            let purpose = if is_held_out {
                "held-out volcano"
            } else {
                "volcano"
            };
            let draw = || Uneroded::draw(recipe, &mut Random::new(self.seed, purpose, number));
            volcanoes.entry(id).or_insert_with(draw);
        }

        let bedrocks: Vec<_> = volcanoes.values().map(|volcano| &volcano.bedrock).collect();
        let eroded = volcanoes.iter().zip(synth.erode(&bedrocks)?);
        Ok(eroded
            .map(|((&id, volcano), heights)| (id, volcano.drown(&heights)))
            .collect())
    }

    /// A batch of the layouts with these numbers, without any eroded land.
    pub fn batch(&self, layouts: &[u64]) -> Batch {
        self.lay_out(layouts, &BTreeMap::new()).0
    }

    /// A batch of some layouts, and for each the eroded land that is to stand in it.
    fn lay_out<'a>(
        &self,
        layouts: &[u64],
        lands: &'a BTreeMap<VolcanoId, Land>,
    ) -> (Batch, Vec<Option<Overlay<'a>>>) {
        let equations = match self.recipe.paper {
            Some(_) => Equations::Radial,
            None => Equations::Shelf,
        };
        let mut batch = Batch::new(equations, self.size);
        batch.set_wind_nodes((self.size / 4).clamp(32, 512));

        let mut overlays = Vec::new();
        for &number in layouts {
            let (mut random, islands) = self.begin(number);
            let random = &mut random;
            let subsidence: Vec<_> = (0..islands).map(|_| self.draw_subsidence(random)).collect();
            let layout = batch.begin_layout(self.pairs_of(number).count(), Coral::default());
            let mut overlay = None;
            if let Some(recipe) = &self.recipe.natural {
                natural::warp(layout, recipe, random);
                let bend = layout.bend;
                let own: Vec<&Land> = self
                    .volcano_ids(number)
                    .filter_map(|id| lands.get(&id))
                    .collect();
                let placed = natural::add(&mut batch, recipe, &subsidence, &own, random);
                let volcanic = self.recipe.volcanic.as_ref();
                overlay = volcanic.map(|recipe| Overlay::new(placed, bend, recipe, random));
            } else if let Some(recipe) = &self.recipe.paper {
                paper::add(&mut batch, recipe, &subsidence, random);
            }
            overlays.push(overlay);
        }
        (batch, overlays)
    }

    /// Makes some layouts, and hands each to `take` with its place among them. With `only_level`,
    /// there must be one layout, and it has that level alone.
    pub(super) fn draw(
        &self,
        synth: &mut Synthesizer,
        layouts: &[u64],
        only_level: Option<usize>,
        mut take: impl FnMut(usize, Drawn) -> Result<()>,
    ) -> Result<()> {
        let lands = self.erode(synth, layouts)?;
        let (mut batch, overlays) = self.lay_out(layouts, &lands);
        if let Some(level) = only_level {
            batch.keep_level(level);
        }
        let frames = synth.evaluate(&batch)?;

        for (frame, overlay) in overlays.iter().enumerate() {
            let mut labels = labels(frames, frame);
            let ground = overlay.as_ref().map(|overlay| overlay.draw(&mut labels));
            let mut levels = Vec::new();
            for level in 0..only_level.map_or(self.pairs_of(layouts[frame]).count(), |_| 1) {
                let subsidence = batch.subsidence(frame, level);
                let mut heights = heights(frames, &batch, frame, level);
                if let Some(ground) = &ground {
                    ground.raise(&mut heights, &subsidence);
                }
                if let Some(sea_bed) = &self.recipe.sea_bed {
                    sea_bed.apply(&mut heights);
                }
                let palette = palette(&subsidence);
                levels.push(Level { palette, heights });
            }
            let scale = overlay
                .as_ref()
                .map(|overlay| overlay.scale)
                .unwrap_or_default();
            take(
                frame,
                Drawn {
                    labels,
                    scale,
                    levels,
                },
            )?;
        }
        Ok(())
    }

    /// One island's subsidence at each level. At the first it has not sunk.
    fn draw_subsidence(&self, random: &mut Random) -> [f32; MAX_LEVELS] {
        let skew = if self.recipe.paper.is_some() {
            1.0
        } else {
            NATURAL_SUBSIDENCE_SKEW
        };
        let mut levels = [0.0; MAX_LEVELS];
        for level in &mut levels[1..] {
            // Rounded to what an 8-bit label can say, so that label and heights agree.
            *level = (mostly_low(random, self.recipe.subsidence, skew) * 255.0).floor() / 255.0;
        }
        levels
    }

    /// One pair, computed on the CPU.
    pub fn pair(&self, index: u64) -> Result<Pair> {
        self.detailed_pair(index, 0.0)
    }

    /// The same with this strength of detail.
    pub fn detailed_pair(&self, index: u64, strength: f32) -> Result<Pair> {
        let layout = self.layout_of(index);
        let level = (index - self.pairs_of(layout).start) as usize;
        let mut pair = None;
        self.draw(
            &mut Synthesizer::on(None),
            &[layout],
            Some(level),
            |_, mut drawn| {
                let Level { palette, heights } = drawn.levels.remove(0);
                pair = Some(Pair {
                    label: coloured(&drawn.labels, &palette),
                    heights: self.detailed(heights, &drawn, layout, strength)?,
                    scale: drawn.scale,
                });
                Ok(())
            },
        )?;
        Ok(pair.expect("one layout was drawn"))
    }

    /// The heights of one of a layout's pairs, with this strength of detail.
    pub(super) fn detailed(
        &self,
        heights: Grid<f32>,
        drawn: &Drawn,
        layout: u64,
        strength: f32,
    ) -> Result<Grid<f32>> {
        if strength == 0.0 {
            return Ok(heights);
        }
        let regions = drawn.labels.map(Region::from_label);
        let mut guide = Terrain::new(heights, Some(regions), drawn.scale.extent);
        // Eroded land keeps its valleys, and gains only finer ones.
        guide.age = self
            .recipe
            .volcanic
            .as_ref()
            .map(|recipe| recipe.age[0].midpoint(recipe.age[1]));

        let seed = Random::new(self.seed, "pair detail", layout).word();
        let mut terrain = guide.clone();
        Detail::new(strength, seed.into())?.apply(&mut terrain, &guide);
        Ok(terrain.heights)
    }
}

/// A layout's labels, as indices into its [`palette`].
fn labels(frames: &Frames, layout: usize) -> Grid<u8> {
    let rows: Vec<&[u8]> = frames.labels(layout).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

fn heights(frames: &Frames, batch: &Batch, layout: usize, level: usize) -> Grid<f32> {
    let rows: Vec<&[f32]> = frames.heights(batch, layout, level).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

/// The five colours of each of a layout's islands at one level.
fn palette(subsidence: &[f32]) -> Vec<Rgb> {
    let colours = |&sunk: &f32| Region::ALL.map(|region| region.colour(sunk));
    subsidence.iter().flat_map(colours).collect()
}

/// The picture of a layout's labels.
fn coloured(labels: &Grid<u8>, palette: &[Rgb]) -> Grid<Rgb> {
    /// Most runs of this many cells lie in one region, and are copied whole.
    const RUN: usize = 16;

    let runs: Vec<[Rgb; RUN]> = palette.iter().map(|&colour| [colour; RUN]).collect();
    let mut pixels = Vec::with_capacity(labels.cells.len());
    for codes in labels.cells.chunks(RUN) {
        if codes == [codes[0]; RUN] {
            pixels.extend_from_slice(&runs[usize::from(codes[0])]);
        } else {
            pixels.extend(codes.iter().map(|&code| palette[usize::from(code)]));
        }
    }
    Grid::from_cells(labels.width, labels.height, pixels)
}

#[cfg(test)]
mod tests;
