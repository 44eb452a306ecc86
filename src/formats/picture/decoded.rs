//! A picture in memory, and the decoding that all kinds of file share.

use super::profile;
use crate::base::{
    error::{Error, Result, Source},
    notes::Notes,
};
use crate::formats::{MAX_SIDE, check_size};
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use std::io::{BufRead, Seek};

/// What decoding may allocate: the largest picture in 16-bit RGBA, and room to work in.
pub(super) const MOST_BYTES: u64 = 8 * (MAX_SIDE as u64).pow(2) + (256 << 20);

/// A decoded picture, upright and with its colours not multiplied by its alpha.
pub(crate) struct Picture {
    /// The samples as they are stored, which is what a height map means.
    pub image: DynamicImage,
    /// What their colours mean, unless that is sRGB.
    pub(super) profile: Option<moxcms::ColorProfile>,
    pub(super) notes: Notes,
}

impl From<DynamicImage> for Picture {
    fn from(image: DynamicImage) -> Self {
        Self {
            image,
            profile: None,
            notes: Notes::default(),
        }
    }
}

pub(super) fn unreadable(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(_) => Error::decoding(format!("{error}; export it as PNG"), error),
        _ => damaged(error),
    }
}

pub(super) fn damaged(cause: impl Into<Source>) -> Error {
    let cause = cause.into();
    let message = format!("the picture is damaged or cut off ({cause}); save it again");
    Error::decoding(message, cause)
}

/// Decodes what the `image` crate can, and turns it as its EXIF data says.
pub(super) fn decode(mut file: impl BufRead + Seek, format: ImageFormat) -> Result<Picture> {
    file.rewind().map_err(damaged)?;
    let mut reader = ImageReader::with_format(&mut file, format);
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(MOST_BYTES);
    reader.limits(limits);

    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    check_size([width as usize, height as usize])?;
    let orientation = decoder.orientation().map_err(unreadable)?;
    let embedded = decoder.icc_profile().ok().flatten();
    let mut picture = Picture::from(DynamicImage::from_decoder(decoder).map_err(unreadable)?);
    picture.image.apply_orientation(orientation);

    picture.profile = match embedded {
        Some(bytes) => profile::parse(&bytes, &mut picture.notes),
        None if format == ImageFormat::Png && picture.image.color().has_color() => {
            file.rewind().map_err(damaged)?;
            profile::from_png_chunks(file)
        }
        None => None,
    };
    Ok(picture)
}
