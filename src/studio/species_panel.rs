//! Species mode: a species' numbers and its text, with the organism growing beside them.

use super::command::Command;
use crate::life::{scene::Scene, species::Species};
use eframe::egui::{self, Ui};
use toml_edit::{DocumentMut, Table, Value};

/// The share of the panel's height that the numbers take.
const NUMBERS_SHARE: f32 = 0.4;
/// The share of itself by which a number changes for each point that it is dragged.
const DRAG_SPEED: f64 = 0.004;

#[derive(Default)]
pub(super) struct SpeciesPanel {
    /// The pool's name for the species, once one has been chosen.
    chosen: Option<String>,
    /// Picks the individual.
    pub seed: u64,
    /// What is in the editor, which may be half typed, and the scene's text that it stands for.
    typed: String,
    accepted: String,
    problem: Option<String>,
}

impl SpeciesPanel {
    /// The name of the species that is being edited.
    pub fn name(&self, scene: &Scene) -> String {
        let names = scene.names();
        let chosen = self.chosen.clone().filter(|name| names.contains(name));
        chosen.unwrap_or_else(|| names[0].clone())
    }

    /// Each edit that gives a valid species goes into the scene, and so can be undone and is saved.
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) -> Option<Command> {
        let command = ui.horizontal_wrapped(|ui| self.toolbar(ui, scene)).inner;
        let name = self.name(scene);
        let stored = scene.text_of(&name).unwrap_or_default();
        if stored != self.accepted {
            self.typed.clone_from(&stored);
            self.accepted = stored;
            self.problem = None;
        }

        let before = self.typed.clone();
        let height = NUMBERS_SHARE * ui.available_height();
        let numbers = egui::ScrollArea::vertical().id_salt("numbers");
        let numbers = numbers.max_height(height).auto_shrink([false, true]);
        numbers.show(ui, |ui| self.numbers(ui));
        ui.separator();
        if let Some(problem) = &self.problem {
            ui.colored_label(ui.visuals().warn_fg_color, problem);
        }
        let label = ui.strong("Species file");
        egui::ScrollArea::vertical().id_salt("text").show(ui, |ui| {
            let editor = egui::TextEdit::multiline(&mut self.typed).id_salt("species text");
            let editor = editor.code_editor().desired_width(f32::INFINITY);
            ui.add(editor).labelled_by(label.id);
        });

        if self.typed != before {
            self.problem = Species::from_toml(&self.typed)
                .err()
                .map(|error| error.to_string());
            if self.problem.is_none() {
                self.accepted.clone_from(&self.typed);
                scene.edited.insert(name, self.typed.clone());
            }
        }
        command
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene) -> Option<Command> {
        let name = self.name(scene);
        let menu = egui::ComboBox::from_label("Edit").selected_text(&name);
        menu.show_ui(ui, |ui| {
            for other in scene.names() {
                ui.selectable_value(&mut self.chosen, Some(other.clone()), other);
            }
        });
        if ui.button("Another individual").clicked() {
            self.seed += 1;
        }
        let revert = egui::Button::new("Revert");
        if ui
            .add_enabled(scene.edited.contains_key(&name), revert)
            .clicked()
        {
            scene.edited.remove(&name);
        }
        let export = ui
            .button("Export species…")
            .on_hover_text("As a file for `islandgen grow`");
        export.clicked().then_some(Command::Export)
    }

    /// A field for each number of the text, whose comments and layout stay as they are.
    fn numbers(&mut self, ui: &mut Ui) {
        let Ok(mut document) = self.typed.parse::<DocumentMut>() else {
            return;
        };
        let mut has_changed = false;
        // How it grows comes last in a file, and matters most here.
        let tables = document.iter_mut().filter(|(_, item)| item.is_table());
        for (name, item) in tables.collect::<Vec<_>>().into_iter().rev() {
            ui.strong(name.get());
            if let Some(table) = item.as_table_mut() {
                has_changed |= table_of_numbers(ui, name.get(), table);
            }
        }
        if has_changed {
            self.typed = document.to_string();
        }
    }
}

/// Returns whether any of them was changed.
fn table_of_numbers(ui: &mut Ui, name: &str, table: &mut Table) -> bool {
    const COLUMNS: usize = 3;

    let mut has_changed = false;
    let values = table
        .iter_mut()
        .filter_map(|(key, item)| Some((key, item.as_value_mut()?)));
    let numbers = values.filter(|(_, value)| value.is_float() || value.is_integer());
    egui::Grid::new(name).show(ui, |ui| {
        for (nth, (key, value)) in (1..).zip(numbers) {
            has_changed |= number_field(ui, key.get(), value);
            if nth % COLUMNS == 0 {
                ui.end_row();
            }
        }
    });
    has_changed
}

/// A number that is written without a point may be a count, so it stays whole.
fn number_field(ui: &mut Ui, key: &str, value: &mut Value) -> bool {
    let whole = value.as_integer().map(|whole| whole as f64);
    let mut number = value.as_float().or(whole).unwrap_or_default();
    let is_whole = whole.is_some();
    let least_speed = if is_whole { 0.03 } else { 1e-5 };
    let speed = (DRAG_SPEED * number.abs()).max(least_speed);

    let label = ui.label(key);
    let field = egui::DragValue::new(&mut number).speed(speed);
    let field = if is_whole {
        field.max_decimals(0)
    } else {
        field
    };
    if !ui.add(field).labelled_by(label.id).changed() {
        return false;
    }
    let comments = value.decor().clone();
    *value = if is_whole {
        Value::from(number.round() as i64)
    } else {
        Value::from(number)
    };
    *value.decor_mut() = comments;
    true
}
