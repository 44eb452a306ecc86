//! The plan of all of an island's detail, from which any view can be drawn.

use super::{
    channels::Channels,
    coast::Shore,
    doubling::Doubler,
    guide::{Bare, Guide},
    hollows::{self, Bottoms},
    land::{Erosion, Land, base_size},
    options::Detail,
    places::{Brief, Reshaping, Works},
    seabed::Reef,
    site::{Site, TRACING_SIDE},
    summit::Summit,
};
use crate::base::{
    error::Result,
    field::{
        Grid, Substrate, Terrain, View, fit, mix,
        resample::{Kernel, resample},
    },
    progress::Progress,
    random::Random,
};

/// What the plan depends on of the view that is asked for. All fine views share one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Fineness {
    side: usize,
    has_fine_cells: bool,
}

impl Fineness {
    pub fn new(view: View, guide: &Guide) -> Self {
        let cell_m = view.cell_m(guide.terrain.span()).max_element();
        Self {
            side: view.side().min(TRACING_SIDE),
            has_fine_cells: cell_m < Channels::COARSEST_CELL_M,
        }
    }
}

pub(super) struct Sculptor {
    land: Land,
    /// Land that keeps its shore and its sea bed has none.
    island: Option<Island>,
    pub works: Option<Works>,
    /// The hollows that stay open.
    bottoms: Bottoms,
}

/// The plans for an island whose shore and sea bed are shaped too.
struct Island {
    /// The carved land on which they were traced. A view of that size starts from it.
    traced: Terrain,
    reef: Reef,
    shore: Option<Shore>,
    summit: Option<Summit>,
}

/// What every view is drawn from.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub bare: Bare<'a>,
    pub guide: &'a Guide,
    pub doubler: &'a dyn Doubler,
    pub brief: Option<&'a Brief>,
}

impl Sculptor {
    /// `shape` is any size that the frame has.
    pub fn new(
        detail: Detail,
        Inputs {
            bare, guide, brief, ..
        }: Inputs,
        shape: [usize; 2],
        fineness: Fineness,
    ) -> Result<Self> {
        let strength = detail.strength;
        let mut random = Random::new(detail.seed, "detail", 0);
        let [land_seed, reef_seed, shore_seed] = [(); 3].map(|()| random.word());

        // The land comes first, since its valleys decide where rivers meet the shore and the reef.
        // Places must lie on the same valleys at every size, so with them it always has all levels.
        let side = brief.map_or(fineness.side, |_| TRACING_SIDE);
        let hardness = brief.and_then(|brief| brief.hardness.as_deref());
        let erosion = Erosion::new(guide, hardness, side, land_seed);
        let mut carving = erosion.finest(guide, strength);
        let mut island = None;
        if guide.given.as_ref().is_none_or(|given| given.has_reef) {
            let mut traced = bare(fit(shape, fineness.side).into())?;
            carving = carving.keeping_peak(&mut traced.heights, guide.peak);

            // This copy has the valleys that every size has, and places the shore's large features.
            let mut coarse = guide.terrain.clone();
            coarse.swell = detail.sea.swell.unwrap_or(traced.swell);
            (erosion.coarsest(guide, strength)).keeping_peak(&mut coarse.heights, guide.peak);
            if let Some(brief) = brief {
                let size = base_size(guide, &erosion);
                let mut land = bare(size.into())?.heights;
                carving.apply(&mut land, size.into());
                let weather = |land: &_, fresh: &_| erosion.weathered(land, fresh, strength);
                let reshaping = Reshaping::new(brief, &land, guide.terrain.span(), Some(&weather))?;
                for heights in [&mut traced.heights, &mut coarse.heights] {
                    reshaping.apply(heights, heights.size().into());
                }
                carving.reshaping = Some(reshaping);
            }

            let site = Site::new(&traced, &coarse);
            let (reef, shore) = rayon::join(
                || Reef::new(&site, &detail.motu(guide), strength, reef_seed),
                || Shore::new(&site, strength, shore_seed),
            );
            island = Some(Island {
                summit: Summit::find(&traced.heights, traced.span()),
                traced,
                reef,
                shore,
            });
        }

        let is_fine = fineness.has_fine_cells;
        let land = Land::new(guide, bare, erosion, carving, is_fine, strength, land_seed)?;
        let mut sculptor = Self {
            bottoms: land.bottoms.clone(),
            land,
            island,
            works: None,
        };
        if let (Some(brief), Some(reshaping)) = (brief, &sculptor.land.carving.reshaping) {
            let drained = sculptor.land.drained();
            let finished = sculptor.with_shore(drained, guide);
            sculptor.works = Some(Works::new(brief, reshaping, drained, &finished)?);
            sculptor.bottoms = sculptor.bottoms.with(&reshaping.bottoms(true));
        }
        Ok(sculptor)
    }

