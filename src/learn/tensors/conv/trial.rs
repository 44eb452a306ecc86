//! One layer's forward and backward pass, for `bench` to time.

use super::Conv;
use crate::base::{error::Result, random::Random};
use crate::learn::tensors::{
    backend::{self, guarded, noise, read},
    layer::LayerConfig,
};
use burn::tensor::Tensor;

/// The generator's commonest layer: the side of its images, and their channels.
const SIDE: usize = 48;
const CHANNELS: usize = 32;

pub(crate) struct ConvolutionTrial {
    conv: Conv,
    input: Tensor<4>,
    kernel: Tensor<4>,
    bias: Tensor<4>,
}

impl ConvolutionTrial {
    pub fn new(samples: usize, adapter: Option<&wgpu::Adapter>) -> Result<Self> {
        let device = backend::on(adapter)?;
        let random = &mut Random::new(0, "trial", 0);
        guarded(&device, || {
            Ok(Self {
                conv: LayerConfig::same(CHANNELS, CHANNELS).conv,
                input: noise([samples, SIDE, SIDE, CHANNELS], random, &device),
                kernel: noise([3, 3, CHANNELS, CHANNELS], random, &device),
                bias: noise([1, 1, 1, CHANNELS], random, &device),
            })
        })
    }

    pub fn describe(&self) -> String {
        let samples = self.input.dims()[0];
        format!("3 x 3 on {samples} x {SIDE} x {SIDE} x {CHANNELS}, with all gradients")
    }

    /// The gradients, by our convolution.
    pub fn ours(&self) -> Result<Vec<Vec<f32>>> {
        self.run(Conv::apply)
    }

    pub fn burns(&self) -> Result<Vec<Vec<f32>>> {
        self.run(Conv::with_burns_operations)
    }

    fn run(
        &self,
        apply: fn(Conv, Tensor<4>, Tensor<4>, Tensor<4>) -> Tensor<4>,
    ) -> Result<Vec<Vec<f32>>> {
        guarded(&self.input.device(), || {
            let tracked = [&self.input, &self.kernel, &self.bias]
                .map(|tensor| tensor.clone().autodiff().require_grad());
            let [input, kernel, bias] = tracked.clone();
            let gradients = apply(self.conv, input, kernel, bias).backward();
            let found = tracked.iter().filter_map(|tensor| tensor.grad(&gradients));
            found.map(read).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sides_of_the_comparison_compute_the_same_three_gradients() {
        let trial = ConvolutionTrial::new(1, None).unwrap();
        let (ours, burns) = (trial.ours().unwrap(), trial.burns().unwrap());
        assert_eq!([ours.len(), burns.len()], [3, 3]);
        for (ours, burns) in ours.iter().zip(&burns) {
            let size: f32 = burns.iter().map(|value| value.abs()).sum();
            let miss: f32 = ours.iter().zip(burns).map(|(a, b)| (a - b).abs()).sum();
            assert!(miss < 1e-3 * size, "off by {miss} of {size}");
        }
    }
}
