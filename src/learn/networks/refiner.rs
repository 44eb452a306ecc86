//! The architecture of release 0.1: a small U-Net that corrects the draft, and its PatchGAN.
//!
//! The U-Net does not paint heights. It gives four smooth fields that scale terms of the draft
//! (see [`Correction`]). So it cannot speckle a coast or leave a grid, and it cannot learn valleys.

use super::companding::compand;
use crate::base::{
    error::Result,
    field::{
        FLOOR, Grid,
        filter::blur,
        resample::{Kernel, pool, resample},
    },
};
use crate::learn::tensors::{
    backend::{read, tensor},
    layer::{Block, Initialisation, LayerConfig, Topology, upsample},
    weights::Weights,
};
use crate::terrain::{
    draft::Draft,
    shelf::{Correction, Planes, WORKING_SIDE},
    synth::section::PEAK_PER_RADIUS,
};
use burn::tensor::{Device, Tensor, activation::relu};
use std::sync::LazyLock;

/// Cells of the working size along one cell of the network's input, and of its output.
pub const INPUT_BLOCK: usize = 4;
const OUTPUT_BLOCK: usize = 8;
/// Cells across the network's input and its output.
pub const INPUT_SIDE: usize = WORKING_SIDE / INPUT_BLOCK;
const OUTPUT_SIDE: usize = WORKING_SIDE / OUTPUT_BLOCK;
pub const FEATURES: usize = 16;
/// Standard deviation, in output cells, of the blur that removes the trace of upsampling.
const OUTPUT_BLUR: f32 = 0.7;
/// Hills may shrink or grow by e to this power, about fourfold, but never turn over.
const HILL_RANGE: f32 = 1.4;

pub struct Generator {
    down1: Block,
    down2: Block,
    down3: Block,
    bottom: Block,
    up3: Block,
    up2: Block,
    up1: Block,
}

impl Generator {
    pub fn new(topology: &mut Topology) -> Self {
        use LayerConfig as L;
        let head = L::new(1, 1, 32, 4)
            .linear()
            .initialised(Initialisation::Zero);
        Self {
            down1: Block::new(topology, &[L::same(FEATURES, 32), L::down(32, 64)]),
            down2: Block::new(topology, &[L::down(64, 64), L::same(64, 64)]),
            down3: Block::new(topology, &[L::down(64, 128), L::same(128, 128)]),
            bottom: Block::new(topology, &[L::down(128, 128), L::same(128, 128)]),
            up3: Block::new(topology, &[L::same(128, 128), L::new(1, 1, 128, 64)]),
            up2: Block::new(topology, &[L::same(64, 64), L::same(64, 64)]),
            up1: Block::new(topology, &[L::same(64, 32), L::same(32, 32), head]),
        }
    }

    /// Four channels from -1 to 1, at half the input's resolution.
    pub fn forward(&self, weights: &[Tensor<4>], features: Tensor<4>) -> Tensor<4> {
        let half = self.down1.forward(weights, features);
        let quarter = self.down2.forward(weights, half.clone());
        let eighth = self.down3.forward(weights, quarter.clone());
        let x = self.bottom.forward(weights, eighth.clone());
        let x = self.up3.forward(weights, upsample(x) + eighth);
        let x = self.up2.forward(weights, upsample(x) + quarter);
        self.up1.forward(weights, upsample(x) + half).tanh()
    }
}

/// Sees the features and the heights' departure from the draft, in patches of 72 x 72 pixels.
pub fn discriminator(topology: &mut Topology) -> Block {
    let layers = [
        LayerConfig::new(4, 2, FEATURES + 1, 32),
        LayerConfig::new(4, 2, 32, 64),
        LayerConfig::same(64, 1).linear(),
    ];
    Block::new(topology, &layers)
}

/// The network's input, `[row, column, feature]`. A frame that is not square repeats its edge.
/// Each divisor brings its feature near to 1.
pub fn features(draft: &Draft, planes: &Planes) -> Vec<f32> {
    /// Frame units at which a companded distance reaches a half.
    const NEAR: f32 = 0.04;
    let fields = draft.shelf.fields(&draft.hills, draft.hills.size());
    let fields = fields.map(|rows| pool(&rows.whole(), INPUT_BLOCK));
    let mut heights = pool(&planes.heights, INPUT_BLOCK);
    compand(&mut heights.cells);
    let back = pool(&planes.back, INPUT_BLOCK);
    let fore = pool(&planes.fore, INPUT_BLOCK);

    let mut features = Vec::with_capacity(INPUT_SIDE * INPUT_SIDE * FEATURES);
    for index in 0..INPUT_SIDE * INPUT_SIDE {
        let column = (index % INPUT_SIDE).min(heights.width - 1);
        let row = (index / INPUT_SIDE).min(heights.height - 1);
        let at = (column, row);
        let distances = [
            fields.island[at],
            fields.beach[at],
            fields.lagoon[at],
            fields.reef[at],
        ];
        // The share of the cell that lies inside each outline.
        let [island, beach, lagoon, reef] =
            distances.map(|distance| (0.5 - distance * (INPUT_SIDE as f32 / 2.0)).clamp(0.0, 1.0));
        let summit = PEAK_PER_RADIUS * (draft.radius[at] + 0.01);

        features.extend([
            island,
            beach - island,
            lagoon - beach,
            reef - lagoon,
            1.0 - reef,
        ]);
        features.push(fields.subsidence[at]);
        features.extend(distances.map(|distance| distance / (distance.abs() + NEAR)));
        features.extend([
            heights[at] / 2.0,
            fields.hills[at] / 250.0,
            2.0 * fields.hills[at] / summit,
            island * summit / 400.0,
            back[at] / 4.0,
            4.0 * fore[at],
        ]);
    }
    features
}

