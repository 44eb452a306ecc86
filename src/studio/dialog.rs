//! The dialogs: files, unsaved work, recovery and messages.

use super::{
    command::Command,
    document::Document,
    export::{self, ExportChoices},
    recovery::Recovery,
};
use crate::formats::{import, picture};
use eframe::egui::{self, Key, Ui};
use std::path::{Path, PathBuf};

/// Points.
const DIALOG_WIDTH: f32 = 520.0;
const PATH_WIDTH: f32 = 400.0;

/// What a file is asked for.
#[derive(Clone, PartialEq)]
pub(super) enum Purpose {
    Open,
    Save {
        extension: &'static str,
        /// What to do once the work is safe.
        then: Option<Command>,
    },
    ExportTerrain,
    ExportReef,
    ExportSpecies,
}

impl Purpose {
    /// The dialog's heading, and the name of its button.
    fn wording(&self) -> (&'static str, &'static str) {
        match self {
            Self::Open => (
                "Open a sketch, painting, height file, reef or species",
                "Open",
            ),
            Self::Save { .. } => ("Save as", "Save"),
            Self::ExportTerrain => ("Export the terrain", "Export"),
            Self::ExportReef => ("Export the reef", "Export"),
            Self::ExportSpecies => ("Export the species", "Export"),
        }
    }

    /// The first is the default.
    fn extensions(&self) -> Vec<&'static str> {
        match self {
            Self::Open => [&["toml"][..], &picture::EXTENSIONS, &import::EXTENSIONS].concat(),
            Self::Save { extension, .. } => vec![extension],
            Self::ExportTerrain => export::EXTENSIONS.to_vec(),
            Self::ExportReef => vec!["glb"],
            Self::ExportSpecies => vec!["toml"],
        }
    }
}

pub(super) enum Dialog {
    File(FileDialog),
    /// Asks before a command that would lose work.
    Unsaved(Command),
    Recover(Recovery),
    Message(String),
}

/// How a dialog was closed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Accept,
    Decline,
    Cancel,
}

fn is_pressed(ui: &Ui, key: Key) -> bool {
    ui.input(|input| input.key_pressed(key))
}

/// Shows a row of buttons, and returns the answer of the one that was clicked.
fn buttons(ui: &mut Ui, choices: &[(&str, Answer)]) -> Option<Answer> {
    let mut clicked = None;
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        for &(name, answer) in choices {
            if ui.button(name).clicked() {
                clicked = Some(answer);
            }
        }
    });
    clicked
}

impl Dialog {
    pub fn file(purpose: Purpose, suggestion: &Path) -> Self {
        Self::File(FileDialog {
            purpose,
            text: suggestion.display().to_string(),
            problem: None,
            warned_of: None,
            is_new: true,
        })
    }

    /// Shows the dialog, and returns its answer once it has one.
    pub fn show(
        &mut self,
        ctx: &egui::Context,
        document: &Document,
        export: &mut ExportChoices,
    ) -> Option<Answer> {
        let modal = egui::Modal::new(egui::Id::unique("dialog")).show(ctx, |ui| {
            ui.set_width(DIALOG_WIDTH);
            let answer = self.contents(ui, document, export);
            answer.or(is_pressed(ui, Key::Escape).then_some(Answer::Cancel))
        });
        modal.inner
    }

    fn contents(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        export: &mut ExportChoices,
    ) -> Option<Answer> {
        match self {
            Self::File(file) => file.show(ui, document, export),
            Self::Message(text) => {
                ui.label(text.trim_end());
                let clicked = buttons(ui, &[("OK", Answer::Accept)]);
                clicked.or(is_pressed(ui, Key::Enter).then_some(Answer::Accept))
            }
            Self::Unsaved(_) => {
                ui.heading(format!("Save the changes to {}?", document.name()));
                buttons(
                    ui,
                    &[
                        ("Save", Answer::Accept),
                        ("Don't save", Answer::Decline),
                        ("Cancel", Answer::Cancel),
                    ],
                )
            }
            Self::Recover(_) => {
                ui.heading("The studio closed with unsaved work");
                buttons(
                    ui,
                    &[("Restore", Answer::Accept), ("Discard", Answer::Decline)],
                )
            }
        }
    }
}

/// A path is typed here or picked in the system's own dialog, which some desktops lack.
pub(super) struct FileDialog {
    pub purpose: Purpose,
    text: String,
    pub problem: Option<String>,
    /// The existing file that the user has been warned about.
    warned_of: Option<PathBuf>,
    is_new: bool,
}

impl FileDialog {
    pub fn path(&self) -> PathBuf {
        let mut path = PathBuf::from(self.text.trim());
        if path.extension().is_none() && self.purpose != Purpose::Open {
            path.set_extension(self.purpose.extensions()[0]);
        }
        path
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        export: &mut ExportChoices,
    ) -> Option<Answer> {
        let (heading, verb) = self.purpose.wording();
        ui.heading(heading);
        let is_entered = ui.horizontal(|ui| self.path_row(ui)).inner;
        if self.purpose == Purpose::ExportTerrain {
            export.show(ui, &mut self.text, document);
        } else if self.purpose == Purpose::ExportReef {
            export.show_for_reef(ui, document);
        }
        if let Some(problem) = &self.problem {
            ui.colored_label(ui.visuals().warn_fg_color, problem);
        }

        let path = self.path();
        let is_warned = self.warned_of.as_ref() == Some(&path);
        let verb = if is_warned { "Replace" } else { verb };
        let clicked = buttons(ui, &[(verb, Answer::Accept), ("Cancel", Answer::Cancel)]);
        let answer = clicked.or(is_entered.then_some(Answer::Accept))?;
        if answer == Answer::Accept && self.purpose != Purpose::Open && path.exists() && !is_warned
        {
            self.problem = Some(format!("{} exists already.", path.display()));
            self.warned_of = Some(path);
            return None;
        }
        Some(answer)
    }

    /// Shows the path's field, and returns whether Enter accepts it.
    fn path_row(&mut self, ui: &mut Ui) -> bool {
        // Enter accepts wherever the focus is, unless that is on a button of its own.
        let has_no_focus = ui.memory(|memory| memory.focused().is_none());
        let label = ui.label("Path");
        let field = egui::TextEdit::singleline(&mut self.text).desired_width(PATH_WIDTH);
        let field = ui.add(field).labelled_by(label.id);
        let is_entered = is_pressed(ui, Key::Enter) && (has_no_focus || field.lost_focus());
        if std::mem::take(&mut self.is_new) || is_entered {
            field.request_focus();
        }
        if ui.button("Browse…").clicked() {
            self.browse();
        }
        is_entered
    }

    fn browse(&mut self) {
        let name = Path::new(&self.text).file_name().unwrap_or_default();
        let picker = rfd::FileDialog::new()
            .add_filter("islandgen", &self.purpose.extensions())
            .set_file_name(name.to_string_lossy());
        let picked = if self.purpose == Purpose::Open {
            picker.pick_file()
        } else {
            picker.save_file()
        };
        if let Some(path) = picked {
            self.text = path.display().to_string();
        }
    }
}
