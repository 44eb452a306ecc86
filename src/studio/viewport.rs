//! The orbiting 3D view.

use super::{canvas::Canvas, widgets::zoom};
use crate::base::{
    device::{self, Gpu},
    error::Result,
    field::{Grid, Terrain},
};
use crate::formats::gltf::{Assembly, Instance};
use crate::render::{DIVER_AIM, Renderer, Scenery, View};
use eframe::{
    egui::{self, PointerButton, TextureId, Ui},
    egui_wgpu::RenderState,
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use wgpu::FilterMode;

const CORNERS: [[f32; 2]; 2] = [[0.0; 2], [1.0; 2]];
/// The most triangles of a reef that a GPU draws, and that a software adapter does.
const HARDWARE_BUDGET: usize = 20_000_000;
const SOFTWARE_BUDGET: usize = 2_000_000;
const FRAMES_PER_SECOND: f32 = 30.0;
/// The clock starts again after this many seconds, before an `f32` gets too coarse for the waves.
const CLOCK_PERIOD: f64 = 3600.0;
/// Degrees. The studio looks down more steeply than `render`, to show more of the land.
const FIRST_ELEVATION: f32 = 30.0;

/// The renderer, drawing into a texture of the window's own device.
struct Screen {
    state: RenderState,
    renderer: Renderer,
    texture: Option<TextureId>,
    /// The view and size that the texture shows.
    drawn: Option<(View, [usize; 2])>,
    /// A software adapter draws only when something changes, and coarsely during a drag.
    is_hardware: bool,
}

impl Screen {
    fn new(state: RenderState) -> Self {
        let is_hardware = device::is_hardware(&state.adapter.get_info());
        let gpu = Gpu::watch(state.device.clone(), state.queue.clone());
        let budget = if is_hardware {
            HARDWARE_BUDGET
        } else {
            SOFTWARE_BUDGET
        };
        Self {
            state,
            renderer: Renderer::new(gpu, is_hardware, budget),
            texture: None,
            drawn: None,
            is_hardware,
        }
    }

    /// Brings the texture up to date with a view that is shown on `size` points.
    fn update(&mut self, ui: &Ui, mut view: View, size: egui::Vec2) -> Result<()> {
        if self.is_hardware {
            view.time = (ui.input(|input| input.time) % CLOCK_PERIOD) as f32;
            ui.ctx().request_repaint_after_secs(1.0 / FRAMES_PER_SECOND);
        }
        let is_coarse = !self.is_hardware && ui.input(|input| input.pointer.any_down());
        let wanted = size * if is_coarse { 0.5 } else { 1.0 } * ui.ctx().pixels_per_point();
        let pixels = [wanted.x, wanted.y].map(|pixels| (pixels as usize).clamp(8, 4096));
        if self.drawn.replace((view, pixels)) == Some((view, pixels)) {
            return Ok(());
        }

        self.renderer.is_hasty = is_coarse;
        let picture = self.renderer.draw(&view, pixels)?;
        let device = &self.state.device;
        let mut painter = self.state.renderer.write();
        if let Some(id) = self.texture {
            painter.update_egui_texture_from_wgpu_texture(device, &picture, FilterMode::Linear, id);
        } else {
            self.texture =
                Some(painter.register_native_texture(device, &picture, FilterMode::Linear));
        }
        Ok(())
    }
}

pub(super) struct Viewport {
    /// Absent when there is no window, as in tests.
    screen: Option<Screen>,
    /// The cameras above and below the water, once they have been aimed.
    pub above: Option<View>,
    pub below: Option<View>,
    pub diving: bool,
    /// While a lone organism is shown.
    portrait: Option<Portrait>,
}

struct Portrait {
    species: String,
    view: View,
    /// The view that shows all of it.
    whole: View,
    /// The sand that it stands on, which the camera keeps out of.
    sand: Terrain,
}

impl Viewport {
    pub fn new(state: Option<RenderState>) -> Self {
        Self {
            screen: state.map(Screen::new),
            above: None,
            below: None,
            diving: false,
            portrait: None,
        }
    }

    fn load(&mut self, load: impl FnOnce(&mut Renderer)) {
        if let Some(screen) = &mut self.screen {
            load(&mut screen.renderer);
            screen.drawn = None;
        }
    }

    pub fn show_island(&mut self, scenery: &Scenery) {
        self.diving = false;
        self.portrait = None;
        self.load(|renderer| renderer.show_island(scenery));
    }

    /// The camera stays where it is while any of the reef is near it.
    pub fn show_reef(&mut self, reef: &Assembly) {
        /// Metres.
        const NEAR: f32 = 6.0;

        let sees_reef = self.below.is_some_and(|view| {
            let is_near = |organism: &Instance| organism.position.distance(view.target) <= NEAR;
            reef.instances[1..].iter().any(is_near)
        });
        if !sees_reef {
            self.below = Some(View::at_reef(reef));
        }
        self.diving = true;
        self.load(|renderer| renderer.show_assembly(reef));
    }

    /// The camera stays where it is while the species is the same.
    pub fn show_organism(&mut self, organism: &Assembly) {
        /// Metres across the sand.
        const SAND_WIDTH: f32 = 100.0;

        let species = organism.parts[0].name.clone();
        let whole = View::at_reef(organism);
        let earlier = self
            .portrait
            .take()
            .filter(|earlier| earlier.species == species);
        let view = earlier.map_or(whole, |earlier| View {
            target: whole.target,
            ..earlier.view
        });
        let level = Grid::filled(2, 2, organism.instances[0].position.y);
        self.portrait = Some(Portrait {
            species,
            view,
            whole,
            sand: Terrain::new(level, None, SAND_WIDTH),
        });
        self.diving = !organism.is_on_land();
        self.load(|renderer| renderer.show_assembly(organism));
    }

    pub fn reset_portrait(&mut self) {
        if let Some(portrait) = &mut self.portrait {
            portrait.view = portrait.whole;
        }
    }

    pub fn show(&mut self, ui: &mut Ui, terrain: &Terrain) -> Result<()> {
        let size = ui.available_size().max(egui::Vec2::splat(16.0));
        let canvas = Canvas::new(ui, "3D view", size, CORNERS);
        let first_view = || View {
            elevation: FIRST_ELEVATION,
            ..View::above_island(terrain, size.x / size.y)
        };
        let (view, terrain) = match (&mut self.portrait, &mut self.below) {
            (Some(portrait), _) => (&mut portrait.view, &portrait.sand),
            (None, Some(below)) if self.diving => (below, terrain),
            _ => (self.above.get_or_insert_with(first_view), terrain),
        };
        steer(view, &canvas.response, terrain, self.diving);
        keep_in_bounds(view, terrain, self.diving);

        let Some(screen) = &mut self.screen else {
            return Ok(());
        };
        screen.update(ui, *view, size)?;
        if let Some(id) = screen.texture {
            canvas.picture(id, CORNERS, egui::Color32::WHITE);
        }
        canvas
            .caption("Drag to orbit, right-drag to move, scroll to zoom, Shift-drag for the sun.");
        Ok(())
    }
}

/// Moves the camera or the sun with the pointer.
fn steer(view: &mut View, response: &egui::Response, terrain: &Terrain, diving: bool) {
    /// Degrees for each point of a drag across, and of a drag down.
    const SUN_SPEED: Vec2 = Vec2::new(0.5, 0.25);
    const ORBIT_SPEED: Vec2 = Vec2::new(0.4, 0.3);
    /// Metres.
    const HIGHEST_DIVING_TARGET: f32 = -0.3;

    let drag = Vec2::new(response.drag_delta().x, response.drag_delta().y);
    let is_primary = response.dragged_by(PointerButton::Primary);
    if is_primary && response.ctx.input(|input| input.modifiers.shift) {
        view.sun_azimuth -= SUN_SPEED.x * drag.x;
        view.sun_elevation = (view.sun_elevation - SUN_SPEED.y * drag.y).clamp(2.0, 90.0);
    } else if is_primary {
        let lowest = if diving { -40.0 } else { 2.0 };
        view.azimuth += ORBIT_SPEED.x * drag.x;
        view.elevation = (view.elevation + ORBIT_SPEED.y * drag.y).clamp(lowest, 90.0);
    } else if response.dragged() {
        let over_ground = Vec2::from_angle(view.azimuth.to_radians()).rotate(drag);
        let metres = over_ground * view.distance / response.rect.height();
        view.target += Vec3::new(metres.x, 0.0, metres.y);
        if diving {
            let above_seabed = terrain.height_at(view.target.xz()) + DIVER_AIM;
            view.target.y = above_seabed.min(HIGHEST_DIVING_TARGET);
        }
    }
    view.distance *= zoom(response);
}

/// Keeps the camera within reach of its target, out of the ground, and on its side of the water.
fn keep_in_bounds(view: &mut View, terrain: &Terrain, diving: bool) {
    /// The least height of the camera over the ground, as a share of its distance.
    const CLEARANCE: f32 = 0.02;

    let span = terrain.span().max_element();
    let [nearest, furthest] = if diving {
        [0.4, 25.0]
    } else {
        [span / 200.0, 8.0 * span]
    };
    view.distance = view.distance.clamp(nearest, furthest);

    let is_buried =
        |view: &View| view.eye().y < terrain.height_at(view.eye().xz()) + CLEARANCE * view.distance;
    while view.elevation < 89.0 && is_buried(view) {
        view.elevation += 0.5;
    }
    if diving {
        *view = view.submerged();
    }
}
