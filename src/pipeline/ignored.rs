//! Warnings of settings that the user chose and that change nothing.

use crate::base::notes::Notes;
use crate::learn::Model;
use crate::settings::{InputKind, Request, Setting, Settings};

/// `settings` are those in force, and `model` is the one that a painting is given to.
pub(super) fn warn(
    request: &Request,
    settings: &Settings,
    input: InputKind,
    model: Option<&Model>,
    notes: &mut Notes,
) {
    for setting in request.chosen() {
        // A switch that is off asks for nothing.
        let is_set = settings
            .get(setting.name)
            .is_some_and(|value| value != false);
        if let Some(reason) = reason(setting, settings, input, model) {
            notes.ignored(is_set, setting.name, reason);
        }
    }
}

/// Why a setting has no effect, if it has none.
fn reason(
    setting: &Setting,
    settings: &Settings,
    input: InputKind,
    model: Option<&Model>,
) -> Option<&'static str> {
    if !setting.applies_to(input) {
        return Some(match (setting.inputs, input) {
            ([InputKind::Painting], _) => "it changes only paintings",
            ([InputKind::Painting, InputKind::Sketch], _) => {
                "it directs only paintings and sketches"
            }
            ([InputKind::Sculpt], _) => "it limits only `refine`",
            (_, InputKind::Heights) => "a height file is used as it is",
            (_, InputKind::Sculpt) => "`refine` leaves the sea as it is",
            ([InputKind::Painting, ..], InputKind::Sketch) => "a sketch has no age",
            _ => "this is not a height file",
        });
    }
    let is_bare = settings.detail() == 0.0;
    match setting.name {
        "age" | "form" if model.is_some_and(|model| !model.follows_rivers()) => {
            Some("this model has no valleys of its own")
        }
        "land" if !settings.is_coast() => {
            Some("the picture is read as a painting, and not as a coast")
        }
        "seed" if settings.direction.place_count() > 0 => None,
        "motu" | "detail_model" | "where" if is_bare => Some("there is no detail"),
        // A painting's seed also picks its rivers.
        "seed" | "age" if is_bare && input != InputKind::Painting => Some("there is no detail"),
        _ => None,
    }
}
