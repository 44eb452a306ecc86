//! `islandgen generate`

use super::output::Output;
use crate::{
    base::{device::Device, error::Result, files::tidy},
    design::sketch::Sketch,
    learn::Model,
    pipeline::input::{Design, Maker},
};
use std::path::{Path, PathBuf};

/// Turn a sketch into terrain
#[derive(clap::Args)]
pub(super) struct Generate {
    /// A sketch file; see examples/
    #[arg(value_name = "SKETCH.toml")]
    sketch: PathBuf,
    #[command(flatten)]
    output: Output,
    /// Also write the label map, which is a painting that `infer` reads
    #[arg(long, value_name = "FILE.png")]
    labels: Option<PathBuf>,
}

impl Generate {
    pub fn run(self, device: Device) -> Result<()> {
        let overrides = self.output.overrides()?;
        let sketch = Sketch::open(&self.sketch)?;
        let subsidence = overrides.subsidence.unwrap_or(sketch.0.subsidence);

        let mut export = self
            .output
            .export("generate", &self.sketch, Path::new(""), None);
        export.labels = self.labels.map(|path| (path, subsidence));
        export
            .origin
            .insert("subsidence".into(), tidy(subsidence).into());
        export.check(std::slice::from_ref(&self.sketch))?;

        let design = Design::Sketch(sketch.into()).with(overrides);
        let mut maker = Maker::new(device, Model::draft());
        self.output
            .make_and_write(export, &mut maker, &design, &self.sketch)
    }
}
