//! `islandgen infer`

use crate::{Device, Model, error::Result, refiner::train::BEST};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ModelChoice {
    /// A model file, `builtin` or `draft` [default: models/trained/best.safetensors if it exists, else builtin]
    #[arg(long, value_name = "FILE|builtin|draft")]
    model: Option<PathBuf>,
}

impl ModelChoice {
    /// Opens the model, says which it is, and returns it with its name.
    pub fn open(&self, device: Device) -> Result<(Model, String)> {
        let trained = Some(Path::new(super::RUN).join(BEST)).filter(|path| path.exists());
        let name = self.model.clone().or(trained).unwrap_or("builtin".into());
        let model = Model::named(&name, device)?;
        note!("model: {}", name.display());
        Ok((model, name.display().to_string()))
    }
}
