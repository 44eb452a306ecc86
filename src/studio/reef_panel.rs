//! Reef mode: a map on which to brush organisms and draw currents.

use super::{
    canvas::{Canvas, HIGHLIGHT, SMALLEST_SIDE},
    widgets::{slider, zoom},
};
use crate::base::field::Terrain;
use crate::formats::gltf::Assembly;
use crate::life::{
    current::Current,
    scene::{Brush, Scene},
};
use crate::terrain::surface::to_bytes;
use eframe::egui::{self, Color32, PointerButton, Ui};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Metres across the map when it first shows a reef, and at the closest.
const FIRST_WIDTH: f32 = 90.0;
const NARROWEST: f32 = 5.0;
const ALL_SPECIES: &str = "all species";

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    Organisms,
    Current,
    Erase,
}

/// The part of the terrain that the map shows, in metres.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub centre: Vec2,
    pub width: f32,
}

impl Window {
    fn whole(terrain: &Terrain) -> Self {
        Self {
            centre: Vec2::ZERO,
            width: terrain.span().max_element(),
        }
    }

    /// Around the middle of a reef, unless it has no organisms.
    fn around(reef: &Assembly) -> Option<Self> {
        let organisms = &reef.instances[1..];
        let sum: Vec2 = organisms
            .iter()
            .map(|organism| organism.position.xz())
            .sum();
        let centre = sum / organisms.len() as f32;
        centre.is_finite().then_some(Self {
            centre,
            width: FIRST_WIDTH,
        })
    }
}

struct Drag {
    /// Where it began, or where it last sowed.
    anchor: Vec2,
    /// Whether it has added a brush or a current yet.
    has_added: bool,
}

pub(super) struct ReefPanel {
    tool: Tool,
    /// Metres.
    radius: f32,
    /// Organisms for each square metre.
    density: f32,
    /// A name from the pool, or none for all of it.
    species: Option<String>,
    /// Absent until there is a reef to look at or the user has moved the map.
    pub window: Option<Window>,
    drag: Option<Drag>,
}

impl Default for ReefPanel {
    fn default() -> Self {
        Self {
            tool: Tool::Organisms,
            radius: 5.0,
            density: 1.5,
            species: None,
            window: None,
            drag: None,
        }
    }
}

