//! The plan of an island's land, from its main valleys down to its boulders.

use super::{
    carving::Carving,
    channels::Channels,
    doubling::{Doubler, FINEST_DOUBLED_M, Pyramid},
    erosion::{self, Hills, laid_on},
    given::restrained,
    guide::{Bare, Guide},
    hillside::Hillsides,
    hollows::{self, Bottoms},
    levels::PLAIN,
    valleys::Valleys,
};
use crate::base::{
    error::Result,
    field::{
        Chart, Fade, Grid, Terrain, View, fit, mix,
        noise::fractal,
        resample::{Kernel, resample},
        smoothstep,
    },
};

/// A model's hollow is meant if it is deeper than this share of the peak. Chance leaves none so deep.
const CRATER_DEPTH: f32 = 0.1;
/// The share of the network's change that soft rock and hard rock get, when they are old. Hard rock
/// has few gullies for it to sharpen, and with less it would look out of focus.
const GAINS_BY_ROCK: [f32; 2] = [1.1, 1.25];
/// A user has shaped their hills with care, so those get shallower main valleys than a sketch's.
const GIVEN_VALLEY_DEPTH: f32 = 0.4;
/// The shore stays where it is, so changes fade out toward it.
const ASHORE_BY_HEIGHT_M: Fade = Fade {
    none: 0.5,
    full: 6.0,
};

/// The erosion of an island's hills, which depends on nothing but its guide.
pub(super) struct Erosion {
    /// Metres above their foot, before any subsidence.
    hills: Grid<f32>,
    foot_m: f32,
    /// The cells across each level, and the share of the hills that is left after it.
    sides: Vec<usize>,
    shares: Vec<Grid<f32>>,
    /// From 0 to 1 over the frame: how hard the rock is, and how much rivers may change it.
    hardness: Grid<f32>,
    erodibility: Grid<f32>,
    /// From 0 to 1 over the frame: how deeply its age lets fine valleys cut.
    depth: Grid<f32>,
    extent_m: f32,
    seed: u32,
}

impl Erosion {
    /// For an output with `side` cells across. `painted_hardness` is from -1 to 1 over the frame.
    pub fn new(
        guide: &Guide,
        painted_hardness: Option<&Grid<f32>>,
        side: usize,
        seed: u32,
    ) -> Self {
        let given = guide.given.as_ref();
        let extent_m = guide.terrain.span().max_element();
        let stages = guide.stages.as_ref();
        let unsunken = stages.map_or(&guide.terrain.heights, |stages| &stages.unsunken);
        let foot_m = given.map_or(PLAIN, |given| given.foot_m);
        let age = given.map(|given| given.age).or(guide.terrain.age);
        let mut erosion = Self {
            hills: unsunken.map(|height| height - foot_m),
            foot_m,
            sides: erosion::sides(extent_m, side),
            shares: Vec::new(),
            hardness: hardness(&guide.terrain, painted_hardness, seed),
            erodibility: match given {
                Some(given) => given.erodibility(&guide.terrain),
                None => Grid::filled(1, 1, 1.0),
            },
            depth: match &guide.age {
                Some(painted) => painted.map(erosion::depth_at),
                None => Grid::filled(1, 1, age.map_or(1.0, erosion::depth_at)),
            },
            extent_m,
            seed,
        };
        if erosion.hills.range()[1] <= 0.0 || erosion.erodibility.range()[1] <= 0.0 {
            return erosion;
        }

        let hills = Hills {
            metres: &erosion.hills,
            extent_m,
            has_valleys: guide.terrain.age.is_some(),
            depth: &erosion.depth,
            main_depth: given.map_or(1.0, |_| GIVEN_VALLEY_DEPTH),
            hardness: &erosion.hardness,
            seed,
        };
        erosion.shares = hills.remaining(&erosion.sides);
        if given.is_some() {
            for share in &mut erosion.shares {
                *share = restrained(share, &erosion.hills, &erosion.erodibility, extent_m);
            }
        }
        erosion
    }

