//! How much detail an island gets, and in what sea it lies.

use super::guide::Guide;
use crate::base::{
    error::{Result, within},
    field::{Grid, smoothstep},
};
use crate::settings::{Sea, Settings};

/// Eroded valleys on land, a shore that the swell has shaped, and a reef with its lagoon.
///
/// Large features are placed on a *guide*: the same island, without detail, at 256 cells. With
/// one guide and one seed, every size of an island has its valleys in the same places.
///
/// ```
/// use islandgen::{Detail, Device, Sketch, Synthesizer};
///
/// let sketch = Sketch::open("examples/barrier-reef.toml")?;
/// let mut synth = Synthesizer::new(Device::Auto)?;
/// let bare = synth.generate(&sketch, 300)?;
/// let guide = synth.generate(&sketch, 256)?;
/// let mut terrain = bare.clone();
/// Detail::new(1.0, 7)?.apply(&mut terrain, &guide);
/// assert_ne!(terrain, bare);
/// # Ok::<(), islandgen::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detail {
    pub(super) strength: f32,
    pub(super) seed: u64,
    pub(super) sea: Sea,
}

impl Detail {
    /// Detail with a strength from 0, which changes nothing, to 1.
    pub fn new(strength: f32, seed: u64) -> Result<Self> {
        within("detail", strength, 0.0, 1.0)?;
        Ok(Self {
            strength,
            seed,
            sea: Sea::default(),
        })
    }

    pub(crate) fn from_settings(settings: &Settings) -> Result<Self> {
        Ok(Self::new(settings.detail(), settings.seed())?.in_sea(settings.sea))
    }

    /// For heights that have their detail already. They are only told where the swell comes from.
    pub(crate) fn only_swell(self) -> Self {
        let sea = Sea {
            swell: self.sea.swell,
            ..Sea::default()
        };
        Self {
            strength: 0.0,
            sea,
            ..self
        }
    }

    /// With a swell that comes from this bearing, in degrees clockwise from north. Cliffs, spurs
    /// and islets face it. By default it is the sketch's or the painting's own, and else 135.
    pub fn with_swell(self, bearing: f32) -> Result<Self> {
        self.with_sea(Sea {
            swell: Some(bearing),
            ..self.sea
        })
    }

    /// With so many islets on a barrier reef or an atoll, from 0 to 1. By default there are more
    /// the further the island has sunk.
    pub fn with_motu(self, amount: f32) -> Result<Self> {
        self.with_sea(Sea {
            motu: Some(amount),
            ..self.sea
        })
    }

    /// With a flank that falls from the reef toward an ocean floor at this height, which is -100 m
    /// or lower. It is added at any strength.
    pub fn with_floor(self, metres: f32) -> Result<Self> {
        self.with_sea(Sea {
            floor: Some(metres),
            ..self.sea
        })
    }

    fn with_sea(self, sea: Sea) -> Result<Self> {
        Settings::from(sea).check("")?;
        Ok(Self { sea, ..self })
    }

    /// Takes from `sea` the settings that it has not been given.
    pub(crate) fn in_sea(self, sea: Sea) -> Self {
        Self {
            sea: self.sea.or(sea),
            ..self
        }
    }

    pub(crate) fn is_off(&self) -> bool {
        self.strength == 0.0
    }

    /// How many islets the reef has, over the frame.
    pub(super) fn motu(&self, guide: &Guide) -> Grid<f32> {
        /// The default for an atoll. Islets need a wide reef, which grows as the island sinks.
        const ON_ATOLL: f32 = 0.7;

        guide.subsidence.map(|subsidence| {
            let usual = ON_ATOLL * smoothstep(0.0, 0.9, subsidence);
            self.strength * self.sea.motu.unwrap_or(usual)
        })
    }
}
