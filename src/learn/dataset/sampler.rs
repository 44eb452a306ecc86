//! Which layout, subsidence and split each pair has.

use super::{Pair, Split, natural, paper, recipe::Recipe, shapes::mostly_low};
use crate::base::{
    error::Result,
    field::{Grid, Region, Rgb},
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
use std::ops::Range;

/// One layout in this many is held out. It is odd, so that it meets every entry of `levels`.
const VALIDATION_PERIOD: u64 = 49;
/// How strongly the `natural` recipe favours a small subsidence. At 1 all are equally likely.
const NATURAL_SUBSIDENCE_SKEW: f32 = 1.4;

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

    /// A batch of the layouts with these numbers.
    pub fn batch(&self, layouts: &[u64]) -> Batch {
        let equations = match self.recipe.paper {
            Some(_) => Equations::Radial,
            None => Equations::Shelf,
        };
        let mut batch = Batch::new(equations, self.size);
        batch.set_wind_nodes((self.size / 4).clamp(32, 512));

        for &number in layouts {
            let random = &mut Random::new(self.seed, "layout", number);
            let islands = 1 + random.weighted(&self.recipe.islands);
            let subsidence: Vec<_> = (0..islands).map(|_| self.draw_subsidence(random)).collect();
            let layout = batch.begin_layout(self.pairs_of(number).count(), Coral::default());
            if let Some(recipe) = &self.recipe.natural {
                natural::warp(layout, recipe, random);
                natural::add(&mut batch, recipe, &subsidence, random);
            } else if let Some(recipe) = &self.recipe.paper {
                paper::add(&mut batch, recipe, &subsidence, random);
            }
        }
        batch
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
        let mut batch = self.batch(&[layout]);
        batch.keep_level(level);
        let mut synth = Synthesizer::on(None);
        let frames = synth.evaluate(&batch)?;
        let palette = palette(&batch, 0, 0);
        let labels = labels(frames, 0);
        let mut heights = heights(frames, &batch, 0, 0);
        if strength > 0.0 {
            heights = self.detailed(heights, &labels, layout, strength)?;
        }
        Ok(Pair::new(coloured(&labels, &palette), heights))
    }

    /// The heights of one of a layout's pairs, with detail.
    pub(super) fn detailed(
        &self,
        heights: Grid<f32>,
        labels: &Grid<u8>,
        layout: u64,
        strength: f32,
    ) -> Result<Grid<f32>> {
        let seed = Random::new(self.seed, "pair detail", layout).word();
        let detail = Detail::new(strength, seed.into())?;
        Ok(detail.for_pair(heights, labels.map(Region::from_label)))
    }
}

