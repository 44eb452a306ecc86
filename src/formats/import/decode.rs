//! Picks the decoder for a height file, or says what to do with a file that has none.

use crate::base::{
    error::{Error, Result, invalid},
    field::Grid,
    files,
    message::{Mention, message},
};
use crate::formats::{
    ascii_grid, exr, geotiff, hgt, npy,
    picture::{self, Picture},
    raster::{Raster, Samples},
    raw,
    sidecar::Sidecar,
    tiff_file::{TiffFile, is_tiff},
    web_tile::Encoding,
};
use std::{
    fs::{self, File},
    io::BufReader,
    path::Path,
};

/// The extensions of height files that are not pictures.
pub(crate) const EXTENSIONS: [&str; 7] = ["exr", "npy", "r16", "raw", "r32", "asc", "hgt"];
/// Formats that GDAL converts, by their extensions.
const FOR_GDAL: [(&str, &[&str]); 8] = [
    ("NetCDF or a GMT grid", &["nc", "nc4", "grd"]),
    ("HDF", &["h5", "hdf", "hdf5", "bag"]),
    ("an Esri grid", &["adf", "bil", "flt", "hdr"]),
    ("a DTED or USGS grid", &["dt0", "dt1", "dt2", "dem"]),
    ("a list of points", &["xyz", "csv"]),
    ("a Terragen or VTP terrain", &["ter", "bt"]),
    ("a JPEG 2000 or Erdas picture", &["jp2", "img"]),
    ("a GIS format", &["vrt", "gpkg", "sdat", "rst"]),
];

fn open_tiff(path: &Path) -> Result<Option<TiffFile<BufReader<File>>>> {
    let file = File::open(path).map_err(Error::io("read", path))?;
    let is_tiff = is_tiff(&files::first_bytes(path, 4));
    is_tiff
        .then(|| TiffFile::new(BufReader::new(file)))
        .transpose()
}

fn foreign_format(path: &Path) -> Option<&'static str> {
    let extension = files::extension(path);
    let format = FOR_GDAL
        .iter()
        .find(|(_, extensions)| extensions.contains(&extension.as_str()));
    format.map(|&(name, _)| name)
}

/// Whether a file is of a kind that cannot hold a painting.
pub(crate) fn holds_only_heights(path: &Path) -> bool {
    let extension = files::extension(path);
    EXTENSIONS.contains(&extension.as_str())
        || foreign_format(path).is_some()
        || open_tiff(path).is_ok_and(|tiff| tiff.is_some_and(|mut tiff| tiff.is_measured()))
}

pub(super) fn file(path: &Path, sidecar: &Sidecar) -> Result<Raster> {
    if let Some(mut tiff) = open_tiff(path)?
        && (!tiff.has_colour() || tiff.bits() > 16)
    {
        return geotiff::read(&mut tiff);
    }
    if let Some(format) = foreign_format(path) {
        return Err(invalid!(
            "this is {format}; convert it with `gdal_translate \"{}\" \"{}\"`",
            path.display(),
            files::vacant(&path.with_extension("tif"), |_| false).display()
        ));
    }

    let bytes = || fs::read(path).map_err(Error::io("read", path));
    match files::extension(path).as_str() {
        "r16" | "raw" => raw::read(&bytes()?, sidecar),
        "r32" => raw::read_floats(&bytes()?, sidecar),
        "exr" => exr::read(path),
        "npy" => npy::read(&bytes()?),
        "asc" => ascii_grid::read(&bytes()?),
        "hgt" => hgt::read(
            &bytes()?,
            &path.file_name().unwrap_or_default().to_string_lossy(),
        ),
        "glb" | "obj" => Err(invalid!(
            "a mesh cannot be read back; use a .tif, .exr, .npy, .png or .r16 of the terrain"
        )),
        "toml" => Err(message!(
            "this is not a height file; for a sketch use {}",
            Mention::Command("generate")
        )
        .into()),
        "zip" | "gz" | "npz" => Err(invalid!("this is an archive; unpack it first")),
        extension => match Picture::open(path) {
            Err(Error::Invalid(_) | Error::Content { .. })
                if !picture::EXTENSIONS.contains(&extension) =>
            {
                Err(invalid!(
                    "this is not a .tif, a picture or a .{}; if GDAL knows its format, \
                 `gdal_translate IN OUT.tif` converts it",
                    EXTENSIONS.join(", .")
                ))
            }
            opened => picture(opened?, path),
        },
    }
}

/// The heights in a grey picture or a web elevation tile.
pub(super) fn picture(picture: Picture, path: &Path) -> Result<Raster> {
    let width = picture.image.width() as usize;
    let height = picture.image.height() as usize;
    let mut raster = if picture.is_grey() {
        let levels = picture
            .image
            .to_luma16()
            .into_raw()
            .into_iter()
            .map(f32::from);
        Raster::new(
            Grid::from_cells(width, height, levels.collect()),
            Samples::GREY_16,
        )
    } else {
        web_tile(&picture)?
    };
    if picture.image.color().has_alpha() {
        let pixels = picture.image.to_luma_alpha8();
        let alphas = pixels.pixels().map(|pixel| f32::from(pixel[1]));
        raster.mask(&Grid::from_cells(width, height, alphas.collect()));
    }
    if let Some(mut tiff) = open_tiff(path)? {
        raster.place = geotiff::read_place(&mut tiff)?;
    }
    Ok(raster)
}

fn web_tile(picture: &Picture) -> Result<Raster> {
    let pixels = picture.stored_colours();
    let encoding = Encoding::detect(&pixels).ok_or_else(|| {
        message!(
            "it is a colour picture, not a grey height map; for a painting use {}",
            Mention::Command("infer")
        )
    })?;
    let mut raster = Raster::new(
        pixels.map(|colour| encoding.metres(colour)),
        Samples::Lengths,
    );
    raster.notes.decided(format!(
        "it is read as a {} elevation tile",
        encoding.name()
    ));
    Ok(raster)
}
