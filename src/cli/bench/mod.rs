//! `islandgen bench`

#[cfg(feature = "studio")]
mod editing;
mod life;
mod report;
mod terrain;
mod training;

use crate::base::{
    device::{self, Device},
    error::{Result, within},
    notes::Notes,
};
use crate::learn::{HAS_GPU_NETWORKS, note_if_cpu_only};
use clap::ValueEnum;
use report::Report;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Synthesis,
    Erosion,
    Dataset,
    Inference,
    Convolution,
    Training,
    #[cfg(feature = "studio")]
    Editing,
    Life,
}

impl Group {
    fn runs_a_network(self) -> bool {
        !matches!(
            self,
            Self::Synthesis | Self::Erosion | Self::Dataset | Self::Life
        )
    }
}

/// Measure every speed figure on this machine's CPU and adapters
///
/// `--device cpu` or `--device gpu` measures only those.
#[derive(clap::Args)]
pub(super) struct Bench {
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,
    /// Measure only these groups
    #[arg(long, value_name = "GROUP", value_delimiter = ',')]
    only: Vec<Group>,
    /// Roughly how long to spend on each figure
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
}

impl Bench {
    pub fn run(self, choice: Device) -> Result<()> {
        within("--seconds", self.seconds, 0.0, 600.0)?;
        let mut report = Report::new(Duration::from_secs_f64(self.seconds));
        terrain::baseline(&mut report)?;

        if choice != Device::Gpu {
            self.measure_groups(&mut report)?;
        }
        if choice != Device::Cpu {
            let mut notes = Notes::default();
            note_if_cpu_only(!device::adapters().is_empty(), &mut notes);
            super::print::print_notes(notes);
            for adapter in device::adapters() {
                report.adapter = Some(adapter);
                self.measure_groups(&mut report)?;
            }
        }

        if self.json {
            say!("{:#}", report.json());
        } else {
            say!("{}", report.table().trim_end());
        }
        Ok(())
    }

    /// Measures the groups that were asked for, on the report's device.
    fn measure_groups(&self, report: &mut Report) -> Result<()> {
        for group in Group::value_variants() {
            if !self.only.is_empty() && !self.only.contains(group) {
                continue;
            }
            if report.adapter.is_some() && group.runs_a_network() && !HAS_GPU_NETWORKS {
                continue;
            }
            match group {
                Group::Synthesis => terrain::synthesis(report)?,
                Group::Erosion => terrain::erosion(report)?,
                Group::Dataset => terrain::dataset(report)?,
                Group::Inference => terrain::inference(report)?,
                Group::Convolution => training::convolution(report)?,
                Group::Training => training::steps(report)?,
                #[cfg(feature = "studio")]
                Group::Editing => editing::all(report)?,
                Group::Life => life::all(report)?,
            }
        }
        Ok(())
    }
}
