//! Both networks with their optimisers, and one step of training.

use super::{
    Feed, Settings,
    learner::{Learner, adam, map_on},
    objective::{Gradients, Losses, Objective},
};
use crate::base::{
    error::{Result, invalid, require},
    field::all_finite,
    random::Random,
};
use crate::learn::{
    Model,
    model::Method,
    store::Stored,
    tensors::{
        backend::{self, custom::is_cpu, guarded},
        weights::Weights,
    },
};
use burn::tensor::{Device, Tensor};
use std::ops::Range;

/// Pairs that one CPU thread differentiates at once. It is fixed, so that the order of every sum,
/// and with it the result, is the same on any number of cores.
const PAIRS_PER_PART: usize = 4;
/// The generator's average spans the last tenth of the run, and at most a thousand steps.
const AVERAGED_PART: f32 = 10.0;
const LEAST_AVERAGE_SHARE: f32 = 1e-3;

/// Gives the gradients of some of a batch's samples.
trait Part: Fn(&Objective, Range<usize>) -> Result<Gradients> + Sync {}

impl<F: Fn(&Objective, Range<usize>) -> Result<Gradients> + Sync> Part for F {}

pub(crate) struct Trainer {
    pub settings: Settings,
    /// Steps taken so far.
    pub step: u64,
    generator: Learner,
    discriminator: Learner,
    /// The exponential moving average of the generator, which is the model that a run delivers.
    average: Weights,
    /// On the CPU, each part of a batch runs in a pool of its own. A shared pool could steal one
    /// part's work while it holds another's lock inside burn.
    pools: Vec<rayon::ThreadPool>,
}

/// An adapter needs none, as it takes a whole batch at once.
fn pools(settings: &Settings, device: &Device) -> Result<Vec<rayon::ThreadPool>> {
    if !is_cpu(device) {
        return Ok(Vec::new());
    }
    let threads = rayon::current_num_threads();
    let count = settings.batch.div_ceil(PAIRS_PER_PART).min(threads);
    let pool = |_| {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads / count);
        builder
            .build()
            .map_err(|error| invalid!("cannot start threads: {error}"))
    };
    (0..count).map(pool).collect()
}

impl Trainer {
    /// Starts on an adapter, or on the CPU for none, from fresh weights or those of `init`.
    pub fn new(
        settings: Settings,
        init: Option<Model>,
        adapter: Option<&wgpu::Adapter>,
    ) -> Result<Self> {
        let device = backend::on(adapter)?;
        guarded(&device, || Self::start_on(&device, settings, init))
    }

    fn start_on(device: &Device, settings: Settings, init: Option<Model>) -> Result<Self> {
        let arch = settings.arch;
        let random = &mut Random::new(settings.seed, "weights", 0);
        let discriminator = Weights::random(arch.discriminator(settings.width()), random, device);
        if let Some(width) = init.as_ref().and_then(Model::width) {
            require!(
                settings.width.is_none_or(|chosen| chosen == width),
                "--init has a width of {width}, so --width cannot be {}",
                settings.width()
            );
        }
        let mut generator = Weights::random(arch.generator(settings.width()), random, device);
        if let Some(Method::Network(found, weights)) = init.map(|model| model.method) {
            require!(
                found == arch,
                "--init is a {} model, so --arch cannot be {}",
                found.name(),
                arch.name()
            );
            // The layers that a model of an earlier release lacks start afresh.
            let known = weights.moved_to(device)?.tensors;
            generator.tensors[..known.len()].clone_from_slice(&known);
        }
        Ok(Self {
            pools: pools(&settings, device)?,
            settings,
            step: 0,
            average: generator.clone(),
            generator: Learner::new(generator),
            discriminator: Learner::new(discriminator),
        })
    }

    pub(super) fn restore(
        stored: &Stored,
        settings: Settings,
        step: u64,
        adapter: Option<&wgpu::Adapter>,
    ) -> Result<Self> {
        let device = &backend::on(adapter)?;
        let generator = stored.topology();
        let discriminator = settings.arch.discriminator(settings.width());
        guarded(device, || {
            Ok(Self {
                average: stored.weights("average.", generator.clone(), device)?,
                generator: Learner::load(stored, "generator", generator, device)?,
                discriminator: Learner::load(stored, "discriminator", discriminator, device)?,
                pools: pools(&settings, device)?,
                settings,
                step,
            })
        })
    }

    /// The averaged generator's tensors, each with its name after a prefix.
    pub(super) fn average(&self, prefix: &str) -> Vec<(String, Tensor<4>)> {
        self.average.named(prefix, &self.average.tensors)
    }

    /// Everything that a checkpoint holds.
    pub(super) fn tensors(&self) -> Vec<(String, Tensor<4>)> {
        [
            self.generator.tensors("generator"),
            self.discriminator.tensors("discriminator"),
            self.average("average."),
        ]
        .concat()
    }

    pub fn model(&self) -> Model {
        Model::new(Method::Network(self.settings.arch, self.average.clone()))
    }

