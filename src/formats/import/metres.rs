//! Turns a file's numbers into metres above its datum.

use super::scale::{Scale, check_range};
use crate::base::{
    error::{Result, require},
    field::{Grid, distance::signed_distance, filter::spread, limits::EARTH_M},
    message::{Mention, message},
    notes::Notes,
};
use crate::formats::{
    geo::{
        companions::Companions,
        units::{self, FOOT},
    },
    raster::{Raster, Samples},
    roughness::{CLEARLY, of_grid},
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
const HIGHEST_ON_EARTH: f32 = EARTH_M.end;
/// Filters carry a picture's shares a little past 0 and 1.
const OVERSHOOT: f32 = 0.05;

pub(super) fn convert(
    raster: &mut Raster,
    companions: &Companions,
    sidecar: &Sidecar,
    scale: &Scale,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(marker) = raster.band.no_data {
        clear(&mut raster.values, marker);
        clear_smeared_rim(&mut raster.values, marker, notes);
    }
    unwrap_negatives(raster, notes);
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
            if scale.range.is_some() {
                warn_if_levels_are_metres(&raster.values, levels, range, notes);
            }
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

/// Resampling that does not know of a marker mixes it into the cells near each void. Some of those then
/// lie far outside the range of all others.
fn clear_smeared_rim(values: &mut Grid<f32>, marker: f32, notes: &mut Notes) {
    /// The cells over which a cubic spline smears, where it doubles the resolution.
    const WIDEST_RIM: f32 = 4.0;

    if values.is_finite() {
        return;
    }
    let from_void = signed_distance(&values.map(f32::is_nan), WIDEST_RIM + 1.0);
    let inner = values.zip(&from_void, |value, cells| {
        if cells < WIDEST_RIM { f32::NAN } else { value }
    });
    let ([low, high], [inner_low, inner_high]) = (values.range(), inner.range());
    let toward_marker = (marker - inner_low).signum();
    let beyond = if marker < inner_low {
        inner_low - low
    } else {
        high - inner_high
    };
    let relief = (inner_high - inner_low).max(MARKER_GAP);
    // A real cliff beside a void leaves the others' range by less than a smear does.
    if !(inner_low < inner_high && beyond > relief.max(0.1 * (marker - inner_low).abs())) {
        return;
    }

    let expected = spread(&inner, &inner.map(|value| f32::from(value.is_finite())));
    for at in from_void.places().filter(|&at| from_void[at] < WIDEST_RIM) {
        if from_void[at] < 1.0 || toward_marker * (values[at] - expected[at]) > 0.2 * relief {
            values[at] = f32::NAN;
        }
    }
    notes.decided(format!(
        "the cells beside its voids have some of its marker {marker} in them, and are void too"
    ));
}

/// A program that writes signed heights as unsigned ones turns -1 into 65,535.
fn unwrap_negatives(raster: &mut Raster, notes: &mut Notes) {
    const TOP: f32 = 65_535.0;

    let values = &raster.values;
    // The top alone may be a marker.
    let has_depths = || {
        values
            .cells
            .iter()
            .any(|value| (TOP - HIGHEST_ON_EARTH..TOP).contains(value))
    };
    if raster.samples != (Samples::Unsigned { top: TOP }) || !has_depths() {
        return;
    }
    let signed = values.map(|value| {
        if value > TOP / 2.0 {
            value - TOP - 1.0
        } else {
            value
        }
    });
    let rough = |grid: &Grid<f32>| of_grid(grid.cells.len(), grid.width, |at| grid.cells[at]);
    if CLEARLY * rough(&signed) < rough(values) {
        raster.values = signed;
        raster.samples = Samples::Lengths;
        notes.decided(
            "its numbers near 65535 are read as lying below 0, which leaves no cliff at the shore",
        );
    }
}

/// A picture may hold metres as its levels. It then uses only the darkest few, and about as many as its
/// range has metres. A low island in a range that suits a whole dataset uses more.
fn warn_if_levels_are_metres(
    values: &Grid<f32>,
    [black, white]: [f32; 2],
    [low, high]: [f64; 2],
    notes: &mut Notes,
) {
    const FEW: f32 = 0.07;

    let brightest = values.range()[1];
    let span_m = (high - low) as f32;
    let is_few = brightest > black && brightest < (FEW * white).min((1.5 * span_m).max(256.0));
    if white > 255.0 && is_few && span_m < white / 4.0 {
        let highest = low + (high - low) * f64::from(brightest / white);
        notes.warn(message!(
            "it uses only levels 0 to {brightest} of {white}, so it reaches only {highest:.1} m; if \
             its levels are metres, give {}",
            Mention::SetTo("range", format!("0 {white}"))
        ));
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
    scale: &Scale,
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
