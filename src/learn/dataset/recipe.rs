//! Recipes: the ranges from which a dataset's islands are drawn.

use super::{pair::HEIGHTS, sea_bed::SeaBed};
use crate::base::{
    error::{Keys, Result, invalid, require},
    field::limits::EXTENTS,
    files,
};
use crate::terrain::synth::tables::{MAX_ISLANDS, MAX_LEVELS};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Version 2 adds the tables `volcanic` and `sea_bed`.
const VERSION: u32 = 2;
/// The built-in recipes. Their comments document every key.
const BUILT_IN: [(&str, &str); 3] = [
    ("natural", include_str!("../../../datasets/natural.toml")),
    ("paper", include_str!("../../../datasets/paper.toml")),
    ("volcanic", include_str!("../../../datasets/volcanic.toml")),
];

type Range = [f32; 2];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Recipe {
    version: u32,
    pub levels: Vec<usize>,
    pub subsidence: Range,
    pub islands: Vec<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paper: Option<Paper>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub natural: Option<Natural>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volcanic: Option<Volcanic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sea_bed: Option<SeaBed>,
}

/// See datasets/volcanic.toml.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Volcanic {
    pub extent: Range,
    pub forms: Forms,
    pub age: Range,
    pub hardness: Range,
    pub drowned: Range,
    pub boldness: Range,
}

/// A form that is left out never comes up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Forms {
    shield: f32,
    caldera: f32,
    ridge: f32,
    towers: f32,
    raised: f32,
}

impl Forms {
    /// In the order of `Form::ALL`.
    pub fn weights(&self) -> [f32; 5] {
        [
            self.shield,
            self.caldera,
            self.ridge,
            self.towers,
            self.raised,
        ]
    }
}

/// See datasets/paper.toml.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Paper {
    pub radius: Range,
    pub beach: Range,
    pub lagoon: Range,
    pub reef: Range,
    pub outline_noise: Range,
    pub peak: Range,
    pub curve_noise: f32,
    pub strokes: [usize; 2],
    pub stroke_points: [usize; 2],
    pub strength: Range,
    pub width: Range,
    pub shift: f32,
    pub stretch: Range,
    pub pasted_scale: Range,
}

/// See datasets/natural.toml.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Natural {
    pub radius: Range,
    pub group_radius: Range,
    pub peak_per_radius: Range,
    pub stretch: Range,
    pub outline_noise: Range,
    pub ragged: Range,
    pub bend: Range,
    pub beach: Range,
    pub lagoon: Range,
    pub reef: Range,
    pub chance: Chances,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Chances {
    pub cut_by_frame: f32,
    pub touching: f32,
    pub atoll: f32,
    pub bare: f32,
    pub no_beach: f32,
    pub no_lagoon: f32,
    pub no_reef: f32,
    pub cliff: f32,
    pub passes: f32,
    pub islets: f32,
    pub patch_reefs: f32,
    pub holes: f32,
    pub bays: f32,
}

impl Recipe {
    /// The recipe of a new dataset or stream that names none.
    pub const DEFAULT: &str = "volcanic";

    /// The text of a built-in recipe.
    pub fn built_in(name: &str) -> Option<&'static str> {
        BUILT_IN
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, text)| *text)
    }

    /// A built-in recipe by its name, or a recipe file.
    pub fn open(name: &str) -> Result<Self> {
        let path = Path::new(name);
        match Self::built_in(name) {
            Some(text) => Self::from_toml(text),
            None if path.extension().is_none() && !path.exists() => Err(invalid!(
                "there is no recipe `{name}`; use volcanic, natural, paper or a .toml file"
            )),
            None => Self::from_toml(&files::read_text(path)?).map_err(|error| error.in_file(path)),
        }
    }

    pub fn from_toml(text: &str) -> Result<Self> {
        let recipe: Self = files::parse_toml(text, VERSION)?;
        recipe.validate()?;
        Ok(recipe)
    }

    fn validate(&self) -> Result<()> {
        /// A label map cannot show more subsidence than this.
        const MOST_SUBSIDENCE: f32 = 0.95;

        let keys = Keys::top_level();
        keys.within("levels (its length)", self.levels.len(), 1, 64)?;
        keys.each_within("levels", &self.levels, 1, MAX_LEVELS)?;
        keys.range_within("subsidence", self.subsidence, 0.0, MOST_SUBSIDENCE)?;
        keys.within("islands (its length)", self.islands.len(), 1, MAX_ISLANDS)?;
        keys.each_within("islands", &self.islands, 0.0, 1e6)?;
        require!(
            self.islands.iter().sum::<f32>() > 0.0,
            "`islands` needs a weight above 0"
        );

        if let Some(sea_bed) = &self.sea_bed {
            sea_bed.validate(HEIGHTS[0])?;
        }
        if let Some(volcanic) = &self.volcanic {
            require!(
                self.natural.is_some(),
                "a `[volcanic]` table needs a `[natural]` one, which places its islands"
            );
            volcanic.validate()?;
        }
        match (&self.paper, &self.natural) {
            (Some(paper), None) => paper.validate(),
            (None, Some(natural)) => natural.validate(),
            _ => Err(invalid!(
                "a recipe needs either a `[paper]` or a `[natural]` table"
            )),
        }
    }
}

