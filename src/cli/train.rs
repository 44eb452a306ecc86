//! `islandgen train`

use super::{
    flags::Flags,
    own_pairs::{self, OwnPairs},
    print::print_notes,
    progress,
};
use crate::base::{
    device::{self, Device, Fallback},
    error::{Result, require, within},
    files,
    notes::Notes,
};
use crate::formats::import::scale::Scale;
use crate::learn::{
    Architecture, HAS_GPU_NETWORKS, Model, check,
    dataset::Recipe,
    network_adapter, note_if_cpu_only,
    standing::Standing,
    train::{BEST, Choices, DEFAULT_STEPS, Feed, Mixture, Run, Settings, Source, Trainer},
};
use std::{path::PathBuf, time::Instant};

const MOST_STEPS: u64 = 1_000_000_000;
/// A sheet of samples is written at every so many checkpoints.
const CHECKPOINTS_PER_SHEET: u64 = 4;
/// A GPU is checked against the CPU before a run of this many steps, or of no fixed number.
const LONG_RUN: u64 = 100;

/// Train the conditional GAN
#[derive(clap::Args)]
pub(super) struct Train {
    /// A dataset, or a folder of your own pairs, or for --arch detail of surveys; repeat to mix
    /// several [default: datasets/islands, or fresh pairs if that is absent]
    #[arg(long, value_name = "DIR")]
    data: Vec<PathBuf>,
    /// Stream fresh pairs of a recipe (volcanic, natural, paper or FILE.toml), alone or beside
    /// --data [default: that of the run that is resumed, else volcanic]
    #[arg(long, value_name = "RECIPE")]
    stream: Option<Option<String>>,
    /// How often to draw from each --data and then from --stream, such as 9,1 [default: equally]
    #[arg(long, value_name = "WEIGHTS", value_delimiter = ',')]
    mix: Vec<f32>,
    /// The run's folder [default: models/trained; with --arch detail, models/detail]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The step to stop at, counted from the start of the run [default: 20000, or none with
    /// --minutes]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "M")]
    minutes: Option<f64>,
    /// Fine-tune this model: a file, or `builtin`
    #[arg(long, value_name = "MODEL")]
    init: Option<PathBuf>,
    /// Continue the run in --out from its checkpoint, with its settings
    #[arg(long)]
    resume: bool,
    /// Steps between validations, each of which saves a checkpoint
    #[arg(long, value_name = "N", default_value_t = 250)]
    checkpoint_every: u64,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten, next_help_heading = own_pairs::HEADING)]
    own_pairs: Flags<OwnPairs>,
}

impl Train {
    pub fn run(self, device: Device) -> Result<()> {
        let start = Instant::now();
        within("--steps", self.steps.unwrap_or(1), 1, MOST_STEPS)?;
        within("--minutes", self.minutes.unwrap_or(1.0), 0.001, 1e7)?;
        within("--checkpoint-every", self.checkpoint_every, 1, MOST_STEPS)?;
        let mut notes = Notes::default();
        note_if_cpu_only(!HAS_GPU_NETWORKS && device.adapter()?.is_some(), &mut notes);
        print_notes(notes);
        self.run_with_fallback(network_adapter(device)?, &Fallback::new(device), start)
    }

    fn out(&self) -> PathBuf {
        let usual = match self.choices.arch {
            Some(Architecture::Detail) => super::folders::DETAIL_RUN,
            _ => super::folders::RUN,
        };
        self.out.clone().unwrap_or(files::native(usual))
    }

    /// If the CPU takes over, it does so from the last checkpoint.
    fn run_with_fallback(
        mut self,
        adapter: Option<&wgpu::Adapter>,
        fallback: &Fallback,
        start: Instant,
    ) -> Result<()> {
        if adapter.is_some() {
            let held_a_run = Run::exists(&self.out());
            if fallback.on_gpu(|| self.run_on(adapter, start))?.is_some() {
                return Ok(());
            }
            let mut notes = Notes::default();
            fallback.report(&mut notes);
            print_notes(notes);
            self.resume |= !held_a_run && Run::exists(&self.out());
        }
        self.run_on(None, start)
    }

