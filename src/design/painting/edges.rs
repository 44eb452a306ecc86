//! Gives each pixel of a soft edge the ink of the nearby patch that it is mostly made of.

use super::{
    ink::{self, Ink},
    palette::Palette,
};
use crate::base::field::{Grid, Region, Rgb, fit};
use glam::{UVec3, Vec3, Vec3Swizzles};
use std::sync::OnceLock;

/// Tiles across the frame over which inks are pooled, and the fewest pixels along one.
const TILES: usize = 40;
const SMALLEST_TILE: usize = 4;
/// How much more an error in luma counts than one in chroma, which JPEG smears.
const LUMA_WEIGHT: f32 = 3.0;
/// An edge pixel this close to a mix of two inks is that mix, as a share of the inks' chroma.
const MIX_TOLERANCE: f32 = 0.16;
/// The squared distance, in the same units, that counts against an ink with no interior nearby.
const ABSENT_PENALTY: f32 = 0.06;
/// Where two mixes fit alike, the one that needs less mixing is the likelier, by this much.
const MIXING_PENALTY: f32 = 0.02;

/// The colours of one ink's interior pixels in a tile.
#[derive(Clone, Copy, Default)]
struct Sum {
    colour: UVec3,
    count: u32,
}

/// The tile of each column, or of each row.
pub(super) fn tile_numbers(pixels: usize, tiles: usize) -> Vec<usize> {
    (0..pixels).map(|pixel| pixel * tiles / pixels).collect()
}

/// An ink for every pixel. Those inside a patch have theirs in `interiors` already.
pub(super) fn explain(
    pixels: &Grid<Rgb>,
    palette: &Palette,
    interiors: &Grid<Option<Ink>>,
) -> Grid<Ink> {
    let [across, down] = fit(
        pixels.size(),
        TILES.min(pixels.side().div_ceil(SMALLEST_TILE)),
    );
    let columns = tile_numbers(pixels.width, across);
    let rows = tile_numbers(pixels.height, down);

    let mut sums = Grid::filled(across, down, [Sum::default(); Ink::COUNT]);
    for (x, y) in pixels.places() {
        if let Some(ink) = interiors[(x, y)] {
            let sum = &mut sums[(columns[x], rows[y])][ink.index()];
            sum.colour += UVec3::from(pixels[(x, y)].map(u32::from));
            sum.count += 1;
        }
    }

    let neighbourhoods = Grid::from_fn(across, down, |_, _| OnceLock::new());
    let mut inks = interiors.map(|ink| ink.unwrap_or(Ink::CANVAS));
    inks.par_rows(|y, row| {
        for x in (0..row.len()).filter(|&x| interiors[(x, y)].is_none()) {
            let tile = (columns[x], rows[y]);
            let neighbourhood =
                neighbourhoods[tile].get_or_init(|| Neighbourhood::around(&sums, tile, palette));
            let colour = pixels[(x, y)];
            row[x] = palette
                .region_of(colour)
                .map_or_else(|| neighbourhood.explain(colour), Ink::pure);
        }
    });
    inks
}

/// Luma and the two chroma axes of JPEG (ITU-R BT.601), with the luma weighted.
fn luma_and_chroma(colour: Vec3) -> Vec3 {
    let luma = colour.dot(Vec3::new(0.299, 0.587, 0.114));
    Vec3::new(
        LUMA_WEIGHT * luma,
        0.564 * (colour.z - luma),
        0.713 * (colour.x - luma),
    )
}

fn as_floats(colour: Rgb) -> Vec3 {
    Vec3::from(colour.map(f32::from))
}

/// The inks of one neighbourhood, as points of [`luma_and_chroma`].
struct Neighbourhood {
    /// Inks with an interior nearby.
    present: Vec<(Ink, Vec3)>,
    /// How the other regions would look in the same paint. Thin features have no interior.
    absent: Vec<(Ink, Vec3)>,
    /// From the weakest channel of that paint to its strongest, from 0 to 255.
    chroma: f32,
}

