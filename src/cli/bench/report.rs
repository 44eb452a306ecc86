//! Timing, and the table or JSON that shows it.

use crate::base::{device, error::Result};
use serde::Serialize;
use std::time::{Duration, Instant};

/// The version of the JSON.
const VERSION: u32 = 1;
/// The bounds on the timed runs of one figure.
const FEWEST_RUNS: usize = 3;
const MOST_RUNS: usize = 101;

/// One figure.
#[derive(Serialize)]
pub(super) struct Row {
    pub task: String,
    pub device: String,
    /// `CPU`, or the kind of adapter.
    pub kind: &'static str,
    /// Milliseconds for one item, over the timed runs.
    pub median_ms: f64,
    pub min_ms: f64,
    pub max_ms: f64,
    pub runs: usize,
    /// The task that this one is compared with, and that task's time over this one's.
    pub baseline: Option<String>,
    pub speedup: Option<f64>,
    pub note: String,
}

impl Row {
    /// The comparison with its baseline, and its note.
    fn remarks(&self) -> String {
        let mut remarks = Vec::new();
        if let Some((task, speedup)) = self.baseline.as_ref().zip(self.speedup) {
            remarks.push(if speedup >= 1.0 {
                format!("{speedup:.1} x the speed of \"{task}\"")
            } else {
                format!("{:.2} x the time of \"{task}\"", 1.0 / speedup)
            });
        }
        if !self.note.is_empty() {
            remarks.push(self.note.clone());
        }
        remarks.join("; ")
    }
}

/// How long a function takes.
pub(super) fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let start = Instant::now();
    drop(std::hint::black_box(work()?));
    Ok(start.elapsed())
}

pub(super) struct Report {
    rows: Vec<Row>,
    /// Roughly how long to spend on each figure.
    budget: Duration,
    /// The adapter that the next rows are measured on, or none for the CPU.
    pub adapter: Option<&'static wgpu::Adapter>,
}

impl Report {
    pub fn new(budget: Duration) -> Self {
        Self {
            rows: Vec::new(),
            budget,
            adapter: None,
        }
    }

    /// Runs `work` once to warm up, and then times it. It returns the time it took for `items`.
    pub fn measure(
        &mut self,
        task: &str,
        items: usize,
        mut work: impl FnMut() -> Result<Duration>,
    ) -> Result<&mut Row> {
        let (device, kind) = match self.adapter.map(wgpu::Adapter::get_info) {
            Some(info) => (
                format!("{} on {:?}", info.name, info.backend),
                device::kind(&info),
            ),
            None => (device::describe(None), "CPU"),
        };
        note!("measuring {task} on {device}");
        work()?;

        let start = Instant::now();
        let mut times = Vec::new();
        loop {
            times.push(work()?.as_secs_f64() * 1e3 / items as f64);
            let has_median = times.len() >= FEWEST_RUNS && times.len() % 2 == 1;
            if has_median && (times.len() >= MOST_RUNS || start.elapsed() >= self.budget) {
                break;
            }
        }

        times.sort_by(f64::total_cmp);
        let runs = times.len();
        Ok(self.rows.push_mut(Row {
            task: task.into(),
            device,
            kind,
            median_ms: times[runs / 2],
            min_ms: times[0],
            max_ms: times[runs - 1],
            runs,
            baseline: None,
            speedup: None,
            note: String::new(),
        }))
    }

    /// Compares the latest row with the latest one of another task.
    pub fn compare_with(&mut self, baseline: &str) {
        let time = self
            .rows
            .iter()
            .rfind(|row| row.task == baseline)
            .map(|row| row.median_ms);
        if let Some((row, time)) = self.rows.last_mut().zip(time) {
            row.baseline = Some(baseline.into());
            row.speedup = Some(time / row.median_ms);
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::json!({
            "version": VERSION,
            "islandgen": env!("CARGO_PKG_VERSION"),
            "results": self.rows,
        })
    }

    /// Markdown, with a table for each device.
    pub fn table(&self) -> String {
        let mut text = format!(
            "islandgen {}, {} {}. Milliseconds for one item, at 256 x 256 unless named.\n",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            std::env::consts::ARCH
        );
        let line = |task: &str, median: &str, spread: &str, notes: &str| {
            format!("| {task:44} | {median:>9} | {spread:>19} | {notes}\n")
        };
        for rows in self.rows.chunk_by(|a, b| a.device == b.device) {
            let Row { device, kind, .. } = &rows[0];
            text += &match *kind {
                "CPU" => format!("\n{device}\n\n"),
                _ => format!("\n{device} ({kind})\n\n"),
            };
            text += &line("task", "median", "spread", "notes");
            text += "| --- | --- | --- | ---\n";
            for row in rows {
                let median = format!("{:.3}", row.median_ms);
                let spread = format!("{:.3} - {:.3}", row.min_ms, row.max_ms);
                text += &line(&row.task, &median, &spread, &row.remarks());
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_has_the_median_for_one_item_without_the_warm_up_and_beats_a_slower_baseline() {
        let mut report = Report::new(Duration::ZERO);
        for (task, items, milliseconds) in [
            ("slow", 1, [900, 70, 40, 60]),
            ("fast", 4, [1, 80, 400, 40]),
        ] {
            let mut times = milliseconds.into_iter().map(Duration::from_millis);
            report
                .measure(task, items, || Ok(times.next().unwrap()))
                .unwrap();
        }
        report.compare_with("slow");

        let fast = &report.rows[1];
        assert_eq!(
            [fast.min_ms, fast.median_ms, fast.max_ms],
            [10.0, 20.0, 100.0]
        );
        assert_eq!(fast.remarks(), "3.0 x the speed of \"slow\"");
    }
}