impl Volcanic {
    fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("volcanic");
        keys.each_within("forms", &self.forms.weights(), 0.0, 1e6)?;
        require!(
            self.forms.weights().iter().sum::<f32>() > 0.0,
            "`volcanic.forms` needs a weight above 0"
        );
        keys.range_within("extent", self.extent, 100.0, EXTENTS[1])?;
        keys.range_within("age", self.age, 0.0, 1.0)?;
        keys.range_within("hardness", self.hardness, 0.1, 5.0)?;
        keys.range_within("drowned", self.drowned, 0.0, 0.8)?;
        keys.range_within("boldness", self.boldness, 0.1, 10.0)
    }
}

impl Paper {
    fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("paper");
        keys.within("curve_noise", self.curve_noise, 0.0, 0.9)?;
        keys.within("shift", self.shift, 0.0, 1.0)?;
        keys.range_within("strokes", self.strokes, 0, 16)?;
        keys.range_within("stroke_points", self.stroke_points, 2, 16)?;
        keys.range_within("radius", self.radius, 0.01, 1.0)?;
        keys.range_within("beach", self.beach, 0.0, 1.0)?;
        keys.range_within("lagoon", self.lagoon, 0.0, 1.0)?;
        keys.range_within("reef", self.reef, 0.0, 1.0)?;
        keys.range_within("outline_noise", self.outline_noise, 0.0, 1.0)?;
        keys.range_within("peak", self.peak, 10.0, 1900.0)?;
        keys.range_within("strength", self.strength, 0.0, 0.5)?;
        keys.range_within("width", self.width, 0.05, 2.0)?;
        keys.range_within("stretch", self.stretch, 1.0, 5.0)?;
        keys.range_within("pasted_scale", self.pasted_scale, 0.1, 1.0)
    }
}

impl Natural {
    fn validate(&self) -> Result<()> {
        // Going through JSON gives each chance with its name. It turns NaN into null.
        let chances = serde_json::to_value(&self.chance).unwrap_or_default();
        for (key, chance) in chances.as_object().into_iter().flatten() {
            let chance = chance.as_f64().unwrap_or(f64::NAN) as f32;
            Keys::in_table("natural.chance").within(key, chance, 0.0, 1.0)?;
        }

        let keys = Keys::in_table("natural");
        keys.range_within("radius", self.radius, 0.02, 1.0)?;
        keys.range_within("group_radius", self.group_radius, 0.02, 1.0)?;
        keys.range_within("peak_per_radius", self.peak_per_radius, 0.0, 6000.0)?;
        keys.range_within("stretch", self.stretch, 1.0, 5.0)?;
        keys.range_within("outline_noise", self.outline_noise, 0.0, 1.0)?;
        keys.range_within("ragged", self.ragged, 0.0, 0.05)?;
        keys.range_within("bend", self.bend, 0.0, 0.15)?;
        keys.range_within("beach", self.beach, 0.001, 1.0)?;
        keys.range_within("lagoon", self.lagoon, 0.001, 1.0)?;
        keys.range_within("reef", self.reef, 0.001, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::dataset::Sampler;
    use proptest::prelude::*;

    #[test]
    fn errors_name_the_key() {
        for (from, to, expected) in [
            ("atoll = 0.09", "atoll = 2", "natural.chance.atoll"),
            ("atoll = 0.09", "atoll = nan", "natural.chance.atoll"),
            ("levels = [2, 3]", "levels = [9]", "`levels` is 9"),
            ("bend = [0.0, 0.03]", "bend = [0.1, 0]", "natural.bend[1]"),
            ("bend =", "bent =", "bent"),
        ] {
            let message = Recipe::from_toml(&BUILT_IN[0].1.replace(from, to))
                .unwrap_err()
                .to_string();
            assert!(message.contains(expected), "{message}");
        }
    }

    proptest! {
        #![proptest_config(crate::base::random::property_config(200))]
        #[test]
        fn an_edited_recipe_is_refused_or_gives_finite_heights(
            which in 0..BUILT_IN.len(),
            nth in 0..200usize,
            digit in "[0-9]|-1|nan",
        ) {
            let text = BUILT_IN[which].1;
            let digits = text.match_indices(|letter: char| letter.is_ascii_digit());
            let places: Vec<usize> = digits.map(|(at, _)| at).collect();
            let at = places[nth % places.len()];
            let edited = format!("{}{digit}{}", &text[..at], &text[at + 1..]);
            if let Ok(recipe) = Recipe::from_toml(&edited) {
                let pair = Sampler { recipe, seed: 1, size: 16 }.pair(nth as u64).unwrap();
                prop_assert!(pair.heights.is_finite());
            }
        }
    }
}
