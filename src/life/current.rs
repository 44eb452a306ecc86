//! Currents, which feed and thicken what they reach (section 4.3 of the Coralize paper).

use crate::base::{
    error::{Keys, Result, require},
    field::Terrain,
};
use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

/// Metres above its foot at which an organism meets the water.
const FEEDING_HEIGHT: f32 = 0.3;
/// The most metres from the terrain's middle at which a scene may put anything.
pub(super) const FURTHEST: f32 = 1e8;
/// The most metres that a current may reach.
const LONGEST_REACH: f32 = 1e6;
/// The bounds on the points at which a line to the source is tested against the seabed.
const FEWEST_SAMPLES: f32 = 16.0;
const MOST_SAMPLES: f32 = 256.0;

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
    pub(super) fn validate(&self, keys: &Keys) -> Result<()> {
        keys.within("strength", self.strength, 0.0, LONGEST_REACH)?;
        keys.within("nutrition_range", self.nutrition_range, 0.0, LONGEST_REACH)?;
        keys.each_within("source", &self.source, -FURTHEST, FURTHEST)?;
        require!(
            Vec3::from(self.direction).try_normalize().is_some(),
            "`{}` must be three numbers that are not all 0",
            keys.name("direction")
        );
        Ok(())
    }

    /// Lays the current over a terrain, and finds the steepest seabed within its reach.
    pub(super) fn over(self, terrain: &Terrain) -> Flow<'_> {
        /// Cells beyond the reach that interpolation may still read.
        const MARGIN: f32 = 2.0;

        let heights = &terrain.heights;
        let cell = Vec2::from(terrain.cell);
        let middle = terrain.cells_from_corner(Vec3::from(self.source).xz());
        let reach = self.strength / cell + MARGIN;
        let last = UVec2::new(heights.width as u32 - 1, heights.height as u32 - 1);
        let low = (middle - reach).as_uvec2().min(last);
        let high = (middle + reach).as_uvec2().min(last);

        let mut greatest_step = Vec2::ZERO;
        for y in low.y as usize..=high.y as usize {
            for x in low.x as usize..=high.x as usize {
                let west = heights[(x.saturating_sub(1), y)];
                let north = heights[(x, y.saturating_sub(1))];
                greatest_step = greatest_step.max((Vec2::new(west, north) - heights[(x, y)]).abs());
            }
        }
        Flow {
            current: self,
            terrain,
            steepest: greatest_step / cell,
        }
    }
}

/// A current on a terrain.
pub(super) struct Flow<'a> {
    current: Current,
    terrain: &'a Terrain,
    /// The most rise over run within the current's reach, along x and along z.
    steepest: Vec2,
}

impl Flow<'_> {
    /// From 0 to 1, for an organism that stands at `foot`.
    pub fn exposure(&self, foot: Vec3) -> f32 {
        let target = foot + FEEDING_HEIGHT * Vec3::Y;
        let offset = target - Vec3::from(self.current.source);
        let direction = Vec3::from(self.current.direction).normalize();
        let is_upstream = offset.dot(direction) < 0.0;
        if is_upstream || offset.length() > self.current.strength || self.is_sheltered(target) {
            return 0.0;
        }

        let from_ray = offset.reject_from_normalized(direction).length().max(1e-6);
        (self.current.nutrition_range / from_ray).min(1.0)
    }

    /// Whether the seabed stands between a point and the source.
    fn is_sheltered(&self, target: Vec3) -> bool {
        let to_source = Vec3::from(self.current.source) - target;
        let cell = Vec2::from(self.terrain.cell).min_element();
        let samples = (to_source.length() / cell)
            .clamp(FEWEST_SAMPLES, MOST_SAMPLES)
            .floor();
        let step = to_source / samples;

        // The seabed can close in on the line by only so much in one step. A sample that clears
        // it by several times as much shows that the next several samples clear it too.
        let most_lost_in_a_step = (step.xz().abs().dot(self.steepest) - step.y).max(1e-9);
        let mut sample = 1.0;
        while sample < samples {
            let point = target + sample * step;
            let clearance = point.y - self.terrain.height_at(point.xz());
            if clearance < 0.0 {
                return true;
            }
            sample += (clearance / most_lost_in_a_step).floor().max(1.0);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{field::Grid, random::Random};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::property_config(32))]
        #[test]
        fn skipping_samples_changes_no_exposure(
            seed: u64,
            relief in 0f32..4.0,
            strength in 20f32..200.0,
        ) {
            let hills = |x, y| relief * (x as f32 / 3.0).sin() * (y as f32 / 5.0).cos() - 8.0;
            let terrain = Terrain::new(Grid::from_fn(64, 48, hills), None, 200.0);
            let mut random = Random::new(seed, "shelter", 0);
            let east = random.signed(120.0);
            let up = random.signed(3.0) - 6.0;
            let source = Vec3::new(east, up, random.signed(120.0));
            let current = Current {
                source: source.into(),
                direction: [1.0, 0.0, 0.0],
                strength,
                nutrition_range: 1.0,
            };
            let skipping = current.over(&terrain);
            let thorough = Flow { current, terrain: &terrain, steepest: Vec2::splat(1e9) };

            for _ in 0..200 {
                let spot = source.xz() + random.direction() * strength * random.unit();
                let foot = terrain.ground_at(spot);
                prop_assert_eq!(skipping.exposure(foot), thorough.exposure(foot));
            }
        }
    }
}
