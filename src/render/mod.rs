//! Pictures of islands from the air and of reefs from below, for `render` and the studio.

mod camera;
mod island;
mod lens;
mod pipelines;
mod reef;
mod textures;

#[cfg(feature = "studio")]
pub(crate) use camera::DIVER_AIM;
pub(crate) use camera::View;
pub(crate) use island::{Scenery, TEXTURE_SIDE};
pub(crate) use lens::Lens;
pub(crate) use reef::on_sand;

use crate::base::{
    device::Gpu,
    error::Result,
    field::{Grid, Rgb},
};
use crate::formats::gltf::Assembly;
use bytemuck::{Pod, Zeroable};
use camera::direction;
use glam::Vec3;
use island::Island;
use pipelines::Stage;
use reef::Reef;
use std::cell::OnceCell;
use textures::Targets;
use wgpu::{BindingResource, BufferUsages};

/// The most pixels along a side of a picture.
pub(crate) const MAX_SIDE: usize = 8192;
/// The most pixels along a side of a picture that is supersampled.
pub(crate) const MAX_SUPERSAMPLED_SIDE: usize = 2560;
/// The camera is this many times as far from its target as from its near plane.
const NEAR_PLANE_RATIO: f32 = 500.0;

/// Mirrors `Uniforms` in `shaders/view.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniforms {
    /// Metres.
    eye: Vec3,
    /// Seconds.
    time: f32,
    /// The camera's axes, with the tangents of half the picture's width and height.
    right: Vec3,
    half_width: f32,
    up: Vec3,
    half_height: f32,
    forward: Vec3,
    /// Metres to the near plane.
    near: f32,
    /// Toward the sun.
    sun: Vec3,
    /// Radians that a pixel spans.
    pixel: f32,
    /// The terrain's metres and its mesh's vertices, east and south.
    span: [f32; 2],
    vertices: [f32; 2],
    /// Metres to what is sharp, or 0 without a lens.
    focus: f32,
    _padding: [f32; 3],
}

impl Uniforms {
    fn new(view: &View, [width, height]: [usize; 2]) -> Self {
        let forward = -direction(view.azimuth, view.elevation);
        let right = direction(view.azimuth - 90.0, 0.0);
        let half_height = (view.field_of_view / 2.0).to_radians().tan();
        Self {
            eye: view.eye(),
            time: view.time,
            right,
            half_width: half_height * width as f32 / height as f32,
            up: right.cross(forward),
            half_height,
            forward,
            near: view.distance / NEAR_PLANE_RATIO,
            sun: direction(view.sun_azimuth, view.sun_elevation),
            pixel: 2.0 * half_height / height as f32,
            focus: view.lens.map_or(0.0, |lens| lens.focus),
            ..Self::zeroed()
        }
    }
}

enum Subject {
    Nothing,
    Island(Box<Island>),
    Reef(Reef),
}

pub(crate) struct Renderer {
    gpu: Gpu,
    /// For each pixel.
    samples: u32,
    /// The most triangles of a reef that are drawn.
    budget: usize,
    /// One for each stage.
    pipelines: [OnceCell<wgpu::RenderPipeline>; 5],
    uniforms: wgpu::Buffer,
    subject: Subject,
    /// The bearing and elevation of the sun that the island's shadows are for.
    baked_sun: Option<[f32; 2]>,
    targets: Option<Targets>,
}

impl Renderer {
    /// With `multisample`, edges are smoothed. `budget` is the most triangles of a reef to draw.
    pub fn new(gpu: Gpu, multisample: bool, budget: usize) -> Self {
        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        Self {
            uniforms: gpu.buffer(size_of::<Uniforms>() as u64, usage),
            gpu,
            samples: if multisample { 4 } else { 1 },
            budget,
            pipelines: Default::default(),
            subject: Subject::Nothing,
            baked_sun: None,
            targets: None,
        }
    }

    pub fn show_island(&mut self, scenery: &Scenery) {
        self.subject = Subject::Island(Island::new(&self.gpu, scenery).into());
        self.baked_sun = None;
    }

