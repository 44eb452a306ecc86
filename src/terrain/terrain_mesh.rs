//! A terrain as triangles, with few of them where it is smooth.

use super::surface::Surface;
use crate::base::{
    error::Result,
    field::{Grid, Terrain},
};
use crate::formats::{mesh::Mesh, simplify::triangulate};
use glam::Vec3;

/// Some of a terrain's cells.
pub(crate) struct Window<'a> {
    pub heights: &'a Grid<f32>,
    /// The column and row of the first of them.
    pub corner: [usize; 2],
    /// Whether every cell of its border gets a vertex, so that it meets its neighbours.
    pub keeps_border: bool,
}

/// The middle of the whole terrain is the origin, and north is -Z. By default the mesh misses no
/// cell by more than a tenth of its width.
pub(crate) fn build(
    terrain: &Terrain,
    surface: &Surface,
    window: Window,
    error: Option<f32>,
) -> Result<Mesh> {
    let bound = error.unwrap_or(terrain.cell[0] / 10.0);
    let triangulation = triangulate(window.heights, bound, window.keeps_border)?;

    let [left, top] = window.corner;
    let mut mesh = Mesh {
        triangles: triangulation.triangles,
        ..Mesh::default()
    };
    for [column, row] in triangulation.cells {
        let x = left + column;
        let y = top + row;
        let ground = terrain.position(x as f32, y as f32);
        mesh.positions
            .push(Vec3::new(ground.x, terrain.heights[(x, y)], ground.y));
        mesh.normals.push(terrain.normal(x, y));
        mesh.colours.push(surface.seen_from_above(x, y, 1.0));
    }
    Ok(mesh)
}
