//! A network with its optimiser.

use crate::base::error::Result;
use crate::learn::{
    Architecture,
    store::Stored,
    tensors::{backend::custom::is_cpu, layer::Topology, weights::Weights},
};
use burn::{
    optim::{Adam, AdamConfig, AdamState, AdaptiveMomentumState, Optimizer},
    tensor::{Device, Tensor},
};
use rayon::prelude::*;

/// As in PyTorch.
const ADAM_EPSILON: f32 = 1e-8;

/// Adam for a generator, or for a discriminator.
pub(super) fn adam(architecture: Architecture, is_generator: bool) -> Adam {
    let (beta_1, beta_2) = match architecture {
        // The GAN's customary β₁ of 0.5 would only slow the refiner, whose loss is mostly L1.
        Architecture::Refiner if is_generator => (0.9, 0.999),
        Architecture::Refiner | Architecture::Pix2pix => (0.5, 0.999),
        Architecture::Relief | Architecture::Detail => (0.5, 0.99),
    };
    let config = AdamConfig::new().with_beta_1(beta_1).with_beta_2(beta_2);
    config.with_epsilon(ADAM_EPSILON).build()
}

/// A network with Adam's two moments for each tensor.
pub(super) struct Learner {
    pub weights: Weights,
    means: Vec<Tensor<4>>,
    variances: Vec<Tensor<4>>,
}

impl Learner {
    pub fn new(weights: Weights) -> Self {
        let zeros: Vec<_> = weights.tensors.iter().map(Tensor::zeros_like).collect();
        Self {
            weights,
            means: zeros.clone(),
            variances: zeros,
        }
    }

    pub fn load(stored: &Stored, name: &str, topology: Topology, device: &Device) -> Result<Self> {
        let load = |part: &str| stored.weights(&format!("{name}.{part}"), topology.clone(), device);
        Ok(Self {
            weights: load("")?,
            means: load("mean.")?.tensors,
            variances: load("variance.")?.tensors,
        })
    }

    /// What [`Self::load`] reads.
    pub fn tensors(&self, name: &str) -> Vec<(String, Tensor<4>)> {
        let part = |part: &str, tensors| self.weights.named(&format!("{name}.{part}"), tensors);
        [
            part("", &self.weights.tensors),
            part("mean.", &self.means),
            part("variance.", &self.variances),
        ]
        .concat()
    }

    pub fn update(&mut self, adam: &Adam, rate: f64, step: u64, gradients: Vec<Tensor<4>>) {
        let device = self.weights.device();
        // Tensors that nothing else holds are updated in place.
        let moments = self.means.drain(..).zip(self.variances.drain(..));
        let items = self.weights.tensors.drain(..).zip(gradients).zip(moments);
        let take_step = |((tensor, gradient), (mean, variance))| {
            let state = AdamState::new(AdaptiveMomentumState::new(step as usize, mean, variance));
            let (tensor, state) = adam.step::<4>(rate, tensor, gradient, Some(state));
            (tensor, state.expect("Adam keeps a state").momentum)
        };
        for (tensor, moments) in map_on(&device, items.collect(), take_step) {
            self.weights.tensors.push(tensor);
            self.means.push(moments.moment_1);
            self.variances.push(moments.moment_2);
        }
    }
}

/// Maps a network's tensors on all cores, or for an adapter in order on the caller's stream.
pub(super) fn map_on<T: Send, U: Send>(
    device: &Device,
    items: Vec<T>,
    change: impl Fn(T) -> U + Send + Sync,
) -> Vec<U> {
    if is_cpu(device) {
        items.into_par_iter().map(change).collect()
    } else {
        items.into_iter().map(change).collect()
    }
}
