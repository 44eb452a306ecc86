//! The default architecture: a U-Net that paints ridges and valleys on one landmass's river draft,
//! and a PatchGAN that looks at slopes and curvature.
//!
//! Given its rivers, real relief is a paired task that a small network learns quickly (Guérin et
//! al. 2017). Both networks are convolutional, so they train on crops and run on any window whose
//! sides are multiples of 16.

use crate::base::{
    error::{Result, require},
    field::{Grid, filter::blur, noise::gradient},
};
use crate::learn::tensors::{
    backend::{read, tensor},
    conv::{Conv, Window},
    fixed::{fixed_convolution, sum_channels, upsample_bilinear},
    layer::{Block, Initialisation, Layer, LayerConfig, Memo, Topology, upsample},
    weights::{DAMAGED_MODEL, Weights},
};
use crate::terrain::relief::{Plan, land_share, ramp};
use burn::tensor::{Device, Tensor};
use glam::Vec2;

/// Channels of the generator's input.
pub const FEATURES: usize = 14;
/// The first few of those are the condition that the discriminator sees.
pub const CONDITIONS: usize = 4;
/// Surfaces that the generator's outputs multiply.
const TERMS: usize = 3;
/// Channels of [`derivatives`].
const DERIVATIVES: usize = 4;
/// Factors that bring a cell's slope and curvature, for a peak of 1, near to 1.
pub const SLOPE_GAIN: f32 = 12.0;
const CURVATURE_GAIN: f32 = 25.0;
/// Channels at a half, a quarter, an eighth and a sixteenth of the input's resolution.
const WIDTHS: [usize; 4] = [32, 48, 64, 96];
/// Cells, of the two channels of noise.
const NOISE_WAVELENGTHS: [f32; 2] = [5.0, 11.0];
/// No land ends lower than this share of where it started, so painted land stays dry.
const LEAST_OF_START: f32 = 0.08;

/// What the generator is given at one cell.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub features: [f32; FEATURES],
    /// The height if every output is zero.
    pub start: f32,
    /// The height that each output adds. All are 0 at the coast, which therefore cannot move.
    pub terms: [f32; TERMS],
}

/// The generator's input for every cell of a plan. The sea is all zeros, like the padding.
pub fn cells(plan: &Plan) -> Grid<Cell> {
    cells_in(plan, [0; 2], plan.landmass.coast.size())
}

