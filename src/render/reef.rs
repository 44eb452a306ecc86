//! A reef's meshes on the GPU, drawn by instancing.

use super::camera::View;
use crate::base::{device::Gpu, field::smoothstep};
use crate::formats::{
    gltf::{Assembly, Instance, Part},
    mesh::{Mesh, linear},
};
use crate::life::reef::SEABED;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use std::cmp::Reverse;
use wgpu::{BufferUsages, util::DeviceExt};

/// Metres beyond which the water hides everything.
pub(super) const VISIBILITY: f32 = 32.0;

/// Mirrors `Vertex` in `shaders/underwater.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    /// Linear light.
    colour: Vec3,
}

/// Mirrors `Placement` in `shaders/underwater.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Placement {
    /// Metres.
    position: Vec3,
    scale: f32,
    rotation: [f32; 4],
    /// Metres to the top of its mesh.
    height: f32,
    /// 1 for an alga, or else 0.
    sways: f32,
    /// 1 for the seabed, or else 0.
    is_ground: f32,
}

pub(super) const BUFFERS: [Option<wgpu::VertexBufferLayout>; 2] = [
    Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3],
    }),
    Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Placement>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            3 => Float32x3,
            4 => Float32,
            5 => Float32x4,
            6 => Float32,
            7 => Float32,
            8 => Float32,
        ],
    }),
];

/// A mesh on the GPU.
struct Shape {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    triangles: usize,
    /// Metres from its origin to its furthest point, and to its top.
    reach: f32,
    height: f32,
}

impl Shape {
    fn new(gpu: &Gpu, mesh: &Mesh) -> Self {
        let vertex = |index: usize| Vertex {
            position: mesh.positions[index],
            normal: mesh.normals[index],
            colour: linear(mesh.colours[index]),
        };
        let vertices: Vec<Vertex> = (0..mesh.positions.len()).map(vertex).collect();
        let [_, high] = mesh.bounds();
        Self {
            vertices: upload(gpu, &vertices, BufferUsages::VERTEX),
            indices: upload(gpu, &mesh.triangles, BufferUsages::INDEX),
            triangles: mesh.triangles.len(),
            reach: mesh
                .positions
                .iter()
                .map(|position| position.length())
                .fold(0.0, f32::max),
            height: high.y.max(1e-3),
        }
    }
}

/// One use of a shape.
struct Placed {
    shape: usize,
    placement: Placement,
}

pub(super) struct Reef {
    shapes: Vec<Shape>,
    placed: Vec<Placed>,
}

fn upload<T: Pod>(gpu: &Gpu, items: &[T], usage: BufferUsages) -> wgpu::Buffer {
    gpu.device
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(items),
            usage,
        })
}

impl Reef {
    pub fn new(gpu: &Gpu, assembly: &Assembly) -> Self {
        let shapes: Vec<Shape> = assembly
            .parts
            .iter()
            .map(|part| Shape::new(gpu, &part.mesh))
            .collect();
        let mut placed = Vec::with_capacity(assembly.instances.len());
        for instance in &assembly.instances {
            let part = &assembly.parts[instance.mesh];
            let placement = Placement {
                position: instance.position,
                scale: instance.scale,
                rotation: instance.rotation.into(),
                height: shapes[instance.mesh].height,
                sways: part.sways.into(),
                is_ground: (part.name == SEABED).into(),
            };
            placed.push(Placed {
                shape: instance.mesh,
                placement,
            });
        }
        Self { shapes, placed }
    }

    /// Draws what is in sight, and of that the nearest `budget` triangles. `to_corner` is the
    /// tangent of the angle from the middle of the picture to a corner.
    pub fn draw(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass,
        view: &View,
        to_corner: f32,
        budget: usize,
    ) {
        let mut drawn = Vec::new();
        let mut triangles = 0;
        for placed in self.in_sight(view, to_corner) {
            if triangles >= budget {
                break;
            }
            triangles += self.shapes[placed.shape].triangles;
            drawn.push(placed);
        }
        if drawn.is_empty() {
            return;
        }

        // The seabed is the first shape. It is drawn last, when most of it is hidden already.
        drawn.sort_by_key(|placed| Reverse(placed.shape));
        let placements: Vec<Placement> = drawn.iter().map(|placed| placed.placement).collect();
        pass.set_vertex_buffer(1, upload(gpu, &placements, BufferUsages::VERTEX).slice(..));

        let mut first = 0;
        for group in drawn.chunk_by(|a, b| a.shape == b.shape) {
            let shape = &self.shapes[group[0].shape];
            let end = first + group.len() as u32;
            pass.set_vertex_buffer(0, shape.vertices.slice(..));
            pass.set_index_buffer(shape.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..3 * shape.triangles as u32, 0, first..end);
            first = end;
        }
    }

    /// What lies in the cone of sight and is not hidden by the water, with the nearest first.
    fn in_sight(&self, view: &View, to_corner: f32) -> impl Iterator<Item = &Placed> {
        let eye = view.eye();
        let forward = (view.target - eye).normalize();
        let mut seen = Vec::new();
        for placed in &self.placed {
            let offset = placed.placement.position - eye;
            let reach = self.shapes[placed.shape].reach * placed.placement.scale;
            let from_axis = offset.reject_from_normalized(forward).length();
            let cone_radius = offset.dot(forward) * to_corner + reach * to_corner.hypot(1.0);
            // The seabed is nearer than any organism, so the budget never leaves it out.
            let is_ground = placed.placement.is_ground > 0.0;
            let distance = if is_ground {
                0.0
            } else {
                (offset.length() - reach).max(1e-3)
            };
            if from_axis < cone_radius && distance < VISIBILITY {
                seen.push((distance, placed));
            }
        }
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        seen.into_iter().map(|(_, placed)| placed)
    }
}

/// Sets organisms that have no seabed on plain sand, a few metres down.
pub(crate) fn on_sand(mut assembly: Assembly) -> Assembly {
    /// Metres of water, besides twice the organism's height.
    const LEAST_DEPTH: f32 = 2.5;

    if assembly.parts.iter().any(|part| part.name == SEABED) {
        return assembly;
    }
    let corners = assembly.parts.iter().map(|part| part.mesh.bounds()[1]);
    let size = corners.fold(Vec3::splat(0.01), Vec3::max);
    assembly
        .instances
        .push(Instance::at_origin(assembly.parts.len()));
    assembly.parts.push(Part {
        name: SEABED.into(),
        mesh: sand(size.x.max(size.z)),
        sways: false,
    });
    for instance in &mut assembly.instances {
        instance.position.y -= LEAST_DEPTH + 2.0 * size.y;
    }
    assembly
}

/// Level sand that darkens under an organism of this radius in metres.
fn sand(radius: f32) -> Mesh {
    const SIDE: usize = 41;
    const COLOUR: Vec3 = Vec3::new(0.62, 0.58, 0.48);

    // The grid is fine in the middle, and its steps grow exponentially from there.
    let metres = |step: usize| radius * 0.3 * (0.4 * (step as f32 - (SIDE / 2) as f32)).sinh();
    Mesh::grid([SIDE; 2], |x, z| {
        let position = Vec3::new(metres(x), 0.0, metres(z));
        let openness = smoothstep(0.0, 1.5 * radius, position.length());
        (position, Vec3::Y, COLOUR * (0.5 + 0.5 * openness))
    })
}
