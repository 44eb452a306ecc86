//! Reads a picture that says how much something applies in each place.

use super::picture::Picture;
use crate::base::{
    error::{Result, require},
    field::Grid,
    notes::Notes,
};
use std::path::Path;

/// A mask's proportions may differ from those of the heights by this share, and by a pixel.
const SHAPE_TOLERANCE: f32 = 0.02;
/// A lossy file does not keep black quite black.
pub(crate) const BLACK_NOISE: f32 = 0.02;

/// Shares from 0 for black or transparent to 1 for white, for a frame of this size.
pub(crate) fn read(path: &Path, size: [usize; 2], notes: &mut Notes) -> Result<Grid<f32>> {
    let picture = Picture::open(path)?;
    shares(picture, size, notes).map_err(|error| error.in_file(path))
}

fn shares(picture: Picture, size: [usize; 2], notes: &mut Notes) -> Result<Grid<f32>> {
    require!(
        picture.is_grey(),
        "this picture has colours, but must have only black, white and greys"
    );
    let image = picture.into_srgb(notes).into_luma_alpha8();
    let [width, height] = [image.width() as usize, image.height() as usize];
    let fitting_height = width as f32 * size[1] as f32 / size[0] as f32;
    require!(
        (height as f32 - fitting_height).abs() <= 1.0 + SHAPE_TOLERANCE * fitting_height,
        "this picture has {width} x {height} pixels, but must have the proportions of the frame, \
         which are {} x {}",
        size[0],
        size[1]
    );

    let share = |pixel: &image::LumaA<u8>| {
        let [grey, opacity] = pixel.0.map(|level| f32::from(level) / 255.0);
        Some(grey * opacity)
            .filter(|&share| share > BLACK_NOISE)
            .unwrap_or(0.0)
    };
    Ok(Grid::from_cells(
        width,
        height,
        image.pixels().map(share).collect(),
    ))
}
