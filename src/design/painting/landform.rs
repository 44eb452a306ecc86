//! What decides a painting's mountains and shores besides its colours.

use crate::{
    base::{
        error::{Result, invalid, known_version, within},
        field::{
            DEFAULT_EXTENT, Sea,
            limits::{check_extent, check_peak},
        },
    },
    formats::png,
};
use serde::{Deserialize, Serialize};
use std::path::Path;

const VERSION: u32 = 1;
/// The age of a painting that states none.
const DEFAULT_AGE: f32 = 0.6;

/// The studio stores this as JSON in a text chunk of the painting's PNG file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Landform {
    version: u32,
    /// From 0 for a smooth young volcano to 1 for a deeply cut old one.
    pub age: f32,
    /// Metres along the longer side.
    pub extent: f32,
    /// Metres of the highest point, unless that follows the island's size.
    pub peak: Option<f32>,
    /// Seeds the rivers and the detail.
    pub seed: u64,
    #[serde(skip_serializing_if = "Sea::is_unstated")]
    pub sea: Sea,
}

impl Default for Landform {
    fn default() -> Self {
        Self {
            version: VERSION,
            age: DEFAULT_AGE,
            extent: DEFAULT_EXTENT,
            peak: None,
            seed: 0,
            sea: Sea::UNSTATED,
        }
    }
}

impl Landform {
    /// The settings that a picture file holds, if it holds any.
    pub fn saved_in(path: &Path) -> Result<Option<Self>> {
        let parse = |text: String| Self::parse(&text).map_err(|error| error.in_file(path));
        png::note(path).map(parse).transpose()
    }

    fn parse(text: &str) -> Result<Self> {
        let damaged = |error| {
            invalid!(
                "the island's settings in it are damaged ({error}); save a copy without metadata"
            )
        };
        let value: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
        let version = value["version"].as_u64().unwrap_or(VERSION.into());
        known_version(version.try_into().unwrap_or(u32::MAX), VERSION)?;
        serde_json::from_value::<Self>(value)
            .map_err(damaged)?
            .checked()
    }

    /// These settings, if each is within its range.
    pub fn checked(self) -> Result<Self> {
        within("age", self.age, 0.0, 1.0)?;
        check_extent(self.extent)?;
        self.peak.map_or(Ok(()), check_peak)?;
        self.sea.check("")?;
        Ok(self)
    }

    /// The text that [`Self::saved_in`] reads.
    #[cfg(any(test, feature = "studio"))]
    pub fn to_note(self) -> String {
        serde_json::to_string(&self).expect("numbers can be written as JSON")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_come_back_as_they_were_written() {
        let landform = Landform {
            age: 0.1,
            extent: 1234.5,
            peak: Some(77.7),
            seed: u64::MAX,
            sea: Sea {
                swell: Some(12.5),
                ..Sea::UNSTATED
            },
            ..Landform::default()
        };
        assert_eq!(Landform::parse(&landform.to_note()).unwrap(), landform);
    }

    #[test]
    fn newer_damaged_and_impossible_settings_are_refused() {
        let cases = [
            (r#"{"version": 2, "age": "old"}"#, "upgrade islandgen"),
            (r#"{"age": 0.5"#, "damaged"),
            (r#"{"age": 3}"#, "`age` is 3"),
        ];
        for (text, expected) in cases {
            let message = Landform::parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
