//! Wavefront .obj.

use super::{mesh::Mesh, unwrap::Unwrapped};
use std::io::{self, Write};

/// Colours follow each position, an extension that Blender and MeshLab read.
pub(crate) fn write(out: &mut impl Write, mesh: &Mesh, is_textured: bool) -> io::Result<()> {
    for (position, colour) in mesh.positions.iter().zip(&mesh.colours) {
        let [x, y, z] = position.to_array();
        let [red, green, blue] = colour.to_array();
        writeln!(out, "v {x} {y} {z} {red:.3} {green:.3} {blue:.3}")?;
    }
    for normal in &mesh.normals {
        writeln!(out, "vn {:.4} {:.4} {:.4}", normal.x, normal.y, normal.z)?;
    }

    // The format counts from 1, and its v points up.
    let unwrapped = is_textured.then(|| Unwrapped::new(mesh));
    for uv in unwrapped.iter().flat_map(|all| &all.coordinates) {
        writeln!(out, "vt {:.5} {:.5}", uv.x, 1.0 - uv.y)?;
    }
    for (nth, triangle) in mesh.triangles.iter().enumerate() {
        let [a, b, c] = triangle.map(|index| index + 1);
        match &unwrapped {
            Some(unwrapped) => {
                let [p, q, r] = unwrapped.triangles[nth].map(|index| index + 1);
                writeln!(out, "f {a}/{p}/{a} {b}/{q}/{b} {c}/{r}/{c}")?;
            }
            None => writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?,
        }
    }
    Ok(())
}
