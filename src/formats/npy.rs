//! NumPy's .npy arrays.

use super::{
    check_size,
    raster::{Raster, Samples},
    write_floats,
};
use crate::base::{
    error::{Result, invalid, require},
    field::Grid,
};
use std::io::{self, Write};

const MAGIC: &[u8] = b"\x93NUMPY";

/// The bytes of the header's text that make the data start 128 bytes in, as NumPy aligns it.
const HEADER_BYTES: u16 = 118;

pub(crate) fn write(out: &mut impl Write, heights: &Grid<f32>) -> io::Result<()> {
    const VERSION: [u8; 2] = [1, 0];

    let [columns, rows] = heights.size();
    let header =
        format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    out.write_all(&[MAGIC, &VERSION, &HEADER_BYTES.to_le_bytes()].concat())?;
    writeln!(
        out,
        "{header:width$}",
        width = usize::from(HEADER_BYTES) - 1
    )?;
    write_floats(out, &heights.cells)
}

/// Reads a two-dimensional array of floats or integers, in either order of bytes and axes.
pub(super) fn read(bytes: &[u8]) -> Result<Raster> {
    let damaged = || invalid!("this is not a whole .npy file");
    let (header, data) = split_header(bytes).ok_or_else(damaged)?;

    // The header is a Python dictionary, in which quotes and spaces may vary.
    let header = String::from_utf8_lossy(header)
        .replace('"', "'")
        .replace(' ', "");
    let field = |start: &str, end: char| Some(header.split_once(start)?.1.split_once(end)?.0);
    let kind = field("'descr':'", '\'').ok_or_else(damaged)?;
    let shape = field("'shape':(", ')').ok_or_else(damaged)?;
    let is_by_columns = header.contains("'fortran_order':True");
    let is_big_endian = kind.starts_with('>');

    let sides: Option<Vec<usize>> = shape
        .split_terminator(',')
        .map(|side| side.parse().ok())
        .collect();
    // Networks keep a height map as a batch of one, or as one channel.
    let Some(&([height, width] | [1, height, width] | [height, width, 1] | [1, 1, height, width])) =
        sides.as_deref()
    else {
        return Err(invalid!(
            "its shape is ({shape}), but heights have the shape (rows, columns)"
        ));
    };
    check_size([width, height])?;

    let (cell_bytes, decode): (usize, fn(u64) -> f32) = match kind.get(1..) {
        Some("f4") => (4, |bits| f32::from_bits(bits as u32)),
        Some("f8") => (8, |bits| f64::from_bits(bits) as f32),
        Some("f2") => (2, |bits| exr::prelude::f16::from_bits(bits as u16).into()),
        Some("u1") => (1, |bits| f32::from(bits as u8)),
        Some("u4") => (4, |bits| bits as u32 as f32),
        Some("i2") => (2, |bits| f32::from(bits as i16)),
        Some("u2") => (2, |bits| f32::from(bits as u16)),
        Some("i4") => (4, |bits| bits as i32 as f32),
        Some("i8") => (8, |bits| bits as i64 as f32),
        _ => {
            return Err(invalid!(
                "its type `{kind}` is not supported; save it as float32"
            ));
        }
    };
    require!(
        data.len() >= width * height * cell_bytes,
        "it is cut off: {width} x {height} cells need more than {} bytes",
        data.len()
    );

    let samples = match kind.get(1..2) {
        Some("f") => Samples::Float,
        Some("u") => Samples::unsigned(8 * cell_bytes),
        _ => Samples::Lengths,
    };
    let values = Grid::par_from_fn(width, height, |x, y| {
        let index = if is_by_columns {
            x * height + y
        } else {
            y * width + x
        };
        let bytes = data[cell_bytes * index..][..cell_bytes].iter();
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        decode(if is_big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rev().fold(0, append)
        })
    });
    Ok(Raster::new(values, samples))
}

/// The header's text, and the data after it. The text's length takes more bytes from version 2 on.
fn split_header(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => rest.split_at_checked(u16::from_le_bytes([*a, *b]).into()),
        [2 | 3, _, a, b, c, d, rest @ ..] => {
            rest.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::damage::assert_survives_damage;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::property_config(256))]
        #[test]
        fn an_array_reads_back_unless_it_is_cut(
            width in 1..9usize,
            height in 1..9usize,
            length in 0..128usize,
        ) {
            let heights = Grid::from_fn(width, height, |x, y| x as f32 - 10.5 * y as f32);
            let mut bytes = Vec::new();
            write(&mut bytes, &heights).unwrap();
            prop_assert_eq!(read(&bytes).unwrap().values, heights);
            prop_assert!(read(&bytes[..length]).is_err());
        }
    }

    #[test]
    fn an_array_survives_damage() {
        let mut bytes = Vec::new();
        write(&mut bytes, &Grid::filled(100, 1, 2.5)).unwrap();
        assert_survives_damage(&bytes, read);
    }
}
