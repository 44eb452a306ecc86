//! Layers that learn nothing.

use super::{
    backend::{
        Values,
        custom::{self, is_cpu},
        tensor,
    },
    conv::Conv,
    layer::LayerConfig,
};
use burn::tensor::{Device, Tensor};

/// The shares of an enlarged pixel that come from the nearest pixel and from the next one.
const NEAR: f32 = 0.75;
const FAR: f32 = 0.25;

/// Applies a convolution that is not learned.
pub(crate) fn fixed_convolution(
    x: Tensor<4>,
    conv: Conv,
    kernel: Vec<f32>,
    channels: [usize; 2],
) -> Tensor<4> {
    let device = x.device().without_autodiff();
    let size = conv.window.size;
    let kernel = tensor(kernel, [size, size, channels[0], channels[1]], &device);
    let outputs = if conv.transposed {
        channels[0]
    } else {
        channels[1]
    };
    conv.apply(x, kernel, Tensor::zeros([1, 1, 1, outputs], &device))
}

/// The sum of an image's channels. For so few, a convolution is much faster than a reduction.
pub(crate) fn sum_channels(x: Tensor<4>) -> Tensor<4> {
    let channels = x.dims()[3];
    let conv = LayerConfig::new(1, 1, channels, 1).linear().conv;
    fixed_convolution(x, conv, vec![1.0; channels], [channels, 1])
}

/// Joins the channels of two images, of which the first needs no gradient.
pub(crate) fn beside(constant: &Tensor<4>, x: &Tensor<4>) -> Tensor<4> {
    /// flex would copy so few channels with a call for each pixel.
    const FEW: usize = 4;

    let dims @ [samples, rows, columns, channels] = x.dims();
    if !is_cpu(&x.device()) || channels != FEW || constant.dims() != dims {
        return Tensor::cat(vec![constant.clone(), x.clone()], 3);
    }
    let [first, second] = [constant, x].map(Values::from_tensor);
    let pixels = first.as_chunks::<FEW>().0.iter().zip(second.as_chunks().0);
    let joined: Vec<_> = pixels.map(|(&first, &second)| [first, second]).collect();
    let joined = joined.into_flattened().into_flattened();
    let output = tensor(joined, [samples, rows, columns, 2 * FEW], &Device::flex());
    custom::record([x.clone()], output, move |incoming: Tensor<4>, _| {
        let incoming = Values::from_tensor(&incoming);
        let pixels = incoming.as_chunks::<FEW>().0.as_chunks().0;
        let gradient: Vec<_> = pixels.iter().map(|&[_, second]| second).collect();
        [Some(tensor(
            gradient.into_flattened(),
            dims,
            &Device::flex(),
        ))]
    })
}

/// Doubles an image smoothly. Repeating its pixels would leave a faint grid at the finer levels.
pub(crate) fn upsample_bilinear(x: Tensor<4>) -> Tensor<4> {
    if !is_cpu(&x.device()) {
        return upsample_by_convolution(x);
    }
    let dims @ [samples, rows, columns, channels] = x.dims();
    let row_length = 2 * columns * channels;
    let wide = double(&Values::from_tensor(&x), columns, channels);
    let doubled = double(&wide, rows, row_length);
    let doubled_dims = [samples, 2 * rows, 2 * columns, channels];
    let output = tensor(doubled, doubled_dims, &Device::flex());
    custom::record([x], output, move |incoming: Tensor<4>, _| {
        let wide = halve(&Values::from_tensor(&incoming), rows, row_length);
        let gradient = halve(&wide, columns, channels);
        [Some(tensor(gradient, dims, &Device::flex()))]
    })
}

/// One launch on an adapter, at the price of multiplying by many zeros.
fn upsample_by_convolution(x: Tensor<4>) -> Tensor<4> {
    const TENT: [f32; 4] = [FAR, NEAR, NEAR, FAR];
    let channels = x.dims()[3];
    let mut kernel = vec![0.0; 16 * channels * channels];
    for (tap, matrix) in kernel.chunks_mut(channels * channels).enumerate() {
        for diagonal in matrix.iter_mut().step_by(channels + 1) {
            *diagonal = TENT[tap / 4] * TENT[tap % 4];
        }
    }
    let conv = LayerConfig::new(4, 2, channels, channels)
        .linear()
        .transposed()
        .conv;
    fixed_convolution(x, conv, kernel, [channels; 2])
}

/// Doubles an axis of `length` items, each of `item` numbers. Beyond its ends are zeros.
fn double(values: &[f32], length: usize, item: usize) -> Vec<f32> {
    let zeros = vec![0.0; item];
    let mut doubled = Vec::with_capacity(2 * values.len());
    for line in values.chunks_exact(length * item) {
        let item_at = |at: usize| line.chunks_exact(item).nth(at).unwrap_or(&zeros);
        for at in 0..length {
            for other in [at.wrapping_sub(1), at + 1] {
                let pairs = item_at(at).iter().zip(item_at(other));
                doubled.extend(pairs.map(|(near, far)| NEAR * near + FAR * far));
            }
        }
    }
    doubled
}

/// The adjoint of [`double`].
fn halve(values: &[f32], length: usize, item: usize) -> Vec<f32> {
    let zeros = vec![0.0; item];
    let mut halved = Vec::with_capacity(values.len() / 2);
    for line in values.chunks_exact(2 * length * item) {
        let item_at = |at: usize| line.chunks_exact(item).nth(at).unwrap_or(&zeros);
        for at in (0..2 * length).step_by(2) {
            let near = item_at(at).iter().zip(item_at(at + 1));
            let far = item_at(at.wrapping_sub(1)).iter().zip(item_at(at + 2));
            let fours = near.zip(far);
            halved.extend(fours.map(|((a, b), (c, d))| NEAR * (a + b) + FAR * (c + d)));
        }
    }
    halved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::learn::tensors::backend::{assert_close, noise};

    #[test]
    fn images_are_joined_as_burn_joins_them() {
        let cat = |first: &Tensor<4>, second: &Tensor<4>| {
            Tensor::cat(vec![first.clone(), second.clone()], 3)
        };
        let [ours, burns] = [beside, cat].map(|join| {
            let random = &mut Random::new(1, "join", 0);
            let mut image = |channels| noise([2, 3, 5, channels], random, &Device::flex());
            let second = image(4).autodiff().require_grad();
            let joined = join(&image(4), &second);
            let loss = joined.clone() * image(8);
            [joined.inner(), second.grad(&loss.backward()).unwrap()]
        });
        assert_close(&ours, &burns, 0.0);
    }

    #[test]
    fn both_ways_of_upsampling_give_the_same_images_and_gradients() {
        let [direct, by_convolution] =
            [upsample_bilinear, upsample_by_convolution].map(|upsample| {
                let random = &mut Random::new(1, "upsample", 0);
                let small = noise([2, 3, 5, 7], random, &Device::flex());
                let small = small.autodiff().require_grad();
                let large = upsample(small.clone());
                let loss = large.clone() * noise(large.dims(), random, &Device::flex());
                [large.inner(), small.grad(&loss.backward()).unwrap()]
            });
        assert_close(&direct, &by_convolution, 1e-6);
    }
}
