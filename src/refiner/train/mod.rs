//! Training: where pairs come from, what is minimised, and a run's folder.

mod attempt;
mod example;
mod feed;
mod learner;
mod objective;
mod probe;
mod report;
mod run;
mod sample;
mod settings;
mod source;
mod trainer;

pub(crate) use {
    feed::Feed,
    probe::Probe,
    run::{BEST, Run},
    settings::{Choices, DEFAULT_STEPS, Settings},
    source::{Mixture, Source},
    trainer::Trainer,
};
