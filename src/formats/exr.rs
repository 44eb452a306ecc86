//! OpenEXR height fields, in metres.

use super::{
    check_size,
    raster::{Raster, Samples},
};
use crate::base::{
    error::{Error, Result, require},
    field::Grid,
};
use exr::{
    meta::MetaData,
    prelude::{
        Encoding, Image, SpecificChannels, Vec2, WritableImage, read_first_flat_layer_from_file,
    },
};
use std::{
    io::{self, Seek, Write},
    path::Path,
};

/// Writes the height into red, green and blue alike.
pub(crate) fn write(out: &mut (impl Write + Seek), heights: &Grid<f32>) -> io::Result<()> {
    let channels = SpecificChannels::rgb(|Vec2(x, y)| {
        let metres = heights[(x, y)];
        (metres, metres, metres)
    });
    let size = (heights.width, heights.height);
    let image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    image
        .write()
        .to_unbuffered(out)
        .map_err(|error| match error {
            exr::error::Error::Io(error) => error,
            other => io::Error::other(other),
        })
}

/// Reads the red channel, or else the grey one, or else the first that is not alpha.
pub(super) fn read(path: &Path) -> Result<Raster> {
    let damaged = |error: exr::error::Error| {
        let message = format!("the EXR is damaged or of a kind that is not supported ({error})");
        Error::decoding(message, error)
    };
    for header in MetaData::read_from_file(path, false)
        .map_err(damaged)?
        .headers
    {
        check_size([header.layer_size.width(), header.layer_size.height()])?;
    }

    let layer = read_first_flat_layer_from_file(path)
        .map_err(damaged)?
        .layer_data;
    let channels = &layer.channel_data.list;
    let named = |name: &str| channels.iter().find(|channel| channel.name == *name);
    let not_alpha = channels.iter().find(|channel| channel.name != *"A");
    let cells: Vec<f32> = match named("R").or(named("Y")).or(not_alpha).or(channels.first()) {
        Some(channel) => channel.sample_data.values_as_f32().collect(),
        None => Vec::new(),
    };
    require!(
        cells.len() == layer.size.area(),
        "it has no channel at full resolution"
    );
    let values = Grid::from_cells(layer.size.width(), layer.size.height(), cells);
    Ok(Raster::new(values, Samples::Float))
}
