//! Takes out of a picture what is no part of its painting: dither, the squares that stand for
//! transparency, and a key to its colours.

use super::{
    ink::{self, difference},
    paper::Surround,
};
use crate::base::{
    field::{
        Grid, Region, Rgb,
        parts::{Part, Parts},
    },
    notes::Notes,
};
use std::borrow::Cow;

/// The levels within which two colours are one.
const NOISE: u8 = 12;

pub(super) fn cleared<'a>(pixels: &'a Grid<Rgb>, notes: &mut Notes) -> Cow<'a, Grid<Rgb>> {
    const STEPS: [(Step, &str); 3] = [
        (undithered, "its dots are read as dither, and are blended"),
        (
            without_checkerboard,
            "the grey squares around it are read as open sea",
        ),
        (
            without_key,
            "its row of equal swatches is read as a key, and is left out",
        ),
    ];

    apply(&STEPS, pixels, notes)
}

/// Gives a picture without something, if it has that.
pub(super) type Step = fn(&Grid<Rgb>) -> Option<Grid<Rgb>>;

/// Takes each step in turn, and notes the decision beside each one that changes the picture.
pub(super) fn apply<'a>(
    steps: &[(Step, &str)],
    pixels: &'a Grid<Rgb>,
    notes: &mut Notes,
) -> Cow<'a, Grid<Rgb>> {
    let mut pixels = Cow::Borrowed(pixels);
    for &(step, decision) in steps {
        if let Some(cleared) = step(&pixels) {
            notes.decided(decision);
            pixels = Cow::Owned(cleared);
        }
    }
    pixels
}

/// Dither gives a large share of all pixels a colour that neither neighbour has, by one step of a
/// small palette. Each is blended with those around it that are that near, so edges stay sharp.
fn undithered(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    const DOT_LEVELS: std::ops::RangeInclusive<u8> = 24..=90;
    const LEAST_DOTS: f32 = 0.05;
    const MOST_COLOURS: usize = 256;
    const REACH: isize = 3;

    let is_dot = |three: &&[Rgb]| {
        three[0] == three[2] && DOT_LEVELS.contains(&difference(three[0], three[1]))
    };
    if (pixels.cells.windows(3).filter(is_dot).count() as f32)
        < LEAST_DOTS * pixels.cells.len() as f32
    {
        return None;
    }
    let mut colours = std::collections::HashSet::new();
    if pixels
        .cells
        .iter()
        .any(|&colour| colours.insert(colour) && colours.len() > MOST_COLOURS)
    {
        return None;
    }

    Some(Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        let mut sum = glam::Vec3::ZERO;
        let mut count = 0.0;
        for (dx, dy) in (-REACH..=REACH).flat_map(|dx| (-REACH..=REACH).map(move |dy| (dx, dy))) {
            let other = pixels.near(x, y, dx, dy);
            if difference(other, pixels[(x, y)]) <= *DOT_LEVELS.end() {
                sum += glam::Vec3::from(other.map(f32::from));
                count += 1.0;
            }
        }
        (sum / count).to_array().map(|level| level.round() as u8)
    }))
}

/// Along its edge, a checkerboard goes back and forth between two greys.
fn without_checkerboard(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    const FEWEST_CHANGES: usize = 4;
    /// Black ink on white paper differs by more.
    const GREYS_APART: std::ops::Range<u8> = NOISE + 1..128;

    // The painting may cover a part of the row.
    let mut row = pixels.row(0).to_vec();
    row.retain(|&colour| ink::is_canvas(colour));
    let changes = row
        .windows(2)
        .filter(|pair| GREYS_APART.contains(&difference(pair[0], pair[1])));
    let like_first = row
        .iter()
        .filter(|&&colour| difference(colour, row[0]) <= NOISE);
    let is_even = (row.len() / 4..3 * row.len() / 4).contains(&like_first.count());
    if changes.count() < FEWEST_CHANGES || !is_even {
        return None;
    }
    let is_square = pixels.map(ink::is_canvas).connected_to_edge();
    let blank = if ink::value(row[0]) > 127 {
        [255; 3]
    } else {
        [0; 3]
    };
    Some(pixels.zip(
        &is_square,
        |colour, is_square| if is_square { blank } else { colour },
    ))
}

