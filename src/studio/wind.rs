//! Wind strokes: drawn by dragging, and bent by their points.

use super::{
    canvas::{Canvas, FURTHEST_DRAG, HIGHLIGHT},
    widgets::slider,
};
use crate::base::field::curve::{MAX_POINTS, flatten};
use crate::design::sketch::{MAX_STROKES, WindStroke};
use eframe::egui::{Color32, PointerButton, Pos2, Ui};
use glam::Vec2;

/// Frame units between the control points of a stroke that is drawn.
const SPACING: f32 = 0.18;
/// A last point closer than this to the one before it would give the stroke a hook.
const CLOSEST: f32 = 0.05;

pub(super) struct WindView {
    /// The stroke that the sliders change.
    selected: Option<usize>,
    /// The settings of the next new stroke.
    strength: f32,
    width: f32,
    drag: Option<Drag>,
}

enum Drag {
    /// A new stroke's points so far, of which the last follows the pointer.
    Drawing(Vec<[f32; 2]>),
    /// The index of a point of the selected stroke.
    Point(usize),
}

impl Default for WindView {
    fn default() -> Self {
        Self {
            selected: None,
            strength: 0.12,
            width: 0.25,
            drag: None,
        }
    }
}

/// Three decimals keep the saved file readable.
fn rounded(point: Vec2) -> [f32; 2] {
    let point = point.clamp(Vec2::splat(-FURTHEST_DRAG), Vec2::splat(FURTHEST_DRAG));
    ((point * 1e3).round() / 1e3).into()
}

/// The indices of the topmost stroke with a point under the pointer, and of that point.
fn gripped(canvas: &Canvas, strokes: &[WindStroke], at: Pos2) -> Option<(usize, usize)> {
    strokes
        .iter()
        .enumerate()
        .rev()
        .find_map(|(index, stroke)| {
            let point = canvas.grip(at, stroke.points.iter().copied().map(Vec2::from))?;
            Some((index, point))
        })
}

impl WindView {
    pub fn sliders(&mut self, ui: &mut Ui, strokes: &mut [WindStroke]) {
        let selected = self.selected.and_then(|index| strokes.get_mut(index));
        if let Some(stroke) = &selected {
            self.strength = stroke.strength;
            self.width = stroke.width;
        }
        ui.add(slider(&mut self.strength, 0.0..=0.4, "Wind strength"));
        ui.add(slider(&mut self.width, 0.03..=0.6, "Wind width"));
        if let Some(stroke) = selected {
            stroke.strength = self.strength;
            stroke.width = self.width;
        }
    }

    pub fn show(&mut self, canvas: &Canvas, strokes: &mut Vec<WindStroke>) {
        self.edit(canvas, strokes);
        for (index, stroke) in strokes.iter().enumerate() {
            draw(canvas, stroke, self.selected == Some(index));
        }
        if strokes.is_empty() {
            canvas.caption("Drag to blow the island aside.");
        }
    }

    fn edit(&mut self, canvas: &Canvas, strokes: &mut Vec<WindStroke>) {
        if let Some(at) = canvas.pressed(PointerButton::Secondary)
            && let Some((stroke, _)) = gripped(canvas, strokes, at)
        {
            strokes.remove(stroke);
            self.selected = None;
        }
        if let Some(at) = canvas.pressed(PointerButton::Primary) {
            let grip = gripped(canvas, strokes, at);
            self.selected = grip.map(|(stroke, _)| stroke);
            self.drag = Some(match grip {
                Some((_, point)) => Drag::Point(point),
                None => Drag::Drawing(vec![rounded(canvas.point(at)); 2]),
            });
        }

        for pointer in canvas.trail() {
            self.follow(pointer, strokes);
        }
        if !canvas.is_held() {
            self.drag = None;
        }
    }

    fn follow(&mut self, pointer: Vec2, strokes: &mut Vec<WindStroke>) {
        let selected = self.selected.and_then(|index| strokes.get_mut(index));
        match &mut self.drag {
            Some(Drag::Point(index)) => {
                if let Some(point) = selected.and_then(|stroke| stroke.points.get_mut(*index)) {
                    *point = rounded(pointer);
                }
            }
            Some(Drag::Drawing(so_far)) => {
                let points = extend(so_far, pointer);
                if points.len() < 2 {
                    return;
                }
                if let Some(stroke) = selected {
                    stroke.points = points;
                } else if self.selected.is_none() && strokes.len() < MAX_STROKES {
                    self.selected = Some(strokes.len());
                    strokes.push(WindStroke {
                        points,
                        strength: self.strength,
                        width: self.width,
                    });
                }
            }
            None => {}
        }
    }
}

/// Moves the last point of a stroke that is being drawn, and leaves a point behind when it has
/// gone far enough. Returns the points that the stroke should have.
fn extend(so_far: &mut Vec<[f32; 2]>, pointer: Vec2) -> Vec<[f32; 2]> {
    so_far.pop();
    let last_fixed = Vec2::from(so_far[so_far.len() - 1]);
    if pointer.distance(last_fixed) > SPACING && so_far.len() + 2 < MAX_POINTS {
        so_far.push(rounded(pointer));
    }
    so_far.push(rounded(pointer));

    let mut points = so_far.clone();
    points.dedup_by(|a, b| Vec2::from(*a).distance(Vec2::from(*b)) < CLOSEST);
    points
}

fn draw(canvas: &Canvas, stroke: &WindStroke, is_selected: bool) {
    let line = flatten(&stroke.points, 8);
    if is_selected {
        // Faint discs that overlap show how far its wind reaches.
        for &point in line.iter().step_by(2) {
            canvas.dot(
                point,
                stroke.width * canvas.scale(),
                Color32::from_white_alpha(4),
            );
        }
    }

    let colour = if is_selected {
        HIGHLIGHT
    } else {
        Color32::WHITE
    };
    canvas.line(
        line.iter().copied(),
        1.0 + 12.0 * stroke.strength.abs(),
        colour,
    );
    canvas.arrowhead(line[line.len() - 1], line[line.len() - 3], colour);
    for &point in &stroke.points {
        canvas.dot(point, 3.5, colour);
    }
}
