//! The stage that turns a smooth cone and ring into a place.

mod coast;
mod erosion;
mod flank;
pub(crate) mod guide;
mod hollows;
mod land;
mod mouths;
mod pattern;
mod rework;
mod seabed;
mod site;

use crate::base::{
    error::{Result, within},
    field::{FLOOR, Grid, Substrate, Terrain, smoothstep},
    progress::Progress,
    random::Random,
};
use crate::settings::{Sea, Settings};
use guide::Guide;
use site::Site;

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
    strength: f32,
    /// The share of `strength` that applies on land.
    erosion: f32,
    seed: u64,
    sea: Sea,
}

impl Detail {
    /// Detail with a strength from 0, which changes nothing, to 1.
    pub fn new(strength: f32, seed: u64) -> Result<Self> {
        within("detail", strength, 0.0, 1.0)?;
        Ok(Self {
            strength,
            seed,
            erosion: 1.0,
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

    /// Erodes less, for land that has valleys of its own.
    pub(crate) fn with_erosion(self, erosion: f32) -> Self {
        Self { erosion, ..self }
    }

    pub(crate) fn is_off(&self) -> bool {
        self.strength == 0.0
    }

    /// Adds the detail. The coast moves by less than 1% of the frame, the height of the peak does
    /// not change, and all land drains. Land from a model keeps its valleys and its craters, and
    /// gains finer valleys.
    pub fn apply(&self, terrain: &mut Terrain, guide: &Terrain) {
        let guide = (!self.is_off()).then(|| Guide::new(guide, 0.0));
        self.add(terrain, guide.as_ref(), Progress::SILENT);
        // The settings that made the terrain no longer give it.
        terrain.provenance.origin.clear();
        terrain.provenance.remake = None;
    }

    /// The guide that `make` gives, if this detail needs one.
    pub(crate) fn guide(&self, make: impl FnOnce() -> Result<Guide>) -> Result<Option<Guide>> {
        (!self.is_off()).then(make).transpose()
    }

    /// Without a guide, it adds only what a strength of 0 does: the swell's bearing, and the flank.
    pub(crate) fn add(&self, terrain: &mut Terrain, guide: Option<&Guide>, progress: Progress) {
        terrain.swell = self.sea.swell.unwrap_or(terrain.swell);
        if let Some(guide) = guide {
            self.sculpt(terrain, guide, progress);
        }
        if let Some(floor) = self.sea.floor.filter(|&floor| floor < FLOOR) {
            let seed = Random::new(self.seed, "flank", 0).word();
            flank::apply(terrain, floor, self.strength, seed);
        }
    }

    fn sculpt(&self, terrain: &mut Terrain, guide: &Guide, progress: Progress) {
        // This copy is eroded along with the terrain, and then places the shore's large features.
        let mut coarse = guide.terrain.clone();
        coarse.swell = terrain.swell;

        // Each stage has its share of the time that is left, at the sizes that show progress.
        let (eroding, rest) = progress.split(0.3);
        let (under_water, rest) = rest.split(0.45);
        let (at_shore, draining) = rest.split(0.6);
        let mut random = Random::new(self.seed, "detail", 0);
        let strength = self.strength;

        // The land comes first, since its valleys decide where rivers meet the shore and the reef.
        let erosion = strength * self.erosion;
        land::apply(terrain, &mut coarse, guide, erosion, random.word(), eroding);
        if let Some(peak) = guide.peak {
            terrain.scale_peak(peak);
            coarse.scale_peak(peak);
        }
        let peak = terrain.heights.range()[1];

        // The sea bed and the shore then rework a plain cover, of sand below and plants above.
        let site = Site::new(terrain, &coarse);
        terrain.substrate = Some(terrain.heights.map(plain_cover));
        let motu = self.motu(guide);
        seabed::apply(terrain, &site, &motu, strength, random.word(), under_water);
        coast::apply(terrain, &site, strength, random.word(), at_shore);
        drop(site);

        // Cliffs may have cut into the summit, and dammed a valley.
        let heights = &mut terrain.heights;
        if let Some(depths) = &guide.depths {
            depths.apply(heights);
        }
        if peak > land::PLAIN {
            land::restore_peak(heights, peak, land::PLAIN);
        }
        hollows::fill(heights, &guide.terrain);
        draining.finish();
    }

    /// How many islets the reef has, over the frame.
    fn motu(&self, guide: &Guide) -> Grid<f32> {
        /// The default for an atoll. Islets need a wide reef, which grows as the island sinks.
        const ON_ATOLL: f32 = 0.7;

        guide.subsidence.map(|subsidence| {
            let usual = ON_ATOLL * smoothstep(0.0, 0.9, subsidence);
            self.strength * self.sea.motu.unwrap_or(usual)
        })
    }
}

fn plain_cover(height: f32) -> Substrate {
    if height > 0.0 {
        Substrate::OVERGROWN
    } else {
        Substrate::SAND
    }
}