    pub fn draw(&self, inputs: Inputs, view: View, progress: Progress) -> Result<Terrain> {
        // A window is drawn with a margin, in which the hollows along its edge lie whole.
        let reach = hollows::reach(view.cell_m(inputs.guide.terrain.span()).max_element());
        let wide = view.widened(2 * reach + 1);

        let (shaping, draining) = progress.split(0.8);
        let mut terrain = self.shaped(inputs, wide, shaping)?;
        self.keep_summit(inputs, &mut terrain.heights, wide)?;
        if let Some(works) = &self.works {
            works.apply(&mut terrain.heights, wide);
        }

        // What a mask spares may have hollows of its own, which are no business of ours.
        let given = inputs.guide.given.as_ref();
        let mut spared = Vec::new();
        if let Some(mask) = given.and_then(|given| given.mask.as_ref()) {
            let bare = (inputs.bare)(wide)?.heights;
            let mask = resample(mask, wide, Kernel::Linear);
            for (at, height) in terrain.heights.cells.iter_mut().enumerate() {
                *height = mix(bare.cells[at], *height, mask.cells[at]);
                spared.extend((mask.cells[at] <= 0.0).then_some((at, *height)));
            }
        }

        let outlets = self.bottoms.in_view(wide);
        if view.is_whole() {
            // The slope is a millimetre a cell at the default size, and the same at every other. What a
            // user has made level stays so.
            let rise_m = self
                .island
                .as_ref()
                .map_or(0.0, |_| 1.0 / view.side() as f32);
            hollows::fill(&mut terrain.heights, &outlets, rise_m);
        } else {
            hollows::fill_near(&mut terrain.heights, &outlets, reach);
        }
        for (at, height) in spared {
            terrain.heights.cells[at] = height;
        }
        draining.finish();

        // Without a plan of the shore, what covers the ground is better guessed from its shape.
        if self.island.is_none() {
            terrain.substrate = None;
        }
        Ok(if wide == view {
            terrain
        } else {
            terrain.viewed(wide, view)
        })
    }

    /// A view with all that depends on nothing beyond each cell's neighbours.
    fn shaped(&self, inputs: Inputs, view: View, progress: Progress) -> Result<Terrain> {
        // Each stage has its share of the time that is left, at the sizes that show progress.
        let (on_land, rest) = progress.split(0.3);
        let (under_water, rest) = rest.split(0.4);
        let (at_shore, on_hillsides) = rest.split(0.5);

        let traced = self.island.as_ref().map(|island| &island.traced);
        let mut terrain = match traced.filter(|traced| view == traced.heights.size().into()) {
            Some(traced) => traced.clone(),
            None => {
                let mut terrain = (inputs.bare)(view)?;
                self.land.carving.apply(&mut terrain.heights, view);
                terrain
            }
        };
        self.land
            .refine(&mut terrain.heights, view, inputs.doubler)?;
        on_land.finish();

        // The later stages rework a plain cover, of sand below the sea and plants above it.
        terrain.substrate = Some(terrain.heights.map(plain_cover));
        if let Some(island) = &self.island {
            island.reef.apply(&mut terrain, view, under_water);
            if let Some(shore) = &island.shore {
                shore.apply(&mut terrain, view, at_shore);
            }
            self.land.hillsides.ripple(&mut terrain, view);
        }
        self.land.hillsides.apply(&mut terrain, view, on_hillsides);
        if let Some(channels) = &self.land.channels {
            channels.apply(&mut terrain, view);
        }
        if let Some(depths) = &inputs.guide.depths {
            depths.apply(&mut terrain.heights, view);
        }
        Ok(terrain)
    }

    /// Coarse land over the frame, with those of the later stages that move it by metres.
    fn with_shore(&self, land: &Grid<f32>, guide: &Guide) -> Grid<f32> {
        let view = View::from(land.size());
        let mut terrain =
            Terrain::from_cells(land.clone(), view.cell_m(guide.terrain.span()).into());
        terrain.substrate = Some(land.map(plain_cover));
        if let Some(shore) = self
            .island
            .as_ref()
            .and_then(|island| island.shore.as_ref())
        {
            shore.apply(&mut terrain, view, Progress::SILENT);
        }
        if let Some(depths) = &guide.depths {
            depths.apply(&mut terrain.heights, view);
        }
        terrain.heights
    }

    fn keep_summit(&self, inputs: Inputs, heights: &mut Grid<f32>, view: View) -> Result<()> {
        let Some(summit) = self
            .island
            .as_ref()
            .and_then(|island| island.summit.as_ref())
        else {
            return Ok(());
        };
        if let Some(top) = summit.top_for(view) {
            // The outermost cells of a view have no true slope, so they are not measured.
            let around = top.widened(1);
            let highest_among = |heights: &Grid<f32>, drawn: View| {
                let first = drawn.find(top).unwrap_or_default();
                heights.window(first, top.size).range()[1]
            };
            let highest_m = match view.find(around) {
                Some(_) => highest_among(heights, view),
                None => highest_among(
                    &self.shaped(inputs, around, Progress::SILENT)?.heights,
                    around,
                ),
            };
            summit.restore(heights, view, highest_m);
        }
        summit.cap(heights);
        Ok(())
    }
}

fn plain_cover(height: f32) -> Substrate {
    if height > 0.0 {
        Substrate::OVERGROWN
    } else {
        Substrate::SAND
    }
}
