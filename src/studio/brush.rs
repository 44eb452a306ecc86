//! What brushes and the fill do to a painting. Places run from 0 to 1 across its longer side.

use crate::base::field::{Grid, Mark, Region, Rgb, mix, smoothstep, streams::distance_to_segment};
use crate::design::painting::ink;
use glam::{Vec2, Vec3};

/// The diameters of the river and ridge brushes, as shares of the painting. A stroke must be thin
/// to be read as one, so they do not follow the size of the other brushes.
const RIVER_WIDTH: f32 = 0.008;
const CREST_WIDTH: f32 = 0.016;
/// Pixels. A brush this wide covers a pixel wherever it is put down.
const LEAST_RADIUS: f32 = 0.71;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Paint {
    Region(Region),
    /// Darkens or brightens what is there, to [`Brush::subsidence`].
    Subsidence,
    /// Takes only on land.
    Mark(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Brush {
    pub paint: Paint,
    /// The diameter, as a share of the painting.
    pub size: f32,
    /// The share of the radius that fades out.
    pub softness: f32,
    pub subsidence: f32,
}

impl Default for Brush {
    fn default() -> Self {
        Self {
            paint: Paint::Region(Region::Island),
            size: 0.12,
            softness: 0.0,
            subsidence: 0.3,
        }
    }
}

fn pixel_at(pixels: &Grid<Rgb>, place: Vec2) -> (usize, usize) {
    let at = (place * pixels.side() as f32).as_usizevec2();
    (at.x.min(pixels.width - 1), at.y.min(pixels.height - 1))
}

/// Whether a colour is the open sea or bare canvas, which have no subsidence.
fn is_sea(colour: Rgb) -> bool {
    /// Degrees from red. A river's orange is 30 away.
    const SEA_HUES: f32 = 20.0;
    ink::is_canvas(colour) || !(SEA_HUES..360.0 - SEA_HUES).contains(&ink::hue(colour))
}

/// Whether a colour is island, beach, or a mark on them.
fn is_land(colour: Rgb) -> bool {
    /// Degrees, from halfway between beach and lagoon to halfway between reef and magenta.
    const WATER_HUES: std::ops::Range<f32> = 150.0..270.0;
    !is_sea(colour) && !WATER_HUES.contains(&ink::hue(colour))
}

/// A colour scaled so that its greatest channel is `value`.
fn with_value(colour: Rgb, value: u8) -> Rgb {
    colour.map(|level| {
        (f32::from(level) * f32::from(value) / f32::from(ink::value(colour))).round() as u8
    })
}

impl Brush {
    /// The diameter that it paints with, as a share of the painting.
    pub fn diameter(&self) -> f32 {
        match self.paint {
            Paint::Mark(Mark::River) => RIVER_WIDTH,
            Paint::Mark(Mark::Crest) => CREST_WIDTH,
            Paint::Region(_) | Paint::Subsidence => self.size,
        }
    }

    /// What the brush makes of a colour. A region takes the subsidence of the colour `first`,
    /// where the stroke began, so that a sunken island can be extended.
    fn colour(&self, under: Rgb, first: Rgb) -> Rgb {
        match self.paint {
            Paint::Region(region) if ink::is_canvas(first) => region.colour(0.0),
            Paint::Region(region) => region.colour(1.0 - f32::from(ink::value(first)) / 255.0),
            Paint::Subsidence if !is_sea(under) => {
                with_value(under, ink::value(Region::Island.colour(self.subsidence)))
            }
            Paint::Mark(mark) if is_land(under) => with_value(mark.colour(), ink::value(under)),
            Paint::Subsidence | Paint::Mark(_) => under,
        }
    }

    /// Paints the patch of one colour around a place. The subsidence brush takes in a whole island.
    pub fn fill(&self, pixels: &mut Grid<Rgb>, place: Vec2) {
        let start = pixel_at(pixels, place);
        let first = pixels[start];
        let is_alike = |colour: Rgb| {
            (0..3).all(|channel| colour[channel].abs_diff(first[channel]) <= ink::value(first) / 2)
        };
        let mut patch = pixels.map(|_| false);
        patch.fill_from(start, |at| match self.paint {
            Paint::Region(_) => is_alike(pixels[at]),
            Paint::Subsidence => !is_sea(pixels[at]),
            Paint::Mark(_) => false,
        });
        for at in patch.places().filter(|&at| patch[at]) {
            pixels[at] = self.colour(pixels[at], first);
        }
    }
}

/// One drag of a brush. Going over a spot twice adds nothing, so a soft edge stays soft.
pub(crate) struct BrushStroke {
    brush: Brush,
    before: Grid<Rgb>,
    /// How strongly each pixel has been painted, from 0 to 255.
    coverage: Grid<u8>,
    /// The colour where it began.
    first: Rgb,
    /// Where it is now.
    last: Vec2,
}

/// The colour of the patch at a pixel. The darkness of a soft edge is not subsidence, so on an edge
/// the brightest pixel nearby speaks.
fn patch_colour(pixels: &Grid<Rgb>, (x, y): (usize, usize)) -> Rgb {
    let colour = pixels[(x, y)];
    if pixels.near(x, y, 1, 1) == colour && pixels.near(x, y, -1, 1) == colour {
        return colour;
    }
    let reach = (pixels.side() / 40).max(1) as isize;
    let near = (0..9).map(|nth| pixels.near(x, y, (nth % 3 - 1) * reach, (nth / 3 - 1) * reach));
    near.max_by_key(|&colour| ink::value(colour))
        .unwrap_or(colour)
}

impl BrushStroke {
    pub fn begin(pixels: &Grid<Rgb>, mut brush: Brush, place: Vec2) -> Self {
        if matches!(brush.paint, Paint::Mark(_)) {
            brush.softness = 0.0;
        }
        Self {
            brush,
            before: pixels.clone(),
            coverage: pixels.map(|_| 0),
            first: patch_colour(pixels, pixel_at(pixels, place)),
            last: place,
        }
    }

    /// Paints on to a place.
    pub fn extend(&mut self, pixels: &mut Grid<Rgb>, place: Vec2) {
        // The file may have been reloaded at another size in mid-stroke.
        if pixels.size() != self.before.size() {
            return;
        }
        let side = pixels.side() as f32;
        let from = std::mem::replace(&mut self.last, place) * side;
        let to = place * side;
        let radius = (self.brush.diameter() * side / 2.0).max(LEAST_RADIUS);
        let solid_radius = mix(radius - 1e-3, 0.0, self.brush.softness);
        let low = (from.min(to) - radius).as_usizevec2();
        let high = (from.max(to) + radius).as_usizevec2();

        for y in low.y..=high.y.min(pixels.height - 1) {
            for x in low.x..=high.x.min(pixels.width - 1) {
                let gap = distance_to_segment(Vec2::new(x as f32, y as f32) + 0.5, from, to);
                let coverage = &mut self.coverage[(x, y)];
                *coverage = (*coverage).max((255.0 * smoothstep(radius, solid_radius, gap)) as u8);

                let under = self.before[(x, y)];
                let [under, over] = [under, self.brush.colour(under, self.first)]
                    .map(|colour| Vec3::from(colour.map(f32::from)));
                let mixed = under.lerp(over, f32::from(*coverage) / 255.0);
                pixels[(x, y)] = mixed.to_array().map(|level| (level + 0.5) as u8);
            }
        }
    }
}
