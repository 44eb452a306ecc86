//! What the detail needs to know of the whole island, which is the same at every output size.

use super::given::Given;
use crate::base::{
    error::Result,
    field::{Grid, Terrain, View, fit},
};
use crate::terrain::depths::Depths;
use std::sync::Arc;

/// Cells across the guide.
pub(crate) const GUIDE_SIDE: usize = 256;

/// Draws any view of an island without its detail.
pub(crate) type Bare<'a> = &'a dyn Fn(View) -> Result<Terrain>;

/// An island without detail, and what has happened to it that its heights do not tell.
pub(crate) struct Guide {
    /// It has [`GUIDE_SIDE`] cells across.
    pub terrain: Terrain,
    /// From 0 to 1, on any grid over the frame.
    pub subsidence: Grid<f32>,
    /// With these the land is eroded as it was before it sank, so its valleys become bays.
    pub stages: Option<Stages>,
    /// Metres that the highest point is scaled to, once the land has been eroded.
    pub peak: Option<f32>,
    /// A model's own sea bed. It comes last, since the detail knows a reef by the rule's depths.
    pub depths: Option<Depths>,
    /// For a user's own heights.
    pub given: Option<Given>,
    /// From 0 to 1 over the frame, where the age is painted.
    pub age: Option<Arc<Grid<f32>>>,
}

impl Guide {
    /// The guide of an island of any size that has sunk evenly.
    pub fn new(terrain: &Terrain, subsidence: f32) -> Self {
        Self {
            terrain: terrain.resized(fit(terrain.heights.size(), GUIDE_SIDE)),
            subsidence: Grid::filled(1, 1, subsidence),
            stages: None,
            peak: None,
            depths: None,
            given: None,
            age: None,
        }
    }
}

/// An island before it sank and after it has sunk altogether, in metres on the guide's grid.
pub(crate) struct Stages {
    pub unsunken: Grid<f32>,
    /// The lagoon's bed and the reef.
    pub drowned: Grid<f32>,
}
