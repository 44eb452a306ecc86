//! Reads the pictures and the heights that a design's settings name.

use crate::base::{
    error::{Result, require},
    field::{Grid, Terrain},
    notes::Notes,
};
use crate::formats::{
    import::{self, scale::Scale},
    mask, sidecar,
};
use crate::settings::Settings;
use std::path::Path;

/// Approved heights may differ from the frame by this share, in size and in shape.
const TOLERANCE: f32 = 0.01;

pub(crate) fn are_loaded(settings: &Settings) -> bool {
    let mut settings = settings.clone();
    (settings.linked_mut().iter()).all(|(_, linked)| linked.content.is_some())
}

/// Reads those that have not been read. `shape` is any size that the frame has.
pub(crate) fn load(settings: &mut Settings, shape: [usize; 2], notes: &mut Notes) -> Result<()> {
    let extent_m = settings.extent();
    for (name, linked) in settings.linked_mut() {
        let path = &linked.path;
        let grid = match name {
            _ if linked.content.is_some() => continue,
            "keep" => {
                read_approved(path, shape, extent_m, notes).map_err(|error| error.in_file(path))
            }
            _ => mask::read(path, shape, notes),
        };
        linked.content = Some(grid?.into());
    }
    Ok(())
}

/// Heights that were sculpted elsewhere may say nothing of their size, and then cover the frame.
fn read_approved(
    path: &Path,
    shape: [usize; 2],
    extent_m: f32,
    notes: &mut Notes,
) -> Result<Grid<f32>> {
    let sidecar = sidecar::read(path, &mut Notes::default())?;
    let recorded = |key: &str| sidecar.origin.get(key).filter(|value| !value.is_null());
    require!(
        recorded("window").is_none() && recorded("tile").is_none(),
        "these heights are only a window or a tile; keep those of the whole frame"
    );
    let recorded_m = recorded("extent").and_then(|metres| metres.as_f64());
    if let Some(recorded_m) = recorded_m.map(|metres| metres as f32) {
        require!(
            (recorded_m / extent_m - 1.0).abs() <= TOLERANCE,
            "these heights span {recorded_m} m, but the frame spans {extent_m} m; give the extent \
             that they were made with"
        );
    }

    let scale = Scale {
        extent: Some(extent_m),
        sea_level: Some(0.0),
        ..Scale::default()
    };
    let imported = import::read(path, scale)?;
    notes.append(imported.notes.about(path));
    let Terrain { heights, .. } = imported.terrain;

    let [width, height] = heights.size();
    let fitting_height = width as f32 * shape[1] as f32 / shape[0] as f32;
    require!(
        (height as f32 - fitting_height).abs() <= 1.0 + TOLERANCE * fitting_height,
        "these heights have {width} x {height} cells, but must have the proportions of the frame, \
         which are {} x {}",
        shape[0],
        shape[1]
    );
    Ok(heights)
}
