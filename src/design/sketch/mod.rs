//! A sketch: the four drawings from which the procedural model makes one island.

mod builder;

use crate::base::{
    error::{Error, Keys, Result, require, within},
    field::{
        DEFAULT_EXTENT, FLOOR, Region,
        curve::{self, validate_count, validate_curve},
        limits::check_extent,
    },
    files,
};
use crate::settings::{Direction, Sea, Settings};
use glam::Vec2;
use serde::{Deserialize, Deserializer, Serialize};
use std::path::Path;

const VERSION: u32 = 1;
pub(crate) const MAX_STROKES: usize = 256;
/// The range of heights in metres, which is wider than that of any planet's.
const LOWEST: f32 = -12_000.0;
const HIGHEST: f32 = 30_000.0;
/// The most frame units from the middle to a point of an outline or a stroke.
pub(crate) const FURTHEST: f32 = 10.0;

/// An island described by outlines, a profile, wind and resistance. See docs/sketches.md.
///
/// A value of this type has always passed validation.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch(pub(crate) Drawing);

/// The content of a sketch file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Drawing {
    #[serde(default = "default_version")]
    pub version: u32,
    /// Width of the frame in metres.
    #[serde(default = "default_extent")]
    pub extent: f32,
    /// How far the land has sunk toward the sea floor, from 0 to 1.
    #[serde(default)]
    pub subsidence: f32,
    /// `[t, metres]`, where t counts regions from the summit.
    #[serde(default = "default_profile")]
    pub profile: Vec<[f32; 2]>,
    /// `[t, share of the wind that is resisted]`.
    #[serde(default = "default_resistance")]
    pub resistance: Vec<[f32; 2]>,
    pub outlines: Outlines,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wind: Vec<WindStroke>,
    #[serde(default)]
    pub coral: Coral,
    #[serde(default, skip_serializing_if = "Sea::is_unstated")]
    pub sea: Sea,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(default, skip_serializing_if = "Direction::is_unstated")]
    pub direction: Direction,
}

fn default_version() -> u32 {
    VERSION
}

fn default_extent() -> f32 {
    DEFAULT_EXTENT
}

fn default_profile() -> Vec<[f32; 2]> {
    vec![
        [0.0, 500.0],
        [0.5, 210.0],
        [1.0, 6.0],
        [2.0, 0.0],
        [2.5, -14.0],
        [3.0, -25.0],
        [4.0, FLOOR],
    ]
}

fn default_resistance() -> Vec<[f32; 2]> {
    vec![[0.0, 0.9], [2.0, 0.3], [4.0, 0.4], [5.0, 0.6]]
}

/// Each region's outer radius in frame units, at equal angles counter-clockwise from east.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outlines {
    #[serde(deserialize_with = "radii")]
    pub island: Vec<f32>,
    #[serde(deserialize_with = "radii")]
    pub beach: Vec<f32>,
    #[serde(deserialize_with = "radii")]
    pub lagoon: Vec<f32>,
    #[serde(deserialize_with = "radii")]
    pub reef: Vec<f32>,
}

impl Outlines {
    /// From the innermost outward.
    pub fn all(&self) -> [&Vec<f32>; 4] {
        [&self.island, &self.beach, &self.lagoon, &self.reef]
    }

    /// The radii at a share of the circle. Each is raised to the one inside it, so that outlines
    /// that cross close a band.
    pub fn raised(&self, turn: f32) -> [f32; 4] {
        let mut least = 0f32;
        self.all().map(|radii| {
            least = least.max(curve::periodic(radii, turn));
            least
        })
    }
}

fn radii<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Vec<f32>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a radius or a list of radii")]
    enum Radii {
        Circle(f32),
        List(Vec<f32>),
    }
    Ok(match Radii::deserialize(deserializer)? {
        Radii::Circle(radius) => vec![radius],
        Radii::List(radii) => radii,
    })
}

/// A wind stroke.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WindStroke {
    /// Control points in frame units, in the direction of the wind.
    pub points: Vec<[f32; 2]>,
    /// Displacement on the stroke itself, in frame units.
    #[serde(default = "default_strength")]
    pub strength: f32,
    /// Standard deviation of the falloff, in frame units.
    #[serde(default = "default_width")]
    pub width: f32,
}

fn default_strength() -> f32 {
    0.1
}

fn default_width() -> f32 {
    0.25
}

