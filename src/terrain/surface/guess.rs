//! What covers a terrain that has no substrate: a bare model, or a height file.

use super::ground::{Cover, Shape};
use crate::base::field::{Fade, Grid, Region, Terrain, filter::blur, noise::fractal};
use glam::Vec2;
use std::ops::Range;

/// How much each cell is beach, and reef, from 0 to 255.
pub(super) struct Guess {
    beach: Grid<u8>,
    reef: Grid<u8>,
}

impl Guess {
    /// The edges of regions are blurred over `sigma` cells.
    pub fn new(terrain: &Terrain, sigma: f32) -> Self {
        /// The metres that count as beach and as reef in a terrain without regions.
        const BEACH_HEIGHTS: Range<f32> = 0.0..4.0;
        const REEF_HEIGHTS: Range<f32> = -4.0..-1.0;

        let share = |wanted: Region, usual_heights: Range<f32>| {
            let mask = match &terrain.regions {
                Some(regions) => regions.map(|region| f32::from(region == wanted)),
                None => (terrain.heights).map(|height| f32::from(usual_heights.contains(&height))),
            };
            blur(&mask, sigma).map(|share| (255.0 * share) as u8)
        };
        let (beach, reef) = rayon::join(
            || share(Region::Beach, BEACH_HEIGHTS),
            || share(Region::Reef, REEF_HEIGHTS),
        );
        Self { beach, reef }
    }

    pub fn cover(&self, shape: &Shape, x: usize, y: usize) -> Cover {
        if shape.terrain.heights[(x, y)] < 0.0 {
            self.cover_under_water(shape, x, y)
        } else {
            self.cover_on_land(shape, x, y)
        }
    }

    fn cover_under_water(&self, shape: &Shape, x: usize, y: usize) -> Cover {
        // By height in metres.
        const ON_RIM: Fade = Fade {
            none: -3.0,
            full: -0.8,
        };
        const BELOW_FLAT: Fade = Fade {
            none: -4.0,
            full: -9.0,
        };
        const BELOW_SURF: Fade = Fade {
            none: -1.0,
            full: -3.0,
        };
        // By rise over run.
        const SLOPING: Fade = Fade {
            none: 0.02,
            full: 0.2,
        };
        // By convexity, and by how well a place suits coral.
        const CORAL_HEAD: Fade = Fade {
            none: 0.5,
            full: 1.0,
        };
        const OVERGROWN: Fade = Fade {
            none: 0.1,
            full: 1.1,
        };

        let height = shape.terrain.heights[(x, y)];
        let slope = shape.terrain.slope(x, y).length();
        let convexity = shape.convexity(x, y, 0.03);

        // Coral is densest on the shallow rim and down the slopes. Sand lies in between.
        let favoured = ON_RIM
            .at(height)
            .max(BELOW_FLAT.at(height) * SLOPING.at(slope));
        let reef = f32::from(self.reef[(x, y)]) / 255.0;
        let on_reef = reef * OVERGROWN.at(0.85 * favoured + 0.55 * convexity);
        let on_heads = 0.6 * (CORAL_HEAD.at(convexity) * BELOW_SURF.at(height));
        let coral = on_reef.max(on_heads);
        Cover {
            rock: 0.0,
            sand: 1.0 - coral,
            vegetation: 0.0,
            coral,
        }
    }

    fn cover_on_land(&self, shape: &Shape, x: usize, y: usize) -> Cover {
        // By height in metres.
        const BELOW_DUNES: Fade = Fade {
            none: 9.0,
            full: 6.5,
        };
        const WASHED: Fade = Fade {
            none: 2.0,
            full: 0.5,
        };

        let height = shape.terrain.heights[(x, y)];
        let rock = shape.too_steep_for_soil(x, y);

        let mut beach = f32::from(self.beach[(x, y)]) / 255.0 * BELOW_DUNES.at(height);
        if beach > 0.0 {
            beach *= clear_of_scrub(shape.terrain, x, y);
        }
        let sand = (1.0 - rock) * beach.max(WASHED.at(height));
        Cover {
            rock,
            sand,
            vegetation: 1.0 - rock - sand,
            coral: 0.0,
        }
    }
}

/// Scrub takes root in patches on the back of a wide beach. This is the share that it leaves.
fn clear_of_scrub(terrain: &Terrain, x: usize, y: usize) -> f32 {
    const PATCHES_ACROSS: f32 = 60.0;
    // By height in metres.
    const BACKSHORE: Fade = Fade {
        none: 4.5,
        full: 6.0,
    };
    // By the cells along a side. On a coarse grid the patches would be speckle.
    const RESOLVED: Fade = Fade {
        none: 520.0,
        full: 1000.0,
    };
    const CLEAR: Fade = Fade {
        none: 1.0,
        full: 0.0,
    };

    let height = terrain.heights[(x, y)];
    if height <= BACKSHORE.none {
        return 1.0;
    }
    let side = terrain.heights.side() as f32;
    let noise = fractal(
        Vec2::new(x as f32, y as f32) * (PATCHES_ACROSS / side),
        4,
        1,
    );
    CLEAR.at(noise * RESOLVED.at(side) * BACKSHORE.at(height))
}
