//! What every shader is told of the camera and the light.

use super::{
    camera::{View, direction},
    shadows::Light,
};
use crate::base::field::DEFAULT_EXTENT;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// Mirrors `Uniforms` in `shaders/render/view.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Uniforms {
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
    /// The whole terrain's metres, east and south.
    pub span: [f32; 2],
    /// Metres to what is sharp, or 0 without a lens.
    focus: f32,
    /// Metres beyond which forest is a canopy, and not trees.
    pub canopy: f32,
    pub lights: [Light; 3],
}

impl Uniforms {
    pub fn new(view: &View, [width, height]: [usize; 2]) -> Self {
        let [right, up, forward] = view.axes();
        let half_height = view.half_height();
        Self {
            eye: view.eye(),
            time: view.time,
            right,
            half_width: half_height * width as f32 / height as f32,
            up,
            half_height,
            forward,
            // Depth is reversed and a float, so it loses nothing far away however near this is.
            near: (view.distance / 500.0).min(0.02),
            sun: direction(view.sun_azimuth, view.sun_elevation),
            pixel: 2.0 * half_height / height as f32,
            span: [DEFAULT_EXTENT; 2],
            focus: view.lens.map_or(0.0, |lens| lens.focus),
            ..Self::zeroed()
        }
    }
}
