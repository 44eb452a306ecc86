//! Where training pairs come from. Sample n depends on the seed and n alone, so the step count is
//! the whole data position.

use super::surveys::Surveys;
use crate::base::{
    error::{Result, require},
    notes::Notes,
    random::Random,
};
use crate::design::painting::corrupt::corrupt;
use crate::formats::import::scale::Scale;
use crate::learn::{
    Architecture,
    dataset::{
        Collection, Pair, Recipe, Sampler, Split,
        folder::{MANIFEST, Manifest},
    },
};
use crate::terrain::shelf::WORKING_SIDE;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The most pairs that a validation during training looks at.
const VALIDATION_PAIRS: usize = 96;
/// Beyond this, a dataset that grows keeps the pairs that a run validates on.
const WIDEST_VALIDATION_STRIDE: usize = 10;
/// Each streamed sample is drawn from this many pairs of its own.
const PAIRS_PER_SAMPLE: u64 = 1 << 12;

/// What a checkpoint records of a source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Absent for streamed pairs.
    pub folder: Option<PathBuf>,
    pub manifest: Manifest,
}

impl Origin {
    /// Whether two sources give the same pairs, though a folder may have moved.
    pub fn matches(&self, other: &Self) -> bool {
        self.manifest == other.manifest && self.folder.is_some() == other.folder.is_some()
    }

    pub fn open(&self, notes: &mut Notes) -> Result<Source> {
        match (&self.folder, &self.manifest.recipe) {
            (None, Some(recipe)) => Ok(Source::stream(recipe.clone(), self.manifest.seed)),
            (folder, _) => {
                let root = folder.as_deref().unwrap_or(Path::new("."));
                let scale = self.manifest.given.clone().unwrap_or_default();
                if Surveys::are_in(&self.manifest) {
                    return Source::for_architecture(Architecture::Detail, root, scale, notes);
                }
                Source::folder(root, scale, notes)
            }
        }
    }
}

pub(crate) enum Source {
    /// Fresh pairs, made as they are needed.
    Stream(Box<Sampler>),
    Folder(Box<Collection>),
    Surveys(Box<Surveys>),
}

impl Source {
    pub fn stream(recipe: Recipe, seed: u64) -> Self {
        Self::Stream(Box::new(Sampler {
            recipe,
            seed,
            size: WORKING_SIDE,
        }))
    }

    /// `scale` gives the metres of pairs that have no manifest.
    pub fn folder(root: &Path, scale: Scale, notes: &mut Notes) -> Result<Self> {
        let pairs = Collection::open(root, scale, notes)?;
        require!(
            pairs.count(Split::Training) > 0,
            "{} has no training pairs; run `islandgen dataset` with a larger --count",
            root.display()
        );
        Ok(Self::Folder(pairs.into()))
    }

    /// The same, but the detail network takes height files that are no dataset for surveys.
    pub fn for_architecture(
        architecture: Architecture,
        root: &Path,
        scale: Scale,
        notes: &mut Notes,
    ) -> Result<Self> {
        if architecture == Architecture::Detail && !root.join(MANIFEST).exists() {
            return Ok(Self::Surveys(Surveys::open(root, scale, notes)?.into()));
        }
        Self::folder(root, scale, notes)
    }

    pub fn origin(&self) -> Origin {
        match self {
            Self::Stream(sampler) => {
                let mut manifest = Manifest::new(sampler.seed, sampler.size);
                manifest.recipe = Some(sampler.recipe.clone());
                Origin {
                    folder: None,
                    manifest,
                }
            }
            Self::Folder(pairs) => Origin {
                folder: Some(pairs.root.clone()),
                manifest: pairs.manifest.clone(),
            },
            Self::Surveys(surveys) => Origin {
                folder: Some(surveys.root.clone()),
                manifest: surveys.manifest.clone(),
            },
        }
    }

    fn describe(&self) -> String {
        let pairs = match self {
            Self::Folder(pairs) => pairs,
            Self::Stream(_) => return "streaming fresh pairs".into(),
            Self::Surveys(surveys) => {
                let plural = if surveys.count() == 1 { "" } else { "s" };
                let root = surveys.root.display();
                return format!("crops of {} survey{plural} in {root}", surveys.count());
            }
        };
        let held_back = match pairs.count(Split::Validation) {
            0 => "none to validate on, so validation reuses them".into(),
            count => format!("{count} to validate on"),
        };
        let root = pairs.root.display();
        format!(
            "{} training pairs in {root}, and {held_back}",
            pairs.count(Split::Training)
        )
    }

    /// Training sample `number` at the working size.
    fn sample(&self, seed: u64, number: u64, random: &mut Random) -> Result<Pair> {
        match self {
            Self::Stream(sampler) => loop {
                // Each sample has a layout of its own, and levels are as frequent as in a dataset.
                let pair =
                    number * PAIRS_PER_SAMPLE + random.below(PAIRS_PER_SAMPLE as usize) as u64;
                if Sampler::split(sampler.layout_of(pair)) == Split::Training {
                    return sampler.pair(pair);
                }
            },
            Self::Folder(pairs) => {
                let nth = shuffled(seed, number, pairs.count(Split::Training) as u64);
                let pair = pairs.read(Split::Training, nth)?;
                Ok(pair.resized(WORKING_SIDE).turned(random.below(8)))
            }
            Self::Surveys(surveys) => Ok(surveys.crop(Split::Training, random)),
        }
    }