/// The same for a window, which may reach past the plan.
pub fn cells_in(plan: &Plan, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Grid<Cell> {
    let Plan {
        landmass,
        shield,
        draft,
        style,
        ..
    } = plan;
    let coast = &landmass.coast;
    let start = plan.starting_heights();
    let smooth_valleys = blur(&draft.heights, 2.0);
    // Each of these is about 0 for a usual island, and about 1 for an unusual one.
    let scale = (landmass.cell_metres.clamp(10.0, 500.0) / 80.0).ln();
    let size = (landmass.cells().max(300.0) / 5000.0).ln();
    let dissection = 1.5 * (style.dissection + 1.6);
    let bulk = 3.0 * (style.bulk + 1.2);

    let turns = NOISE_WAVELENGTHS.map(|cells| Vec2::from_angle(cells) * (2.0 / cells));

    Grid::par_from_fn(width, height, |column, row| {
        let x = (left + column).min(coast.width - 1);
        let y = (top + row).min(coast.height - 1);
        let at = (x, y);
        let land = land_share(coast[at]);
        if land == 0.0 {
            return Cell::default();
        }
        let crest = plan
            .crests
            .as_ref()
            .map_or(0.0, |crests| (-crests.distance[at] / 3.0).exp());
        let on_lattice = landmass.lattice.corner.as_vec2() + Vec2::new(x as f32, y as f32);
        let noise = |nth: usize| {
            land * 1.5
                * gradient(
                    turns[nth].rotate(on_lattice),
                    plan.seed.wrapping_add(nth as u32),
                )
        };
        let features = [
            land,
            draft.streams[at] / 4.0,
            land * scale,
            land * dissection,
            land * bulk,
            land * size,
            ramp(coast[at] / 2.0),
            2.0 * shield.inland[at],
            2.0 * draft.heights[at],
            2.0 * start[at],
            20.0 * land * (draft.heights[at] - smooth_valleys[at]),
            2.0 * land * crest,
            noise(0),
            noise(1),
        ];
        let terms = [
            start[at],
            draft.heights[at] - shield.heights[at],
            0.2 * ramp(coast[at]),
        ];
        Cell {
            features,
            start: start[at],
            terms,
        }
    })
}

/// Channels of some images of equal size, as `[sample, row, column, channel]`.
fn stack<const CHANNELS: usize>(
    images: &[&Grid<Cell>],
    channels: impl Fn(&Cell) -> [f32; CHANNELS],
    device: &Device,
) -> Tensor<4> {
    let shape = [images.len(), images[0].height, images[0].width, CHANNELS];
    let mut values = Vec::with_capacity(images.len() * images[0].cells.len());
    for image in images {
        values.extend(image.cells.iter().map(&channels));
    }
    tensor(values.into_flattened(), shape, device)
}

pub struct Generator {
    down1: Block,
    down2: Block,
    down3: Block,
    bottom: Block,
    up3: Block,
    up2: Block,
    up1: Block,
    /// Gives each term a factor for each of the four cells under a pixel.
    head: Layer,
}

impl Generator {
    pub fn new(topology: &mut Topology) -> Self {
        use LayerConfig as L;
        let [w1, w2, w3, w4] = WIDTHS;
        let head = L::same(w1, 4 * TERMS)
            .linear()
            .initialised(Initialisation::Zero);
        Self {
            down1: Block::new(topology, &[L::new(4, 2, FEATURES, w1), L::same(w1, w1)]),
            down2: Block::new(topology, &[L::down(w1, w2), L::same(w2, w2)]),
            down3: Block::new(topology, &[L::down(w2, w3), L::same(w3, w3)]),
            bottom: Block::new(
                topology,
                &[
                    L::down(w3, w4),
                    L::same(w4, w4),
                    L::same(w4, w4),
                    L::same(w4, w3),
                ],
            ),
            up3: Block::new(topology, &[L::same(w3, w3), L::same(w3, w2)]),
            up2: Block::new(topology, &[L::same(w2, w2), L::same(w2, w1)]),
            up1: Block::new(topology, &[L::same(w1, w1), L::same(w1, w1)]),
            head: topology.add(head),
        }
    }

    /// The factors of the terms, at the resolution of the features.
    pub fn forward(&self, weights: &[Tensor<4>], features: Tensor<4>) -> Tensor<4> {
        let half = self.down1.forward(weights, features);
        let quarter = self.down2.forward(weights, half.clone());
        let eighth = self.down3.forward(weights, quarter.clone());
        let x = self.bottom.forward(weights, eighth.clone());
        let x = self.up3.forward(weights, upsample(x) + eighth);
        let x = self.up2.forward(weights, upsample_bilinear(x) + quarter);
        let x = self.up1.forward(weights, upsample_bilinear(x) + half);
        smooth_pixel_shuffle(self.head.forward(weights, x))
    }
}

/// Spreads each four channels over 2 x 2 cells, and blurs them by [1 2 1] along both axes. That
/// blur removes any pattern that repeats every two cells, so the shuffle cannot leave a grid.
pub fn smooth_pixel_shuffle(x: Tensor<4>) -> Tensor<4> {
    const BLUR: [[f32; 4]; 2] = [[0.25, 0.5, 0.25, 0.0], [0.0, 0.25, 0.5, 0.25]];
    let outputs = x.dims()[3] / 4;
    let mut kernel = Vec::new();
    for tap in 0..16 {
        for output in 0..outputs {
            kernel.extend((0..4 * outputs).map(|channel| {
                let weight = BLUR[channel / 2 % 2][tap / 4] * BLUR[channel % 2][tap % 4];
                if channel / 4 == output { weight } else { 0.0 }
            }));
        }
    }
    let conv = LayerConfig::new(4, 2, 4 * outputs, outputs)
        .linear()
        .transposed()
        .conv;
    fixed_convolution(x, conv, kernel, [outputs, 4 * outputs])
}

/// Heights with a peak of about 1, as `[sample, row, column, 1]`.
pub fn heights(weights: &Weights, images: &[&Grid<Cell>]) -> Tensor<4> {
    let device = weights.device();
    let features = stack(images, |cell| cell.features, &device);
    let factors = Generator::new(&mut Topology::default()).forward(&weights.tensors, features);
    let changes = factors * stack(images, |cell| cell.terms, &device);
    sum_channels(changes) + stack(images, |cell| [cell.start], &device)
}

/// The network's heights for a landmass, with a peak of about 1.
pub fn refine(weights: &Weights, plan: &Plan) -> Result<Grid<f32>> {
    let input = cells(plan);
    let output = Grid::from_cells(
        input.width,
        input.height,
        read(heights(weights, &[&input]))?,
    );
    require!(output.is_finite(), "{DAMAGED_MODEL}");
    // A smooth maximum of the height and the least that it may be.
    Ok(output.zip(&input, |height, cell| {
        let least = LEAST_OF_START * cell.start;
        0.5 * (height + least + (height - least).hypot(least))
    }))
}

/// Heights, their slopes to the east and the south, and their curvature, as four channels.
pub fn derivatives(heights: Tensor<4>) -> Tensor<4> {
    const S: f32 = SLOPE_GAIN;
    const C: f32 = CURVATURE_GAIN;
    const NONE: [f32; DERIVATIVES] = [0.0; DERIVATIVES];
    const KERNEL: [[[f32; DERIVATIVES]; 3]; 3] = [
        [NONE, [0.0, 0.0, 0.0, C], NONE],
        [
            [0.0, 0.0, 0.0, C],
            [1.0, -S, -S, -4.0 * C],
            [0.0, S, 0.0, C],
        ],
        [NONE, [0.0, 0.0, S, C], NONE],
    ];
    // Without padding, the edge of a crop is not taken for a cliff.
    let conv = Conv {
        window: Window {
            size: 3,
            stride: 1,
            padding: 0,
        },
        transposed: false,
        leak: 1.0,
    };
    fixed_convolution(
        heights,
        conv,
        KERNEL.as_flattened().as_flattened().to_vec(),
        [1, DERIVATIVES],
    )
}

/// A PatchGAN with logits for patches 6, 12 and 24 cells wide.
pub struct Discriminator {
    /// At each depth, the layer that halves the image and the one that gives its logits.
    stages: [(Layer, Layer); 3],
}

impl Discriminator {
    pub fn new(topology: &mut Topology) -> Self {
        let widths = [[CONDITIONS + DERIVATIVES, 32], [32, 48], [48, 64]];
        let stages = widths.map(|[inputs, outputs]| {
            let down = topology.add(LayerConfig::new(4, 2, inputs, outputs));
            (
                down,
                topology.add(LayerConfig::new(1, 1, outputs, 1).linear()),
            )
        });
        Self { stages }
    }

    /// The logits at each depth, for the conditions beside [`derivatives`].
    pub fn forward(
        &self,
        weights: &[Tensor<4>],
        mut x: Tensor<4>,
        memo: &mut Memo,
    ) -> Vec<Tensor<4>> {
        let mut logits = Vec::new();
        for (down, head) in &self.stages {
            x = down.forward_once(weights, x, memo);
            logits.push(head.forward_once(weights, x.clone(), memo));
        }
        logits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shuffle_turns_a_checkerboard_into_its_mean() {
        let pixel = [1.0, 5.0, 2.0, 8.0, 0.0, 0.0, 0.0, 4.0, 3.0, 3.0, 3.0, 3.0];
        let output = smooth_pixel_shuffle(tensor(pixel.repeat(9), [1, 3, 3, 12], &Device::flex()));
        let inner = read(output.narrow(1, 1, 4).narrow(2, 1, 4)).unwrap();
        assert_eq!(inner, [4.0, 1.0, 3.0].repeat(16));
    }

    #[test]
    fn derivatives_of_a_parabola_are_those_worked_out_on_paper() {
        let heights = Grid::from_fn(3, 3, |x, y| (x * x + 3 * y) as f32);
        let found = derivatives(tensor(heights.cells, [1, 3, 3, 1], &Device::flex()));
        let expected = [
            4.0,
            3.0 * SLOPE_GAIN,
            3.0 * SLOPE_GAIN,
            2.0 * CURVATURE_GAIN,
        ];
        assert_eq!(read(found).unwrap(), expected);
    }
}