    fn run_on(&self, adapter: Option<&wgpu::Adapter>, start: Instant) -> Result<()> {
        let mut notes = Notes::default();
        let opened = if self.resume && Run::exists(&self.out()) {
            self.resumed(adapter, &mut notes)
        } else {
            self.started(adapter, &mut notes)
        };
        if let Ok((run, _)) = &opened {
            let has_own_pairs = run
                .progress
                .origins()
                .any(|origin| origin.manifest.given.is_some());
            self.own_pairs.warn_if_ignored(has_own_pairs, &mut notes)?;
        }
        print_notes(notes);
        let (mut run, data) = opened?;

        run.progress.target = match (self.steps, self.minutes) {
            (None, None) => run.progress.target.or(Some(DEFAULT_STEPS)),
            (steps, _) => steps,
        };
        let step = run.trainer.step;
        require!(
            run.progress.target.is_none_or(|target| step < target),
            "the run in {} has finished {step} steps; give a larger --steps to go on",
            self.out().display()
        );
        note!(
            "training {} from step {step} on {}: {}",
            run.trainer.settings.arch.name(),
            device::describe(adapter),
            data.describe()
        );
        let is_long = (run.progress.target).is_none_or(|target| target - step >= LONG_RUN);
        if let Some(adapter) = adapter.filter(|_| is_long) {
            check::before_training(adapter, &run.trainer.settings)?;
        }
        self.train(&mut run, data, start)?;

        if let Some(best) = run.progress.best() {
            let settings = &run.trainer.settings;
            let standing = Standing {
                samples: Some(best.step * settings.batch as u64),
                error_m: Some(best.error),
                rule_error_m: Some(best.draft_error),
            };
            let verdict = standing.against_rule(settings.arch).unwrap_or_default();
            say!(
                "{}: step {} {verdict}",
                self.out().join(BEST).display(),
                best.step
            );
            // A network starts from the rule's draft, so it can win before it has learned anything.
            if let Some(doubt) = standing.too_little_training() {
                say!("it {doubt}, so that says little; train it on with --resume");
            }
        }
        Ok(())
    }

    /// Takes steps until the target, or until the minutes since `start` have passed.
    fn train(&self, run: &mut Run, data: Mixture, start: Instant) -> Result<()> {
        let validation = data.validation()?;
        let mut notes = Notes::default();
        if run.progress.history.is_empty() {
            run.record(&validation, false, &mut notes)?;
        }
        let first_step = run.trainer.step;
        let first_step_at = Instant::now();
        let bar = progress::bar(run.progress.target, "steps");
        bar.set_position(first_step);
        bar.reset_eta();
        let mut feed = Feed::new(data.into(), &run.trainer.settings, first_step)?;
        loop {
            run.advance(&mut feed)?;
            bar.inc(1);
            let step = run.trainer.step;
            let minutes = start.elapsed().as_secs_f64() / 60.0;
            let is_done = run.progress.target == Some(step)
                || self.minutes.is_some_and(|most| minutes >= most);
            if is_done || step.is_multiple_of(self.checkpoint_every) {
                let pairs = (step - first_step) * run.trainer.settings.batch as u64;
                let rate = pairs as f64 / first_step_at.elapsed().as_secs_f64();
                let with_samples =
                    is_done || step.is_multiple_of(CHECKPOINTS_PER_SHEET * self.checkpoint_every);
                let record = run.record(&validation, with_samples, &mut notes)?;
                bar.suspend(|| {
                    print_notes(std::mem::take(&mut notes));
                    note!(
                        "step {step}: validation error {:.3} m (draft {:.3} m), {rate:.1} pairs/s",
                        record.error,
                        record.draft_error
                    )
                });
            }
            if is_done {
                return Ok(());
            }
        }
    }

