//! What a sidecar records of how a terrain was made, so that it can be made again.

use super::source::Source;
use crate::base::notes::Notes;
use crate::learn::Model;
use crate::settings::{ALL, InputKind, Request, Settings};
use serde_json::{Value, json};

const GENERATOR: &str = concat!("islandgen ", env!("CARGO_PKG_VERSION"));

pub(super) type Origin = serde_json::Map<String, Value>;

/// Each setting that applies to an input, with null for those that are not set. An export adds the
/// size and the swell, which the terrain knows itself, and its own settings.
pub(super) fn record(
    source: &Source,
    settings: &Settings,
    model: Option<&Model>,
    detail_model: Option<&Model>,
) -> Origin {
    let kind = source.kind();
    let mut settings = settings.clone();
    settings.island.seed = Some(settings.seed());
    settings.island.detail = Some(settings.detail());
    match kind {
        InputKind::Painting => settings.island.extent = Some(settings.extent()),
        InputKind::Survey => settings.island.subsidence = settings.island.subsidence.or(Some(0.0)),
        InputKind::Sketch | InputKind::Sculpt | InputKind::Heights => {}
    }
    settings.state_age();
    settings
        .land
        .age
        .take_if(|_| model.is_some_and(|model| !model.follows_rivers()));

    let mut origin = Origin::new();
    for setting in ALL.iter().filter(|setting| setting.applies_to(kind)) {
        let value = settings.get(setting.name).unwrap_or_default();
        origin.insert(setting.name.into(), value);
    }
    // A height file's sea may be widened, so the extent that it was given is not its terrain's.
    if matches!(
        kind,
        InputKind::Survey | InputKind::Sculpt | InputKind::Heights
    ) {
        let given = origin.remove("extent").unwrap_or_default();
        origin.insert("input_extent".into(), given);
    }

    let input = source.path.as_ref().map(|path| path.display().to_string());
    origin.insert("generator".into(), GENERATOR.into());
    origin.insert("command".into(), json!(kind.command()));
    origin.insert("input".into(), json!(input));
    if let Some(model) = model {
        origin.insert("model".into(), model.name.display().to_string().into());
        origin.insert("weights".into(), json!(model.provenance()));
    }
    if let Some(model) = detail_model {
        origin.insert("detail_weights".into(), json!(model.provenance()));
    }
    origin
}

/// Warns if settings came from a sidecar whose terrain cannot be made again as it was.
pub(super) fn warn_if_unlike_record(request: &Request, origin: &Origin, notes: &mut Notes) {
    let Some(record) = &request.record else {
        return;
    };
    let sidecar = record.path.display();

    // The studio of release 0.2 gave its own name for every kind of input.
    let command = record.command.as_deref().filter(|&name| name != "studio");
    if command.is_some_and(|name| origin["command"] != name) {
        return notes.warn(format!(
            "{sidecar} records the terrain of another kind of input, so only the settings that \
             suit this one are used"
        ));
    }

    let has_own_model = request.chosen().any(|setting| setting.name == "model");
    let weights = record.weights.as_ref().zip(origin.get("weights"));
    if weights.is_some_and(|(recorded, ours)| recorded != ours) && !has_own_model {
        notes.warn(format!(
            "{sidecar} records other weights than its model has now, so the land differs"
        ));
    }
    let has_own_detail = request
        .chosen()
        .any(|setting| setting.name == "detail_model");
    let weights = record
        .detail_weights
        .as_ref()
        .zip(origin.get("detail_weights"));
    if weights.is_some_and(|(recorded, ours)| recorded != ours) && !has_own_detail {
        notes.warn(format!(
            "{sidecar} records other weights than its detail model has now, so the detail differs"
        ));
    }
    if let Some(generator) = record.generator.as_ref().filter(|&name| name != GENERATOR) {
        notes.warn(format!(
            "{sidecar} was written by {generator}, so the terrain may differ"
        ));
    }
}
