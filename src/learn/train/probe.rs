//! One sample through both networks and back, with results that two devices can be compared by.

use super::{
    Mixture, Settings, Source, attempt::Attempt, example::Land, objective::Objective,
    sample::Sample,
};
use crate::base::{error::Result, random::Random};
use crate::learn::{
    dataset::Recipe,
    tensors::{
        backend::{self, guarded, noise, read},
        layer::{Initialisation, Topology},
        weights::Weights,
    },
};
use burn::tensor::{Device, Tensor};

/// What a device made of the sample. Each list of numbers is one tensor.
pub(crate) struct Probe {
    pub outputs: Vec<Vec<f32>>,
    pub gradients: Vec<Vec<f32>>,
}

impl Probe {
    /// Runs the networks of these settings on an adapter, or on the CPU for none.
    pub fn new(settings: &Settings, adapter: Option<&wgpu::Adapter>) -> Result<Self> {
        let settings = Settings {
            seed: 0,
            batch: 1,
            corrupt: 0.0,
            ..settings.clone()
        };
        let data = Mixture::from(Source::stream(Recipe::open("paper")?, 0));
        let samples = [Sample::new(&data, &settings, Land::Eroded, 0)?];
        let device = backend::on(adapter)?;

        guarded(&device, || {
            let random = &mut Random::new(0, "probe", 0);
            let mut draw = |topology| weights_without_zeros(topology, random, &device);
            let generator = draw(settings.arch.generator(settings.width()));
            let discriminator = draw(settings.arch.discriminator(settings.width()));
            let objective = Objective {
                settings: &settings,
                generator: &generator,
                discriminator: Some(&discriminator),
                adversarial: 1.0,
            };
            let gradients = objective.differentiate(&samples, 0)?;
            let heights = Attempt::new(&generator, &samples, random).fake;
            let losses = <[f32; 4]>::from(gradients.losses);
            let tensors: Vec<Tensor<4>> = [gradients.generator, gradients.discriminator].concat();
            Ok(Self {
                outputs: vec![read(heights)?, losses.into()],
                gradients: tensors.into_iter().map(read).collect::<Result<_>>()?,
            })
        })
    }
}

/// A last layer of zeros would leave all the others without a gradient. Biases of zero would put
/// the whole sea on the activation's corner, where rounding decides the gradient.
fn weights_without_zeros(mut topology: Topology, random: &mut Random, device: &Device) -> Weights {
    const LARGEST_BIAS: f32 = 0.1;

    for layer in &mut topology.layers {
        if layer.initialisation == Initialisation::Zero {
            layer.initialisation = Initialisation::Pix2pix;
        }
    }
    let mut weights = Weights::random(topology.clone(), random, device);
    for (tensor, (name, shape)) in weights.tensors.iter_mut().zip(topology.tensors()) {
        if name.ends_with("bias") {
            *tensor = noise(shape, random, device) * LARGEST_BIAS;
        }
    }
    weights
}
