//! `islandgen generate`

use super::{
    flags::{self, Flags, Takes},
    output::{Destination, Job},
    variations::{self, Variations},
};
use crate::base::{device::Device, error::Result, notes::Notes};
use crate::design::{Design, sketch::Sketch};
use crate::pipeline::{Planner, Source};
use crate::settings::{InputKind, Setting};
use std::path::{Path, PathBuf};

/// Turn a sketch into terrain
#[derive(clap::Args)]
pub(super) struct Generate {
    /// A sketch file; see examples/
    #[arg(value_name = "SKETCH.toml", required_unless_present = flags::FILE)]
    sketch: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// Also write the label map, which is a painting that `infer` reads
    #[arg(long, value_name = "FILE.png", conflicts_with = "count")]
    labels: Option<PathBuf>,
    #[command(flatten)]
    variations: Variations,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Generate {
    fn takes(setting: &Setting) -> bool {
        setting.applies_to(InputKind::Sketch)
    }
}

impl Generate {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.sketch)?;
        let sketch = Sketch::open(input)?;
        let subsidence = request.over(sketch.settings()).island.subsidence;
        let design = Design::Sketch(sketch.into());
        let planner = &mut Planner::new(device, None, None);
        if let Some(count) = self.variations.count {
            let sheet = Variations::sheet(&self.destination, input, Path::new(""))?;
            return variations::write(planner, (&design, input), &request, count, &sheet);
        }

        let mut export = self
            .destination
            .export(&request, input, Path::new(""), None);
        export.labels = self.labels.map(|path| (path, subsidence.unwrap_or(0.0)));
        export.check(&request.files_with(input))?;

        let job = Job {
            input,
            source: Source::from_design(&design, Some(input)),
            notes: Notes::default(),
            export,
        };
        job.run(planner, &request)
    }
}
