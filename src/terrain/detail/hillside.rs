//! What is too small for surveys to show: lumps, rills, beds of rock, scree and ripples.
//! Lengths are metres.

use super::{pattern::Patterns, rework::rework};
use crate::base::{
    field::{
        Fade, Grid, Substrate, Terrain, View, mix,
        noise::{cell_of, gradient},
        resample::{Kernel, Rows},
        smoothstep, toward,
    },
    progress::Progress,
};
use glam::Vec2;

/// Soil and roots make lumps of every size, each about so high for each metre of its wavelength.
const LUMP_WAVELENGTHS_M: [f32; 6] = [49.0, 21.0, 9.0, 3.9, 1.7, 0.7];
const LUMP_STEEPNESS: f32 = 0.06;
/// Rain cuts rills into soft slopes, at two sizes.
const RILL_SPACINGS_M: [f32; 2] = [11.0, 4.2];
const RILL_STEEPNESS: f32 = 0.16;
/// Lava flows lie on one another, and a steep face shows them as ledges and risers.
const BED_THICKNESSES_M: [f32; 2] = [13.0, 3.1];
const BEDS_BY_SLOPE: Fade = Fade {
    none: 0.8,
    full: 1.35,
};
/// Fallen rock lies at its angle of repose, of about 35 degrees.
const SCREE_SLOPES: [Fade; 2] = [
    Fade {
        none: 0.42,
        full: 0.62,
    },
    Fade {
        none: 1.0,
        full: 0.78,
    },
];
const BOULDER_SPACINGS_M: [f32; 3] = [9.0, 3.7, 1.5];
/// Waves leave ripples in shallow sand, with their crests across the swell.
const RIPPLE_SPACING_M: f32 = 1.3;
const RIPPLE_HEIGHT_M: f32 = 0.045;
const RIPPLED_BY_HEIGHT_M: [Fade; 2] = [
    Fade {
        none: -0.1,
        full: -0.5,
    },
    Fade {
        none: -14.0,
        full: -5.0,
    },
];
/// The waterline must stay where it is.
const CLEAR_OF_SEA_BY_HEIGHT_M: Fade = Fade {
    none: 0.2,
    full: 3.0,
};

/// The rules for all land of an island.
pub(super) struct Hillsides {
    /// From 0 for soft rock to 1 for hard rock, on any grid over the frame.
    pub hardness: Grid<f32>,
    /// The width of the finest cells on which the land has forms of its own.
    pub known_cell_m: f32,
    pub strength: f32,
    pub seed: u32,
}

/// One cell of land.
struct Spot {
    patterns: Patterns,
    point: Vec2,
    height: f32,
    /// A unit vector, and the rise over run along it.
    uphill: Vec2,
    slope: f32,
    hardness: f32,
}

impl Hillsides {
    pub fn apply(&self, terrain: &mut Terrain, view: View, progress: Progress) {
        let cell = Vec2::from(terrain.cell);
        let patterns = Patterns {
            cell: cell.max_element(),
            seed: self.seed,
        };
        let adds_any =
            |&wavelength: &f32| patterns.shown(wavelength) * self.missing(wavelength) > 0.0;
        if !LUMP_WAVELENGTHS_M.iter().any(adds_any) {
            return progress.finish();
        }

        let smooth = terrain.heights.clone();
        let hardness = Rows::new(&self.hardness, view, Kernel::Smooth);
        rework(terrain, progress, |y, heights, substrate| {
            if heights.iter().all(|&height| height <= 0.0) {
                return;
            }
            for (x, hardness) in hardness.row(y).into_iter().enumerate() {
                // Sand lies smooth.
                let firm = substrate[x].rock() + substrate[x].life();
                let share = self.strength * firm * CLEAR_OF_SEA_BY_HEIGHT_M.at(heights[x]);
                if share <= 0.0 {
                    continue;
                }
                let (uphill, slope) = (smooth.gradient(x, y) / cell).normalize_and_length();
                let spot = Spot {
                    patterns,
                    point: view.centre(x, y) * cell,
                    height: heights[x],
                    uphill,
                    slope,
                    hardness,
                };
                let (relief, stony) = self.relief(&spot);
                heights[x] += (share * relief).max(-0.5 * heights[x]);
                let rock = mix(substrate[x].rock(), 1.0, share * stony);
                substrate[x] = Substrate::new(rock, substrate[x].life() * (1.0 - share * stony));
            }
        });
    }

    /// Only a sea bed that the detail has shaped gets ripples.
    pub fn ripple(&self, terrain: &mut Terrain, view: View) {
        let cell = Vec2::from(terrain.cell);
        let patterns = Patterns {
            cell: cell.max_element(),
            seed: self.seed,
        };
        if patterns.shown(RIPPLE_SPACING_M) <= 0.0 {
            return;
        }
        let crests = toward(terrain.swell).perp();
        rework(terrain, Progress::SILENT, |y, heights, substrate| {
            for (x, (height, ground)) in heights.iter_mut().zip(substrate).enumerate() {
                let sand = 1.0 - ground.rock() - ground.life();
                let [shallow, deep] = RIPPLED_BY_HEIGHT_M.map(|fade| fade.at(*height));
                let share = self.strength * sand * shallow * deep;
                if share > 0.0 {
                    let point = view.centre(x, y) * cell;
                    let bend = 0.5 * patterns.noise(point, 14.0 * RIPPLE_SPACING_M);
                    let ripples = patterns.ribs(point + bend, crests, RIPPLE_SPACING_M);
                    *height += share * RIPPLE_HEIGHT_M * ripples;
                }
            }
        });
    }

