//! All that is known of a landmass before the network sees it.

use super::{
    crests::Crests,
    edifice::{Edifice, Mould},
    geology,
    habit::{BOLDNESS, Clues, Departure, Habit, peak_by_area_m},
    landmass::{Landmass, marked, ramp},
    river_draft::RiverDraft,
    rivers::{self, Painted},
    shield::Shield,
    style::{Style, USUAL_AGE},
};
use crate::base::{
    field::{Grid, Mark, filter::blur, mix},
    random::Random,
};
use crate::settings::Form;

/// A landmass of fewer cells has no room for a valley.
const LEAST_CELLS_FOR_VALLEYS: f32 = 60.0;
/// One that nowhere reaches this far inland has no room for a form.
const LEAST_RADIUS_FOR_FORM: f32 = 3.0;

/// What is given besides the coast.
#[derive(Clone, Copy)]
pub(crate) struct Brief<'a> {
    pub marks: Option<&'a Grid<Option<Mark>>>,
    pub age: f32,
    pub form: Option<Form>,
    pub seed: u64,
    /// The rule has none, and nor has a model of release 0.2.
    pub habit: Option<Habit>,
}

pub(crate) struct Plan {
    pub landmass: Landmass,
    pub shield: Shield,
    pub draft: RiverDraft,
    pub crests: Option<Crests>,
    pub style: Style,
    /// Seeds the network's noise.
    pub seed: u32,
    /// The rule's age for land like this, and its peak over the usual one for its area.
    pub(super) age: f32,
    pub(super) boldness: f32,
    /// Whether the style's bulk is that of land which the model was shown.
    pub(super) is_bulk_learned: bool,
    mould: Option<Mould>,
    pub(super) painted: Option<Painted>,
}

impl Plan {
    /// The plan of a painted landmass.
    pub fn new(landmass: Landmass, brief: Brief) -> Self {
        let random = &mut Random::new(brief.seed, "relief", 0);
        let river_seed = random.word();
        let noise_seed = random.word();
        let uplift_seed = random.word();

        let drawn = |mark| marked(&landmass, brief.marks?, mark);
        let crests = drawn(Mark::Crest).and_then(|marked| Crests::painted(&landmass, &marked));
        let painted = drawn(Mark::River).map(|beds| Painted::new(&landmass, beds));

        // A volcano is fitted to the coast and eroded, which gives the rivers.
        let shield = Shield::new(&landmass);
        let form = (brief.form).filter(|_| shield.radius >= LEAST_RADIUS_FOR_FORM);
        let mut edifice = match form {
            Some(form) => Edifice::with_form(&landmass, &shield, form, brief.age, brief.seed),
            None => {
                let freedom = painted.as_ref().map(|painted| &painted.freedom);
                let hardness = geology::hardness(&landmass, freedom, river_seed);
                Edifice::from_coast(&landmass, &shield, hardness)
            }
        };
        edifice.hardness = rivers::steered(edifice.hardness, painted.as_ref(), crests.as_ref());
        let eroded = has_room_for_valleys(&landmass).then(|| edifice.erode(&landmass));
        let beds = match &eroded {
            Some(eroded) => rivers::network(eroded, painted.as_ref(), crests.as_ref()),
            None => landmass.coast.map(|_| 0.0),
        };
        let draft = RiverDraft::new(&landmass, &beds);

        // The model's habit then says how deep their valleys are, and how bulky the land between.
        let narrowness = Style::narrowness(&landmass, &shield.heights);
        let usual = rule_style(&landmass, &shield, &draft, USUAL_AGE, narrowness);
        let clues = Clues::new(&landmass, narrowness, usual.bulk);
        let departure = match brief.habit {
            Some(habit) => habit.departure(clues),
            None => Departure::default(),
        };
        let age = Style::age_for_model(brief.age, departure.dissection);
        let mut style = rule_style(&landmass, &shield, &draft, age, narrowness);
        style.bulk += departure.bulk;

        let mut plan = Self {
            landmass,
            shield,
            draft,
            crests,
            style,
            seed: noise_seed,
            age,
            boldness: BOLDNESS * departure.peak.exp() * brief.form.map_or(1.0, relative_peak),
            is_bulk_learned: brief.habit.is_some(),
            mould: None,
            painted,
        };
        match form.and(eroded) {
            Some(eroded) => plan.take_form(edifice, &eroded.shares()),
            None => plan.raise_unevenly(uplift_seed),
        }
        plan
    }

