//! From pixels to regions and subsidence.
//!
//! Reading each pixel's hue fails on soft edges: red into green passes through dark yellow, which
//! would be a sunken island. So only the flat interior of a patch is read by its hue. Interiors
//! tell which inks lie near each place and what they look like there, and an edge pixel is then
//! explained by those inks.

use super::{
    edges,
    ink::{self, Ink, difference, saturation},
    palette::Palette,
    sampling::{edge_step, sampled},
    shades::{self, Shades},
};
use crate::base::{
    field::{Grid, Region, Rgb},
    notes::Notes,
};

/// A patch that is less saturated than this share of most paint is doubtful.
const FAINT: f32 = 0.4;

/// What the colours of a painting say.
pub(super) struct Reading {
    pub regions: Grid<Region>,
    pub blend: Option<Blend>,
    pub subsidence: Grid<f32>,
}

/// The other reading of a painting that has patches of in-between hues.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Blend {
    /// Each such patch has the region of the higher hue here.
    pub regions: Grid<Region>,
    /// How much this reading counts, from 0 to 1, on a coarse grid.
    pub share: Grid<f32>,
}

/// `is_retouched` is where outlines or lettering were painted over, if any were.
pub(super) fn read(
    pixels: &Grid<Rgb>,
    palette: &Palette,
    is_retouched: Option<&Grid<bool>>,
    notes: &mut Notes,
) -> Reading {
    // In a painting with no soft edge at all, every pixel means what it says.
    let (inks, shades) = match pixels.try_map_runs(ink::exact) {
        Some(inks) if is_retouched.is_none() => {
            let shades = Shades::measure(pixels, palette, |at| Some(inks[at]), None, notes);
            (inks, shades)
        }
        // A faint outline may be left as exact paint that is too dark, so its shade is no guide.
        exact_inks => {
            let interiors = interiors(pixels, palette);
            let shades = Shades::measure(pixels, palette, |at| interiors[at], is_retouched, notes);
            let inks = exact_inks.unwrap_or_else(|| edges::explain(pixels, palette, &interiors));
            (inks, shades)
        }
    };
    let has_blend = inks.cells.iter().any(|ink| ink.is_between());
    let blend = has_blend.then(|| Blend {
        regions: inks.map(|ink| ink.regions()[1]),
        share: shades.blend_shares(),
    });
    Reading {
        regions: inks.map(|ink| ink.regions()[0]),
        blend,
        subsidence: shades.subsidence(),
    }
}

/// A painting in nothing but our own five hues at one value, which leaves nothing to decide. Most
/// are so, and this reads them several times as fast.
pub(super) fn read_plain(pixels: &Grid<Rgb>) -> Option<Reading> {
    let value = ink::value(*pixels.cells.first()?);
    let regions = pixels.try_map_runs(|colour| {
        let is_same_paint = ink::value(colour) == value && ink::whiteness(colour) == 0;
        let ink = ink::exact(colour).filter(|&ink| is_same_paint && ink != Ink::CANVAS)?;
        Some(ink.regions()[0])
    })?;
    // The abyss has no subsidence of its own.
    if regions.cells.iter().all(|&region| region == Region::Abyss) {
        return None;
    }
    Some(Reading {
        regions,
        blend: None,
        subsidence: shades::even_subsidence(pixels, value),
    })
}

/// The ink of each pixel that lies inside a flat patch.
fn interiors(pixels: &Grid<Rgb>, palette: &Palette) -> Grid<Option<Ink>> {
    let step = edge_step(pixels.side());
    // JPEG bleeds a faint tint into white canvas, which must not pass for a pastel patch.
    let paint = sampled(pixels).filter(|&colour| !ink::is_canvas(colour));
    let faintest = FAINT * ink::upper_quartile(paint.map(saturation));

    let mut inks = Grid::filled(pixels.width, pixels.height, None);
    inks.par_rows(|y, row| {
        let mut last_colour = [0; 3];
        let mut ink = Ink::CANVAS;
        for (x, out) in row.iter_mut().enumerate() {
            let colour = pixels[(x, y)];
            let is_flat = |steps: isize, tolerance: u8| {
                let reach = steps * step;
                [(reach, 0), (-reach, 0), (0, reach), (0, -reach)]
                    .into_iter()
                    .all(|(dx, dy)| {
                        let other = pixels.near(x, y, dx, dy);
                        difference(other, colour) <= tolerance
                    })
            };
            // The levels by which a lossy file wobbles, which grow with the colour's strength.
            let noise = 2 + ink::chroma(colour) / 24;
            if !(is_flat(1, 0) || (is_flat(2, noise) && is_flat(1, noise))) {
                continue;
            }
            if colour != last_colour {
                last_colour = colour;
                ink = palette.read(colour).ink;
            }
            let is_faint = ink != Ink::CANVAS && saturation(colour) < faintest;
            let is_doubtful = ink.is_between() || is_faint;
            *out = (!is_doubtful || is_flat(4, noise / 2)).then_some(ink);
        }
    });
    inks
}