/// The reef's cross-section. Places count from 0 at the reef band's inner edge to 1 at its outer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Coral {
    /// Whether a reef grows at all.
    pub enabled: bool,
    /// Metres, of the lagoon floor and the back reef.
    pub lagoon_height: f32,
    /// Metres, of the reef's crest.
    pub crest_height: f32,
    /// Metres. Subsidence scales from here.
    pub abyss_height: f32,
    /// Where the back reef starts to rise.
    pub back_end: f32,
    /// Where the crest starts.
    pub crest_start: f32,
    /// Where the fore reef starts to fall.
    pub crest_end: f32,
    /// Where the fore reef meets the sea floor.
    pub abyss_start: f32,
    /// k of the smooth maximum, per metre.
    pub sharpness: f32,
}

impl Default for Coral {
    fn default() -> Self {
        Self {
            enabled: true,
            lagoon_height: -20.0,
            crest_height: -2.0,
            abyss_height: FLOOR,
            back_end: 0.5,
            crest_start: 0.75,
            crest_end: 0.8,
            abyss_start: 1.0,
            sharpness: 5.0,
        }
    }
}

impl Coral {
    fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("coral");
        keys.within("abyss_height", self.abyss_height, LOWEST, 0.0)?;
        keys.within(
            "lagoon_height",
            self.lagoon_height,
            self.abyss_height,
            100.0,
        )?;
        keys.within("crest_height", self.crest_height, self.abyss_height, 100.0)?;
        // These bounds are t = 0 and t = 5, since the reef band starts at t = 3.
        keys.within("back_end", self.back_end, -3.0, 2.0)?;
        keys.within("crest_start", self.crest_start, self.back_end, 2.0)?;
        keys.within("crest_end", self.crest_end, self.crest_start, 2.0)?;
        keys.within("abyss_start", self.abyss_start, self.crest_end, 2.0)?;
        keys.within("sharpness", self.sharpness, 0.01, 1000.0)
    }
}

impl WindStroke {
    fn validate(&self, keys: &Keys) -> Result<()> {
        validate_count(&keys.name("points"), self.points.len(), 2)?;
        keys.each_within("points", self.points.as_flattened(), -FURTHEST, FURTHEST)?;
        keys.within("strength", self.strength, -2.0, 2.0)?;
        keys.within("width", self.width, 0.001, FURTHEST)
    }
}

impl Drawing {
    /// These outlines with every other setting at its default.
    pub fn new(outlines: Outlines) -> Self {
        Self {
            version: VERSION,
            extent: DEFAULT_EXTENT,
            subsidence: 0.0,
            profile: default_profile(),
            resistance: default_resistance(),
            outlines,
            wind: Vec::new(),
            coral: Coral::default(),
            sea: Sea::default(),
            seed: None,
            direction: Direction::default(),
        }
    }

    /// Its sea, whose swell comes with the wind unless it says otherwise.
    pub fn sea_in_wind(&self) -> Sea {
        let push = |stroke: &WindStroke| {
            let from = Vec2::from(*stroke.points.first()?);
            Some(stroke.strength * (Vec2::from(*stroke.points.last()?) - from))
        };
        let wind: Vec2 = self.wind.iter().filter_map(push).sum();
        // In a sketch y points north.
        let bearing = |wind: Vec2| (-wind.x).atan2(-wind.y).to_degrees().rem_euclid(360.0);
        self.sea.or(Sea {
            swell: wind.try_normalize().map(bearing),
            ..Sea::default()
        })
    }

    fn validate(&self) -> Result<()> {
        check_extent(self.extent)?;
        within("subsidence", self.subsidence, 0.0, 1.0)?;
        validate_curve("profile", &self.profile, [LOWEST, HIGHEST])?;
        validate_curve("resistance", &self.resistance, [0.0, 1.0])?;

        let keys = Keys::in_table("outlines");
        for (region, radii) in Region::ALL.iter().zip(self.outlines.all()) {
            validate_count(&keys.name(region.name()), radii.len(), 1)?;
            keys.each_within(region.name(), radii, 0.0, FURTHEST)?;
        }

        require!(
            self.wind.len() <= MAX_STROKES,
            "`wind` has {} strokes, but the limit is {MAX_STROKES}",
            self.wind.len()
        );
        for (index, stroke) in self.wind.iter().enumerate() {
            stroke.validate(&Keys::in_table(format!("wind[{index}]")))?;
        }
        Settings::from(self.sea).check("sea.")?;
        let direction = self.direction.clone();
        Settings {
            direction,
            ..Settings::default()
        }
        .check("direction.")?;
        self.coral.validate()
    }
}

