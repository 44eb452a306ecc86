//! The shape of the ground around a cell, and what may cover it.

use crate::base::field::{Fade, Grid, Terrain, filter::blur, mix};

/// Shares of the ground, which add up to 1.
pub(crate) struct Cover {
    pub rock: f32,
    pub sand: f32,
    pub vegetation: f32,
    /// Living reef. The mask of rock includes it.
    pub coral: f32,
}

impl Cover {
    /// With a share of it turned into bare ground, of which the share `rock` is rock.
    pub(super) fn bared(self, share: f32, rock: f32) -> Self {
        Self {
            rock: mix(self.rock, rock, share),
            sand: mix(self.sand, 1.0 - rock, share),
            vegetation: self.vegetation * (1.0 - share),
            coral: self.coral * (1.0 - share),
        }
    }
}

/// A terrain's ridges and gullies.
pub(super) struct Shape<'a> {
    pub terrain: &'a Terrain,
    /// Metres by which a cell stands above its close surroundings.
    prominence: Grid<f32>,
    /// Metres over which `prominence` is taken.
    reach: f32,
}

impl<'a> Shape<'a> {
    /// A cell's close surroundings reach `sigma` cells.
    pub fn new(terrain: &'a Terrain, sigma: f32) -> Self {
        let heights = &terrain.heights;
        Self {
            terrain,
            prominence: heights.zip(&blur(heights, sigma), |height, mean| height - mean),
            reach: sigma * terrain.cell[0],
        }
    }

    /// Positive on ridges and coral heads, and negative in gullies and grooves. It is ±1 where the
    /// slope changes by `slope_change` or more.
    pub fn convexity(&self, x: usize, y: usize, slope_change: f32) -> f32 {
        (self.prominence[(x, y)] / (self.reach * slope_change)).clamp(-1.0, 1.0)
    }

    /// The share of a cell of land that its slope keeps bare.
    pub fn too_steep_for_soil(&self, x: usize, y: usize) -> f32 {
        // By rise over run.
        const BARE_ROCK: Fade = Fade {
            none: 1.35,
            full: 2.3,
        };

        // Crests shed their soil on a gentler slope than gullies do.
        let slope = self.terrain.slope(x, y).length();
        BARE_ROCK.at(slope + 0.25 * self.convexity(x, y, 0.25))
    }
}
