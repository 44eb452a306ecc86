//! `islandgen studio`

use super::flags::{Flags, Takes};
use crate::base::{device::Device, error::Result};
use crate::settings::{Request, Setting};
use std::path::PathBuf;

/// Sketch or paint, and watch the island change in 3D
#[derive(clap::Args)]
pub(super) struct Studio {
    /// A sketch, a painting, a height file or a reef scene to open
    file: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Studio {
    fn takes(_: &Setting) -> bool {
        true
    }
}

impl Studio {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let file = request.input(self.file).ok();
        open_window(file, request, device)
    }
}

#[cfg(feature = "studio")]
fn open_window(file: Option<PathBuf>, request: Request, device: Device) -> Result<()> {
    crate::base::device::best_adapter("")?;
    let model = super::model::open(&request, device)?;
    crate::studio::run(file.as_deref(), request, device, model)
}

#[cfg(not(feature = "studio"))]
fn open_window(_: Option<PathBuf>, _: Request, _: Device) -> Result<()> {
    Err(crate::base::error::invalid!(
        "this build has no studio; install islandgen again with --features studio"
    ))
}
