//! Finds the land in a mask, a map or an outline drawing.

use super::{
    furniture::{self, LEAST_LAND, WIDEST_STROKE, share},
    ink::{self, difference},
    paper::Surround,
    sampling::edge_step,
};
use crate::base::{
    field::{Grid, Rgb, distance::signed_distance, parts::Parts},
    notes::Notes,
};

/// The levels by which a colour must differ from the sea's to be land: at least, and at most.
const LAND_CONTRAST: [u8; 2] = [24, 96];

/// The land, and the colour of the sea.
pub(super) fn find(pixels: &Grid<Rgb>, notes: &mut Notes) -> (Grid<bool>, Rgb) {
    let mut pixels = &*furniture::cleared(pixels, notes);
    let sea = Surround::measure(pixels).colour;

    // Ink that is all that stands out from the sea is the coast itself.
    let unlettered = furniture::without_lettering(pixels, sea);
    let without_marks = unlettered
        .as_ref()
        .map(|unlettered| (unlettered, by_hue(unlettered, sea)));
    let is_land = match without_marks.filter(|(_, is_land)| share(is_land) >= LEAST_LAND) {
        Some((unlettered, is_land)) => {
            notes.decided("its thin marks on the sea are read as lettering, and are left out");
            pixels = unlettered;
            is_land
        }
        None => by_hue(pixels, sea),
    };
    (filled_if_outline(without_shaded_sea(pixels, is_land)), sea)
}

/// On a blue sea other blues are water too, unless that leaves no land. So is aquamarine, where it lies
/// around the land as shallows do.
fn by_hue(pixels: &Grid<Rgb>, sea: Rgb) -> Grid<bool> {
    let unlike_blue = by_contrast(pixels, sea, &ink::BLUES);
    if share(&unlike_blue) < LEAST_LAND {
        let unlike_sea = by_contrast(pixels, sea, &(0.0..0.0));
        return if share(&unlike_sea) < LEAST_LAND {
            unlike_blue
        } else {
            unlike_sea
        };
    }
    let unlike_aquamarine = by_contrast(pixels, sea, &(150.0..ink::BLUES.end));
    if lies_well_inside(&unlike_aquamarine, &unlike_blue) {
        unlike_aquamarine
    } else {
        unlike_blue
    }
}

/// Whether `inner` fills a good part of the largest piece of `outer`, and keeps off its edge.
fn lies_well_inside(inner: &Grid<bool>, outer: &Grid<bool>) -> bool {
    let parts = Parts::find(outer);
    let Some(largest) = parts.list.iter().max_by_key(|part| part.area) else {
        return false;
    };
    // The outermost pixels are a blend of both sides.
    let step = edge_step(outer.side()) as f32;
    let from_edge = signed_distance(outer, 4.0 * step);
    let piece = || outer.places().filter(|&at| parts.ids[at] == largest.id);
    let rim = || piece().filter(|&at| (step..2.0 * step).contains(&-from_edge[at]));
    let fills_piece = 10 * piece().filter(|&at| inner[at]).count() >= largest.area;
    fills_piece && 10 * rim().filter(|&at| inner[at]).count() < 7 * rim().count()
}

/// The land is whatever is nearer to the user's colour than half of the way to the sea's.
pub(super) fn of_colour(pixels: &Grid<Rgb>, land: Rgb) -> Grid<bool> {
    /// A shade that is further off is another thing on the map.
    const MOST_LEVELS: u8 = 48;

    let levels = match difference(Surround::measure(pixels).colour, land) {
        // The land then runs round the picture.
        ..=8 => MOST_LEVELS,
        apart => (apart / 2).min(MOST_LEVELS),
    };
    pixels.map(|colour| difference(colour, land) <= levels)
}

