//! An island of a layout, before it is flattened into tables.

use super::tables::{Bands, MAX_LEVELS, Stamp};
use glam::{Mat2, Vec2};

/// Where an island lies in its layout, and how far it has sunk at each level.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub centre: Vec2,
    pub to_local: Mat2,
    pub subsidence: [f32; MAX_LEVELS],
}

impl Placement {
    /// In the middle of the frame, as drawn.
    pub fn centred(subsidence: f32) -> Self {
        Self {
            centre: Vec2::ZERO,
            to_local: Mat2::IDENTITY,
            subsidence: [subsidence; MAX_LEVELS],
        }
    }
}

/// An island of the shelf model.
pub(crate) struct ShelfIsland {
    /// The radii, in frame units, at equal angles counter-clockwise from east.
    pub outlines: Vec<Bands<f32>>,
    /// See [`Island::radius`](super::tables::Island::radius).
    pub radius: f32,
    /// See [`Island::peak`](super::tables::Island::peak).
    pub peak: f32,
    /// At most 31, since a tile has a bit for each.
    pub stamps: Vec<Stamp>,
}
