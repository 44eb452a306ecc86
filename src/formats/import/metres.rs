//! Turns a file's numbers into metres above its datum.

use super::scale::{Scale, check_range};
use crate::base::{
    error::{Result, require},
    field::Grid,
    message::{Mention, message},
    notes::Notes,
};
use crate::formats::{
    geo::{
        companions::Companions,
        units::{self, FOOT},
    },
    raster::{Raster, Samples},
    sidecar::Sidecar,
};

/// Numbers that programs write for no data without declaring them.
const MARKERS: [f32; 10] = [
    -999_999.0, -99_999.0, -32_768.0, -32_767.0, -9999.0, -9998.0, -999.0, 9999.0, 32_767.0,
    65_535.0,
];
/// Such a number is real if another cell is within this much of it.
const MARKER_GAP: f32 = 400.0;
/// Metres. No mountain on Earth is higher, so larger whole numbers are levels of grey.
const HIGHEST_ON_EARTH: f32 = 9000.0;
/// Filters carry a picture's shares a little past 0 and 1.
const OVERSHOOT: f32 = 0.05;

pub(super) fn convert(
    raster: &mut Raster,
    companions: &Companions,
    sidecar: &Sidecar,
    scale: Scale,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(marker) = raster.band.no_data {
        clear(&mut raster.values, marker);
    }
    if !sidecar.is_ours && !matches!(raster.samples, Samples::Grey { .. }) {
        clear_undeclared_markers(&mut raster.values, notes);
    }

    let stored = sidecar.min_height.zip(sidecar.max_height).map(Into::into);
    let levels = levels(raster, sidecar, scale, notes)?;
    match (levels, scale.range.or(stored)) {
        (Some(levels), Some(range)) => {
            notes.ignored(
                scale.z_scale.is_some(),
                "z_scale",
                "its range gives its metres",
            );
            stretch(&mut raster.values, levels, range)
        }
        (Some(_), None) => Err(message!(
            "it has no sidecar to say what its samples are in metres; give {}",
            Mention::Taking("range", "MIN MAX")
        )
        .into()),
        (None, _) => {
            notes.ignored(
                scale.range.is_some(),
                "range",
                "the file has metres of its own",
            );
            let unit = unit(raster, companions, scale.z_scale, notes);
            apply_unit(raster, unit);
            Ok(())
        }
    }
}

fn clear(values: &mut Grid<f32>, marker: f32) {
    for cell in values.cells.iter_mut().filter(|cell| **cell == marker) {
        *cell = f32::NAN;
    }
}

fn clear_undeclared_markers(values: &mut Grid<f32>, notes: &mut Notes) {
    let [low, high] = values.range();
    for marker in MARKERS
        .into_iter()
        .filter(|marker| (low..=high).contains(marker))
    {
        let is_close = |&cell: &f32| (cell - marker).abs() < MARKER_GAP && !MARKERS.contains(&cell);
        if values.cells.contains(&marker) && !values.cells.iter().any(is_close) {
            clear(values, marker);
            notes.decided(format!("its cells of {marker} are read as having no data"));
        }
    }
}

/// The numbers that stand for black and for white, if the file holds levels of grey.
fn levels(
    raster: &Raster,
    sidecar: &Sidecar,
    scale: Scale,
    notes: &mut Notes,
) -> Result<Option<[f32; 2]>> {
    if let Samples::Grey { top } = raster.samples {
        return Ok(Some([0.0, top]));
    }
    if raster.band.is_measured() || (sidecar.is_ours && raster.samples == Samples::Float) {
        return Ok(None);
    }
    let [low, high] = raster.values.range();
    let are_shares = low >= -1.0 - OVERSHOOT && high <= 1.0 + OVERSHOOT && high > low;
    let (levels, is_unlikely_metres) = match raster.samples {
        Samples::Unsigned { top } => ([0.0, top], high > HIGHEST_ON_EARTH),
        Samples::Float if are_shares && low < -OVERSHOOT => ([-1.0, 1.0], true),
        Samples::Float if are_shares => ([0.0, 1.0], true),
        _ => return Ok(None),
    };

    let [black, white] = levels;
    if scale.range.is_some() || (sidecar.min_height.is_some() && is_unlikely_metres) {
        notes.decided(format!(
            "its numbers from {black} to {white} span the range"
        ));
        return Ok(Some(levels));
    }
    if scale.z_scale.is_none() {
        require!(
            !is_unlikely_metres,
            message!(
                "its numbers run from {low} to {high}, so they are levels of grey and not metres; give \
             {} for {black} and {white}, or {} if they are metres",
                Mention::Taking("range", "MIN MAX"),
                Mention::SetTo("z_scale", "1".into())
            )
        );
        if raster.place.is_none() {
            notes.decided(message!(
                "its whole numbers are read as metres; for levels of grey give {}",
                Mention::Setting("range")
            ));
        }
    }
    Ok(None)
}

/// Maps two levels to two heights.
fn stretch(values: &mut Grid<f32>, levels: [f32; 2], [low, high]: [f64; 2]) -> Result<()> {
    check_range([low, high])?;
    let [black, white] = levels.map(f64::from);
    for cell in &mut values.cells {
        *cell = (low + (high - low) * (f64::from(*cell) - black) / (white - black)) as f32;
    }
    Ok(())
}

/// The metres upward of the file's unit.
fn unit(raster: &Raster, companions: &Companions, given: Option<f64>, notes: &mut Notes) -> f64 {
    if let Some(unit) = given {
        return unit;
    }
    let place = raster.place.as_ref();
    let of_system = companions.vertical_unit.or_else(|| place?.vertical_unit());
    let name = raster.band.unit.as_deref();
    let of_band = name.and_then(units::metres_of);
    let of_band = of_band.map(|unit| unit.copysign(of_system.unwrap_or(1.0)));

    let map_unit = place.and_then(|place| place.map_unit());
    let has_map_in_feet = map_unit.is_some_and(|unit| (unit - FOOT).abs() < 1e-3);
    match (of_band.or(of_system), name) {
        (Some(1.0), _) => {}
        (Some(unit), _) => {
            let kind = if unit < 0.0 { "depths" } else { "heights" };
            let name = units::name_of(unit.abs());
            notes.decided(format!(
                "its {kind} in {name} are converted to metres above the sea"
            ));
            return unit;
        }
        (None, Some(name)) => notes.warn(message!(
            "its unit {name:?} is unknown and is read as metres; give that unit's metres with {}",
            Mention::Setting("z_scale")
        )),
        (None, None) if has_map_in_feet => notes.warn(message!(
            "its map is in feet, but its heights have no unit and are read as metres; if they are \
             feet, give {}",
            Mention::SetTo("z_scale", FOOT.to_string())
        )),
        (None, None) => {}
    }
    1.0
}

fn apply_unit(raster: &mut Raster, unit: f64) {
    let scale = raster.band.scale.unwrap_or(1.0);
    let offset = raster.band.offset.unwrap_or(0.0);
    for cell in &mut raster.values.cells {
        *cell = (f64::from(*cell * scale + offset) * unit) as f32;
    }
    // An output keeps the place, which must not say that its metres are feet or depths.
    if let Some(place) = &mut raster.place
        && place
            .vertical_unit()
            .is_some_and(|declared| declared != 1.0)
    {
        place.remove_vertical_system();
    }
}