fn by_contrast(pixels: &Grid<Rgb>, sea: Rgb, water_hues: &std::ops::Range<f32>) -> Grid<bool> {
    let is_water = |colour: Rgb| !ink::is_canvas(colour) && water_hues.contains(&ink::hue(colour));
    let contrast = pixels.map(|colour| {
        if is_water(sea) && is_water(colour) {
            0
        } else {
            difference(colour, sea)
        }
    });

    // A program's mask may have its land at level 1, and then has no other level.
    let [least, most] = LAND_CONTRAST;
    let strongest = contrast.cells.iter().copied().max().unwrap_or(0);
    if contrast
        .cells
        .iter()
        .all(|&levels| levels == 0 || levels == strongest)
    {
        return contrast.map(|levels| levels > 0);
    }

    // A soft edge is land from half-way on.
    let clear = contrast.cells.iter().filter(|&&levels| levels > least);
    let usual = ink::upper_quartile(clear.map(|&levels| levels.into())) as u8;
    contrast.map(|levels| levels > (usual / 2).clamp(least, most))
}

/// A sea may darken with depth. All of it is reached from the edge by gentle steps, and a coast is no
/// such step.
fn without_shaded_sea(pixels: &Grid<Rgb>, is_land: Grid<bool>) -> Grid<bool> {
    const GENTLE_LEVELS: u8 = 20;

    let step = edge_step(pixels.side());
    let is_gentle = Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        let colour = pixels[(x, y)];
        let sides = [(step, 0), (-step, 0), (0, step), (0, -step)];
        let is_even = |(dx, dy)| difference(pixels.near(x, y, dx, dy), colour) <= GENTLE_LEVELS;
        !is_land[(x, y)] || (ink::is_blue(colour) && sides.into_iter().all(is_even))
    });

    // It must hang together with the plain sea, or it is land that the frame cuts.
    let mut is_sea = pixels.map(|_| false);
    for at in pixels
        .places()
        .filter(|&(x, y)| pixels.is_on_edge(x, y) && !is_land[(x, y)])
    {
        is_sea.fill_from(at, |other| is_gentle[other]);
    }
    let shaded = is_sea.zip(&is_land, |is_sea, is_land| is_sea && is_land);
    if share(&shaded) < 5.0 * LEAST_LAND {
        return is_land;
    }

    // The last of the shaded sea lies beside the coast's step, so it was not gentle.
    let rest = Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        let is_like =
            |other| is_sea[other] && difference(pixels[other], pixels[(x, y)]) <= GENTLE_LEVELS;
        is_land[(x, y)] && !is_sea[(x, y)] && !pixels.touching(x, y).any(is_like)
    });
    // Blue land with a soft edge is reached all over.
    if share(&rest) < LEAST_LAND {
        is_land
    } else {
        rest
    }
}

fn is_stroke(is_land: &Grid<bool>) -> bool {
    let side = is_land.side() as f32;
    -signed_distance(is_land, side).range()[0] <= WIDEST_STROKE * side
}

/// Fills a coast that is only drawn round, though the pen has skipped a little, or has drawn trees and
/// towns inside. A mask's lakes and lagoons stay.
fn filled_if_outline(is_land: Grid<bool>) -> Grid<bool> {
    /// A gap was one if closing it adds this much to the land.
    const CLOSED_GROWTH: f32 = 1.3;

    let stroke = WIDEST_STROKE * is_land.side() as f32;
    let enclosed = |wall: &Grid<bool>| {
        wall.map(|is_wall| !is_wall)
            .connected_to_edge()
            .map(|is_outside| !is_outside)
    };
    let mut filled = enclosed(&is_land);

    let thickened = signed_distance(&is_land, 2.0 * stroke).map(|distance| distance < stroke);
    let closed =
        signed_distance(&enclosed(&thickened), 2.0 * stroke).map(|distance| distance < -stroke);
    if share(&closed) > CLOSED_GROWTH * share(&filled) {
        filled = closed.zip(&filled, |is_closed, is_filled| is_closed || is_filled);
    }

    // Just inside an outline there is blank paper.
    let is_behind = signed_distance(&filled, 3.0 * stroke)
        .map(|depth| (stroke..2.0 * stroke).contains(&-depth));
    let is_inked = is_behind.zip(&is_land, |is_behind, is_land| is_behind && is_land);
    if is_stroke(&is_land) || share(&is_inked) < 0.4 * share(&is_behind) {
        filled
    } else {
        is_land
    }
}
