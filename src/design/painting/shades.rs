//! What a painting's patches say besides their region: how dark they are, and how far between two
//! hues.

use super::{
    bands::{self, Bands, Gain},
    edges::tile_numbers,
    ink::{self, Ink},
    palette::Palette,
};
use crate::base::{
    field::{Grid, Region, Rgb, filter::spread, fit, smoothstep},
    notes::Notes,
};

/// Tiles across the frame over which shades are pooled.
const TILES: usize = 64;
/// Only land shows subsidence. Water counts this much, for islets too small to have an interior.
const WATER_WEIGHT: f32 = 1e-3;
/// Paint beside an outline counts this much, for land that has no other.
const RETOUCHED_WEIGHT: f32 = 1e-3;
/// Levels below 255 within which a value counts as full.
const FULL_VALUE_NOISE: f32 = 5.0;

/// A weighted mean for each tile.
struct Means {
    sums: Grid<f32>,
    weights: Grid<f32>,
}

impl Means {
    fn new([across, down]: [usize; 2]) -> Self {
        Self {
            sums: Grid::filled(across, down, 0.0),
            weights: Grid::filled(across, down, 0.0),
        }
    }

    fn add(&mut self, tile: (usize, usize), value: f32, weight: f32) {
        self.sums[tile] += value * weight;
        self.weights[tile] += weight;
    }

    fn at(&self, tile: (usize, usize)) -> Option<f32> {
        (self.weights[tile] > 0.0).then(|| self.sums[tile] / self.weights[tile])
    }

    /// A function of each mean, carried on into the tiles that have none.
    fn spread(&self, change: impl Fn(f32) -> f32) -> Grid<f32> {
        let means = self
            .sums
            .zip(&self.weights, |sum, weight| change(sum / weight.max(1e-30)));
        spread(&means, &self.weights.map(|weight| weight.min(1.0)))
    }
}

pub(super) struct Shades {
    /// The value of HSV, from 0 to 255.
    values: Means,
    /// The weight of each value over the whole painting.
    histogram: [f32; 256],
    /// For in-between inks, the share of the second region.
    shares: Means,
    /// The values of each pure region but the abyss, before any gain.
    bands: [Means; 4],
}

impl Shades {
    /// `interior` gives the ink of each pixel that lies inside a patch.
    pub fn measure(
        pixels: &Grid<Rgb>,
        palette: &Palette,
        interior: impl Fn((usize, usize)) -> Option<Ink>,
        is_retouched: Option<&Grid<bool>>,
        notes: &mut Notes,
    ) -> Self {
        let plain = Self::gather(pixels, palette, &interior, is_retouched, None);
        let Some(gains) = bands::gains(&plain.bands(), palette) else {
            return plain;
        };
        notes.decided(
            "the bands of an island differ in darkness, so only the brightest counts as subsidence",
        );
        Self::gather(pixels, palette, &interior, is_retouched, Some(&gains))
    }

    fn bands(&self) -> Grid<Bands> {
        let [island, beach, lagoon, reef] = &self.bands;
        Grid::from_fn(island.sums.width, island.sums.height, |x, y| {
            let waters = lagoon.at((x, y)).into_iter().chain(reef.at((x, y)));
            Bands {
                island: island.at((x, y)),
                beach: beach.at((x, y)),
                water: waters.reduce(f32::max),
            }
        })
    }

    fn gather(
        pixels: &Grid<Rgb>,
        palette: &Palette,
        interior: impl Fn((usize, usize)) -> Option<Ink>,
        is_retouched: Option<&Grid<bool>>,
        gains: Option<&Grid<Gain>>,
    ) -> Self {
        let tiles = tiles_over(pixels);
        let columns = tile_numbers(pixels.width, tiles[0]);
        let rows = tile_numbers(pixels.height, tiles[1]);
        let mut shades = Self {
            values: Means::new(tiles),
            histogram: [0.0; 256],
            shares: Means::new(tiles),
            bands: std::array::from_fn(|_| Means::new(tiles)),
        };

        let mut last_colour = [0; 3];
        let mut reading = palette.read(last_colour);
        for (y, &row) in rows.iter().enumerate() {
            for (x, &colour) in pixels.row(y).iter().enumerate() {
                let is_shaded = |ink: &Ink| ink.is_between() || ink.regions()[0] != Region::Abyss;
                let Some(ink) = interior((x, y)).filter(is_shaded) else {
                    continue;
                };
                if colour != last_colour {
                    last_colour = colour;
                    reading = palette.read(colour);
                }
                let tile = (columns[x], row);
                let is_land = ink.regions().iter().any(|&region| region <= Region::Beach);
                // Where the bands disagree they are stock colours, and a stock blue is dark too.
                if !is_land && !ink.is_between() && gains.is_some() {
                    continue;
                }
                let mut weight = if is_land { 1.0 } else { WATER_WEIGHT };
                if is_retouched.is_some_and(|is_retouched| is_retouched[(x, y)]) {
                    weight *= RETOUCHED_WEIGHT;
                }
                let mut value = f32::from(ink::value(colour));
                if ink.is_between() {
                    shades.shares.add(tile, reading.share, 1.0);
                } else {
                    // The tail of a soft edge is both darker than its patch and off its hue.
                    weight /= 1.0 + reading.stray * reading.stray;
                    let [region, _] = ink.regions();
                    shades.bands[region as usize].add(tile, value, weight);
                    let gain = gains.map_or(1.0, |gains| gains[tile].for_region(region));
                    value = (gain * value).round().min(255.0);
                }
                shades.values.add(tile, value, weight);
                shades.histogram[value as usize] += weight;
            }
        }
        shades
    }

    /// For each tile, how much the second region of an in-between ink counts.
    pub fn blend_shares(&self) -> Grid<f32> {
        self.shares.spread(|share| share)
    }

    /// For each tile, from 0 to 1.
    pub fn subsidence(&self) -> Grid<f32> {
        let by_weight = |a: &usize, b: &usize| self.histogram[*a].total_cmp(&self.histogram[*b]);
        let usual = (0..self.histogram.len()).max_by(by_weight).unwrap_or(255) as f32;
        // Lossy files wobble by a few levels, and each level would lower a beach by 0.4 m.
        let noise = 3.0 + usual / 24.0;
        let offsets = self
            .values
            .spread(|value| snap(value, usual, noise) - usual);
        offsets.map(|offset| subsidence_of(usual + offset))
    }
}

/// The subsidence of each tile of a painting that has one value all over.
pub(super) fn even_subsidence(pixels: &Grid<Rgb>, value: u8) -> Grid<f32> {
    let [across, down] = tiles_over(pixels);
    Grid::filled(across, down, subsidence_of(value.into()))
}

fn tiles_over(pixels: &Grid<Rgb>) -> [usize; 2] {
    fit(pixels.size(), TILES.min(pixels.side()))
}

fn subsidence_of(value: f32) -> f32 {
    (1.0 - snap(value, 255.0, FULL_VALUE_NOISE) / 255.0).clamp(0.0, 1.0)
}

/// Draws a value that is within `noise` of a target to it, with no jump.
fn snap(value: f32, target: f32, noise: f32) -> f32 {
    target + (value - target) * smoothstep(0.4 * noise, noise, (value - target).abs())
}
