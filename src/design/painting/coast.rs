//! Makes a painting of a picture that shows only a coast, such as a mask or a map.

use super::{
    ink::{self, difference},
    paper::Surround,
};
use crate::base::{
    error::{Result, require},
    field::{Grid, Mark, Region, Rgb, distance::signed_distance, filter::blur},
    message::Mention,
    notes::Notes,
};

/// Shares of the picture's longer side: the beach's width inland from the coast, and how far from
/// the coast the lagoon and the reef end.
const BEACH_WIDTH: f32 = 0.008;
const LAGOON_END: f32 = 0.04;
const REEF_END: f32 = 0.06;
/// A reef follows the coast as it looks when blurred over this share of the side.
const REEF_SMOOTHING: f32 = 0.015;
/// Land that is nowhere wider than twice this share of the side is the outline of the real land.
const WIDEST_OUTLINE: f32 = 0.012;
/// The levels by which a colour must differ from the sea's to be land: at least, and at most.
const LAND_CONTRAST: [u8; 2] = [24, 96];
/// The hues of water on a map, from turquoise to indigo.
const WATER_HUES: std::ops::Range<f32> = 165.0..260.0;
/// The levels within which a colour is a river's or a ridge's.
const MARK_NOISE: u8 = 24;

/// The land is what does not surround the picture. It gets a beach, a lagoon and a reef.
pub(crate) fn around_land(pixels: &Grid<Rgb>, notes: &mut Notes) -> Result<Grid<Rgb>> {
    let sea = Surround::measure(pixels).colour;
    let is_land = land(pixels, sea);
    let land_pixels = is_land.cells.iter().filter(|&&is_land| is_land).count();
    require!(
        land_pixels > 0,
        message!(
            "{} finds no land, as the whole picture has the colour of its edge",
            Mention::Setting("coast")
        )
    );
    let [red, green, blue] = sea;
    let percent = 100.0 * land_pixels as f32 / is_land.cells.len() as f32;
    notes.decided(format!(
        "the colour around it ({red}, {green}, {blue}) is read as sea, which leaves {percent:.0}% as land"
    ));

    let side = pixels.side() as f32;
    let offshore = signed_distance(&is_land, side);
    let smoothed = blur(&offshore, REEF_SMOOTHING * side);
    Ok(Grid::par_from_fn(pixels.width, pixels.height, |x, y| {
        let at = (x, y);
        let is_drawn = |mark: &Rgb| difference(pixels[at], *mark) <= MARK_NOISE;
        let mark = [Mark::River, Mark::Crest]
            .map(Mark::colour)
            .into_iter()
            .find(is_drawn);
        let region = match (offshore[at] / side, smoothed[at] / side) {
            (inland, _) if inland < -BEACH_WIDTH => Region::Island,
            (..0.0, _) => Region::Beach,
            (_, ..LAGOON_END) => Region::Lagoon,
            (_, ..REEF_END) => Region::Reef,
            _ => Region::Abyss,
        };
        mark.filter(|_| is_land[at]).unwrap_or(region.colour(0.0))
    }))
}

fn land(pixels: &Grid<Rgb>, sea: Rgb) -> Grid<bool> {
    // A map shows shallow water in other blues.
    let is_blue = |colour: Rgb| !ink::is_canvas(colour) && WATER_HUES.contains(&ink::hue(colour));
    let contrast = pixels.map(|colour| {
        if is_blue(sea) && is_blue(colour) {
            0
        } else {
            difference(colour, sea)
        }
    });

    // A soft edge is land from half-way on.
    let [least, most] = LAND_CONTRAST;
    let clear = contrast.cells.iter().filter(|&&levels| levels > least);
    let usual = ink::upper_quartile(clear.map(|&levels| levels.into())) as u8;
    let is_land = contrast.map(|levels| levels > (usual / 2).clamp(least, most));

    let side = pixels.side() as f32;
    let depth = -signed_distance(&is_land, side).range()[0];
    if depth > WIDEST_OUTLINE * side {
        return is_land;
    }
    let is_outside = is_land.map(|is_land| !is_land).connected_to_edge();
    is_outside.map(|is_outside| !is_outside)
}
