//! Gives a height file its size on the ground, and puts its north at the top.

use crate::base::{
    error::{Result, require},
    field::{DEFAULT_EXTENT, Georeference, Grid, Terrain, limits::EXTENTS},
    message::{Mention, message},
    notes::Notes,
};
use crate::formats::{geo::units, raster::Raster, sidecar::Sidecar};

/// The most metres that a file may span, which is enough for the whole Earth.
const LARGEST_EXTENT: f32 = 5e7;

/// The size is the user's `extent`, or else the file's own, or else the sidecar's.
pub(super) fn measure(
    raster: Raster,
    sidecar: &Sidecar,
    extent: Option<f32>,
    notes: &mut Notes,
) -> Result<Terrain> {
    let mut terrain = Terrain::new(raster.values, None, extent.unwrap_or(DEFAULT_EXTENT));
    terrain.swell = sidecar.swell().unwrap_or(terrain.swell);
    if let Some(mut place) = raster.place {
        turn_north_up(&mut terrain.heights, &mut place);
        if extent.is_none() {
            terrain.cell = cell_metres(&mut place, terrain.heights.size(), notes);
        }
        terrain.georeference = Some(place);
    } else if extent.is_none() {
        if let Some(width) = sidecar
            .width
            .filter(|&width| width != terrain.heights.width)
        {
            notes.warn(message!(
                "its sidecar is for {width} cells across; if it was resized, give {}",
                Mention::Setting("extent")
            ));
        }
        match sidecar.cell_size {
            Some(cell) => terrain.cell = [cell, sidecar.row_size.unwrap_or(cell)],
            None => notes.decided(format!(
                "nothing gives its size, so it is taken to be {DEFAULT_EXTENT} m across"
            )),
        }
    }

    let span = terrain.span().max_element();
    let [across, down] = terrain.cell;
    require!(
        terrain.cell.iter().all(|&cell| cell > 0.0)
            && (EXTENTS[0]..=LARGEST_EXTENT).contains(&span),
        message!(
            "it says that its cells are {across} x {down} m, which cannot be right; give its size with {}",
            Mention::Setting("extent")
        )
    );
    Ok(terrain)
}

fn turn_north_up(heights: &mut Grid<f32>, place: &mut Georeference) {
    let [width, height] = heights.size();
    if place.span[1] < 0.0 {
        *heights = Grid::par_from_fn(width, height, |x, y| heights[(x, height - 1 - y)]);
        place.corner[1] -= place.span[1];
        place.span[1] = -place.span[1];
    }
}

fn cell_metres(place: &mut Georeference, size: [usize; 2], notes: &mut Notes) -> [f32; 2] {
    let reason = match place.map_unit() {
        None if place.has_system() => None,
        None if place.looks_like_degrees(size) => {
            place.set_degrees();
            Some("it names no coordinate system, and is read as degrees on WGS 84".into())
        }
        None => Some("it names no coordinate system, and is read as metres".into()),
        Some(unit) if unit != 1.0 => Some(format!("its map is in {}", units::name_of(unit))),
        Some(_) if place.shrinkage() != [1.0; 2] => {
            Some("its map projection stretches the ground at this latitude".into())
        }
        Some(_) => None,
    };
    let [across, down] = place.cell_metres(size);
    if let Some(reason) = reason {
        notes.decided(format!(
            "{reason}, so its cells are {across:.2} x {down:.2} m"
        ));
    }
    [across, down]
}
