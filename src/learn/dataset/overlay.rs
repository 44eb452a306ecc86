//! Stands eroded land in the lagoons and reefs that the shelf's shader has drawn for it.

use super::{
    natural::Placed,
    pair::{HEIGHTS, PairScale},
    recipe::Volcanic,
};
use crate::base::{
    field::{
        FLOOR, Grid, Region,
        lanes::{LANES, Lanes},
        mix, smoothstep,
    },
    random::Random,
};
use crate::terrain::{
    relief::peak_by_area_m,
    synth::{
        constants::{FORE_SLOPE, LAGOON, REACH, THINNEST},
        section,
        tables::Wave,
    },
};
use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;
use std::f32::consts::{PI, TAU};

/// The eroded islands of one layout, at their real size.
pub(super) struct Overlay<'a> {
    islands: Vec<Island<'a>>,
    /// The waves that bend the layout's frame.
    bend: [Wave; 3],
    pub scale: PairScale,
}

struct Island<'a> {
    placed: Placed<'a>,
    peak_m: f32,
}

/// One island at one pixel.
#[derive(Clone, Copy)]
struct Cell {
    at: usize,
    /// Frame units to its shore, which are negative on land.
    offshore: f32,
    /// Before it has sunk.
    height_m: f32,
}

/// The pixels that each island reaches, with that island's number in its layout.
pub(super) struct Ground(Vec<(usize, Vec<Cell>)>);

impl<'a> Overlay<'a> {
    pub fn new(
        placed: Vec<Placed<'a>>,
        bend: [Wave; 3],
        recipe: &Volcanic,
        random: &mut Random,
    ) -> Self {
        let extent = random.log_range(recipe.extent).round();
        let mut scale = PairScale {
            extent,
            ..PairScale::default()
        };
        let mut islands = Vec::new();
        for placed in placed {
            // Real islands' peaks follow their areas, but no slope is steeper than erosion left it.
            let radius_m = placed.radius * extent / 2.0;
            let square_km = PI * (radius_m / 1000.0).powi(2);
            let by_area = peak_by_area_m(square_km, random.log_range(recipe.boldness));
            let peak_m = by_area
                .min(placed.land.steepness * radius_m)
                .min(0.98 * HEIGHTS[1]);
            scale.survey_cell = scale
                .survey_cell
                .max(placed.land.spacing() * radius_m)
                .min(extent);
            islands.push(Island { placed, peak_m });
        }
        Self {
            islands,
            bend,
            scale,
        }
    }

    /// Adds the islands and their beaches to a layout's labels, and gives their heights.
    pub fn draw(&self, labels: &mut Grid<u8>) -> Ground {
        let pixel = 2.0 / labels.width as f32;
        let points = Grid::from_fn(labels.width, labels.height, |x, y| {
            let point = Vec2::new(-1.0, 1.0) + pixel * Vec2::new(x as f32 + 0.5, -(y as f32 + 0.5));
            self.bend.iter().fold(point, |point, wave| wave.bend(point))
        });
        let draw = |island: &Island| (island.placed.number, island.draw(&points, labels));
        Ground(self.islands.iter().map(draw).collect())
    }
}

impl Island<'_> {
    /// `points` are the pixels' places in the bent frame.
    fn draw(&self, points: &Grid<Vec2>, labels: &mut Grid<u8>) -> Vec<Cell> {
        let Placed {
            land,
            radius,
            placement,
            number,
            ..
        } = self.placed;
        let pixel = 2.0 / points.width as f32 / radius;
        let widest_beach = self.placed.beach_widths.iter().copied().fold(0.0, f32::max);
        let furthest =
            radius * land.envelope.iter().copied().fold(0.0, f32::max) + widest_beach + REACH;

        let mut cells = Vec::new();
        let mut coasts = Vec::new();
        for (at, point) in points.cells.iter().enumerate() {
            let local = placement.to_local * (*point - placement.centre);
            if local.length_squared() > furthest * furthest {
                continue;
            }
            let coast = radius * land.coast_at(local / radius);
            if coast > widest_beach + REACH {
                continue;
            }
            let offshore = coast - self.beach_width(local);
            let mut height_m = 0.0;
            if offshore < 0.0 {
                let region = if coast < 0.0 {
                    Region::Island
                } else {
                    Region::Beach
                };
                if region <= Region::from_label(labels.cells[at]) {
                    labels.cells[at] = (Region::ALL.len() * number) as u8 + region as u8;
                }
                height_m = self.peak_m * land.height_at(local / radius, pixel);
            }
            cells.push(Cell {
                at,
                offshore,
                height_m,
            });
            coasts.push(coast);
        }
        add_shore(&mut cells, &coasts);
        cells
    }

    fn beach_width(&self, local: Vec2) -> f32 {
        let widths = &self.placed.beach_widths;
        let step = local.to_angle().rem_euclid(TAU) / TAU * widths.len() as f32;
        widths[step as usize % widths.len()]
    }
}

/// Gives cells that hold only their hills the beach and the lagoon's bed of every other island.
fn add_shore(cells: &mut [Cell], coasts: &[f32]) {
    dispatch!(Level::new(), simd => for (cells, coasts) in cells.chunks_mut(LANES).zip(coasts.chunks(LANES)) {
        let last = cells.len() - 1;
        let coast = Lanes::from_fn(simd, |lane| coasts[lane.min(last)]);
        let offshore = Lanes::from_fn(simd, |lane| cells[lane.min(last)].offshore);
        let hills = Lanes::from_fn(simd, |lane| cells[lane.min(last)].height_m);
        let ground = section::ground(coast, offshore, hills, THINNEST);
        for (cell, &height_m) in cells.iter_mut().zip(ground.as_slice()) {
            cell.height_m = height_m;
        }
    });
}

impl Ground {
    /// Raises the shelf's heights to the islands, each of which has sunk by its own `subsidence`.
    pub fn raise(&self, heights: &mut Grid<f32>, subsidence: &[f32]) {
        let shelf = heights.clone();
        for (number, cells) in &self.0 {
            for &Cell {
                at,
                offshore,
                height_m,
            } in cells
            {
                // Beside open sea the shore falls to the floor, and not to the bed of a lagoon.
                let is_open = ((LAGOON - shelf.cells[at]) / (LAGOON - FLOOR)).max(0.0);
                let fall = is_open * smoothstep(0.0, FORE_SLOPE, offshore);
                let sunk = mix(height_m, FLOOR, subsidence[*number]);
                heights.cells[at] = heights.cells[at].max(mix(sunk, FLOOR, fall));
            }
        }
    }
}