    /// Learns from one batch. A loss that is not finite is an error, and changes nothing.
    pub fn advance(&mut self, feed: &mut Feed) -> Result<Losses> {
        let samples = feed.next_batch()?;
        let first = self.step * self.settings.batch as u64;
        self.step_by(|objective, part| {
            objective.differentiate(&samples[part.clone()], first + part.start as u64)
        })
    }

    /// A step of the generator's layers and their optimiser alone, on a constant input. `bench`
    /// times this, as it is what the same layers in another framework would do.
    pub fn advance_generator_alone(&mut self) -> Result<Losses> {
        self.step_by(|objective, part| objective.generator_alone(part.len()))
    }

    fn step_by(&mut self, part: impl Part) -> Result<Losses> {
        guarded(&self.average.device(), || {
            let gradients = self.differentiate(part)?;
            self.update(gradients)
        })
    }

    fn update(&mut self, gradients: Gradients) -> Result<Losses> {
        require!(
            all_finite(&<[f32; 4]>::from(gradients.losses)),
            "the loss stopped being finite at step {}. The last good checkpoint is kept; start \
             from it with --init and a lower --learning-rate",
            self.step + 1
        );
        let architecture = self.settings.arch;
        let rate = self.settings.rate_at(self.step);
        self.generator.update(
            &adam(architecture, true),
            rate,
            self.step,
            gradients.generator,
        );
        if !gradients.discriminator.is_empty() {
            self.discriminator.update(
                &adam(architecture, false),
                rate,
                self.step,
                gradients.discriminator,
            );
        }
        self.step += 1;

        let share =
            (AVERAGED_PART / (self.step as f32 + (AVERAGED_PART - 1.0))).max(LEAST_AVERAGE_SHARE);
        let device = self.average.device();
        let current = &self.generator.weights.tensors;
        let pairs = self.average.tensors.drain(..).zip(current).collect();
        self.average.tensors = map_on(&device, pairs, |(average, current)| {
            (current.clone() - average.clone()) * share + average
        });
        Ok(gradients.losses)
    }

    /// Sums what `part` gives for each part of the batch.
    fn differentiate(&self, part: impl Part) -> Result<Gradients> {
        let settings = &self.settings;
        let objective = Objective {
            settings,
            generator: &self.generator.weights,
            discriminator: (settings.adversarial > 0.0).then_some(&self.discriminator.weights),
            adversarial: if self.step < settings.warm_up {
                0.0
            } else {
                settings.adversarial
            },
        };
        if self.pools.is_empty() {
            return part(&objective, 0..settings.batch);
        }
        let part_from = |start: usize| {
            part(
                &objective,
                start..settings.batch.min(start + PAIRS_PER_PART),
            )
        };
        let starts: Vec<usize> = (0..settings.batch).step_by(PAIRS_PER_PART).collect();

        let mut total: Option<Gradients> = None;
        for round in starts.chunks(self.pools.len()) {
            let results: Vec<_> = std::thread::scope(|scope| {
                let parts = round.iter().zip(&self.pools);
                let threads: Vec<_> = parts
                    .map(|(&start, pool)| scope.spawn(move || pool.install(|| part_from(start))))
                    .collect();
                threads.into_iter().map(|thread| thread.join()).collect()
            });
            for result in results {
                let stopped = |_| invalid!("training stopped on the CPU; please report this");
                let gradients = result.map_err(stopped)??;
                total = Some(match total {
                    Some(total) => total.plus(gradients),
                    None => gradients,
                });
            }
        }
        Ok(total.expect("a batch has a pair"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{
        Architecture,
        dataset::Recipe,
        metrics::{Errors, Given},
        train::{Mixture, Source},
    };

    /// Trains briefly, checks that every tensor moves, and returns the errors before and after.
    fn validation_errors(architecture: Architecture) -> [Errors; 2] {
        let data = Mixture::from(Source::stream(Recipe::open("paper").unwrap(), 1));
        let settings = Settings {
            batch: 4,
            warm_up: 5,
            ..Settings::defaults(architecture)
        };
        let mut trainer = Trainer::new(settings, None, None).unwrap();
        let pairs = data.validation().unwrap();
        let given = Given::in_training(architecture);
        let error = |model: Model| {
            model
                .evaluate(24, given, |index| Ok(pairs[index].clone()))
                .unwrap()
        };

        let before = error(trainer.model());
        let start = trainer.tensors();
        let mut feed = Feed::new(data.into(), &trainer.settings, 0).unwrap();
        for _ in 0..40 {
            trainer.advance(&mut feed).unwrap();
        }
        for ((name, start), (_, end)) in start.into_iter().zip(trainer.tensors()) {
            assert_ne!(
                backend::read(start).unwrap(),
                backend::read(end).unwrap(),
                "{name} did not move"
            );
        }
        [before, error(trainer.model())]
    }

    #[test]
    fn training_the_relief_network_lowers_its_validation_error() {
        let [before, after] =
            validation_errors(Architecture::Relief).map(|errors| errors.mean_on_land());
        assert!(after < 0.95 * before, "from {before} m to {after} m");
    }

    #[test]
    fn training_the_refiner_lowers_its_validation_error() {
        let [before, after] = validation_errors(Architecture::Refiner).map(|errors| errors.mean());
        assert!(after < 0.95 * before, "from {before} m to {after} m");
    }
}
