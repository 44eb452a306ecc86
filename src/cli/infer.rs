//! `islandgen infer`

use super::{
    flags::{self, Flags, Takes},
    model,
    output::{Destination, Job},
    print::print_notes,
    variations::{self, Variations},
};
use crate::base::{
    device::Device,
    error::{Result, require},
    files,
    notes::Notes,
};
use crate::design::{Artwork, Design};
use crate::pipeline::{Planner, Source, export::Export};
use crate::settings::{InputKind, Request, Setting};
use std::path::{Path, PathBuf};

/// Turn paintings into terrain
#[derive(clap::Args)]
pub(super) struct Infer {
    /// Pictures in the five colours: PNG, JPEG, BMP, GIF, TGA, TIFF, WebP, Krita or OpenRaster
    #[arg(value_name = "PAINTING", required_unless_present = flags::FILE)]
    paintings: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// Write NAME.height.EXT and NAME.preview.png for each painting into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "outputs")]
    out_dir: Option<PathBuf>,
    /// The extension of those height files [default: png]
    #[arg(long, value_name = "EXT", conflicts_with = "outputs")]
    format: Option<String>,
    #[command(flatten)]
    variations: Variations,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Infer {
    fn takes(setting: &Setting) -> bool {
        setting.applies_to(InputKind::Painting)
    }
}

impl Infer {
    pub fn run(mut self, device: Device) -> Result<()> {
        let request = &self.flags.request()?;
        self.paintings = files::expand_wildcards(&self.paintings)?;
        if self.paintings.is_empty() {
            self.paintings.push(request.input(None)?);
        }
        let exports = self.checked_exports(request)?;

        // One bad painting stops the call before anything is written. Keeping them all could
        // exhaust memory, so the others are read twice.
        let (first, model) = rayon::join(
            || open(&self.paintings[0], request),
            || model::open(request, device),
        );
        let mut first = Some(first?);
        let mut planner = Planner::new(device, Some(model?), None);
        for path in &self.paintings[1..] {
            open(path, request)?;
        }

        for (input, export) in self.paintings.iter().zip(exports) {
            let (artwork, notes) = first.take().map_or_else(|| open(input, request), Ok)?;
            let design = Design::Painting(artwork.into());
            if let Some(count) = self.variations.count {
                print_notes(notes.about(input));
                let sheet = Variations::sheet(&self.destination, input, self.folder())?;
                variations::write(&mut planner, (&design, input), request, count, &sheet)?;
                continue;
            }
            let job = Job {
                input,
                source: Source::from_design(&design, Some(input)),
                notes,
                export,
            };
            job.run(&mut planner, request)?;
        }
        Ok(())
    }

    /// The files of each painting, none of which replaces an input or another.
    fn checked_exports(&self, request: &Request) -> Result<Vec<Export>> {
        let destination = &self.destination;
        let names_files = !destination.outputs.is_empty() || destination.preview.is_some();
        require!(
            self.paintings.len() == 1 || !names_files,
            "-o and --preview name the files of one painting; for several use --out-dir DIR \
             --format EXT"
        );

        let mut exports = Vec::new();
        for painting in &self.paintings {
            let export = self.export(painting, request);
            export.check(&[])?;
            exports.push(export);
        }
        let outputs: Vec<PathBuf> = exports.iter().flat_map(Export::paths).collect();
        let paintings = self.paintings.iter();
        let inputs = Vec::from_iter(paintings.flat_map(|path| request.files_with(path)));
        files::check_outputs(&outputs, &inputs)?;
        Ok(exports)
    }

    fn folder(&self) -> &Path {
        self.out_dir.as_deref().unwrap_or(Path::new(""))
    }

    fn export(&self, painting: &Path, request: &Request) -> Export {
        let format = self.format.as_deref();
        let extension = format.map(|format| format.trim_start_matches('.'));
        let mut export = self
            .destination
            .export(request, painting, self.folder(), extension);
        if let Some(masks) = export.masks.as_mut().filter(|_| self.paintings.len() > 1) {
            masks.push(painting.file_stem().unwrap_or_default());
        }
        export
    }
}

fn open(path: &Path, request: &Request) -> Result<(Artwork, Notes)> {
    let mut notes = Notes::default();
    Ok((Artwork::open(path, &request.settings, &mut notes)?, notes))
}
