//! The paper's architecture: the U-Net 256 and 70 x 70 PatchGAN of Isola et al. (2017).

use super::companding::COMPANDING;
use crate::base::{
    error::Result,
    field::{
        Grid, Region, fit,
        resample::{Kernel, resample},
    },
    random::Random,
};
use crate::learn::tensors::{
    backend::{read, tensor},
    layer::{Block, Initialisation, Layer, LayerConfig, Topology},
    weights::Weights,
};
use crate::terrain::shelf::WORKING_SIDE;
use burn::tensor::{Tensor, activation::relu};

/// Channels of both networks' first layers in the paper, and the range of `--width`.
pub const PAPER_WIDTH: usize = 64;
pub const WIDTHS: [usize; 2] = [4, 128];
/// The generator's channels after each halving, as multiples of its width.
const GROWTH: [usize; 8] = [1, 2, 4, 8, 8, 8, 8, 8];
/// Red, green and blue.
pub const CHANNELS: usize = 3;
/// The companded height that an output of 1 stands for: 2,450 m.
pub const RANGE: f32 = 5.5;
/// Decoder layers, after the innermost, whose outputs are dropped half of the time in training.
const DROPOUT_LAYERS: usize = 3;

fn layer(stride: usize, inputs: usize, outputs: usize, is_normalised: bool) -> LayerConfig {
    LayerConfig {
        is_normalised,
        ..LayerConfig::new(4, stride, inputs, outputs).initialised(Initialisation::Pix2pix)
    }
}

pub struct Generator {
    /// From the outermost level in.
    encoder: Vec<Layer>,
    /// The transposed convolution of the innermost level, which has no skip.
    bottleneck: Layer,
    /// From the next level out.
    decoder: Vec<Layer>,
}

impl Generator {
    pub fn new(topology: &mut Topology, width: usize) -> Self {
        let widths = GROWTH.map(|growth| growth * width);
        let innermost = widths.len() - 1;
        let mut encoder = vec![topology.add(layer(2, CHANNELS, widths[0], false))];
        for level in 1..=innermost {
            encoder.push(topology.add(layer(
                2,
                widths[level - 1],
                widths[level],
                level < innermost,
            )));
        }

        let mut up = |inputs, outputs, is_normalised| {
            topology.add(
                layer(2, inputs, outputs, is_normalised)
                    .linear()
                    .transposed(),
            )
        };
        let bottleneck = up(widths[innermost], widths[innermost - 1], true);
        let mut decoder = Vec::new();
        for level in (1..innermost).rev() {
            decoder.push(up(2 * widths[level], widths[level - 1], true));
        }
        decoder.push(up(2 * widths[0], 1, false));
        Self {
            encoder,
            bottleneck,
            decoder,
        }
    }

    /// Companded heights over [`RANGE`], `[sample, row, column, 1]`. Training passes a stream for
    /// dropout. Inference has none, so that a painting always gives the same island.
    fn forward(
        &self,
        weights: &[Tensor<4>],
        mut x: Tensor<4>,
        mut dropout: Option<&mut Random>,
    ) -> Tensor<4> {
        let mut skips = Vec::new();
        for layer in &self.encoder {
            x = layer.forward(weights, x);
            skips.push(x.clone());
        }
        x = self.bottleneck.forward(weights, relu(x));
        let skips = skips.into_iter().rev().skip(1);
        for (index, (layer, skip)) in self.decoder.iter().zip(skips).enumerate() {
            x = layer.forward(weights, relu(Tensor::cat(vec![skip, x], 3)));
            if let Some(random) = dropout.as_mut().filter(|_| index < DROPOUT_LAYERS) {
                x = drop_half(x, random);
            }
        }
        x.tanh()
    }
}

fn drop_half(x: Tensor<4>, random: &mut Random) -> Tensor<4> {
    let count = x.dims().iter().product();
    let factors = (0..count)
        .map(|_| 2.0 * f32::from(random.chance(0.5)))
        .collect();
    let factors = tensor(factors, x.dims(), &x.device().without_autodiff());
    x * factors
}

/// The width of either network, from its first kernel.
pub fn width_of(weights: &Weights) -> usize {
    weights.topology.layers[0].outputs
}

/// The generator's output for `[sample, row, column, colour]`.
pub fn generate(weights: &Weights, colours: Tensor<4>, dropout: Option<&mut Random>) -> Tensor<4> {
    let generator = Generator::new(&mut Topology::default(), width_of(weights));
    generator.forward(&weights.tensors, colours, dropout)
}

pub fn discriminator(topology: &mut Topology, width: usize) -> Block {
    let layers = [
        layer(2, CHANNELS + 1, width, false),
        layer(2, width, 2 * width, true),
        layer(2, 2 * width, 4 * width, true),
        layer(1, 4 * width, 8 * width, true),
        layer(1, 8 * width, 1, false).linear(),
    ];
    Block::new(topology, &layers)
}

/// The painting in clean colours from -1 to 1, `[row, column, channel]`, padded to a square.
pub fn input(regions: &Grid<Region>, subsidence: &Grid<f32>) -> Vec<f32> {
    let size = fit(regions.size(), WORKING_SIDE);
    let subsidence = resample(subsidence, size, Kernel::Linear);
    let colours = regions.nearest(size).zip(&subsidence, Region::colour);
    let square = colours.window([0; 2], [WORKING_SIDE; 2]);
    let levels = square.cells.as_flattened().iter();
    levels
        .map(|&level| f32::from(level) / 127.5 - 1.0)
        .collect()
}

/// Metres on the working grid.
pub fn heights(
    weights: &Weights,
    regions: &Grid<Region>,
    subsidence: &Grid<f32>,
) -> Result<Grid<f32>> {
    let shape = [1, WORKING_SIDE, WORKING_SIDE, CHANNELS];
    let input = tensor(input(regions, subsidence), shape, &weights.device());
    let output = generate(weights, input, None);
    let square = Grid::from_cells(WORKING_SIDE, WORKING_SIDE, read(output)?);
    let levels = square.window([0; 2], fit(regions.size(), WORKING_SIDE));
    Ok(levels.map(|level| COMPANDING * (RANGE * level).sinh()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_has_the_papers_54_4_million_parameters() {
        let tensors =
            Topology::built_by(|topology| Generator::new(topology, PAPER_WIDTH)).tensors();
        let count: usize = tensors
            .iter()
            .map(|(_, shape)| shape.iter().product::<usize>())
            .sum();
        assert_eq!((count as f64 / 1e5).round(), 544.0);
    }
}
