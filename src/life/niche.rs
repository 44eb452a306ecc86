//! The `[land]` table of a species file, which says where on an island it grows.

use crate::base::{
    error::{Keys, Result, require},
    field::smoothstep,
};
use crate::terrain::surface::layers::{Layer, Shares};
use serde::Deserialize;
use std::collections::BTreeMap;

/// Each pair is the least and the most that the species bears. It thins out toward both.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Niche {
    /// Metres above the sea.
    height: [f32; 2],
    /// Degrees.
    slope: [f32; 2],
    /// From 0 on the island's driest hillside to 1 in its dampest valley.
    wetness: [f32; 2],
    /// From 0 in the lee of a hill to 1 on a crest.
    wind: [f32; 2],
    /// Metres from the sea.
    shore: [f32; 2],
    /// For each layer of the ground that it grows on, the share of its spots that it takes.
    on: BTreeMap<Layer, f32>,
    /// Metres across its stands. At 0 it is spread evenly.
    pub stands: f32,
    /// The share of its size that it loses in the strongest wind.
    pub stunting: f32,
    /// Whether the +X of its mesh is turned toward the nearest sea.
    pub faces_sea: bool,
}

/// What a plant finds at one place, in the units of [`Niche`].
pub(super) struct Conditions {
    pub height: f32,
    pub slope: f32,
    pub wetness: f32,
    pub wind: f32,
    pub shore: f32,
    pub layers: Shares,
}

/// The ranges of a species that bears anything.
const ANY: Niche = Niche {
    height: [0.0, 1e5],
    slope: [0.0, 90.0],
    wetness: [0.0, 1.0],
    wind: [0.0, 1.0],
    shore: [0.0, 1e8],
    on: BTreeMap::new(),
    stands: 0.0,
    stunting: 0.0,
    faces_sea: false,
};

impl Default for Niche {
    fn default() -> Self {
        Self {
            on: [(Layer::Forest, 1.0), (Layer::Grass, 1.0)].into(),
            ..ANY
        }
    }
}

impl Niche {
    fn ranges(&self) -> [(&'static str, [f32; 2]); 5] {
        [
            ("height", self.height),
            ("slope", self.slope),
            ("wetness", self.wetness),
            ("wind", self.wind),
            ("shore", self.shore),
        ]
    }

    pub(super) fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("land");
        for ((name, range), (_, [least, most])) in self.ranges().into_iter().zip(ANY.ranges()) {
            keys.range_within(name, range, least, most)?;
        }
        require!(!self.on.is_empty(), "`land.on` names no layer to grow on");
        for (layer, &share) in &self.on {
            keys.within(&format!("on.{}", layer.name()), share, 0.0, 1.0)?;
        }
        keys.within("stunting", self.stunting, 0.0, 0.9)?;
        keys.within("stands", self.stands, 0.0, 1e5)
    }

    pub(super) fn bears_height(&self, metres: f32) -> bool {
        (self.height[0]..=self.height[1]).contains(&metres)
    }

    /// The share of its spots that it takes on some ground.
    pub fn share_on(&self, layers: &Shares) -> f32 {
        self.on
            .iter()
            .map(|(&layer, share)| share * layers[layer])
            .sum()
    }

    /// The same under some conditions.
    pub(super) fn share(&self, found: &Conditions) -> f32 {
        self.share_on(&found.layers)
            * tolerance(self.height, ANY.height, found.height)
            * tolerance(self.slope, ANY.slope, found.slope)
            * tolerance(self.wetness, ANY.wetness, found.wetness)
            * tolerance(self.wind, ANY.wind, found.wind)
            * tolerance(self.shore, ANY.shore, found.shore)
    }
}

/// 1 well within a range, and 0 outside it. An end that `any` shares is no limit.
fn tolerance([least, most]: [f32; 2], any: [f32; 2], value: f32) -> f32 {
    let width = (most - least).max(1e-6);
    let mut share = 1.0;
    if least > any[0] {
        share *= smoothstep(least, least + 0.4 * least.min(width), value);
    }
    if most < any[1] {
        share *= smoothstep(most, most - 0.4 * width, value);
    }
    share
}
