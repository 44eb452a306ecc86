//! From a painting to terrain.

use super::{
    Architecture,
    detailing::built_in_doubler,
    model::{Method, Model},
    networks::{frame::Networks, pix2pix, refiner, relief},
    tensors::weights::{DAMAGED_MODEL, Weights},
};
use crate::base::{
    error::{Error, Result, require},
    field::{
        FLOOR, Grid, PeakScale, Region, Terrain, View, fit,
        limits::{check_extent, check_peak, check_size},
        mix,
        resample::{Kernel, Rows, resample},
    },
    message::{Mention::Setting, message},
    notes::Notes,
    progress::Progress,
};
use crate::design::{linked, painting::Painting};
use crate::terrain::{
    beaches::Amendments,
    depths::Depths,
    detail::{
        Detail, Detailer,
        guide::{GUIDE_SIDE, Guide, Stages},
    },
    draft::Draft,
    relief::{Brief, Habit, HighGround, Plan, Refine, Relief, smallness},
    shelf::{Correction, Shelf, Tracer},
};
use glam::DVec2;
use std::borrow::Cow;

/// The relief is drawn on at most this many cells across, which is four times its finest lattice.
const RELIEF_SIDE: usize = 2048;
/// Metres of an islet and of a reef that are too thin for the grid.
const SPECK_OF_LAND: f32 = 2.0;
const SPECK_OF_REEF: f32 = -4.0;

impl Model {
    /// Runs the model on a painting. The result can then be drawn at any size.
    pub fn predict<'a>(&self, painting: &'a Painting) -> Result<Prediction<'a>> {
        self.predict_from(Cow::Borrowed(painting))
    }

    pub(crate) fn predict_from<'a>(
        &self,
        mut painting: Cow<'a, Painting>,
    ) -> Result<Prediction<'a>> {
        let mut notes = Notes::default();
        if !linked::are_loaded(&painting.settings) {
            let shape = painting.regions.size();
            linked::load(&mut painting.to_mut().settings, shape, &mut notes)?;
        }

        // The older models were trained on paintings as they are.
        let amendments = self.follows_rivers().then(|| Amendments::new(&painting));
        let amendments = amendments.as_ref();
        if let Some(subsidence) = amendments.and_then(|all| all.subsidence(&painting.subsidence)) {
            painting.to_mut().subsidence = subsidence;
        }
        if amendments.is_some_and(Amendments::has_inland_beach) {
            notes.decided(message!(
                "beach that has hills all round is read as hills; for level ground, give a {}",
                Setting("flat")
            ));
        }
        let amended =
            |regions| amendments.map_or(Cow::Borrowed(regions), |all| all.regions(regions));
        let surface = |regions: &Grid<Region>| {
            let mut surface = self.surface(&painting, regions)?;
            if let Surface::Relief(_, relief) = &mut surface
                && let Some(shares) = amendments.and_then(|all| all.lowering.as_ref())
            {
                relief.lower(shares);
            }
            Result::Ok(surface)
        };

        let regions = amended(&painting.regions);
        let other = painting.blend.as_ref().map(|blend| amended(&blend.regions));
        let other = other.filter(|other| *other != regions);
        let first = surface(&regions)?;
        let second = other.map(|regions| surface(&regions)).transpose()?;
        if let Surface::Relief(_, relief) = &first
            && let count @ 1.. = relief.unshaped()
        {
            notes.warn(format!(
                "it has too many pieces of high ground, so the smallest {count} stay flat"
            ));
        }
        Ok(Prediction {
            depths: self.depths(&first, painting.extent())?,
            first,
            second,
            extent: painting.extent(),
            peak: painting.peak(),
            painting,
            notes,
        })
    }

    fn surface(&self, painting: &Painting, regions: &Grid<Region>) -> Result<Surface> {
        let draft = || Box::new(Draft::new(regions, &painting.subsidence));
        match &self.method {
            Method::Draft => Ok(Surface::Draft(draft(), None)),
            Method::Rivers => Surface::with_relief(painting, regions, None, None),
            Method::Network(Architecture::Relief, weights) => {
                self.relief_surface(painting, regions, weights)
            }
            Method::Network(Architecture::Refiner, weights) => {
                let draft = draft();
                let correction = self.run(weights, |weights| refiner::correct(weights, &draft))?;
                Ok(Surface::Draft(draft, Some(correction)))
            }
            Method::Network(Architecture::Pix2pix, weights) => {
                let heights =
                    |weights: &_| pix2pix::heights(weights, regions, &painting.subsidence);
                self.run(weights, heights).map(Surface::Heights)
            }
            Method::Network(Architecture::Detail, _) => {
                let name = self.name.display();
                Err(Error::from(message!(
                    "{name} adds detail to land, and cannot read a painting; give it as {}",
                    Setting("detail_model")
                )))
            }
        }
    }

    fn relief_surface(
        &self,
        painting: &Painting,
        regions: &Grid<Region>,
        weights: &Weights,
    ) -> Result<Surface> {
        let refine = |plan: &Plan| self.run(weights, |weights| relief::refine(weights, plan));
        let habit = Networks::in_weights(weights)
            .map(|networks| self.run(weights, |weights| networks.habit(weights)))
            .transpose()?;
        Surface::with_relief(painting, regions, habit, Some(&refine))
    }

    /// How the beach and the sea bed of a surface move, by what it has learned and for the frame's size.
    fn depths(&self, surface: &Surface, extent_m: f32) -> Result<Option<Depths>> {
        let Surface::Relief(shelf, _) = surface else {
            return Ok(None);
        };
        let mut learned = None;
        if let Method::Network(_, weights) = &self.method
            && let Some(networks) = Networks::in_weights(weights)
        {
            learned = self.run(weights, |weights| networks.depths(weights, shelf))?;
        }
        Ok(Depths::in_frame(learned, smallness(extent_m)))
    }
}

