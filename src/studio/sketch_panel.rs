//! Sketch mode: the paper's four canvases, and subsidence.

use super::{
    canvas::{Canvas, SMALLEST_SIDE},
    curve::{self, CurveView},
    outline::TopView,
    settings_panel,
    widgets::{section, slider},
    wind::WindView,
};
use crate::design::sketch::Drawing;
use crate::settings::Settings;
use eframe::egui::{self, Color32, TextureHandle, Ui};

/// The corners of the frame.
const FRAME: [[f32; 2]; 2] = [[-1.0, 1.0], [1.0, -1.0]];
/// The most of the panel's height that the two maps take.
const MAP_SHARE: f32 = 0.6;
/// Points.
const TITLE_HEIGHT: f32 = 26.0;

#[derive(Default)]
pub(super) struct SketchPanel {
    top: TopView,
    wind: WindView,
    profile: CurveView,
    resistance: CurveView,
}

impl SketchPanel {
    /// `map` is the terrain from above.
    pub fn show(&mut self, ui: &mut Ui, drawing: &mut Drawing, map: Option<&TextureHandle>) {
        ui.columns_const(|[left, right]| {
            left.add(slider(&mut drawing.subsidence, 0.0..=1.0, "Subsidence"));
            left.checkbox(&mut drawing.coral.enabled, "Coral keeps up with the sea");
            self.wind.sliders(right, &mut drawing.wind);
        });
        let mut settings = Settings::from(drawing.sea);
        let current = Settings::from(drawing.sea_in_wind());
        section(ui, "Sea", |ui| {
            settings_panel::show(ui, &mut settings, &current, |setting| {
                setting.group == "sea"
            });
        });
        drawing.sea = settings.sea;

        let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        let side = width
            .min(MAP_SHARE * ui.available_height())
            .max(SMALLEST_SIDE);
        ui.columns_const(|[left, right]| {
            let canvas = over_map(left, "Outlines", "Drag an outline in or out.", side, map);
            self.top.show(&canvas, &mut drawing.outlines);

            let help = "Drag to draw a stroke, or drag its points. \
                        Right-click a point to remove the stroke.";
            let canvas = over_map(right, "Wind", help, side, map);
            self.wind.show(&canvas, &mut drawing.wind);
        });

        let size = egui::vec2(
            width,
            (ui.available_height() - TITLE_HEIGHT).max(SMALLEST_SIDE),
        );
        ui.columns_const(|[left, right]| {
            let help = "Drag a point, press elsewhere to add one, or right-click one to remove it.";
            let canvas = titled(left, "Profile", help, size, curve::CORNERS);
            self.profile
                .show(&canvas, &mut drawing.profile, &curve::METRES);

            let canvas = titled(right, "Resistance to wind", help, size, curve::CORNERS);
            self.resistance
                .show(&canvas, &mut drawing.resistance, &curve::SHARE);
        });
    }
}

fn titled(
    ui: &mut Ui,
    title: &str,
    help: &str,
    size: egui::Vec2,
    corners: [[f32; 2]; 2],
) -> Canvas {
    ui.strong(title).on_hover_text(help);
    Canvas::new(ui, &format!("{title} canvas"), size, corners)
}

/// A square canvas that covers the frame, with the map dimmed behind it.
fn over_map(
    ui: &mut Ui,
    title: &str,
    help: &str,
    side: f32,
    map: Option<&TextureHandle>,
) -> Canvas {
    let canvas = titled(ui, title, help, egui::Vec2::splat(side), FRAME);
    if let Some(map) = map {
        canvas.picture(map.id(), FRAME, Color32::from_gray(165));
    }
    canvas
}