    /// The sources that the options name, which may be none. `own` is the recipe that the run
    /// streams already.
    fn chosen_sources(
        &self,
        settings: &Settings,
        own: Option<Recipe>,
        scale: &Scale,
        notes: &mut Notes,
    ) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for folder in &self.data {
            sources.push(Source::for_architecture(
                settings.arch,
                folder,
                scale.clone(),
                notes,
            )?);
        }
        if let Some(name) = &self.stream {
            let recipe = match (name, own) {
                (None, Some(own)) => own,
                (name, _) => Recipe::open(name.as_deref().unwrap_or(Recipe::DEFAULT))?,
            };
            sources.push(Source::stream(recipe, settings.seed));
        }
        Ok(sources)
    }

    fn started(
        &self,
        adapter: Option<&wgpu::Adapter>,
        notes: &mut Notes,
    ) -> Result<(Run, Mixture)> {
        // A job that is restarted can always pass --resume, even if it was killed at once.
        if self.resume {
            let out = self.out();
            let folder = out.display();
            require!(
                out.is_dir(),
                "there is no run to resume in {folder}; leave out --resume to start one"
            );
            note!("{folder} has no checkpoint yet, so the run starts from step 0");
        }
        let open = match self.choices.arch {
            Some(Architecture::Detail) => Model::named_detail,
            _ => Model::named,
        };
        let init = self.init.as_deref().map(|name| open(name, Device::Cpu));
        let init = init.transpose()?;
        let inherited = init.as_ref().and_then(Model::architecture);
        let architecture = self
            .choices
            .arch
            .or(inherited)
            .unwrap_or(Architecture::Relief);
        let mut defaults = Settings::defaults(architecture);
        if inherited.is_some() {
            defaults.learning_rate /= 2.0;
            defaults.width = init.as_ref().and_then(Model::width);
        }
        let settings = defaults.with(&self.choices)?;

        let scale = self.own_pairs.scale()?;
        let mut sources = self.chosen_sources(&settings, None, &scale, notes)?;
        if sources.is_empty() {
            require!(
                architecture != Architecture::Detail,
                "--arch detail learns from surveys; name their folder with --data"
            );
            sources.push(default_source(settings.seed, scale, notes)?);
        }
        let data = Mixture::new(sources, &self.mix)?;
        let run = Run::start(&self.out(), Trainer::new(settings, init, adapter)?, &data)?;
        Ok((run, data))
    }

    fn resumed(
        &self,
        adapter: Option<&wgpu::Adapter>,
        notes: &mut Notes,
    ) -> Result<(Run, Mixture)> {
        let mut run = Run::resume(&self.out(), adapter)?;
        let progress = &mut run.progress;
        progress.settings.confirm(&self.choices)?;

        let stored = progress
            .origins()
            .find_map(|origin| origin.manifest.given.clone());
        let given = Some(self.own_pairs.scale()?).filter(|scale| *scale != Scale::default());
        let scale = given.or(stored.clone()).unwrap_or_default();
        let streamed = progress.origins().find(|origin| origin.folder.is_none());
        let own = streamed.and_then(|origin| origin.manifest.recipe.clone());
        let mut sources = self.chosen_sources(&progress.settings, own, &scale, notes)?;
        if sources.is_empty() {
            sources = progress
                .origins()
                .map(|origin| origin.open(notes))
                .collect::<Result<_>>()?;
        }
        let mut data = Mixture::new(sources, &self.mix)?;
        let is_same = data.sources.len() == progress.shares().len()
            && data.sources.len() == progress.origins().count()
            && (data.sources.iter().zip(progress.origins()))
                .all(|(source, origin)| source.origin().matches(origin))
            && stored.is_none_or(|stored| stored == scale)
            && (self.mix.is_empty() || data.shares == progress.shares());
        require!(
            is_same,
            "the run in {} was trained on other data; to change the data, start a new run with \
             --init",
            self.out().display()
        );
        data.shares = progress.shares();
        progress.set_data(&data);
        Ok((run, data))
    }
}

fn default_source(seed: u64, scale: Scale, notes: &mut Notes) -> Result<Source> {
    let folder = files::native(super::folders::DATASET);
    if folder.exists() {
        return Source::folder(&folder, scale, notes);
    }
    note!(
        "{} is absent, so fresh pairs of the {} recipe are streamed",
        folder.display(),
        Recipe::DEFAULT
    );
    Ok(Source::stream(Recipe::open(Recipe::DEFAULT)?, seed))
}

#[cfg(all(test, feature = "gpu-networks"))]
mod tests {
    use super::*;
    use crate::base::{device::spare_adapter, error::Error};
    use crate::learn::lose_device;
    use clap::{Args, FromArgMatches};
    use std::path::Path;

    fn train(out: &Path, adapter: &wgpu::Adapter, choice: Device) -> Result<()> {
        let options = "train --stream --steps 3 --batch 1 --checkpoint-every 1 --out";
        let arguments = options.split(' ').chain(out.to_str());
        let parser = Train::augment_args(clap::Command::new("train"));
        let command = Train::from_arg_matches(&parser.get_matches_from(arguments)).unwrap();
        command.run_with_fallback(Some(adapter), &Fallback::new(choice), Instant::now())
    }

    #[test]
    fn the_cpu_finishes_a_run_whose_gpu_is_lost_unless_a_gpu_was_asked_for() {
        let folder = tempfile::tempdir().unwrap();
        let out = &folder.path().join("run");
        let adapter = spare_adapter();
        std::thread::scope(|scope| {
            let training = scope.spawn(|| train(out, adapter, Device::Auto));
            while !Run::exists(out) && !training.is_finished() {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            lose_device(adapter);
            training.join().unwrap().unwrap();
        });
        assert_eq!(Run::resume(out, None).unwrap().trainer.step, 3);

        let refused = train(&folder.path().join("other"), adapter, Device::Gpu);
        assert!(matches!(refused, Err(Error::Device(_))), "{refused:?}");
    }
}
