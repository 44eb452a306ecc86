//! The top view: four outlines to drag.

use super::canvas::{Canvas, FURTHEST_DRAG, colour_of};
use crate::base::field::{Region, curve::periodic};
use crate::design::sketch::{FURTHEST, Outlines};
use eframe::egui::{self, Align2, PointerButton, Pos2};
use glam::Vec2;
use std::f32::consts::TAU;

/// An outline gets at least this many radii when it is first dragged.
const RADII: usize = 36;
/// Radians over which a pull fades to either side.
const PULL_WIDTH: f32 = 0.2;
/// The frame units that a dragged outline keeps from the first, second and third outside it.
const CLEARANCES: [f32; 3] = [0.02, 0.06, 0.12];

/// A point's angle as a share of the circle.
fn turn_of(point: Vec2) -> f32 {
    (point.to_angle() / TAU).rem_euclid(1.0)
}

/// Bends an outline so that it passes through a point.
pub(crate) fn pull(radii: &mut Vec<f32>, point: Vec2) {
    if radii.len() < RADII {
        let count = RADII.next_multiple_of(radii.len());
        *radii = (0..count)
            .map(|step| periodic(radii, step as f32 / count as f32))
            .collect();
    }
    let turn = turn_of(point);
    let count = radii.len() as f32;
    let change = point.length().min(FURTHEST_DRAG) - periodic(radii, turn);
    for (step, radius) in radii.iter_mut().enumerate() {
        // Radians from the pull, the short way round.
        let angle = TAU * ((step as f32 / count - turn + 1.5).fract() - 0.5);
        let share = (-0.5 * (angle / PULL_WIDTH).powi(2)).exp();
        let pulled = (*radius + change * share).clamp(0.0, FURTHEST);
        // Four decimals keep the saved file readable.
        *radius = (pulled * 1e4).round() / 1e4;
    }
}

/// Pulls one outline to a point, and pushes along those outside it that are in its way.
fn drag(outlines: &mut Outlines, index: usize, point: Vec2) {
    let Outlines {
        island,
        beach,
        lagoon,
        reef,
    } = outlines;
    let mut all = [island, beach, lagoon, reef];
    pull(all[index], point);
    for (outer, clearance) in all[index + 1..].iter_mut().zip(CLEARANCES) {
        // An outline of radius 0 is absent, and stays so.
        let radius = periodic(outer, turn_of(point)) - 1e-6;
        if (0.0..point.length() + clearance).contains(&radius) {
            pull(outer, point + clearance * point.normalize_or_zero());
        }
    }
}

/// The index of the outline that is nearest to a point.
fn nearest(outlines: &Outlines, point: Vec2) -> Option<usize> {
    /// Of outlines that lie together, the outer is taken from outside and the inner from inside.
    const TIE_BREAK: f32 = 1e-4;

    let radii = outlines.raised(turn_of(point));
    let distance = |index: usize| (point.length() - radii[index] - TIE_BREAK * index as f32).abs();
    (0..radii.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
}

#[derive(Default)]
pub(super) struct TopView {
    /// The index of the outline that is being dragged.
    held: Option<usize>,
}

impl TopView {
    pub fn show(&mut self, canvas: &Canvas, outlines: &mut Outlines) {
        if let Some(at) = canvas.pressed(PointerButton::Primary) {
            self.held = nearest(outlines, canvas.point(at));
        }
        if let Some(index) = self.held {
            for point in canvas.trail() {
                drag(outlines, index, point);
            }
        }
        if !canvas.is_held() {
            self.held = None;
        }

        let under = |at: Pos2| nearest(outlines, canvas.point(at));
        let highlighted = self
            .held
            .or_else(|| canvas.response.hover_pos().and_then(under));
        draw(canvas, outlines, highlighted);
    }
}

fn draw(canvas: &Canvas, outlines: &Outlines, highlighted: Option<usize>) {
    const SEGMENTS: usize = 144;

    let turns = (0..=SEGMENTS).map(|step| step as f32 / SEGMENTS as f32);
    let spokes: Vec<_> = turns
        .map(|turn| (Vec2::from_angle(TAU * turn), outlines.raised(turn)))
        .collect();
    for index in (0..4).rev() {
        let points = spokes.iter().map(|(outward, radii)| radii[index] * outward);
        let width = if highlighted == Some(index) { 3.5 } else { 1.5 };
        canvas.line(points, width, colour_of(Region::ALL[index]));
    }

    if let Some(region) = highlighted.map(|index| Region::ALL[index]) {
        let corner = canvas.response.rect.left_top() + egui::vec2(6.0, 4.0);
        canvas.text(corner, Align2::LEFT_TOP, region.name(), colour_of(region));
    }
}
