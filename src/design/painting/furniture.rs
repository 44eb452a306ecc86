//! Takes out of a map what is neither land nor sea: its frame, its graticule, its lettering, and the
//! light in which it was photographed.

use super::{
    clutter::{Step, apply},
    ink::{self, difference},
    paper::Surround,
    sampling::edge_step,
};
use crate::base::{
    field::{
        Grid, Rgb,
        distance::signed_distance,
        filter::spread,
        parts::{Part, Parts},
        resample::{Kernel, resample},
    },
    notes::Notes,
};
use std::borrow::Cow;

/// The levels within which two colours are one.
const NOISE: u8 = 24;
/// What is nowhere wider than twice this share of the side is a stroke of a pen.
pub(super) const WIDEST_STROKE: f32 = 0.012;
/// A picture has land if this share of it is.
pub(super) const LEAST_LAND: f32 = 0.002;

pub(super) fn share(is_set: &Grid<bool>) -> f32 {
    is_set.cells.iter().filter(|&&is_set| is_set).count() as f32 / is_set.cells.len() as f32
}

pub(super) fn cleared<'a>(pixels: &'a Grid<Rgb>, notes: &mut Notes) -> Cow<'a, Grid<Rgb>> {
    const STEPS: [(Step, &str); 3] = [
        (
            without_graticule,
            "its straight lines are read as a graticule, and are left out",
        ),
        (
            without_frame,
            "the bars or the frame around it are read as sea",
        ),
        (evenly_lit, "its paper is read as lying in uneven light"),
    ];

    apply(&STEPS, pixels, notes)
}

/// Paints the sea over bars and frames. They are rows or columns of one colour from the edge on, which
/// end all at once.
fn without_frame(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    /// A frame may have a margin outside it and another line inside.
    const MOST_NESTED: usize = 3;

    // The cells that are left out at the left, the top, the right and the bottom.
    let mut inset = [0; 4];
    let mut last_bar = None;
    for side in (0..4).cycle().take(4 * MOST_NESTED) {
        let [left, top] = [inset[0], inset[1]];
        let [right, bottom] = [pixels.width - 1 - inset[2], pixels.height - 1 - inset[3]];
        let [length, room] = if side % 2 == 0 {
            [bottom - top, right - left]
        } else {
            [right - left, bottom - top]
        };
        let colour_at = |depth: usize, along: usize| {
            pixels[[
                (left + depth, top + along),
                (left + along, top + depth),
                (right - depth, top + along),
                (left + along, bottom - depth),
            ][side]]
        };
        let bar = colour_at(0, length / 2);
        let alike = |depth| {
            (0..=length)
                .filter(|&along| difference(colour_at(depth, along), bar) <= NOISE)
                .count()
        };
        let Some(depth) = (0..room / 3).find(|&depth| 100 * alike(depth) < 98 * length) else {
            continue;
        };
        // The frame's other sides cross this one, and a lossy file blurs its edge.
        if depth > 0 && 4 * alike(depth + 1) < length {
            inset[side] += depth;
            last_bar = Some(bar);
        }
    }
    let bar = last_bar?;
    let [width, height] = [
        pixels.width - inset[0] - inset[2],
        pixels.height - inset[1] - inset[3],
    ];
    let inside = pixels.window([inset[0], inset[1]], [width, height]);

    // A bar is a straight coast if there is no other land, or if it stands alone and has that land's colour.
    let sea = Surround::measure(&inside).colour;
    let land = share(&inside.map(|colour| difference(colour, sea) > NOISE));
    let like_bar = share(&inside.map(|colour| difference(colour, bar) <= NOISE));
    let is_paired = inset[0] * inset[2] > 0 || inset[1] * inset[3] > 0;
    if land < LEAST_LAND || (!is_paired && 4.0 * like_bar > land) {
        return None;
    }
    let mut cleared = pixels.map(|_| sea);
    cleared.paste([inset[0], inset[1]], &inside);
    Some(cleared)
}