impl Sketch {
    /// Reads a sketch file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref()).map_err(Error::into_invalid)
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let drawing = files::parse_toml(&files::read_text(path)?, VERSION);
        let sketch = drawing.and_then(Self::new);
        let sketch = sketch.map_err(|error| error.in_file(path))?;
        let settings = sketch.settings().beside(path);
        Ok(sketch.with_settings(&settings))
    }

    /// Parses the text of a sketch file.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::new(files::parse_toml(text, VERSION).map_err(Error::into_invalid)?)
    }

    /// The text of a sketch file that opens as this sketch.
    pub fn to_toml(&self) -> Result<String> {
        files::to_toml(&self.0)
    }

    /// This sketch with another subsidence, from 0 to 1.
    pub fn with_subsidence(self, subsidence: f32) -> Result<Self> {
        Self::new(Drawing {
            subsidence,
            ..self.0
        })
    }

    /// This sketch in a frame `extent` metres wide.
    pub fn with_extent(self, extent: f32) -> Result<Self> {
        Self::new(Drawing { extent, ..self.0 })
    }

    /// The settings that it carries.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::from(self.0.sea);
        settings.island.extent = Some(self.0.extent);
        settings.island.subsidence = Some(self.0.subsidence);
        settings.island.seed = self.0.seed;
        settings.direction = self.0.direction.clone();
        settings
    }

    /// This sketch with other settings in place of those that it carries.
    pub(crate) fn with_settings(self, settings: &Settings) -> Self {
        Self(Drawing {
            extent: settings.extent(),
            subsidence: settings.island.subsidence.unwrap_or(0.0),
            sea: settings.sea,
            seed: settings.island.seed,
            direction: settings.direction.clone(),
            ..self.0
        })
    }

    pub(crate) fn new(drawing: Drawing) -> Result<Self> {
        drawing.validate()?;
        Ok(Self(drawing))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    const WINDY: &str = include_str!("../../../tests/conformance/windy.toml");
    const CIRCLES: &str = "[outlines]\nisland = 0.3\nbeach = [0.4]\nlagoon = 0.5\nreef = 1\n";

    #[test]
    fn a_saved_sketch_opens_unchanged() {
        for text in [WINDY, CIRCLES] {
            let sketch = Sketch::from_toml(text).unwrap();
            assert_eq!(
                Sketch::from_toml(&sketch.to_toml().unwrap()).unwrap(),
                sketch
            );
        }
    }

    #[test]
    fn errors_name_the_field() {
        for (line, expected) in [
            ("subsidance = 0.5", "subsidance"),
            ("subsidence = nan", "`subsidence` is NaN"),
            ("extent = 0", "`extent` is 0"),
            ("version = 2\nnew_key = 1", "upgrade islandgen"),
            ("profile = [[1, 5], [1, 6]]", "profile[1]"),
            ("profile = [[1, 5, 7]]", "profile"),
            ("resistance = []", "`resistance` has 0 points"),
            (
                "wind = [{ points = [[0, 0], [1, 1]], width = 0 }]",
                "wind[0].width",
            ),
            ("coral = { crest_end = 0.1 }", "coral.crest_end"),
        ] {
            let message = Sketch::from_toml(&format!("{line}\n{CIRCLES}"))
                .expect_err(line)
                .to_string();
            assert!(message.contains(expected), "{line}: {message}");
        }
    }

    proptest! {
        #![proptest_config(crate::base::random::property_config(256))]
        #[test]
        fn a_damaged_sketch_is_valid_or_refused(
            at in 0..WINDY.len() - 4,
            cut in 0..4usize,
            junk in "[ -~é\n]{0,4}",
        ) {
            let text = format!("{}{junk}{}", &WINDY[..at], &WINDY[at + cut..]);
            match Sketch::from_toml(&text) {
                Ok(sketch) => {
                    let saved = sketch.to_toml().unwrap();
                    prop_assert_eq!(Sketch::from_toml(&saved).unwrap(), sketch);
                }
                Err(error) => prop_assert!(error.to_string().contains('`'), "{error}"),
            }
        }
    }
}
