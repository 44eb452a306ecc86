//! TIFF pictures, with the kinds that the `image` crate refuses or misreads.

use super::{Picture, decoded::decode, press};
use crate::base::error::{Result, invalid};
use crate::formats::tiff_file::{CMYK, PALETTE, TiffFile, unreadable};
use image::{DynamicImage, ImageFormat, RgbImage, metadata::Orientation};
use std::io::{BufRead, Read, Seek};
use tiff::{decoder::DecodingResult, tags::Tag};

/// The value of the tag ExtraSamples for colours that are multiplied by their alpha.
const ASSOCIATED_ALPHA: u16 = 1;

pub(super) fn read(mut file: impl BufRead + Seek) -> Result<Picture> {
    let mut tiff = TiffFile::new(&mut file)?;
    tiff.check_length()?;
    let is_premultiplied = tiff.number(Tag::ExtraSamples) == Some(ASSOCIATED_ALPHA);
    let orientation = tiff.number(Tag::Orientation);
    let orientation = orientation.and_then(|code| Orientation::from_exif(code as u8));

    let special = match tiff.pages[0] {
        PALETTE => Some(through_palette(&mut tiff)?),
        CMYK => profiled_inks(&mut tiff),
        _ => None,
    };
    if let Some(mut picture) = special {
        picture
            .image
            .apply_orientation(orientation.unwrap_or(Orientation::NoTransforms));
        return Ok(picture);
    }

    let mut picture = decode(file, ImageFormat::Tiff)?;
    if is_premultiplied && picture.image.color().has_alpha() {
        picture.image = divided_by_alpha(picture.image);
    }
    Ok(picture)
}

fn through_palette(tiff: &mut TiffFile<impl Read + Seek>) -> Result<Picture> {
    // All the reds come first, then the greens, and then the blues, in 16 bits each.
    let levels = tiff
        .decoder
        .get_tag_u16_vec(Tag::ColorMap)
        .map_err(unreadable)?;
    let count = levels.len() / 3;
    let indices = tiff.band(0)?;
    if indices.range()[1] >= count as f32 || count == 0 {
        return Err(invalid!(
            "the TIFF's palette is too short; export it as PNG"
        ));
    }
    let image = RgbImage::from_fn(indices.width as u32, indices.height as u32, |x, y| {
        let index = indices[(x as usize, y as usize)] as usize;
        image::Rgb([0, 1, 2].map(|channel| levels[channel * count + index].to_be_bytes()[0]))
    });
    Ok(DynamicImage::from(image).into())
}

fn profiled_inks(tiff: &mut TiffFile<impl Read + Seek>) -> Option<Picture> {
    let profile = tiff.decoder.get_tag_u8_vec(Tag::IccProfile).ok()?;
    let inks = match tiff.decoder.read_image().ok()? {
        DecodingResult::U8(inks) => inks,
        DecodingResult::U16(inks) => inks.iter().map(|ink| ink.to_be_bytes()[0]).collect(),
        _ => return None,
    };
    press::printed(tiff.size().ok()?, &inks, &profile)
}

fn divided_by_alpha(image: DynamicImage) -> DynamicImage {
    let mut image = image.into_rgba16();
    for image::Rgba([colour @ .., alpha]) in image.pixels_mut() {
        let scale = f32::from(u16::MAX) / f32::from((*alpha).max(1));
        *colour = colour.map(|level| (f32::from(level) * scale).round() as u16);
    }
    image.into()
}