fn without_graticule(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    let transposed = |grid: &Grid<Rgb>| Grid::from_fn(grid.height, grid.width, |x, y| grid[(y, x)]);
    let across = without_ruled_rows(pixels);
    let down = without_ruled_rows(&transposed(across.as_ref().unwrap_or(pixels)));
    down.map(|down| transposed(&down)).or(across)
}

/// A ruled row has one colour from edge to edge, and hides what goes on alike above and below it. So it
/// is found in any colour, even the sea's.
fn without_ruled_rows(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    const FEWEST_LINES: usize = 2;

    let reach = (WIDEST_STROKE / 2.0 * pixels.side() as f32).ceil() as usize;
    let is_ruled = |y: usize| {
        let mut colours = pixels.row(y).to_vec();
        let line = *colours.select_nth_unstable(pixels.width / 2).1;
        let is_line = |x: usize, y: usize| difference(pixels[(x, y)], line) <= NOISE;
        let [above, below] = [y.saturating_sub(reach), (y + reach).min(pixels.height - 1)];
        let drawn = (0..pixels.width).filter(|&x| is_line(x, y));
        let hiding = drawn
            .clone()
            .filter(|&x| !is_line(x, above) && !is_line(x, below));
        10 * drawn.count() >= 9 * pixels.width && 10 * hiding.count() >= pixels.width
    };
    let is_ruled: Vec<bool> = (0..pixels.height).map(is_ruled).collect();
    if is_ruled
        .windows(2)
        .filter(|pair| *pair == [false, true])
        .count()
        < FEWEST_LINES
    {
        return None;
    }

    let mut cleared = pixels.clone();
    for y in (0..pixels.height).filter(|&y| is_ruled[y]) {
        let clear_rows = (0..pixels.height).filter(|&row| !is_ruled[row]);
        let nearest = clear_rows.min_by_key(|row| row.abs_diff(y))?;
        cleared.row_mut(y).copy_from_slice(pixels.row(nearest));
    }
    Some(cleared)
}

fn is_paper(colour: Rgb) -> bool {
    ink::is_canvas(colour) || (ink::saturation(colour) < 0.35 && !ink::is_blue(colour))
}

/// Divides a drawing by the light on its paper, if that differs along its edge.
fn evenly_lit(pixels: &Grid<Rgb>) -> Option<Grid<Rgb>> {
    const BLOCKS_ACROSS: usize = 32;
    /// Light changes by less from one block to the next, and a coast by more.
    const GENTLE_LEVELS: u8 = 14;
    const DARKEST_PAPER: u8 = 48;

    let paper = Surround::measure(pixels).colour;
    if !is_paper(paper) || ink::value(paper) < DARKEST_PAPER {
        return None;
    }

    // A pen's line covers too little of a block to change its upper quartile.
    let side = pixels.side().div_ceil(BLOCKS_ACROSS);
    let blocks = Grid::par_from_fn(
        pixels.width.div_ceil(side),
        pixels.height.div_ceil(side),
        |x, y| {
            let block = pixels.window([x * side, y * side], [side; 2]).cells;
            [0, 1, 2].map(|channel| {
                ink::upper_quartile(block.iter().map(|colour| colour[channel].into())) as u8
            })
        },
    );
    let is_edge = |&(x, y): &(usize, usize)| blocks.is_on_edge(x, y);
    let start = blocks
        .places()
        .filter(is_edge)
        .min_by_key(|&at| difference(blocks[at], paper))?;
    let mut is_lit = blocks.map(|_| false);
    let mut pending = vec![start];
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut is_lit[at], true) {
            let is_gentle =
                |&next: &(usize, usize)| difference(blocks[next], blocks[at]) <= GENTLE_LEVELS;
            pending.extend(blocks.touching(at.0, at.1).filter(is_gentle));
        }
    }
    let mut lit_edge = blocks.places().filter(is_edge).filter(|&at| is_lit[at]);
    if lit_edge.all(|at| difference(blocks[at], paper) <= GENTLE_LEVELS) {
        return None;
    }

    let light = [0, 1, 2].map(|channel| {
        let known = spread(
            &blocks.map(|colour| colour[channel].into()),
            &is_lit.map(f32::from),
        );
        resample(&known, pixels.size(), Kernel::Linear)
    });
    Some(Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        [0, 1, 2].map(|channel| {
            let gain = f32::from(paper[channel]) / light[channel][(x, y)].max(1.0);
            (gain * f32::from(pixels[(x, y)][channel])).round() as u8
        })
    }))
}