/// The heights for one assignment of regions.
enum Surface {
    Relief(Box<Shelf>, Relief),
    Draft(Box<Draft>, Option<Correction<Grid<f32>>>),
    /// Metres on the working grid.
    Heights(Grid<f32>),
}

impl Surface {
    fn with_relief(
        painting: &Painting,
        regions: &Grid<Region>,
        habit: Option<Habit>,
        refine: Option<Refine>,
    ) -> Result<Self> {
        let brief = Brief {
            marks: painting.marks.as_ref(),
            age: painting.age(),
            form: painting.form(),
            seed: painting.seed(),
            habit,
        };
        let (shelf, relief) = Tracer::new(regions).shelf_and(&painting.subsidence, |island| {
            let ground = HighGround::new(island.clone(), painting.extent());
            Relief::new(
                ground,
                brief,
                painting.settings.painted_age().as_deref(),
                refine,
            )
        });
        Ok(Self::Relief(shelf.into(), relief?))
    }

    fn render(&self, regions: &Grid<Region>, view: View) -> (Grid<f32>, Grid<Region>) {
        match self {
            Self::Relief(shelf, relief) => {
                let is_drawn_as_viewed = view.side() <= RELIEF_SIDE;
                let drawn = if is_drawn_as_viewed {
                    view
                } else {
                    view.source_in(fit(regions.size(), RELIEF_SIDE))
                };
                let hills = relief.metres(drawn);
                shelf.render(
                    Rows::of_part(&hills, drawn, view, Kernel::Smooth),
                    None,
                    view,
                )
            }
            Self::Draft(draft, correction) => {
                let hills = Rows::new(&draft.hills, view, Kernel::Smooth);
                draft.shelf.render(hills, correction.as_ref(), view)
            }
            Self::Heights(heights) => (
                resample(heights, view, Kernel::Sharp),
                regions.nearest(view),
            ),
        }
    }

