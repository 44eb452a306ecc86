//! The export dialog's choices.

use super::{document::Document, worker::Task};
use crate::{
    base::{error::Result, files},
    formats::engine::Engine,
    pipeline::export::Export,
};
use eframe::egui::Ui;
use std::path::{Path, PathBuf};

pub(super) const EXTENSIONS: [&str; 8] = ["png", "r16", "raw", "exr", "tif", "npy", "glb", "obj"];
const ENGINES: [(Option<Engine>, &str); 4] = [
    (None, "None"),
    (Some(Engine::Unreal), "Unreal"),
    (Some(Engine::Unity), "Unity"),
    (Some(Engine::Godot), "Godot"),
];
/// Cells across. An engine takes the nearest size that suits it.
const SIZES: [Option<usize>; 6] = [
    None,
    Some(513),
    Some(1025),
    Some(2049),
    Some(4097),
    Some(8193),
];

#[derive(Clone, Default)]
pub(super) struct ExportChoices {
    engine: Option<Engine>,
    /// None leaves it to the command line's default.
    size: Option<usize>,
    with_masks: bool,
    with_preview: bool,
    with_lods: bool,
}

impl ExportChoices {
    /// Shows the options. Choosing an engine changes the extension of `path` to its format.
    pub fn show(&mut self, ui: &mut Ui, path: &mut String, document: &Document) {
        ui.horizontal(|ui| {
            ui.label("Engine");
            for (engine, name) in ENGINES {
                if ui
                    .selectable_value(&mut self.engine, engine, name)
                    .clicked()
                {
                    let extension = engine.map_or("png", Engine::extension);
                    *path = Path::new(path)
                        .with_extension(extension)
                        .display()
                        .to_string();
                }
            }
        });
        ui.horizontal(|ui| self.choose_size(ui, Path::new(path), document));
        ui.checkbox(
            &mut self.with_masks,
            "Masks for texturing, in a folder beside it",
        );
        ui.checkbox(&mut self.with_preview, "A shaded preview");
        ui.label(format!(
            "The name's ending picks the format: .{}",
            EXTENSIONS.join(" .")
        ));
    }

    pub fn show_for_reef(&mut self, ui: &mut Ui) {
        ui.checkbox(
            &mut self.with_lods,
            "Lower levels of detail, in files beside it",
        );
    }

    fn choose_size(&mut self, ui: &mut Ui, path: &Path, document: &Document) {
        ui.label("Size");
        let export = self.export(path, document);
        let mut offered: Vec<usize> = Vec::new();
        for size in SIZES {
            let side = export
                .side(size, document.state.design.natural_side())
                .unwrap_or_default();
            if offered.iter().all(|other| other.abs_diff(side) > 1) {
                let label = if size.is_none() {
                    format!("{side} (default)")
                } else {
                    side.to_string()
                };
                ui.selectable_value(&mut self.size, size, label);
                offered.push(side);
            }
        }
    }

    fn export(&self, path: &Path, document: &Document) -> Export {
        let origin = serde_json::json!({
            "command": "studio",
            "input": document.path,
            "seed": document.seed(),
            "detail": document.detail_strength,
            "engine": self.engine,
        });
        Export {
            outputs: vec![path.to_owned()],
            preview: self
                .with_preview
                .then(|| path.with_extension("preview.png")),
            masks: self.with_masks.then(|| path.with_extension("masks")),
            has_default_preview: true,
            engine: self.engine,
            origin: origin.as_object().cloned().unwrap_or_default(),
            ..Export::default()
        }
    }

    /// The task that writes the terrain, or the reef, to `path`.
    pub fn task(&self, path: PathBuf, document: &Document, is_reef: bool) -> Result<Task> {
        if is_reef {
            files::expect_extension(&path, &["glb"])?;
            return Ok(Task::ExportReef {
                path,
                with_lods: self.with_lods,
            });
        }
        let export = self.export(&path, document);
        export.check(document.path.as_slice())?;
        Ok(Task::Export {
            side: export.side(self.size, document.state.design.natural_side())?,
            export: export.into(),
        })
    }
}
