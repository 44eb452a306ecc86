//! Turns a pair into what the sea's network learns from: how far its ground lies from the rule's.

use crate::base::{
    field::{
        Grid, Region,
        resample::{Kernel, Rows},
    },
    random::Random,
};
use crate::learn::{
    dataset::Pair,
    networks::frame::{self, SEA_FEATURES},
};
use crate::terrain::{
    depths::{self, LEVELS},
    shelf::Tracer,
};

/// An error counts as a share of the rule's depth plus this, so that a metre on the reef matters.
const SHALLOWEST_M: f32 = 2.0;

/// One place in each cell of the network's grid, away from the high ground.
pub(super) struct Soundings {
    pub features: Grid<[f32; SEA_FEATURES]>,
    /// What each level's field moves the place by, and how far the truth lies from the rule.
    pub terms: Grid<[f32; LEVELS]>,
    pub misses: Grid<f32>,
}

impl Soundings {
    /// There are none if the pair's depths are made up.
    pub fn new(pair: &Pair, random: &mut Random) -> Option<Self> {
        if pair.scale.is_unsounded {
            return None;
        }
        let painting = pair.painting();
        let (shelf, ()) = Tracer::new(&painting.regions).shelf_and(&painting.subsidence, |_| ());
        let no_hills = Grid::filled(1, 1, 0.0);
        let size = pair.heights.size();
        let (by_rule, _) = shelf.render(
            Rows::new(&no_hills, size, Kernel::Smooth),
            None,
            size.into(),
        );

        let features = frame::sea_features(&shelf);
        let block = pair.heights.width / features.width;
        let mut terms = features.map(|_| [0.0; LEVELS]);
        let mut misses = features.map(|_| 0.0);
        for cell @ (x, y) in features.places() {
            let at = (
                x * block + random.below(block),
                y * block + random.below(block),
            );
            if painting.regions[at] != Region::Island {
                let weight = 1.0 / (by_rule[at].abs() + SHALLOWEST_M);
                terms[cell] = depths::terms(by_rule[at]).map(|term| weight * term);
                misses[cell] = weight * (pair.heights[at] - by_rule[at]);
            }
        }
        Some(Self {
            features,
            terms,
            misses,
        })
    }
}
