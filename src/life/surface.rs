//! What the organisms that are surfaces share: rings of vertices, and their normals.

use super::appearance::Appearance;
use crate::base::field::smoothstep;
use crate::formats::mesh::Mesh;
use glam::Vec3;
use std::{f32::consts::TAU, ops::Range};

/// Radians from a boulder's top to where it meets the ground.
pub(super) const BOULDER_SWEEP: f32 = 1.85;
/// Vertices along a ring for each gap between two rings, and the fewest in a ring.
const RING_DENSITY: f32 = 0.9;
const SMALLEST_RING: f32 = 5.0;
/// Keeps the cross product of a millimetre's edges far from underflow.
pub(super) const AREA_SCALE: f32 = 1e3;

/// A place on a disc.
#[derive(Clone, Copy)]
pub(super) struct Polar {
    /// Of the radius.
    pub share: f32,
    /// Radians.
    pub angle: f32,
}

/// A disc of concentric rings, facing up when angles run from +X toward -Z.
pub(super) struct Disc {
    /// Of each vertex.
    pub places: Vec<Polar>,
    pub triangles: Vec<[u32; 3]>,
    /// The vertices of the outermost ring.
    rim: Range<u32>,
}

impl Disc {
    /// `girth` gives a ring's length, in radii, from its share of the radius. Rings get as many
    /// vertices as keep the triangles even.
    pub fn new(rings: usize, girth: impl Fn(f32) -> f32) -> Self {
        let centre = Polar {
            share: 0.0,
            angle: 0.0,
        };
        let mut disc = Self {
            places: vec![centre],
            triangles: Vec::new(),
            rim: 0..1,
        };
        for ring in 1..=rings {
            let share = ring as f32 / rings as f32;
            let count = (RING_DENSITY * girth(share) * rings as f32).max(SMALLEST_RING);
            disc.add_ring(share, count as u32);
        }
        disc
    }

    /// Adds a ring, and joins it to the rim with a strip of triangles.
    fn add_ring(&mut self, share: f32, count: u32) {
        for step in 0..count {
            let angle = TAU * step as f32 / count as f32;
            self.places.push(Polar { share, angle });
        }
        let inner_count = self.rim.len() as u32;
        let inner = |step: u32| self.rim.start + step % inner_count;
        let outer = |step: u32| self.rim.end + step % count;

        // Each triangle advances along whichever ring is behind. The centre has no edge to follow.
        let mut inner_step = u32::from(inner_count == 1);
        let mut outer_step = 0;
        while inner_step < inner_count || outer_step < count {
            let is_inner_behind = (2 * inner_step + 1) * count < (2 * outer_step + 1) * inner_count;
            let (from_inner, from_outer) = (inner(inner_step), outer(outer_step));
            let next = if outer_step == count || (inner_step < inner_count && is_inner_behind) {
                inner_step += 1;
                inner(inner_step)
            } else {
                outer_step += 1;
                outer(outer_step)
            };
            self.triangles.push([from_inner, from_outer, next]);
        }
        self.rim = self.rim.end..self.rim.end + count;
    }

    /// A cap of the unit sphere that reaches `sweep` radians down from its top.
    pub fn dome(rings: usize, sweep: f32) -> (Self, Vec<Vec3>) {
        let disc = Self::new(rings, |share| TAU * (share * sweep).sin() / sweep);
        let on_sphere = |place: &Polar| {
            let from_top = place.share * sweep;
            cylindrical(place.angle, from_top.sin(), from_top.cos())
        };
        let points = disc.places.iter().map(on_sphere).collect();
        (disc, points)
    }

    /// The triangles with a floor added, whose middle is one more vertex.
    pub fn closed(&self) -> Vec<[u32; 3]> {
        let floor = self.rim_edges().map(|[a, b]| [b, a, self.rim.end]);
        self.triangles.iter().copied().chain(floor).collect()
    }

    pub fn rim_edges(&self) -> impl Iterator<Item = [u32; 2]> {
        let after = |at: u32| {
            if at + 1 == self.rim.end {
                self.rim.start
            } else {
                at + 1
            }
        };
        self.rim.clone().map(move |at| [at, after(at)])
    }
}

/// A point at an angle about the Y axis.
pub(super) fn cylindrical(angle: f32, radius: f32, height: f32) -> Vec3 {
    Vec3::new(radius * angle.cos(), height, -radius * angle.sin())
}

/// Each vertex's normal, weighted by the area of its triangles.
pub(super) fn normals(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| positions[vertex as usize]);
        let normal = AREA_SCALE * (b - a).cross(c - a);
        for &vertex in triangle {
            sums[vertex as usize] += normal;
        }
    }
    sums.into_iter()
        .map(|sum| sum.normalize_or(Vec3::Y))
        .collect()
}

/// A smooth mesh from vertices with their tints. Thickness widens it.
pub(super) fn skin(
    vertices: impl Iterator<Item = (Vec3, f32)>,
    triangles: Vec<[u32; 3]>,
    appearance: &Appearance,
) -> Mesh {
    let widening = Vec3::new(appearance.thickness, 1.0, appearance.thickness).map(f32::sqrt);
    let mut mesh = Mesh {
        triangles,
        ..Mesh::default()
    };
    for (position, tint) in vertices {
        mesh.positions.push(position * widening);
        mesh.colours.push(appearance.colour(position, tint));
    }
    mesh.normals = normals(&mesh.positions, &mesh.triangles);
    mesh
}

/// A dome on the ground with radii of `size` metres. `relief` maps a direction and its place on the
/// disc to a share of the radius and a tint.
pub(super) fn boulder(
    rings: usize,
    size: Vec3,
    appearance: &Appearance,
    relief: impl Fn(Vec3, Polar) -> (f32, f32),
) -> Mesh {
    let (disc, directions) = Disc::dome(rings, BOULDER_SWEEP);
    let vertices = directions
        .iter()
        .zip(&disc.places)
        .map(|(&direction, &place)| {
            let (reach, tint) = relief(direction, place);
            let point = (direction * reach - Vec3::Y * BOULDER_SWEEP.cos()) * size;
            // The last rings come down to the ground, whatever their relief.
            (
                point.with_y(point.y.max(0.0) * smoothstep(1.0, 0.9, place.share)),
                tint,
            )
        });
    skin(
        vertices.chain([(Vec3::ZERO, 0.0)]),
        disc.closed(),
        appearance,
    )
}
