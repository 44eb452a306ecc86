//! Paints over outlines, lettering and missed specks: lines that have no colour of their own.

use super::{
    ink::{self, difference, hues_apart},
    palette::Palette,
    paper::Surround,
    sampling::{edge_step, sampled},
};
use crate::base::{
    field::{Grid, Rgb, distance::signed_distance},
    notes::Notes,
};
use std::{cmp::Reverse, collections::BinaryHeap};

/// Half of the width of the widest line, as a share of the picture's longer side, and the least
/// such half in pixels.
const WIDEST_LINE: f32 = 0.016;
const WIDEST_SMALL_LINE: f32 = 2.0;
/// Where bare canvas is the sea, a patch of it is a blue hole from this share of that width on.
const WIDEST_SPECK: f32 = 0.4;
/// The levels within which a grey is the canvas.
const CANVAS_NOISE: u8 = 24;
/// In paint of less chroma than this, noise takes the colour from many pixels.
const FAINTEST_PAINT: f32 = 48.0;
/// Below this share of the paint's value, a pixel is black that JPEG has tinted.
const TINTED_BLACK: f32 = 0.3;
/// Below this share of that again, it is blacker than JPEG makes an edge.
const SURE_BLACK: f32 = 0.3;
/// Below this share of the chroma on both sides, a pixel is a line that is too fine to be black.
const FINE_LINE: f32 = 0.6;
/// Below this share of the value on both sides, a pixel is such a line between two paints.
const FINE_OUTLINE: f32 = 0.8;
/// Below this share of the chroma of the same paint nearby, a pixel is the soft edge of a line.
const FRINGE: f32 = 0.99;
/// Degrees of hue within which two pixels are the same paint.
const SAME_PAINT: f32 = 10.0;
/// The levels within which a grey is an even mix of its neighbours.
const MIX_NOISE: u8 = 40;
/// Paint that is flat for this many steps beside a line has not been through JPEG.
const FLAT_STEPS: isize = 5;
/// Degrees of hue from which two paints mix to grey.
const OPPOSITE_PAINT: f32 = 135.0;

type Cell = (usize, usize);

pub(super) struct PaintedOver {
    /// Each line has the colour of the nearest paint here.
    pub pixels: Grid<Rgb>,
    /// The lines and their soft edges, whose darkness is a guess.
    pub is_retouched: Grid<bool>,
}

/// The painting without its lines, if it has any.
pub(super) fn painted_over(pixels: &Grid<Rgb>, notes: &mut Notes) -> Option<PaintedOver> {
    let paint = || sampled(pixels).filter(|&colour| !ink::is_canvas(colour));
    let chroma = ink::upper_quartile(paint().map(|colour| ink::chroma(colour).into()));
    let is_weak = |&colour: &Rgb| f32::from(ink::chroma(colour)) < FINE_LINE * chroma;
    if chroma < FAINTEST_PAINT || !pixels.cells.iter().any(is_weak) {
        return None;
    }

    let search = Search {
        pixels,
        surround: Surround::measure(pixels).colour,
        step: edge_step(pixels.side()),
        widest: (WIDEST_LINE * pixels.side() as f32).max(WIDEST_SMALL_LINE),
        blackest: TINTED_BLACK
            * ink::upper_quartile(paint().map(|colour| ink::value(colour).into())),
    };
    let is_line = search.cores();
    if !is_line
        .places()
        .any(|at| is_line[at] && search.is_drawn(at))
    {
        return None;
    }
    notes.decided("its thin black, white and grey marks take the colours around them");
    let from_line = signed_distance(&is_line, search.reach() + 1.0);
    let restored = search.without_fringes(&from_line);
    let is_blank = is_line.zip(&restored, |is_line, colour| {
        is_line && search.is_colourless(colour)
    });
    Some(PaintedOver {
        pixels: filled_from_nearest(restored, &is_blank),
        is_retouched: from_line.map(|distance| distance < search.reach()),
    })
}

struct Search<'a> {
    pixels: &'a Grid<Rgb>,
    /// The colour around the picture.
    surround: Rgb,
    /// Pixels across a soft edge.
    step: isize,
    /// Half of the width of the widest line, in pixels.
    widest: f32,
    /// The value below which a pixel may be black.
    blackest: f32,
}

