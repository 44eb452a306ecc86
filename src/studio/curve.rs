//! The profile and the resistance: curves over the regions, with points to drag.

use super::canvas::{Canvas, HIGHLIGHT, colour_of};
use crate::base::field::{
    Region,
    curve::{MAX_POINTS, Monotone},
};
use crate::terrain::synth::constants::LAST_T;
use eframe::egui::{self, Align2, Color32, PointerButton, Pos2};
use glam::Vec2;

/// The heights on the canvas of its top and bottom edges. The axis runs from 0 to 1 between them.
const TOP: f32 = 1.1;
const BOTTOM: f32 = -0.06;
/// The corners of a curve's canvas.
pub(super) const CORNERS: [[f32; 2]; 2] = [[-0.15, TOP], [LAST_T + 0.15, BOTTOM]];
/// The least t between a new point and the others, and between a dragged one and its neighbours.
const ROOM_TO_ADD: f32 = 0.04;
const ROOM_TO_DRAG: f32 = 0.01;

/// A curve's vertical axis.
pub(super) struct Axis {
    /// From a value to its height on the canvas, from 0 to 1.
    height_of: fn(f32) -> f32,
    /// The reverse, rounded to what is worth saving.
    value_at: fn(f32) -> f32,
    ticks: &'static [f32],
    unit: &'static str,
}

/// From -120 m to 2,000 m. The inverse hyperbolic sine is linear within 30 m of the sea and
/// logarithmic beyond, which leaves room to shape a lagoon.
pub(super) const METRES: Axis = Axis {
    height_of: |metres| ((metres / 30.0).asinh() + 2.1) / 7.0,
    value_at: |height| (300.0 * (7.0 * height - 2.1).sinh()).round() / 10.0,
    ticks: &[-100.0, -20.0, 0.0, 100.0, 500.0, 1500.0],
    unit: " m",
};
pub(super) const SHARE: Axis = Axis {
    height_of: |share| share,
    value_at: hundredths,
    ticks: &[0.0, 0.5, 1.0],
    unit: "",
};

fn hundredths(value: f32) -> f32 {
    (100.0 * value).round() / 100.0
}

impl Axis {
    /// Where a point of a curve is on the canvas.
    fn place(&self, [t, value]: [f32; 2]) -> Vec2 {
        Vec2::new(t, (self.height_of)(value))
    }

    fn label(&self, value: f32) -> String {
        format!("{value}{}", self.unit)
    }

    /// Draws the regions and the ticks.
    fn draw(&self, canvas: &Canvas) {
        const SEA_LEVEL: Color32 = Color32::from_rgb(50, 110, 160);

        for region in Region::ALL {
            let start = f32::from(region as u8);
            let colour = colour_of(region);
            let boundary = [TOP, BOTTOM].map(|height| canvas.screen([start + 1.0, height]));
            let pen = egui::Stroke::new(1.0, colour.gamma_multiply(0.5));
            canvas
                .painter
                .extend(egui::Shape::dashed_line(&boundary, pen, 3.0, 4.0));
            let title_at = canvas.screen([start + 0.5, TOP - 0.01]);
            canvas.text(title_at, Align2::CENTER_TOP, region.name(), colour);
        }
        for &tick in self.ticks {
            let colour = if tick == 0.0 {
                SEA_LEVEL
            } else {
                Color32::from_white_alpha(24)
            };
            canvas.line([0.0, LAST_T].map(|t| self.place([t, tick])), 1.0, colour);
            let label_at = canvas.screen(self.place([LAST_T - 0.03, tick]));
            canvas.text(
                label_at,
                Align2::RIGHT_BOTTOM,
                &self.label(tick),
                Color32::GRAY,
            );
        }
    }
}

#[derive(Default)]
pub(super) struct CurveView {
    /// The index of the point that is being dragged.
    held: Option<usize>,
}

impl CurveView {
    pub fn show(&mut self, canvas: &Canvas, points: &mut Vec<[f32; 2]>, axis: &Axis) {
        self.edit(canvas, points, axis);
        axis.draw(canvas);
        self.draw(canvas, points, axis);
    }

    fn edit(&mut self, canvas: &Canvas, points: &mut Vec<[f32; 2]>, axis: &Axis) {
        let gripped = |points: &[[f32; 2]], at: Pos2| {
            canvas.grip(at, points.iter().map(|&point| axis.place(point)))
        };
        if let Some(at) = canvas.pressed(PointerButton::Primary) {
            self.held = gripped(points, at).or_else(|| insert(points, canvas.point(at).x));
        }
        if let Some(at) = canvas.pressed(PointerButton::Secondary)
            && let Some(index) = gripped(points, at)
            && points.len() > 1
        {
            points.remove(index);
        }

        if let Some(index) = self.held.filter(|&index| index < points.len())
            && let Some(pointer) = canvas.trail().pop()
        {
            let t = between_neighbours(points, index, hundredths(pointer.x));
            points[index] = [t, (axis.value_at)(pointer.y.clamp(0.0, 1.0))];
        }
        if !canvas.is_held() {
            self.held = None;
        }
    }

    fn draw(&self, canvas: &Canvas, points: &[[f32; 2]], axis: &Axis) {
        const SEGMENTS: usize = 200;

        let curve = Monotone::new(points);
        let steps = (0..=SEGMENTS).map(|step| LAST_T * step as f32 / SEGMENTS as f32);
        canvas.line(
            steps.map(|t| axis.place([t, curve.at(t)])),
            2.0,
            Color32::WHITE,
        );

        for &point in points {
            canvas.dot(axis.place(point), 4.0, HIGHLIGHT);
        }
        if let Some(&point @ [_, value]) = self.held.and_then(|index| points.get(index)) {
            let beside = canvas.screen(axis.place(point)) + egui::vec2(8.0, -4.0);
            canvas.text(
                beside,
                Align2::LEFT_BOTTOM,
                &axis.label(value),
                Color32::WHITE,
            );
        }
    }
}

/// Adds a point at `t` if there is room for one, and returns its index.
fn insert(points: &mut Vec<[f32; 2]>, t: f32) -> Option<usize> {
    let t = t.clamp(0.0, LAST_T);
    let is_crowded = points
        .iter()
        .any(|point| (point[0] - t).abs() <= ROOM_TO_ADD);
    if is_crowded || points.len() >= MAX_POINTS {
        return None;
    }
    let index = points.partition_point(|point| point[0] < t);
    points.insert(index, [t, 0.0]);
    Some(index)
}

/// The nearest t to `wanted` that keeps a point between its neighbours.
fn between_neighbours(points: &[[f32; 2]], index: usize, wanted: f32) -> f32 {
    let low = index
        .checked_sub(1)
        .map_or(0.0, |before| points[before][0] + ROOM_TO_DRAG);
    let high = points
        .get(index + 1)
        .map_or(LAST_T, |next| next[0] - ROOM_TO_DRAG);
    if low <= high {
        wanted.clamp(low, high)
    } else {
        points[index][0]
    }
}
