//! The options and the last steps that `generate`, `infer` and `reef` share.

use super::{print::print_notes, progress, sea::SeaOptions};
use crate::{
    base::{
        error::Result,
        field::{Sea, Terrain},
        files::tidy,
        notes::Notes,
        progress::Progress,
    },
    formats::engine::Engine,
    pipeline::{
        export::Export,
        input::{Design, Maker, Overrides},
        origin,
    },
    terrain::detail::Detail,
};
use serde_json::json;
use std::path::{Path, PathBuf};

/// A terrain with more cells across takes long enough to need a progress bar.
const QUICK_SIDE: usize = 2049;
/// The time that making a terrain takes, as a number of files written.
const MAKING_AS_FILES: f32 = 6.0;

#[derive(Clone, clap::Args)]
pub(super) struct Output {
    /// A file to write; repeat for more. The extension picks the format: .png .r16 .raw .exr .tif
    /// .npy .glb .obj [default: NAME.height.png and NAME.preview.png in the current folder]
    #[arg(short, long = "output", value_name = "FILE")]
    pub outputs: Vec<PathBuf>,
    /// Cells along the longer side [default: 1025 for a sketch, else the input's own]
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,
    /// Metres along the longer side [default: the input's own, else 8000]
    #[arg(long, value_name = "METRES")]
    pub extent: Option<f32>,
    /// How far the land has sunk, from 0 to 1 [default: the input's own, else 0]
    #[arg(long, value_name = "L")]
    pub subsidence: Option<f32>,
    #[command(flatten)]
    pub sea: SeaOptions,
    /// Strength of erosion, shores and reefs; 0 is the bare model
    #[arg(long, value_name = "0..1", default_value_t = 1.0)]
    pub detail: f32,
    /// Seeds the detail, and a painting's rivers [default: the painting's own, else 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Also write a shaded colour picture
    #[arg(long, value_name = "FILE.png")]
    pub preview: Option<PathBuf>,
    /// Use a size and conventions that this engine accepts, and print its import settings
    #[arg(long)]
    pub engine: Option<Engine>,
    /// Also write masks for texturing into this folder
    #[arg(long, value_name = "DIR")]
    pub masks: Option<PathBuf>,
    /// Cut each output into N x N tiles, NAME_x0_y0.EXT and so on. They share their edges, or
    /// are laid out as --engine wants them
    #[arg(long, value_name = "N")]
    pub tiles: Option<usize>,
    /// The most that a mesh may differ from the heights [default: a tenth of a cell's width]
    #[arg(long, value_name = "METRES")]
    pub mesh_error: Option<f32>,
}

impl Output {
    /// Checks the numbers, and gives those that replace the input's own.
    pub fn overrides(&self) -> Result<Overrides> {
        Detail::new(self.detail, 0)?;
        let overrides = Overrides {
            extent: self.extent,
            subsidence: self.subsidence,
            seed: self.seed,
            sea: self.sea.into(),
            ..Overrides::default()
        };
        overrides.checked()
    }

    /// The files for one input. Without `-o` they are named after it, in `folder`.
    pub fn export(
        &self,
        command: &str,
        input: &Path,
        folder: &Path,
        extension: Option<&str>,
    ) -> Export {
        let mut outputs = self.outputs.clone();
        let mut preview = self.preview.clone();
        if outputs.is_empty() {
            let stem = input.file_stem().unwrap_or_default().display();
            let extension = extension.unwrap_or(self.engine.map_or("png", Engine::extension));
            outputs.push(folder.join(format!("{stem}.height.{extension}")));
            preview.get_or_insert_with(|| folder.join(format!("{stem}.preview.png")));
        }
        let mut origin = origin::of_command(
            command,
            Some(input),
            self.seed,
            self.detail,
            self.subsidence,
        );
        origin.insert("engine".into(), json!(self.engine));
        origin.insert("mesh_error".into(), json!(self.mesh_error.map(tidy)));
        Export {
            outputs,
            preview,
            has_default_outputs: self.outputs.is_empty(),
            has_default_preview: self.preview.is_none(),
            labels: None,
            masks: self.masks.clone(),
            engine: self.engine,
            tiles: self.tiles,
            mesh_error: self.mesh_error,
            origin,
        }
    }

    /// The cells along the longer side, for an input that has `natural` of its own.
    pub fn side(&self, export: &Export, natural: usize) -> Result<usize> {
        let side = export.side(self.size, natural)?;
        if let Some(asked) = self.size.filter(|&asked| asked != side) {
            note!("note: --size {asked} does not suit the engine, so the size is {side}");
        }
        Ok(side)
    }

    pub fn warn_if_motu_ignored(&self, notes: &mut Notes) {
        let has_no_use = self.detail == 0.0 && Sea::from(self.sea).motu.is_some();
        notes.ignored(has_no_use, "--motu", "--detail is 0");
    }

    /// Makes the terrain of the design that `input` holds, and writes it.
    pub fn make_and_write(
        &self,
        mut export: Export,
        maker: &mut Maker,
        design: &Design,
        input: &Path,
    ) -> Result<()> {
        let side = self.side(&export, design.natural_side())?;
        let detail = Detail::new(self.detail, design.seed().or(self.seed).unwrap_or(0))?;
        export.origin.extend(maker.origin(design));
        write(export, side, input, |progress, notes| {
            let has_no_use = detail.is_off() && self.seed.is_some() && design.seed().is_none();
            notes.ignored(has_no_use, "--seed", "--detail is 0");
            self.warn_if_motu_ignored(notes);
            let terrain = maker.make(design, side, detail, progress, notes);
            maker.report_fallback(notes);
            terrain
        })
    }
}

/// Makes the terrain of `input` with `side` cells across, writes its files and lists them.
pub(super) fn write(
    mut export: Export,
    side: usize,
    input: &Path,
    make: impl FnOnce(Progress, &mut Notes) -> Result<Terrain>,
) -> Result<()> {
    let masks = if export.masks.is_some() {
        MAKING_AS_FILES
    } else {
        0.0
    };
    let writing = export.outputs.len() as f32 + masks;
    let mut notes = Notes::default();
    let written = progress::with_bar(side > QUICK_SIDE, |progress| {
        let (of_making, of_writing) = progress.split(MAKING_AS_FILES / (MAKING_AS_FILES + writing));
        let terrain = make(of_making, &mut notes)?;
        of_making.finish();

        export.origin.extend(origin::of_size(&terrain));
        export.write(&terrain, of_writing)
    });
    print_notes(notes.about(input));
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