impl Search<'_> {
    fn is_colourless(&self, colour: Rgb) -> bool {
        let is_tinted_black =
            || f32::from(ink::value(colour)) < self.blackest && ink::exact(colour).is_none();
        ink::is_canvas(colour) || is_tinted_black()
    }

    /// The pixels that are surely part of a line.
    fn cores(&self) -> Grid<bool> {
        let is_colourless = self.pixels.map(|colour| self.is_colourless(colour));
        let canvas = self.canvas(&is_colourless);
        let from_canvas = signed_distance(&canvas, self.widest + 1.0);
        let bare = Some(self.surround).filter(|&colour| ink::is_canvas(colour));

        Grid::par_from_fn(self.pixels.width, self.pixels.height, |x, y| {
            let at = (x, y);
            if !is_colourless[at] {
                return self.is_fine_line(at, FINE_LINE) || self.is_fine_outline(at);
            }
            let is_like_canvas = |colour: Rgb| {
                let is_alike = bare.is_some_and(|bare| difference(colour, bare) <= CANVAS_NOISE);
                is_alike && from_canvas[at] <= self.widest
            };
            // Noise cuts specks off the canvas along its edge.
            let is_speck_of_canvas =
                is_like_canvas(self.pixels[at]) && from_canvas[at] < self.step as f32;
            !canvas[at] && !is_speck_of_canvas && !self.is_soft_edge(at, is_like_canvas)
        })
    }

    /// Wide colourless patches, with all of their own shade that joins them, such as an inlet.
    fn canvas(&self, is_colourless: &Grid<bool>) -> Grid<bool> {
        let depths = signed_distance(is_colourless, self.widest + 1.0);
        let mut canvas = is_colourless.map(|_| false);
        for at in depths.places() {
            let shade = self.pixels[at];
            let is_like_surround = difference(shade, self.surround) <= CANVAS_NOISE;
            let widest = if is_like_surround { WIDEST_SPECK } else { 1.0 } * self.widest;
            if -depths[at] <= widest || canvas[at] {
                continue;
            }
            let is_alike = |other: Rgb| difference(other, shade) <= CANVAS_NOISE;
            // A line along the canvas lies deep among colourless pixels too, but has another shade.
            let reach = widest as isize;
            if self
                .pairs(at, reach)
                .all(|pair| pair.into_iter().all(is_alike))
            {
                canvas.fill_from(at, |other| {
                    is_colourless[other] && is_alike(self.pixels[other])
                });
            }
        }
        canvas
    }

    /// The colours on either side of a pixel, across and down.
    fn pairs(&self, (x, y): Cell, reach: isize) -> impl Iterator<Item = [Rgb; 2]> {
        [(reach, 0), (0, reach)].into_iter().map(move |(dx, dy)| {
            [
                self.pixels.near(x, y, dx, dy),
                self.pixels.near(x, y, -dx, -dy),
            ]
        })
    }

    /// Whether a grey lies between two paints that mix to it, as cyan and red do, or between paint
    /// and canvas.
    fn is_soft_edge(&self, at: Cell, is_canvas: impl Fn(Rgb) -> bool) -> bool {
        let mixes_to_it = |[a, b]: [Rgb; 2]| {
            let can_be_grey = match [a, b].map(|side| self.is_colourless(side)) {
                [false, false] => hues_apart(a, b) >= OPPOSITE_PAINT,
                [true, false] => is_canvas(a),
                [false, true] => is_canvas(b),
                [true, true] => false,
            };
            let mix = [0, 1, 2].map(|channel| a[channel].midpoint(b[channel]));
            can_be_grey && difference(mix, self.pixels[at]) <= MIX_NOISE
        };
        self.pairs(at, self.step).any(mixes_to_it)
    }

    /// Whether `other` is the same paint as `colour`, which has less than `share` of its chroma.
    fn is_weaker(colour: Rgb, other: Rgb, share: f32) -> bool {
        f32::from(ink::chroma(colour)) < share * f32::from(ink::chroma(other))
            && hues_apart(colour, other) <= SAME_PAINT
    }

    /// Whether the same paint lies on both sides of a pixel, which has less than `share` of its
    /// chroma.
    fn is_fine_line(&self, at: Cell, share: f32) -> bool {
        let is_stronger = |other: Rgb| Self::is_weaker(self.pixels[at], other, share);
        let mut pairs = self
            .pairs(at, self.step)
            .chain(self.pairs(at, 2 * self.step));
        pairs.any(|pair| pair.into_iter().all(is_stronger))
    }

    /// Whether a pixel is much darker than any mix of the paints on its two sides.
    fn is_fine_outline(&self, at: Cell) -> bool {
        let colour = self.pixels[at];
        self.pairs(at, self.step).any(|[a, b]| {
            // Every mix has at least this much of some channel.
            let shared = [0, 1, 2].map(|channel| a[channel].min(b[channel]));
            let is_dark =
                f32::from(ink::value(colour)) < FINE_OUTLINE * f32::from(ink::value(shared));
            // A sunken islet is dark too, but has a hue of its own.
            is_dark
                && hues_apart(a, colour) + hues_apart(colour, b) <= hues_apart(a, b) + SAME_PAINT
        })
    }

    /// Whether a pixel of a line is one that JPEG's ripples along an edge cannot have made.
    fn is_drawn(&self, at: Cell) -> bool {
        let colour = self.pixels[at];
        let is_black = f32::from(ink::value(colour)) < SURE_BLACK * self.blackest;
        let is_in_one_paint =
            |[a, b]: [Rgb; 2]| !self.is_colourless(a) && difference(a, b) <= CANVAS_NOISE;
        let is_enclosed = || self.pairs(at, self.widest as isize).any(is_in_one_paint);
        let has_flat_sides = || {
            let sides = |steps: isize| self.pairs(at, steps * self.step);
            (2..FLAT_STEPS).all(|steps| sides(steps).eq(sides(FLAT_STEPS)))
        };
        is_black || (ink::is_canvas(colour) && is_enclosed()) || has_flat_sides()
    }

    /// Pixels from a line's core to the end of its soft edge.
    fn soft_edge(&self) -> f32 {
        2.0 * self.step as f32
    }

    /// Pixels from the dark strokes of a letter to the furthest of its thin ones.
    fn reach(&self) -> f32 {
        self.soft_edge() + self.widest
    }

    /// The painting with the soft edge of each line in full paint. It would be read as sunken land.
    fn without_fringes(&self, from_line: &Grid<f32>) -> Grid<Rgb> {
        let reach = self.reach();
        Grid::par_from_fn(self.pixels.width, self.pixels.height, |x, y| {
            let at = (x, y);
            let is_fringe = || from_line[at] < self.soft_edge() || self.is_fine_line(at, FRINGE);
            if from_line[at] < reach && !self.is_colourless(self.pixels[at]) && is_fringe() {
                self.strongest_near(at, reach as isize)
            } else {
                self.pixels[at]
            }
        })
    }

    /// The strongest colour of a pixel's own paint, in eight directions up to `reach`.
    fn strongest_near(&self, (x, y): Cell, reach: isize) -> Rgb {
        let colour = self.pixels[(x, y)];
        let directions = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (dx, dy)));
        let nearby = directions.flat_map(|(dx, dy)| {
            let distances = (self.step..=reach).step_by(self.step as usize);
            distances.map(move |distance| self.pixels.near(x, y, dx * distance, dy * distance))
        });
        let stronger = nearby.filter(|&other| Self::is_weaker(colour, other, FRINGE));
        stronger
            .max_by_key(|&other| ink::chroma(other))
            .unwrap_or(colour)
    }
}

