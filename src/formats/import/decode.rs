//! Picks the decoder for a height file, or says what to do with a file that has none.

use super::scale::Scale;
use crate::base::{
    error::{Error, Result, invalid},
    field::Grid,
    files,
    message::{Mention, message},
};
use crate::formats::{
    ascii_grid,
    coloured::Encoding,
    exr, geotiff, hgt, npy,
    picture::{self, Picture},
    raster::{Raster, Samples},
    raw,
    sidecar::Sidecar,
    tiff_file::{TiffFile, is_tiff},
};
use crate::settings::RawType;
use std::{
    fs::{self, File},
    io::BufReader,
    path::Path,
};

const JPEG_START: [u8; 2] = [0xff, 0xd8];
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

/// People and programs also name these .txt, .grd or .dem.
fn is_ascii_grid(path: &Path) -> bool {
    let start = files::first_bytes(path, 32).to_ascii_lowercase();
    let letters: Vec<u8> = start
        .into_iter()
        .filter(u8::is_ascii_alphanumeric)
        .collect();
    letters.starts_with(b"ncols") || letters.starts_with(b"nrows")
}

/// Whether a file is of a kind that cannot hold a painting.
pub(crate) fn holds_only_heights(path: &Path) -> bool {
    let extension = files::extension(path);
    EXTENSIONS.contains(&extension.as_str())
        || foreign_format(path).is_some()
        || is_ascii_grid(path)
        || open_tiff(path).is_ok_and(|tiff| tiff.is_some_and(|mut tiff| tiff.is_measured()))
}

pub(super) fn file(path: &Path, sidecar: &Sidecar, scale: &Scale) -> Result<Raster> {
    let mut raster = by_format(path, sidecar, scale)?;
    let extension = files::extension(path);
    let is_raw = matches!(extension.as_str(), "r16" | "raw" | "r32");
    let notes = &mut raster.notes;
    notes.ignored(
        scale.raw_width.is_some() && !is_raw,
        "raw_width",
        "this is not a RAW file",
    );
    notes.ignored(
        scale.raw_type.is_some() && !is_raw,
        "raw_type",
        "this is not a RAW file",
    );
    notes.ignored(
        scale.channel.is_some() && extension != "exr",
        "channel",
        "this is not an EXR file",
    );
    Ok(raster)
}

fn by_format(path: &Path, sidecar: &Sidecar, scale: &Scale) -> Result<Raster> {
    if let Some(mut tiff) = open_tiff(path)?
        && (!tiff.has_colour() || tiff.bits() > 16)
    {
        return geotiff::read(&mut tiff);
    }
    if let Some(format) = foreign_format(path).filter(|_| !is_ascii_grid(path)) {
        return Err(invalid!(
            "this is {format}; convert it with `gdal_translate \"{}\" \"{}\"`",
            path.display(),
            files::vacant(&path.with_extension("tif"), |_| false).display()
        ));
    }

    let bytes = || fs::read(path).map_err(Error::io("read", path));
    match files::extension(path).as_str() {
        "r16" | "raw" => raw::read(
            &bytes()?,
            RawType::U16,
            sidecar,
            scale.raw_width,
            scale.raw_type,
        ),
        "r32" => raw::read(
            &bytes()?,
            RawType::F32,
            sidecar,
            scale.raw_width,
            scale.raw_type,
        ),
        "exr" => exr::read(path, scale.channel.as_deref()),
        "npy" => npy::read(&bytes()?),
        extension if extension == "asc" || is_ascii_grid(path) => ascii_grid::read(&bytes()?),
        "hgt" => hgt::read(
            &bytes()?,
            &path.file_name().unwrap_or_default().to_string_lossy(),
        ),
        "glb" | "obj" | "stl" => Err(invalid!(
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

/// The heights in a grey picture or in one that spells them in colour.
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
        in_colours(&picture)?
    };
    if files::first_bytes(path, 2) == JPEG_START && picture.is_grey() {
        level_ringing(&mut raster);
    }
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

fn in_colours(picture: &Picture) -> Result<Raster> {
    let pixels = picture.stored_colours();
    let encoding = Encoding::detect(&pixels).ok_or_else(|| {
        message!(
            "it is a colour picture, not a grey height map; for a painting use {}",
            Mention::Command("infer")
        )
    })?;
    let samples = match encoding {
        Encoding::Levels { .. } => Samples::GREY_16,
        Encoding::Terrarium | Encoding::TerrainRgb => Samples::Lengths,
    };
    let mut raster = Raster::new(pixels.map(|colour| encoding.value(colour)), samples);
    raster
        .notes
        .decided(format!("it is read as {}", encoding.name()));
    Ok(raster)
}

/// JPEG leaves faint ripples in a black sea beside the land, which would be land too. They are what is
/// no brighter than the specks that stand alone in that sea.
fn level_ringing(raster: &mut Raster) {
    const LEVEL: f32 = 257.0;
    const MOST_LEVELS: f32 = 6.0;

    let values = &raster.values;
    let on_edge = values.places().filter(|&(x, y)| values.is_on_edge(x, y));
    let black_edge = on_edge.filter(|&at| values[at] == 0.0).count();
    if black_edge < values.width + values.height {
        return;
    }
    let is_bright = values.map(|value| value > MOST_LEVELS * LEVEL);
    let is_offshore = |&(x, y): &(usize, usize)| {
        values.around(x, y).filter(|&value| value == 0.0).count() >= 5 && !is_bright[(x, y)]
    };
    let ripple = values
        .places()
        .filter(is_offshore)
        .map(|at| values[at])
        .fold(0.0, f32::max);
    let is_sea = values.map(|value| value <= ripple).connected_to_edge();
    if ripple > 0.0 {
        raster.values = values.zip(&is_sea, |value, is_sea| if is_sea { 0.0 } else { value });
        raster
            .notes
            .decided("JPEG's ripples in the black around it are read as the sea");
    }
}
