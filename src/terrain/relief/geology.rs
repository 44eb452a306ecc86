//! What chance and the coast decide about a landmass: how hard its rock is, and how far each part
//! has risen.

use super::{
    landmass::{Landmass, land_share},
    shield::from_coast,
};
use crate::base::field::{
    Grid,
    filter::blur,
    mix,
    noise::gradient,
    resample::{Kernel, resample},
    smoothstep,
};
use glam::Vec2;
use std::f32::consts::PI;

/// The strength of noise by its wavelength in cells.
struct Spectrum {
    /// At a wavelength of [`MIDDLE_WAVELENGTH`].
    strength: f32,
    /// The power of the wavelength by which the strength grows.
    tilt: f32,
    /// It fades out over an octave below the finest and above the widest.
    finest: f32,
    widest: f32,
}

const MIDDLE_WAVELENGTH: f32 = 16.0;
/// Frame units, of the first octave.
const LONGEST_WAVELENGTH: f32 = 4.0;
const OCTAVES: u32 = 10;
/// Noise is left out further than this many cells from the coast.
const OFFSHORE: f32 = 5.0;
/// How much chance makes rock hard on a ragged island and on a round one, and how much headlands of
/// two widths in cells do.
const BY_CHANCE: [f32; 2] = [0.16, 0.48];
const HEADLAND_WIDTHS_AND_WEIGHTS: [(f32, f32); 2] = [(2.5, 3.0), (7.5, 3.5)];

/// The slope that each cell's rock holds, which is about 1. It steers the made-up rivers.
///
/// Where `freedom` is 0, the painter's rivers tell more than the coast does, and only chance is left.
pub(super) fn hardness(landmass: &Landmass, freedom: Option<&Grid<f32>>, seed: u32) -> Grid<f32> {
    // A round coast says nothing. With less chance, its pixels would steer the rivers, and a lossy
    // file would move them.
    let inland = from_coast(&landmass.coast);
    let roundness = inland.range()[1] / (landmass.cells() / PI).sqrt();
    let spectrum = Spectrum {
        strength: mix(
            BY_CHANCE[0],
            BY_CHANCE[1],
            smoothstep(0.84, 0.92, roundness),
        ),
        tilt: 0.3,
        finest: 6.0,
        widest: 120.0,
    };
    let mut by_coast = resistance(landmass, &inland);
    if let Some(freedom) = freedom {
        by_coast = by_coast.zip(freedom, |resistance, freedom| resistance * freedom);
    }
    noise(landmass, &spectrum, seed).zip(&by_coast, |chance, known| (chance + known).exp())
}

/// The logarithm of the hardness that a coast betrays. A headland is what the sea could not wear
/// away, and a bay is where the rock was soft. `inland` is in cells from the coast.
fn resistance(landmass: &Landmass, inland: &Grid<f32>) -> Grid<f32> {
    let land = landmass.coast.map(land_share);
    let mut resistance = land.map(|_| 0.0);
    for (width_cells, weight) in HEADLAND_WIDTHS_AND_WEIGHTS {
        let land_around = blur(&land, width_cells);
        for at in land.places() {
            // This much land would lie around the cell if the coast were straight.
            let if_straight = 0.5 + 0.5 * (0.83 * inland[at] / width_cells).tanh();
            resistance[at] += weight * (if_straight - land_around[at]);
        }
    }
    resistance
}

/// The logarithm of how far each cell has risen above its due. It breaks a level crest into
/// summits and saddles, which a young volcano does not have yet.
pub(super) fn uplift(landmass: &Landmass, age: f32, seed: u32) -> Grid<f32> {
    /// It grows up to this age. More of it, or finer, would show as lumps.
    const MATURE: f32 = 0.6;

    let spectrum = Spectrum {
        strength: 0.2 * (age / MATURE).min(1.0),
        tilt: 0.0,
        finest: 12.0,
        widest: 20.0,
    };
    noise(landmass, &spectrum, seed)
}

struct Octave {
    /// As a complex number, it scales a point and turns it.
    frequency: Vec2,
    strength: f32,
    seed: u32,
}

/// Noise over a landmass, with a mean of 0.
///
/// It has the same wavelengths in the frame on every lattice. Only their strengths follow the
/// lattice, so an island keeps its main rivers when its extent changes a little.
fn noise(landmass: &Landmass, spectrum: &Spectrum, seed: u32) -> Grid<f32> {
    let Landmass { lattice, coast, .. } = landmass;
    let Spectrum { finest, widest, .. } = *spectrum;

    let mut octaves = Vec::new();
    for number in 0..OCTAVES {
        let wavelength = LONGEST_WAVELENGTH * 0.5f32.powi(number as i32);
        let cells = wavelength / lattice.cell();
        let band =
            smoothstep(0.5 * finest, finest, cells) * smoothstep(2.0 * widest, widest, cells);
        if band > 0.0 {
            octaves.push(Octave {
                // Each octave is turned, so that their grids do not line up.
                frequency: Vec2::from_angle(0.6 + 1.1 * number as f32) * (2.0 / wavelength),
                strength: band
                    * spectrum.strength
                    * (cells / MIDDLE_WAVELENGTH).powf(spectrum.tilt),
                seed: seed.wrapping_add(number),
            });
        }
    }

    // No octave is so fine that every cell needs a sample of its own.
    let coarse = Grid::from_fn(coast.width / 2, coast.height / 2, |x, y| {
        if coast[(2 * x, 2 * y)] > OFFSHORE {
            return 0.0;
        }
        let point = lattice.point(2 * x, 2 * y) + lattice.cell() / 2.0;
        let sample = |octave: &Octave| {
            octave.strength * gradient(octave.frequency.rotate(point), octave.seed)
        };
        octaves.iter().map(sample).sum()
    });
    resample(&coarse, coast.size(), Kernel::Sharp)
}
