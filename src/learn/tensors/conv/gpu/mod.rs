//! The convolution on burn-wgpu: implicit matrix products, in the shaders of `shaders/conv/`.
//!
//! Nothing here is tuned at run time, and every sum has one order on every adapter.

mod launch;
mod shader;

use super::{
    Window,
    geometry::{Geometry, Shape},
    operation::{Operation, Saved},
};
use crate::learn::tensors::backend::custom::InputGradients;
use burn::tensor::Tensor;
use launch::{Launch, Sizes};
use shader::{QUAD, Shader, Stage};

/// The rows and the columns of the block of a product that one invocation sums.
const BLOCK: usize = 2 * QUAD;
/// A product with fewer blocks than this has its sums cut into parts, to keep a GPU busy.
const ENOUGH_INVOCATIONS: usize = 8192;
/// The fewest turns of its inner loop that are worth an invocation, and the most that it may take.
/// lavapipe silently ends a shader after 65,535.
const FEWEST_TURNS: usize = 32;
const MOST_TURNS: usize = 16_384;

/// What follows a sum.
#[derive(Clone, Copy)]
struct Activation<'a> {
    bias: &'a Tensor<4>,
    leak: f32,
}

pub(super) fn forward(
    Operation { conv, geometry, .. }: &Operation,
    input: &Tensor<4>,
    kernel: &Tensor<4>,
    bias: &Tensor<4>,
) -> Tensor<4> {
    let activation = Activation {
        bias,
        leak: conv.leak,
    };
    convolve(geometry, conv.transposed, input, kernel, Some(activation))
}

pub(super) fn backward(
    Operation { conv, geometry, .. }: &Operation,
    saved: &Saved,
    incoming: Tensor<4>,
    [wants_input, wants_kernel, wants_bias]: [bool; 3],
) -> InputGradients<3> {
    let delta = if conv.leak == 1.0 {
        incoming
    } else {
        let is_leaking = saved.output.clone().lower_elem(0.0);
        incoming
            .clone()
            .mask_where(is_leaking, incoming * conv.leak)
    };
    let of_input = || convolve(geometry, !conv.transposed, &delta, &saved.kernel, None);
    let of_kernel = || {
        if conv.transposed {
            kernel_gradient(geometry, &delta, &saved.input)
        } else {
            kernel_gradient(geometry, &saved.input, &delta)
        }
    };
    [
        wants_input.then(of_input),
        wants_kernel.then(of_kernel),
        wants_bias.then(|| sum_pixels(&delta)),
    ]
}

/// How the terms of a product's sums are shared among invocations.
struct Split {
    parts: usize,
    terms_in_part: usize,
}

impl Split {
    fn new(blocks: usize, terms: usize, turns_per_term: usize) -> Self {
        let wanted = terms.div_ceil(ENOUGH_INVOCATIONS.div_ceil(blocks));
        let fewest = FEWEST_TURNS.div_ceil(turns_per_term);
        let terms_in_part = wanted.clamp(fewest, MOST_TURNS / turns_per_term);
        Self {
            parts: terms.div_ceil(terms_in_part),
            terms_in_part,
        }
    }

    fn sizes(&self, source: Shape, result: Shape, blocks: usize) -> Sizes {
        Sizes {
            source: [source.rows as u32, source.columns as u32],
            result: [result.rows as u32, result.columns as u32],
            samples: source.samples as u32,
            terms: self.terms_in_part as u32,
            invocations: (blocks * self.parts) as u32,
            ..Sizes::default()
        }
    }

    /// The dimensions of all the parts of a result, one after the other.
    fn stacked(&self, mut dims: [usize; 4]) -> [usize; 4] {
        dims[0] *= self.parts;
        dims
    }
}

fn convolve(
    geometry: &Geometry,
    transposed: bool,
    values: &Tensor<4>,
    kernel: &Tensor<4>,
    activation: Option<Activation>,
) -> Tensor<4> {
    let window = geometry.window;
    let source = geometry.result(!transposed);
    let result = geometry.result(transposed);
    let (stage, step) = if transposed {
        (Stage::ConvolveTransposed, window.stride)
    } else {
        (Stage::Convolve, 1)
    };
    let in_phase = result.samples * result.rows.div_ceil(step) * result.columns.div_ceil(step);
    let blocks = step * step * in_phase.div_ceil(BLOCK) * result.channels.div_ceil(BLOCK);
    let taps = window.size.div_ceil(step).pow(2);
    let split = Split::new(blocks, source.channels.div_ceil(QUAD), taps);

    let at_once = activation.filter(|_| split.parts == 1);
    let launch = Launch {
        shader: Shader {
            stage,
            window,
            source_channels: source.channels,
            result_channels: result.channels,
            leak: at_once.map(|activation| activation.leak.to_bits()),
        },
        sizes: split.sizes(source, result, blocks),
        result_dims: split.stacked(result.dims()),
    };
    let bias = at_once.map(|activation| activation.bias);
    let parts = launch.run(values, [Some(kernel), bias]);
    if split.parts == 1 {
        return parts;
    }
    add_parts(&parts, result.dims(), activation)
}

fn kernel_gradient(geometry: &Geometry, input: &Tensor<4>, delta: &Tensor<4>) -> Tensor<4> {
    let dims @ [size, _, inputs, outputs] = geometry.kernel_dims();
    let blocks = size * size * inputs.div_ceil(BLOCK) * outputs.div_ceil(BLOCK);
    let split = Split::new(blocks, geometry.output.pixels().div_ceil(QUAD), 1);
    let launch = Launch {
        shader: Shader {
            stage: Stage::KernelGradient,
            window: geometry.window,
            source_channels: inputs,
            result_channels: outputs,
            leak: None,
        },
        sizes: split.sizes(geometry.input, geometry.output, blocks),
        result_dims: split.stacked(dims),
    };
    let parts = launch.run(input, [Some(delta), None]);
    if split.parts == 1 {
        return parts;
    }
    add_parts(&parts, dims, None)
}

/// The sum of each channel, in two passes of equal length where there are many pixels.
fn sum_pixels(images: &Tensor<4>) -> Tensor<4> {
    let shape = Shape::from_dims(images.dims());
    let total = [1, 1, 1, shape.channels];
    if shape.pixels() <= FEWEST_TURNS.pow(2) {
        return add_parts(images, total, None);
    }
    let subtotals = [1, 1, shape.pixels().isqrt(), shape.channels];
    add_parts(&add_parts(images, subtotals, None), total, None)
}

/// Folds a tensor into `dims`, which has as many channels, and adds what falls together.
fn add_parts(parts: &Tensor<4>, dims: [usize; 4], activation: Option<Activation>) -> Tensor<4> {
    const UNUSED: Window = Window {
        size: 1,
        stride: 1,
        padding: 0,
    };
    let result = Shape::from_dims(dims);
    let launch = Launch {
        shader: Shader {
            stage: Stage::AddParts,
            window: UNUSED,
            source_channels: result.channels,
            result_channels: result.channels,
            leak: activation.map(|activation| activation.leak.to_bits()),
        },
        sizes: Sizes {
            source: [Shape::from_dims(parts.dims()).pixels() as u32, 1],
            result: [result.pixels() as u32, 1],
            invocations: (result.pixels() * result.channels.div_ceil(QUAD)) as u32,
            ..Sizes::default()
        },
        result_dims: dims,
    };
    launch.run(parts, [activation.map(|activation| activation.bias), None])
}
