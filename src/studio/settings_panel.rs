//! The controls for a design's settings, which are made from their table.

use super::widgets::{row, slider};
use crate::settings::{ALL, Fallback, Kind, Setting, Settings, Unit};
use eframe::egui::{ComboBox, Ui};

/// Shows a control for each setting that a design keeps and that `is_shown` picks.
///
/// `current` holds what the island has where a setting is left out, such as its peak.
pub(super) fn show(
    ui: &mut Ui,
    settings: &mut Settings,
    current: &Settings,
    is_shown: impl Fn(&Setting) -> bool,
) {
    for setting in ALL.iter().filter(|setting| setting.is_saved) {
        match setting.kind {
            // Those have a mode of their own.
            _ if !is_shown(setting) || setting.group == "direction" => {}
            Kind::Choice { choices } => show_choice(ui, setting, choices, settings),
            _ => show_number(ui, setting, settings, current),
        }
    }
}

fn label(setting: &Setting) -> String {
    let name = setting.name.replace('_', " ");
    name[..1].to_uppercase() + &name[1..]
}

fn show_choice(ui: &mut Ui, setting: &Setting, choices: &[&str], settings: &mut Settings) {
    const UNSET: &str = "automatic";

    let value = settings.get(setting.name).unwrap_or_default();
    let before = value.as_str().unwrap_or(UNSET);
    let mut chosen = before;
    row(ui, &label(setting), |ui, label| {
        let menu = ComboBox::from_id_salt(setting.name).selected_text(before);
        let menu = menu.show_ui(ui, |ui| {
            for &choice in std::iter::once(&UNSET).chain(choices) {
                ui.selectable_value(&mut chosen, choice, choice);
            }
        });
        menu.response.labelled_by(label).on_hover_text(setting.help);
    });

    if chosen == UNSET {
        *settings = settings.clone().without(|other| other == setting);
    } else if chosen != before {
        let outcome = settings.set(setting.name, chosen.into());
        outcome.expect("a setting allows its own choices");
    }
}

fn show_number(ui: &mut Ui, setting: &Setting, settings: &mut Settings, current: &Settings) {
    let Kind::Number { unit, least, most } = setting.kind else {
        return;
    };
    let label = label(setting);
    if settings
        .get(setting.name)
        .is_some_and(|value| value.is_string())
    {
        return row(ui, &label, |ui, _| {
            drop(ui.weak("painted, under Direction"))
        });
    }
    let [start, end] = setting.slider.unwrap_or([least, most]);
    let number_in = |settings: &Settings| settings.get(setting.name)?.as_f64();
    let usual = match setting.default {
        Fallback::Number(number) => number.into(),
        _ => start.midpoint(end),
    };
    let unset = number_in(current).map_or(usual, |number| number.clamp(start, end));
    let mut value = number_in(settings).unwrap_or(unset);

    let mut is_set = number_in(settings).is_some();
    let slider = slider(&mut value, start..=end, &label);
    let slider = match unit {
        Unit::Metres => slider.logarithmic().in_whole(" m"),
        Unit::Degrees => slider.in_whole("°"),
        Unit::Share => slider,
    };
    // A setting that otherwise follows a rule has a box to tick.
    let (response, is_wanted) = match setting.default {
        Fallback::Rule(rule) => {
            let help = format!("{}. Otherwise {rule}", setting.help);
            (
                ui.add(slider.optional(&mut is_set)).on_hover_text(help),
                is_set,
            )
        }
        _ => (ui.add(slider).on_hover_text(setting.help), true),
    };
    if !is_wanted {
        *settings = settings.clone().without(|other| other == setting);
    } else if response.changed() {
        // Only a typed NaN is refused, and then the setting stays as it was.
        let _ = settings.set(setting.name, value.into());
    }
}
