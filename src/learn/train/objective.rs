//! The losses of a few samples, and their gradients for both networks.

use super::{
    Settings, attempt::Attempt, example::CROP, frame_loss::frame_loss, halved::LEARNED_SIDE,
    sample::Sample,
};
use crate::base::{error::Result, random::Random};
use crate::learn::{
    Architecture,
    networks::{detail, pix2pix, refiner, relief},
    tensors::{
        backend::read,
        fixed::beside,
        layer::{Memo, Topology},
        weights::Weights,
    },
};
use crate::terrain::shelf::WORKING_SIDE;
use burn::tensor::{Tensor, activation::log_sigmoid};
use serde::{Deserialize, Serialize};

/// The weight of the L1 term, as in pix2pix.
const L1_WEIGHT: f32 = 100.0;
/// The weights of the slope term.
const RELIEF_SLOPE_WEIGHT: f32 = 300.0;
const REFINER_SLOPE_WEIGHT: f32 = 50.0;
const DETAIL_SLOPE_WEIGHT: f32 = 50.0;

/// The terms of the loss before weighting. Checkpoints store them as a list.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(from = "[f32; 4]", into = "[f32; 4]")]
pub(crate) struct Losses {
    pub l1: f32,
    pub slope: f32,
    /// The generator's loss against the discriminator.
    pub adversarial: f32,
    pub discriminator: f32,
}

impl From<[f32; 4]> for Losses {
    fn from([l1, slope, adversarial, discriminator]: [f32; 4]) -> Self {
        Self {
            l1,
            slope,
            adversarial,
            discriminator,
        }
    }
}

impl From<Losses> for [f32; 4] {
    fn from(losses: Losses) -> Self {
        [
            losses.l1,
            losses.slope,
            losses.adversarial,
            losses.discriminator,
        ]
    }
}

impl Losses {
    /// The sum of these and `factor` times some others.
    pub fn plus(self, factor: f32, other: Self) -> Self {
        Self {
            l1: self.l1 + factor * other.l1,
            slope: self.slope + factor * other.slope,
            adversarial: self.adversarial + factor * other.adversarial,
            discriminator: self.discriminator + factor * other.discriminator,
        }
    }
}

pub(super) struct Gradients {
    pub losses: Losses,
    pub generator: Vec<Tensor<4>>,
    /// Empty if it takes no part.
    pub discriminator: Vec<Tensor<4>>,
}

impl Gradients {
    pub fn plus(self, other: Self) -> Self {
        let add = |ours: Vec<Tensor<4>>, theirs: Vec<Tensor<4>>| {
            ours.into_iter().zip(theirs).map(|(a, b)| a + b).collect()
        };
        Self {
            losses: self.losses.plus(1.0, other.losses),
            generator: add(self.generator, other.generator),
            discriminator: add(self.discriminator, other.discriminator),
        }
    }

    /// Runs the backward pass of `total`, and then waits once for the terms of [`Losses`].
    fn compute(
        total: &Tensor<1>,
        terms: [Option<Tensor<1>>; 4],
        generator: &Weights,
        discriminator: Option<&Weights>,
    ) -> Result<Self> {
        let mut all = total.backward();
        let mut take = |weights: &Weights| -> Vec<Tensor<4>> {
            // A layer that these samples teach nothing is not reached.
            let gradient = |tensor: &Tensor<4>| {
                let gradient = tensor.grad_remove(&mut all);
                gradient.unwrap_or_else(|| Tensor::zeros(tensor.dims(), &weights.device()))
            };
            weights.tensors.iter().map(gradient).collect()
        };
        let generator = take(generator);
        let discriminator = discriminator.map(take).unwrap_or_default();

        let present = terms
            .iter()
            .flatten()
            .cloned()
            .map(Tensor::without_autodiff);
        let mut values = read(Tensor::cat(present.collect(), 0))?.into_iter();
        let losses = terms.map(|term| term.and_then(|_| values.next()).unwrap_or(0.0));
        Ok(Self {
            losses: losses.into(),
            generator,
            discriminator,
        })
    }
}

/// One step's view of the networks.
pub(super) struct Objective<'a> {
    pub settings: &'a Settings,
    pub generator: &'a Weights,
    pub discriminator: Option<&'a Weights>,
    /// The adversarial term's weight at this step.
    pub adversarial: f32,
}

