//! A training run and its folder.

use super::{
    Choices, Feed, Mixture, Settings, Trainer, halved,
    objective::Losses,
    report::{self, Record},
    source::Origin,
};
use crate::base::{
    error::{Error, Result, invalid, require},
    files::{self, Claim},
    notes::Notes,
};
use crate::learn::{
    Architecture, Model,
    dataset::Pair,
    metrics::Given,
    store::{self, Contents, Stored},
};
use serde::{Deserialize, Serialize};
use std::{
    fs,
    path::{Path, PathBuf},
    time::Instant,
};

const CHECKPOINT: &str = "checkpoint.safetensors";
/// The averaged generator at its latest good validation, and at its latest of all.
pub(crate) const BEST: &str = "best.safetensors";
const LAST: &str = "last.safetensors";

/// All of a checkpoint but its tensors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Status {
    pub settings: Settings,
    /// The first source, which is the only one in version 1.
    data: Origin,
    /// The other sources, and the shares of all.
    #[serde(default)]
    more_data: Vec<Origin>,
    #[serde(default)]
    shares: Vec<f32>,
    /// The step that the run was asked to reach.
    pub target: Option<u64>,
    pub history: Vec<Record>,
    /// The step of the weights in [`BEST`]. Where a checkpoint lacks it, they are those of the least error.
    #[serde(default)]
    best_step: Option<u64>,
}

impl Status {
    pub fn step(&self) -> u64 {
        self.history.last().map_or(0, |record| record.step)
    }

    /// The record of the weights in [`BEST`].
    pub fn best(&self) -> Option<&Record> {
        match self.best_step {
            Some(step) => self.history.iter().find(|record| record.step == step),
            None => with_least_error(&self.history),
        }
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        std::iter::once(&self.data).chain(&self.more_data)
    }

    /// The share of the samples that each source gives.
    pub fn shares(&self) -> Vec<f32> {
        if self.shares.is_empty() {
            vec![1.0]
        } else {
            self.shares.clone()
        }
    }

    /// Records where the data is now.
    pub fn set_data(&mut self, data: &Mixture) {
        self.data = data.sources[0].origin();
        self.more_data = data.sources[1..]
            .iter()
            .map(|source| source.origin())
            .collect();
        self.shares = data.shares.clone();
    }

    /// What a model's file says of its training. It names no folder.
    fn summary(&self) -> serde_json::Value {
        let more_data: Vec<_> = self
            .more_data
            .iter()
            .map(|origin| &origin.manifest)
            .collect();
        serde_json::json!({
            "settings": self.settings,
            "data": self.data.manifest,
            "more_data": more_data,
            "shares": self.shares(),
            "step": self.step(),
            "samples": self.step() * self.settings.batch as u64,
            "error_m": self.history.last().map(|record| record.error),
            "rule_error_m": self.history.last().map(|record| record.draft_error),
        })
    }
}

/// Of the records that come after some training.
fn with_least_error(history: &[Record]) -> Option<&Record> {
    let trained = history.iter().filter(|record| record.step > 0);
    trained.min_by(|a, b| a.error.total_cmp(&b.error))
}

/// Whether the latest weights should replace those in [`BEST`].
///
/// A mean error is least for a smooth guess, so it rises a little once the discriminator asks for
/// sharp land. Only a larger rise shows that a run has overfitted or gone astray.
fn ends_well(history: &[Record]) -> bool {
    const TOLERANCE: f64 = 1.05;

    let latest_and_least = history.last().zip(with_least_error(history));
    latest_and_least.is_some_and(|(latest, least)| latest.error <= TOLERANCE * least.error)
}

pub(crate) struct Run {
    folder: PathBuf,
    /// Held so that two runs never share the folder.
    _claim: Claim,
    pub progress: Status,
    pub trainer: Trainer,
    /// The sum of the losses since the last record.
    losses: Losses,
    recorded_at: Instant,
}

/// Takes a folder for one run, and removes what a killed run left half written.
fn lock(folder: &Path) -> Result<Claim> {
    files::create_dir(folder)?;
    let claim = Claim::try_take(&folder.join(".lock"))?;
    let claim = claim.ok_or_else(|| {
        invalid!(
            "another run is using {}; choose another --out",
            folder.display()
        )
    })?;
    files::remove_partial(folder, |_| true)?;
    Ok(claim)
}

impl Run {
    fn new(folder: &Path, claim: Claim, progress: Status, trainer: Trainer) -> Self {
        Self {
            folder: folder.to_owned(),
            _claim: claim,
            progress,
            trainer,
            losses: Losses::default(),
            recorded_at: Instant::now(),
        }
    }

    /// Whether a folder holds a run that can be resumed.
    pub fn exists(folder: &Path) -> bool {
        folder.join(CHECKPOINT).exists()
    }

    /// Starts in a folder that holds no run.
    pub fn start(folder: &Path, trainer: Trainer, data: &Mixture) -> Result<Self> {
        require!(
            ![CHECKPOINT, BEST, LAST]
                .iter()
                .any(|name| folder.join(name).exists()),
            "{} already holds a run; continue it with --resume, or choose another --out",
            folder.display()
        );
        let mut progress = Status {
            settings: trainer.settings.clone(),
            data: data.sources[0].origin(),
            more_data: Vec::new(),
            shares: Vec::new(),
            target: None,
            history: Vec::new(),
            best_step: None,
        };
        progress.set_data(data);
        Ok(Self::new(folder, lock(folder)?, progress, trainer))
    }

