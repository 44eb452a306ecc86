//! Bare samples with no header: 16-bit grey as .raw or .r16, and floats as .r32.

use super::{
    check_size,
    raster::{Raster, Samples},
    samples::SampleRange,
    sidecar::Sidecar,
};
use crate::base::{
    error::{Result, require},
    field::Grid,
};
use std::io::{self, Write};

/// A file is big-endian if it is this many times smoother so.
const CLEARLY_SMOOTHER: f64 = 2.0;
/// Heights as floats have sizes in this range, or are 0. Swapped bytes give any size at all.
const LIKELY_FLOATS: std::ops::Range<f32> = 1e-12..1e7;

pub(crate) fn write(
    out: &mut impl Write,
    heights: &Grid<f32>,
    range: SampleRange,
    south_first: bool,
) -> io::Result<()> {
    for y in 0..heights.height {
        let row = heights.row(if south_first {
            heights.height - 1 - y
        } else {
            y
        });
        let samples: Vec<[u8; 2]> = row
            .iter()
            .map(|&metres| range.sample(metres).to_le_bytes())
            .collect();
        out.write_all(samples.as_flattened())?;
    }
    Ok(())
}

/// Reads 16-bit samples.
pub(super) fn read(bytes: &[u8], sidecar: &Sidecar) -> Result<Raster> {
    let samples: Grid<[u8; 2]> = grid_of(bytes, sidecar)?;
    let little = samples.map(|sample| f32::from(u16::from_le_bytes(sample)));
    if !sidecar.is_ours {
        let big = samples.map(|sample| f32::from(u16::from_be_bytes(sample)));
        if CLEARLY_SMOOTHER * roughness(&big) < roughness(&little) {
            return Ok(big_endian(big, Samples::GREY_16));
        }
    }
    Ok(Raster::new(little, Samples::GREY_16))
}

/// Reads 32-bit floats.
pub(super) fn read_floats(bytes: &[u8], sidecar: &Sidecar) -> Result<Raster> {
    let samples: Grid<[u8; 4]> = grid_of(bytes, sidecar)?;
    let count_likely = |decode: fn([u8; 4]) -> f32| {
        let sizes = samples.cells.iter().map(|&sample| decode(sample).abs());
        sizes.filter(|size| LIKELY_FLOATS.contains(size)).count()
    };
    if count_likely(f32::from_be_bytes) > count_likely(f32::from_le_bytes) {
        return Ok(big_endian(samples.map(f32::from_be_bytes), Samples::Float));
    }
    Ok(Raster::new(samples.map(f32::from_le_bytes), Samples::Float))
}

fn big_endian(values: Grid<f32>, samples: Samples) -> Raster {
    let mut raster = Raster::new(values, samples);
    raster
        .notes
        .decided("it is read as big-endian, since the other byte order gives noise");
    raster
}

/// The change from each cell to the next, added up, over the range of all cells.
fn roughness(values: &Grid<f32>) -> f64 {
    let [low, high] = values.range();
    let changes = values
        .cells
        .windows(2)
        .map(|pair| f64::from((pair[1] - pair[0]).abs()));
    changes.sum::<f64>() / f64::from((high - low).max(1.0))
}

/// The bytes of each cell, from the north. Without a size in the sidecar, they must make a square.
fn grid_of<const BYTES: usize>(bytes: &[u8], sidecar: &Sidecar) -> Result<Grid<[u8; BYTES]>> {
    let samples: &[[u8; BYTES]] = bytes.as_chunks().0;
    let width = sidecar.width.unwrap_or(samples.len().isqrt());
    let height = sidecar.height.unwrap_or(samples.len().isqrt());
    check_size([width, height])?;
    require!(
        bytes.len() == BYTES * width * height,
        "{} bytes are not {width} x {height} {}-bit samples; it is cut off, has another depth (name \
         16 bits .r16 and floats .r32), or needs a sidecar with its `width` and `height`",
        bytes.len(),
        8 * BYTES
    );

    Ok(Grid::par_from_fn(width, height, |x, y| {
        let row = if sidecar.raw_south_first {
            height - 1 - y
        } else {
            y
        };
        samples[row * width + x]
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::damage::assert_survives_damage;

    fn slope() -> Grid<f32> {
        Grid::from_fn(12, 12, |x, y| (317 * x + 41 * y * y) as f32)
    }

    #[test]
    fn floats_are_read_in_either_byte_order() {
        for encode in [f32::to_le_bytes, f32::to_be_bytes] {
            let bytes = slope().map(encode).cells.concat();
            assert_eq!(
                read_floats(&bytes, &Sidecar::default()).unwrap().values,
                slope()
            );
        }
    }

    #[test]
    fn samples_survive_damage_whatever_size_their_sidecar_claims() {
        let mut file = Vec::new();
        write(&mut file, &slope(), SampleRange::new(0.0, 65_535.0), false).unwrap();
        assert_eq!(read(&file, &Sidecar::default()).unwrap().values, slope());

        for claimed in [None, Some(12), Some(16_384), Some(usize::MAX)] {
            let sidecar = Sidecar {
                width: claimed,
                height: claimed,
                ..Sidecar::default()
            };
            assert_survives_damage(&file, |file| {
                (read(file, &sidecar), read_floats(file, &sidecar))
            });
        }
    }
}
