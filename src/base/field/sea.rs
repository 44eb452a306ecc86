//! What the user says about the sea around an island.

use super::FLOOR;
use crate::base::error::{Result, within};
use glam::Vec2;
use serde::{Deserialize, Serialize};

/// The bearing of the south-east trades.
pub(crate) const DEFAULT_SWELL: f32 = 135.0;
/// Metres, below the deepest trench.
const DEEPEST_FLOOR: f32 = -12_000.0;

/// What is left out is chosen to suit the island.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sea {
    /// The bearing that the swell comes from, in degrees clockwise from north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub swell: Option<f32>,
    /// How many islets a barrier reef or an atoll has, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub motu: Option<f32>,
    /// Metres, of the ocean floor that the island's flank falls toward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<f32>,
}

impl Sea {
    pub const UNSTATED: Self = Self {
        swell: None,
        motu: None,
        floor: None,
    };

    pub fn is_unstated(&self) -> bool {
        *self == Self::UNSTATED
    }

    /// These settings, with those of `other` for what they leave out.
    pub fn or(self, other: Self) -> Self {
        Self {
            swell: self.swell.or(other.swell),
            motu: self.motu.or(other.motu),
            floor: self.floor.or(other.floor),
        }
    }

    /// A message puts `prefix` in front of the setting's name.
    pub fn check(self, prefix: &str) -> Result<()> {
        let check = |name: &str, value: Option<f32>, low: f32, high: f32| {
            within(&format!("{prefix}{name}"), value.unwrap_or(high), low, high)
        };
        check("swell", self.swell, -360.0, 360.0)?;
        check("motu", self.motu, 0.0, 1.0)?;
        check("floor", self.floor, DEEPEST_FLOOR, FLOOR)
    }
}

/// The unit vector, east and south, that points toward a bearing in degrees.
pub(crate) fn toward(bearing: f32) -> Vec2 {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    Vec2::new(sine, -cosine)
}
