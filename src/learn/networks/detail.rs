//! The network that doubles the resolution of land, as surveys have taught it to.
//!
//! It never sees a height. It sees slopes and curvature over the local steepness, and its output is
//! a share of that steepness. So it works on hills of any size, and leaves level ground level. Its
//! discriminator is the relief network's.

use super::relief::smooth_pixel_shuffle;
use crate::base::{
    error::{Result, require},
    field::{
        Grid,
        filter::blur,
        noise::{halves, hash},
        resample::{Kernel, resample},
    },
};
use crate::learn::tensors::{
    backend::{read, tensor},
    fixed::upsample_bilinear,
    layer::{Block, Initialisation, Layer, LayerConfig, Topology},
    weights::{DAMAGED_MODEL, Weights},
};
use crate::terrain::detail::doubling::Patch;
use burn::tensor::Tensor;

/// Channels of the generator's input.
pub const FEATURES: usize = 8;
/// The cells around a patch that only serve to measure the features of those inside.
pub const RIM_CELLS: usize = 6;

// Stored models mean something only with the numbers from here to the end of `Input::new`.

/// Channels at the input's resolution, and at half of it.
const WIDTHS: [usize; 2] = [32, 48];
/// The steepness is averaged over this many cells, and is never less than this rise over run.
const STEEPNESS_CELLS: f32 = 1.5;
const LEAST_STEEPNESS: f32 = 0.04;
/// Steeper ground, and cells of other sizes, are taken for the nearest that training shows.
const MOST_STEEPNESS: f32 = 2.0;
const CELLS_M: [f32; 2] = [20.0, 60.0];
/// An output of 1 moves the ground by this share of its fall over one cell of the input.
const OUTPUT_SHARE: f32 = 0.3;
/// No output is larger, so that ground unlike any survey cannot make it run wild.
const MOST_OUTPUT: f32 = 2.5;

/// What the generator is given for the cells inside a patch's rim.
pub struct Input {
    pub features: Grid<[f32; FEATURES]>,
    /// The metres that the ground falls over one of those cells, on twice as many.
    pub fall_m: Grid<f32>,
}

impl Input {
    pub fn new(patch: &Patch) -> Self {
        let Patch {
            heights, cell_m, ..
        } = patch;
        let [width, height] = heights.size();
        let slope = |x, y| heights.gradient(x, y) / *cell_m;
        let squares = Grid::from_fn(width, height, |x, y| slope(x, y).length_squared());
        let steepness = blur(&squares, STEEPNESS_CELLS)
            .map(|square| (square + LEAST_STEEPNESS * LEAST_STEEPNESS).sqrt());
        let curvature = Grid::from_fn(width, height, |x, y| laplacian(heights, x, y) / cell_m);
        let roughness = blur(&curvature.map(f32::abs), STEEPNESS_CELLS);
        let mean_m = blur(heights, 2.0);
        let scale = 2.0 * (cell_m.clamp(CELLS_M[0], CELLS_M[1]) / 35.0).ln();

        let inner = heights.size().map(|cells| cells - 2 * RIM_CELLS);
        let features = Grid::from_fn(inner[0], inner[1], |column, row| {
            let at @ (x, y) = (column + RIM_CELLS, row + RIM_CELLS);
            let steepness = steepness[at];
            let place = patch.corner + glam::IVec2::new(x as i32, y as i32);
            [
                slope(x, y).x / steepness,
                slope(x, y).y / steepness,
                curvature[at] / steepness,
                (heights[at] - mean_m[at]) / cell_m / steepness,
                (steepness.min(MOST_STEEPNESS) / 0.3).ln(),
                (roughness[at] / steepness + 0.1).ln() + 0.5,
                scale,
                2.0 * halves(hash(place.x, place.y, patch.seed)).x - 1.0,
            ]
        });
        let fall_m = steepness.map(|steepness| steepness * cell_m);
        Self {
            features,
            fall_m: doubled_inside(&fall_m, Kernel::Smooth),
        }
    }
}

/// How much higher the four neighbours of a cell are than it is, in all.
pub fn laplacian(heights: &Grid<f32>, x: usize, y: usize) -> f32 {
    let sides = [(1, 0), (-1, 0), (0, 1), (0, -1)];
    let around = sides.map(|(dx, dy)| heights.near(x, y, dx, dy));
    around.iter().sum::<f32>() - 4.0 * heights[(x, y)]
}

/// The cells inside the rim of a patch's field, on twice as many.
pub fn doubled_inside(field: &Grid<f32>, kernel: Kernel) -> Grid<f32> {
    let doubled = resample(field, field.size().map(|cells| 2 * cells), kernel);
    let inner = doubled.size().map(|cells| cells - 4 * RIM_CELLS);
    doubled.window([2 * RIM_CELLS; 2], inner)
}

pub struct Generator {
    first: Block,
    halved: Block,
    last: Layer,
    /// Gives the four cells under a pixel.
    head: Layer,
}

impl Generator {
    pub fn new(topology: &mut Topology) -> Self {
        use LayerConfig as L;
        let [near, wide] = WIDTHS;
        let head = L::same(near, 4).linear().initialised(Initialisation::Zero);
        let halved = [
            L::down(near, wide),
            L::same(wide, wide),
            L::same(wide, near),
        ];
        Self {
            first: Block::new(topology, &[L::same(FEATURES, near), L::same(near, near)]),
            halved: Block::new(topology, &halved),
            last: topology.add(L::same(near, near)),
            head: topology.add(head),
        }
    }

    /// What is added to a cubic spline's doubling, in shares of [`Input::fall_m`].
    pub fn forward(&self, weights: &[Tensor<4>], features: Tensor<4>) -> Tensor<4> {
        let near = self.first.forward(weights, features);
        let wide = upsample_bilinear(self.halved.forward(weights, near.clone()));
        let x = self.last.forward(weights, near + wide);
        let unbounded = self.head.forward(weights, x) / MOST_OUTPUT;
        smooth_pixel_shuffle(unbounded.tanh() * (MOST_OUTPUT * OUTPUT_SHARE))
    }
}

/// The generator's output for some inputs of one size, as `[sample, row, column, 1]`.
pub fn shares(weights: &Weights, inputs: &[&Input]) -> Tensor<4> {
    let [width, height] = inputs[0].features.size();
    let values = inputs
        .iter()
        .map(|input| input.features.cells.as_flattened());
    let values = values.collect::<Vec<_>>().concat();
    let shape = [inputs.len(), height, width, FEATURES];
    let features = tensor(values, shape, &weights.device());
    Generator::new(&mut Topology::default()).forward(&weights.tensors, features)
}

/// The metres that the network adds to a cubic spline, inside the rim of a patch.
pub fn change_m(weights: &Weights, input: &Input) -> Result<Grid<f32>> {
    let [width, height] = input.fall_m.size();
    let shares = Grid::from_cells(width, height, read(shares(weights, &[input]))?);
    require!(shares.is_finite(), "{DAMAGED_MODEL}");
    Ok(shares.zip(&input.fall_m, |share, fall_m| share * fall_m))
}
