//! GeoTIFF height fields.

use super::{
    geo::keys::{PIXEL_IS_AREA, PIXEL_IS_POINT, RASTER_TYPE},
    raster::{Band, Raster, Samples},
    tiff_file::{MASK, TiffFile, unreadable},
};
use crate::base::{
    error::Result,
    field::{Georeference, Grid},
};
use std::io::{self, Read, Seek, Write};
use tiff::{
    TiffError,
    encoder::{TiffEncoder, colortype::Gray32Float},
    tags::Tag,
};

/// The tag in which GDAL keeps a band's unit, scale and offset, and what we write there.
const GDAL_METADATA: u16 = 42_112;
const IN_METRES: &str =
    r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">metre</Item></GDALMetadata>"#;
/// Values of the tag SampleFormat.
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
/// Values of the tag ExtraSamples for the two kinds of alpha.
const ALPHA: std::ops::RangeInclusive<u16> = 1..=2;

pub(crate) fn write(
    out: &mut (impl Write + Seek),
    heights: &Grid<f32>,
    place: &Georeference,
) -> io::Result<()> {
    let mut encode = || {
        let mut encoder = TiffEncoder::new(&mut *out)?;
        let mut image =
            encoder.new_image::<Gray32Float>(heights.width as u32, heights.height as u32)?;

        let across = place.span[0] / heights.width as f64;
        let down = place.span[1] / heights.height as f64;
        let [west, north] = place.corner;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[across, down, 0.0][..])?;
        tags.write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, west, north, 0.0][..],
        )?;
        if !place.keys.is_empty() {
            tags.write_tag(Tag::GeoKeyDirectoryTag, &place.keys[..])?;
        }
        if !place.doubles.is_empty() {
            tags.write_tag(Tag::GeoDoubleParamsTag, &place.doubles[..])?;
        }
        if !place.text.is_empty() {
            tags.write_tag(Tag::GeoAsciiParamsTag, as_ascii(&place.text).as_str())?;
        }
        tags.write_tag(Tag::from_u16_exhaustive(GDAL_METADATA), IN_METRES)?;
        image.write_data(&heights.cells)
    };
    encode().map_err(|error| match error {
        TiffError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

/// A TIFF holds only ASCII. Each other byte gets a stand-in, so that offsets stay right.
fn as_ascii(text: &str) -> String {
    let letter = |byte: u8| {
        if (1..128).contains(&byte) {
            byte.into()
        } else {
            '?'
        }
    };
    text.bytes().map(letter).collect()
}

/// The first band, with all that the file says about it.
pub(super) fn read(tiff: &mut TiffFile<impl Read + Seek>) -> Result<Raster> {
    let samples = match tiff.number(Tag::SampleFormat) {
        Some(FLOAT) => Samples::Float,
        Some(SIGNED) => Samples::Lengths,
        _ => Samples::unsigned(tiff.bits()),
    };
    let mut raster = Raster::new(tiff.band(0)?, samples);
    raster.band = read_band(tiff);
    raster.place = read_place(tiff)?;

    let bands = tiff.bands();
    let has_alpha = tiff
        .number(Tag::ExtraSamples)
        .is_some_and(|kind| ALPHA.contains(&kind));
    if has_alpha && bands > 1 {
        raster.mask(&tiff.band(bands - 1)?);
    }
    if bands > 1 + usize::from(has_alpha) {
        raster.notes.decided(format!(
            "the first of its {bands} bands is read as the heights"
        ));
    }
    if let Some(page) = tiff.pages.iter().position(|&page| page == MASK) {
        tiff.decoder.seek_to_image(page).map_err(unreadable)?;
        raster.mask(&tiff.band(0)?);
    }
    Ok(raster)
}

fn read_band(tiff: &mut TiffFile<impl Read + Seek>) -> Band {
    let mut band = Band::default();
    band.set("nodatavalue", &tiff.text(Tag::GdalNodata));

    let metadata = tiff.text(Tag::from_u16_exhaustive(GDAL_METADATA));
    if let Ok(document) = roxmltree::Document::parse(&metadata) {
        let is_of_first_band = |item: &roxmltree::Node| item.attribute("sample") == Some("0");
        for item in document.descendants().filter(is_of_first_band) {
            // A band that came from NetCDF has its unit as a plain item.
            let is_unit = item.attribute("name") == Some("units");
            let role = item.attribute("role").or(is_unit.then_some("unittype"));
            band.set(role.unwrap_or_default(), item.text().unwrap_or_default());
        }
    }
    band
}

pub(super) fn read_place(tiff: &mut TiffFile<impl Read + Seek>) -> Result<Option<Georeference>> {
    let size = tiff.size()?;
    let mut numbers = |tag| tiff.decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let scale = numbers(Tag::ModelPixelScaleTag);
    let tie_point = numbers(Tag::ModelTiepointTag);
    let matrix = numbers(Tag::ModelTransformationTag);

    // A file gives either a cell's size and the place of one cell, or a 4 x 4 matrix.
    let transform = match (&scale[..], &tie_point[..], &matrix[..]) {
        (&[across, down, ..], &[column, row, _, x, y, ..], _) => {
            [x - column * across, across, 0.0, y + row * down, 0.0, -down]
        }
        (_, _, &[across, shear, _, x, tilt, up, _, y, ..]) => [x, across, shear, y, tilt, up],
        _ => return Ok(None),
    };
    let mut place = Georeference::from_transform(transform, size)?;
    place.doubles = numbers(Tag::GeoDoubleParamsTag);
    place.keys = tiff
        .decoder
        .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
        .unwrap_or_default();
    place.text = tiff.text(Tag::GeoAsciiParamsTag);

    if place.key(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
        // The tie point is a cell's centre. A corner stays true when the grid is resized.
        let [west, across, _, north, _, up] = transform;
        place.corner = [west - across / 2.0, north - up / 2.0];
        place.set_key(RASTER_TYPE, PIXEL_IS_AREA);
    }
    Ok(Some(place))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::damage::assert_survives_damage;
    use std::io::Cursor;

    /// Reads a file, and uses its keys in every way that there is.
    fn read_and_use(bytes: &[u8]) -> Result<Grid<f32>> {
        let raster = read(&mut TiffFile::new(Cursor::new(bytes))?)?;
        if let Some(mut place) = raster.place {
            place.cell_metres(raster.values.size());
            place.vertical_unit();
            place.remove_vertical_system();
            write(&mut Cursor::new(Vec::new()), &raster.values, &place).unwrap();
        }
        Ok(raster.values)
    }

    #[test]
    fn a_file_reads_back_and_survives_damage() {
        let heights = Grid::from_fn(5, 4, |x, y| x as f32 - 10.5 * y as f32);
        let mut place = Georeference::new([1.6e6, 9e4], [98.4; 2], heights.size());
        // A map in US survey feet with depths, a citation, and a unit's size.
        let entries = [
            [1, 1, 1, 5],
            [1024, 0, 1, 1],
            [1026, 34_737, 22, 0],
            [3072, 0, 1, 3759],
            [3077, 34_736, 1, 0],
            [4096, 0, 1, 6358],
        ];
        place.keys = entries.concat();
        place.doubles = vec![0.3048];
        place.text = "Hawaii + depth (ftUS)|".into();

        let mut file = Cursor::new(Vec::new());
        write(&mut file, &heights, &place).unwrap();
        assert_eq!(read_and_use(file.get_ref()).unwrap(), heights);
        assert_survives_damage(file.get_ref(), read_and_use);
    }
}
