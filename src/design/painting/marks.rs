//! Finds the rivers, summits and ridges that are drawn on a painting's land.
//!
//! Colour alone cannot tell them. A soft edge between the yellow island and the red sea passes
//! through exactly the rivers' orange, and JPEG leaves a thin stroke little of its hue. So a mark
//! is a warm tint that has land on both sides of it, and that keeps away from the sea.

use super::{ink, palette::Palette};
use crate::base::field::{
    Grid, Mark, Rgb,
    distance::signed_distance,
    parts::{Part, Parts},
};
use glam::{IVec2, Vec3};
use rayon::prelude::*;

/// The widest river and the widest magenta mark, as shares of the picture's longer side. A wider
/// patch is a hue between two regions.
const WIDEST_RIVER: f32 = 0.04;
const WIDEST_CREST: f32 = 0.2;
/// Anything shorter is noise, or the tip of a blurred inlet.
const SHORTEST_RIVER: f32 = 0.02;
const SMALLEST_CREST: f32 = 0.007;
/// How far a mark's colour may bleed, in pixels of a painting 256 across.
const BLEED: f32 = 2.0;

/// Degrees of hue. Yellow is 60, orange 30, red 0 and magenta -60.
const LAND_HUES: [f32; 2] = [51.0, 140.0];
const WARMEST_HUE: f32 = -85.0;
/// JPEG may leave a fine river's orange no warmer than this.
const FAINTEST_HUE: f32 = 57.0;
/// Hues this near to red are the sea's, unless they are paler than the land.
const RED_HUES: f32 = 12.0;
/// JPEG keeps a fine river's darkness, which is less than this share of the land's value.
const RIVER_VALUE: f32 = 0.85;
/// An orange river takes half of the green from yellow land. A line of sea takes all of it, and
/// this much is left after JPEG.
const DEEPEST_RIVER: f32 = 0.7;
/// Magenta adds as much blue as it takes green, and orange adds none.
const BLUE_OF_CREST: f32 = 0.45;
/// The least green that a mark must take from 3 x 3 pixels somewhere, in pixels of land. JPEG's
/// ripples beside an edge have warm hues too, but they take less.
const FAINTEST_RIVER: f32 = 0.8;
const FAINTEST_CREST: f32 = 2.1;
/// The ripples do not fade with the paint, so land counts as having at least this much chroma.
const WEAKEST_PAINT: f32 = 170.0;

/// What a pixel could be, by its hue alone.
#[derive(Clone, Copy, PartialEq)]
enum Tint {
    Land,
    /// From magenta to orange, except for red.
    Warm,
    Red,
    /// Lagoon, reef or canvas.
    Other,
}

fn tint(colour: Rgb, palette: &Palette) -> Tint {
    if ink::is_canvas(colour) {
        return Tint::Other;
    }
    let hue = palette.hue(colour);
    let hue = if hue > 180.0 { hue - 360.0 } else { hue };
    if hue.abs() <= RED_HUES {
        Tint::Red
    } else if (WARMEST_HUE..LAND_HUES[0]).contains(&hue) {
        Tint::Warm
    } else if (LAND_HUES[0]..LAND_HUES[1]).contains(&hue) {
        Tint::Land
    } else {
        Tint::Other
    }
}

/// Makes warm each dark line through land that has a trace of orange.
fn with_faint_rivers(tints: &Grid<Tint>, pixels: &Grid<Rgb>, palette: &Palette) -> Grid<Tint> {
    let is_faint_river = |x: usize, y: usize| {
        let value = f32::from(ink::value(pixels[(x, y)]));
        let is_brighter_land = |dx: isize, dy: isize| {
            value < RIVER_VALUE * f32::from(ink::value(pixels.near(x, y, dx, dy)))
                && tints.near(x, y, dx, dy) == Tint::Land
        };
        let is_line = [(2, 0), (0, 2)]
            .into_iter()
            .any(|(dx, dy)| is_brighter_land(dx, dy) && is_brighter_land(-dx, -dy));
        is_line && palette.hue(pixels[(x, y)]) < FAINTEST_HUE
    };
    Grid::par_from_fn(tints.width, tints.height, |x, y| match tints[(x, y)] {
        Tint::Land if is_faint_river(x, y) => Tint::Warm,
        tint => tint,
    })
}

/// A warm pixel with land on both sides.
#[derive(Clone, Copy)]
struct Enclosed {
    at: (usize, usize),
    /// Pixels from the land on one side to the land on the other.
    width: f32,
    /// The colour of the nearer land.
    land: Rgb,
}

