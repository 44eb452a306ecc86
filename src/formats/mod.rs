//! The files that users hand in and take out.

pub(crate) mod picture;
pub(crate) mod png;
pub(crate) mod sheet;
pub(crate) mod surface;

use std::io::{self, Write};

/// Writes little-endian float32.
pub(crate) fn write_floats(out: &mut impl Write, values: &[f32]) -> io::Result<()> {
    values.chunks(1 << 16).try_for_each(|chunk| out.write_all(chunk.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().as_flattened()))
}
