//! Eroded volcanoes as the land of a recipe's islands.
//!
//! A volcano is eroded down to a sea that then rises. So its coast is its own: valleys become bays,
//! and ridges become peninsulas. That link is most of what a coast can teach a network.

use super::recipe::Volcanic;
use crate::base::{
    field::{Grid, distance::smooth_distance, filter::blur, resample::pool},
    random::Random,
};
use crate::settings::Form;
use crate::terrain::erosion::{self, Bedrock, Volcano};
use glam::Vec2;
use std::f32::consts::{PI, TAU};

/// The angles at which the reach of a coast is measured.
const ANGLES: usize = 48;
/// Heights are kept at this many halvings too, so that a small island does not alias.
const HALVINGS: usize = 3;

/// A volcano that is still to be eroded.
pub(super) struct Uneroded {
    pub bedrock: Bedrock,
    /// The share of its height that the sea will cover.
    drowned: f32,
}

impl Uneroded {
    pub fn draw(recipe: &Volcanic, random: &mut Random) -> Self {
        let form = Form::ALL[random.weighted(&recipe.forms.weights())];
        let age = random.range(recipe.age);
        let hardness = random.range(recipe.hardness);
        // A raised reef has risen, and a caldera's low floor would soon be all bay.
        let sinking = match form {
            Form::Raised => 0.0,
            Form::Caldera | Form::Towers => 0.3,
            _ => 1.0,
        };
        Self {
            drowned: sinking * random.range(recipe.drowned),
            bedrock: Volcano::new(form, age, hardness, random).bedrock(),
        }
    }

    /// The land that is left of these eroded heights, one for each point.
    pub fn drown(&self, eroded: &[f32]) -> Land {
        let heights = erosion::to_grid(eroded);
        // A cone's foot meets the old sea at no slope at all, so even the least rise is a real one.
        let sea_level = self.drowned.max(0.005) * heights.range()[1];
        Land::new(heights.map(|height| (height - sea_level).max(0.0)))
    }
}

/// One eroded landmass. Its places are measured from the middle of its land, with y to the north,
/// in units of the radius of a disc of the same area.
pub(super) struct Land {
    /// Shares of the peak, on ever coarser grids.
    heights: Vec<Grid<f32>>,
    /// The signed distance to the coast, on the finest of them.
    coast: Grid<f32>,
    /// In cells of that grid.
    middle: Vec2,
    radius_cells: f32,
    /// The height of its peak over its radius, with the slopes that erosion gave it.
    pub steepness: f32,
    /// How far the land reaches at equal angles counter-clockwise from east, past its small bays and
    /// past its large ones. A reef follows these.
    pub headlands: Vec<f32>,
    pub envelope: Vec<f32>,
}

impl Land {
    /// `heights` are in the erosion's cells, and 0 in the sea.
    fn new(heights: Grid<f32>) -> Self {
        let is_dry = heights.map(|height| height > 0.0);
        let dry_cells = is_dry.places().filter(|&at| is_dry[at]);
        let dry: Vec<Vec2> = dry_cells
            .map(|(x, y)| Vec2::new(x as f32, y as f32))
            .collect();
        let area = dry.len().max(1) as f32;
        let middle = dry.iter().sum::<Vec2>() / area;
        let radius_cells = (area / PI).sqrt();

        let mut reach = [0f32; ANGLES];
        for cell in dry {
            let offset = (cell - middle) / radius_cells * Vec2::new(1.0, -1.0);
            let step = (offset.to_angle().rem_euclid(TAU) / TAU * ANGLES as f32).round() as usize;
            reach[step % ANGLES] = reach[step % ANGLES].max(offset.length());
        }

        let cells_per_point = heights.side() as f32 / erosion::SIDE as f32;
        let steepness = heights.range()[1] * cells_per_point / radius_cells;
        // The blur takes the edges off the points' triangles.
        let mut levels = vec![blur(&heights, 0.5).normalised()];
        for halving in 0..HALVINGS {
            levels.push(pool(&levels[halving], 2));
        }
        let coast = smooth_distance(&is_dry, is_dry.side() as f32, 1.0);
        Self {
            heights: levels,
            coast: coast.map(|cells| cells / radius_cells),
            middle,
            radius_cells,
            steepness,
            headlands: enclosing(&reach, 1),
            envelope: enclosing(&reach, 4),
        }
    }

    /// The distance between the points that it was eroded on.
    pub fn spacing(&self) -> f32 {
        self.coast.side() as f32 / erosion::SIDE as f32 / self.radius_cells
    }

    fn cell_at(&self, place: Vec2) -> Vec2 {
        self.middle + self.radius_cells * place * Vec2::new(1.0, -1.0)
    }

    /// The signed distance to its coast, which is negative on land.
    pub fn coast_at(&self, place: Vec2) -> f32 {
        let cell = self.cell_at(place);
        let on_grid = cell.clamp(Vec2::ZERO, Vec2::splat(self.coast.side() as f32 - 1.0));
        self.coast.sample(on_grid.x, on_grid.y) + cell.distance(on_grid) / self.radius_cells
    }

    /// Its height as a share of its peak, as seen by pixels that lie `pixel` apart.
    pub fn height_at(&self, place: Vec2, pixel: f32) -> f32 {
        let cells_per_pixel = (pixel * self.radius_cells) as usize;
        let halvings = (cells_per_pixel.max(1).ilog2() as usize).min(HALVINGS);
        let cell = (self.cell_at(place) + 0.5) / (1 << halvings) as f32 - 0.5;
        self.heights[halvings].sample(cell.x, cell.y)
    }
}

/// A smooth ring of radii that nowhere lies inside `reach`. It spans gaps of twice `steps`.
fn enclosing(reach: &[f32; ANGLES], steps: usize) -> Vec<f32> {
    let around =
        |step: usize| (step + ANGLES - steps..=step + ANGLES + steps).map(|at| at % ANGLES);
    let widened: [f32; ANGLES] =
        std::array::from_fn(|step| around(step).map(|at| reach[at]).fold(0.0, f32::max));
    let mean = |step| around(step).map(|at| widened[at]).sum::<f32>() / (2 * steps + 1) as f32;
    (0..ANGLES).map(mean).collect()
}