    /// Land with valleys cut into it as far as it is `fresh`, from 0 to 1. It keeps its broad forms.
    pub fn weathered(&self, land: &Grid<f32>, fresh: &Grid<f32>, strength: f32) -> Grid<f32> {
        /// The old land's valleys show through new ground, and deep new ones would cross them.
        const MAIN_DEPTH: f32 = 0.7;

        let metres = land.map(|height| height - self.foot_m);
        let hills = Hills {
            metres: &metres,
            extent_m: self.extent_m,
            has_valleys: false,
            depth: &self.depth,
            main_depth: MAIN_DEPTH,
            hardness: &self.hardness,
            seed: self.seed,
        };
        // The old land's gullies show through too, so the finest level is spared.
        let shares = hills.remaining(&self.sides[..(self.sides.len() - 1).max(1)]);
        let share = resample(
            shares.last().expect("there is a level"),
            land.size(),
            Kernel::Sharp,
        );
        let share = restrained(&share, &metres, fresh, self.extent_m);
        land.zip(&share, |height, share| {
            height + strength * (height - self.foot_m).max(0.0) * (share.max(0.1) - 1.0)
        })
    }

    /// The carving of the first level alone, which every size of output has.
    pub fn coarsest(&self, guide: &Guide, strength: f32) -> Carving {
        let share = self.shares.first().cloned();
        Carving::new(guide, &self.hills, share, self.foot_m, strength)
    }

    pub fn finest(&self, guide: &Guide, strength: f32) -> Carving {
        let share = self.shares.last().cloned();
        Carving::new(guide, &self.hills, share, self.foot_m, strength)
    }
}

/// Lava, ash and dykes lie side by side, so hillsides differ in how they wear.
fn hardness(guide: &Terrain, painted: Option<&Grid<f32>>, seed: u32) -> Grid<f32> {
    const SIDE: usize = 128;
    /// A small island has smaller outcrops, so that it has several.
    const WAVELENGTH_M: f32 = 1800.0;
    const LEAST_ACROSS_FRAME: f32 = 4.0;

    let chart = Chart::new(guide.span(), SIDE);
    let wavelength_m = WAVELENGTH_M
        .min(chart.extent() / LEAST_ACROSS_FRAME)
        .max(8.0 * chart.cell);
    let painted = painted.map(|painted| chart.fitted(painted));
    chart.draw(|x, y| {
        let noise = fractal(
            2.0 * chart.point(x, y) / wavelength_m,
            2,
            seed ^ 0x726f_636b,
        );
        smoothstep(
            -0.2,
            0.25,
            noise + painted.as_ref().map_or(0.0, |painted| painted[(x, y)]),
        )
    })
}

pub(super) struct Land {
    pub carving: Carving,
    pub bottoms: Bottoms,
    pub hillsides: Hillsides,
    /// An output with coarse cells has none.
    pub channels: Option<Channels>,
    pyramid: Pyramid,
    strength: f32,
}

impl Land {
    /// `carving` is the erosion's finest. Channels are planned if `has_fine_cells`.
    pub fn new(
        guide: &Guide,
        bare: Bare,
        erosion: Erosion,
        carving: Carving,
        has_fine_cells: bool,
        strength: f32,
        seed: u32,
    ) -> Result<Self> {
        let span_m = guide.terrain.span();
        let size = base_size(guide, &erosion);
        let mut before = bare(size.into())?.heights;
        carving.apply(&mut before, size.into());
        let chart = Chart {
            size,
            cell: span_m.max_element() / before.side() as f32,
        };
        let mut bottoms = bottoms(guide, &before);
        let mut erodibility = chart.fitted(&erosion.erodibility);
        let mut gain = gain(guide, &erosion, &before);
        if let Some(reshaping) = &carving.reshaping {
            bottoms = bottoms.with(&reshaping.bottoms(false));
            erodibility = reshaping.held.map(|held| 1.0 - held);
            gain = gain.zip(&reshaping.level, |gain, level| gain * (1.0 - level));
        }

        // Rivers work only where the erosion has made their valleys.
        let mut base = before.clone();
        if !erosion.shares.is_empty() {
            let outlets = bottoms.in_view(size.into());
            let maturity = laid_on(&erosion.depth, size);
            let valleys = Valleys::new(chart, before.clone(), &outlets, &maturity, seed);
            for at in before.places() {
                base[at] = mix(before[at], valleys.heights[at], erodibility[at]);
                gain[at] *= 1.0 - 0.8 * erodibility[at] * valleys.floors[at];
            }
        }

        // A survey's streams are where it has them, and no line on coarser cells would find them.
        let rough = guide.given.as_ref().filter(|given| !given.is_mostly_smooth);
        let channels = (has_fine_cells && rough.is_none()).then(|| {
            let land = Terrain::from_cells(base.clone(), View::from(size).cell_m(span_m).into());
            Channels::new(&land, strength, seed)
        });
        let pyramid = Pyramid {
            before,
            base,
            cell_m: chart.cell,
            gain,
            seed,
        };
        let own_cell_m = rough.map(|given| View::from(given.size).cell_m(span_m).max_element());
        Ok(Self {
            hillsides: Hillsides {
                hardness: erosion.hardness,
                known_cell_m: pyramid.finest_cell_m().min(own_cell_m.unwrap_or(f32::MAX)),
                strength,
                seed,
            },
            carving,
            bottoms,
            channels,
            pyramid,
            strength,
        })
    }

