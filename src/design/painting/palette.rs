//! The painter's own five colours.
//!
//! A program's stock green or cyan, or a press's, may lie half-way to the next region's hue. Such a
//! colour stands for a region that the painting otherwise lacks. Where the other colours are
//! exactly ours, the painter knows the palette, and means the mix.

use super::{
    ink::{self, HUES, Ink, difference},
    sampling::edge_step,
};
use crate::base::{
    field::{Grid, Mark, Region, Rgb, mix},
    notes::Notes,
};

/// About how many pixels across and down are looked at.
const PROBES: usize = 128;
/// The levels within which two pixels are one swatch.
const SWATCH_NOISE: u8 = 14;
/// The levels by which neighbours differ in a thin band of a lossy file.
const LOSSY_NOISE: u8 = 28;
/// A swatch is a colour of at least this share of the pixels that lie inside patches.
const LEAST_SHARE: f32 = 0.001;
/// A picture with more colours than this has gradients, and no swatches to go by.
const MOST_COLOURS: usize = 64;
/// Degrees from a region's hue within which a colour is exactly that region's.
const EXACT_HUE: f32 = 2.5;
/// Degrees from a region's hue within which a colour may stand for it.
const FURTHEST_HUE: f32 = 36.0;
/// Degrees from a mark's hue within which a colour never stands for a region.
const MARK_HUES: f32 = 8.0;

/// One flat colour of a painting.
#[derive(Clone, Copy)]
struct Swatch {
    colour: Rgb,
    count: usize,
}

/// The hue that each region has in one painting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Palette {
    /// Degrees by which each hue of [`HUES`] is off.
    offsets: [f32; HUES.len()],
    /// The commonest colour of each region, unless they are our own.
    colours: [Option<Rgb>; Region::ALL.len()],
    /// Whether every region's colour has exactly our hue.
    pub is_exact: bool,
}

impl Palette {
    pub const OURS: Self = Self {
        offsets: [0.0; HUES.len()],
        colours: [None; Region::ALL.len()],
        is_exact: true,
    };

    pub fn detect(pixels: &Grid<Rgb>, notes: &mut Notes) -> Self {
        let is_mark = |colour: Rgb| {
            let from = |mark: Mark| ink::hues_apart(colour, mark.colour());
            from(Mark::River).min(from(Mark::Crest)) <= MARK_HUES
        };
        let mut colours = swatches(pixels);
        colours.retain(|&colour| !is_mark(colour));
        let mut palette = Self::from_colours(&colours, &mut Notes::default());
        if palette.is_exact {
            return palette;
        }

        let has_beach = colours
            .iter()
            .any(|&colour| palette.read(colour).ink == Ink::pure(Region::Beach));
        if !has_beach {
            colours.extend(thin_beach(pixels));
        }
        palette = Self::from_colours(&colours, notes);
        for &colour in &colours {
            let ink = palette.read(colour).ink;
            if !ink.is_between() {
                palette.colours[ink.regions()[0] as usize].get_or_insert(colour);
            }
        }
        palette
    }

    fn from_colours(colours: &[Rgb], notes: &mut Notes) -> Self {
        let (mut between, pure): (Vec<Rgb>, Vec<Rgb>) = colours
            .iter()
            .partition(|&&colour| Self::OURS.read(colour).ink.is_between());
        let stray = |colour: &Rgb| Self::OURS.read(*colour).stray;
        between.sort_by(|a, b| stray(a).total_cmp(&stray(b)));

        let mut palette = Self {
            is_exact: pure.iter().all(|colour| stray(colour) <= EXACT_HUE),
            ..Self::OURS
        };
        let mut present: Vec<Region> = pure
            .iter()
            .map(|&colour| Self::OURS.read(colour).ink.regions()[0])
            .collect();
        for colour in between {
            // A mix of our own colours is as bright and as saturated as one of them.
            let is_same_paint = |&other: &Rgb| {
                ink::value(colour).abs_diff(ink::value(other)) <= SWATCH_NOISE
                    && ink::whiteness(colour).abs_diff(ink::whiteness(other)) <= SWATCH_NOISE
            };
            let is_meant = palette.is_exact && (pure.is_empty() || pure.iter().any(is_same_paint));
            if !is_meant && let Some(region) = palette.assign(colour, &present) {
                present.push(region);
                let [red, green, blue] = colour;
                notes.decided(format!(
                    "its colour ({red}, {green}, {blue}) is read as {}",
                    region.name()
                ));
            }
        }
        palette
    }

    /// Gives an in-between colour to the nearer of its two regions that is not present yet.
    fn assign(&mut self, colour: Rgb, present: &[Region]) -> Option<Region> {
        let hue = ink::hue(colour);
        let is_free = |&index: &usize| {
            let (region, own_hue) = HUES[index];
            !present.contains(&region) && (hue - own_hue).abs() <= FURTHEST_HUE
        };
        let distance = |index: &usize| (hue - HUES[*index].1).abs();
        let free = (0..HUES.len()).filter(is_free);
        let nearest = free.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;

        let (region, own_hue) = HUES[nearest];
        // The abyss is at both ends of the list.
        for (offset, (other, _)) in self.offsets.iter_mut().zip(HUES) {
            if other == region {
                *offset = hue - own_hue;
            }
        }
        self.is_exact = false;
        Some(region)
    }