/// A layout's labels, as indices into its [`palette`].
pub(super) fn labels(frames: &Frames, layout: usize) -> Grid<u8> {
    let rows: Vec<&[u8]> = frames.labels(layout).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

pub(super) fn heights(frames: &Frames, batch: &Batch, layout: usize, level: usize) -> Grid<f32> {
    let rows: Vec<&[f32]> = frames.heights(batch, layout, level).collect();
    Grid::from_cells(rows.len(), rows.len(), rows.concat())
}

/// The five colours of each of a layout's islands at one level.
pub(super) fn palette(batch: &Batch, layout: usize, level: usize) -> Vec<Rgb> {
    batch
        .subsidence(layout, level)
        .into_iter()
        .flat_map(|sunk| Region::ALL.map(|region| region.colour(sunk)))
        .collect()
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
mod tests {
    use super::*;
    use crate::base::device::Device;
    use crate::design::painting::Painting;
    use std::collections::HashSet;

    fn sampler(recipe: &str, size: usize) -> Sampler {
        Sampler {
            recipe: Recipe::open(recipe).unwrap(),
            seed: 3,
            size,
        }
    }

    fn count(flags: &Grid<bool>) -> usize {
        flags.cells.iter().filter(|&&flag| flag).count()
    }

    #[test]
    fn the_shaders_match_their_cpu_twin() {
        let mut gpu = Synthesizer::new(Device::Gpu).unwrap();
        let mut cpu = Synthesizer::new(Device::Cpu).unwrap();
        for (recipe, size) in [("natural", 256), ("natural", 75), ("paper", 100)] {
            let batch = sampler(recipe, size).batch(&Vec::from_iter(0..24));
            let shaded = gpu.evaluate(&batch).unwrap();
            let twin = cpu.evaluate(&batch).unwrap();

            for (layout, level) in (0..24).flat_map(|layout| [(layout, 0), (layout, 1)]) {
                let [ours, theirs] =
                    [shaded, twin].map(|frames| heights(frames, &batch, layout, level));
                let close = count(&ours.zip(&theirs, |a, b| (a - b).abs() < 0.1));
                let far = size * size - close;
                let mislabelled =
                    count(&labels(shaded, layout).zip(&labels(twin, layout), |a, b| a != b));
                assert!(
                    far + mislabelled <= 4,
                    "{recipe} {layout}: {far} heights and {mislabelled} labels differ"
                );
            }
        }
    }

    #[test]
    fn levels_of_a_layout_are_consecutive_and_about_two_percent_are_held_out() {
        let sampler = sampler("natural", 16);
        let mut held_out = 0;
        for pair in 0..5000 {
            let layout = sampler.layout_of(pair);
            assert!(sampler.pairs_of(layout).contains(&pair), "{pair}");
            held_out += usize::from(Sampler::split(layout) == Split::Validation);
        }
        assert!((90..=110).contains(&held_out), "{held_out}");
    }

    /// The different brightnesses in a label, of which each stands for one subsidence.
    fn brightnesses(label: &Grid<Rgb>) -> HashSet<u8> {
        let colours = label.cells.iter().step_by(7);
        colours
            .map(|colour| *colour.iter().max().unwrap())
            .collect()
    }

    #[test]
    fn natural_pairs_show_every_kind_of_layout_and_no_beaded_crest() {
        let sampler = sampler("natural", 256);
        let mut unevenly_sunk = 0;
        let mut unsunken = 0;
        let mut atolls = 0;
        let mut cut_by_frame = 0;
        let mut reef_cells = 0;
        let mut deep_reef_cells = 0;
        let mut touching = [[0; 5]; 5];

        for index in 0..400 {
            let Pair { label, heights, .. } = sampler.pair(index).unwrap();
            let brightnesses = brightnesses(&label);
            unevenly_sunk += usize::from(brightnesses.len() > 1);
            if brightnesses != [255].into() {
                continue;
            }

            let regions = Painting::from_canvas(&label).regions;
            let has = |region| regions.cells.contains(&region);
            unsunken += 1;
            atolls += usize::from(!has(Region::Island) && has(Region::Lagoon));
            cut_by_frame += usize::from(regions.row(0).contains(&Region::Island));
            for pair in regions.cells.windows(2) {
                touching[pair[0] as usize][pair[1] as usize] += 1;
            }
            for (&region, &height) in regions.cells.iter().zip(&heights.cells) {
                let fits = if region <= Region::Beach {
                    height > -0.5
                } else {
                    height < 0.5
                };
                assert!(fits, "pair {index}: {region:?} at {height} m");
                reef_cells += usize::from(region == Region::Reef);
                deep_reef_cells += usize::from(region == Region::Reef && height < -12.0);
            }
        }

        assert_eq!(unsunken, 160);
        assert!(atolls > 0);
        assert!(cut_by_frame > 0);
        assert!(unevenly_sunk > 20, "{unevenly_sunk}");
        let rarest = touching.as_flattened().iter().min().unwrap();
        assert!(*rarest > 50, "some band never closes: {touching:?}");
        assert!(
            deep_reef_cells * 200 < reef_cells,
            "{deep_reef_cells} of {reef_cells}"
        );
    }

    #[test]
    fn pasted_islands_of_the_paper_recipe_never_overlap() {
        let mut sampler = sampler("paper", 128);
        sampler.recipe.islands = vec![0.0, 0.0, 1.0];
        let batch = sampler.batch(&Vec::from_iter(0..60));
        let mut synth = Synthesizer::on(None);
        let frames = synth.evaluate(&batch).unwrap();

        // The island that a label belongs to, unless it is open sea.
        let island = |label: u8| (label % 5 != Region::Abyss as u8).then_some(label / 5);
        let mut with_several = 0;
        for layout in 0..60 {
            for pair in frames.labels(layout).flat_map(|row| row.windows(2)) {
                if let Some((west, east)) = island(pair[0]).zip(island(pair[1])) {
                    assert_eq!(west, east, "layout {layout}");
                }
            }
            let mut islands = frames
                .labels(layout)
                .flatten()
                .filter_map(|&label| island(label));
            with_several += usize::from(islands.any(|island| island > 0));
        }
        assert!(with_several > 40, "{with_several}");
    }
}
