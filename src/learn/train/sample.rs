//! The part of a training step that needs no network: from a pair to the numbers that it learns.

use super::{
    Mixture, Settings,
    example::{Example, Land},
    halved::Halved,
    soundings::Soundings,
};
use crate::base::{
    error::{Result, invalid},
    field::{Grid, resample::pool},
    random::Random,
};
use crate::learn::{
    Architecture,
    dataset::Pair,
    networks::{
        companding::{COMPANDING, compand},
        pix2pix,
        refiner::{self, INPUT_BLOCK},
    },
};
use crate::terrain::{draft::Draft, shelf::Planes};

/// Pairs that are tried for one with dry high ground, and the gap between their numbers.
const EXAMPLE_ATTEMPTS: u64 = 64;
const ATTEMPT_STRIDE: u64 = 1_000_000_007;
/// The sea's network is small and soon learns, so only one sample in this many teaches it.
const SAMPLES_PER_SOUNDING: u64 = 4;
/// After this many pairs without high ground, a sample makes do with their sea.
const ATOLLS_IN_A_ROW: u64 = 4;
/// Keeps a metre on a summit from counting for nothing in the refiner's loss.
const SUMMIT_WEIGHT: f32 = 0.03;

/// What one architecture learns from one pair.
pub(super) enum Sample {
    Relief(Box<Example>, Option<Box<Soundings>>),
    Refiner(Box<Drafted>),
    Pix2pix(Translation),
    Detail(Box<Halved>),
}

impl Sample {
    /// Sample `number` of a run.
    pub fn new(data: &Mixture, settings: &Settings, land: Land, number: u64) -> Result<Self> {
        let pair = |number| data.sample(settings.seed, number, settings.corrupt);
        Ok(match settings.arch {
            Architecture::Relief => for_relief(pair, land, settings.seed, number)?,
            Architecture::Refiner => Self::Refiner(Drafted::new(pair(number)?).into()),
            Architecture::Pix2pix => Self::Pix2pix(Translation::new(pair(number)?)),
            Architecture::Detail => {
                let random = &mut Random::new(settings.seed, "halving", number);
                Self::Detail(Halved::new(&pair(number)?, random).into())
            }
        })
    }
}

/// An atoll has nothing to teach of relief, so another pair gives the land in its place.
fn for_relief(
    pair: impl Fn(u64) -> Result<Pair>,
    land: Land,
    seed: u64,
    number: u64,
) -> Result<Sample> {
    let random = &mut Random::new(seed, "example", number);
    let sound = |pair: &Pair| {
        let random = &mut Random::new(seed, "soundings", number);
        Soundings::new(pair, random).map(Box::new)
    };

    let mut soundings = None;
    for attempt in 0..EXAMPLE_ATTEMPTS {
        let pair = pair(number + attempt * ATTEMPT_STRIDE)?;
        if attempt == 0 && number.is_multiple_of(SAMPLES_PER_SOUNDING) {
            soundings = sound(&pair);
        }
        if let Some(example) = Example::new(&pair, land, random) {
            return Ok(Sample::Relief(example.into(), soundings));
        }
        if attempt + 1 >= ATOLLS_IN_A_ROW && !pair.scale.is_unsounded {
            let soundings = soundings.or_else(|| sound(&pair));
            return Ok(Sample::Relief(Example::without_land().into(), soundings));
        }
    }
    Err(invalid!(
        "these pairs have no depths, and almost no yellow land above the sea, so there is nothing \
         to learn; add pairs that have either"
    ))
}

/// A pair with its draft, for the refiner.
pub(super) struct Drafted {
    pub features: Vec<f32>,
    pub planes: Planes,
    /// Metres.
    pub truth: Grid<f32>,
    /// How much a metre counts at each cell.
    pub cell_weights: Grid<f32>,
    /// The weighted truth less the draft, at the resolution of the features.
    pub draft_errors: Grid<f32>,
}

impl Drafted {
    fn new(pair: Pair) -> Self {
        let painting = pair.painting();
        let draft = Draft::new(&painting.regions, &painting.subsidence);
        let planes = draft.planes();
        // This is the slope of the companding curve, which makes a metre on the reef count. The
        // empty abyss needs no discount, as the correction cannot change it.
        let weight = |h: f32| 1.0 / (h * h + COMPANDING * COMPANDING).sqrt() + SUMMIT_WEIGHT;
        let cell_weights = planes.heights.map(weight);
        let truth = pair.heights;
        let errors = truth.zip(&planes.heights, |truth, draft| truth - draft);
        let weighted_errors = errors.zip(&cell_weights, |error, weight| error * weight);
        Self {
            features: refiner::features(&draft, &planes),
            draft_errors: pool(&weighted_errors, INPUT_BLOCK),
            planes,
            truth,
            cell_weights,
        }
    }
}

/// The input and the target of pix2pix, both from -1 to 1.
pub(super) struct Translation {
    pub colours: Vec<f32>,
    pub levels: Vec<f32>,
}

impl Translation {
    fn new(pair: Pair) -> Self {
        let painting = pair.painting();
        let mut levels = pair.heights.cells;
        compand(&mut levels);
        for level in &mut levels {
            *level /= pix2pix::RANGE;
        }
        Self {
            colours: pix2pix::input(&painting.regions, &painting.subsidence),
            levels,
        }
    }
}