/// Thin marks of black, white, grey or red on a map in colour take the colours around them. They are its
/// lettering, its symbols and its scale. On paper, ink is the coast.
pub(super) fn without_lettering(pixels: &Grid<Rgb>, sea: Rgb) -> Option<Grid<Rgb>> {
    /// Land is green, yellow or brown, and water is blue.
    const NATURAL_HUES: std::ops::Range<f32> = 12.0..260.0;

    let is_ink = pixels.map(|colour| {
        ink::is_canvas(colour)
            || ink::value(colour) < ink::value(sea) / 3
            || !NATURAL_HUES.contains(&ink::hue(colour))
    });
    if !ink::is_blue(sea) || !is_ink.cells.contains(&true) {
        return None;
    }

    // White land on a blue sea has a thick middle, and its islets have the same colour.
    let widest = 1.5 * WIDEST_STROKE * pixels.side() as f32;
    let is_thick = signed_distance(&is_ink, widest + 1.0).map(|depth| -depth > widest);
    let of_land = pixels
        .places()
        .find(|&at| is_thick[at])
        .map(|at| pixels[at]);
    let from_thick = signed_distance(&is_thick, 3.0 * widest);
    let is_mark = Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        let is_islet = of_land.is_some_and(|land| difference(land, pixels[(x, y)]) <= NOISE / 2);
        is_ink[(x, y)] && from_thick[(x, y)] > 2.0 * widest && !is_islet
    });
    let is_painted_land = pixels.zip(&is_ink, |colour, is_ink| !is_ink && !ink::is_blue(colour));
    let is_mark = without_coasts_and_islets(&is_mark, &is_painted_land)?;

    // The soft edge of a mark goes with it.
    let is_clear = Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        f32::from(!is_mark.around(x, y).any(|is_mark| is_mark))
    });
    let channels =
        [0, 1, 2].map(|channel| spread(&pixels.map(|colour| colour[channel].into()), &is_clear));
    Some(Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        channels
            .each_ref()
            .map(|levels| levels[(x, y)].round() as u8)
    }))
}

/// The marks that are lettering, if any are. One that keeps to the land is its outline or lies on it,
/// and a solid spot is an islet of bare rock or sand.
fn without_coasts_and_islets(is_mark: &Grid<bool>, is_land: &Grid<bool>) -> Option<Grid<bool>> {
    let outline_width = 4.0 * edge_step(is_mark.side()) as f32;
    let from_land = signed_distance(is_land, outline_width + 1.0);
    let from_edge = signed_distance(is_mark, 2.0 * WIDEST_STROKE * is_mark.side() as f32);
    let parts = Parts::find(is_mark);

    // The first entry of each is for the cells that are no mark.
    let mut cells_at_sea = vec![0; parts.list.len() + 1];
    let mut depths = vec![0f32; parts.list.len() + 1];
    for at in is_mark.places() {
        let id = parts.ids[at] as usize;
        cells_at_sea[id] += usize::from(from_land[at] > outline_width);
        depths[id] = depths[id].max(-from_edge[at]);
    }
    let mut is_lettering = vec![false];
    for part @ Part { id, area, .. } in &parts.list {
        let is_spot = part.length() >= 6 && depths[*id as usize] >= 0.28 * part.length() as f32;
        is_lettering.push(!is_spot && 10 * cells_at_sea[*id as usize] > *area);
    }
    is_lettering
        .contains(&true)
        .then(|| parts.ids.map(|id| is_lettering[id as usize]))
}
