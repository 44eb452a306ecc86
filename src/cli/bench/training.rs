//! Figures for training.

use super::report::{Report, Row, timed};
use crate::base::{
    device,
    error::{Result, invalid},
};
use crate::learn::{
    Architecture, ConvolutionTrial,
    dataset::Recipe,
    train::{Feed, Mixture, Settings, Source, Trainer},
};
use std::sync::Arc;

/// A software adapter is only for testing, and gets single pairs and a narrow pix2pix.
const SOFTWARE_WIDTH: usize = 16;
/// The feed works ahead, so a run of steps is timed together with the data that it uses up.
const STEPS_AT_ONCE: usize = 4;

/// An adapter compiles new fused kernels in each of a run's first steps.
const COMPILING_STEPS: usize = 3;

fn is_on_software(report: &Report) -> bool {
    let adapter = report.adapter;
    adapter.is_some_and(|adapter| !device::is_hardware(&adapter.get_info()))
}

pub(super) fn convolution(report: &mut Report) -> Result<()> {
    const BASELINE: &str = "convolution: burn's";
    let samples = if is_on_software(report) { 1 } else { 4 };
    let trial = ConvolutionTrial::new(samples, report.adapter)?;

    // Where flex has only one thread, ours gets no more.
    let is_held_back = report.adapter.is_none() && !cfg!(feature = "flex-threads");
    let threads = if is_held_back {
        1
    } else {
        rayon::current_num_threads()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| invalid!("cannot start threads: {error}"))?;

    let row = report.measure(BASELINE, 1, || pool.install(|| timed(|| trial.burns())))?;
    row.note = trial.describe();
    if is_held_back {
        row.note += ", on one thread";
    }
    report.measure("convolution: ours", 1, || {
        pool.install(|| timed(|| trial.ours()))
    })?;
    report.compare_with(BASELINE);
    Ok(())
}

pub(super) fn steps(report: &mut Report) -> Result<()> {
    let data = Arc::new(Mixture::from(Source::stream(Recipe::open("natural")?, 0)));
    for architecture in Architecture::ALL {
        let mut settings = Settings::defaults(architecture);
        settings.warm_up = 0;
        let mut name = architecture.name().to_owned();
        if is_on_software(report) {
            settings.batch = 1;
            if architecture == Architecture::Pix2pix {
                settings.width = Some(SOFTWARE_WIDTH);
                name += &format!(" of width {SOFTWARE_WIDTH}");
            }
        }
        let batch = settings.batch;
        let describe = |row: &mut Row| {
            let rate = 1e3 * batch as f64 / row.median_ms;
            row.note = format!("{rate:.1} pairs/s in batches of {batch}");
        };
        let mut feed = Feed::new(data.clone(), &settings, 0)?;
        let mut trainer = Trainer::new(settings, None, report.adapter)?;

        if report.adapter.is_some() {
            for _ in 0..COMPILING_STEPS {
                trainer.advance(&mut feed)?;
            }
        }
        let steps = if batch == 1 { 1 } else { STEPS_AT_ONCE };
        let mut advance = || (0..steps).try_for_each(|_| trainer.advance(&mut feed).map(drop));
        let task = format!("training step: {name}");
        describe(report.measure(&task, steps, || timed(&mut advance))?);
        let task = format!("generator's step alone: {name}");
        describe(report.measure(&task, 1, || timed(|| trainer.advance_generator_alone()))?);
    }
    Ok(())
}