    /// The land as the rivers leave it, on the cells of [`base_size`].
    pub fn drained(&self) -> &Grid<f32> {
        &self.pyramid.base
    }

    /// Adds the work of the rivers and of the network to the carved heights of a view.
    pub fn refine(&self, heights: &mut Grid<f32>, view: View, doubler: &dyn Doubler) -> Result<()> {
        if heights.range()[1] <= ASHORE_BY_HEIGHT_M.none {
            return Ok(());
        }
        let change_m = self.pyramid.change_m(view, doubler, &self.bottoms)?;
        heights.par_rows(|y, row| {
            for (height, change_m) in row.iter_mut().zip(change_m.row(y)) {
                let share = self.strength * ASHORE_BY_HEIGHT_M.at(*height);
                if share > 0.0 {
                    // Low ground sinks ever less as it nears the sea, so it stays dry with no crease.
                    let growth = share * change_m / *height;
                    *height *= 1.0 + growth.max(growth.tanh());
                }
            }
        });
        Ok(())
    }
}

/// The columns and rows that the network starts from. A coarse survey is doubled as it is, and all
/// other land as the erosion leaves it.
pub(super) fn base_size(guide: &Guide, erosion: &Erosion) -> [usize; 2] {
    let finest_side = *erosion.sides.last().expect("there is a level");
    match &guide.given {
        Some(given) if is_doubled_as_given(guide) => given.size,
        _ => fit(guide.terrain.heights.size(), finest_side),
    }
}

fn is_doubled_as_given(guide: &Guide) -> bool {
    guide.given.as_ref().is_some_and(|given| {
        let cell_m = View::from(given.size).cell_m(guide.terrain.span());
        !given.is_mostly_smooth && cell_m.max_element() >= FINEST_DOUBLED_M
    })
}

/// The share of the network's change that each cell of the base gets. It tells the roughness of a
/// survey from the survey itself, and that of our own land is set by its age and its rock.
fn gain(guide: &Guide, erosion: &Erosion, base: &Grid<f32>) -> Grid<f32> {
    /// A beach stays smooth.
    const HILLY_BY_HEIGHT_M: Fade = Fade {
        none: PLAIN - 1.0,
        full: 2.0 * PLAIN,
    };

    if is_doubled_as_given(guide) {
        return base.map(|_| 1.0);
    }
    let on_base = |field| resample(field, base.size(), Kernel::Linear);
    let [soft, hard] = GAINS_BY_ROCK;
    let depth = laid_on(&erosion.depth, base.size());
    let gain = depth.zip(&on_base(&erosion.hardness), |depth, hardness| {
        mix(0.5, 1.0, depth) * mix(soft, hard, hardness)
    });
    let gain = gain.zip(base, |gain, height| gain * HILLY_BY_HEIGHT_M.at(height));
    match &guide.given {
        Some(given) => gain.zip(&on_base(&given.smoothness), |gain, smooth| gain * smooth),
        None => gain,
    }
}

/// The user's own hollows stay open, and so do the craters that a model has made.
fn bottoms(guide: &Guide, base: &Grid<f32>) -> Bottoms {
    if let Some(given) = &guide.given {
        return given.bottoms.clone();
    }
    let heights = &guide.terrain.heights;
    if guide.terrain.age.is_none() || heights.range()[1] <= 0.0 {
        return Bottoms::default();
    }
    let craters = hollows::deeper_than(heights, CRATER_DEPTH * heights.range()[1]);
    Bottoms::find(base, &craters.nearest(base.size()))
}
