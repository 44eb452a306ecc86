//! An island for a camera that may come close: ever finer windows around it, and plants.

use super::{
    camera::{Frustum, View},
    meshes::Meshes,
    planting::Nursery,
    scenery::{MARGIN, Scenery, rivers_on},
    shadows::Ball,
};
use crate::base::{device::Gpu, error::Result, field::Terrain};
use crate::life::{land::Flora, scene::Scene};
use glam::{Vec2, Vec3Swizzles};

/// Cells across a window, each of which is this many times as fine as those around it.
const WINDOW_SIDE: usize = 768;
const REFINEMENT: f32 = 4.0;

/// Draws a square of the island's frame, given by its metres east, south and across, on so many
/// cells.
type DrawWindow<'a> = &'a dyn Fn([f64; 3], usize) -> Result<Terrain>;

pub(crate) struct Landscape<'a> {
    terrain: &'a Terrain,
    draw_window: DrawWindow<'a>,
    flora: Flora,
    nursery: Option<Nursery>,
    pub whole: Scenery,
    /// Each lies within the one before it.
    pub(super) windows: Vec<Scenery>,
    /// The middle that each was asked for.
    middles: Vec<Vec2>,
}

impl<'a> Landscape<'a> {
    /// Without a scene it has no plants, and all its forest is a canopy.
    pub fn new(
        terrain: &'a Terrain,
        draw_window: DrawWindow<'a>,
        scene: Option<&Scene>,
    ) -> Result<Self> {
        let planted = scene.cloned().unwrap_or_else(Scene::on_land).with_grass();
        let flora = Flora::new(&planted, terrain)?;
        let (whole, nursery) = rayon::join(
            || Scenery::from_whole(terrain, &flora.climate, &rivers_on(terrain, &flora.rivers)),
            || scene.map(|_| Nursery::new(&flora)).transpose(),
        );
        Ok(Self {
            terrain,
            draw_window,
            nursery: nursery?,
            flora,
            whole,
            windows: Vec::new(),
            middles: Vec::new(),
        })
    }

    /// They run from the finest window to the whole.
    fn sheets(&self) -> impl Iterator<Item = &Scenery> {
        self.windows.iter().rev().chain([&self.whole])
    }

    /// Metres of the ground or of a lake on it, as finely as that is known.
    pub fn height_at(&self, place: Vec2) -> f32 {
        let Some(sheet) = self.sheets().find(|sheet| sheet.contains(place)) else {
            return f32::MIN;
        };
        let (ground_m, level_m) = (
            sheet.sample(&sheet.heights, place),
            sheet.sample(&sheet.levels, place),
        );
        if level_m > 0.0 {
            ground_m.max(level_m)
        } else {
            ground_m
        }
    }

    /// Makes the windows that a picture needs, and keeps those that the last one had.
    pub fn approach(&mut self, view: &View, size: [usize; 2]) -> Result<()> {
        // A cell that spans more pixels than this shows as a facet. The shaders give the grain of
        // what is finer than the finest cells.
        const MOST_PIXELS: f32 = 10.0;
        const FINEST_CELL_M: f32 = 0.2;
        const MOST_WINDOWS: usize = 4;

        let frustum = Frustum::new(view, size);
        let nearest_m = self.nearest_shallows_m(&frustum);
        let mut level = 0;
        while level < MOST_WINDOWS {
            let outer = self.outer(level);
            let cell_m = outer.plot.cell_m();
            let room_m = (1.0 - 2.0 * MARGIN) * outer.plot.span_m();
            let side_m = (WINDOW_SIDE as f32 * cell_m / REFINEMENT).min(room_m.min_element());
            let is_fine = cell_m < MOST_PIXELS * frustum.pixel * nearest_m;
            if is_fine || side_m < FINEST_CELL_M * WINDOW_SIDE as f32 {
                break;
            }

            // It starts just before the nearest ground. Steps of its place let the frames of a shot
            // share it.
            let ahead = frustum.eye + (nearest_m + 0.33 * side_m) * frustum.forward;
            let step_m = side_m / 16.0;
            let (around, play_m) = (outer.middle.unwrap_or_default(), (room_m - side_m) / 2.0);
            let middle =
                ((ahead.xz() / step_m).round() * step_m).clamp(around - play_m, around + play_m);
            if self.middles.get(level) != Some(&middle) {
                self.keep_windows(level);
                self.add_window(middle, side_m)?;
            }
            level += 1;
        }
        self.keep_windows(level);
        Ok(())
    }

    /// The sheet that the window of a level lies in.
    fn outer(&self, level: usize) -> &Scenery {
        level
            .checked_sub(1)
            .map_or(&self.whole, |outer| &self.windows[outer])
    }

    fn keep_windows(&mut self, count: usize) {
        self.windows.truncate(count);
        self.middles.truncate(count);
    }

    fn add_window(&mut self, middle: Vec2, side_m: f32) -> Result<()> {
        let in_frame = self.terrain.in_frame(middle);
        let window =
            (self.draw_window)([in_frame.x, in_frame.y, side_m].map(f64::from), WINDOW_SIDE)?;
        let scenery = Scenery::from_window(
            &window,
            self.terrain.in_own_frame(window.in_frame(Vec2::ZERO)),
            self.outer(self.windows.len()),
            &self.flora.climate,
            &rivers_on(&window, &self.flora.rivers),
        );
        self.windows.push(scenery);
        self.middles.push(middle);
        Ok(())
    }

    /// Metres to the nearest ground in sight that deep water does not hide.
    fn nearest_shallows_m(&self, frustum: &Frustum) -> f32 {
        let Scenery { heights, plot, .. } = &self.whole;
        let shallows = heights.places().filter(|&cell| heights[cell] > -3.0);
        let balls = shallows.map(|cell| Ball {
            centre: plot.point(cell).extend(heights[cell].max(0.0)).xzy(),
            radius_m: plot.cell_m(),
        });
        let seen = balls.filter(|ball| frustum.sees(*ball));
        let distances =
            seen.map(|ball| (ball.centre.distance(frustum.eye) - ball.radius_m).max(0.0));
        distances.fold(f32::MAX, f32::min)
    }

    /// The plants that show in a picture, or cast shadows into it.
    pub(super) fn plants(&self, gpu: &Gpu, frustum: &Frustum) -> Result<Meshes> {
        let Some(nursery) = &self.nursery else {
            return Ok(Meshes::default());
        };
        let sheets: Vec<&Scenery> = self.sheets().collect();
        nursery.plant(gpu, &self.flora, self.terrain, &sheets, frustum)
    }
}