    /// Up to `count` clean pairs that training never sees.
    fn validation(&self, count: usize) -> Result<Vec<Pair>> {
        match self {
            Self::Stream(sampler) => {
                let layouts = (0..).filter(|&layout| Sampler::split(layout) == Split::Validation);
                // One pair from each layout, at a level that changes from one to the next.
                let pair_of = |(layout, nth): (u64, u64)| {
                    let pairs = sampler.pairs_of(layout);
                    sampler.pair(pairs.start + nth / 2 % (pairs.end - pairs.start))
                };
                layouts.zip(0..count as u64).map(pair_of).collect()
            }
            Self::Folder(pairs) => {
                let split = pairs.validation_split();
                let read = |nth: usize| Ok(pairs.read(split, nth)?.resized(WORKING_SIDE));
                // Neighbours in a dataset share their land, so these are taken from far apart.
                let stride = (pairs.count(split) / count).clamp(1, WIDEST_VALIDATION_STRIDE);
                let spread = (0..pairs.count(split)).step_by(stride);
                spread.take(count).map(read).collect()
            }
            Self::Surveys(surveys) => {
                let random = &mut Random::new(0, "validation crops", 0);
                let crop = |_| Ok(surveys.crop(Split::Validation, random));
                (0..count).map(crop).collect()
            }
        }
    }
}

/// One or more sources, each with its share of the samples.
pub(crate) struct Mixture {
    pub sources: Vec<Source>,
    /// They add up to 1.
    pub shares: Vec<f32>,
}

impl From<Source> for Mixture {
    fn from(source: Source) -> Self {
        Self {
            sources: vec![source],
            shares: vec![1.0],
        }
    }
}

impl Mixture {
    /// `weights` has one number for each source, or none for equal shares.
    pub fn new(sources: Vec<Source>, weights: &[f32]) -> Result<Self> {
        let equal = vec![1.0; sources.len()];
        let weights = if weights.is_empty() { &equal } else { weights };
        require!(
            weights.len() == sources.len(),
            "`--mix` has {} weights for {} sources; give one for each --data, and then one for \
             --stream",
            weights.len(),
            sources.len()
        );
        let total: f32 = weights.iter().sum();
        require!(
            total.is_finite() && weights.iter().all(|&weight| weight > 0.0),
            "each weight of `--mix` must be a number above 0"
        );
        let shares = weights.iter().map(|weight| weight / total).collect();
        Ok(Self { sources, shares })
    }

    pub fn describe(&self) -> String {
        if let [only] = &self.sources[..] {
            return only.describe();
        }
        let describe = |(source, share): (&Source, &f32)| {
            format!("{:.0}% {}", 100.0 * share, source.describe())
        };
        let parts: Vec<String> = self
            .sources
            .iter()
            .zip(&self.shares)
            .map(describe)
            .collect();
        parts.join("; ")
    }

    /// Training sample `number` at the working size, corrupted with the chance `damage`.
    pub fn sample(&self, seed: u64, number: u64, damage: f32) -> Result<Pair> {
        let source = &self.sources[Random::new(seed, "source", number).weighted(&self.shares)];
        let random = &mut Random::new(seed, "sample", number);
        let mut pair = source.sample(seed, number, random)?;
        if random.chance(damage) {
            pair.label = corrupt(&pair.label, random);
        }
        Ok(pair)
    }

    /// Clean pairs that training never sees, from each source by its share.
    pub fn validation(&self) -> Result<Vec<Pair>> {
        let mut pairs = Vec::new();
        for (source, share) in self.sources.iter().zip(&self.shares) {
            pairs.extend(source.validation((share * VALIDATION_PAIRS as f32).ceil() as usize)?);
        }
        Ok(pairs)
    }
}

/// Where sample `number` falls among `count` pairs. Each epoch visits all, by a stride of its own.
fn shuffled(seed: u64, number: u64, count: u64) -> usize {
    let mut random = Random::new(seed, "epoch", number / count);
    let start = random.below(count as usize) as u64;
    // A stride near 0 or near the count would visit neighbours in turn.
    let least_stride = count / 8 + random.below(count as usize * 3 / 4) as u64;
    let stride = (least_stride..).find(|&stride| greatest_common_divisor(stride, count) == 1);
    ((start + number % count * stride.unwrap_or(1)) % count) as usize
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_epoch_visits_every_pair_once() {
        for count in [1, 2, 12, 97] {
            let mut seen: Vec<usize> = (count..2 * count)
                .map(|number| shuffled(3, number, count))
                .collect();
            seen.sort_unstable();
            assert_eq!(seen, Vec::from_iter(0..count as usize));
        }
    }

    #[test]
    fn a_mixture_draws_from_each_source_by_its_share() {
        let stream = |name| Source::stream(Recipe::open(name).unwrap(), 1);
        let mixture = Mixture::new(vec![stream("natural"), stream("paper")], &[1.0, 3.0]).unwrap();
        let paper = Mixture::from(stream("paper"));
        let heights = |data: &Mixture, number| data.sample(0, number, 0.0).unwrap().heights;
        let from_paper = (0..100)
            .filter(|&number| heights(&mixture, number) == heights(&paper, number))
            .count();
        assert!((65..=85).contains(&from_paper), "{from_paper}");
    }
}
