//! The one reader of height files. docs/height-files.md gives its rules.

mod checks;
mod cover;
mod decode;
mod folder;
mod gaps;
mod ground;
mod level;
mod metres;
pub(crate) mod scale;
mod sea;

pub(crate) use cover::read_cover;
pub(crate) use decode::{EXTENSIONS, holds_only_heights};
pub(crate) use folder::survey_files;

use super::{
    geo::companions::{self, Companions},
    picture::Picture,
    raster::{Raster, Samples},
    sidecar::{self, Sidecar},
};
use crate::base::{
    error::Result,
    field::{Grid, Terrain},
    notes::Notes,
};
use scale::Scale;
use std::path::Path;

/// A height file in metres, with its gaps filled.
pub(crate) struct Imported {
    /// A sea of unknown depth is level here.
    pub terrain: Terrain,
    /// The cells of that sea, if there is one.
    unsounded: Option<Grid<bool>>,
    /// If the file was made for an engine that stretches its cells, by how much.
    pub stretch: Option<f32>,
    pub notes: Notes,
}

impl Imported {
    /// Whether it has a sea of unknown depth.
    pub fn is_unsounded(&self) -> bool {
        self.unsounded.is_some()
    }

    /// The terrain, with a floor under a sea of unknown depth.
    pub fn with_sea_floor(self) -> (Terrain, Notes) {
        self.with_sea_room(|_| 0)
    }

    /// Like [`Self::with_sea_floor`], but such a sea is widened if an island has fewer cells of it
    /// around itself than `margin` gives.
    pub fn with_sea_room(mut self, margin: impl FnOnce(&Terrain) -> usize) -> (Terrain, Notes) {
        if let Some(mut unsounded) = self.unsounded {
            let margin = margin(&self.terrain);
            sea::widen(&mut self.terrain, &mut unsounded, margin, &mut self.notes);
            sea::lay_floor(&mut self.terrain, &unsounded, &mut self.notes);
        }
        (self.terrain, self.notes)
    }
}

pub(crate) fn read(path: &Path, scale: Scale) -> Result<Imported> {
    interpret(path, &scale, |sidecar| decode::file(path, sidecar, &scale))
}

/// Like [`read`], for a picture that has been decoded, or for a part of one.
pub(crate) fn from_picture(picture: Picture, path: &Path, scale: Scale) -> Result<Imported> {
    interpret(path, &scale, |_| decode::picture(picture, path))
}

/// Like [`read`], for the numbers of a file that declares nothing.
pub(crate) fn from_numbers(numbers: Grid<f32>, scale: Scale) -> Result<Imported> {
    super::check_size(numbers.size())?;
    let raster = Raster::new(numbers, Samples::Float);
    let companions = Companions::default();
    measure(
        raster,
        &companions,
        &Sidecar::default(),
        &scale,
        Notes::default(),
    )
}

fn interpret(
    path: &Path,
    scale: &Scale,
    decode: impl FnOnce(&Sidecar) -> Result<Raster>,
) -> Result<Imported> {
    let mut notes = Notes::default();
    let sidecar = sidecar::read(path, &mut notes)?;
    let imported = decode(&sidecar).and_then(|mut raster| {
        let companions = companions::read(path, &mut raster)?;
        measure(raster, &companions, &sidecar, scale, notes)
    });
    imported.map_err(|error| error.in_file(path))
}

/// Gives a raster its metres and its size, and fills its gaps.
fn measure(
    mut raster: Raster,
    companions: &Companions,
    sidecar: &Sidecar,
    scale: &Scale,
    mut notes: Notes,
) -> Result<Imported> {
    notes.append(std::mem::take(&mut raster.notes));
    raster.place = raster.place.or(sidecar.georeference.clone());

    let is_unit_known = raster.band.is_measured()
        || scale.z_scale.is_some()
        || scale.range.is_some()
        || sidecar.min_height.is_some();
    metres::convert(&mut raster, companions, sidecar, scale, &mut notes)?;
    let mut terrain = ground::measure(raster, sidecar, scale.extent, &mut notes)?;
    let unsounded = gaps::fill(
        &mut terrain.heights,
        scale.sea_level,
        sidecar.is_ours,
        &mut notes,
    )?;
    if !sidecar.is_ours {
        checks::warn(&terrain, is_unit_known, &mut notes);
    }
    Ok(Imported {
        terrain,
        unsounded,
        stretch: sidecar.stretch(),
        notes,
    })
}