impl Neighbourhood {
    fn around(sums: &Grid<[Sum; Ink::COUNT]>, (x, y): (usize, usize), palette: &Palette) -> Self {
        let mean_colour = |ink: Ink| {
            let near = || sums.around(x, y).map(|tile| tile[ink.index()]);
            let colour: Vec3 = near().map(|sum| sum.colour.as_vec3()).sum();
            let count: f32 = near().map(|sum| sum.count as f32).sum();
            (count > 0.0).then(|| (ink, colour / count))
        };
        let found: Vec<(Ink, Vec3)> = Ink::all().filter_map(mean_colour).collect();

        // Inks come from the summit outward, and the sea is the least likely to share an island's
        // value.
        let first = found.iter().find(|(ink, _)| *ink != Ink::CANVAS);
        let paint = first.map_or(Vec3::X * 255.0, |(_, colour)| *colour);
        let chroma = paint.max_element() - paint.min_element();
        let mut absent = Vec::new();
        for region in Region::ALL {
            if found.iter().all(|(ink, _)| *ink != Ink::pure(region)) {
                let in_this_paint =
                    as_floats(region.colour(0.0)) * (chroma / 255.0) + paint.min_element();
                let colour = palette.colour(region).map_or(in_this_paint, as_floats);
                absent.push((Ink::pure(region), luma_and_chroma(colour)));
            }
        }
        Self {
            present: found
                .iter()
                .map(|&(ink, colour)| (ink, luma_and_chroma(colour)))
                .collect(),
            absent,
            chroma,
        }
    }

    fn explain(&self, colour: Rgb) -> Ink {
        let point = luma_and_chroma(as_floats(colour));
        // Full saturation and an exact hue do not come about by chance.
        let pure =
            || ink::exact(colour).filter(|&ink| ink != Ink::CANVAS && ink::whiteness(colour) == 0);
        self.as_mix(point)
            .or_else(pure)
            .unwrap_or_else(|| self.nearest(point, ink::is_canvas(colour)))
    }

    /// The greater part of the mix of two inks that fits a colour, if one does.
    fn as_mix(&self, point: Vec3) -> Option<Ink> {
        let mut least_cost = MIX_TOLERANCE * MIX_TOLERANCE;
        let mut best = None;
        for (index, &(first, from)) in self.present.iter().enumerate() {
            for &(second, to) in &self.present[index..] {
                let along = (point - from).dot(to - from) / from.distance_squared(to).max(1e-6);
                let share = along.clamp(0.0, 1.0);
                let miss =
                    point.distance_squared(from.lerp(to, share)) / (self.chroma * self.chroma);
                let cost = miss + MIXING_PENALTY * share.min(1.0 - share);
                if cost < least_cost {
                    least_cost = cost;
                    best = Some(if share < 0.5 { first } else { second });
                }
            }
        }
        best
    }

    fn nearest(&self, point: Vec3, is_grey: bool) -> Ink {
        // A thin lagoon in the sea mixes to grey, and so does a thin pass. Any other grey, or a greyer
        // shade of a paint that is here, is faint lettering and no sign of a paint that is not here.
        let mixes_to_grey =
            |(ink, _): &(Ink, Vec3)| [Region::Abyss, Region::Lagoon].map(Ink::pure).contains(ink);
        let has_its_hue = |(ink, at): &(Ink, Vec3)| {
            *ink != Ink::CANVAS
                && at
                    .yz()
                    .normalize_or_zero()
                    .dot(point.yz().normalize_or_zero())
                    > 0.998
        };
        let may_be_absent = if is_grey {
            self.present.iter().any(mixes_to_grey)
        } else {
            !self.present.iter().any(has_its_hue)
        };
        let miss = |at: Vec3| point.distance_squared(at) / (self.chroma * self.chroma);
        let present = self.present.iter().map(|&(ink, at)| (miss(at), ink));
        let absent = self
            .absent
            .iter()
            .filter(|_| may_be_absent)
            .map(|&(ink, at)| (miss(at) + ABSENT_PENALTY, ink));
        let nearest = present.chain(absent).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map_or(Ink::CANVAS, |(_, ink)| ink)
    }
}