/// Gives each blank pixel the colour of the nearest one that is not blank.
fn filled_from_nearest(mut pixels: Grid<Rgb>, is_blank: &Grid<bool>) -> Grid<Rgb> {
    let mut is_open = is_blank.clone();
    // The middle of an outline belongs to the region that it encloses.
    let outwardness = pixels.map(|colour| Palette::OURS.read(colour).ink.regions()[0]);
    let entry = |at: Cell, source: Cell| {
        let squared = at.0.abs_diff(source.0).pow(2) + at.1.abs_diff(source.1).pow(2);
        Reverse((squared, outwardness[source], at, source))
    };
    let mut nearest_first = BinaryHeap::new();
    for at in is_blank.places().filter(|&at| is_blank[at]) {
        let sources = is_blank
            .touching(at.0, at.1)
            .filter(|&other| !is_blank[other]);
        nearest_first.extend(sources.map(|source| entry(at, source)));
    }
    while let Some(Reverse((_, _, at, source))) = nearest_first.pop() {
        if std::mem::take(&mut is_open[at]) {
            pixels[at] = pixels[source];
            let next = is_open.touching(at.0, at.1).filter(|&next| is_open[next]);
            nearest_first.extend(next.map(|next| entry(next, source)));
        }
    }
    pixels
}
