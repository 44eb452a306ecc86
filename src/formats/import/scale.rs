//! What a user says about a height file that the file does not say itself.

use crate::base::{
    error::{Result, require, within},
    field::limits::FURTHEST_M,
};
use crate::settings::{RawType, Settings};

/// What a height file may not say about itself.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Scale {
    /// Metres of the darkest and the brightest level of grey.
    pub range: Option<[f64; 2]>,
    /// Metres along the longer side.
    pub extent: Option<f32>,
    /// Metres upward of the file's unit, in place of the one that it declares.
    pub z_scale: Option<f64>,
    /// The metres at which the file has the sea.
    pub sea_level: Option<f32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub raw_width: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub raw_type: Option<RawType>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
}

impl From<&Settings> for Scale {
    fn from(settings: &Settings) -> Self {
        Self {
            range: settings.reading.range,
            extent: settings.island.extent,
            z_scale: settings.reading.z_scale,
            sea_level: settings.reading.sea_level,
            raw_width: settings.reading.raw_width,
            raw_type: settings.reading.raw_type,
            channel: settings.reading.channel.clone(),
        }
    }
}

#[cfg(feature = "studio")]
impl From<Scale> for Settings {
    fn from(scale: Scale) -> Self {
        let mut settings = Self::default();
        settings.reading.range = scale.range;
        settings.island.extent = scale.extent;
        settings.reading.z_scale = scale.z_scale;
        settings.reading.sea_level = scale.sea_level;
        settings.reading.raw_width = scale.raw_width;
        settings.reading.raw_type = scale.raw_type;
        settings.reading.channel = scale.channel;
        settings
    }
}

/// Checks the metres of black and of white.
pub(crate) fn check_range([low, high]: [f64; 2]) -> Result<()> {
    within("range MIN", low, -FURTHEST_M, FURTHEST_M)?;
    require!(
        high > low && high <= FURTHEST_M,
        "the range's MAX is {high}, but must be above its MIN and at most {FURTHEST_M}"
    );
    Ok(())
}
