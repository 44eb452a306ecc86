//! Training: where pairs come from, what is minimised, and a run's folder.

mod attempt;
mod example;
mod feed;
mod frame_loss;
mod halved;
mod incision;
mod learner;
mod objective;
mod probe;
mod report;
mod run;
mod sample;
mod settings;
mod soundings;
mod source;
mod surveys;
mod trainer;

pub(crate) use feed::Feed;
pub(crate) use probe::Probe;
pub(crate) use run::{BEST, Run};
pub(crate) use settings::{Choices, DEFAULT_STEPS, Settings};
pub(crate) use source::{Mixture, Source};
pub(crate) use trainer::Trainer;
