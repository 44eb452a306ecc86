//! Direction mode: places, painted age and hardness, locked land, and variations.

mod greys;
mod places;

use super::{
    canvas::{Canvas, SMALLEST_SIDE, texture},
    command::Command,
    live::Live,
};
use crate::base::field::Plot;
use crate::design::Design;
use crate::settings::{ALL, Kind, Setting, Settings};
use eframe::egui::{self, Color32, TextureHandle, Ui};
use glam::Vec2;
use greys::{GreyBrush, Layer};
use places::PlaceEditor;

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    /// Adds places of one kind, and drags any.
    Place(&'static Setting),
    Brush(Layer),
}

pub(super) struct DirectionPanel {
    tool: Tool,
    places: PlaceEditor,
    brush: GreyBrush,
    /// The variations that are on offer, each with its picture.
    offered: Vec<(Settings, TextureHandle)>,
}

fn kinds_of_place() -> impl Iterator<Item = &'static Setting> {
    (ALL.iter()).filter(|setting| matches!(setting.kind, Kind::Places { .. }))
}

impl Default for DirectionPanel {
    fn default() -> Self {
        Self {
            tool: Tool::Place(kinds_of_place().next().expect("there are places")),
            places: PlaceEditor::default(),
            brush: GreyBrush::default(),
            offered: Vec::new(),
        }
    }
}

impl DirectionPanel {
    pub fn show(&mut self, ui: &mut Ui, design: &mut Design, live: &mut Live) -> Option<Command> {
        let before = design.settings();
        let mut settings = before.clone();
        let has_age = matches!(design, Design::Painting(_));
        ui.horizontal_wrapped(|ui| self.choose_tool(ui, has_age));
        match self.tool {
            Tool::Place(_) => self.places.show_numbers(ui, &mut settings),
            Tool::Brush(layer) => self.brush.show_controls(ui, layer, &mut settings),
        }
        ui.separator();
        let command = ui.horizontal(|ui| offer_to_vary(ui, live.is_varying)).inner;
        ui.horizontal_wrapped(|ui| self.show_variations(ui, &mut settings, live));

        let shape = Vec2::from(design.shape().map(|cells| cells as f32));
        let shape = shape / shape.max_element();
        let half_m = settings.extent() * shape / 2.0;
        let corners = [(-half_m).into(), half_m.into()];
        let shape = egui::vec2(shape.x, shape.y);
        let side = (ui.available_size() / shape).min_elem().max(SMALLEST_SIDE);
        let canvas = Canvas::new(ui, "Direction canvas", shape * side, corners);
        if let Some(map) = &live.map {
            canvas.picture(map.id(), corners, Color32::WHITE);
        }

        let terrain = live.shown.as_ref().map(|shown| &shown.terrain);
        match self.tool {
            Tool::Place(kind) => {
                let ground_m = |point| terrain.map_or(0.0, |terrain| terrain.height_at(point));
                self.places
                    .follow_pointer(&canvas, kind, &mut settings, ground_m);
            }
            Tool::Brush(layer) => {
                // What is locked must be the finished land, and not the quick one.
                let finished = terrain.filter(|_| live.is_finished);
                let frame = Plot::new(design.shape(), 2.0 * half_m);
                self.brush
                    .paint(&canvas, frame, layer, &mut settings, finished);
            }
        }
        self.places.draw(&canvas, &settings);

        if settings != before {
            design.set_settings(settings);
        }
        command
    }

    fn choose_tool(&mut self, ui: &mut Ui, has_age: bool) {
        for kind in kinds_of_place() {
            let button = ui.selectable_value(&mut self.tool, Tool::Place(kind), kind.name);
            button.on_hover_text(kind.help);
        }
        ui.separator();
        for layer in [Layer::Age, Layer::Hardness, Layer::Lock] {
            ui.add_enabled_ui(has_age || layer != Layer::Age, |ui| {
                ui.selectable_value(&mut self.tool, Tool::Brush(layer), layer.name())
                    .on_disabled_hover_text("A sketch has no age. Turn it into a painting first");
            });
        }
    }

    fn show_variations(&mut self, ui: &mut Ui, settings: &mut Settings, live: &mut Live) {
        /// Points.
        const PICTURE_SIDE: f32 = 72.0;

        if let Some(variations) = live.variations.take() {
            let with_texture = |variation: crate::pipeline::variations::Variation| {
                (variation.settings, texture(ui.ctx(), &variation.picture))
            };
            self.offered = variations.into_iter().map(with_texture).collect();
        }
        for (nth, (varied, picture)) in self.offered.iter().enumerate() {
            let image =
                egui::Image::new(picture).fit_to_exact_size(egui::Vec2::splat(PICTURE_SIDE));
            let image = image.alt_text(format!("Variation {}", nth + 1));
            if ui.add(egui::Button::image(image).frame(false)).clicked() {
                *settings = varied.clone();
            }
        }
    }
}

fn offer_to_vary(ui: &mut Ui, is_varying: bool) -> Option<Command> {
    ui.strong("Variations");
    if is_varying {
        ui.spinner();
        return None;
    }
    let button = ui.button("Suggest islands");
    let help = "They differ in all that you have not set. Click one to take it";
    button
        .on_hover_text(help)
        .clicked()
        .then_some(Command::Vary)
}
