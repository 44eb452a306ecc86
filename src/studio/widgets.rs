//! Small pieces of interface that several panels use.

use eframe::egui::{self, Response, Ui, emath::Numeric};
use std::ops::RangeInclusive;

/// Points of scrolling that widen a view by a factor of e.
const SCROLL_PER_ZOOM: f32 = 300.0;
/// Points across a row and its label. All rows have these, so they line up in columns.
const ROW_WIDTH: f32 = 300.0;
const LABEL_WIDTH: f32 = 88.0;

/// A label and then its controls, which stay together when a line wraps. `add` is given the label.
pub(super) fn row<T>(ui: &mut Ui, name: &str, add: impl FnOnce(&mut Ui, egui::Id) -> T) -> T {
    let height = ui.spacing().interact_size.y;
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let row = ui.allocate_ui_with_layout(egui::vec2(ROW_WIDTH, height), layout, |ui| {
        ui.set_min_width(ROW_WIDTH);
        let label = ui.allocate_ui_with_layout(egui::vec2(LABEL_WIDTH, height), layout, |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.label(name).id
        });
        add(ui, label.inner)
    });
    row.inner
}

/// Rows under a heading.
pub(super) fn section<T>(ui: &mut Ui, title: &str, add: impl FnOnce(&mut Ui) -> T) -> T {
    ui.separator();
    ui.strong(title);
    ui.horizontal_wrapped(add).inner
}

/// A [`row`] with a slider and a field to type into. It leaves a value from a file alone until it is
/// moved.
pub(super) struct Slider<'a, T> {
    value: &'a mut T,
    range: RangeInclusive<T>,
    name: &'a str,
    is_logarithmic: bool,
    /// That of a value which is shown without decimals.
    unit: Option<&'a str>,
    /// A box to tick, for a value that may be left unset.
    is_set: Option<&'a mut bool>,
}

pub(super) fn slider<'a, T>(
    value: &'a mut T,
    range: RangeInclusive<T>,
    name: &'a str,
) -> Slider<'a, T> {
    Slider {
        value,
        range,
        name,
        is_logarithmic: false,
        unit: None,
        is_set: None,
    }
}

impl<'a, T> Slider<'a, T> {
    pub fn logarithmic(self) -> Self {
        Self {
            is_logarithmic: true,
            ..self
        }
    }

    pub fn in_whole(self, unit: &'a str) -> Self {
        Self {
            unit: Some(unit),
            ..self
        }
    }

    pub fn optional(self, is_set: &'a mut bool) -> Self {
        Self {
            is_set: Some(is_set),
            ..self
        }
    }
}

impl<T: Numeric> egui::Widget for Slider<'_, T> {
    fn ui(self, ui: &mut Ui) -> Response {
        /// Points of dragging that take a field through its range.
        const DRAG_POINTS: f64 = 300.0;

        row(ui, self.name, |ui, label| {
            let mut is_ticked = false;
            if let Some(is_set) = self.is_set {
                let tick = ui.checkbox(is_set, "");
                let name = format!("Set {}", self.name.to_lowercase());
                let role = egui::Role::CheckBox;
                tick.widget_info(|| egui::WidgetInfo::selected(role, true, *is_set, &name));
                is_ticked = tick.changed();
                if !*is_set {
                    return tick | ui.weak("automatic");
                }
            }

            let mut track = egui::Slider::new(self.value, self.range.clone())
                .clamping(egui::SliderClamping::Edits)
                .logarithmic(self.is_logarithmic)
                .show_value(false);
            if self.unit.is_some() {
                track = track.max_decimals(0);
            }
            let track = ui.add(track).labelled_by(label);

            let width = self.range.end().to_f64() - self.range.start().to_f64();
            let scale = if self.is_logarithmic {
                self.value.to_f64().abs()
            } else {
                width
            };
            let mut field = egui::DragValue::new(self.value)
                .range(self.range)
                .clamp_existing_to_range(false)
                .speed(scale / DRAG_POINTS);
            if let Some(unit) = self.unit {
                field = field.max_decimals(0).suffix(unit);
            }
            let mut response = track | ui.add(field).labelled_by(label);
            if is_ticked {
                response.mark_changed();
            }
            response
        })
    }
}

/// Whether a key was pressed alone, and not typed into a field.
pub(super) fn is_shortcut(ui: &Ui, key: egui::Key) -> bool {
    let is_typing = ui.memory(|memory| memory.focused().is_some());
    !is_typing && ui.input(|input| input.key_pressed(key) && input.modifiers.is_none())
}

/// The factor by which scrolling or pinching over a widget widens its view.
pub(super) fn zoom(response: &Response) -> f32 {
    if !response.hovered() {
        return 1.0;
    }
    response
        .ctx
        .input(|input| (-input.smooth_scroll_delta.y / SCROLL_PER_ZOOM).exp() / input.zoom_delta())
}