impl Objective<'_> {
    /// The gradients of the generator's mean absolute output for `samples` constant inputs.
    pub fn generator_alone(&self, samples: usize) -> Result<Gradients> {
        let generator = self.generator.tracked();
        let weights = &generator.tensors;
        let input =
            |side, channels| Tensor::ones([samples, side, side, channels], &generator.device());
        let topology = &mut Topology::default();
        let output = match self.settings.arch {
            Architecture::Relief => {
                relief::Generator::new(topology).forward(weights, input(CROP, relief::FEATURES))
            }
            Architecture::Refiner => refiner::Generator::new(topology)
                .forward(weights, input(refiner::INPUT_SIDE, refiner::FEATURES)),
            Architecture::Pix2pix => {
                pix2pix::generate(&generator, input(WORKING_SIDE, pix2pix::CHANNELS), None)
            }
            Architecture::Detail => detail::Generator::new(topology)
                .forward(weights, input(LEARNED_SIDE / 2, detail::FEATURES)),
        };
        let loss = output.abs().mean();
        let terms = [Some(loss.clone()), None, None, None];
        Gradients::compute(&loss, terms, &generator, None)
    }

    /// The gradients of some of a batch's samples, scaled by their share of it. The first has this
    /// number in the run.
    pub fn differentiate(&self, samples: &[Sample], number: u64) -> Result<Gradients> {
        let generator = self.generator.tracked();
        let dropout = &mut Random::new(self.settings.seed, "dropout", number);
        let attempt = Attempt::new(&generator, samples, dropout);
        let fake = self
            .discriminator
            .map(|_| beside(&attempt.condition, &attempt.fake));

        // The generator learns through fixed weights of the discriminator, and the discriminator
        // from fixed heights of the generator, so one backward pass serves both.
        let mut of_fake = Memo::default();
        let opponent = self.discriminator.filter(|_| self.adversarial > 0.0);
        let generator_loss = opponent
            .zip(fake.clone())
            .map(|(fixed, fake)| self.cross_entropy(fixed, fake, true, &mut of_fake));
        let discriminator = self.discriminator.map(Weights::tracked);
        let discriminator_loss = discriminator.as_ref().zip(fake).map(|(weights, fake)| {
            let real = beside(&attempt.condition, &attempt.real);
            let on_real = self.cross_entropy(weights, real, true, &mut Memo::default());
            let on_fake = self.cross_entropy(weights, fake.without_autodiff(), false, &mut of_fake);
            (on_real + on_fake) * 0.5
        });

        let share = samples.len() as f32 / self.settings.batch as f32;
        let slope_weight = match self.settings.arch {
            Architecture::Relief => RELIEF_SLOPE_WEIGHT,
            Architecture::Refiner | Architecture::Pix2pix => REFINER_SLOPE_WEIGHT,
            Architecture::Detail => DETAIL_SLOPE_WEIGHT,
        };
        let terms = [
            Some(attempt.l1),
            attempt.slope,
            generator_loss,
            discriminator_loss,
        ];
        let terms = terms.map(|term| term.map(|term| term * share));
        let weights = [L1_WEIGHT, slope_weight, self.adversarial, 1.0];
        let weighted = |(term, weight): (&Option<Tensor<1>>, f32)| Some(term.clone()? * weight);
        let total = terms.iter().zip(weights).filter_map(weighted);
        let of_frame = frame_loss(&generator, samples, self.settings.boldness);
        let total = total.chain(of_frame.map(|loss| loss * share));
        let total = total.reduce(|a, b| a + b).expect("there is an L1 term");
        Gradients::compute(&total, terms, &generator, discriminator.as_ref())
    }

    /// The discriminator's binary cross-entropy, if every patch of its input is real or is not.
    fn cross_entropy(
        &self,
        discriminator: &Weights,
        input: Tensor<4>,
        is_real: bool,
        memo: &mut Memo,
    ) -> Tensor<1> {
        let weights = &discriminator.tensors;
        let topology = &mut Topology::default();
        let logits = match self.settings.arch {
            Architecture::Relief | Architecture::Detail => {
                relief::Discriminator::new(topology).forward(weights, input, memo)
            }
            Architecture::Refiner => {
                vec![refiner::discriminator(topology).forward_once(weights, input, memo)]
            }
            Architecture::Pix2pix => {
                let network = pix2pix::discriminator(topology, pix2pix::width_of(discriminator));
                vec![network.forward_once(weights, input, memo)]
            }
        };
        let depths = logits.len() as f32;
        let log_likelihood =
            |logits: Tensor<4>| log_sigmoid(if is_real { logits } else { -logits }).mean();
        let sum = logits.into_iter().map(log_likelihood).reduce(|a, b| a + b);
        sum.expect("a discriminator gives logits") * (-1.0 / depths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::device::Device;
    use crate::learn::{
        Model,
        dataset::Recipe,
        model::Method,
        tensors::backend::tensor,
        train::{Mixture, Source},
    };
    use crate::terrain::draft::Draft;

    const RELEASED: &str = "models/refiner-0.1.safetensors";

    fn data() -> Mixture {
        Source::stream(Recipe::open("natural").unwrap(), 5).into()
    }

    fn trained(name: &str, device: Device) -> (Architecture, Weights) {
        match Model::named(name.as_ref(), device).unwrap().method {
            Method::Network(architecture, weights) => (architecture, weights),
            _ => panic!("{name} has no weights"),
        }
    }

    #[test]
    fn the_refiner_trains_on_the_heights_that_inference_gives() {
        let pair = data().sample(0, 3, 0.0).unwrap();
        let painting = pair.painting();
        let draft = Draft::new(&painting.regions, &painting.subsidence);
        let planes = draft.planes();
        let (_, weights) = trained(RELEASED, Device::Cpu);
        let shape = [
            1,
            refiner::INPUT_SIDE,
            refiner::INPUT_SIDE,
            refiner::FEATURES,
        ];
        let features = tensor(refiner::features(&draft, &planes), shape, &weights.device());
        let trained_on = read(refiner::heights(&weights, features, &[&planes])).unwrap();

        let infer = |model: Model| {
            model
                .predict(&painting)
                .unwrap()
                .terrain(WORKING_SIDE)
                .unwrap()
                .heights
        };
        let inferred = infer(Model::open(RELEASED, Device::Cpu).unwrap());
        assert_ne!(inferred, infer(Model::draft()));
        let differences = trained_on
            .iter()
            .zip(&inferred.cells)
            .map(|(a, b)| (a - b).abs());
        let worst = differences.fold(0.0, f32::max);
        assert!(worst < 0.11, "{worst}");
    }
}