/// Whether a picture in our exact colours, which gives these regions, has a key.
pub(super) fn has_key(pixels: &Grid<Rgb>, regions: &Grid<Region>) -> bool {
    // The search takes longer than reading such a picture does. It is spared unless the island's
    // colour touches the open sea, as its swatch would.
    let is_bare =
        |(&a, &b): (&Region, &Region)| (a.min(b), a.max(b)) == (Region::Island, Region::Abyss);
    let mut pairs = [1, regions.width]
        .into_iter()
        .flat_map(|step| regions.cells.iter().zip(&regions.cells[step..]));
    pairs.any(is_bare) && without_key(pixels).is_some()
}

/// Nobody paints three or more small squares or discs of one size in a line, each in another colour.
fn without_key(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    const FEWEST_SWATCHES: usize = 3;
    const LARGEST_SHARE: f32 = 0.08;

    let sea = Surround::measure(pixels).colour;
    let is_unlike_sea = |colour| ink::is_canvas(sea) || ink::hues_apart(colour, sea) > 30.0;
    let is_paint =
        pixels.try_map_runs(|colour| Some(!ink::is_canvas(colour) && is_unlike_sea(colour)))?;
    // Swatches may touch, so each is taken without its edge.
    let is_inside = Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        is_paint[(x, y)] && is_amid_its_colour(pixels, x, y)
    });
    let parts = Parts::find(&is_inside);
    let size = |part: &Part| [0, 1].map(|axis| part.high[axis] - part.low[axis] + 1);
    let colour = |part: &Part| {
        pixels[[0, 1]
            .map(|axis| part.low[axis].midpoint(part.high[axis]))
            .into()]
    };
    let is_swatch = |part: &&Part| {
        let [width, height] = size(part);
        // Without its edge, a disc of a few pixels is a diamond.
        let tenths = if part.length() <= 7 { 5 } else { 7 };
        10 * part.area >= tenths * width * height
            && width.min(height) >= 3
            && (part.length() as f32) < LARGEST_SHARE * pixels.side() as f32
    };
    let swatches: Vec<&Part> = parts.list.iter().filter(is_swatch).take(64).collect();

    let mut cleared = None;
    for &swatch in &swatches {
        let is_in_line =
            |other: &Part| other.low[0] == swatch.low[0] || other.low[1] == swatch.low[1];
        let mut colours: Vec<Rgb> = Vec::new();
        for &other in &swatches {
            let is_new = colours
                .iter()
                .all(|&known| difference(known, colour(other)) > NOISE);
            if is_in_line(other) && size(other) == size(swatch) && is_new {
                colours.push(colour(other));
            }
        }
        if colours.len() < FEWEST_SWATCHES {
            continue;
        }
        // A swatch goes with its edge and its outline. So does all that is not paint near it, which is
        // its name and the box around the key.
        let cleared = cleared.get_or_insert_with(|| pixels.clone());
        let within = |axis: usize, reach: usize| {
            swatch.low[axis].saturating_sub(reach)
                ..pixels.size()[axis].min(swatch.high[axis] + reach + 1)
        };
        for y in within(1, 3 * swatch.length()) {
            for x in within(0, 8 * swatch.length()) {
                if !is_paint[(x, y)] || (within(0, 4).contains(&x) && within(1, 4).contains(&y)) {
                    cleared[(x, y)] = sea;
                }
            }
        }
    }
    cleared
}

/// Whether a pixel's eight neighbours all have its colour.
fn is_amid_its_colour(pixels: &Grid<Rgb>, x: usize, y: usize) -> bool {
    let own = pixels[(x, y)];
    let columns = x.saturating_sub(1)..pixels.width.min(x + 2);
    let rows = y.saturating_sub(1)..pixels.height.min(y + 2);
    let mut around = rows.flat_map(|row| &pixels.row(row)[columns.clone()]);
    around.all(|&other| other == own || difference(other, own) <= NOISE)
}
