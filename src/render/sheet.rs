//! One [`Scenery`] on the GPU: the whole terrain, or a finer window of it.

use super::{
    meshes::upload,
    scenery::{MARGIN, Scenery},
    textures::describe,
};
use crate::base::{device::Gpu, field::fit};
use bytemuck::{Pod, Zeroable, cast_slice};
use glam::Vec2;
use std::cell::Cell;
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureUsages, util::DeviceExt};

/// The most vertices across the mesh.
const MESH_SIDE: usize = 2049;
pub(super) const BAKED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// Rings of vertices around the terrain: one down to the sea, and one out to the horizon.
pub(super) const SKIRT_RINGS: u32 = 2;

/// Mirrors `Layout` in `shaders/render/sheet.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Layout {
    /// Metres, east and south.
    middle: Vec2,
    span: Vec2,
    /// Across and down the mesh.
    vertices: Vec2,
    is_whole: f32,
    _padding: f32,
    hole: [Vec2; 2],
}

pub(super) struct Sheet {
    layout: Layout,
    layout_buffer: wgpu::Buffer,
    heights: wgpu::TextureView,
    cover: wgpu::TextureView,
    mixture: wgpu::TextureView,
    /// Slopes and shadows, and the bearing and elevation of the sun that they are for.
    pub baked: wgpu::TextureView,
    pub baked_sun: Cell<Option<[f32; 2]>>,
    bilinear: wgpu::Sampler,
}

impl Sheet {
    pub fn new(gpu: &Gpu, scenery: &Scenery) -> Self {
        let size = scenery.heights.size();
        let filled = |format, bytes: &[u8]| {
            let layout = describe(size, format, 1, TextureUsages::TEXTURE_BINDING);
            let texture =
                gpu.device
                    .create_texture_with_data(&gpu.queue, &layout, Default::default(), bytes);
            texture.create_view(&Default::default())
        };
        let drawn_into = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
        let baked = gpu
            .device
            .create_texture(&describe(size, BAKED_FORMAT, 1, drawn_into));
        let vertices = fit(size, scenery.heights.side().min(MESH_SIDE));
        let layout = Layout {
            middle: scenery.middle.unwrap_or_default(),
            span: scenery.plot.span_m(),
            vertices: vertices.map(|count| count.max(2) as f32).into(),
            is_whole: scenery.middle.is_none().into(),
            ..Zeroable::zeroed()
        };
        let heights = scenery
            .heights
            .zip(&scenery.levels, |ground, water| [ground, water]);
        Self {
            layout,
            layout_buffer: upload(
                gpu,
                &[layout],
                BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            ),
            heights: filled(TextureFormat::Rg32Float, cast_slice(&heights.cells)),
            cover: filled(
                TextureFormat::Rgba8UnormSrgb,
                scenery.cover.cells.as_flattened(),
            ),
            mixture: filled(
                TextureFormat::Rgba8Unorm,
                scenery.mixture.cells.as_flattened(),
            ),
            baked: baked.create_view(&Default::default()),
            baked_sun: Cell::new(None),
            bilinear: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            }),
        }
    }

    pub fn span(&self) -> Vec2 {
        self.layout.span
    }

    /// Leaves a hole for a finer sheet. The two overlap along its edge, so that no crack shows.
    pub fn make_way_for(&self, gpu: &Gpu, finer: Option<&Self>) {
        let mut layout = self.layout;
        if let Some(Layout { middle, span, .. }) = finer.map(|finer| finer.layout) {
            let reach = (0.5 - 0.2 * MARGIN) * span;
            layout.hole = [middle - reach, middle + reach];
        }
        gpu.queue
            .write_buffer(&self.layout_buffer, 0, bytemuck::bytes_of(&layout));
    }

    /// The bindings of `shaders/render/sheet.wgsl`.
    pub fn resources<'a>(&'a self, whole: &'a Self) -> Vec<(u32, BindingResource<'a>)> {
        let mut resources = self.first_resources(&whole.baked);
        let textures = [&self.baked, &self.cover, &self.mixture];
        resources.extend((8..).zip(textures.map(BindingResource::TextureView)));
        resources
    }

    /// Those that `bake` uses. A texture cannot be read while it is drawn into, so the whole, which
    /// has no use for its own, is given another.
    pub fn resources_for_baking<'a>(&'a self, whole: &'a Self) -> Vec<(u32, BindingResource<'a>)> {
        let is_whole = self.layout.is_whole > 0.0;
        self.first_resources(if is_whole {
            &self.mixture
        } else {
            &whole.baked
        })
    }

    fn first_resources<'a>(
        &'a self,
        whole: &'a wgpu::TextureView,
    ) -> Vec<(u32, BindingResource<'a>)> {
        vec![
            (4, BindingResource::TextureView(&self.heights)),
            (5, self.layout_buffer.as_entire_binding()),
            (6, BindingResource::TextureView(whole)),
            (7, BindingResource::Sampler(&self.bilinear)),
        ]
    }

    /// Draws a strip of triangles between each two rows of vertices.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let [columns, rows] = (self.layout.vertices.as_uvec2() + 2 * SKIRT_RINGS).to_array();
        pass.draw(0..2 * columns, 0..rows - 1);
    }
}
