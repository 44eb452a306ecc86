//! What a single colour means.

use crate::base::field::{Region, Rgb};

/// The regions in the order of their hues, with each hue in degrees.
pub(super) const HUES: [(Region, f32); 6] = [
    (Region::Abyss, 0.0),
    (Region::Island, 60.0),
    (Region::Beach, 120.0),
    (Region::Lagoon, 180.0),
    (Region::Reef, 240.0),
    (Region::Abyss, 360.0),
];
/// A hue within this share of the way to the next still means its region alone.
const TOLERANCE: f32 = 0.22;
/// The regions, which is also the number of arcs between their hues.
const REGIONS: usize = Region::ALL.len();

/// A kind of paint: one of the five regions, one of the five hues between two, or bare canvas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ink(u8);

impl Ink {
    pub const COUNT: usize = 2 * REGIONS + 1;
    pub const CANVAS: Self = Self(2 * REGIONS as u8);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub fn pure(region: Region) -> Self {
        Self(region as u8)
    }

    /// The ink on the wheel's arc from entry `arc` to the next.
    fn between(arc: usize) -> Self {
        Self((REGIONS + arc) as u8)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn is_between(self) -> bool {
        (REGIONS..2 * REGIONS).contains(&self.index())
    }

    /// The two regions that this ink mixes, in rising order of hue; the same twice if it is pure.
    pub fn regions(self) -> [Region; 2] {
        if self == Self::CANVAS {
            [Region::Abyss; 2]
        } else if self.is_between() {
            let arc = self.index() - REGIONS;
            [HUES[arc].0, HUES[arc + 1].0]
        } else {
            [Region::ALL[self.index()]; 2]
        }
    }
}

/// A colour's place on the hue wheel.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub ink: Ink,
    /// For an in-between ink, the share of its second region.
    pub share: f32,
    /// Degrees from the nearest region's hue.
    pub stray: f32,
}

impl Reading {
    pub const CANVAS: Self = Self {
        ink: Ink::CANVAS,
        share: 0.0,
        stray: 0.0,
    };

    /// For a hue from 0 to 360 degrees.
    pub fn from_hue(hue: f32) -> Self {
        let arc = ((hue / 60.0) as usize).min(REGIONS - 1);
        let (before, from) = HUES[arc];
        let (after, to) = HUES[arc + 1];
        let along = (hue - from) / (to - from);
        let share = (along - TOLERANCE) / (1.0 - 2.0 * TOLERANCE);
        let ink = match share {
            ..=0.0 => Ink::pure(before),
            1.0.. => Ink::pure(after),
            _ => Ink::between(arc),
        };
        Self {
            ink,
            share,
            stray: along.min(1.0 - along) * (to - from),
        }
    }
}

/// The greatest channel: the value of HSV, from 0 to 255.
pub(crate) fn value([r, g, b]: Rgb) -> u8 {
    r.max(g).max(b)
}

/// The least channel, which a pastel raises.
pub(super) fn whiteness([r, g, b]: Rgb) -> u8 {
    r.min(g).min(b)
}

/// From the least channel to the greatest.
pub(super) fn chroma(colour: Rgb) -> u8 {
    value(colour) - whiteness(colour)
}

/// The saturation of HSV, from 0 to 1.
pub(super) fn saturation(colour: Rgb) -> f32 {
    1.0 - f32::from(whiteness(colour)) / f32::from(value(colour).max(1))
}

/// The value that three quarters of some values stay under, or 0 if there are none.
pub(super) fn upper_quartile(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = values.len() * 3 / 4;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

/// Degrees from one hue to another, the shorter way round.
pub(super) fn hue_difference(a: f32, b: f32) -> f32 {
    180.0 - ((a - b).abs() - 180.0).abs()
}

/// Degrees between the hues of two colours that are not canvas.
pub(super) fn hues_apart(a: Rgb, b: Rgb) -> f32 {
    hue_difference(hue(a), hue(b))
}

/// The greatest difference of any channel.
pub(super) fn difference(a: Rgb, b: Rgb) -> u8 {
    let [red, green, blue] = [0, 1, 2].map(|channel| a[channel].abs_diff(b[channel]));
    red.max(green).max(blue)
}

/// The hues of water on a map, from turquoise to indigo.
pub(super) const BLUES: std::ops::Range<f32> = 165.0..260.0;

pub(super) fn is_blue(colour: Rgb) -> bool {
    !is_canvas(colour) && BLUES.contains(&hue(colour))
}

/// Whether a colour is too near to grey to have a hue.
pub(crate) fn is_canvas(colour: Rgb) -> bool {
    /// Levels of chroma that noise gives to black, and the part of the value that it gives to grey.
    const DARK_NOISE: u8 = 7;
    const NOISE_DIVISOR: u8 = 12;
    chroma(colour) < (value(colour) / NOISE_DIVISOR).max(DARK_NOISE)
}

/// The hue of HSV, from 0 to 360 degrees, of a colour that is not canvas.
pub(crate) fn hue(colour: Rgb) -> f32 {
    let [r, g, b] = colour.map(f32::from);
    let value = f32::from(value(colour));
    let chroma = f32::from(chroma(colour));
    let sixths = if value == r {
        (g - b) / chroma + if g < b { 6.0 } else { 0.0 }
    } else if value == g {
        (b - r) / chroma + 2.0
    } else {
        (r - g) / chroma + 4.0
    };
    60.0 * sixths
}

/// The ink of a colour whose hue is exactly a region's, or that is exactly black or white.
pub(super) fn exact(colour: Rgb) -> Option<Ink> {
    if is_canvas(colour) {
        return (colour == [0; 3] || colour == [255; 3]).then_some(Ink::CANVAS);
    }
    let [r, g, b] = colour;
    let region = match colour.map(|channel| channel == value(colour)) {
        [true, true, false] => Region::Island,
        [false, true, false] if r == b => Region::Beach,
        [false, true, true] => Region::Lagoon,
        [false, false, true] if r == g => Region::Reef,
        [true, false, false] if g == b => Region::Abyss,
        _ => return None,
    };
    Some(Ink::pure(region))
}