/// The four fields, each `[sample, row, column]`, before their blur.
fn fields(weights: &Weights, features: Tensor<4>) -> Correction<Tensor<3>> {
    let generator = Generator::new(&mut Topology::default());
    let output = generator
        .forward(&weights.tensors, features)
        .permute([0, 3, 1, 2]);
    let channel = |index| output.clone().narrow(1, index, 1).squeeze_dim::<3>(1);
    Correction {
        hill: (channel(0) * HILL_RANGE).exp() - 1.0,
        bed: channel(1),
        back: channel(2),
        fore: channel(3),
    }
}

pub fn correct(weights: &Weights, draft: &Draft) -> Result<Correction<Grid<f32>>> {
    let shape = [1, INPUT_SIDE, INPUT_SIDE, FEATURES];
    let input = tensor(features(draft, &draft.planes()), shape, &weights.device());
    let size = draft.hills.size().map(|cells| cells / OUTPUT_BLOCK);
    let finish = |field: Tensor<3>| -> Result<Grid<f32>> {
        let field = Grid::from_cells(OUTPUT_SIDE, OUTPUT_SIDE, read(field)?);
        Ok(blur(&field, OUTPUT_BLUR).window([0; 2], size))
    };
    let fields = fields(weights, input);
    Ok(Correction {
        hill: finish(fields.hill)?,
        bed: finish(fields.bed)?,
        back: finish(fields.back)?,
        fore: finish(fields.fore)?,
    })
}

/// The blur and the enlargement that inference applies to a field, as a matrix for one axis.
static ENLARGEMENT: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let response = |source: usize| {
        let impulse = Grid::from_fn(OUTPUT_SIDE, 1, |x, _| f32::from(x == source));
        resample(
            &blur(&impulse, OUTPUT_BLUR),
            [WORKING_SIDE, 1],
            Kernel::Smooth,
        )
        .cells
    };
    (0..OUTPUT_SIDE).flat_map(response).collect()
});

/// Grids of the working size, as `[sample, row, column]`.
pub fn stack<'a>(planes: impl Iterator<Item = &'a Grid<f32>>, device: &Device) -> Tensor<3> {
    let planes: Vec<&[f32]> = planes.map(|plane| &plane.cells[..]).collect();
    tensor(
        planes.concat(),
        [planes.len(), WORKING_SIDE, WORKING_SIDE],
        device,
    )
}

/// Corrected heights in metres, `[sample, row, column]`: the shelf's rendering in a form that burn
/// can differentiate. Only the smooth maximum is left sharp, which moves a height by 0.1 m at most.
pub fn heights(weights: &Weights, features: Tensor<4>, drafts: &[&Planes]) -> Tensor<3> {
    let device = weights.device();
    let samples = drafts.len();
    let across = tensor(ENLARGEMENT.clone(), [1, OUTPUT_SIDE, WORKING_SIDE], &device);
    let down = across.clone().swap_dims(1, 2);
    let enlarge = |field: Tensor<3>| {
        let wide = field
            .reshape([1, samples * OUTPUT_SIDE, OUTPUT_SIDE])
            .matmul(across.clone());
        down.clone()
            .matmul(wide.reshape([samples, OUTPUT_SIDE, WORKING_SIDE]))
    };
    let fields = fields(weights, features);
    let [hill, bed, back, fore] = [fields.hill, fields.bed, fields.back, fields.fore].map(enlarge);

    let plane = |pick: fn(&Planes) -> &Grid<f32>| stack(drafts.iter().copied().map(pick), &device);
    let land = hill * plane(|draft| &draft.hill)
        + bed * plane(|draft| &draft.bed)
        + plane(|draft| &draft.land);
    let coral = back * plane(|draft| &draft.back) + plane(|draft| &draft.coral);
    let top = relu(land - coral.clone()) + coral;
    let above_floor = fore * -plane(|draft| &draft.fore) + (-plane(|draft| &draft.fall) + 1.0);
    (top - FLOOR) * above_floor + FLOOR
}
