//! Makes a painting of a picture that shows only a coast, such as a mask or a map.

use super::{ink::difference, land};
use crate::base::{
    error::{Result, require},
    field::{Grid, Mark, Region, Rgb, distance::signed_distance, filter::blur},
    message::{Mention, message},
    notes::Notes,
};

/// Shares of the picture's longer side: the beach's width inland from the coast, and how far from
/// the coast the lagoon and the reef end.
const BEACH_WIDTH: f32 = 0.008;
const LAGOON_END: f32 = 0.04;
const REEF_END: f32 = 0.06;
/// A reef follows the coast as it looks when blurred over this share of the side.
const REEF_SMOOTHING: f32 = 0.015;
const MOST_LAND_PERCENT: f32 = 75.0;
/// The levels within which a colour is a river's or a ridge's.
const MARK_NOISE: u8 = 24;

/// The land has the colour `of_land`, or else is what does not surround the picture. It gets a beach, a
/// lagoon and a reef.
pub(crate) fn around_land(
    pixels: &Grid<Rgb>,
    of_land: Option<Rgb>,
    notes: &mut Notes,
) -> Result<Grid<Rgb>> {
    let (is_land, sea) = match of_land {
        Some(colour) => (land::of_colour(pixels, colour), None),
        None => {
            let (is_land, sea) = land::find(pixels, notes);
            (is_land, Some(sea))
        }
    };
    let land_pixels = is_land.cells.iter().filter(|&&is_land| is_land).count();
    let percent = 100.0 * land_pixels as f32 / is_land.cells.len() as f32;
    let cause = sea.map_or(
        "no part of the picture has that colour",
        |_| "the whole picture has the colour of its edge",
    );
    require!(
        land_pixels > 0,
        message!("{} finds no land, as {cause}", Mention::Setting("coast"))
    );
    if let Some([red, green, blue]) = sea {
        notes.decided(format!(
            "the colour around it ({red}, {green}, {blue}) is read as sea, which leaves {percent:.0}% as land"
        ));
        if percent > MOST_LAND_PERCENT {
            notes.warn(message!(
                "land nearly fills it, so its sea has probably been taken for land; give {}",
                Mention::Taking("land", "COLOUR")
            ));
        }
    }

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
