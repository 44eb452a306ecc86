//! `islandgen reef`

use super::{
    flags::{self, Flags, Takes},
    output::{Destination, Job},
};
use crate::base::{device::Device, error::Result, notes::Notes};
use crate::pipeline::{Planner, Source};
use crate::settings::{InputKind, Setting};
use std::path::{Path, PathBuf};

/// Subside an existing height field and grow a reef along its shore
#[derive(clap::Args)]
pub(super) struct Reef {
    /// Heights as GeoTIFF, a grey picture, EXR, RAW, .r32, .npy, .asc, .hgt or a web elevation tile
    #[arg(required_unless_present = flags::FILE)]
    dem: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Reef {
    fn takes(setting: &Setting) -> bool {
        setting.applies_to(InputKind::Survey)
    }
}

impl Reef {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.dem)?;
        let export = self
            .destination
            .export(&request, input, Path::new(""), None);
        export.check(&request.files_with(input))?;

        let mut notes = Notes::default();
        let job = Job {
            input,
            source: Source::open_survey(input, &request, &mut notes)?,
            notes,
            export,
        };
        job.run(&mut Planner::new(device, None, None), &request)
    }
}
