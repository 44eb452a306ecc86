//! Above water: carves the eroded relief into the hills at the output's resolution.

use super::{
    erosion,
    guide::Guide,
    pattern::{frame_point, resolved, ribs},
};
use crate::base::{
    field::{
        FLOOR, Fade, Grid, Terrain, mix,
        noise::gradient,
        resample::{Kernel, Rows, resample},
    },
    progress::Progress,
};
use glam::Vec2;

/// Metres. Beaches and the coastal plain lie below this, and stay smooth.
pub(super) const PLAIN: f32 = 7.0;
/// Wavelengths, in frame units, of gullies too small for the erosion's grid.
const GULLIES: [f32; 3] = [0.007, 0.003, 0.0013];
/// The heights of a gully's ribs and of its lumps, as shares of the fall over one wavelength.
const GULLY_RIBS: f32 = 0.022;
const GULLY_LUMPS: f32 = 0.05;
/// Erosion leaves at least this share of a hill.
const LEAST_SHARE: f32 = 0.01;
/// By metres above the lagoon's bed. A drowned slope that may be that bed is left alone.
const CLEAR_OF_BED: Fade = Fade {
    none: 0.5,
    full: 4.0,
};

/// What the carving needs to undo an island's subsidence.
#[derive(Clone, Copy)]
struct Sinking<'a> {
    subsidence: &'a Grid<f32>,
    drowned: &'a Grid<f32>,
}

/// Erodes a terrain's hills, and likewise those of `coarse`, which is a copy of the guide's terrain.
pub(super) fn apply(
    terrain: &mut Terrain,
    coarse: &mut Terrain,
    guide: &Guide,
    strength: f32,
    seed: u32,
    progress: Progress,
) {
    let stages = guide.stages.as_ref();
    let original = stages.map_or(&coarse.heights, |stages| &stages.unsunken);
    if original.range()[1] <= PLAIN {
        return progress.finish();
    }
    let sinking = stages.map(|stages| Sinking {
        subsidence: &guide.subsidence,
        drowned: &stages.drowned,
    });
    let age = coarse.age;
    let hills = original.map(|height| height - PLAIN);
    let shares = erosion::remaining(&hills, age, terrain.heights.side(), seed);

    let carve = |heights: &mut Grid<f32>, mut share: Grid<f32>, progress: Progress| {
        let peak = heights.range()[1];
        if sinking.is_some() {
            // The peak is restored before the land sinks, or the sea would rise too far up it.
            let scale = hills.range()[1] / eroded_hills(&hills, &share).range()[1].max(1e-3);
            share = share.map(|share| share * scale);
        } else if peak <= PLAIN {
            return progress.finish();
        }
        Carving::new(&hills, &share, age, strength, seed).carve(heights, sinking, progress);
        restore_peak(heights, peak, if sinking.is_some() { 0.0 } else { PLAIN });
    };
    carve(&mut coarse.heights, shares.of_guide, Progress::SILENT);
    carve(&mut terrain.heights, shares.finest, progress);
}

/// Scales all that lies above `base` so that the highest point is `peak` again.
pub(super) fn restore_peak(heights: &mut Grid<f32>, peak: f32, base: f32) {
    let highest = heights.range()[1];
    if highest == peak {
        return;
    }
    let scale = (peak - base) / (highest - base).max(1e-3);
    heights.par_rows(|_, row| {
        for height in row.iter_mut().filter(|height| **height > base) {
            // An island that had just drowned stays under water.
            *height = if peak > base {
                mix(base, *height, scale)
            } else {
                peak
            };
        }
    });
}

/// Metres of hill that are left, on the erosion's grid.
fn eroded_hills(hills: &Grid<f32>, share: &Grid<f32>) -> Grid<f32> {
    resample(hills, share.size(), Kernel::Smooth).zip(share, |hill, share| hill.max(0.0) * share)
}

struct Carving<'a> {
    hills: &'a Grid<f32>,
    /// The share of each hill that erosion leaves.
    share: &'a Grid<f32>,
    /// The depth of gullies, from 0 to 1.
    gullying: f32,
    strength: f32,
    seed: u32,
}