impl ReefPanel {
    /// `map` is `terrain` from above, and `reef` what has grown on it.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        terrain: &Terrain,
        map: Option<&egui::TextureHandle>,
        reef: Option<&Assembly>,
    ) {
        self.tools(ui, scene, terrain);
        self.window = self.window.or_else(|| reef.and_then(Window::around));
        let window = self.window.unwrap_or(Window::whole(terrain));

        let size = ui.available_size().max(egui::Vec2::splat(SMALLEST_SIDE));
        let half = Vec2::new(1.0, size.y / size.x) * window.width / 2.0;
        let corners = [(window.centre - half).into(), (window.centre + half).into()];
        let canvas = Canvas::new(ui, "Reef canvas", size, corners);
        self.navigate(&canvas, window, terrain);
        self.edit(&canvas, scene, terrain);

        if let Some(map) = map {
            let corners = [-0.5, 0.5].map(|side| (side * terrain.span()).into());
            canvas.picture(map.id(), corners, Color32::WHITE);
        }
        if let Some(reef) = reef {
            draw_organisms(&canvas, reef);
        }
        draw_scene(&canvas, scene);

        let mut caption = String::new();
        if let Some(pointer) = canvas.response.hover_pos() {
            let pen = egui::Stroke::new(1.5, Color32::WHITE);
            canvas
                .painter
                .circle_stroke(pointer, self.radius * canvas.scale(), pen);
            let depth = -terrain.height_at(canvas.point(pointer));
            caption = if depth > 0.0 {
                format!("{depth:.1} m deep. ")
            } else {
                "Dry land. ".into()
            };
        }
        caption += &format!("{:.0} m across. ", window.width);
        if scene.brush.is_empty() {
            caption += "Brush to replace this sample patch. ";
        }
        canvas.caption(&(caption + "Scroll to zoom, right-drag to move."));
    }

    fn tools(&mut self, ui: &mut Ui, scene: &mut Scene, terrain: &Terrain) {
        ui.horizontal_wrapped(|ui| {
            ui.selectable_value(&mut self.tool, Tool::Organisms, "Organisms");
            ui.selectable_value(&mut self.tool, Tool::Current, "Current");
            ui.selectable_value(&mut self.tool, Tool::Erase, "Erase");
            self.species_menu(ui, scene);
            if ui.button("Whole island").clicked() {
                self.window = Some(Window::whole(terrain));
            }
        });
        ui.horizontal_wrapped(|ui| {
            ui.add(slider(&mut self.radius, 0.5..=40.0, "Radius (m)").logarithmic());
            ui.add(slider(&mut self.density, 0.02..=4.0, "Per m²").logarithmic());
            ui.add(slider(&mut scene.growth_rounds, 0..=12, "Growth"));
            let mut rock = scene.rock.unwrap_or(1.0);
            let height = ui.add(slider(&mut rock, 0.0..=3.0, "Rock"));
            if height
                .on_hover_text("At 0 the organisms stand on the terrain itself")
                .changed()
            {
                scene.rock = Some(rock);
            }
        });
    }

    fn species_menu(&mut self, ui: &mut Ui, scene: &Scene) {
        let chosen = self.species.as_deref().unwrap_or(ALL_SPECIES);
        egui::ComboBox::from_id_salt("species")
            .selected_text(chosen)
            .show_ui(ui, |ui| {
                ui.selectable_value(&mut self.species, None, ALL_SPECIES);
                for name in scene.names() {
                    ui.selectable_value(&mut self.species, Some(name.clone()), name);
                }
            });
    }

    fn navigate(&mut self, canvas: &Canvas, window: Window, terrain: &Terrain) {
        let response = &canvas.response;
        if response.dragged_by(PointerButton::Secondary)
            || response.dragged_by(PointerButton::Middle)
        {
            let drag = response.drag_delta();
            let centre = window.centre - Vec2::new(drag.x, drag.y) / canvas.scale();
            self.window = Some(Window { centre, ..window });
        }

        let factor = zoom(response);
        if let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) {
            // The place under the pointer stays there.
            let anchor = canvas.point(pointer);
            let widest = 2.0 * terrain.span().max_element();
            let width = (window.width * factor).min(widest).max(NARROWEST);
            let centre = anchor + (window.centre - anchor) * width / window.width;
            self.window = Some(Window { centre, width });
        }
    }

    fn edit(&mut self, canvas: &Canvas, scene: &mut Scene, terrain: &Terrain) {
        if let Some(at) = canvas.pressed(PointerButton::Primary) {
            self.drag = Some(Drag {
                anchor: canvas.point(at),
                has_added: false,
            });
        }
        for pointer in canvas.trail() {
            // Whole centimetres keep the saved file readable.
            self.follow((pointer * 100.0).round() / 100.0, scene, terrain);
        }
        if !canvas.is_held() {
            self.drag = None;
        }
    }

    fn follow(&mut self, point: Vec2, scene: &mut Scene, terrain: &Terrain) {
        /// Radii from one brush of a drag to the next.
        const BRUSH_SPACING: f32 = 1.2;
        /// Metres.
        const SHORTEST_CURRENT: f32 = 0.5;

        let Some(drag) = &mut self.drag else { return };
        let travelled = point.distance(drag.anchor);
        match self.tool {
            Tool::Organisms if !drag.has_added || travelled > BRUSH_SPACING * self.radius => {
                scene.brush.push(Brush {
                    centre: point.into(),
                    radius: self.radius,
                    density: self.density,
                    species: self.species.iter().cloned().collect(),
                });
                drag.anchor = point;
                drag.has_added = true;
            }
            Tool::Current if travelled > SHORTEST_CURRENT => {
                if drag.has_added {
                    scene.current.pop();
                }
                scene
                    .current
                    .push(current_between(drag.anchor, point, self.radius, terrain));
                drag.has_added = true;
            }
            Tool::Erase => {
                let is_spared = |place: Vec2| point.distance(place) > self.radius;
                scene.brush.retain(|brush| is_spared(brush.centre.into()));
                scene
                    .current
                    .retain(|current| is_spared(Vec3::from(current.source).xz()));
            }
            _ => {}
        }
    }
}

/// A current that runs a metre above the seabed at both ends of an arrow.
fn current_between(start: Vec2, end: Vec2, radius: f32, terrain: &Terrain) -> Current {
    let over_seabed =
        |spot: Vec2| Vec3::new(spot.x, (terrain.height_at(spot) + 1.0).min(0.0), spot.y);
    let from = over_seabed(start);
    let to = over_seabed(end);
    Current {
        source: from.into(),
        direction: (to - from).normalize().into(),
        strength: from.distance(to),
        nutrition_range: radius,
    }
}

fn draw_organisms(canvas: &Canvas, reef: &Assembly) {
    const MOST_DOTS: usize = 8000;
    /// Metres, and the least points.
    const RADIUS: f32 = 0.3;
    const SMALLEST: f32 = 1.2;

    let organisms = &reef.instances[1..];
    let radius = (RADIUS * canvas.scale()).max(SMALLEST);
    for organism in organisms.iter().step_by(organisms.len() / MOST_DOTS + 1) {
        let [red, green, blue] = to_bytes(reef.parts[organism.mesh].mesh.colours[0]);
        canvas.dot(
            organism.position.xz(),
            radius,
            Color32::from_rgb(red, green, blue),
        );
    }
}

/// Draws the brushes as circles and the currents as arrows.
fn draw_scene(canvas: &Canvas, scene: &Scene) {
    let pen = egui::Stroke::new(1.0, Color32::from_white_alpha(70));
    for brush in &scene.brush {
        let radius = (brush.radius * canvas.scale()).max(2.0);
        canvas
            .painter
            .circle_stroke(canvas.screen(brush.centre), radius, pen);
    }
    for current in &scene.current {
        let from = Vec3::from(current.source).xz();
        let to = from + Vec3::from(current.direction).normalize_or_zero().xz() * current.strength;
        let width = 2.0 * current.nutrition_range * canvas.scale();
        canvas.line([from, to], width, HIGHLIGHT.gamma_multiply(0.15));
        canvas.line([from, to], 2.5, HIGHLIGHT);
        canvas.arrowhead(to, from, HIGHLIGHT);
    }
}
