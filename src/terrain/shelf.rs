//! The shelf of a painting: its beach, lagoon and reef, with any hills on top, at any resolution.
//!
//! Signed distances to the painting's four outlines go through the same cross-section as the
//! `natural` recipe.

use super::{
    coral::coral_presence,
    synth::{
        constants::{CREST, LAGOON, REACH, THINNEST},
        section::{self, Rim},
    },
};
use crate::base::field::{
    FLOOR, Grid, Region, View,
    distance::smooth_distance,
    fit,
    lanes::{LANES, Lanes, saturate, subside},
    resample::{Kernel, Rows},
};
use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;
use std::borrow::Cow;

/// Cells across the frame at which the draft's hills are solved and training pairs are read.
pub(crate) const WORKING_SIDE: usize = 256;
/// Outlines of a larger painting are traced at this many cells, which bounds memory.
const TRACED_SIDE: usize = 4096;
/// Pixels over which the steps of an outline are smoothed, in a painting of the working size.
const SMOOTHING: f32 = 1.7;
/// Rows that are worth a task of their own.
const ROWS_PER_TASK: usize = 32;

/// A painting's regions on the cells that they are traced on.
pub(super) fn thinned(regions: &Grid<Region>) -> Cow<'_, Grid<Region>> {
    if regions.side() > TRACED_SIDE {
        Cow::Owned(regions.nearest(fit(regions.size(), TRACED_SIDE)))
    } else {
        Cow::Borrowed(regions)
    }
}

/// Traces a painting's outlines.
pub(crate) struct Tracer<'a> {
    regions: Cow<'a, Grid<Region>>,
    /// Pixels over which steps are smoothed.
    sigma: f32,
}

impl<'a> Tracer<'a> {
    pub fn new(regions: &'a Grid<Region>) -> Self {
        let regions = thinned(regions);
        // A larger painting may be an enlarged one, whose steps are larger too.
        let enlargement = (regions.side() as f32 / WORKING_SIDE as f32).clamp(1.0, 16.0);
        let sigma = SMOOTHING * enlargement.powf(0.6);
        Self { regions, sigma }
    }

    /// The signed distance, in frame units, to the outline around a region and all inside it.
    pub fn outline(&self, outermost: Region) -> Grid<f32> {
        let pixel = 2.0 / self.regions.side() as f32;
        let inside = self.regions.map(|region| region <= outermost);
        let mut field = smooth_distance(&inside, REACH / pixel + 2.0 * self.sigma, self.sigma);
        for distance in &mut field.cells {
            *distance *= pixel;
        }
        field
    }

    /// The shelf, and what `shape_hills` makes of the island's outline at the same time.
    pub fn shelf_and<Hills: Send>(
        &self,
        subsidence: &Grid<f32>,
        shape_hills: impl FnOnce(&Grid<f32>) -> Hills + Send,
    ) -> (Shelf, Hills) {
        let thinnest = THINNEST * (WORKING_SIDE as f32 / self.regions.side() as f32).min(1.0);
        let land = || {
            let island = self.outline(Region::Island);
            (shape_hills(&island), island)
        };
        let reef = || {
            let (lagoon, reef) = rayon::join(
                || self.outline(Region::Lagoon),
                || self.outline(Region::Reef),
            );
            let presence = coral_presence(&self.regions, &lagoon, &reef, self.sigma, thinnest);
            (lagoon, reef, presence)
        };
        let sea = || rayon::join(reef, || self.outline(Region::Beach));
        let ((hills, island), ((lagoon, reef, presence), beach)) = rayon::join(land, sea);
        let shelf = Shelf {
            island,
            beach,
            lagoon,
            reef,
            thinnest,
            presence,
            subsidence: subsidence.clone(),
        };
        (shelf, hills)
    }
}

pub(crate) struct Shelf {
    /// Signed distances to the four outlines, in frame units, at the painting's resolution.
    island: Grid<f32>,
    beach: Grid<f32>,
    lagoon: Grid<f32>,
    reef: Grid<f32>,
    /// The narrowest band that counts fully as reef, in frame units.
    thinnest: f32,
    /// From 0 where the reef's band is closed to 1 where it is open, at the same resolution.
    presence: Grid<f32>,
    subsidence: Grid<f32>,
}

/// What heights are made from, as whole grids, single rows or a few cells.
pub(crate) struct Fields<T> {
    pub island: T,
    pub beach: T,
    pub lagoon: T,
    pub reef: T,
    /// Metres above the beach.
    pub hills: T,
    pub subsidence: T,
    pub presence: T,
}

