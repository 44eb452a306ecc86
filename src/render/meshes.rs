//! Reef life and plants on the GPU, drawn by instancing.

use super::{
    camera::Frustum,
    shadows::{Ball, Light, NEAR, OVERHEAD},
};
use crate::base::device::Gpu;
use crate::formats::{
    gltf::{Assembly, Finish, Instance},
    mesh::{Mesh, linear},
};
use crate::life::{lod, population::SEABED};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use wgpu::{BufferUsages, RenderPass, util::DeviceExt};

/// Metres beyond which the water hides everything.
pub(super) const VISIBILITY: f32 = 32.0;

/// Mirrors `Vertex` in `shaders/render/meshes.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    /// Linear light.
    colour: Vec3,
}

/// Mirrors `Placement` in `shaders/render/meshes.wgsl`.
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
    /// The share of the sun that the hills let through.
    lit: f32,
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
            9 => Float32,
        ],
    }),
];

/// A mesh on the GPU.
#[derive(Clone)]
pub(super) struct Shape {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    triangles: usize,
    /// The least and the greatest corner.
    bounds: [Vec3; 2],
}

impl Shape {
    pub fn new(gpu: &Gpu, mesh: &Mesh) -> Self {
        let vertex = |index: usize| Vertex {
            position: mesh.positions[index],
            normal: mesh.normals[index],
            colour: linear(mesh.colours[index]),
        };
        let vertices: Vec<Vertex> = (0..mesh.positions.len()).map(vertex).collect();
        Self {
            vertices: upload(gpu, &vertices, BufferUsages::VERTEX),
            indices: upload(gpu, &mesh.triangles, BufferUsages::INDEX),
            triangles: mesh.triangles.len(),
            bounds: mesh.bounds(),
        }
    }
}

/// The sphere around one use of a mesh that has these corners.
pub(super) fn ball_around(instance: &Instance, [low, high]: [Vec3; 2]) -> Ball {
    Ball {
        centre: instance.position + instance.rotation * low.midpoint(high) * instance.scale,
        radius_m: instance.scale * low.distance(high) / 2.0,
    }
}

/// One use of a shape.
struct Placed {
    shape: usize,
    /// The shape that casts its shadow into the coarse maps.
    rough_shape: usize,
    ball: Ball,
    placement: Placement,
}

impl Placed {
    fn is_ground(&self) -> bool {
        self.placement.is_ground > 0.0
    }
}

#[derive(Default)]
pub(super) struct Meshes {
    shapes: Vec<Shape>,
    placed: Vec<Placed>,
    pub is_under_water: bool,
    /// Whether any moves with time.
    pub sways: bool,
    /// Metres from the camera beyond which there are no trees among them.
    pub canopy_m: f32,
}

pub(super) fn upload<T: Pod>(gpu: &Gpu, items: &[T], usage: BufferUsages) -> wgpu::Buffer {
    gpu.device
        .create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(items),
            usage,
        })
}

impl Meshes {
    /// Shapes for the plants within `canopy_m` of the camera, none of which is placed yet.
    pub fn of_plants(shapes: Vec<Shape>, canopy_m: f32) -> Self {
        Self {
            shapes,
            canopy_m,
            ..Self::default()
        }
    }

    pub fn from_assembly(gpu: &Gpu, assembly: &Assembly) -> Self {
        let whole = assembly
            .parts
            .iter()
            .map(|part| Shape::new(gpu, &part.mesh));
        let rough = assembly
            .parts
            .iter()
            .map(|part| Shape::new(gpu, &lod::lump(&part.mesh)));
        let mut meshes = Self {
            shapes: whole.chain(rough).collect(),
            is_under_water: !assembly.is_on_land(),
            ..Self::default()
        };
        for instance in &assembly.instances {
            let part = &assembly.parts[instance.mesh];
            let placement = meshes.add(instance, assembly.parts.len() + instance.mesh, 1.0);
            placement.sways = (part.finish == Finish::Swaying).into();
            placement.is_ground = (part.name == SEABED).into();
            meshes.sways |= part.finish == Finish::Swaying;
        }
        meshes
    }

    /// Places a plant, which gets the share `lit` of the sun.
    pub fn plant(&mut self, instance: &Instance, rough_shape: usize, lit: f32) {
        self.add(instance, rough_shape, lit);
    }

    fn add(&mut self, instance: &Instance, rough_shape: usize, lit: f32) -> &mut Placement {
        let bounds = self.shapes[instance.mesh].bounds;
        self.placed.push(Placed {
            shape: instance.mesh,
            rough_shape,
            ball: ball_around(instance, bounds),
            placement: Placement {
                position: instance.position,
                scale: instance.scale,
                rotation: instance.rotation.into(),
                height: bounds[1].y.max(1e-3),
                sways: 0.0,
                is_ground: 0.0,
                lit,
            },
        });
        &mut self.placed.last_mut().expect("one was added").placement
    }

