//! The files that users hand in and take out.

mod ascii_grid;
pub(crate) mod coloured;
#[cfg(test)]
pub(crate) mod damage;
pub(crate) mod exr;
mod geo;
pub(crate) mod geotiff;
pub(crate) mod gltf;
pub(crate) mod gltf_import;
mod hgt;
pub(crate) mod import;
mod limit;
pub(crate) mod lines;
pub(crate) mod mask;
pub(crate) mod mesh;
pub(crate) mod npy;
pub(crate) mod obj;
pub(crate) mod picture;
pub(crate) mod png;
mod raster;
pub(crate) mod raw;
mod roughness;
pub(crate) mod samples;
pub(crate) mod sheet;
pub(crate) mod sidecar;
pub(crate) mod simplify;
pub(crate) mod stl;
mod tiff_file;
pub(crate) mod tile;
pub(crate) mod unwrap;

pub(crate) use limit::{MAX_SIDE, check_size};

use crate::base::error::{Result, invalid};
use std::{
    io::{self, Write},
    path::Path,
};

/// A kind of terrain file that can be written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Png,
    Raw,
    Exr,
    Tiff,
    Npy,
    Glb,
    Obj,
    Stl,
}

impl Format {
    /// The format that a file's extension names.
    pub fn from_path(path: &Path) -> Result<Self> {
        match crate::base::files::extension(path).as_str() {
            "png" => Ok(Self::Png),
            "r16" | "raw" => Ok(Self::Raw),
            "exr" => Ok(Self::Exr),
            "tif" | "tiff" => Ok(Self::Tiff),
            "npy" => Ok(Self::Npy),
            "glb" => Ok(Self::Glb),
            "obj" => Ok(Self::Obj),
            "stl" => Ok(Self::Stl),
            _ => {
                let endings = ".png, .r16, .raw, .exr, .tif, .npy, .glb, .obj or .stl";
                Err(invalid!("a terrain file's name must end in {endings}").in_file(path))
            }
        }
    }
}

/// Writes little-endian float32.
pub(crate) fn write_floats(out: &mut impl Write, values: &[f32]) -> io::Result<()> {
    const VALUES_PER_WRITE: usize = 1 << 16;

    for chunk in values.chunks(VALUES_PER_WRITE) {
        let bytes: Vec<[u8; 4]> = chunk.iter().map(|value| value.to_le_bytes()).collect();
        out.write_all(bytes.as_flattened())?;
    }
    Ok(())
}
