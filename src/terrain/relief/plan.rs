//! All that is known of a landmass before the network sees it.

use super::{
    crests::Crests,
    geology,
    landmass::{Landmass, marked, ramp},
    river_draft::RiverDraft,
    rivers,
    shield::Shield,
    style::Style,
};
use crate::base::{
    field::{Grid, Mark, filter::blur, mix},
    random::Random,
};

/// What is given besides the coast.
#[derive(Clone, Copy)]
pub(crate) struct Brief<'a> {
    pub marks: Option<&'a Grid<Option<Mark>>>,
    pub age: f32,
    pub seed: u64,
}

pub(crate) struct Plan {
    pub landmass: Landmass,
    pub shield: Shield,
    pub draft: RiverDraft,
    pub crests: Option<Crests>,
    pub style: Style,
    /// Seeds the network's noise.
    pub seed: u32,
}

impl Plan {
    /// The plan of a painted landmass.
    pub fn new(landmass: Landmass, brief: Brief) -> Self {
        let mut random = Random::new(brief.seed, "relief", 0);
        let river_seed = random.word();
        let noise_seed = random.word();
        let uplift_seed = random.word();

        let drawn = |mark| marked(&landmass, brief.marks?, mark);
        let crests = drawn(Mark::Crest).and_then(|marked| Crests::painted(&landmass, &marked));
        let painted = drawn(Mark::River).map(rivers::Painted::new);

        let with_valleys = || {
            let beds = rivers::network(&landmass, painted.as_ref(), crests.as_ref(), river_seed);
            RiverDraft::new(&landmass, &beds)
        };
        let without_valleys = || {
            let shield = Shield::new(&landmass);
            let dissection = Style::dissection_at(brief.age, &landmass, &shield.heights);
            (shield, dissection)
        };
        let (mut draft, (mut shield, dissection)) = rayon::join(with_valleys, without_valleys);

        // The painter's rivers say where the high ground is, so chance has no say beside them.
        let mut unevenness = geology::uplift(&landmass, brief.age, uplift_seed);
        if let Some(painted) = &painted {
            unevenness = unevenness.zip(&painted.freedom, |noise, freedom| noise * freedom);
        }
        let uplift = unevenness.map(f32::exp);
        let raised = |heights: &Grid<f32>| {
            heights
                .zip(&uplift, |height, uplift| height * uplift)
                .normalised()
        };
        draft.heights = raised(&draft.heights);
        shield.heights = raised(&shield.heights);

        let start = cut(&shield, &draft, Style::valley_depth(dissection));
        let style = Style {
            dissection,
            bulk: Style::likely_bulk(&landmass, &start.normalised()),
        };
        Self {
            landmass,
            shield,
            draft,
            crests,
            style,
            seed: noise_seed,
        }
    }

    /// The plan of a landmass whose true heights, with a peak of 1, and river beds are known.
    pub fn from_truth(
        landmass: Landmass,
        heights: &Grid<f32>,
        beds: &Grid<f32>,
        crests: Option<Crests>,
        seed: u32,
    ) -> Self {
        Self {
            shield: Shield::new(&landmass),
            draft: RiverDraft::new(&landmass, beds),
            style: Style::measure(&landmass, heights),
            landmass,
            crests,
            seed,
        }
    }

    /// The heights that the network starts from.
    pub fn starting_heights(&self) -> Grid<f32> {
        self.with_crests(&self.cut())
    }

    /// The heights of `--model rivers`, which uses no network. Its numbers give the least error
    /// on the training islands, with their real rivers.
    pub fn by_rule(&self) -> Grid<f32> {
        /// Cells over which ridges are rounded.
        const ROUNDING: f32 = 0.8;
        /// Raising the heights to this power makes the slopes concave.
        const CONCAVITY: f32 = 1.3;

        let rounded = blur(&self.cut(), ROUNDING);
        let pinned = rounded.zip(&self.landmass.coast, |height, coast| {
            height * ramp(2.0 * coast)
        });
        self.with_crests(&pinned.normalised().map(|height| height.powf(CONCAVITY)))
    }

    /// The finished heights, from what the network made of this plan.
    ///
    /// On an island that it has not seen, the network is too sure of where the land is high. Its
    /// broad forms are therefore taken half way back to the rule's, which lowers the error. Its
    /// ridges and valleys stay whole.
    pub fn finish(&self, refined: &Grid<f32>) -> Grid<f32> {
        /// Cells. Forms wider than this are broad.
        const BROAD: f32 = 3.0;
        /// Keeps the ratio finite out at sea.
        const LOWEST: f32 = 1e-4;

        let by_rule = blur(&self.by_rule(), BROAD);
        let by_network = blur(&refined.normalised(), BROAD);
        let ratio = by_rule.zip(&by_network, |rule, network| {
            (rule + LOWEST) / (network + LOWEST)
        });

        self.with_crests(&refined.zip(&ratio, |height, ratio| height * ratio.sqrt()))
    }

    /// Heights scaled to a peak of 1, and raised to the painter's crests.
    fn with_crests(&self, heights: &Grid<f32>) -> Grid<f32> {
        let heights = heights.normalised();
        match &self.crests {
            Some(crests) => crests.raise(&heights),
            None => heights,
        }
    }

    fn cut(&self) -> Grid<f32> {
        cut(
            &self.shield,
            &self.draft,
            Style::valley_depth(self.style.dissection),
        )
    }
}

/// The shield with the share `depth` of the river draft's valleys.
fn cut(shield: &Shield, draft: &RiverDraft, depth: f32) -> Grid<f32> {
    shield
        .heights
        .zip(&draft.heights, |shield, draft| mix(shield, draft, depth))
}
