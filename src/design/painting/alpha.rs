//! Which pixels of a picture with transparency are paint.
//!
//! Thin paint is paint, however faint its layer. The soft edge of a stroke ends where it has half
//! of that stroke's opacity.

use super::{ink, sampling::edge_step};
use crate::base::{
    field::{Grid, Rgb, parts::Parts},
    notes::Notes,
};
use image::{DynamicImage, Rgba, RgbaImage};
use std::collections::VecDeque;

/// A pixel that is less opaque than this, about a twentieth, is bare canvas.
const FAINTEST: u8 = 12;
/// The levels by which the opacity of one layer may vary.
const ALPHA_NOISE: u8 = 2;
/// The share of half-clear pixels that must show it for a picture to count as premultiplied.
const PREMULTIPLIED_SHARE: f32 = 0.98;
const WHITE: Rgb = [u8::MAX; 3];
const BLACK: Rgb = [0; 3];

/// The pixels of a picture, with bare canvas where it has no paint.
pub(super) fn flatten(image: DynamicImage, notes: &mut Notes) -> Grid<Rgb> {
    let width = image.width() as usize;
    let height = image.height() as usize;
    if !image.color().has_alpha() {
        return Grid::from_cells(width, height, image.into_rgb8().as_chunks().0.to_vec());
    }

    let mut image = image.into_rgba8();
    if looks_premultiplied(&image) {
        notes.decided("its colours are as dark as they are clear, so they are divided by alpha");
        divide_by_alpha(&mut image);
    }
    let pixels = Grid::from_cells(width, height, image.as_chunks::<4>().0.to_vec());
    let colours = pixels.map(|[red, green, blue, _]| [red, green, blue]);
    let is_paint = paint(&pixels.map(|[.., alpha]| alpha));

    // A white mask on a clear ground would vanish on white.
    let shown = colours.cells.iter().zip(&is_paint.cells);
    let mut paint_colours = shown.filter(|(_, is_paint)| **is_paint);
    let is_white_mask = paint_colours
        .all(|(colour, _)| ink::whiteness(*colour) > u8::MAX / 2 && ink::is_canvas(*colour));
    let canvas = if is_white_mask { BLACK } else { WHITE };
    colours.zip(
        &is_paint,
        |colour, is_paint| if is_paint { colour } else { canvas },
    )
}

/// Some programs multiply a PNG's colours by its alpha, and the format cannot say so.
fn looks_premultiplied(image: &RgbaImage) -> bool {
    let mut half_clear = 0;
    let mut as_dark_as_clear = 0;
    for &Rgba([red, green, blue, alpha]) in image.pixels() {
        if (FAINTEST..u8::MAX - ALPHA_NOISE).contains(&alpha) {
            half_clear += 1;
            as_dark_as_clear += usize::from(ink::value([red, green, blue]).abs_diff(alpha) <= 1);
        }
    }
    as_dark_as_clear as f32 > PREMULTIPLIED_SHARE * half_clear as f32
}

fn divide_by_alpha(image: &mut RgbaImage) {
    for Rgba([colour @ .., alpha]) in image.pixels_mut() {
        let scale = f32::from(u8::MAX) / f32::from((*alpha).max(1));
        *colour = colour.map(|level| (f32::from(level) * scale).round() as u8);
    }
}

fn paint(alphas: &Grid<u8>) -> Grid<bool> {
    // An alpha of 0 everywhere is a channel that was never used, as in many BMP and TGA files.
    let most_opaque = alphas.cells.iter().copied().max().unwrap_or(0);
    let mut is_paint = alphas.map(|alpha| alpha >= most_opaque.div_ceil(2));
    let is_doubtful = alphas.zip(&is_paint, |alpha, is_paint| alpha >= FAINTEST && !is_paint);
    if is_doubtful.cells.contains(&true) {
        add_enclosed(&mut is_paint, alphas);
        add_flat(&mut is_paint, alphas);
    }
    is_paint
}

/// Faint paint that never fades to nothing is not the edge of a stroke.
fn add_enclosed(is_paint: &mut Grid<bool>, alphas: &Grid<u8>) {
    let parts = Parts::find(&is_paint.map(|is_paint| !is_paint));
    let mut reaches_canvas = vec![false; parts.list.len() + 1];
    for at in alphas.places().filter(|&at| alphas[at] < FAINTEST) {
        reaches_canvas[parts.ids[at] as usize] = true;
    }
    *is_paint = parts.ids.map(|id| !reaches_canvas[id as usize]);
}

/// Faint paint of one opacity is a layer. It takes in its own soft edge.
fn add_flat(is_paint: &mut Grid<bool>, alphas: &Grid<u8>) {
    let reach = 2 * edge_step(alphas.side());
    let mut growing = VecDeque::new();
    for (x, y) in alphas.places() {
        let alpha = alphas[(x, y)];
        let is_level = |(dx, dy): (isize, isize)| alphas.near(x, y, dx, dy) == alpha;
        let sides = [(reach, 0), (-reach, 0), (0, reach), (0, -reach)];
        if alpha >= FAINTEST && !is_paint[(x, y)] && sides.into_iter().all(is_level) {
            is_paint[(x, y)] = true;
            growing.push_back(((x, y), alpha, reach));
        }
    }
    while let Some(((x, y), layer, steps_left)) = growing.pop_front() {
        for next in alphas.touching(x, y) {
            let is_same_layer = alphas[next].abs_diff(layer) <= ALPHA_NOISE;
            let is_its_edge = steps_left > 0 && alphas[next] >= layer.div_ceil(2);
            if !is_paint[next] && (is_same_layer || is_its_edge) {
                is_paint[next] = true;
                growing.push_back((next, layer, steps_left - isize::from(!is_same_layer)));
            }
        }
    }
}
