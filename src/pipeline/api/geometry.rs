//! A terrain's mesh and rivers in memory.

use crate::{
    base::{
        error::{Error, Result},
        field::{Grid, Terrain, streams::Streams},
    },
    formats::{self, unwrap::Unwrapped},
    terrain::{
        surface::{self, Surface},
        terrain_mesh::{self, Window},
    },
};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Triangles in metres, with x east, y up and z south, as in glTF. All lists but `triangles` have
/// one entry for each vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// On a terrain, the origin is at sea level in its middle.
    pub positions: Vec<[f32; 3]>,
    /// Of unit length.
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
    fn new(mesh: formats::mesh::Mesh, uvs: Vec<Vec2>) -> Self {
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

fn arrays(vectors: Vec<Vec3>) -> Vec<[f32; 3]> {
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

impl Terrain {
    /// The mesh that a .glb of it holds, which misses no cell by more than a tenth of its width.
    /// Its colours are the ground's as seen through the water.
    pub fn mesh(&self) -> Result<Mesh> {
        self.triangulated(None)
    }

    /// Like [`Self::mesh`], but it misses no cell by more than so many metres.
    pub fn mesh_within(&self, metres: f32) -> Result<Mesh> {
        terrain_mesh::check_error(metres).map_err(Error::in_setting("mesh_error"))?;
        self.triangulated(Some(metres))
    }

    fn triangulated(&self, error: Option<f32>) -> Result<Mesh> {
        let whole = Window {
            heights: &self.heights,
            corner: [0, 0],
            keeps_border: false,
        };
        let mesh = terrain_mesh::build(self, &Surface::new(self), whole, error)?;
        let uv = |position: &Vec3| position.xz() / self.span() + 0.5;
        let uvs = mesh.positions.iter().map(uv).collect();
        Ok(Mesh::new(mesh, uvs))
    }

    /// Its rivers. Those that reach the sea come first, from the largest down.
    pub fn rivers(&self) -> Vec<River> {
        let rivers = Streams::route(self).rivers().into_iter();
        rivers
            .map(|river| River {
                points: arrays(river.points),
                widths: river.widths,
                joins: river.joins,
            })
            .collect()
    }

    /// The sRGB picture that [`Self::save_preview`] writes, of at most 2049 pixels a side.
    pub fn preview(&self) -> Grid<[u8; 3]> {
        surface::preview(self)
    }
}
