//! Shadow maps: two from the sun, for what is near and what is far, and one from straight above,
//! which tells how much sky a place sees.

use super::textures::{DEPTH_FORMAT, describe};
use crate::base::device::Gpu;
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec3, Vec3Swizzles};
use wgpu::{BindingResource, TextureUsages};

pub(super) const NEAR: usize = 0;
pub(super) const OVERHEAD: usize = 2;

/// A sphere around a mesh.
#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub centre: Vec3,
    pub radius_m: f32,
}

/// Parallel light on a square. Mirrors `Light` in `shaders/render/view.wgsl`.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Light {
    to_map: [f32; 16],
    texel_m: f32,
    depth_m: f32,
    /// Texels along a side of its map.
    side: u32,
    _padding: u32,
}

impl Light {
    /// It puts every point outside its map.
    pub const OFF: Self = Self {
        to_map: Mat4::from_cols(
            glam::Vec4::ZERO,
            glam::Vec4::ZERO,
            glam::Vec4::ZERO,
            glam::Vec4::splat(9.0),
        )
        .to_cols_array(),
        texel_m: 1.0,
        depth_m: 1.0,
        side: 1,
        _padding: 0,
    };

    /// The light from a direction whose map of `side` texels holds all these balls.
    pub fn covering(balls: impl Iterator<Item = Ball>, toward: Vec3, side: u32) -> Self {
        let right = toward.any_orthonormal_vector();
        let to_axes = Mat3::from_cols(right, toward.cross(right), toward).transpose();
        let (mut low, mut high) = (Vec3::MAX, Vec3::MIN);
        for ball in balls {
            low = low.min(to_axes * ball.centre - ball.radius_m);
            high = high.max(to_axes * ball.centre + ball.radius_m);
        }
        if low.x > high.x {
            return Self::OFF;
        }

        // The edge of the map fades out, and what casts a shadow into it may stand well toward the
        // light.
        let side_m = 1.1 * (high - low).xy().max_element();
        let depth_m = 2.0 * (high.z - low.z) + 4.0 * side_m;
        let scale = Vec3::new(2.0 / side_m, 2.0 / side_m, 1.0 / depth_m);
        let to_map = Mat4::from_translation(0.5 * Vec3::Z)
            * Mat4::from_scale(scale)
            * Mat4::from_translation(-low.midpoint(high))
            * Mat4::from_mat3(to_axes);
        Self {
            to_map: to_map.to_cols_array(),
            texel_m: side_m / side as f32,
            depth_m,
            side,
            _padding: 0,
        }
    }

    /// Whether any of a ball lies in its map.
    pub fn reaches(&self, ball: Ball) -> bool {
        let mapped = Mat4::from_cols_array(&self.to_map).transform_point3(ball.centre);
        let margin = 2.0 * ball.radius_m / (self.texel_m * self.side as f32);
        self.side > 1 && mapped.xy().abs().max_element() < 1.0 + margin
    }
}

/// The maps of three lights.
pub(super) struct Shadows {
    pub lights: [Light; 3],
    /// The seconds at which they were drawn, if anything in them sways.
    pub time: Option<f32>,
    maps: [wgpu::TextureView; 3],
    comparison: wgpu::Sampler,
}

impl Shadows {
    pub fn new(gpu: &Gpu, lights: [Light; 3]) -> Self {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let maps = lights.map(|light| {
            let layout = describe([light.side as usize; 2], DEPTH_FORMAT, 1, usage);
            gpu.device
                .create_texture(&layout)
                .create_view(&Default::default())
        });
        let comparison = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        Self {
            lights,
            time: None,
            maps,
            comparison,
        }
    }

    /// The bindings of `shaders/render/shadows.wgsl`.
    pub fn resources(&self) -> Vec<(u32, BindingResource<'_>)> {
        let maps = self.maps.iter().map(BindingResource::TextureView);
        let sampler = BindingResource::Sampler(&self.comparison);
        (0..).zip(maps.chain([sampler])).collect()
    }

    pub fn begin_pass<'a>(
        &self,
        commands: &'a mut wgpu::CommandEncoder,
        nth: usize,
    ) -> wgpu::RenderPass<'a> {
        commands.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.maps[nth],
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}
