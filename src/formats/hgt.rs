//! SRTM's tiles: a square of big-endian metres that spans one degree, named for its south-west
//! corner.

use super::{
    check_size,
    raster::{Raster, Samples},
};
use crate::base::{
    error::{Result, require},
    field::{Georeference, Grid},
};

/// `name` is the file's, such as `S18W150.hgt`.
pub(super) fn read(bytes: &[u8], name: &str) -> Result<Raster> {
    let (samples, _) = bytes.as_chunks::<2>();
    // Tiles north of 50 degrees may have half as many columns.
    let height = if samples.len() == 1801 * 3601 {
        3601
    } else {
        samples.len().isqrt()
    };
    let width = samples.len() / height.max(1);
    require!(
        height > 1 && bytes.len() == 2 * width * height && (width == height || height == 3601),
        "{} bytes are not a square of 16-bit samples; it is cut off, or still packed",
        bytes.len()
    );
    check_size([width, height])?;

    let cells = samples
        .iter()
        .map(|&sample| i16::from_be_bytes(sample).into());
    let mut raster = Raster::new(
        Grid::from_cells(width, height, cells.collect()),
        Samples::Lengths,
    );
    raster.band.no_data = Some(i16::MIN.into());

    let [west, south] = corner(name).unwrap_or_else(|| {
        raster.notes.warn(
            "its name does not give its place, as in S18W150.hgt, so it is taken to lie at the equator",
        );
        [0.0; 2]
    });
    // The centres of the outermost cells lie on the whole degrees.
    let cell = [width, height].map(|cells| 1.0 / (cells - 1) as f64);
    let corner = [west - cell[0] / 2.0, south + 1.0 + cell[1] / 2.0];
    let place = Georeference::new(corner, cell, [width, height]);
    raster.place.insert(place).set_degrees();
    Ok(raster)
}

/// The longitude and latitude in a name.
fn corner(name: &str) -> Option<[f64; 2]> {
    let name = name.to_ascii_uppercase();
    let degrees = |text: &str, positive: char, negative: char| {
        let magnitude = |sign: char| text.strip_prefix(sign)?.parse::<u8>().ok().map(f64::from);
        magnitude(positive).or_else(|| Some(-magnitude(negative)?))
    };
    (0..name.len()).find_map(|start| {
        let latitude = degrees(name.get(start..start + 3)?, 'N', 'S')?;
        let longitude = degrees(name.get(start + 3..start + 7)?, 'E', 'W')?;
        Some([longitude, latitude])
    })
}
