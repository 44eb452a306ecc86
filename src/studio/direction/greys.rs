//! The brushes for age, hardness and locked land, which paint grey pictures over the frame.

use crate::base::field::{
    Grid, Plot, Terrain, fit, mix,
    resample::{Kernel, resample},
    smoothstep,
    streams::distance_to_segment,
};
use crate::formats::mask::BLACK_NOISE;
use crate::settings::{Linked, Settings, Share};
use crate::studio::{
    canvas::Canvas,
    widgets::{section, slider},
};
use eframe::egui::{self, Color32, TextureHandle, Ui};
use glam::Vec2;
use std::{path::PathBuf, sync::Arc};

/// Pixels across a new picture.
const SIDE: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layer {
    Age,
    Hardness,
    /// Black keeps the land.
    Lock,
}

impl Layer {
    pub fn name(self) -> &'static str {
        ["age", "hardness", "lock"][self as usize]
    }

    /// As it is now, if it is painted.
    fn picture(self, settings: &Settings) -> Option<Arc<Grid<f32>>> {
        match self {
            Self::Age => settings.land.age.as_ref()?.field(),
            Self::Hardness => settings.direction.hardness.as_ref()?.field(),
            Self::Lock => settings.direction.change.as_ref()?.content.clone(),
        }
    }

    /// Its grey where nothing has been painted.
    fn usual(self) -> f32 {
        [Settings::default().age(), 0.5, 1.0][self as usize]
    }

    fn set(self, settings: &mut Settings, picture: Option<Grid<f32>>) {
        let linked = picture.map(|picture| unsaved(self.name(), picture));
        match self {
            Self::Age => settings.land.age = linked.map(Share::Painted),
            Self::Hardness => settings.direction.hardness = linked.map(Share::Painted),
            Self::Lock => settings.direction.change = linked,
        }
        if settings.direction.change.is_none() {
            settings.direction.keep = None;
        }
    }
}

/// It gets its real name when the design is saved.
fn unsaved(name: &str, content: Grid<f32>) -> Linked<Grid<f32>> {
    Linked {
        path: PathBuf::from(format!("unsaved.{name}")),
        content: Some(content.into()),
    }
}

/// A grey as its file will have it, so that saving changes nothing.
fn as_saved(grey: f32) -> f32 {
    Some((255.0 * grey).round() / 255.0)
        .filter(|&grey| grey > BLACK_NOISE)
        .unwrap_or(0.0)
}

pub(super) struct GreyBrush {
    /// The diameter, as a share of the frame.
    size: f32,
    softness: f32,
    /// What it paints on each layer.
    greys: [f32; 3],
    stroke: Option<Stroke>,
    /// The picture that is on the screen, and its texture.
    shown: Option<(Arc<Grid<f32>>, TextureHandle)>,
}

/// One drag. Going over a spot twice adds nothing, so a soft edge stays soft.
struct Stroke {
    before: Grid<f32>,
    coverage: Grid<f32>,
    last: Vec2,
}

impl Default for GreyBrush {
    fn default() -> Self {
        Self {
            size: 0.12,
            softness: 0.3,
            greys: [1.0, 1.0, 0.0],
            stroke: None,
            shown: None,
        }
    }
}

impl GreyBrush {
    pub fn show_controls(&mut self, ui: &mut Ui, layer: Layer, settings: &mut Settings) {
        section(ui, "Brush", |ui| {
            ui.add(slider(&mut self.size, 0.01..=0.8, "Size").logarithmic());
            ui.add(slider(&mut self.softness, 0.0..=1.0, "Softness"));
            let grey = &mut self.greys[layer as usize];
            if layer == Layer::Lock {
                ui.selectable_value(grey, 0.0, "Lock the land");
                ui.selectable_value(grey, 1.0, "Unlock it");
            } else {
                ui.add(slider(grey, 0.0..=1.0, "Paints"));
            }
            if ui.button("Clear").clicked() {
                layer.set(settings, None);
            }
        });
    }

