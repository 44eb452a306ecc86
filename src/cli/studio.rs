//! `islandgen studio`

use super::{
    hints::{Coast, Heights},
    model::ModelChoice,
};
use crate::base::{device::Device, error::Result};
use std::path::PathBuf;

/// Sketch or paint, and watch the island change in 3D
#[derive(clap::Args)]
pub(super) struct Studio {
    /// A sketch, a painting, a height file or a reef scene to open
    file: Option<PathBuf>,
    #[command(flatten)]
    model: ModelChoice,
    /// Metres along the file's longer side [default: its own, else 8000]
    #[arg(long, value_name = "METRES", requires = "file")]
    extent: Option<f32>,
    #[command(flatten)]
    coast: Coast,
    #[command(flatten)]
    heights: Heights,
}

impl Studio {
    #[cfg(feature = "studio")]
    pub fn run(self, device: Device) -> Result<()> {
        crate::base::device::best_adapter("")?;
        self.extent
            .map(crate::base::field::limits::check_extent)
            .transpose()?;
        let hints = crate::pipeline::input::Hints {
            scale: self.heights.scale(self.extent),
            is_coast: self.coast.is_coast,
            keeps_cells: false,
        };
        crate::studio::run(
            self.file.as_deref(),
            hints,
            device,
            self.model.open(device)?,
        )
    }

    #[cfg(not(feature = "studio"))]
    pub fn run(self, _: Device) -> Result<()> {
        Err(crate::base::error::invalid!(
            "this build has no studio; install islandgen again with --features studio"
        ))
    }
}
