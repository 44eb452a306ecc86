//! The files that `generate`, `infer`, `reef` and `refine` write, and the last steps that they share.

use super::{print::print_notes, progress};
use crate::base::{error::Result, notes::Notes};
use crate::pipeline::{Planner, Source, export::Export};
use crate::settings::{Engine, Request};
use std::path::{Path, PathBuf};

/// A terrain with more cells across takes long enough to need a progress bar.
const QUICK_SIDE: usize = 2049;

#[derive(clap::Args)]
pub(super) struct Destination {
    /// A file to write; repeat for more. The extension picks the format: .png .r16 .raw .exr .tif
    /// .npy .glb .obj .stl [default: NAME.height.png and NAME.preview.png in the current folder]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    /// Also write a shaded colour picture
    #[arg(long, value_name = "FILE.png")]
    pub preview: Option<PathBuf>,
    /// Also write masks for texturing into this folder
    #[arg(long, value_name = "DIR")]
    pub masks: Option<PathBuf>,
}

impl Destination {
    /// The files for one input. Without `-o` they are named after it, in `folder`.
    pub fn export(
        &self,
        request: &Request,
        input: &Path,
        folder: &Path,
        extension: Option<&str>,
    ) -> Export {
        let settings = request.settings.output;
        let mut outputs = self.outputs.clone();
        let mut preview = self.preview.clone();
        if outputs.is_empty() {
            let stem = input.file_stem().unwrap_or_default().display();
            let extension = extension.unwrap_or(settings.engine.map_or("png", Engine::extension));
            outputs.push(folder.join(format!("{stem}.height.{extension}")));
            preview.get_or_insert_with(|| folder.join(format!("{stem}.preview.png")));
        }
        Export {
            outputs,
            preview,
            has_default_outputs: self.outputs.is_empty(),
            has_default_preview: self.preview.is_none(),
            labels: None,
            masks: self.masks.clone(),
            settings,
        }
    }
}

/// One input on its way to its files.
pub(super) struct Job<'a> {
    pub input: &'a Path,
    pub source: Source,
    /// What was decided in reading it.
    pub notes: Notes,
    pub export: Export,
}

impl Job<'_> {
    /// Makes the terrain, writes its files and lists them.
    pub fn run(mut self, planner: &mut Planner, request: &Request) -> Result<()> {
        let plan = planner.plan(self.source, request, &mut self.notes);
        let side = plan.as_ref().map_or(0, |plan| plan.side(&mut self.notes));
        print_notes(self.notes.about(self.input));
        let plan = plan?;

        let export = self.export;
        let mut notes = Notes::default();
        let written = progress::with_bar(side > QUICK_SIDE, |progress| {
            plan.export(&export, side, progress, &mut notes)
        });
        print_notes(notes.about(self.input));
        let written = written?;

        print_notes(written.notes);
        for path in written.paths {
            say!("{}", path.display());
        }
        if let Some(instructions) = written.instructions {
            say!("{instructions}");
        }
        Ok(())
    }
}
