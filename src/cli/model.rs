//! The options that choose a model, and shape what it makes of a painting.

use super::print::print_notes;
use crate::{
    base::{device::Device, error::Result, notes::Notes},
    learn::{Model, note_if_cpu_only, train::BEST},
};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ModelChoice {
    /// A model file, `builtin`, or one of the rules `rivers` and `draft` [default:
    /// models/trained/best.safetensors if it exists, else builtin]
    #[arg(long, value_name = "FILE|builtin|rivers|draft")]
    pub model: Option<PathBuf>,
}

impl ModelChoice {
    pub fn name(&self) -> PathBuf {
        let trained =
            || Some(Path::new(super::folders::RUN).join(BEST)).filter(|path| path.exists());
        self.model
            .clone()
            .or_else(trained)
            .unwrap_or("builtin".into())
    }

    /// Opens the model, and says which it is.
    pub fn open(&self, device: Device) -> Result<Model> {
        let name = self.name();
        let model = Model::named(&name, device)?;
        note!("model: {}", name.display());
        let mut notes = Notes::default();
        let wants_gpu = device == Device::Gpu && model.architecture().is_some();
        note_if_cpu_only(wants_gpu, &mut notes);
        print_notes(notes);
        Ok(model)
    }
}

#[derive(clap::Args)]
pub(super) struct Mountains {
    /// From 0 for a smooth young volcano to 1 for a deeply cut old one [default: the painting's
    /// own, else 0.6]
    #[arg(long, value_name = "0..1")]
    pub age: Option<f32>,
    /// Scale the land so that its highest point is this high [default: the painting's own, else it
    /// follows the island's real size]
    #[arg(long, value_name = "METRES")]
    pub peak: Option<f32>,
}
