//! A terrain's mesh, rivers, lakes and paths in memory.

use crate::formats::{self, unwrap::Unwrapped};
use glam::{Vec2, Vec3};

/// Triangles in metres, with x east, y up and z south, as in glTF. All lists but `triangles` have
/// one entry for each vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// On a terrain, the origin is at sea level in its middle.
    pub positions: Vec<[f32; 3]>,
    /// Each has a length of 1.
    pub normals: Vec<[f32; 3]>,
    /// sRGB, from 0 to 1.
    pub colours: Vec<[f32; 3]>,
    /// Texture coordinates, with v pointing down. A terrain's run from 0 to 1 across its masks.
    /// Those of reef life have one unit to a metre.
    pub uvs: Vec<[f32; 2]>,
    /// Indices of vertices, counter-clockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub(super) fn new(mesh: formats::mesh::Mesh, uvs: Vec<Vec2>) -> Self {
        Self {
            positions: arrays(mesh.positions),
            normals: arrays(mesh.normals),
            colours: arrays(mesh.colours),
            uvs: uvs.into_iter().map(Into::into).collect(),
            triangles: mesh.triangles,
        }
    }

    /// A mesh of any shape, with the texture coordinates that a .glb gives it.
    pub(super) fn unwrapped(mesh: &formats::mesh::Mesh) -> Self {
        let unwrapped = Unwrapped::new(mesh);
        Self::new(unwrapped.split(mesh), unwrapped.coordinates)
    }
}

pub(super) fn arrays(vectors: Vec<Vec3>) -> Vec<[f32; 3]> {
    vectors.into_iter().map(Into::into).collect()
}

/// A river from its source to the sea, or to the larger river that it joins.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct River {
    /// The water's surface, in the coordinates of the terrain's [`Mesh`]. It never climbs.
    pub points: Vec<[f32; 3]>,
    /// Metres across, at each point.
    pub widths: Vec<f32>,
    /// The index of an earlier river, one of whose points is this one's last.
    pub joins: Option<usize>,
}

/// A lake, in the coordinates of the terrain's [`Mesh`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lake {
    /// A point on its surface. Triangles from there to each piece of its shore cover it.
    pub centre: [f32; 3],
    /// Its waterline, clockwise from above. The last point joins the first.
    pub shore: Vec<[f32; 3]>,
    /// Where it overflows, unless it lies in a crater.
    pub outlet: Option<[f32; 3]>,
}

/// A path, in the coordinates of the terrain's [`Mesh`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Footpath {
    /// Its middle line, through the points that it was given.
    pub points: Vec<[f32; 3]>,
    /// Metres across.
    pub width: f32,
}

/// A waterfall, in the coordinates of the terrain's [`Mesh`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fall {
    /// Where the river goes over the edge.
    pub top: [f32; 3],
    /// Where it lands.
    pub foot: [f32; 3],
}
