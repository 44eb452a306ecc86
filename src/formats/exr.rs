//! OpenEXR height fields, in metres.

use super::{
    check_size,
    raster::{Raster, Samples},
};
use crate::base::{
    error::{Error, Result, require},
    field::Grid,
    message::{Mention, message},
};
use exr::{
    meta::MetaData,
    prelude::{
        Encoding, Image, SpecificChannels, Vec2, WritableImage, read_all_flat_layers_from_file,
    },
};
use std::{
    io::{self, Seek, Write},
    path::Path,
};

/// The name of the software, by which we know a mask of ours.
const SIGNATURE: &str = "islandgen";

/// Writes the height into red, green and blue alike.
pub(crate) fn write(out: &mut (impl Write + Seek), heights: &Grid<f32>) -> io::Result<()> {
    write_as(out, heights, None)
}

/// The same for a file that [`is_signed`] knows again.
pub(crate) fn write_signed(out: &mut (impl Write + Seek), values: &Grid<f32>) -> io::Result<()> {
    write_as(out, values, Some(SIGNATURE))
}

pub(crate) fn is_signed(path: &Path) -> bool {
    MetaData::read_from_file(path, false).is_ok_and(|file| {
        let mut layers = file.headers.iter().map(|header| &header.own_attributes);
        layers.any(|layer| layer.software_name == Some(SIGNATURE.into()))
    })
}

fn write_as(
    out: &mut (impl Write + Seek),
    heights: &Grid<f32>,
    software: Option<&str>,
) -> io::Result<()> {
    let channels = SpecificChannels::rgb(|Vec2(x, y)| {
        let metres = heights[(x, y)];
        (metres, metres, metres)
    });
    let size = (heights.width, heights.height);
    let mut image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    image.layer_data.attributes.software_name = software.map(Into::into);
    image
        .write()
        .to_unbuffered(out)
        .map_err(|error| match error {
            exr::error::Error::Io(error) => error,
            other => io::Error::other(other),
        })
}

/// Reads the channel of that name, or else the one that holds the heights.
pub(super) fn read(path: &Path, wanted: Option<&str>) -> Result<Raster> {
    let damaged = |error: exr::error::Error| {
        let message = format!("the EXR is damaged or of a kind that is not supported ({error})");
        Error::decoding(message, error)
    };
    let headers = MetaData::read_from_file(path, false)
        .map_err(damaged)?
        .headers;
    for header in headers {
        check_size([header.layer_size.width(), header.layer_size.height()])?;
    }

    let layers = read_all_flat_layers_from_file(path)
        .map_err(damaged)?
        .layer_data;
    let mut channels = Vec::new();
    for layer in &layers {
        let part = layer
            .attributes
            .layer_name
            .as_ref()
            .filter(|_| layers.len() > 1);
        for channel in &layer.channel_data.list {
            let name = part.map_or(channel.name.to_string(), |part| {
                format!("{part}.{}", channel.name)
            });
            channels.push((name, layer.size, &channel.sample_data));
        }
    }
    let names: Vec<&str> = channels.iter().map(|(name, ..)| name.as_str()).collect();
    let (name, size, samples) = &channels[choose(&names, wanted)?];

    let cells: Vec<f32> = samples.values_as_f32().collect();
    require!(
        cells.len() == size.area(),
        "its channel {name} is not at full resolution"
    );
    let mut raster = Raster::new(
        Grid::from_cells(size.width(), size.height(), cells),
        Samples::Float,
    );
    if wanted.is_none() && names.len() > 1 && !["R", "Y"].contains(&name.as_str()) {
        raster
            .notes
            .decided(format!("its channel {name} is read as the heights"));
    }
    Ok(raster)
}

/// The index of the channel that is wanted, or whose name says heights, or that is red or grey.
fn choose(names: &[&str], wanted: Option<&str>) -> Result<usize> {
    const WORDS: [&str; 4] = ["height", "elev", "displace", "terrain"];

    // A layer stands for its red or its grey.
    let best_of = |is_among: &dyn Fn(&str) -> bool| {
        let among = (0..names.len()).filter(|&nth| is_among(&names[nth].to_lowercase()));
        among.min_by_key(|&nth| !matches!(names[nth].rsplit('.').next(), Some("R" | "Y")))
    };
    let chosen = match wanted.map(str::to_lowercase) {
        Some(wanted) => best_of(&|name| name == wanted || name.starts_with(&format!("{wanted}."))),
        None => {
            let mut layers: Vec<&str> = names
                .iter()
                .map(|name| name.rsplit_once('.').map_or("", |(layer, _)| layer))
                .collect();
            layers.dedup();
            best_of(&|name| WORDS.iter().any(|word| name.contains(word)))
                .or_else(|| best_of(&|name| name == "r" || name == "y"))
                .or_else(|| best_of(&|name| layers.len() == 1 && name != "a"))
                .or((names.len() == 1).then_some(0))
        }
    };
    let all = names.join(", ");
    chosen.ok_or_else(|| {
        message!(
            "its channels are {all}; give the one that holds the heights as {}",
            Mention::Setting("channel")
        )
        .into()
    })
}
