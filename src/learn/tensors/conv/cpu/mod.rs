//! The convolution on flex.

mod direct;
mod product;
mod winograd;

use super::operation::{Operation, Saved};
use crate::learn::tensors::backend::{Values, custom::InputGradients, tensor};
use burn::tensor::{Device, Tensor};
use fearless_simd::{Level, dispatch};
pub(super) use winograd::Winograd;

pub(super) fn forward(
    operation: &Operation,
    input: &Tensor<4>,
    kernel: &Tensor<4>,
    bias: &Tensor<4>,
) -> Tensor<4> {
    let transposed = operation.conv.transposed;
    let mut output = convolve(
        operation,
        &Values::from_tensor(input),
        &Values::from_tensor(kernel),
        transposed,
    );
    let bias = Values::from_tensor(bias);
    dispatch!(Level::new(), _simd => activate(&mut output, &bias, operation.conv.leak));
    let shape = operation.geometry.result(transposed);
    tensor(output, shape.dims(), &Device::flex())
}

pub(super) fn backward(
    operation: &Operation,
    saved: &Saved,
    incoming: &Tensor<4>,
    [wants_input, wants_kernel, wants_bias]: [bool; 3],
) -> InputGradients<3> {
    let Operation { conv, geometry, .. } = operation;
    let incoming = Values::from_tensor(incoming);
    let deactivated = || deactivate(&incoming, &Values::from_tensor(&saved.output), conv.leak);
    let through_activation = (conv.leak != 1.0).then(deactivated);
    let delta = through_activation.as_deref().unwrap_or(&incoming);

    let of_input = wants_input.then(|| {
        let kernel = Values::from_tensor(&saved.kernel);
        let gradient = convolve(operation, delta, &kernel, !conv.transposed);
        tensor(gradient, saved.input.dims(), &Device::flex())
    });
    let of_kernel = wants_kernel.then(|| {
        let input = Values::from_tensor(&saved.input);
        let [input, output] = if conv.transposed {
            [delta, &input]
        } else {
            [&input, delta]
        };
        let gradient = match Winograd::new(geometry) {
            Some(winograd) => winograd.kernel_gradient(input, output),
            None => geometry.kernel_gradient(input, output),
        };
        tensor(gradient, geometry.kernel_dims(), &Device::flex())
    });
    let of_bias = wants_bias.then(|| {
        let channels = geometry.result(conv.transposed).channels;
        let gradient = dispatch!(Level::new(), _simd => sum_pixels(delta, channels));
        tensor(gradient, [1, 1, 1, channels], &Device::flex())
    });
    [of_input, of_kernel, of_bias]
}

/// Runs the convolution or its transpose.
fn convolve(operation: &Operation, values: &[f32], kernel: &[f32], transposed: bool) -> Vec<f32> {
    let geometry = &operation.geometry;
    if let Some(winograd) = Winograd::new(geometry).filter(|_| operation.is_training) {
        winograd.convolve(values, kernel, transposed)
    } else if transposed {
        geometry.convolve_transposed(values, kernel)
    } else {
        geometry.convolve(values, kernel)
    }
}

/// Pixels that are taken as one, so that even a single channel fills a vector.
const PIXELS_AT_ONCE: usize = 16;

/// Adds the bias and applies the leaky ReLU.
#[inline(always)]
fn activate(values: &mut [f32], bias: &[f32], leak: f32) {
    let biases = bias.repeat(PIXELS_AT_ONCE);
    for pixels in values.chunks_mut(biases.len()) {
        for (value, bias) in pixels.iter_mut().zip(&biases) {
            let sum = *value + bias;
            *value = if sum < 0.0 { leak * sum } else { sum };
        }
    }
}

/// The gradient before the leaky ReLU, from the one after it.
fn deactivate(gradient: &[f32], output: &[f32], leak: f32) -> Vec<f32> {
    let slopes = output.iter().map(|&y| if y < 0.0 { leak } else { 1.0 });
    slopes.zip(gradient).map(|(a, b)| a * b).collect()
}

/// The sum of each channel.
#[inline(always)]
fn sum_pixels(values: &[f32], channels: usize) -> Vec<f32> {
    let mut sums = vec![0.0; channels * PIXELS_AT_ONCE];
    for pixels in values.chunks(sums.len()) {
        for (sum, value) in sums.iter_mut().zip(pixels) {
            *sum += value;
        }
    }
    let of_channel = |channel: usize| sums[channel..].iter().step_by(channels).sum();
    (0..channels).map(of_channel).collect()
}
