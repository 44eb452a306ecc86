//! Texture coordinates for a mesh of any shape.
//!
//! Each triangle is projected along the axis that it faces most (box mapping), at one unit to a
//! metre. That suits a tiling texture, which then has one scale on every organism and stays in
//! place from one level of detail to the next.

use super::mesh::Mesh;
use glam::{Vec2, Vec3};

/// A mesh's vertices, each repeated for every side of the box that its triangles face.
pub(crate) struct Unwrapped {
    /// For each new vertex, the mesh's own.
    sources: Vec<u32>,
    /// With v pointing down, as in glTF.
    pub coordinates: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
}

/// The directions of u and v on the sides that face +X, -X, +Y, -Y, +Z and -Z, so that a texture is
/// upright and not mirrored from outside.
const SIDES: [[Vec3; 2]; 6] = [
    [Vec3::NEG_Z, Vec3::NEG_Y],
    [Vec3::Z, Vec3::NEG_Y],
    [Vec3::X, Vec3::Z],
    [Vec3::X, Vec3::NEG_Z],
    [Vec3::X, Vec3::NEG_Y],
    [Vec3::NEG_X, Vec3::NEG_Y],
];

impl Unwrapped {
    pub fn new(mesh: &Mesh) -> Self {
        // Whole metres are taken off, which keeps the coordinates of a far seabed precise.
        let origin = mesh.bounds()[0].trunc();
        let mut unwrapped = Self {
            sources: Vec::new(),
            coordinates: Vec::new(),
            triangles: Vec::with_capacity(mesh.triangles.len()),
        };
        let mut copies = vec![[None; SIDES.len()]; mesh.positions.len()];
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.positions[vertex as usize]);
            let normal = (b - a).cross(c - a);
            let axis = normal.abs().max_position();
            let side = 2 * axis + usize::from(normal[axis] < 0.0);

            let corners = triangle.map(|vertex| {
                *copies[vertex as usize][side].get_or_insert_with(|| {
                    let position = mesh.positions[vertex as usize] - origin;
                    let coordinates = SIDES[side].map(|direction| direction.dot(position));
                    unwrapped.sources.push(vertex);
                    unwrapped.coordinates.push(coordinates.into());
                    unwrapped.sources.len() as u32 - 1
                })
            });
            unwrapped.triangles.push(corners);
        }
        unwrapped
    }

    /// The mesh on the new vertices.
    pub fn split(&self, mesh: &Mesh) -> Mesh {
        let repeated = |values: &[Vec3]| {
            let sources = self.sources.iter();
            sources.map(|&source| values[source as usize]).collect()
        };
        Mesh {
            positions: repeated(&mesh.positions),
            normals: repeated(&mesh.normals),
            colours: repeated(&mesh.colours),
            triangles: self.triangles.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::property_config(200))]
        #[test]
        fn a_triangle_is_never_mirrored_and_keeps_most_of_its_area(
            corners in prop::array::uniform3(prop::array::uniform3(-3.0f32..3.0)),
        ) {
            let [a, b, c] = corners.map(Vec3::from);
            let mesh = Mesh {
                positions: vec![a, b, c],
                triangles: vec![[0, 1, 2]],
                ..Mesh::default()
            };
            let uv = Unwrapped::new(&mesh).coordinates;
            let area = (b - a).cross(c - a).length();
            // With v pointing down, counter-clockwise is negative.
            let mapped = -(uv[1] - uv[0]).perp_dot(uv[2] - uv[0]);
            prop_assert!(mapped >= area / 3f32.sqrt() - 1e-3, "{mapped} of {area}");
            prop_assert!(mapped <= area + 1e-3, "{mapped} of {area}");
        }
    }
}
