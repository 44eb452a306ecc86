//! The handles and the number fields of places. Both are made from the table of settings.

use crate::base::files::tidy;
use crate::settings::{ALL, Kind, Setting, Settings, Unit};
use crate::studio::{
    canvas::{Canvas, HIGHLIGHT},
    widgets::{row, section},
};
use eframe::egui::{self, Color32, PointerButton, Ui};
use glam::Vec2;
use serde_json::{Value, json};

/// A point that can be dragged.
#[derive(Clone, Copy, PartialEq)]
struct Handle {
    kind: &'static Setting,
    /// Of its place among those of its kind.
    index: usize,
    part: Part,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// The place itself, or one of the points of a path.
    Point(usize),
    Radius,
}

#[derive(Default)]
pub(super) struct PlaceEditor {
    selected: Option<Handle>,
    is_dragging: bool,
}

fn list(settings: &Settings, kind: &Setting) -> Vec<Value> {
    match settings.get(kind.name) {
        Some(Value::Array(places)) => places,
        _ => Vec::new(),
    }
}

/// Changes the places of a kind. A number that is out of its range leaves them as they were.
fn edit(settings: &mut Settings, kind: &Setting, change: impl FnOnce(&mut Vec<Value>)) {
    let mut places = list(settings, kind);
    change(&mut places);
    let mut edited = settings.clone().without(|other| other == kind);
    if places.is_empty() || edited.set(kind.name, places.into()).is_ok() {
        *settings = edited;
    }
}

/// The place's own point, or those of a path.
fn points(place: &Value) -> Vec<Vec2> {
    let all = place
        .get("through")
        .cloned()
        .unwrap_or_else(|| json!([place["at"]]));
    serde_json::from_value(all).unwrap_or_default()
}

fn set_points(place: &mut Value, points: &[Vec2]) {
    let points = Vec::from_iter(points.iter().map(|point| point.to_array().map(tidy)));
    match place.get("at") {
        Some(_) => place["at"] = json!(points[0]),
        None => place["through"] = json!(points),
    }
}

fn radius_m(place: &Value) -> Option<f32> {
    place["radius"].as_f64().map(|metres| metres as f32)
}

fn handles(settings: &Settings) -> Vec<(Handle, Vec2)> {
    let mut handles = Vec::new();
    for kind in ALL
        .iter()
        .filter(|setting| matches!(setting.kind, Kind::Places { .. }))
    {
        for (index, place) in list(settings, kind).iter().enumerate() {
            let handle = |part| Handle { kind, index, part };
            let points = points(place);
            handles.extend(
                (points.iter().enumerate()).map(|(nth, &at)| (handle(Part::Point(nth)), at)),
            );
            handles.extend(
                radius_m(place).map(|metres| (handle(Part::Radius), points[0] + metres * Vec2::X)),
            );
        }
    }
    handles
}

/// A place whose numbers suit the ground there, so that it shows at once.
fn new_place(kind: &str, at: Vec2, ground_m: f32, extent_m: f32) -> Value {
    let radius = (extent_m / 60.0).round().max(5.0);
    let height = ground_m.round().max(3.0);
    let at = at.to_array().map(tidy);
    match kind {
        "summit" => json!({ "at": at, "height": (1.3 * height + radius).round() }),
        "flat" => json!({ "at": at, "radius": radius, "height": height }),
        "lake" => json!({ "at": at, "radius": radius, "level": height }),
        "crater" => {
            let rim = (height + 0.4 * radius).round();
            json!({ "at": at, "radius": (1.5 * radius).round(), "rim": rim, "floor": height })
        }
        "fall" => json!({ "at": at, "drop": 25 }),
        _ => json!({ "through": [at, at] }),
    }
}

/// Adds a place, or a point to the path that is to be `extended`, and gives its handle.
fn add(
    kind: &'static Setting,
    extended: Option<Handle>,
    point: Vec2,
    ground_m: f32,
    settings: &mut Settings,
) -> Option<Handle> {
    let extent_m = settings.extent();
    let extended = extended.filter(|handle| handle.kind == kind);
    let mut added = None;
    edit(settings, kind, |places| {
        let index = match extended.filter(|handle| handle.index < places.len()) {
            Some(Handle { index, .. }) => {
                let points = [points(&places[index]), vec![point]].concat();
                set_points(&mut places[index], &points);
                index
            }
            None => {
                places.push(new_place(kind.name, point, ground_m, extent_m));
                places.len() - 1
            }
        };
        let part = Part::Point(points(&places[index]).len() - 1);
        added = Some(Handle { kind, index, part });
    });
    added
}