    /// The heights before any subsidence and after all of it, if this surface has valleys to drown.
    fn unsunken_and_drowned(&self, size: [usize; 2]) -> Option<[Grid<f32>; 2]> {
        let Self::Relief(shelf, relief) = self else {
            return None;
        };
        let hills = relief.metres(size.into());
        Some([0.0, 1.0].map(|subsidence| shelf.render_at(subsidence, &hills, size)))
    }
}

/// What a [`Model`] makes of a painting, before a size is chosen.
pub struct Prediction<'a> {
    painting: Cow<'a, Painting>,
    first: Surface,
    /// For the painting's blend.
    second: Option<Surface>,
    depths: Option<Depths>,
    extent: f32,
    peak: Option<f32>,
    /// What was decided about the painting.
    pub(crate) notes: Notes,
}

impl Prediction<'_> {
    /// Sets the metres that the longer side spans. Heights stay as they are.
    ///
    /// For the mountains of an island of another size, use [`Painting::with_extent`].
    pub fn with_extent(self, extent: f32) -> Result<Self> {
        check_extent(extent)?;
        Ok(Self { extent, ..self })
    }

    /// Scales the land so that its highest point is `peak` metres above the sea.
    pub fn with_peak(self, peak: f32) -> Result<Self> {
        check_peak(peak)?;
        Ok(Self {
            peak: Some(peak),
            ..self
        })
    }

    /// The terrain with `size` cells on its longer side, without detail and without places.
    pub fn terrain(&self, size: usize) -> Result<Terrain> {
        check_size(size)?;
        self.on_cells(fit(self.painting.regions.size(), size))
    }

    /// The terrain with `size` cells on its longer side and with detail, as `infer` makes it.
    ///
    /// Unlike [`Detail::apply`], this erodes the land before it sinks, so the finer valleys of a
    /// sunken island are bays too.
    pub fn detailed(&self, size: usize, detail: Detail) -> Result<Terrain> {
        check_size(size)?;
        let detail = detail.in_sea(self.painting.settings.sea);
        let prepare = || Ok((self.guide()?, built_in_doubler()));
        let mut settings = self.painting.settings.clone();
        settings.island.extent = Some(self.extent);
        settings.land.peak = self.peak;
        let detailer = Detailer::new(detail, self.shape(), prepare)?.directed(&settings)?;
        let bare = |view| self.bare(view, &detailer);
        detailer.draw(&bare, detailer.whole(size), Progress::SILENT)
    }

    /// The metres that its highest point is scaled to.
    pub(crate) fn peak(&self) -> Option<f32> {
        self.peak
    }

    /// The painting's columns and rows.
    pub(crate) fn shape(&self) -> [usize; 2] {
        self.painting.regions.size()
    }

    /// The terrain without detail in a view, or on a whole size.
    pub(crate) fn on_cells(&self, view: impl Into<View>) -> Result<Terrain> {
        let view = view.into();
        let mut terrain = self.with_depths(view)?;
        let Some(peak) = self.peak else {
            return Ok(terrain);
        };
        let highest = if view.is_whole() {
            terrain.heights.range()[1]
        } else {
            let whole = fit(self.shape(), view.side().min(RELIEF_SIDE));
            self.with_depths(whole.into())?.heights.range()[1]
        };
        if let Some(scale) = PeakScale::new(highest, peak) {
            scale.apply(&mut terrain.heights);
        }
        Ok(terrain)
    }

    fn with_depths(&self, view: View) -> Result<Terrain> {
        let mut terrain = self.unscaled(view)?;
        if let Some(depths) = &self.depths {
            depths.apply(&mut terrain.heights, view);
        }
        Ok(terrain)
    }

    /// The terrain that a detailer starts from. The detail undoes the subsidence, which it could not
    /// do through the depths and the scaling of the peak, so those are left to it.
    pub(crate) fn bare(&self, view: View, detailer: &Detailer) -> Result<Terrain> {
        if detailer.is_off() {
            self.on_cells(view)
        } else {
            self.unscaled(view)
        }
    }

    pub(crate) fn guide(&self) -> Result<Guide> {
        let size = fit(self.shape(), GUIDE_SIDE);
        Ok(Guide {
            terrain: self.unscaled(size.into())?,
            subsidence: self.painting.subsidence.clone(),
            stages: self.stages(size),
            peak: self.peak,
            depths: self.depths.clone(),
            given: None,
            age: None,
        })
    }

    /// The stages of the land's sinking, if it has sunk and the model's valleys drown.
    fn stages(&self, size: [usize; 2]) -> Option<Stages> {
        if self.painting.subsidence.range()[1] <= 0.0 {
            return None;
        }
        let [mut unsunken, mut drowned] = self.first.unsunken_and_drowned(size)?;
        if let (Some(second), Some(blend)) = (&self.second, &self.painting.blend) {
            let [other_unsunken, other_drowned] = second.unsunken_and_drowned(size)?;
            let shares = resample(&blend.share, size, Kernel::Smooth);
            for at in shares.places() {
                unsunken[at] = mix(unsunken[at], other_unsunken[at], shares[at]);
                drowned[at] = mix(drowned[at], other_drowned[at], shares[at]);
            }
        }
        Some(Stages { unsunken, drowned })
    }

    /// The terrain with the model's own peak, and the rule's depths.
    fn unscaled(&self, view: View) -> Result<Terrain> {
        let painting = &*self.painting;
        let (mut heights, mut regions) = self.first.render(&painting.regions, view);
        if let (Some(second), Some(blend)) = (&self.second, &painting.blend) {
            let (other_heights, other_regions) = second.render(&blend.regions, view);
            let shares = Rows::new(&blend.share, view, Kernel::Smooth);
            for y in 0..view.size[1] {
                for (x, share) in shares.row(y).into_iter().enumerate() {
                    heights[(x, y)] = mix(heights[(x, y)], other_heights[(x, y)], share);
                    if share > 0.5 {
                        regions[(x, y)] = other_regions[(x, y)];
                    }
                }
            }
        }

        let may_lose_specks = 2 * painting.regions.side() >= 3 * view.side();
        if may_lose_specks && !matches!(self.first, Surface::Heights(_)) {
            keep_specks(painting, &mut heights, &mut regions, view);
        }
        require!(heights.is_finite(), "{}", DAMAGED_MODEL);

        let cell = (f64::from(self.extent) / view.across.max_element()) as f32;
        let mut terrain = Terrain::from_cells(heights, [cell; 2]);
        terrain.regions = Some(regions);
        if let Surface::Relief(_, relief) = &self.first {
            terrain.age = Some(relief.age);
        }
        Ok(terrain)
    }
}