    /// Continues from a folder's checkpoint.
    pub fn resume(folder: &Path, adapter: Option<&wgpu::Adapter>) -> Result<Self> {
        let lock = lock(folder)?;
        let path = folder.join(CHECKPOINT);
        let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
        let load = || -> Result<Self> {
            let stored = Stored::parse(&bytes)?;
            let progress: Status = serde_json::from_str(&stored.training)
                .map_err(|error| invalid!("this is not a checkpoint ({error})"))?;
            let settings = progress.settings.with(&Choices::default())?;
            let trainer = Trainer::restore(&stored, settings, progress.step(), adapter)?;
            Ok(Self::new(folder, lock, progress, trainer))
        };
        load().map_err(|error| error.in_file(&path))
    }

    pub fn advance(&mut self, feed: &mut Feed) -> Result<()> {
        self.losses = self.losses.plus(1.0, self.trainer.advance(feed)?);
        Ok(())
    }

    /// Validates, and saves everything. The checkpoint comes last, so that a run which is killed
    /// on the way redoes whatever is missing.
    pub fn record(
        &mut self,
        validation: &[Pair],
        with_samples: bool,
        notes: &mut Notes,
    ) -> Result<Record> {
        let record = self.validate(validation)?;
        self.progress.history.push(record.clone());
        let is_best = ends_well(&self.progress.history);
        if is_best {
            self.progress.best_step = Some(record.step);
        }
        let settings = &self.progress.settings;

        if record.step > 0 {
            for name in [LAST].into_iter().chain(is_best.then_some(BEST)) {
                let path = self.folder.join(name);
                store::save(
                    &path,
                    Contents::Model,
                    settings.arch,
                    &self.progress.summary(),
                    self.trainer.average(""),
                    notes,
                )?;
            }
            if with_samples {
                report::write_samples(
                    &self.folder,
                    record.step,
                    &self.trainer.model(),
                    settings.arch,
                    validation,
                    notes,
                )?;
            }
        }
        report::write_metrics(&self.folder, &self.progress.history, settings.batch, notes)?;

        let progress = serde_json::to_value(&self.progress)
            .map_err(|error| invalid!("cannot describe the run: {error}"))?;
        let path = self.folder.join(CHECKPOINT);
        store::save(
            &path,
            Contents::Checkpoint,
            settings.arch,
            &progress,
            self.trainer.tensors(),
            notes,
        )?;
        Ok(record)
    }

    fn validate(&mut self, pairs: &[Pair]) -> Result<Record> {
        let step = self.trainer.step;
        let model = self.trainer.model();
        let architecture = self.progress.settings.arch;
        let error = mean_error_m(&model, &model, pairs).map_err(|error| match error {
            Error::Device(_) => error,
            _ => invalid!(
                "validation failed at step {step}, and the last good checkpoint is kept: {error}"
            ),
        })?;
        let previous = self.progress.history.last();
        let draft_error = match (previous, architecture) {
            (Some(record), _) => record.draft_error,
            (None, Architecture::Detail) => halved::mean_error_m(None, pairs)?,
            (None, Architecture::Relief) => mean_error_m(&Model::rivers(), &model, pairs)?,
            (None, _) => mean_error_m(&Model::draft(), &model, pairs)?,
        };

        let steps = (step - self.progress.step()).max(1);
        let elapsed = std::mem::replace(&mut self.recorded_at, Instant::now()).elapsed();
        Ok(Record {
            step,
            seconds: previous.map_or(0.0, |record| record.seconds) + elapsed.as_secs_f64(),
            losses: Losses::default().plus(1.0 / steps as f32, std::mem::take(&mut self.losses)),
            error,
            draft_error,
        })
    }
}

/// The error of a model at the task that `trained` is trained on.
fn mean_error_m(model: &Model, trained: &Model, pairs: &[Pair]) -> Result<f64> {
    let architecture = trained.architecture().expect("only networks are trained");
    if architecture == Architecture::Detail {
        return halved::mean_error_m(Some(model), pairs);
    }
    let given = Given::in_training(architecture);
    let errors = model.evaluate(pairs.len(), given, |index| Ok(pairs[index].clone()))?;
    Ok(if trained.learns_land_alone() {
        errors.mean_on_land()
    } else {
        errors.mean()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One record for each error, from step 0 on.
    fn history(errors_m: &[f64]) -> Vec<Record> {
        let record = |(step, &error)| Record {
            step,
            seconds: 0.0,
            losses: Losses::default(),
            error,
            draft_error: 1.0,
        };
        (0..).zip(errors_m).map(record).collect()
    }

    #[test]
    fn later_weights_are_best_unless_they_are_clearly_worse() {
        assert!(ends_well(&history(&[9.0, 5.0, 5.2])));
        assert!(!ends_well(&history(&[9.0, 5.0, 5.5])));
    }

    #[test]
    fn small_rises_of_the_error_do_not_add_up() {
        assert!(!ends_well(&history(&[9.0, 5.0, 5.2, 5.4])));
    }

    #[test]
    fn untrained_weights_are_never_best() {
        assert!(!ends_well(&history(&[1.0])));
        assert!(ends_well(&history(&[1.0, 5.0])));
    }
}