    pub fn show_reef(&mut self, assembly: &Assembly) {
        self.subject = Subject::Reef(Reef::new(&self.gpu, assembly));
    }

    /// Draws the subject, and returns the texture that holds the picture.
    pub fn draw(&mut self, view: &View, size: [usize; 2]) -> Result<wgpu::TextureView> {
        self.targets.take_if(|targets| targets.size != size);
        let new_targets = || Targets::new(&self.gpu, size, self.samples);
        let targets = self.targets.get_or_insert_with(new_targets).clone();

        let mut uniforms = Uniforms::new(view, size);
        let mut commands = self.gpu.device.create_command_encoder(&Default::default());
        match &self.subject {
            Subject::Nothing => self.cover(&mut targets.begin_pass(&mut commands), Stage::Sky, &[]),
            Subject::Island(island) => {
                uniforms.span = island.span.into();
                uniforms.vertices = island.vertices.map(|count| count as f32);
                let sun = [view.sun_azimuth, view.sun_elevation];
                if self.baked_sun.replace(sun) != Some(sun) {
                    let mut pass = textures::begin_pass(&mut commands, &island.baked, None, None);
                    self.cover(
                        &mut pass,
                        Stage::Bake,
                        &[BindingResource::TextureView(&island.heights)],
                    );
                }

                let mut pass = targets.begin_pass(&mut commands);
                self.bind(&mut pass, Stage::Island, &island.resources());
                island.draw(&mut pass);
                self.cover(&mut pass, Stage::Sky, &[]);
            }
            Subject::Reef(reef) => {
                let to_corner = uniforms.half_width.hypot(uniforms.half_height);
                let mut pass = targets.begin_pass(&mut commands);
                self.bind(&mut pass, Stage::Organisms, &[]);
                reef.draw(&self.gpu, &mut pass, view, to_corner, self.budget);
                self.cover(&mut pass, Stage::OpenWater, &[]);
            }
        }

        self.gpu
            .queue
            .write_buffer(&self.uniforms, 0, bytemuck::bytes_of(&uniforms));
        self.gpu.queue.submit([commands.finish()]);
        self.gpu.check()?;
        Ok(targets.picture)
    }

    /// Draws the subject and reads it back. A picture of moderate size is drawn twice as large and
    /// averaged down, which smooths what lies inside triangles too.
    pub fn picture(&mut self, view: &View, size: [usize; 2]) -> Result<Grid<Rgb>> {
        let factor = if size[0].max(size[1]) <= MAX_SUPERSAMPLED_SIDE {
            2
        } else {
            1
        };
        let drawn = self.draw(view, size.map(|pixels| factor * pixels))?;
        let sharp = textures::read_back(&self.gpu, drawn.texture(), factor)?;
        Ok(match view.lens {
            Some(lens) => lens.blur(&sharp, view.field_of_view),
            None => sharp.map(|pixel| pixel.colour),
        })
    }

    /// Runs a stage on one triangle that covers the whole target.
    fn cover(&self, pass: &mut wgpu::RenderPass, stage: Stage, resources: &[BindingResource]) {
        self.bind(pass, stage, resources);
        pass.draw(0..3, 0..1);
    }

    /// Selects a stage, with the uniforms as its first group and any `resources` as its second.
    fn bind(&self, pass: &mut wgpu::RenderPass, stage: Stage, resources: &[BindingResource]) {
        let compile = || stage.compile(&self.gpu, self.samples);
        let pipeline = self.pipelines[stage as usize].get_or_init(compile);
        pass.set_pipeline(pipeline);

        let mut set_group = |index: u32, resources: &[BindingResource]| {
            let numbered = (0..).zip(resources.iter().cloned());
            let entries: Vec<_> = numbered
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let group = self
                .gpu
                .device
                .create_bind_group(&wgpu::BindGroupDescriptor {
                    label: None,
                    layout: &pipeline.get_bind_group_layout(index),
                    entries: &entries,
                });
            pass.set_bind_group(index, &group, &[]);
        };
        set_group(0, &[self.uniforms.as_entire_binding()]);
        if !resources.is_empty() {
            set_group(1, resources);
        }
    }
}
