//! A rectangle to draw in, with coordinates of its own.

use crate::base::field::{Grid, Region, Rgb, fit};
use eframe::egui::{self, Color32, Event, PointerButton, Pos2, Rect, Ui};
use glam::Vec2;

/// Points from a handle within which the pointer takes hold of it.
const GRIP: f32 = 11.0;
/// The least points along a side of a canvas.
pub(super) const SMALLEST_SIDE: f32 = 60.0;
/// The most frame units from the middle that a drag can take a point of a sketch.
pub(super) const FURTHEST_DRAG: f32 = 1.5;
/// The colour of what is selected, or can be dragged.
pub(super) const HIGHLIGHT: Color32 = Color32::from_rgb(255, 190, 80);
const BACKGROUND: Color32 = Color32::from_rgb(14, 26, 44);

pub(super) struct Canvas {
    pub response: egui::Response,
    pub painter: egui::Painter,
    /// The coordinates of its top left corner.
    origin: Vec2,
    /// From there to its bottom right corner.
    span: Vec2,
}

/// Where an event presses a button.
fn press(event: &Event, wanted: PointerButton) -> Option<Pos2> {
    match *event {
        Event::PointerButton {
            pos,
            button,
            pressed: true,
            ..
        } if button == wanted => Some(pos),
        _ => None,
    }
}

impl Canvas {
    /// `name` is what assistive technology, and so the tests, call it. `corners` are the
    /// coordinates of its top left and bottom right.
    pub fn new(ui: &mut Ui, name: &str, size: egui::Vec2, corners: [[f32; 2]; 2]) -> Self {
        let (response, painter) = ui.allocate_painter(size, egui::Sense::drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
        painter.rect_filled(response.rect, 2.0, BACKGROUND);
        let [origin, end] = corners.map(Vec2::from);
        Self {
            response,
            painter,
            origin,
            span: end - origin,
        }
    }

    /// Where a point of the canvas is on the screen.
    pub fn screen(&self, point: impl Into<Vec2>) -> Pos2 {
        let share = (point.into() - self.origin) / self.span;
        self.response.rect.lerp_inside(share.to_array())
    }

    /// The inverse of [`Self::screen`].
    pub fn point(&self, screen: Pos2) -> Vec2 {
        let share = (screen - self.response.rect.min) / self.response.rect.size();
        self.origin + Vec2::new(share.x, share.y) * self.span
    }

    /// Points on the screen for each of its units across.
    pub fn scale(&self) -> f32 {
        self.response.rect.width() / self.span.x.abs()
    }

    /// Where a button went down on the canvas in this frame.
    pub fn pressed(&self, button: PointerButton) -> Option<Pos2> {
        let response = &self.response;
        let at = response
            .ctx
            .input(|input| input.events.iter().find_map(|event| press(event, button)))?;
        // A menu or a dialog may lie over the canvas.
        let is_on_top =
            response.is_pointer_button_down_on() || response.hovered() || response.drag_stopped();
        (is_on_top && response.rect.contains(at)).then_some(at)
    }

    /// Every place that the pointer has passed in this frame while held, so that a quick stroke
    /// keeps its curve when frames are slow.
    pub fn trail(&self) -> Vec<Vec2> {
        self.response.ctx.input(|input| {
            let is_press = |event: &Event| press(event, PointerButton::Primary).is_some();
            let first = input.events.iter().position(is_press).unwrap_or(0);
            let mut trail = Vec::new();
            for event in &input.events[first..] {
                match *event {
                    Event::PointerButton {
                        button: PointerButton::Primary,
                        pressed: false,
                        ..
                    } => break,
                    Event::PointerMoved(pos) | Event::PointerButton { pos, .. } => {
                        trail.push(self.point(pos))
                    }
                    _ => {}
                }
            }
            trail
        })
    }

    pub fn is_held(&self) -> bool {
        self.response
            .ctx
            .input(|input| input.pointer.primary_down())
    }

    /// The number of the point that a place on the screen takes hold of.
    pub fn grip(&self, at: Pos2, points: impl Iterator<Item = Vec2>) -> Option<usize> {
        let distances = points.map(|point| self.screen(point).distance(at));
        let (index, distance) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        (distance < GRIP).then_some(index)
    }

    pub fn line(&self, points: impl IntoIterator<Item = Vec2>, width: f32, colour: Color32) {
        let points = points.into_iter().map(|point| self.screen(point)).collect();
        self.painter.line(points, egui::Stroke::new(width, colour));
    }

    /// Draws the head of an arrow that arrives at `end` from `start`.
    pub fn arrowhead(&self, end: Vec2, start: Vec2, colour: Color32) {
        /// Points.
        const LENGTH: f32 = 9.0;

        let base = self.screen(end);
        let along = (base - self.screen(start)).normalized() * LENGTH;
        let across = 0.6 * along.rot90();
        let corners = vec![base + along, base + across, base - across];
        self.painter.add(egui::Shape::convex_polygon(
            corners,
            colour,
            egui::Stroke::NONE,
        ));
    }

    pub fn text(&self, at: Pos2, anchor: egui::Align2, text: &str, colour: Color32) {
        self.painter
            .text(at, anchor, text, egui::FontId::proportional(11.0), colour);
    }

    /// A line of help along the bottom edge.
    pub fn caption(&self, text: &str) {
        let rect = self.response.rect;
        self.painter.rect_filled(
            rect.with_min_y(rect.bottom() - 20.0),
            0.0,
            Color32::from_black_alpha(140),
        );
        self.text(
            rect.left_bottom() + egui::vec2(6.0, -4.0),
            egui::Align2::LEFT_BOTTOM,
            text,
            Color32::WHITE,
        );
    }

    /// Draws a circle of so many of its units around the pointer.
    pub fn brush_outline(&self, radius: f32) {
        if let Some(position) = self.response.hover_pos() {
            for (width, colour) in [(3.0, Color32::BLACK), (1.0, Color32::WHITE)] {
                let stroke = egui::Stroke::new(width, colour);
                self.painter
                    .circle_stroke(position, radius * self.scale(), stroke);
            }
        }
    }

    pub fn dot(&self, point: impl Into<Vec2>, radius: f32, colour: Color32) {
        self.painter
            .circle_filled(self.screen(point), radius, colour);
    }

    /// Draws a picture between two corners.
    pub fn picture(&self, texture: egui::TextureId, corners: [[f32; 2]; 2], tint: Color32) {
        let rect = Rect::from_two_pos(self.screen(corners[0]), self.screen(corners[1]));
        self.painter.image(
            texture,
            rect,
            Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
            tint,
        );
    }
}

pub(super) fn colour_of(region: Region) -> Color32 {
    // Pure blue is too dark to see against the sea.
    const REEF: Rgb = [90, 120, 255];

    let [red, green, blue] = if region == Region::Reef {
        REEF
    } else {
        region.colour(0.0)
    };
    Color32::from_rgb(red, green, blue)
}

pub(super) fn texture(ctx: &egui::Context, pixels: &Grid<Rgb>) -> egui::TextureHandle {
    const LARGEST_SIDE: usize = 2049;

    let largest = ctx.input(|input| input.max_texture_side).min(LARGEST_SIDE);
    if pixels.side() > largest {
        return texture(ctx, &pixels.nearest(fit(pixels.size(), largest)));
    }
    let image = egui::ColorImage::from_rgb(pixels.size(), pixels.cells.as_flattened());
    ctx.load_texture("canvas", image, egui::TextureOptions::LINEAR)
}