    /// `finished` is the terrain on the screen, once it has its detail.
    pub fn paint(
        &mut self,
        canvas: &Canvas,
        frame: Plot,
        layer: Layer,
        settings: &mut Settings,
        finished: Option<&Terrain>,
    ) {
        let is_ready = layer != Layer::Lock || finished.is_some();
        if let Some(at) = canvas
            .pressed(egui::PointerButton::Primary)
            .filter(|_| is_ready)
        {
            let before = match layer.picture(settings) {
                Some(picture) if picture.side() >= SIDE => (*picture).clone(),
                picture => {
                    let even = Grid::filled(1, 1, layer.usual());
                    let picture = picture.as_deref().unwrap_or(&even);
                    resample(picture, fit(frame.view.size, SIDE), Kernel::Linear).map(as_saved)
                }
            };
            self.stroke = Some(Stroke {
                coverage: before.map(|_| 0.0),
                before,
                last: canvas.point(at),
            });
            if let Some(terrain) = finished.filter(|_| layer == Layer::Lock) {
                settings.direction.keep = Some(unsaved("keep", terrain.heights.clone()));
            }
        }

        let radius_m = self.size * frame.span_m().max_element() / 2.0;
        let trail = canvas.trail();
        if let Some(stroke) = self.stroke.as_mut().filter(|_| !trail.is_empty()) {
            for point in trail {
                stroke.extend(frame.span_m(), point, radius_m, self.softness);
            }
            let grey = self.greys[layer as usize];
            let mixed = |before, coverage| as_saved(mix(before, grey, coverage));
            layer.set(settings, Some(stroke.before.zip(&stroke.coverage, mixed)));
        }
        self.stroke.take_if(|_| !canvas.is_held());

        self.show_picture(canvas, frame, layer, settings);
        canvas.brush_outline(radius_m);
        canvas.caption(match layer {
            Layer::Age => "Black is a smooth young volcano, and white a deeply cut old one.",
            Layer::Hardness => "White stands as towers and cliffs, and black wears low.",
            Layer::Lock if is_ready => "Dark land stays as it is, whatever else you change.",
            Layer::Lock => "Land can be locked once it has its detail.",
        });
    }

    fn show_picture(&mut self, canvas: &Canvas, frame: Plot, layer: Layer, settings: &Settings) {
        let Some(picture) = layer.picture(settings).filter(|picture| picture.side() > 1) else {
            return;
        };
        self.shown
            .take_if(|(shown, _)| !Arc::ptr_eq(shown, &picture));
        let (_, texture) = self.shown.get_or_insert_with(|| {
            let small = picture.nearest(fit(picture.size(), picture.side().min(1024)));
            let tint = |grey: f32| {
                let opacity = (1.6 * (grey - layer.usual()).abs()).min(0.6);
                let level = if grey > layer.usual() { 255 } else { 0 };
                Color32::from_rgba_unmultiplied(level, level, level, (255.0 * opacity) as u8)
            };
            let image = egui::ColorImage::new(small.size(), small.map(tint).into_cells());
            let texture = canvas
                .response
                .ctx
                .load_texture("greys", image, Default::default());
            (picture, texture)
        });
        let half_m = frame.span_m() / 2.0;
        canvas.picture(
            texture.id(),
            [(-half_m).into(), half_m.into()],
            Color32::WHITE,
        );
    }
}

impl Stroke {
    fn extend(&mut self, span_m: Vec2, to: Vec2, radius_m: f32, softness: f32) {
        let plot = Plot::new(self.before.size(), span_m);
        let from = std::mem::replace(&mut self.last, to);
        let solid_m = mix(0.999 * radius_m, 0.0, softness);
        for (cell, point) in plot.around(from, from.distance(to) + radius_m) {
            let share = smoothstep(radius_m, solid_m, distance_to_segment(point, from, to));
            self.coverage[cell] = self.coverage[cell].max(share);
        }
    }
}