/// Gives a cell to each islet and reef that is too thin to show on a grid coarser than the
/// painting.
fn keep_specks(
    painting: &Painting,
    heights: &mut Grid<f32>,
    regions: &mut Grid<Region>,
    view: View,
) {
    let source = &painting.regions;
    let drawn = regions.clone();
    let under = |x: usize, y: usize, [width, height]: [usize; 2]| {
        (x * width / source.width, y * height / source.height)
    };
    let scale = view.across / View::from(source.size()).across;
    for y in 0..source.height {
        for (x, &region) in source.row(y).iter().enumerate() {
            if matches!(region, Region::Lagoon | Region::Abyss) {
                continue;
            }
            let place = (DVec2::new(x as f64, y as f64) * scale - view.corner).floor();
            let cell: (usize, usize) = place.as_usizevec2().into();
            if place.min_element() < 0.0 || drawn.get(place.x as usize, place.y as usize).is_none()
            {
                continue;
            }
            let is_alike = |other: Region| other == region || other.max(region) <= Region::Beach;
            if is_alike(drawn[cell]) || drawn.around(cell.0, cell.1).any(is_alike) {
                continue;
            }
            let least = if region == Region::Reef {
                SPECK_OF_REEF
            } else {
                let subsidence = painting.subsidence[under(x, y, painting.subsidence.size())];
                mix(SPECK_OF_LAND, FLOOR, subsidence)
            };
            heights[cell] = heights[cell].max(least);
            regions[cell] = region;
        }
    }
}