    pub fn is_empty(&self) -> bool {
        self.placed.is_empty()
    }

    /// The lights whose maps hold what matters most in a view.
    pub fn lights(&self, frustum: &Frustum) -> [Light; 3] {
        let organisms = self.placed.iter().filter(|placed| !placed.is_ground());
        if self.is_under_water {
            // The water hides shadows that are further off. The sun is steeper below the surface.
            let ahead = Ball {
                centre: frustum.eye + 1.4 * frustum.distance_m.min(6.0) * frustum.forward,
                radius_m: 1.5 * frustum.distance_m.min(6.0),
            };
            let sun = -(-frustum.sun).refract(Vec3::Y, 0.75);
            let covering = |toward, side| Light::covering([ahead].into_iter(), toward, side);
            return [covering(sun, 2048), Light::OFF, covering(Vec3::Y, 1024)];
        }

        let balls = organisms.map(|placed| placed.ball);
        let seen: Vec<Ball> = balls.filter(|ball| frustum.may_shade(*ball)).collect();
        let distance_m = |ball: &Ball| ball.centre.distance(frustum.eye);
        let nearest_m = seen.iter().map(distance_m).fold(f32::MAX, f32::min);
        let covering = |depth_m: f32, toward, side| {
            let is_near = |ball: &Ball| distance_m(ball) < 1.3 * nearest_m + depth_m;
            Light::covering(seen.iter().copied().filter(is_near), toward, side)
        };
        [
            covering(45.0, frustum.sun, 2048),
            covering(1000.0, frustum.sun, 3072),
            covering(300.0, Vec3::Y, 1024),
        ]
    }

    /// Draws what is in sight, and of that the nearest `budget` triangles.
    pub fn draw(&self, gpu: &Gpu, pass: &mut RenderPass, frustum: &Frustum, budget: usize) {
        let furthest_m = if self.is_under_water {
            VISIBILITY
        } else {
            f32::MAX
        };
        let mut seen = Vec::new();
        for placed in &self.placed {
            let distance_m = placed.ball.centre.distance(frustum.eye) - placed.ball.radius_m;
            if frustum.sees(placed.ball) && distance_m < furthest_m {
                // The seabed counts as nearer than any organism, so the budget never leaves it out.
                seen.push((
                    if placed.is_ground() {
                        f32::MIN
                    } else {
                        distance_m
                    },
                    placed,
                ));
            }
        }
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        let seen = seen.into_iter().map(|(_, placed)| (placed.shape, placed));
        self.draw_some(gpu, pass, seen, budget);
    }

    /// Draws what casts a shadow into the map of one light.
    pub fn cast(
        &self,
        gpu: &Gpu,
        pass: &mut RenderPass,
        lights: &[Light; 3],
        nth: usize,
        budget: usize,
    ) {
        // From above, the ground would only hide itself.
        let casts = |placed: &&Placed| {
            lights[nth].reaches(placed.ball) && !(nth == OVERHEAD && placed.is_ground())
        };
        let shape = |placed: &Placed| {
            if nth == NEAR {
                placed.shape
            } else {
                placed.rough_shape
            }
        };
        let casters = self.placed.iter().filter(casts);
        self.draw_some(
            gpu,
            pass,
            casters.map(|placed| (shape(placed), placed)),
            budget,
        );
    }

    /// Draws each with the shape that is given for it, until they pass `budget` triangles.
    fn draw_some<'a>(
        &self,
        gpu: &Gpu,
        pass: &mut RenderPass,
        all: impl Iterator<Item = (usize, &'a Placed)>,
        budget: usize,
    ) {
        let mut drawn = Vec::new();
        let mut triangles = 0;
        for (shape, placed) in all {
            if triangles >= budget {
                break;
            }
            triangles += self.shapes[shape].triangles;
            // Each doubling of the count is drawn before the next, shape by shape, so that what is
            // near hides what is far. The seabed comes last, when most of it is hidden already.
            let round = if placed.is_ground() {
                u32::MAX
            } else {
                (drawn.len() + 32).ilog2()
            };
            drawn.push(((round, shape), placed.placement));
        }
        if drawn.is_empty() {
            return;
        }
        drawn.sort_by_key(|(order, _)| *order);
        let placements: Vec<Placement> = drawn.iter().map(|(_, placement)| *placement).collect();
        pass.set_vertex_buffer(1, upload(gpu, &placements, BufferUsages::VERTEX).slice(..));

        let mut first = 0;
        for group in drawn.chunk_by(|a, b| a.0 == b.0) {
            let ((_, shape), _) = group[0];
            let shape = &self.shapes[shape];
            let end = first + group.len() as u32;
            pass.set_vertex_buffer(0, shape.vertices.slice(..));
            pass.set_index_buffer(shape.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..3 * shape.triangles as u32, 0, first..end);
            first = end;
        }
    }
}