impl<T> Fields<T> {
    pub fn map<U>(self, change: impl Fn(T) -> U) -> Fields<U> {
        Fields {
            island: change(self.island),
            beach: change(self.beach),
            lagoon: change(self.lagoon),
            reef: change(self.reef),
            hills: change(self.hills),
            subsidence: change(self.subsidence),
            presence: change(self.presence),
        }
    }

    fn each_ref(&self) -> Fields<&T> {
        Fields {
            island: &self.island,
            beach: &self.beach,
            lagoon: &self.lagoon,
            reef: &self.reef,
            hills: &self.hills,
            subsidence: &self.subsidence,
            presence: &self.presence,
        }
    }
}

/// How the refiner changes a draft: four smooth fields over the frame, which are 0 for no change.
pub(crate) struct Correction<T> {
    /// Scales the hills.
    pub hill: T,
    /// Bends the lagoon's bed.
    pub bed: T,
    /// Bends the back reef.
    pub back: T,
    /// Bends the fore reef.
    pub fore: T,
}

impl<T> Correction<T> {
    fn map<'a, U>(&'a self, change: impl Fn(&'a T) -> U) -> Correction<U> {
        Correction {
            hill: change(&self.hill),
            bed: change(&self.bed),
            back: change(&self.back),
            fore: change(&self.fore),
        }
    }
}

/// The terms of the height at sixteen cells. The correction's fields multiply `hill`, `bed`,
/// `back` and `fore`, each of which fades to zero where a change would cross an outline.
struct Terms<S: Simd> {
    /// Metres, after subsidence.
    land: Lanes<S>,
    hill: Lanes<S>,
    bed: Lanes<S>,
    rim: Rim<S>,
    back: Lanes<S>,
    fore: Lanes<S>,
}

impl<S: Simd> Terms<S> {
    /// For the cells of a row from column `x` on.
    #[inline(always)]
    fn new(simd: S, row: &Fields<Vec<f32>>, x: usize, thinnest: f32) -> Self {
        let island = load(simd, &row.island, x);
        let beach = load(simd, &row.beach, x);
        let hills = load(simd, &row.hills, x);
        let subsidence = load(simd, &row.subsidence, x);
        let presence = saturate(load(simd, &row.presence, x));

        let flat = section::ground(island, beach, hills * 0.0, thinnest);
        let ground = section::ground(island, beach, hills.max(0.0), thinnest);
        let rim = Rim::new(
            load(simd, &row.lagoon, x),
            load(simd, &row.reef, x),
            presence,
        );
        let depth = saturate(flat * (1.0 / LAGOON));
        let standing = 1.0 - subsidence;
        Self {
            land: subside(ground, FLOOR, subsidence),
            hill: standing * (ground - flat),
            bed: standing * LAGOON * depth * (1.0 - depth),
            back: rim.rise * (1.0 - rim.rise),
            fore: rim.fall * (1.0 - rim.fall),
            rim,
        }
    }

    /// Metres, with a row of the correction.
    #[inline(always)]
    fn corrected_height(&self, simd: S, correction: &Correction<Vec<f32>>, x: usize) -> Lanes<S> {
        let rim = Rim {
            rise: self.rim.rise + load(simd, &correction.back, x) * self.back,
            fall: self.rim.fall + load(simd, &correction.fore, x) * self.fore,
        };
        let hill = load(simd, &correction.hill, x) * self.hill;
        let bed = load(simd, &correction.bed, x) * self.bed;
        rim.height(self.land + hill + bed)
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &[f32], x: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &row[x..][..LANES])
}

/// One row of a field, padded to whole vectors.
fn padded_row(field: &Rows, y: usize, width: usize) -> Vec<f32> {
    let mut row = vec![0.0; width.next_multiple_of(LANES)];
    field.fill(y, &mut row);
    row
}

/// The terms of the height at every cell, for the refiner's features and its training.
pub(crate) struct Planes {
    /// Metres, like all but the last two.
    pub heights: Grid<f32>,
    pub land: Grid<f32>,
    pub hill: Grid<f32>,
    pub bed: Grid<f32>,
    pub coral: Grid<f32>,
    pub back: Grid<f32>,
    /// Shares of the way down to the sea floor.
    pub fall: Grid<f32>,
    pub fore: Grid<f32>,
}

impl Shelf {
    /// The fields on `size` cells, with these metres of hill.
    pub fn fields<'a>(&'a self, hills: &'a Grid<f32>, size: [usize; 2]) -> Fields<Rows<'a>> {
        self.fields_in(Rows::new(hills, size, Kernel::Smooth), size.into())
    }