impl<'a> Carving<'a> {
    fn new(
        hills: &'a Grid<f32>,
        share: &'a Grid<f32>,
        age: Option<f32>,
        strength: f32,
        seed: u32,
    ) -> Self {
        Self {
            hills,
            share,
            gullying: age.map_or(1.0, erosion::depth_at),
            strength,
            seed,
        }
    }

    /// The slope of the eroded land to the east and to the south, in metres per frame unit.
    fn slopes(&self) -> [Grid<f32>; 2] {
        let eroded = eroded_hills(self.hills, self.share);
        [0, 1].map(|axis| {
            Grid::par_from_fn(eroded.width, eroded.height, |x, y| {
                eroded.gradient(x, y)[axis] * eroded.side() as f32 / 2.0
            })
        })
    }

    fn carve(&self, heights: &mut Grid<f32>, sinking: Option<Sinking>, progress: Progress) {
        let size = heights.size();
        let cell = 2.0 / heights.side() as f32;
        let smooth = |grid| Rows::new(grid, size, Kernel::Smooth);
        let slopes = (resolved(GULLIES[0], cell) > 0.5).then(|| self.slopes());
        let slopes = slopes.as_ref().map(|slopes| slopes.each_ref().map(smooth));
        let shares = Rows::new(self.share, size, Kernel::Sharp);
        let sinking =
            sinking.map(|sinking| [sinking.subsidence, sinking.drowned, self.hills].map(smooth));

        let advance = progress.counter(heights.height);
        heights.par_rows(|y, row| {
            advance();
            let lowest_hill = if sinking.is_some() { FLOOR } else { PLAIN };
            if row.iter().all(|&height| height <= lowest_hill) {
                return;
            }
            let shares = shares.row(y);
            let slopes = slopes
                .as_ref()
                .map(|slopes| slopes.each_ref().map(|slope| slope.row(y)));
            let erode = |x: usize, height: f32| {
                if height <= PLAIN {
                    return height;
                }
                let slope = slopes
                    .as_ref()
                    .map(|[east, south]| Vec2::new(east[x], south[x]));
                let cut = slope.map_or(0.0, |slope| {
                    self.gullies(frame_point(cell, x, y), slope, cell)
                });
                let hill = height - PLAIN;
                let eroded = hill * shares[x].max(LEAST_SHARE);
                // A gully fades where there is little hill left to cut into.
                let gullied = eroded + cut * eroded / (eroded + 4.0 * cut.abs() + 1e-6);
                PLAIN + mix(hill, gullied, self.strength)
            };

            let Some(sinking) = &sinking else {
                for (x, height) in row.iter_mut().enumerate() {
                    *height = erode(x, *height);
                }
                return;
            };
            let [subsidence, bed, hills] = sinking.each_ref().map(|field| field.row(y));
            for (x, height) in row.iter_mut().enumerate() {
                let standing = 1.0 - subsidence[x];
                let clearance = CLEAR_OF_BED.at(*height - bed[x]);
                if hills[x] > -1.0 && standing > 1e-3 && clearance > 0.0 {
                    let unsunken = FLOOR + (*height - FLOOR) / standing;
                    let change = standing * (erode(x, unsunken) - unsunken);
                    *height = (*height + clearance * change).max(bed[x]);
                }
            }
        });
    }

    /// Metres of relief in proportion to the slope, so that valley floors stay smooth and drain.
    fn gullies(&self, point: Vec2, slope: Vec2, cell: f32) -> f32 {
        let (along, steepness) = slope.normalize_and_length();
        let mut relief = 0.0;
        for (octave, wavelength) in (0..).zip(GULLIES) {
            let shown = resolved(wavelength, cell);
            if shown > 0.0 {
                let seed = self.seed.wrapping_add(octave);
                let ribs = GULLY_RIBS * ribs(point, along, wavelength, seed);
                let lumps = GULLY_LUMPS * gradient(point * (1.5 / wavelength), seed);
                relief += shown * wavelength * (ribs + lumps);
            }
        }
        self.gullying * steepness * relief
    }
}
