//! Warnings about a picture that was probably not painted in our colours.

use super::{ink, palette::Palette, paper::Surround, sampling::sampled};
use crate::base::{
    field::{Grid, Region, Rgb, fit},
    message::{Mention, message},
    notes::Notes,
};

pub(super) const PALETTE: &str = "Paint the island yellow (255, 255, 0), the beach green (0, 255, 0), the \
    lagoon cyan (0, 255, 255), the reef blue (0, 0, 255) and the abyss red (255, 0, 0)";
/// A painting with more than this share of strange colours gets a warning.
const MOST_STRAY: f32 = 0.25;
/// Degrees from every region's hue at which a colour is strange.
const STRAY_HUE: f32 = 15.0;
/// Values of grey that are too far from black and white to be a blank canvas.
const STRAY_GREYS: std::ops::Range<u8> = 70..185;
const COAST: &str = "For a map or a mask that shows only a coast, give";

/// Warns of what is most doubtful about a painting that was read as `regions`, if anything is.
pub(super) fn warn(
    pixels: &Grid<Rgb>,
    palette: &Palette,
    regions: &Grid<Region>,
    notes: &mut Notes,
) {
    let doubt = blue_sea(pixels, palette, regions).or_else(|| stray_colours(pixels, palette));
    if let Some(doubt) = doubt {
        notes.warn(message!(
            "{doubt}. {PALETTE}. {COAST} {}",
            Mention::Setting("coast")
        ));
    } else if is_unfilled(regions) {
        notes.warn("its land is only lines around open sea; fill each outline with its colour");
    }
}

/// Whether thin lines of island enclose much more abyss than they cover. An atoll encloses a lagoon.
fn is_unfilled(regions: &Grid<Region>) -> bool {
    const SIDE: usize = 512;
    const LEAST_RATIO: usize = 3;

    let count = |regions: &Grid<Region>, wanted| {
        regions
            .cells
            .iter()
            .filter(|&&region| region == wanted)
            .count()
    };
    let regions = regions.nearest(fit(regions.size(), regions.side().min(SIDE)));
    let island = count(&regions, Region::Island);
    if island == 0 || count(&regions, Region::Abyss) < 20 * island {
        return false;
    }
    let is_outside = regions
        .map(|region| region != Region::Island)
        .connected_to_edge();
    let enclosed = regions.zip(
        &is_outside,
        |region, is_outside| if is_outside { Region::Reef } else { region },
    );
    count(&enclosed, Region::Abyss) > LEAST_RATIO * island
}

/// On a map the sea is blue and the land is green, which here mean reef and beach.
fn blue_sea(pixels: &Grid<Rgb>, palette: &Palette, regions: &Grid<Region>) -> Option<String> {
    let surround = Surround::measure(pixels);
    let reading = palette.read(surround.colour);
    let [region, _] = reading.ink.regions();
    let share_of = |region: Region| {
        let count = regions
            .cells
            .iter()
            .filter(|&&other| other == region)
            .count();
        count as f32 / regions.cells.len() as f32
    };
    // An island in a boundless lagoon is a painting too, if it is in our own colours.
    let is_doubtful = match region {
        Region::Reef => true,
        Region::Lagoon => {
            !palette.is_exact
                || reading.ink.is_between()
                || share_of(Region::Beach) > share_of(Region::Island)
        }
        _ => false,
    };
    (is_doubtful && surround.share >= 0.5).then(|| {
        let percent = 100.0 * share_of(region);
        format!(
            "{} surrounds the picture and covers {percent:.0}% of it, with no open sea beyond",
            region.name()
        )
    })
}

fn stray_colours(pixels: &Grid<Rgb>, palette: &Palette) -> Option<String> {
    let is_stray = |&colour: &Rgb| {
        let is_grey = ink::is_canvas(colour) && STRAY_GREYS.contains(&ink::value(colour));
        is_grey || palette.read(colour).stray > STRAY_HUE
    };
    let share = sampled(pixels).filter(is_stray).count() as f32 / sampled(pixels).len() as f32;
    let percent = 100.0 * share;
    (share > MOST_STRAY)
        .then(|| format!("{percent:.0}% of the picture is far from every region's colour"))
}