    /// Breaks a level crest into summits and saddles.
    fn raise_unevenly(&mut self, seed: u32) {
        let mut unevenness = geology::uplift(&self.landmass, self.age, seed);
        // The painter's rivers say where the high ground is, so chance has no say beside them.
        if let Some(painted) = &self.painted {
            unevenness = unevenness.zip(&painted.freedom, |noise, freedom| noise * freedom);
        }
        let uplift = unevenness.map(f32::exp);
        for heights in [&mut self.draft.heights, &mut self.shield.heights] {
            *heights = heights
                .zip(&uplift, |height, uplift| height * uplift)
                .normalised();
        }
    }

    /// Puts an edifice in place of the shield, and the `shares` that erosion left of it in place of
    /// the river draft's heights.
    fn take_form(&mut self, edifice: Edifice, shares: &Grid<f32>) {
        let ceiling = edifice.ceiling.normalised();
        let eroded = ceiling.zip(shares, |height, share| height * share);

        // Firm rock has no valleys, but for those of the painter's rivers, which are also the deepest.
        let depth = Style::valley_depth(self.style.dissection);
        let mut firmness = edifice.firmness;
        let mut depths = firmness.map(|firmness| depth * (1.0 - firmness));
        if let Some(painted) = &self.painted {
            let painted_depth = mix(depth, 1.0, 0.3);
            depths = depths.zip(&painted.valleys, |depth, valley| {
                mix(depth, painted_depth, valley)
            });
            // Their beds are kept as they are cut, or a flank's tilt would move them aside.
            firmness = firmness.zip(&painted.valleys, f32::max);
        }
        let heights = Grid::from_fn(ceiling.width, ceiling.height, |x, y| {
            let at = (x, y);
            mix(ceiling[at], eroded[at], depths[at])
        });

        self.mould = Some(Mould {
            heights: heights.normalised(),
            firmness,
        });
        self.draft.heights = eroded.normalised();
        self.shield.heights = ceiling;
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
            age: USUAL_AGE,
            boldness: BOLDNESS,
            is_bulk_learned: false,
            mould: None,
            painted: None,
        }
    }

    /// The same true landmass, with the rivers that a painting of its coast would get.
    pub fn with_made_up_rivers(self, seed: u64) -> Self {
        let brief = Brief {
            marks: None,
            age: USUAL_AGE,
            form: None,
            seed,
            habit: None,
        };
        Self {
            style: self.style,
            crests: self.crests,
            ..Self::new(self.landmass, brief)
        }
    }

    /// How a true landmass with this peak departs from the rule, and the clues to that.
    pub fn departure(&self, peak_m: f32) -> (Clues, Departure) {
        let landmass = &self.landmass;
        let narrowness = Style::narrowness(landmass, &self.shield.heights);
        let usual = rule_style(landmass, &self.shield, &self.draft, USUAL_AGE, narrowness);
        let departure = Departure {
            dissection: self.style.dissection - usual.dissection,
            bulk: self.style.bulk - usual.bulk,
            peak: (peak_m / peak_by_area_m(landmass.square_km(), BOLDNESS)).ln(),
        };
        (Clues::new(landmass, narrowness, usual.bulk), departure)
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
        pinned.normalised().map(|height| height.powf(CONCAVITY))
    }

    /// The finished heights, from the rule's or a network's. What the painter asked for comes last.
    pub(super) fn finish(&self, heights: &Grid<f32>) -> Grid<f32> {
        let raised = match &self.mould {
            Some(mould) => self.with_crests(&mould.impose(heights)),
            None => self.with_crests(heights),
        };
        match &self.crests {
            Some(crests) => crests.ranked(raised),
            None => raised,
        }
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

pub(super) fn has_room_for_valleys(landmass: &Landmass) -> bool {
    landmass.cells() >= LEAST_CELLS_FOR_VALLEYS
}

/// The peak of a form over that of a shield of the same area.
fn relative_peak(form: Form) -> f32 {
    match form {
        Form::Caldera => 0.75,
        Form::Towers => 1.4,
        Form::Raised => 0.3,
        _ => 1.0,
    }
}

/// The style that the rule expects of land of an age.
fn rule_style(
    landmass: &Landmass,
    shield: &Shield,
    draft: &RiverDraft,
    age: f32,
    narrowness: f32,
) -> Style {
    let dissection = Style::dissection_at(age, narrowness);
    let start = cut(shield, draft, Style::valley_depth(dissection));
    Style {
        dissection,
        bulk: Style::likely_bulk(landmass, &start.normalised()),
    }
}

/// The shield with the share `depth` of the river draft's valleys.
fn cut(shield: &Shield, draft: &RiverDraft, depth: f32) -> Grid<f32> {
    shield
        .heights
        .zip(&draft.heights, |shield, draft| mix(shield, draft, depth))
}
