//! Currents, which feed and thicken what they reach (section 4.3 of the Coralize paper).

use crate::{
    error::{Result, require, within},
    field::Terrain,
    life::bounded,
};
use glam::{Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

/// Metres above its foot at which an organism meets the water.
const FEEDING_HEIGHT: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Current {
    /// x, y and z in metres.
    pub source: [f32; 3],
    pub direction: [f32; 3],
    /// Metres: the radius of the hemisphere that it reaches.
    pub strength: f32,
    /// Metres from its ray within which exposure is full.
    pub nutrition_range: f32,
}

impl Current {
    pub(super) fn validate(&self, key: &str) -> Result<()> {
        bounded!(key, self: strength 0.0, 1e6; nutrition_range 0.0, 1e6);
        self.source.iter().try_for_each(|&metres| within(&format!("{key}.source"), metres, -1e8, 1e8))?;
        require!(
            Vec3::from(self.direction).try_normalize().is_some(),
            "`{key}.direction` must be three numbers that are not all 0"
        );
        Ok(())
    }

    /// From 0 to 1, for an organism that stands at `foot`.
    pub(super) fn exposure(&self, foot: Vec3, terrain: &Terrain) -> f32 {
        let (source, target) = (Vec3::from(self.source), foot + FEEDING_HEIGHT * Vec3::Y);
        let (offset, direction) = (target - source, Vec3::from(self.direction).normalize());
        if offset.dot(direction) < 0.0 || offset.length() > self.strength {
            return 0.0;
        }
        // One look for each of the terrain's cells on the way, within a bound on the cost.
        let looks = (offset.length() / terrain.cell[0].min(terrain.cell[1])).clamp(16.0, 256.0) as usize;
        let mut path = (1..looks).map(|look| target.lerp(source, look as f32 / looks as f32));
        if path.any(|point| terrain.height_at(point.xz()) > point.y) {
            return 0.0;
        }
        (self.nutrition_range / offset.reject_from_normalized(direction).length().max(1e-6)).min(1.0)
    }
}
