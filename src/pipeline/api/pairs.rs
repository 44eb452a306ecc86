//! A dataset's pairs, made on demand.

use crate::base::{
    error::{Error, Result, within},
    field::{Grid, limits::SIZES},
};
use crate::learn::dataset::{
    Recipe, Sampler, Split,
    folder::{metres_of, sample_of},
    writer::{MAX_COUNT, MAX_SIZE},
};
use crate::terrain::detail::Detail;
use std::path::Path;

const DEFAULT_SIZE: usize = 256;

/// The pairs that the command `dataset` writes on the CPU, each made when it is asked for.
///
/// ```
/// let pairs = islandgen::Pairs::new("natural", 7)?.with_size(64)?;
/// let pair = pairs.get(12_345)?;
/// assert_eq!(pair.label.width(), pair.heights.width());
/// # Ok::<(), islandgen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pairs {
    sampler: Sampler,
    detail: f32,
}

/// A painting, and the heights that it should give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// sRGB pixels.
    pub label: Grid<[u8; 3]>,
    /// Metres, rounded to the 16 bits of a dataset's file.
    pub heights: Grid<f32>,
}

impl Pairs {
    /// The most pairs that a recipe and a seed stand for.
    pub const COUNT: u64 = MAX_COUNT;

    /// The pairs of `volcanic`, `natural`, `paper` or a recipe file, with 256 pixels a side and no
    /// detail.
    pub fn new(recipe: &str, seed: u64) -> Result<Self> {
        let sampler = Sampler {
            recipe: Recipe::open(recipe).map_err(Error::in_content(Path::new(recipe)))?,
            seed,
            size: DEFAULT_SIZE,
        };
        Ok(Self {
            sampler,
            detail: 0.0,
        })
    }

    /// Pixels along a side, from 16 to 2048.
    pub fn with_size(mut self, pixels: usize) -> Result<Self> {
        within("size", pixels, SIZES[0], MAX_SIZE).map_err(Error::in_setting("size"))?;
        self.sampler.size = pixels;
        Ok(self)
    }

    /// The strength of erosion and reef texture, from 0 to 1. Any is far slower than none.
    pub fn with_detail(mut self, strength: f32) -> Result<Self> {
        Detail::new(strength, 0).map_err(Error::in_setting("detail"))?;
        self.detail = strength;
        Ok(self)
    }

    /// Makes the pair of this number, which is below [`Self::COUNT`].
    pub fn get(&self, index: u64) -> Result<Pair> {
        check_index(index)?;
        let mut pair = self.sampler.detailed_pair(index, self.detail)?;
        for metres in &mut pair.heights.cells {
            *metres = metres_of(sample_of(*metres));
        }
        Ok(Pair {
            label: pair.label,
            heights: pair.heights,
        })
    }

    /// Whether `dataset` holds this pair out for validation. Neighbouring pairs show one island at
    /// several stages of sinking, and this split never parts them.
    pub fn is_validation(&self, index: u64) -> Result<bool> {
        check_index(index)?;
        Ok(Sampler::split(self.sampler.layout_of(index)) == Split::Validation)
    }
}

fn check_index(index: u64) -> Result<()> {
    within("index", index, 0, Pairs::COUNT - 1).map_err(Error::in_setting("index"))
}
