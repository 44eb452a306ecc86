//! Binary STL: a terrain as a closed solid, for printing.

use super::mesh::Mesh;
use glam::Vec3;
use std::{
    collections::HashSet,
    io::{self, Write},
};

const HEADER_BYTES: usize = 80;
/// The base is this share of the terrain's width thick, under its lowest point.
const BASE_SHARE: f32 = 0.01;

/// Writes a sheet with walls down to a level base. One unit is a metre, x is east, y is north, and z is
/// up from the sea. `lowest_m` is that of the whole terrain, so that its tiles stand level.
pub(crate) fn write(
    out: &mut impl Write,
    sheet: &Mesh,
    lowest_m: f32,
    width_m: f32,
) -> io::Result<()> {
    let base_m = lowest_m - BASE_SHARE * width_m;
    let top = |vertex: u32| {
        let Vec3 { x, y, z } = sheet.positions[vertex as usize];
        Vec3::new(x, -z, y)
    };
    let rim = rim(sheet);
    let middle = rim.iter().map(|&[from, _]| top(from)).sum::<Vec3>() / rim.len() as f32;

    let mut header = [b' '; HEADER_BYTES];
    header[..9].copy_from_slice(b"islandgen");
    out.write_all(&header)?;
    out.write_all(&((sheet.triangles.len() + 3 * rim.len()) as u32).to_le_bytes())?;
    for triangle in &sheet.triangles {
        write_facet(out, triangle.map(top))?;
    }
    for edge in rim {
        let [from, to] = edge.map(top);
        let [under_from, under_to] = [from, to].map(|corner| corner.with_z(base_m));
        write_facet(out, [to, from, under_from])?;
        write_facet(out, [to, under_from, under_to])?;
        write_facet(out, [under_to, under_from, middle.with_z(base_m)])?;
    }
    Ok(())
}

/// The edges that have a triangle on one side only, as that triangle runs along them.
fn rim(sheet: &Mesh) -> Vec<[u32; 2]> {
    let mut open = HashSet::new();
    for &[a, b, c] in &sheet.triangles {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            if !open.remove(&[to, from]) {
                open.insert([from, to]);
            }
        }
    }
    let mut rim = Vec::from_iter(open);
    rim.sort_unstable();
    rim
}

/// The corners run counter-clockwise from outside.
fn write_facet(out: &mut impl Write, [a, b, c]: [Vec3; 3]) -> io::Result<()> {
    let normal = (b - a).cross(c - a).normalize_or_zero();
    for number in [normal, a, b, c].iter().flat_map(Vec3::to_array) {
        out.write_all(&number.to_le_bytes())?;
    }
    out.write_all(&[0; 2])
}
