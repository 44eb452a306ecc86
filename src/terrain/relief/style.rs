//! Two numbers that tell one kind of mountain from another, and the ages that they stand for.

use super::{bulk, landmass::Landmass};
use crate::base::field::{Fade, Grid, filter::blur, mix};

/// Measured on each training target, so it needs no labels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// How deeply the land is cut: the logarithm of its relief 1 to 4 cells wide over its mean
    /// height, as if it had [`USUAL_CELLS`].
    pub dissection: f32,
    /// The logarithm of its mean height over its peak.
    pub bulk: f32,
}

/// Narrow relief is a larger share of a landmass that has fewer cells, by about this power.
const SIZE_EFFECT: f32 = 0.35;
const USUAL_CELLS: f32 = 5000.0;

/// The dissection of a smooth young volcano at age 0, and of a deeply cut old one at 1.
const YOUNG: f32 = -3.1;
const OLD: f32 = -0.75;
/// Valleys deepen fastest while an island is young, so the age is raised to this power.
const SLOWING: f32 = 0.7;
/// The age that stands for the land that a model was shown. Stored models depend on it.
pub(super) const USUAL_AGE: f32 = 0.6;

impl Style {
    pub fn dissection_at(age: f32, narrowness: f32) -> f32 {
        mix(YOUNG, OLD, age.powf(SLOWING)) + narrowness
    }

    /// A narrow island is all ridge, and so measures as this much more dissected at any age.
    pub fn narrowness(landmass: &Landmass, shield: &Grid<f32>) -> f32 {
        /// The dissection of a usual island's shield.
        const USUAL_SHIELD: f32 = -3.0;

        let excess = Self::measure(landmass, shield).dissection - USUAL_SHIELD;
        0.35 * excess.clamp(-1.0, 1.0)
    }

    /// The rule's age that stands for a painter's `age`, with a model whose usual land is more
    /// dissected than the rule's by `departure`. Ages 0 and 1 keep their meaning.
    pub fn age_for_model(age: f32, departure: f32) -> f32 {
        let wear = age.powf(SLOWING);
        let usual_wear = USUAL_AGE.powf(SLOWING);
        let models_wear = (usual_wear + departure / (OLD - YOUNG)).max(0.0);
        let wear = if wear < usual_wear {
            models_wear * wear / usual_wear
        } else {
            let beyond_usual = (wear - usual_wear) / (1.0 - usual_wear);
            mix(models_wear, models_wear.max(1.0), beyond_usual)
        };
        wear.powf(SLOWING.recip())
    }

    /// The bulk to expect of real land, from that of the network's starting heights. This is a
    /// line fitted to the training islands.
    pub fn likely_bulk(landmass: &Landmass, start: &Grid<f32>) -> f32 {
        const USUAL: f32 = -1.4;
        const USUAL_START: f32 = -1.03;
        const SLOPE: f32 = 1.5;
        /// Few training islands lie outside this range.
        const LEAST: f32 = -1.8;
        const MOST: f32 = -0.9;

        let bulk = bulk::measure(start, landmass.cells());
        (USUAL + SLOPE * (bulk - USUAL_START)).clamp(LEAST, MOST)
    }

    /// The style of heights that have a peak of 1.
    pub fn measure(landmass: &Landmass, heights: &Grid<f32>) -> Self {
        /// The blurs feel the sea within this many cells of the coast.
        const COASTAL: f32 = 2.0;

        let band = blur(heights, 1.0).zip(&blur(heights, 4.0), |narrow, wide| narrow - wide);
        let inland: Vec<f32> = (band.cells.iter().zip(&landmass.coast.cells))
            .filter_map(|(&relief, &coast)| (coast < -COASTAL).then_some(relief))
            .collect();
        let count = inland.len().max(1) as f32;
        let middle = inland.iter().sum::<f32>() / count;
        let variance = inland
            .iter()
            .map(|relief| (relief - middle).powi(2))
            .sum::<f32>()
            / count;

        let cells = landmass.cells();
        let bulk = bulk::measure(heights, cells);
        let mean_height = heights.cells.iter().sum::<f32>() / cells;
        let size = (cells / USUAL_CELLS).powf(SIZE_EFFECT);
        Self {
            dissection: (size * variance.sqrt() / mean_height).max(1e-2).ln(),
            bulk,
        }
    }

    /// The share of the river draft's valleys that land of this dissection has.
    pub fn valley_depth(dissection: f32) -> f32 {
        const DISSECTED: Fade = Fade {
            none: -3.0,
            full: -1.0,
        };

        mix(0.05, 0.9, DISSECTED.at(dissection))
    }
}