impl PlaceEditor {
    pub fn follow_pointer(
        &mut self,
        canvas: &Canvas,
        kind: &'static Setting,
        settings: &mut Settings,
        ground_m: impl Fn(Vec2) -> f32,
    ) {
        // Of handles that lie on each other, as a lake's and its crater's do, the tool's kind is gripped.
        let mut handles = handles(settings);
        handles.sort_by_key(|(handle, _)| handle.kind != kind);
        let gripped = |at| Some(handles[canvas.grip(at, handles.iter().map(|&(_, at)| at))?].0);
        if let Some(handle) = canvas.pressed(PointerButton::Secondary).and_then(gripped) {
            self.remove(handle, settings);
        }
        if let Some(at) = canvas.pressed(PointerButton::Primary) {
            let point = canvas.point(at).round();
            let is_leading_on = canvas.response.ctx.input(|input| input.modifiers.shift);
            let extended = (self.selected).filter(|old| is_leading_on && old.kind.name == "path");
            let add = || add(kind, extended, point, ground_m(point), settings);
            self.selected = gripped(at).or_else(add);
            self.is_dragging = true;
        }

        // A click that does not move must leave a typed number as it is.
        let has_moved = canvas.response.drag_delta() != egui::Vec2::ZERO;
        if let Some((handle, point)) = self.selected.zip(canvas.trail().last().copied())
            && self.is_dragging
            && has_moved
        {
            edit(settings, handle.kind, |places| {
                let Some(place) = places.get_mut(handle.index) else {
                    return;
                };
                let mut points = points(place);
                match handle.part {
                    Part::Point(nth) if nth < points.len() => points[nth] = point.round(),
                    Part::Point(_) => {}
                    Part::Radius => place["radius"] = json!(point.distance(points[0]).round()),
                }
                set_points(place, &points);
            });
        }
        self.is_dragging &= canvas.is_held();
        canvas.caption(match kind.name {
            "path" => {
                "Drag for a path, and Shift-click to lead it on. Right-click a point to remove it."
            }
            _ => "Click to add one, and drag any handle. Right-click one to remove it.",
        });
    }

    /// A path loses one point, as long as it keeps two.
    fn remove(&mut self, handle: Handle, settings: &mut Settings) {
        edit(settings, handle.kind, |places| {
            let mut points = points(&places[handle.index]);
            match handle.part {
                Part::Point(nth) if points.len() > 2 => {
                    points.remove(nth);
                    set_points(&mut places[handle.index], &points);
                }
                _ => drop(places.remove(handle.index)),
            }
        });
        self.selected = None;
    }

    /// The fields of the selected place. They always take the same room, since a map that jumped under
    /// the pointer would move the place.
    pub fn show_numbers(&mut self, ui: &mut Ui, settings: &mut Settings) {
        let selected = self.selected.and_then(|handle| {
            Some((
                handle,
                list(settings, handle.kind).get(handle.index)?.clone(),
            ))
        });
        let title = match &selected {
            Some((handle, _)) => format!("{} {}", handle.kind.name, handle.index + 1),
            None => "No place is selected".into(),
        };
        let show = |ui: &mut Ui| {
            let Some((handle, before)) = selected else {
                return;
            };
            let mut place = before.clone();
            show_fields(ui, handle, &mut place);
            if place != before {
                edit(settings, handle.kind, |places| places[handle.index] = place);
            }
        };
        let line = ui.spacing().interact_size.y + ui.spacing().item_spacing.y;
        egui::ScrollArea::vertical()
            .max_height(4.0 * line)
            .auto_shrink(false)
            .show(ui, |ui| section(ui, &title, show));
    }

    pub fn draw(&self, canvas: &Canvas, settings: &Settings) {
        /// Points that a name takes, across and up.
        const NAME_SIZE: egui::Vec2 = egui::vec2(52.0, 13.0);

        let handles = handles(settings);
        let mut names: Vec<egui::Rect> = Vec::new();
        for (nth, &(handle, at)) in handles.iter().enumerate() {
            let is_selected = (self.selected)
                .is_some_and(|other| other.kind == handle.kind && other.index == handle.index);
            let colour = if is_selected {
                HIGHLIGHT
            } else {
                Color32::WHITE
            };
            // A place's handles follow each other, from its first point on.
            match handle.part {
                Part::Point(0) => {
                    let name = format!("{} {}", handle.kind.name, handle.index + 1);
                    let above = canvas.screen(at) - egui::vec2(0.0, NAME_SIZE.y);
                    let mut room = egui::Rect::from_center_size(above, NAME_SIZE);
                    while names.iter().any(|other| other.intersects(room)) {
                        room = room.translate(egui::vec2(0.0, -2.0));
                    }
                    names.push(room);
                    canvas.text(room.center(), egui::Align2::CENTER_CENTER, &name, colour);
                }
                Part::Point(_) => canvas.line([handles[nth - 1].1, at], 1.0, colour),
                Part::Radius => {
                    let centre = handles[nth - 1].1;
                    let radius = centre.distance(at) * canvas.scale();
                    let stroke = egui::Stroke::new(1.0, colour);
                    canvas
                        .painter
                        .circle_stroke(canvas.screen(centre), radius, stroke);
                }
            }
            canvas.dot(at, 4.5, Color32::BLACK);
            canvas.dot(at, 3.5, colour);
        }
    }
}

fn show_fields(ui: &mut Ui, handle: Handle, place: &mut Value) {
    let mut points = points(place);
    let nth = match handle.part {
        Part::Point(nth) => nth.min(points.len() - 1),
        Part::Radius => 0,
    };
    let has_moved = row(ui, "East, south", |ui, label| {
        let [east, south] = points[nth].as_mut();
        let field = |metres| egui::DragValue::new(metres).speed(2).suffix(" m");
        (ui.add(field(east)).labelled_by(label) | ui.add(field(south))).changed()
    });
    if has_moved {
        set_points(place, &points);
    }

    let Kind::Places { fields } = handle.kind.kind else {
        return;
    };
    for field in fields {
        let Kind::Number { unit, least, most } = field.kind else {
            continue;
        };
        let mut number = place[field.name].as_f64().unwrap_or(least);
        let suffix = if unit == Unit::Degrees { "°" } else { " m" };
        let name = field.name[..1].to_uppercase() + &field.name[1..];
        let value = egui::DragValue::new(&mut number)
            .range(least..=most)
            .suffix(suffix);
        if row(ui, &name, |ui, label| ui.add(value).labelled_by(label)).changed() {
            place[field.name] = json!(number);
        }
    }
}
