//! Progress bars, which draw only on a terminal.

use crate::base::progress::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::Duration;

/// A bar with rate and time left, or a counter where the total is unknown.
pub(super) fn bar(total: Option<u64>, unit: &str) -> ProgressBar {
    let template = match total {
        Some(_) => format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{per_sec:1}}, {{eta}} left"),
        None => format!("{{pos}} {unit}, {{per_sec:1}}, {{elapsed}}"),
    };
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let style =
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Runs work that reports its share, under a bar if `is_long`.
pub(super) fn with_bar<T>(is_long: bool, work: impl FnOnce(Progress) -> T) -> T {
    const STEPS: u64 = 1000;

    if !is_long {
        return work(Progress::SILENT);
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(STEPS)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(200));
    work(Progress::new(&|share| {
        bar.set_position((share * STEPS as f32) as u64)
    }))
}
