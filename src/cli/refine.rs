//! `islandgen refine`

use super::{
    flags::{self, Flags, Takes},
    output::{Destination, Job},
};
use crate::base::{device::Device, error::Result, notes::Notes};
use crate::pipeline::{Planner, Source};
use crate::settings::{InputKind, Setting};
use std::path::{Path, PathBuf};

/// Add detail to an existing height field, and keep its shapes, its hollows and its sea bed
#[derive(clap::Args)]
#[command(mut_arg("detail_model", |flag| flag.visible_alias("model")))]
pub(super) struct Refine {
    /// Heights as GeoTIFF, a grey picture, EXR, RAW, .r32, .npy, .asc, .hgt or a web elevation tile
    #[arg(required_unless_present = flags::FILE)]
    heights: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Refine {
    fn takes(setting: &Setting) -> bool {
        setting.applies_to(InputKind::Sculpt)
    }
}

impl Refine {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.heights)?;
        let export = (self.destination).export(&request, input, Path::new(""), None);
        export.check(&request.files_with(input))?;

        let mut notes = Notes::default();
        let job = Job {
            input,
            source: Source::open_sculpt(input, &request, &mut notes)?,
            notes,
            export,
        };
        job.run(&mut Planner::new(device, None, None), &request)
    }
}
