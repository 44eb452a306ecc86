//! The places that an artist can ask for. They lie so many metres east and south of the frame's
//! middle, and their heights are metres above the sea in the finished terrain.

use super::setting::{
    Field, Kind,
    Unit::{Degrees, Metres},
};
use crate::base::field::limits::{EXTENTS, PEAKS};
use glam::Vec2;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The limits for all kinds of place together, and for the points of one path.
pub(crate) const MOST_PLACES: usize = 500;
const MOST_WAYPOINTS: usize = 200;

const FURTHEST_M: f64 = EXTENTS[1] as f64 / 2.0;
const AT: Field = Field::new("at", Kind::Point { most: FURTHEST_M });
const RADIUS: Field = Field::number("radius", Metres, [5.0, 100_000.0]);

const fn height(name: &'static str) -> Field {
    Field::number(name, Metres, [2.0, PEAKS[1] as f64])
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Summit {
    pub at: Vec2,
    pub height: f32,
}

impl Summit {
    pub(super) const FIELDS: &[Field] = &[AT, height("height")];
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flat {
    pub at: Vec2,
    pub radius: f32,
    pub height: f32,
}

impl Flat {
    pub(super) const FIELDS: &[Field] = &[AT, RADIUS, height("height")];
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Crater {
    pub at: Vec2,
    pub radius: f32,
    /// The lowest point of its rim.
    pub rim: f32,
    pub floor: f32,
}

impl Crater {
    pub(super) const FIELDS: &[Field] = &[AT, RADIUS, height("rim"), height("floor")];

    pub fn contains(&self, point: Vec2) -> bool {
        self.at.distance(point) < self.radius
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lake {
    pub at: Vec2,
    pub radius: f32,
    pub level: f32,
}

impl Lake {
    pub(super) const FIELDS: &[Field] = &[AT, RADIUS, height("level")];
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Footpath {
    pub through: Vec<Vec2>,
    /// Degrees.
    #[serde(default = "Footpath::usual_steepest")]
    pub steepest: f32,
    #[serde(default = "Footpath::usual_width")]
    pub width: f32,
}

impl Footpath {
    pub(super) const FIELDS: &[Field] = &[
        Field::new(
            "through",
            Kind::Line {
                most: FURTHEST_M,
                longest: MOST_WAYPOINTS,
            },
        ),
        Field::number("steepest", Degrees, [2.0, 45.0]).by_default(Self::usual_steepest()),
        Field::number("width", Metres, [0.5, 60.0]).by_default(Self::usual_width()),
    ];

    pub const fn usual_steepest() -> f32 {
        20.0
    }

    pub const fn usual_width() -> f32 {
        4.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fall {
    pub at: Vec2,
    pub drop: f32,
}

impl Fall {
    pub(super) const FIELDS: &[Field] = &[AT, Field::number("drop", Metres, [1.0, 1000.0])];
}

/// How a message calls a place, such as "lake 2 at [300, -600]".
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlaceName {
    pub kind: &'static str,
    /// Among those of its kind, from 0.
    pub index: usize,
    pub at: Vec2,
}

impl PlaceName {
    pub fn new(kind: &'static str, index: usize, at: Vec2) -> Self {
        Self { kind, index, at }
    }
}

impl fmt::Display for PlaceName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { kind, index, at } = self;
        write!(out, "{kind} {} at [{}, {}]", index + 1, at.x, at.y)
    }
}
