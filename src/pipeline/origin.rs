//! What a sidecar records of how a terrain was made, so that it can be made again.

use crate::{
    base::{
        field::{Sea, Terrain},
        files::tidy,
    },
    design::painting::Landform,
    formats::import::scale::Scale,
    learn::Model,
};
use serde_json::{Value, json};
use std::path::Path;

pub(crate) type Origin = serde_json::Map<String, Value>;

fn object<const KEYS: usize>(entries: [(&str, Value); KEYS]) -> Origin {
    let owned = |(key, value): (&str, Value)| (key.into(), value);
    entries.into_iter().map(owned).collect()
}

/// What `infer`, `generate` and `reef` all record. An input that is in memory has no path.
pub(crate) fn of_command(
    command: &str,
    input: Option<&Path>,
    seed: Option<u64>,
    detail: f32,
    subsidence: Option<f32>,
) -> Origin {
    let generator = concat!("islandgen ", env!("CARGO_PKG_VERSION"));
    object([
        ("generator", json!(generator)),
        ("command", json!(command)),
        ("input", json!(input.map(|path| path.display().to_string()))),
        ("seed", json!(seed.unwrap_or(0))),
        ("detail", json!(tidy(detail))),
        ("subsidence", json!(subsidence.map(tidy))),
    ])
}

/// The swell is not among these, since a terrain knows it itself.
pub(crate) fn of_sea(sea: Sea) -> Origin {
    object([
        ("motu", json!(sea.motu.map(tidy))),
        ("floor", json!(sea.floor.map(tidy))),
    ])
}

pub(crate) fn of_painting(model: &Model, landform: Landform) -> Origin {
    let age = model.follows_rivers().then_some(tidy(landform.age));
    let mut origin = object([
        ("weights", json!(model.provenance())),
        ("age", json!(age)),
        ("peak", json!(landform.peak.map(tidy))),
        ("seed", json!(landform.seed)),
    ]);
    origin.extend(of_sea(landform.sea));
    origin
}

pub(crate) fn of_reef(scale: Scale, subsidence: f32, sea: Sea) -> Origin {
    let mut origin = object([
        ("subsidence", json!(tidy(subsidence))),
        ("range", json!(scale.range)),
        ("z_scale", json!(scale.z_scale)),
        ("sea_level", json!(scale.sea_level.map(tidy))),
    ]);
    origin.extend(of_sea(sea));
    origin
}

/// The cells and the metres along the longer side.
pub(crate) fn of_size(terrain: &Terrain) -> Origin {
    let centimetres = (f64::from(terrain.span().max_element()) * 100.0).round();
    object([
        ("size", json!(terrain.heights.side())),
        ("extent", json!(centimetres / 100.0)),
    ])
}