    /// The same in a view, which `hills` is in already.
    fn fields_in<'a>(&'a self, hills: Rows<'a>, view: View) -> Fields<Rows<'a>> {
        let sharp = |outline| Rows::new(outline, view, Kernel::Sharp);
        let smooth = |grid| Rows::new(grid, view, Kernel::Smooth);
        Fields {
            island: sharp(&self.island),
            beach: sharp(&self.beach),
            lagoon: sharp(&self.lagoon),
            reef: sharp(&self.reef),
            hills,
            subsidence: smooth(&self.subsidence),
            presence: smooth(&self.presence),
        }
    }

    /// The cells of the painting that it was traced on.
    pub fn size(&self) -> [usize; 2] {
        self.island.size()
    }

    /// The terms at the resolution of the hills.
    pub fn planes(&self, hills: &Grid<f32>) -> Planes {
        let fields = self.fields(hills, hills.size());
        let blank = || hills.map(|_| 0.0);
        let mut planes = Planes {
            heights: blank(),
            land: blank(),
            hill: blank(),
            bed: blank(),
            coral: blank(),
            back: blank(),
            fall: blank(),
            fore: blank(),
        };
        let width = hills.width;
        for y in 0..hills.height {
            let row = fields.each_ref().map(|field| padded_row(field, y, width));
            dispatch!(Level::new(), simd => for x in (0..width).step_by(LANES) {
                let terms = Terms::new(simd, &row, x, self.thinnest);
                let outputs = [
                    (&mut planes.heights, terms.rim.height(terms.land)),
                    (&mut planes.land, terms.land),
                    (&mut planes.hill, terms.hill),
                    (&mut planes.bed, terms.bed),
                    (&mut planes.coral, terms.rim.coral()),
                    (&mut planes.back, (CREST - LAGOON) * terms.back),
                    (&mut planes.fall, terms.rim.fall),
                    (&mut planes.fore, terms.fore),
                ];
                let count = LANES.min(width - x);
                for (plane, values) in outputs {
                    plane.row_mut(y)[x..][..count].copy_from_slice(&values.as_slice()[..count]);
                }
            });
        }
        planes
    }

    /// Metres and regions in a view, which `hills` is in already.
    pub fn render(
        &self,
        hills: Rows,
        correction: Option<&Correction<Grid<f32>>>,
        view: View,
    ) -> (Grid<f32>, Grid<Region>) {
        self.render_fields(&self.fields_in(hills, view), correction, view)
    }

    /// Metres on `size` cells, with one subsidence in place of the painting's.
    pub fn render_at(&self, subsidence: f32, hills: &Grid<f32>, size: [usize; 2]) -> Grid<f32> {
        let subsidence = Grid::filled(1, 1, subsidence);
        let fields = Fields {
            subsidence: Rows::new(&subsidence, size, Kernel::Smooth),
            ..self.fields(hills, size)
        };
        self.render_fields(&fields, None, size.into()).0
    }

    fn render_fields(
        &self,
        fields: &Fields<Rows>,
        correction: Option<&Correction<Grid<f32>>>,
        view: View,
    ) -> (Grid<f32>, Grid<Region>) {
        let [width, height] = view.size;
        let correction =
            correction.map(|fields| fields.map(|field| Rows::new(field, view, Kernel::Smooth)));
        let render_row = |y: usize, heights: &mut [f32], regions: &mut [Region]| {
            let row = fields.each_ref().map(|field| padded_row(field, y, width));
            let correction = correction
                .as_ref()
                .map(|fields| fields.map(|field| padded_row(field, y, width)));
            dispatch!(Level::new(), simd => {
                for (index, out) in heights.chunks_mut(LANES).enumerate() {
                    let x = index * LANES;
                    let terms = Terms::new(simd, &row, x, self.thinnest);
                    let metres = match &correction {
                        Some(correction) => terms.corrected_height(simd, correction, x),
                        None => terms.rim.height(terms.land),
                    };
                    out.copy_from_slice(&metres.as_slice()[..out.len()]);
                }
            });

            let outlines = [&row.island, &row.beach, &row.lagoon, &row.reef];
            for (x, region) in regions.iter_mut().enumerate() {
                let innermost = outlines.iter().position(|outline| outline[x] < 0.0);
                *region = innermost.map_or(Region::Abyss, |index| Region::ALL[index]);
            }
        };

        let mut heights = Grid::filled(width, height, 0.0);
        let mut regions = Grid::filled(width, height, Region::Abyss);
        let rows = heights
            .cells
            .par_chunks_mut(width)
            .zip(regions.cells.par_chunks_mut(width));
        rows.enumerate()
            .with_min_len(ROWS_PER_TASK)
            .for_each(|(y, (heights, regions))| render_row(y, heights, regions));
        (heights, regions)
    }
}
