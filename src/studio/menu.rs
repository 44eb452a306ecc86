//! The menu bar and its shortcuts.

use super::{
    command::{Command, Template},
    document::Document,
    mode::Mode,
    widgets::slider,
};
use crate::design::Design;
use eframe::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

const EXAMPLE_SKETCHES: [(&str, &str); 4] = [
    (
        "Fringing reef",
        include_str!("../../examples/fringing-reef.toml"),
    ),
    (
        "Barrier reef",
        include_str!("../../examples/barrier-reef.toml"),
    ),
    ("Atoll", include_str!("../../examples/atoll.toml")),
    (
        "Wind-bent island",
        include_str!("../../examples/wind-bent.toml"),
    ),
];

struct Entry {
    name: &'static str,
    shortcut: Option<KeyboardShortcut>,
    command: Command,
}

impl Entry {
    fn new(name: &'static str, command: Command) -> Self {
        Self {
            name,
            shortcut: None,
            command,
        }
    }

    /// With Ctrl, or Cmd on macOS, and a key.
    fn key(mut self, key: Key) -> Self {
        self.shortcut = Some(KeyboardShortcut::new(Modifiers::COMMAND, key));
        self
    }

    /// With Shift as well.
    fn shifted_key(mut self, key: Key) -> Self {
        self.shortcut = Some(KeyboardShortcut::new(
            Modifiers::COMMAND | Modifiers::SHIFT,
            key,
        ));
        self
    }
}

/// Each menu's title and entries.
fn menus() -> [(&'static str, Vec<Entry>); 4] {
    let file = vec![
        Entry::new("New sketch", Command::New(Template::BlankSketch)).key(Key::N),
        Entry::new("New painting", Command::New(Template::BlankPainting)).shifted_key(Key::N),
        Entry::new("Open…", Command::Browse).key(Key::O),
        Entry::new("Save", Command::Save).key(Key::S),
        Entry::new("Save as…", Command::SaveAs).shifted_key(Key::S),
        Entry::new("Export…", Command::Export).key(Key::E),
        Entry::new("Quit", Command::Quit).key(Key::Q),
    ];
    let edit = vec![
        Entry::new("Undo", Command::Undo).key(Key::Z),
        Entry::new("Redo", Command::Redo).shifted_key(Key::Z),
        Entry::new("Turn sketch into painting", Command::SketchToPainting),
    ];
    let view = vec![Entry::new("Reset camera", Command::ResetView).key(Key::R)];
    let mut examples = Vec::new();
    for (name, text) in EXAMPLE_SKETCHES {
        examples.push(Entry::new(
            name,
            Command::New(Template::ExampleSketch(text)),
        ));
    }
    examples.push(Entry::new(
        "Painted lagoon",
        Command::New(Template::ExamplePainting),
    ));
    [
        ("File", file),
        ("Edit", edit),
        ("View", view),
        ("Examples", examples),
    ]
}

/// The command whose keys were pressed in this frame.
pub(super) fn shortcut(ui: &mut Ui) -> Option<Command> {
    let mut entries: Vec<Entry> = menus()
        .into_iter()
        .flat_map(|(_, entries)| entries)
        .collect();
    entries.push(Entry::new("Redo", Command::Redo).key(Key::Y));
    // A shortcut without Shift also matches with it, so those with it are tried first.
    entries.sort_by_key(|entry| !entry.shortcut.is_some_and(|keys| keys.modifiers.shift));
    let is_pressed = |entry: &Entry| {
        entry
            .shortcut
            .is_some_and(|keys| ui.input_mut(|input| input.consume_shortcut(&keys)))
    };
    entries
        .into_iter()
        .find(is_pressed)
        .map(|entry| entry.command)
}

/// The command to open a file that was dropped on the window.
pub(super) fn dropped_file(ui: &Ui) -> Option<Command> {
    ui.input(|input| {
        Some(Command::Open(
            input.raw.dropped_files.first()?.path().to_owned(),
        ))
    })
}

fn is_possible(command: &Command, document: &Document) -> bool {
    match command {
        Command::Undo => document.can_undo(),
        Command::Redo => document.can_redo(),
        Command::SketchToPainting => matches!(document.state.design, Design::Sketch(_)),
        Command::SaveAs => document.extension().is_some(),
        _ => true,
    }
}

/// Shows the menu bar, and returns what was chosen there.
pub(super) fn show(ui: &mut Ui, document: &mut Document, mode: &mut Mode) -> Option<Command> {
    let mut chosen = None;
    egui::MenuBar::new().ui(ui, |ui| {
        for (title, entries) in menus() {
            ui.menu_button(title, |ui| {
                for entry in entries {
                    let mut button = egui::Button::new(entry.name);
                    if let Some(keys) = &entry.shortcut {
                        button = button.shortcut_text(ui.ctx().format_shortcut(keys));
                    }
                    if ui
                        .add_enabled(is_possible(&entry.command, document), button)
                        .clicked()
                    {
                        chosen = Some(entry.command);
                    }
                }
            });
        }
        ui.separator();
        ui.selectable_value(mode, Mode::Island, "Island");
        ui.selectable_value(mode, Mode::Direction, "Direction");
        ui.selectable_value(mode, Mode::Reef, "Reef life");
        ui.selectable_value(mode, Mode::Species, "Species");
        ui.separator();
        ui.add(slider(&mut document.detail_strength, 0.0..=1.0, "Detail"));
        let label = ui.label("Seed");
        let mut seed = document.seed();
        let field = egui::DragValue::new(&mut seed)
            .range(0..=u32::MAX)
            .clamp_existing_to_range(false)
            .speed(0.05);
        if ui.add(field).labelled_by(label.id).changed() {
            document.set_seed(seed);
        }
    });
    chosen
}
