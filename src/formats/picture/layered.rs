//! Krita and OpenRaster files, which are ZIP archives that hold their layers merged into one PNG.

use super::decoded::{MOST_BYTES, damaged};
use crate::base::error::{Result, invalid};
use std::io::{Read, Seek};
use zip::{ZipArchive, result::ZipError};

const MERGED: &str = "mergedimage.png";

/// The bytes of the merged PNG.
pub(super) fn merged_picture(file: impl Read + Seek) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(file).map_err(damaged)?;
    let entry = archive.by_name(MERGED).map_err(|error| match error {
        ZipError::FileNotFound => invalid!(
            "this archive has no merged picture in it; save it as .kra or .ora, export it as PNG, \
             or unpack it"
        ),
        other => damaged(other),
    })?;
    let mut bytes = Vec::new();
    entry
        .take(MOST_BYTES)
        .read_to_end(&mut bytes)
        .map_err(damaged)?;
    Ok(bytes)
}
