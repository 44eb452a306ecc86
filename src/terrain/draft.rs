//! The draft: a painting's shelf with smooth hills, and no learning.
//!
//! Hills come from inflating the island like a membrane, which gives none of the creases that
//! distance to the coast would. Stored refiners mean something only with these very numbers.

use super::{
    shelf::{Planes, Shelf, Tracer, WORKING_SIDE},
    synth::section::{self, PEAK_PER_RADIUS},
};
use crate::base::field::{
    Grid, Region,
    filter::{blur, spread},
    fit,
    lanes::map_lanes,
    poisson,
    resample::{Kernel, pool, resample},
    smoothstep,
};

/// The width of a working cell in frame units.
const CELL: f32 = 2.0 / WORKING_SIDE as f32;
/// Land that the frame cuts is taken to end this many frame units further on.
const UNSEEN: f32 = 0.17;
/// Working cells along one cell of the radius.
const RADIUS_BLOCK: usize = 4;

pub(crate) struct Draft {
    pub shelf: Shelf,
    /// Metres of hill, at the working size.
    pub hills: Grid<f32>,
    /// The radius of the nearest high ground in frame units, at a quarter of the working size.
    pub radius: Grid<f32>,
}

/// The working size of a frame: whole blocks of 8 cells, so that coarser grids cover it exactly.
fn working_size(size: [usize; 2]) -> [usize; 2] {
    fit(size, WORKING_SIDE / 8).map(|blocks| 8 * blocks)
}

impl Draft {
    pub fn new(regions: &Grid<Region>, subsidence: &Grid<f32>) -> Self {
        let (shelf, (hills, radius)) = Tracer::new(regions).shelf_and(subsidence, |island| {
            let dome = dome(&resample(
                island,
                working_size(island.size()),
                Kernel::Linear,
            ));
            let radius = radius(&dome);
            (hills(&dome, &radius), radius)
        });
        Self {
            shelf,
            hills,
            radius,
        }
    }

    pub fn planes(&self) -> Planes {
        self.shelf.planes(&self.hills)
    }
}

/// The membrane φ over an outline, in squared frame units. On a disc it is R² - r².
fn dome(outline: &Grid<f32>) -> Grid<f32> {
    let in_cells = poisson::inflate(&outline.map(|distance| distance / CELL), UNSEEN / CELL);
    in_cells.map(|dome| dome.max(0.0) * CELL * CELL)
}

/// The radius of the high ground that each place is part of.
fn radius(dome: &Grid<f32>) -> Grid<f32> {
    // On a disc, φ + |∇φ|² / 4 is the squared radius everywhere. On other shapes it is trusted
    // near summits and ridges, where the second term is small, and carried from there to the coast.
    let coarse = pool(dome, RADIUS_BLOCK);
    let two_cells = 2.0 * RADIUS_BLOCK as f32 * CELL;
    let squared = Grid::from_fn(coarse.width, coarse.height, |x, y| {
        coarse[(x, y)] + coarse.gradient(x, y).length_squared() / two_cells.powi(2)
    });
    let trust = coarse.zip(&squared, |dome, squared| {
        smoothstep(0.2, 1.0, dome / squared.max(1e-12))
    });
    blur(&spread(&squared.map(f32::sqrt), &trust), 1.5)
}

/// Metres of hill, with the profile of the `natural` recipe.
fn hills(dome: &Grid<f32>, radius: &Grid<f32>) -> Grid<f32> {
    /// Makes up for what the easing takes from a summit.
    const EASING_LOSS: f32 = 1.07;
    let radius = resample(radius, dome.size(), Kernel::Smooth);
    let mut shares = dome.zip(&radius, |dome, radius| dome / (radius * radius + 1e-9));
    // The share of the summit's φ is eased, so that it never passes 1 where the radius is too
    // small.
    map_lanes!(shares.cells, |share| {
        let share = share.min(8.0);
        let fourth = share * share * share * share;
        let eased = share / (1.0 + 0.5 * fourth * fourth).sqrt().sqrt().sqrt() + 1e-9;
        EASING_LOSS * PEAK_PER_RADIUS * section::hill(1.0 - eased) / eased.sqrt()
    });
    shares.zip(dome, |per_radius, dome| per_radius * dome.sqrt())
}
