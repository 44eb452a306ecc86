//! From a scene to its population.

use super::{land, population::Population, reef, scene::Scene};
use crate::base::{error::Result, field::Terrain};

impl Scene {
    /// Places the scene's organisms on a terrain, and grows their meshes.
    pub fn populate(&self, terrain: &Terrain) -> Result<Population> {
        if self.land {
            land::populate(self, terrain)
        } else {
            reef::populate(self, terrain)
        }
    }
}
