//! The tensors of one network.

use super::{
    backend::{guarded, read, tensor},
    layer::{Initialisation, LayerConfig, Topology},
};
use crate::base::{error::Result, random::Random};
use burn::tensor::{Device, Tensor};

#[derive(Clone)]
pub(crate) struct Weights {
    pub topology: Topology,
    /// In the order of [`Topology::tensors`].
    pub tensors: Vec<Tensor<4>>,
}

/// The error for a network whose output is not a number.
pub(crate) const DAMAGED_MODEL: &str =
    "the model gave heights that are not finite; its file is damaged";

/// The standard deviation of a kernel's first values.
fn deviation(layer: &LayerConfig) -> f32 {
    /// He et al. give 2 for a plain ReLU. The sums of a U-Net's skips need a little less.
    const HE_GAIN: f32 = 1.5;
    let fan_in = layer.conv.window.size.pow(2) * layer.inputs;
    match layer.initialisation {
        Initialisation::He => (HE_GAIN / fan_in as f32).sqrt(),
        Initialisation::Pix2pix => 0.02,
        Initialisation::Zero => 0.0,
    }
}

impl Weights {
    /// Fresh weights, drawn on the CPU so that every device starts from the same.
    pub fn random(topology: Topology, random: &mut Random, device: &Device) -> Self {
        let mut tensors = Vec::new();
        for layer in &topology.layers {
            // A uniform distribution reaches √3 standard deviations.
            let reach = deviation(layer) * 3f32.sqrt();
            for (name, shape) in layer.tensors() {
                let count = shape.iter().product();
                let values = match name {
                    "kernel" => (0..count).map(|_| random.signed(reach)).collect(),
                    "gain" => vec![1.0; count],
                    _ => vec![0.0; count],
                };
                tensors.push(tensor(values, shape, device));
            }
        }
        Self { topology, tensors }
    }

    pub fn device(&self) -> Device {
        self.tensors[0].device().without_autodiff()
    }

    /// A copy whose gradients a backward pass will compute.
    pub fn tracked(&self) -> Self {
        let track = |tensor: &Tensor<4>| tensor.clone().autodiff().require_grad();
        Self {
            topology: self.topology.clone(),
            tensors: self.tensors.iter().map(track).collect(),
        }
    }

    /// A copy on another device.
    pub fn moved_to(&self, device: &Device) -> Result<Self> {
        let copy = |from: &Tensor<4>| Ok(tensor(read(from.clone())?, from.dims(), device));
        Ok(Self {
            topology: self.topology.clone(),
            tensors: guarded(device, || self.tensors.iter().map(copy).collect())?,
        })
    }

    /// Tensors of the same shapes as these, each with its stored name after a prefix.
    pub fn named(&self, prefix: &str, tensors: &[Tensor<4>]) -> Vec<(String, Tensor<4>)> {
        let names = self
            .topology
            .tensors()
            .into_iter()
            .map(|(name, _)| format!("{prefix}{name}"));
        names.zip(tensors.iter().cloned()).collect()
    }
}