    /// How much the land lacks forms of this wavelength, from 0 to 1.
    fn missing(&self, wavelength: f32) -> f32 {
        smoothstep(4.0, 2.5, wavelength / self.known_cell_m)
    }

    /// The metres that a spot rises, and the share of it that is bare stone.
    fn relief(&self, spot: &Spot) -> (f32, f32) {
        /// Rills and scree come in patches, and shun each other.
        const PATCH_WAVELENGTH_M: f32 = 130.0;

        let lumps = self.lumps(spot);
        if spot.patterns.shown(RILL_SPACINGS_M[0]) <= 0.0 {
            return (lumps, 0.0);
        }
        let patch = spot.patterns.noise(spot.point, PATCH_WAVELENGTH_M);
        let stoniness = spot.hardness - 0.5 + 1.2 * patch;
        let rills = self.rills(spot, smoothstep(0.1, -0.5, stoniness));
        let (boulders, stony) = self.scree(spot, smoothstep(0.1, 0.6, stoniness));
        let beds = self.beds(
            spot,
            lumps,
            smoothstep(-0.2, 0.7, stoniness + spot.slope - 1.3),
        );
        (lumps + rills + boulders + beds, stony)
    }

    /// They grow with the slope, so that the floors of valleys stay smooth and drain.
    fn lumps(&self, spot: &Spot) -> f32 {
        let mut point = spot.point;
        let mut sum = 0.0;
        for wavelength in LUMP_WAVELENGTHS_M {
            let missing = self.missing(wavelength);
            if missing > 0.0 {
                sum += missing * wavelength * spot.patterns.noise(point, wavelength);
            }
            // Each size is turned, so that no two lattices line up.
            point = Vec2::new(0.28, 0.96).rotate(point);
        }
        // Ground that is quite level is water, or was made so on purpose.
        let on_flats = (10.0 * spot.slope).min(0.05);
        LUMP_STEEPNESS * sum * (on_flats + spot.slope.min(0.9))
    }

    fn rills(&self, spot: &Spot, softness: f32) -> f32 {
        /// They gather in scars where the turf has gone. Over a whole slope they would look like fur.
        const SCAR_WAVELENGTH_M: f32 = 43.0;

        let share = softness * smoothstep(0.15, 0.5, spot.slope);
        if share <= 0.0 {
            return 0.0;
        }
        let scars = spot.patterns.rough(spot.point, SCAR_WAVELENGTH_M, 2);
        let share = share * smoothstep(0.05, 0.55, scars);
        let rill = |spacing: f32| {
            // Rills are narrow, and the ground between them is round.
            let ribs = spot.patterns.ribs(spot.point, spot.uphill, 2.0 * spacing);
            let shown = spot.patterns.shown(spacing) * self.missing(spacing);
            shown * spacing * ((ribs * ribs + 0.01).sqrt() - 0.45)
        };
        share * RILL_STEEPNESS * spot.slope.min(1.0) * RILL_SPACINGS_M.map(rill).iter().sum::<f32>()
    }

    /// The metres of boulder, and the share of the ground that is stone.
    fn scree(&self, spot: &Spot, stoniness: f32) -> (f32, f32) {
        /// A few boulders have rolled out onto any slope.
        const STRAYS: f32 = 0.015;
        const HEIGHT_PER_SPACING: f32 = 0.11;

        let scree = stoniness * SCREE_SLOPES[0].at(spot.slope) * SCREE_SLOPES[1].at(spot.slope);
        let density = 0.75 * scree + STRAYS * smoothstep(0.1, 0.4, spot.slope);
        let mut highest = 0f32;
        let mut stony = 0.5 * scree;
        for spacing in BOULDER_SPACINGS_M {
            // Large boulders are rare.
            let density = density * (2.0 / spacing).min(1.0).sqrt();
            let boulder =
                self.missing(spacing) * spot.patterns.mounds(spot.point, spacing, density);
            highest = highest.max(boulder * HEIGHT_PER_SPACING * spacing);
            stony = stony.max(boulder);
        }
        (highest, stony)
    }

    /// Heights are only moved toward the ledges, and keep their order, so no hollow comes of it.
    fn beds(&self, spot: &Spot, lumps: f32, exposure: f32) -> f32 {
        /// The beds dip and wave a little, so that they are no contour lines.
        const DIP: Vec2 = Vec2::new(0.05, -0.07);
        const WAVE_M: f32 = 5.0;
        const WAVE_WAVELENGTH_M: f32 = 90.0;
        /// At 1, a ledge would be level.
        const LEDGE_FLATNESS: f32 = 0.75;

        let share = exposure * BEDS_BY_SLOPE.at(spot.slope);
        if share <= 0.0 {
            return 0.0;
        }
        let wave = WAVE_M * spot.patterns.rough(spot.point, WAVE_WAVELENGTH_M, 3);
        let mut level = spot.height + 2.0 * lumps + DIP.dot(spot.point) + wave;
        let mut sum = 0.0;
        for thickness in BED_THICKNESSES_M {
            // Beds differ in thickness, and each one thins out and comes back along the face.
            let beds = level / thickness;
            let along = spot.point.element_sum() / (5.0 * thickness);
            let beds = beds + 0.8 * gradient(Vec2::new(0.6 * beds, along), self.seed);
            let within = beds - cell_of(beds) as f32;
            let step = thickness * (smoothstep(0.25, 0.75, within) - within);
            let width = thickness / spot.slope;
            let moved =
                share * LEDGE_FLATNESS * spot.patterns.shown(width) * self.missing(width) * step;
            level += moved;
            sum += moved;
        }
        sum
    }
}
