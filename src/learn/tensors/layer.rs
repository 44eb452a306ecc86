//! A network's layers, apart from their weights.

use super::conv::{Conv, Window};
use burn::tensor::{Tensor, activation::leaky_relu};
use std::collections::HashMap;

/// The slope of the leaky ReLU below zero, as in pix2pix.
const LEAK: f32 = 0.2;
/// Keeps instance normalisation from dividing by zero.
const VARIANCE_FLOOR: f32 = 1e-5;

/// How a kernel's first values are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Initialisation {
    /// Scaled to keep the variance of the signal (He et al. 2015).
    He,
    /// With pix2pix's standard deviation of 0.02.
    Pix2pix,
    Zero,
}

/// A convolution with a bias, perhaps instance normalisation, and a leaky ReLU.
#[derive(Clone, Copy)]
pub(crate) struct LayerConfig {
    pub conv: Conv,
    pub inputs: usize,
    pub outputs: usize,
    pub is_normalised: bool,
    pub initialisation: Initialisation,
}

impl LayerConfig {
    /// A layer that keeps an image's size at stride 1, if `size` is odd, and halves it at stride 2.
    pub const fn new(size: usize, stride: usize, inputs: usize, outputs: usize) -> Self {
        let window = Window {
            size,
            stride,
            padding: (size - 1) / 2,
        };
        Self {
            conv: Conv {
                window,
                transposed: false,
                leak: LEAK,
            },
            inputs,
            outputs,
            is_normalised: false,
            initialisation: Initialisation::He,
        }
    }

    /// A 3 x 3 convolution that keeps the size.
    pub const fn same(inputs: usize, outputs: usize) -> Self {
        Self::new(3, 1, inputs, outputs)
    }

    /// A 3 x 3 convolution that halves the size.
    pub const fn down(inputs: usize, outputs: usize) -> Self {
        Self::new(3, 2, inputs, outputs)
    }

    /// Without an activation.
    pub const fn linear(mut self) -> Self {
        self.conv.leak = 1.0;
        self
    }

    /// Doubles the size in place of halving it.
    pub const fn transposed(mut self) -> Self {
        self.conv.transposed = true;
        self
    }

    pub const fn initialised(mut self, initialisation: Initialisation) -> Self {
        self.initialisation = initialisation;
        self
    }

    /// The name and shape of each of its tensors.
    pub fn tensors(&self) -> Vec<(&'static str, [usize; 4])> {
        let size = self.conv.window.size;
        let kernel = if self.conv.transposed {
            [size, size, self.outputs, self.inputs]
        } else {
            [size, size, self.inputs, self.outputs]
        };
        let per_channel = [1, 1, 1, self.outputs];
        let mut tensors = vec![("kernel", kernel), ("bias", per_channel)];
        if self.is_normalised {
            tensors.push(("gain", per_channel));
        }
        tensors
    }
}

/// The layers of one network in the order of their numbers, which name their tensors in files.
#[derive(Clone, Default)]
pub(crate) struct Topology {
    pub layers: Vec<LayerConfig>,
}

impl Topology {
    /// The topology that a network's constructor builds.
    pub fn built_by<Network>(build: impl FnOnce(&mut Self) -> Network) -> Self {
        let mut topology = Self::default();
        build(&mut topology);
        topology
    }

    /// Adds the next layer.
    pub fn add(&mut self, config: LayerConfig) -> Layer {
        let first_tensor = self.layers.iter().map(|layer| layer.tensors().len()).sum();
        self.layers.push(config);
        Layer {
            config,
            first_tensor,
        }
    }

    /// The stored name and the shape of every tensor.
    pub fn tensors(&self) -> Vec<(String, [usize; 4])> {
        let mut tensors = Vec::new();
        for (number, layer) in self.layers.iter().enumerate() {
            for (name, shape) in layer.tensors() {
                tensors.push((format!("{number}.{name}"), shape));
            }
        }
        tensors
    }
}

/// The output of each convolution of one network, for a second pass with the same weights and input
/// that tracks other tensors.
#[derive(Default)]
pub(crate) struct Memo(HashMap<usize, Option<Tensor<4>>>);

/// A layer with its place among a network's tensors.
#[derive(Clone, Copy)]
pub(crate) struct Layer {
    config: LayerConfig,
    first_tensor: usize,
}

impl Layer {
    /// Applies the layer to images of `[sample, row, column, channel]`. `weights` are all the
    /// tensors of its network.
    pub fn forward(&self, weights: &[Tensor<4>], x: Tensor<4>) -> Tensor<4> {
        self.forward_once(weights, x, &mut Memo::default())
    }

    /// The same, without computing a convolution whose output `memo` has.
    pub fn forward_once(&self, weights: &[Tensor<4>], x: Tensor<4>, memo: &mut Memo) -> Tensor<4> {
        let known = memo.0.entry(self.first_tensor).or_default();
        let conv = self.config.conv;
        let kernel = weights[self.first_tensor].clone();
        let bias = weights[self.first_tensor + 1].clone();
        if !self.config.is_normalised {
            return conv.apply_once(x, kernel, bias, known);
        }

        // pix2pix normalises batches of one, also at inference, which is instance normalisation.
        let gain = weights[self.first_tensor + 2].clone();
        let no_bias = bias.zeros_like().without_autodiff();
        let y = Conv { leak: 1.0, ..conv }.apply_once(x, kernel, no_bias, known);
        let shape @ [samples, rows, columns, channels] = y.dims();
        let y = y.reshape([samples, 1, rows * columns, channels]);
        let centred = y.clone() - y.mean_dim(2);
        let variance = centred.clone().square().mean_dim(2);
        let y = (centred * (gain / (variance + VARIANCE_FLOOR).sqrt()) + bias).reshape(shape);
        if conv.leak == 1.0 {
            y
        } else {
            leaky_relu(y, conv.leak.into())
        }
    }
}

/// Layers that run one after the other.
pub(crate) struct Block(Vec<Layer>);

impl Block {
    pub fn new(topology: &mut Topology, configs: &[LayerConfig]) -> Self {
        Self(configs.iter().map(|&config| topology.add(config)).collect())
    }

    pub fn forward(&self, weights: &[Tensor<4>], x: Tensor<4>) -> Tensor<4> {
        self.0.iter().fold(x, |x, layer| layer.forward(weights, x))
    }

    pub fn forward_once(&self, weights: &[Tensor<4>], x: Tensor<4>, memo: &mut Memo) -> Tensor<4> {
        let layers = self.0.iter();
        layers.fold(x, |x, layer| layer.forward_once(weights, x, memo))
    }
}

/// Doubles an image by repeating its pixels. A convolution always follows.
pub(crate) fn upsample(x: Tensor<4>) -> Tensor<4> {
    let [samples, rows, columns, channels] = x.dims();
    let wide = Tensor::cat(vec![x; 2], 3).reshape([samples, rows, 1, 2 * columns * channels]);
    Tensor::cat(vec![wide; 2], 2).reshape([samples, 2 * rows, 2 * columns, channels])
}