/// The marks of a painting, and the painting without them.
pub(super) struct Marked {
    pub marks: Grid<Option<Mark>>,
    /// Each mark has the colour of the land beside it here.
    pub unmarked: Grid<Rgb>,
}

pub(super) fn find(pixels: &Grid<Rgb>, palette: &Palette) -> Option<Marked> {
    let by_hue = pixels.try_map_runs(|colour| Some(tint(colour, palette)))?;
    let tints = with_faint_rivers(&by_hue, pixels, palette);
    if !tints.cells.contains(&Tint::Warm) {
        return None;
    }
    let search = Search {
        pixels,
        tints,
        bleed: (BLEED * pixels.side() as f32 / 256.0).max(BLEED),
    };
    let cores = search.cores();
    (!cores.is_empty()).then(|| search.erase(cores))
}

struct Search<'a> {
    pixels: &'a Grid<Rgb>,
    tints: Grid<Tint>,
    /// In pixels.
    bleed: f32,
}

impl Search<'_> {
    /// The pixels that are surely part of a mark.
    fn cores(&self) -> Vec<(Enclosed, Mark)> {
        let in_row = |y: usize| {
            let warm = (0..self.pixels.width).filter(move |&x| self.tints[(x, y)] == Tint::Warm);
            warm.filter_map(move |x| self.enclosed(x, y))
        };
        let rows = (0..self.pixels.height).into_par_iter();
        let enclosed: Vec<Enclosed> = rows.flat_map_iter(in_row).collect();
        let mut cores: Vec<(Enclosed, Mark)> = enclosed
            .iter()
            .filter_map(|pixel| Some((*pixel, self.kind(pixel)?)))
            .collect();
        let Some(land) = cores.first().map(|(pixel, _)| pixel.land) else {
            return cores;
        };

        // Around the sea and around a wide patch, a short line may cut a corner from land to land.
        let mut is_open = self.tints.zip(self.pixels, |tint, colour| match tint {
            Tint::Warm => true,
            Tint::Red => is_sea(colour, land),
            Tint::Land | Tint::Other => false,
        });
        for (pixel, _) in &cores {
            is_open[pixel.at] = false;
        }
        let from_open = signed_distance(&is_open, WIDEST_CREST * self.pixels.side() as f32);
        cores.retain(|(pixel, _)| from_open[pixel.at] > 0.5 * (pixel.width + self.bleed));

        self.drop_noise(&mut cores, Mark::River);
        self.drop_noise(&mut cores, Mark::Crest);
        cores
    }

    /// Drops the marks of one kind that are too short or too faint to have been drawn.
    fn drop_noise(&self, cores: &mut Vec<(Enclosed, Mark)>, mark: Mark) {
        let (shortest, faintest) = match mark {
            Mark::River => (SHORTEST_RIVER, FAINTEST_RIVER),
            Mark::Crest => (SMALLEST_CREST, FAINTEST_CREST),
        };
        let shortest = (shortest * self.pixels.side() as f32).max(2.0);
        let of_this_kind = || cores.iter().filter(|(_, kind)| *kind == mark);

        let mut is_core = self.tints.map(|_| false);
        for (pixel, _) in of_this_kind() {
            is_core[pixel.at] = true;
        }
        let parts = Parts::find(&is_core);

        let mut is_strong = vec![false; parts.list.len() + 1];
        for (pixel, _) in of_this_kind() {
            let paint = f32::from(ink::chroma(pixel.land)).max(WEAKEST_PAINT);
            let green_lost = -self.change_around(pixel).y / paint;
            is_strong[parts.ids[pixel.at] as usize] |= green_lost >= faintest;
        }
        let is_drawn =
            |part: &Part| part.length() as f32 >= shortest && is_strong[part.id as usize];
        cores.retain(|(pixel, _)| parts.at(pixel.at).is_none_or(is_drawn));
    }

    /// The shortest line through a pixel from land to land, along an axis or a diagonal.
    fn enclosed(&self, x: usize, y: usize) -> Option<Enclosed> {
        let [_, green, blue] = self.pixels[(x, y)];
        let share = if blue > green {
            WIDEST_CREST
        } else {
            WIDEST_RIVER
        };
        let widest = (share * self.pixels.side() as f32).max(2.0 * BLEED);
        let start = IVec2::new(x as i32, y as i32);
        let along = |direction: IVec2| {
            let (ahead, land_ahead) = self.walk_to_land(start, direction, widest)?;
            let (behind, land_behind) =
                self.walk_to_land(start, -direction, widest - ahead + 1.0)?;
            Some(Enclosed {
                at: (x, y),
                width: ahead + behind - 1.0,
                land: if ahead <= behind {
                    land_ahead
                } else {
                    land_behind
                },
            })
        };
        let directions = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(1, -1)];
        directions
            .into_iter()
            .filter_map(along)
            .min_by(|a, b| a.width.total_cmp(&b.width))
    }

    /// The pixels to the first land in a direction and its colour, if only warm tints lie between.
    fn walk_to_land(&self, start: IVec2, direction: IVec2, limit: f32) -> Option<(f32, Rgb)> {
        // Longer strides keep the work for a wide patch in proportion to a large picture.
        let stride = direction * (self.pixels.side() as i32 / 512).max(1);
        let cell = |place: IVec2| {
            let x = usize::try_from(place.x).ok()?;
            let y = usize::try_from(place.y).ok()?;
            (x < self.pixels.width && y < self.pixels.height).then_some((x, y))
        };
        let length = stride.as_vec2().length();
        for step in 1..=(limit / length) as i32 {
            let here = cell(start + step * stride)?;
            match self.tints[here] {
                Tint::Warm | Tint::Red => {}
                Tint::Other => return None,
                Tint::Land => {
                    // A little further on, less of the mark has bled into the land.
                    let further = cell(start + step * stride + direction * self.bleed as i32);
                    let clean = further.filter(|&at| self.tints[at] == Tint::Land);
                    return Some((step as f32 * length, self.pixels[clean.unwrap_or(here)]));
                }
            }
        }
        None
    }

    /// How a pixel differs from the land beside it. JPEG spreads a stroke's colour over its
    /// neighbours, so they are summed with it.
    fn change_around(&self, pixel: &Enclosed) -> Vec3 {
        let as_floats = |colour: Rgb| Vec3::from(colour.map(f32::from));
        let (x, y) = pixel.at;
        let around = self.pixels.around(x, y).zip(self.tints.around(x, y));
        let change = |colour: Rgb| {
            // A bright stroke on darkened land is compared with that land at its own brightness.
            let gain = f32::from(ink::value(colour)) / f32::from(ink::value(pixel.land));
            as_floats(colour) - gain.max(1.0) * as_floats(pixel.land)
        };
        around
            .filter(|(_, tint)| *tint != Tint::Other)
            .map(|(colour, _)| change(colour))
            .sum()
    }

    /// Which mark a pixel belongs to, or `None` for a thin line of sea.
    fn kind(&self, pixel: &Enclosed) -> Option<Mark> {
        let change = self.change_around(pixel);
        if change.z > BLUE_OF_CREST * -change.y && change.z > 0.0 {
            return Some(Mark::Crest);
        }
        let [_, land_green, land_blue] = pixel.land.map(f32::from);
        let green = f32::from(self.pixels[pixel.at][1]);
        let green_lost = (land_green - green) / (land_green - land_blue);
        (green_lost < DEEPEST_RIVER).then_some(Mark::River)
    }

    /// Grows the cores over the rest of their marks, and paints land over them.
    fn erase(&self, cores: Vec<(Enclosed, Mark)>) -> Marked {
        let mut marked = Marked {
            marks: self.tints.map(|_| None),
            unmarked: self.pixels.clone(),
        };
        // Each pixel may grow as far as the cores near it could have been cut back.
        let mut growing = std::collections::VecDeque::new();
        for (pixel, mark) in cores {
            marked.marks[pixel.at] = Some(mark);
            marked.unmarked[pixel.at] = pixel.land;
            growing.push_back((pixel.at, (1.5 * pixel.width + self.bleed) as u32));
        }
        while let Some((at, steps_left)) = growing.pop_front() {
            let land = marked.unmarked[at];
            for next in self.pixels.touching(at.0, at.1) {
                let is_tinted = match self.tints[next] {
                    Tint::Warm => true,
                    Tint::Red => !is_sea(self.pixels[next], land),
                    Tint::Land | Tint::Other => false,
                };
                if steps_left > 0 && is_tinted && marked.marks[next].is_none() {
                    marked.marks[next] = marked.marks[at];
                    marked.unmarked[next] = land;
                    growing.push_back((next, steps_left - 1));
                }
            }
        }
        marked
    }
}

/// Whether a red pixel is the sea. Magenta that bleeds into yellow is red too, but paler.
fn is_sea(red: Rgb, land: Rgb) -> bool {
    let paleness =
        |colour: Rgb| f32::from(ink::whiteness(colour)) / f32::from(ink::value(colour).max(1));
    paleness(red) < paleness(land) + 0.2 * (1.0 - paleness(land))
}
