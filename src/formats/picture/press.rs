//! Pictures in the four inks of a press. Without a profile the `image` crate converts them, by
//! taking each ink for the opposite of one colour.

use super::{
    Picture,
    decoded::{damaged, decode, unreadable},
};
use crate::base::error::Result;
use crate::formats::check_size;
use image::{ImageDecoder, ImageFormat, RgbImage, codecs::jpeg};
use moxcms::{ColorProfile, Layout, TransformOptions};
use std::io::{Cursor, Read};
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace},
};

/// The sRGB picture that some inks print, from 0 for no ink, unless the profile is of no use.
pub(super) fn printed(size: [usize; 2], inks: &[u8], profile: &[u8]) -> Option<Picture> {
    let profile = ColorProfile::new_from_slice(profile).ok()?;
    let options = TransformOptions {
        rendering_intent: moxcms::RenderingIntent::RelativeColorimetric,
        ..TransformOptions::default()
    };
    let srgb = ColorProfile::new_srgb();
    // Four channels of any kind have the layout `Rgba`.
    let transform = profile.create_transform_8bit(Layout::Rgba, &srgb, Layout::Rgb, options);

    let mut image = RgbImage::new(size[0] as u32, size[1] as u32);
    transform.ok()?.transform(inks, &mut image).ok()?;
    let mut picture = Picture::from(image::DynamicImage::from(image));
    picture
        .notes
        .decided("its inks are converted from its own colour space to sRGB");
    Some(picture)
}

/// Any JPEG file.
pub(super) fn read_jpeg(mut file: impl Read) -> Result<Picture> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(damaged)?;
    let Some(mut picture) = profiled_inks(&bytes) else {
        return decode(Cursor::new(bytes), ImageFormat::Jpeg);
    };
    let mut decoder = jpeg::JpegDecoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    let orientation = decoder.orientation().map_err(unreadable)?;
    picture.image.apply_orientation(orientation);
    Ok(picture)
}

/// The picture of a JPEG file that has four inks and a profile for them.
fn profiled_inks(bytes: &[u8]) -> Option<Picture> {
    let mut decoder = JpegDecoder::new(ZCursor::new(bytes));
    decoder.decode_headers().ok()?;
    let has_inks = |space: &ColorSpace| matches!(space, ColorSpace::CMYK | ColorSpace::YCCK);
    let space = decoder.input_colorspace().filter(has_inks)?;
    let profile = decoder.icc_profile()?;
    let size = decoder.dimensions()?.into();
    check_size(size).ok()?;

    decoder.set_options(decoder.options().jpeg_set_out_colorspace(space));
    let mut samples = decoder.decode().ok()?;
    for pixel in samples.as_chunks_mut::<4>().0 {
        *pixel = match space {
            ColorSpace::YCCK => inks_of_ycck(*pixel),
            // Adobe's files store the paper that is left, and not the ink.
            _ => pixel.map(|sample| !sample),
        };
    }
    printed(size, &samples, &profile)
}

/// Cyan, magenta and yellow are stored as JPEG stores red, green and blue (ITU-R BT.601).
fn inks_of_ycck([luma, blue, red, paper]: [u8; 4]) -> [u8; 4] {
    let luma = f32::from(luma) + 0.5;
    let blue = f32::from(blue) - 128.0;
    let red = f32::from(red) - 128.0;
    [
        (luma + 1.402 * red) as u8,
        (luma - 0.344 * blue - 0.714 * red) as u8,
        (luma + 1.772 * blue) as u8,
        !paper,
    ]
}
