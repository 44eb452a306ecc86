//! What surrounds a painting, and whether that is tinted paper.

use super::{
    ink::{self, difference},
    sampling::sampled,
};
use crate::base::{
    field::{Grid, Rgb},
    notes::Notes,
};

/// The levels within which two colours are one paper.
const PAPER_NOISE: u8 = 32;
/// Paper is pale below this share of the paint's saturation.
const PALE: f32 = 0.5;
/// It is dark below this share of the paint's value.
const DARK: f32 = 0.45;
/// Degrees of hue within which a pale colour is a stain on pale paper.
const STAIN_HUES: f32 = 20.0;
/// Degrees from red within which a surround is the abyss, however it is shaded.
const ABYSS_HUES: f32 = 8.0;

/// The commonest colour along a picture's edge.
pub(super) struct Surround {
    pub colour: Rgb,
    /// The share of the edge that has about this colour.
    pub share: f32,
}

impl Surround {
    pub fn measure(pixels: &Grid<Rgb>) -> Self {
        /// Colours are counted along each side at this many places.
        const PLACES: usize = 32;

        let mut edge = Vec::new();
        for nth in 0..PLACES {
            let x = (2 * nth + 1) * pixels.width / (2 * PLACES);
            let y = (2 * nth + 1) * pixels.height / (2 * PLACES);
            let places = [
                (x, 0),
                (x, pixels.height - 1),
                (0, y),
                (pixels.width - 1, y),
            ];
            edge.extend(places.map(|at| pixels[at]));
        }
        let likeness = |colour: Rgb| {
            let differences = edge.iter().map(|&other| difference(colour, other));
            differences
                .map(|difference| usize::from(PAPER_NOISE.saturating_sub(difference)))
                .sum::<usize>()
        };
        let colour = edge.iter().copied().max_by_key(|&colour| likeness(colour));
        let colour = colour.unwrap_or_default();
        let alike = edge
            .iter()
            .filter(|&&other| difference(colour, other) <= PAPER_NOISE);
        Self {
            colour,
            share: alike.count() as f32 / edge.len() as f32,
        }
    }
}

/// The painting on white or black, if it is on paper that is tinted, and pale or dark.
pub(super) fn bleached(pixels: &Grid<Rgb>, notes: &mut Notes) -> Option<Grid<Rgb>> {
    let Surround {
        colour: paper,
        share,
    } = Surround::measure(pixels);
    let is_near_hue = |colour: Rgb, hue: f32, degrees: f32| {
        !ink::is_canvas(colour) && ink::hue_difference(ink::hue(colour), hue) <= degrees
    };
    if share < 0.5 || ink::is_canvas(paper) || is_near_hue(paper, 0.0, ABYSS_HUES) {
        return None;
    }

    let is_paint =
        |&colour: &Rgb| !ink::is_canvas(colour) && difference(colour, paper) > PAPER_NOISE;
    let paint: Vec<Rgb> = sampled(pixels).filter(is_paint).collect();
    let palest = PALE * ink::upper_quartile(paint.iter().map(|&colour| ink::saturation(colour)));
    let darkest = DARK * ink::upper_quartile(paint.iter().map(|&colour| ink::value(colour).into()));
    let is_pale = ink::saturation(paper) < palest;
    let is_dark = f32::from(ink::value(paper)) < darkest;
    if !is_pale && !is_dark {
        return None;
    }

    let [red, green, blue] = paper;
    notes.decided(format!(
        "the colour around it ({red}, {green}, {blue}) is read as bare canvas, which is open sea"
    ));
    // A grey as light as the paper keeps soft edges the mixes that they were.
    let grey = [ink::value(paper).midpoint(ink::whiteness(paper)); 3];
    let is_stain = |colour: Rgb| {
        is_pale
            && ink::saturation(colour) < palest
            && is_near_hue(colour, ink::hue(paper), STAIN_HUES)
    };
    let is_paper = |colour: Rgb| difference(colour, paper) <= PAPER_NOISE || is_stain(colour);
    Some(pixels.map(|colour| if is_paper(colour) { grey } else { colour }))
}
