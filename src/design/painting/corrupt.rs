//! The damage that a painting takes on its way from a user, for training on.

use crate::base::{
    field::{
        Grid, Rgb,
        filter::blur,
        resample::{Kernel, resample},
    },
    random::Random,
};
use image::{ExtendedColorType, ImageFormat, codecs::jpeg::JpegEncoder};

/// The painting blurred, saved as JPEG, or shrunk and enlarged again.
pub(crate) fn corrupt(pixels: &Grid<Rgb>, random: &mut Random) -> Grid<Rgb> {
    match random.below(3) {
        0 => {
            let sigma = random.range([0.5, 1.6]);
            per_channel(pixels, |channel| blur(channel, sigma))
        }
        1 => {
            let quality = random.count([60, 95]) as u8;
            through_jpeg(pixels, quality).unwrap_or_else(|| pixels.clone())
        }
        _ => {
            let scale = random.range([0.45, 0.9]);
            let small = pixels
                .size()
                .map(|cells| (cells as f32 * scale).ceil() as usize);
            per_channel(pixels, |channel| {
                let shrunk = resample(channel, small, Kernel::Linear);
                resample(&shrunk, pixels.size(), Kernel::Sharp)
            })
        }
    }
}

fn per_channel(pixels: &Grid<Rgb>, filter: impl Fn(&Grid<f32>) -> Grid<f32>) -> Grid<Rgb> {
    let channels = [0, 1, 2].map(|channel| filter(&pixels.map(|colour| colour[channel].into())));
    Grid::from_fn(pixels.width, pixels.height, |x, y| {
        channels
            .each_ref()
            .map(|channel| (channel[(x, y)] + 0.5) as u8)
    })
}

fn through_jpeg(pixels: &Grid<Rgb>, quality: u8) -> Option<Grid<Rgb>> {
    let [width, height] = pixels.size();
    let bytes = pixels.cells.as_flattened();
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, quality);
    encoder
        .encode(bytes, width as u32, height as u32, ExtendedColorType::Rgb8)
        .ok()?;

    let decoded = image::load_from_memory_with_format(&file, ImageFormat::Jpeg).ok()?;
    let colours = decoded.into_rgb8().as_chunks().0.to_vec();
    Some(Grid::from_cells(width, height, colours))
}
