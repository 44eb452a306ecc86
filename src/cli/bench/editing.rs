//! Figures for the studio: the time from an edit to the finished picture of its 3D view.

use super::{
    report::{Report, timed},
    terrain::{SIDE, synthesizer, windy},
};
use crate::base::{
    device::{self, Device, Gpu},
    error::Result,
    field::{Region, Terrain},
};
use crate::design::{Design, painting::doodle::doodle, sketch::Sketch};
use crate::learn::Model;
use crate::pipeline::Planner;
use crate::render::{Renderer, View};
use crate::studio::{
    brush::{Brush, BrushStroke, Paint},
    document::Document,
    outline,
    worker::Shown,
};
use glam::Vec2;

/// Pixels of the 3D view.
const VIEW: [usize; 2] = [960, 720];

pub(super) fn all(report: &mut Report) -> Result<()> {
    // With heights from the CPU, the studio still draws on the best adapter.
    let Some(adapter) = report.adapter.or(device::adapters().first()) else {
        note!("note: the studio's rows are left out, as it needs an adapter to draw");
        return Ok(());
    };
    let model = Model::builtin(Device::Cpu)?.moved_to(report.adapter)?;
    let mut planner = Planner::new(Device::Cpu, Some(model), Some(&synthesizer(report)?));
    let mut screen = Screen::new(adapter)?;

    let sketch = Design::Sketch(Sketch::new(windy()?)?.into());
    let painting = doodle(1, SIDE).map(|region| region.colour(0.0));
    let edits = [
        ("outline", sketch, pull_outline as fn(&mut Document)),
        ("brush", Design::from(painting), paint_stroke),
    ];
    for (name, design, edit) in edits {
        let mut document = Document::new(design);
        let mut follow_edit = || {
            document.begin_edit();
            edit(&mut document);
            screen.draw(document.bare(&mut planner)?)
        };
        let task = format!("edit to picture: {name}");
        let row = report.measure(&task, 1, || timed(&mut follow_edit))?;
        let [width, height] = VIEW;
        let drawn_on = device::describe(Some(adapter));
        row.note = format!("{width} x {height}, drawn on {drawn_on}");
    }
    Ok(())
}

fn pull_outline(document: &mut Document) {
    if let Some(drawing) = document.drawing() {
        outline::pull(&mut drawing.outlines.island, Vec2::new(0.3, 0.2));
    }
}

fn paint_stroke(document: &mut Document) {
    let brush = Brush {
        paint: Paint::Region(Region::Island),
        ..Brush::default()
    };
    if let Some(pixels) = document.pixels() {
        BrushStroke::begin(pixels, brush, Vec2::splat(0.45)).extend(pixels, Vec2::splat(0.5));
    }
}

/// What the studio does with new heights, but for its panels and the window.
struct Screen {
    gpu: Gpu,
    renderer: Renderer,
}

impl Screen {
    fn new(adapter: &wgpu::Adapter) -> Result<Self> {
        let gpu = Gpu::open(adapter)?;
        let is_hardware = device::is_hardware(&adapter.get_info());
        let mut renderer = Renderer::new(gpu.clone(), is_hardware, 0);
        renderer.is_hasty = !is_hardware;
        Ok(Self { gpu, renderer })
    }

    fn draw(&mut self, terrain: Terrain) -> Result<()> {
        let shown = Shown::new(terrain);
        self.renderer.show_island(&shown.scenery);
        let view = View::above_island(&shown.terrain, VIEW[0] as f32 / VIEW[1] as f32);
        self.renderer.draw(&view, VIEW)?;
        self.gpu.wait(self.gpu.queue.submit([]))
    }
}
