//! Paint mode: the regions, subsidence, rivers and ridges, and the island's age and size.

use super::{
    brush::{Brush, BrushStroke, Paint},
    canvas::{Canvas, colour_of, texture},
    settings_panel,
    widgets::{is_shortcut, section, slider},
};
use crate::base::field::{Grid, Mark, Region, Rgb};
use crate::design::Artwork;
use crate::settings::Settings;
use eframe::egui::{self, Color32, Key, Ui};
use std::{ops::RangeInclusive, sync::Arc};

/// Each paint with its key.
const PAINTS: [(Paint, Key); 8] = [
    (Paint::Region(Region::Island), Key::Num1),
    (Paint::Region(Region::Beach), Key::Num2),
    (Paint::Region(Region::Lagoon), Key::Num3),
    (Paint::Region(Region::Reef), Key::Num4),
    (Paint::Region(Region::Abyss), Key::Num5),
    (Paint::Subsidence, Key::Num6),
    (Paint::Mark(Mark::River), Key::Num7),
    (Paint::Mark(Mark::Crest), Key::Num8),
];
/// A brush's diameter as a share of the painting, and the factor by which a key changes it.
const SIZES: RangeInclusive<f32> = 0.004..=0.8;
const SIZE_STEP: f32 = 1.25;
/// Points.
const SMALLEST_CANVAS: f32 = 60.0;
const BLANK_HINT: &str =
    "Red is open sea. Paint the reef first, then the lagoon, the beach and the island inside it.";

#[derive(Default)]
pub(super) struct PaintPanel {
    brush: Brush,
    is_filling: bool,
    stroke: Option<BrushStroke>,
    /// The pixels that are on the screen, and their texture.
    shown: Option<(Arc<Grid<Rgb>>, egui::TextureHandle)>,
}

/// A paint's name, and the colour of its button.
fn appearance(paint: Paint) -> (&'static str, Color32) {
    let colour = |[red, green, blue]: Rgb| Color32::from_rgb(red, green, blue);
    match paint {
        Paint::Region(region) => (region.name(), colour_of(region)),
        Paint::Subsidence => ("subsidence", Color32::GRAY),
        Paint::Mark(mark @ Mark::River) => ("river", colour(mark.colour())),
        Paint::Mark(mark @ Mark::Crest) => ("ridge", colour(mark.colour())),
    }
}

impl PaintPanel {
    /// `shown_peak` is the metres of the island on the screen.
    pub fn show(&mut self, ui: &mut Ui, artwork: &mut Artwork, shown_peak: f32) {
        ui.horizontal_wrapped(|ui| self.choose_paint(ui));
        ui.horizontal_wrapped(|ui| self.adjust_brush(ui));

        let mut current = Settings::default();
        current.land.peak = Some(shown_peak.round());
        for (title, is_sea) in [("Land", false), ("Sea", true)] {
            section(ui, title, |ui| {
                settings_panel::show(ui, &mut artwork.settings, &current, |setting| {
                    (setting.group == "sea") == is_sea
                });
            });
        }
        self.canvas(ui, &mut artwork.pixels);
    }

    fn is_marking(&self) -> bool {
        matches!(self.brush.paint, Paint::Mark(_))
    }

    fn canvas(&mut self, ui: &mut Ui, pixels: &mut Arc<Grid<Rgb>>) {
        let shape = egui::vec2(pixels.width as f32, pixels.height as f32) / pixels.side() as f32;
        let corners = [[0.0; 2], shape.into()];
        let side = (ui.available_size() / shape)
            .min_elem()
            .max(SMALLEST_CANVAS);
        let canvas = Canvas::new(ui, "Painting canvas", shape * side, corners);
        let is_filling = self.is_filling && !self.is_marking();

        if let Some(position) = canvas.pressed(egui::PointerButton::Primary) {
            let place = canvas.point(position);
            if is_filling {
                self.brush.fill(Arc::make_mut(pixels), place);
            } else {
                self.stroke = Some(BrushStroke::begin(pixels, self.brush, place));
            }
        }
        if let Some(stroke) = &mut self.stroke {
            for place in canvas.trail() {
                stroke.extend(Arc::make_mut(pixels), place);
            }
        }
        self.stroke.take_if(|_| !canvas.is_held());

        self.shown.take_if(|(shown, _)| !Arc::ptr_eq(shown, pixels));
        let (_, picture) = self
            .shown
            .get_or_insert_with(|| (pixels.clone(), texture(ui.ctx(), pixels)));
        canvas.picture(picture.id(), corners, Color32::WHITE);
        if pixels.cells.iter().all(|&pixel| pixel == pixels.cells[0]) {
            canvas.caption(BLANK_HINT);
        } else if self.brush.paint == Paint::Mark(Mark::Crest) {
            canvas.caption("Click on the island for a summit, or drag for a ridge.");
        }
        if !is_filling {
            canvas.brush_outline(self.brush.diameter() / 2.0);
        }
    }

    fn choose_paint(&mut self, ui: &mut Ui) {
        for (paint, key) in PAINTS {
            let (name, colour) = appearance(paint);
            let text = egui::RichText::new(name).color(Color32::BLACK);
            let mut button = egui::Button::new(text)
                .fill(colour)
                .min_size(egui::vec2(52.0, 24.0));
            if self.brush.paint == paint {
                button = button.stroke(egui::Stroke::new(3.0, Color32::WHITE));
            }
            let response = ui.add(button).on_hover_text(format!("Key {}", key.name()));
            if response.clicked() || is_shortcut(ui, key) {
                self.brush.paint = paint;
            }
        }
        ui.separator();
        for (is_filling, name, key) in [(false, "Brush", Key::B), (true, "Fill", Key::G)] {
            let response = ui.selectable_label(self.is_filling == is_filling, name);
            if response
                .on_hover_text(format!("Key {}", key.name()))
                .clicked()
                || is_shortcut(ui, key)
            {
                self.is_filling = is_filling;
            }
        }
    }

    fn adjust_brush(&mut self, ui: &mut Ui) {
        let has_size = !self.is_marking();
        let brush = &mut self.brush;
        for (key, factor) in [
            (Key::OpenBracket, 1.0 / SIZE_STEP),
            (Key::CloseBracket, SIZE_STEP),
        ] {
            if is_shortcut(ui, key) {
                brush.size = (brush.size * factor).clamp(*SIZES.start(), *SIZES.end());
            }
        }
        let size = slider(&mut brush.size, SIZES, "Size").logarithmic();
        ui.add_enabled(has_size, size).on_hover_text("Keys [ and ]");
        ui.add_enabled(has_size, slider(&mut brush.softness, 0.0..=1.0, "Softness"));
        let is_sinking = brush.paint == Paint::Subsidence;
        ui.add_enabled(
            is_sinking,
            slider(&mut brush.subsidence, 0.0..=0.95, "Sink to"),
        );
    }
}
