//! The export dialog's choices.

use super::{document::Document, worker::Task};
use crate::base::{error::Result, files};
use crate::pipeline::export::Export;
use crate::settings::{Engine, Output};
use eframe::egui::{self, Ui};
use std::path::{Path, PathBuf};

pub(super) const EXTENSIONS: [&str; 9] = [
    "png", "r16", "raw", "exr", "tif", "npy", "glb", "obj", "stl",
];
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
    settings: Output,
    with_masks: bool,
    with_preview: bool,
    with_lods: bool,
}

impl ExportChoices {
    /// Choices that start from the settings that the studio was opened with.
    pub fn new(settings: Output) -> Self {
        Self {
            settings,
            ..Self::default()
        }
    }

    /// Shows the options. Choosing an engine changes the extension of `path` to its format.
    pub fn show(&mut self, ui: &mut Ui, path: &mut String, document: &Document) {
        if ui.horizontal(|ui| self.choose_engine(ui)).inner {
            let extension = self.settings.engine.map_or("png", Engine::extension);
            *path = Path::new(path)
                .with_extension(extension)
                .display()
                .to_string();
        }
        ui.horizontal(|ui| self.choose_size(ui, document));
        ui.horizontal(|ui| self.choose_window(ui));
        ui.horizontal(|ui| self.choose_tiles(ui));
        if matches!(
            files::extension(path.as_ref()).as_str(),
            "glb" | "obj" | "stl"
        ) {
            ui.horizontal(|ui| self.choose_mesh_error(ui));
        }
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

    /// The reef stands on the terrain that is exported with the same engine and size.
    pub fn show_for_reef(&mut self, ui: &mut Ui, document: &Document) {
        ui.horizontal(|ui| self.choose_engine(ui));
        if self.settings.engine.is_some() {
            ui.horizontal(|ui| self.choose_size(ui, document));
        }
        ui.checkbox(
            &mut self.with_lods,
            "Lower levels of detail, in files beside it",
        );
    }

    /// Whether one was clicked.
    fn choose_engine(&mut self, ui: &mut Ui) -> bool {
        ui.label("Engine");
        let mut is_clicked = false;
        for (engine, name) in ENGINES {
            is_clicked |= ui
                .selectable_value(&mut self.settings.engine, engine, name)
                .clicked();
        }
        is_clicked
    }

    fn choose_size(&mut self, ui: &mut Ui, document: &Document) {
        ui.label("Size");
        // A size that the studio was opened with is offered too.
        let opened_with = document.request.settings.output.size;
        let mut offered: Vec<usize> = Vec::new();
        for size in SIZES.into_iter().chain([opened_with]) {
            let side = Output {
                size,
                ..self.settings
            }
            .side(document.natural_side());
            if offered.iter().all(|other| other.abs_diff(side) > 1) {
                let label = if size.is_none() {
                    format!("{side} (default)")
                } else {
                    side.to_string()
                };
                ui.selectable_value(&mut self.settings.size, size, label);
                offered.push(side);
            }
        }
    }

    fn choose_window(&mut self, ui: &mut Ui) {
        let mut is_set = self.settings.window.is_some();
        let mut window_m = self.settings.window.unwrap_or([0.0, 0.0, 1000.0]);
        ui.checkbox(&mut is_set, "Only a window")
            .on_hover_text("A square of the frame gets all the cells");
        if is_set {
            let [east_m, south_m, side_m] = &mut window_m;
            ui.add(egui::DragValue::new(east_m).speed(10).suffix(" m east"));
            ui.add(egui::DragValue::new(south_m).speed(10).suffix(" m south"));
            let field = egui::DragValue::new(side_m).range(1.0..=1e7);
            ui.add(field.speed(10).suffix(" m wide"));
        }
        self.settings.window = is_set.then_some(window_m);
    }

    fn choose_tiles(&mut self, ui: &mut Ui) {
        let mut tiles = self.settings.tiles.unwrap_or(1);
        let label = ui.label("Tiles a side");
        let field = egui::DragValue::new(&mut tiles).range(1..=64).speed(0.05);
        if ui.add(field).labelled_by(label.id).changed() {
            self.settings.tiles = (tiles > 1).then_some(tiles);
        }
    }

    fn choose_mesh_error(&mut self, ui: &mut Ui) {
        let mut is_set = self.settings.mesh_error.is_some();
        let mut metres = self.settings.mesh_error.unwrap_or(1.0);
        ui.checkbox(&mut is_set, "Set mesh error")
            .on_hover_text("Otherwise it is a tenth of a cell's width");
        if is_set {
            let field = egui::DragValue::new(&mut metres).range(0.001..=1000.0);
            ui.add(field.speed(0.02).suffix(" m"));
        }
        self.settings.mesh_error = is_set.then_some(metres);
    }

    fn export(&self, path: &Path) -> Export {
        Export {
            outputs: vec![path.to_owned()],
            preview: self
                .with_preview
                .then(|| path.with_extension("preview.png")),
            masks: self.with_masks.then(|| path.with_extension("masks")),
            has_default_preview: true,
            settings: self.settings,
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
                // Without an engine, it stands on the terrain that is shown.
                settings: self.settings.engine.map_or(Output::default(), |_| Output {
                    mesh_error: None,
                    window: None,
                    ..self.settings
                }),
            });
        }
        let export = self.export(&path);
        export.check(document.path.as_slice())?;
        Ok(Task::Export(export.into()))
    }
}
