//! The settings that the studio saves in a painting, as JSON in a text chunk of its PNG file.

use crate::base::error::{Result, invalid, known_version};
use crate::formats::png;
use crate::settings::{ALL, Settings};
use serde_json::{Map, Value};
use std::path::Path;

/// The second has places and pictures. A painting without those is written in the first, which older
/// releases read.
const VERSION: u32 = 2;
/// The group whose settings stand in an object of their own.
const NESTED: &str = "sea";

/// The settings that a painting keeps. The defaults of its land are written out, so that it stays
/// as it is if a later release has others.
pub(crate) fn kept(settings: Settings) -> Settings {
    let mut kept = settings.without(|setting| !setting.is_saved);
    kept.island.extent = Some(kept.extent());
    kept.island.seed = Some(kept.seed());
    kept.state_age();
    kept
}

/// The settings that a picture file holds, if it holds any.
pub(crate) fn read(path: &Path) -> Result<Option<Settings>> {
    let settings = png::note(path).as_deref().map(parse).transpose();
    let settings = settings.map_err(|error| error.in_file(path))?;
    Ok(settings.map(|settings| settings.beside(path)))
}

fn parse(text: &str) -> Result<Settings> {
    let mut chunk: Map<String, Value> = serde_json::from_str(text).map_err(|error| {
        invalid!("the island's settings in it are damaged ({error}); save a copy without metadata")
    })?;
    let version = chunk.get("version").and_then(Value::as_u64).unwrap_or(1);
    known_version(version.try_into().unwrap_or(u32::MAX), VERSION)?;
    if let Some(Value::Object(nested)) = chunk.remove(NESTED) {
        chunk.extend(nested);
    }

    let mut settings = Settings::default();
    for setting in ALL.iter().filter(|setting| setting.is_saved) {
        if let Some(value) = chunk.remove(setting.name).filter(|value| !value.is_null()) {
            settings.set(setting.name, value)?;
        }
    }
    Ok(kept(settings))
}

/// The text that [`read`] reads.
#[cfg(any(test, feature = "studio"))]
pub(crate) fn to_text(settings: &Settings) -> String {
    let is_directed = !settings.direction.is_unstated() || !settings.files().is_empty();
    let mut chunk = serde_json::json!({ "version": if is_directed { VERSION } else { 1 } });
    for setting in ALL.iter().filter(|setting| setting.is_saved) {
        match settings.get(setting.name) {
            Some(value) if setting.group == NESTED => chunk[NESTED][setting.name] = value,
            Some(value) => chunk[setting.name] = value,
            None => {}
        }
    }
    chunk.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_are_written_as_release_0_2_wrote_them() {
        let released = png::note("tests/released/0.2/painting.png".as_ref()).unwrap();
        let written = to_text(&parse(&released).unwrap());
        assert_eq!(
            written.parse::<Value>().unwrap(),
            released.parse::<Value>().unwrap()
        );
    }

    #[test]
    fn settings_come_back_as_they_were_written() {
        let mut settings = Settings::default();
        settings.land.age = Some(crate::settings::Share::Even(0.1));
        settings.land.peak = Some(77.7);
        settings.island.extent = Some(1234.5);
        settings.island.seed = Some(u64::MAX);
        settings.sea.swell = Some(12.5);
        assert_eq!(parse(&to_text(&settings)).unwrap(), settings);
    }

    #[test]
    fn newer_damaged_and_impossible_settings_are_refused() {
        let cases = [
            (r#"{"version": 3, "age": "old"}"#, "upgrade islandgen"),
            (r#"{"age": 0.5"#, "damaged"),
            (r#"{"age": 3}"#, "`age` is 3"),
            (r#"{"sea": {"floor": 3}}"#, "`floor` is 3"),
        ];
        for (text, expected) in cases {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