    /// The painter's colour for a region, if the painting has the region and colours of its own.
    pub fn colour(&self, region: Region) -> Option<Rgb> {
        self.colours[region as usize]
    }

    /// The region whose colour this is, in a painting that has colours of its own.
    pub fn region_of(&self, colour: Rgb) -> Option<Region> {
        let is_same = |own: Rgb| difference(own, colour) <= SWATCH_NOISE;
        Region::ALL
            .into_iter()
            .find(|&region| self.colour(region).is_some_and(is_same))
    }

    /// The hue that a colour would have in our own palette. The colour must not be canvas.
    pub fn hue(&self, colour: Rgb) -> f32 {
        let hue = ink::hue(colour);
        if self.offsets == Self::OURS.offsets {
            return hue;
        }
        let painted = |index: usize| HUES[index].1 + self.offsets[index];
        let hue = painted(0) + (hue - painted(0)).rem_euclid(360.0);
        let arc = (1..HUES.len() - 1)
            .filter(|&index| painted(index) <= hue)
            .count();
        let along = (hue - painted(arc)) / (painted(arc + 1) - painted(arc)).max(1e-3);
        mix(HUES[arc].1, HUES[arc + 1].1, along.clamp(0.0, 1.0))
    }

    pub fn read(&self, colour: Rgb) -> ink::Reading {
        if ink::is_canvas(colour) {
            ink::Reading::CANVAS
        } else {
            ink::Reading::from_hue(self.hue(colour))
        }
    }
}

/// The flat colours of a painting, from the commonest down.
fn swatches(pixels: &Grid<Rgb>) -> Vec<Rgb> {
    let stride = (pixels.side() / PROBES).max(1);
    let step = edge_step(pixels.side());
    let mut swatches: Vec<Swatch> = Vec::new();
    let mut total = 0;
    for y in (0..pixels.height).step_by(stride) {
        for x in (0..pixels.width).step_by(stride) {
            let colour = pixels[(x, y)];
            let is_alike = |(dx, dy): (isize, isize)| {
                difference(colour, pixels.near(x, y, dx, dy)) <= SWATCH_NOISE / 4
            };
            let sides = [(step, 0), (-step, 0), (0, step), (0, -step)];
            if ink::is_canvas(colour) || !sides.into_iter().all(is_alike) {
                continue;
            }
            total += 1;
            let is_same = |swatch: &Swatch| difference(swatch.colour, colour) <= SWATCH_NOISE;
            match swatches.iter().position(is_same) {
                Some(index) => swatches[index].count += 1,
                None if swatches.len() == MOST_COLOURS => return Vec::new(),
                None => swatches.push(Swatch { colour, count: 1 }),
            }
        }
    }
    swatches.retain(|swatch| swatch.count as f32 >= LEAST_SHARE * total as f32);
    swatches.sort_by_key(|swatch| std::cmp::Reverse(swatch.count));
    swatches.iter().map(|swatch| swatch.colour).collect()
}

/// The green of a painting whose beach is too thin to have a flat inside.
fn thin_beach(pixels: &Grid<Rgb>) -> Option<Rgb> {
    let green = Region::Beach.colour(0.0);
    let is_green =
        |colour: Rgb| !ink::is_canvas(colour) && ink::hues_apart(colour, green) <= FURTHEST_HUE;
    let stride = (pixels.side() / (2 * PROBES)).max(1);
    let rows = (0..pixels.height).step_by(stride);
    let probes = rows.flat_map(|y| (0..pixels.width).step_by(stride).map(move |x| (x, y)));
    let greens: Vec<(usize, usize)> = probes.filter(|&at| is_green(pixels[at])).collect();
    let is_enough =
        |count: usize| (count * stride * stride) as f32 >= LEAST_SHARE * pixels.cells.len() as f32;

    // A lossless file has one green however thin the beach is.
    let mut colours: Vec<Rgb> = greens.iter().map(|&at| pixels[at]).collect();
    colours.sort_unstable();
    let commonest = colours
        .chunk_by(|a, b| a == b)
        .max_by_key(|run| run.len())?;
    if is_enough(commonest.len()) && 2 * commonest.len() > colours.len() {
        return Some(commonest[0]);
    }

    // In a lossy one, the wider places are nearly flat.
    let is_nearly_flat = |&(x, y): &(usize, usize)| {
        let mut around = pixels.around(x, y);
        around.all(|other| difference(pixels[(x, y)], other) <= LOSSY_NOISE)
    };
    let flat: Vec<Rgb> = greens
        .into_iter()
        .filter(is_nearly_flat)
        .map(|at| pixels[at])
        .collect();
    let median = |channel: usize| {
        let mut levels: Vec<u8> = flat.iter().map(|colour| colour[channel]).collect();
        *levels.select_nth_unstable(flat.len() / 2).1
    };
    is_enough(flat.len()).then(|| [0, 1, 2].map(median))
}
