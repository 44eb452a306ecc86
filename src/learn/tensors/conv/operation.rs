//! What the kernels of both devices are given.

use super::geometry::{Geometry, Window};
use burn::tensor::Tensor;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conv {
    pub window: Window,
    /// A transposed convolution has the kernel of the convolution that it reverses.
    pub transposed: bool,
    /// The activation's slope below zero; 1 for no activation.
    pub leak: f32,
}

/// One application of a convolution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub conv: Conv,
    pub geometry: Geometry,
    /// Training may use faster arithmetic that rounds differently.
    pub is_training: bool,
}

/// What the backward pass needs of the forward pass.
pub(super) struct Saved {
    pub input: Tensor<4>,
    pub kernel: Tensor<4>,
    pub output: Tensor<4>,
}
