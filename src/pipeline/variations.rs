//! Islands that have one coast and differ in all that the user has left open.

use super::{planner::Planner, source::Source};
use crate::base::{
    error::Result,
    field::{Grid, Plot, Rgb, Terrain, distance::signed_distance},
    notes::Notes,
    progress::Progress,
    random::Random,
};
use crate::design::Design;
use crate::settings::{Form, Output, Request, Settings, Share, places::Summit};
use crate::terrain::{
    detail::{guide::GUIDE_SIDE, places::Brief},
    surface::preview,
};
use glam::Vec2;

pub(crate) const MOST_VARIATIONS: usize = 100;
/// Cells across a variation's picture.
const PICTURE_SIDE: usize = 384;
/// One form follows another that is unlike it. `None` is the one that the coast suggests.
const FORMS: [Option<Form>; 6] = [
    None,
    Some(Form::Caldera),
    Some(Form::Towers),
    Some(Form::Ridge),
    Some(Form::Shield),
    Some(Form::Raised),
];

pub(crate) struct Variation {
    /// All the settings that make it.
    pub settings: Settings,
    /// It is seen from above.
    pub picture: Grid<Rgb>,
}

impl Planner {
    /// Varies the seed, and the form, the age and the summits unless the user has given them.
    pub fn variations(
        &mut self,
        design: &Design,
        request: &Request,
        count: usize,
        progress: Progress,
        notes: &mut Notes,
    ) -> Result<Vec<Variation>> {
        let source = || Source::from_design(design, None);
        let given = request.over(source().carried());
        let mut draw = |mut settings: Settings, side: usize, notes: &mut Notes| {
            settings.output = Output::default();
            let plan = self.plan(source(), &settings.into(), notes)?;
            plan.render(side, Progress::SILENT, notes)
        };

        let mut bare = given.clone();
        bare.island.detail = Some(0.0);
        let land = draw(bare, GUIDE_SIDE, notes)?;
        let mut open = Openings::new(source(), request, &given, &land);

        let advance = progress.counter(count);
        let mut variations = Vec::new();
        for nth in 0..count {
            // Other land may have no river for a fall, so a few seeds are tried.
            let mut attempt = |seed: usize| {
                let settings = open.vary(&given, nth, seed);
                let picture = preview(&draw(
                    settings.clone(),
                    PICTURE_SIDE,
                    &mut Notes::default(),
                )?);
                Result::Ok(Variation { settings, picture })
            };
            let first = attempt(nth).or_else(|_| attempt(nth + MOST_VARIATIONS));
            variations.push(first.or_else(|_| attempt(nth + 2 * MOST_VARIATIONS))?);
            advance();
        }
        Ok(variations)
    }
}

/// What the user has left open.
struct Openings {
    has_form: bool,
    has_age: bool,
    /// The places that could be summits, each with the most metres that it has room for.
    sites: Vec<(Vec2, f32)>,
    /// Where earlier variations have had their highest summit.
    used: Vec<Vec2>,
    peak_m: f32,
    span_m: Vec2,
}

impl Openings {
    fn new(source: Source, request: &Request, given: &Settings, land: &Terrain) -> Self {
        /// A summit lies at least this share as far from the sea as any land does.
        const INLAND_SHARE: f32 = 0.4;
        /// It is at most so many times as high as it is far from the sea.
        const STEEPEST: f32 = 1.1;

        let is_painting = source.kind() == crate::settings::InputKind::Painting;
        let has_age = request.chosen().any(|setting| setting.name == "age")
            || matches!(given.land.age, Some(Share::Painted(_)));
        let has_summits = given.direction.summit.is_some() || given.direction.keep.is_some();

        let plot = Plot::from(land);
        let inland = signed_distance(&land.heights.map(|height| height <= 0.0), GUIDE_SIDE as f32);
        let least_cells = (INLAND_SHARE * inland.range()[1]).max(3.0);
        let is_site =
            |&cell: &_| !has_summits && !source.has_crests() && inland[cell] > least_cells;
        let site = |cell| {
            (
                plot.point(cell).round(),
                STEEPEST * inland[cell] * plot.cell_m(),
            )
        };
        Self {
            has_form: is_painting && given.land.form.is_none(),
            has_age: is_painting && !has_age,
            sites: inland.places().filter(is_site).map(site).collect(),
            used: Vec::new(),
            peak_m: land.heights.range()[1],
            span_m: land.span(),
        }
    }

    fn vary(&mut self, given: &Settings, nth: usize, seed: usize) -> Settings {
        /// Steps of the golden ratio spread any number of ages evenly.
        const GOLDEN: f32 = 0.618;

        let mut settings = given.clone();
        let seed = u64::from((given.seed() as u32).wrapping_add(seed as u32 + 1));
        settings.island.seed = Some(seed);
        if self.has_form {
            settings.land.form = FORMS[nth % FORMS.len()];
        }
        if self.has_age {
            let age = 0.25 + 0.75 * (0.7 + GOLDEN * nth as f32).fract();
            settings.land.age = Some(Share::Even((age * 20.0).round() / 20.0));
        }

        // A named form says where the high ground is.
        if matches!(settings.land.form, None | Some(Form::Shield)) && !self.sites.is_empty() {
            let mut with_summits = settings.clone();
            let random = &mut Random::new(seed, "variations", 0);
            with_summits.direction.summit = Some(self.summits(given.land.peak, random));
            if Brief::new(&with_summits).is_some_and(|brief| brief.check(self.span_m).is_ok()) {
                settings = with_summits;
            }
        }
        settings
    }

    /// One to three, the highest of which is far from where the other variations have theirs.
    fn summits(&mut self, peak_m: Option<f32>, random: &mut Random) -> Vec<Summit> {
        let mut summits: Vec<Summit> = Vec::new();
        let mut height_m = peak_m.unwrap_or(self.peak_m * random.range([0.8, 1.25]));
        for _ in 0..random.count([1, 3]) {
            let taken = match summits[..] {
                [] => self.used.clone(),
                _ => summits.iter().map(|summit| summit.at).collect(),
            };
            let gap_m = |at: Vec2| {
                taken
                    .iter()
                    .map(|&other| at.distance(other))
                    .fold(1e9, f32::min)
            };
            let candidates = (0..8).map(|_| self.sites[random.below(self.sites.len())]);
            let best = candidates.max_by(|a, b| gap_m(a.0).total_cmp(&gap_m(b.0)));
            let (at, room_m) = best.expect("there are candidates");

            height_m = height_m.min(room_m).floor().max(2.0);
            summits.push(Summit {
                at,
                height: height_m,
            });
            height_m *= random.range([0.55, 0.9]);
        }
        self.used.push(summits[0].at);
        summits
    }
}
