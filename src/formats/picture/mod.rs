//! Decoding the pictures that users hand in.

mod decoded;
mod layered;
mod press;
mod profile;
mod tiff;

pub(crate) use decoded::Picture;

use super::{check_size, tiff_file::is_tiff};
use crate::base::{
    error::{Error, Result, invalid},
    field::{Grid, Rgb},
    files,
    notes::Notes,
};
use decoded::decode;
use image::{DynamicImage, ImageFormat};
use std::{
    fs::File,
    io::{BufReader, Cursor},
    path::Path,
};

/// The extensions of the pictures that can be read.
pub(crate) const EXTENSIONS: [&str; 11] = [
    "png", "jpg", "jpeg", "bmp", "gif", "tga", "tif", "tiff", "webp", "kra", "ora",
];
/// Enough of a file's start to tell its format.
const SIGNATURE_BYTES: u64 = 32;
/// The levels by which a lossy file or a colour profile may tint a grey. The darkest paint has more.
const GREY_NOISE: u8 = 6;

impl Picture {
    /// Decodes a picture by its content, whatever its extension.
    pub fn open(path: &Path) -> Result<Self> {
        let file = BufReader::new(File::open(path).map_err(Error::io("read", path))?);
        let start = files::first_bytes(path, SIGNATURE_BYTES);
        // A TGA file has no signature.
        let is_tga = files::extension(path) == "tga";
        let picture = match image::guess_format(&start).ok() {
            _ if is_tiff(&start) => tiff::read(file),
            _ if start.starts_with(b"PK") => layered::merged_picture(file)
                .and_then(|png| decode(Cursor::new(png), ImageFormat::Png)),
            Some(ImageFormat::Jpeg) => press::read_jpeg(file),
            Some(format) if format.reading_enabled() => decode(file, format),
            _ if is_tga => decode(file, ImageFormat::Tga),
            _ if path.is_dir() => Err(invalid!("this is a folder; name the files in it")),
            _ => Err(unknown_format(&start)),
        };
        picture.map_err(|error| error.in_file(path))
    }

    /// From sRGB pixels of four bytes, row by row.
    pub fn from_rgba([width, height]: [usize; 2], bytes: &[u8]) -> Result<Self> {
        check_size([width, height])?;
        let needed = 4 * width * height;
        let image = (bytes.len() == needed)
            .then(|| image::RgbaImage::from_raw(width as u32, height as u32, bytes.to_vec()));
        let image = image.flatten().ok_or_else(|| {
            invalid!(
                "{width} x {height} pixels take {needed} bytes, not {}",
                bytes.len()
            )
        })?;
        Ok(DynamicImage::from(image).into())
    }

    /// Whether all that can be seen is grey, however it is stored.
    pub fn is_grey(&self) -> bool {
        let is_grey = |[red, green, blue]: [u8; 3]| {
            red.abs_diff(green).max(green.abs_diff(blue)) <= GREY_NOISE
        };
        match &self.image {
            image if !image.color().has_color() => true,
            DynamicImage::ImageRgb8(image) => image.pixels().all(|pixel| is_grey(pixel.0)),
            image => image.to_rgba8().pixels().all(|pixel| {
                let [red, green, blue, alpha] = pixel.0;
                alpha == 0 || is_grey([red, green, blue])
            }),
        }
    }

    /// Its colours as they are stored, without their alpha.
    pub fn stored_colours(&self) -> Grid<Rgb> {
        let image = self.image.to_rgb8();
        let pixels = image.as_chunks().0.to_vec();
        Grid::from_cells(image.width() as usize, image.height() as usize, pixels)
    }

    /// Its left half and its right half.
    pub fn halves(&self) -> [Self; 2] {
        /// JPEG carries the colour of one half into the other, by up to one block.
        const BLEED: u32 = 16;

        let [width, height] = [self.image.width() / 2, self.image.height()];
        let part = |left: u32, width: u32| Self {
            image: self.image.crop_imm(left, 0, width, height),
            profile: self.profile.clone(),
            notes: self.notes.clone(),
        };
        let bleed = BLEED.min(width / 4);
        [(0, 0), (width, width + bleed)].map(|(left, clear_from)| {
            let mut half = part(left, width);
            if !half.is_grey() && part(clear_from, width - bleed).is_grey() {
                half.image = half.image.grayscale();
            }
            half
        })
    }

    /// The picture in sRGB, which is what a painting means.
    pub fn into_srgb(self, notes: &mut Notes) -> DynamicImage {
        notes.append(self.notes);
        match self.profile.filter(|_| self.image.color().has_color()) {
            Some(profile) => profile::to_srgb(self.image, &profile, notes),
            None => self.image,
        }
    }
}

fn unknown_format(start: &[u8]) -> Error {
    let kind = match start {
        [] => return invalid!("the file is empty"),
        [b'8', b'B', b'P', b'S', ..] => "a Photoshop file",
        [b'g', b'i', b'm', b'p', ..] => "a GIMP file",
        [b'%', b'P', b'D', b'F', ..] => "a PDF",
        [b'<', ..] => "an SVG drawing or a web page",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "a HEIC or AVIF file",
        _ => "not a PNG, JPEG, BMP, GIF, TGA, TIFF, WebP, Krita or OpenRaster picture",
    };
    invalid!("this is {kind}; export it as PNG")
}
