//! `islandgen infer`

use super::{
    hints::Coast,
    model::{ModelChoice, Mountains},
    output::Output,
    print::print_notes,
};
use crate::{
    base::{
        device::Device,
        error::{Result, require},
        files,
        notes::Notes,
    },
    pipeline::{
        export::Export,
        input::{Artwork, Design, Maker, Overrides},
    },
};
use std::path::{Path, PathBuf};

/// Turn paintings into terrain
#[derive(clap::Args)]
pub(super) struct Infer {
    /// Pictures in the five colours: PNG, JPEG, BMP, GIF, TGA, TIFF, WebP, Krita or OpenRaster
    #[arg(value_name = "PAINTING", required = true)]
    paintings: Vec<PathBuf>,
    #[command(flatten)]
    coast: Coast,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    mountains: Mountains,
    #[command(flatten)]
    output: Output,
    /// Write NAME.height.EXT and NAME.preview.png for each painting into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "outputs")]
    out_dir: Option<PathBuf>,
    /// The extension of those height files [default: png]
    #[arg(long, value_name = "EXT", conflicts_with = "outputs")]
    format: Option<String>,
}

impl Infer {
    pub fn run(mut self, device: Device) -> Result<()> {
        self.paintings = files::expand_wildcards(&self.paintings)?;
        let overrides = Overrides {
            age: self.mountains.age,
            peak: self.mountains.peak,
            ..self.output.overrides()?
        };
        let overrides = overrides.checked()?;
        let exports = self.checked_exports()?;

        // One bad painting stops the call before anything is written. Keeping them all could
        // exhaust memory, so the others are read twice.
        let (first, model) =
            rayon::join(|| self.open(&self.paintings[0]), || self.model.open(device));
        let mut first = Some(first?);
        let mut maker = Maker::new(device, model?);
        for path in &self.paintings[1..] {
            self.open(path)?;
        }

        for (path, mut export) in self.paintings.iter().zip(exports) {
            let (artwork, mut notes) = first.take().map_or_else(|| self.open(path), Ok)?;
            let design = Design::Painting(artwork).with(overrides);
            overrides.warn_if_ignored(&design, &maker.model, &mut notes);
            print_notes(notes.about(path));

            let name = self.model.name().display().to_string();
            export.origin.insert("model".into(), name.into());
            if self.coast.is_coast {
                export.origin.insert("coast".into(), true.into());
            }
            self.output
                .make_and_write(export, &mut maker, &design, path)?;
        }
        Ok(())
    }

    fn open(&self, path: &Path) -> Result<(Artwork, Notes)> {
        let mut notes = Notes::default();
        Ok((Artwork::open(path, self.coast.is_coast, &mut notes)?, notes))
    }

    /// The files of each painting, none of which replaces an input or another.
    fn checked_exports(&self) -> Result<Vec<Export>> {
        let names_files = !self.output.outputs.is_empty() || self.output.preview.is_some();
        require!(
            self.paintings.len() == 1 || !names_files,
            "-o and --preview name the files of one painting; for several use --out-dir DIR \
             --format EXT"
        );
        let exports: Vec<Export> = self
            .paintings
            .iter()
            .map(|path| self.export(path))
            .collect();
        for export in &exports {
            export.check(&[])?;
        }
        let outputs: Vec<PathBuf> = exports.iter().flat_map(Export::paths).collect();
        let inputs: Vec<PathBuf> = self
            .paintings
            .iter()
            .chain(&self.model.model)
            .cloned()
            .collect();
        files::check_outputs(&outputs, &inputs)?;
        Ok(exports)
    }

    fn export(&self, painting: &Path) -> Export {
        let folder = self.out_dir.as_deref().unwrap_or(Path::new(""));
        let extension = self
            .format
            .as_deref()
            .map(|format| format.trim_start_matches('.'));
        let mut export = self.output.export("infer", painting, folder, extension);
        if let Some(masks) = export.masks.as_mut().filter(|_| self.paintings.len() > 1) {
            masks.push(painting.file_stem().unwrap_or_default());
        }
        export
    }
}
