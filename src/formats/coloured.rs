//! Pictures that spell heights in their colours: the elevation tiles of web maps, and textures that
//! have them in one channel or over two.

use super::roughness::roughness;
use crate::base::field::{Grid, Rgb, limits::EARTH_M};

/// The most metres from one cell to the next, on average. Noise in a painting's red gives far more.
const ROUGHEST: f32 = 100.0;
/// The fewest cells that must differ from their neighbours.
const LEAST_CHANGES: usize = 64;
/// Heights use at least so many levels of a channel, and a painting's soft edges seldom do.
const LEAST_LEVELS: usize = 32;
const CHANNELS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    /// Mapzen's.
    Terrarium,
    /// Mapbox's.
    TerrainRgb,
    /// Levels of grey in one channel, or with their low byte in another.
    Levels { high: usize, low: Option<usize> },
}

impl Encoding {
    /// The encoding in which a picture is real ground, if there is one.
    pub fn detect(pixels: &Grid<Rgb>) -> Option<Self> {
        let tiles = [Self::Terrarium, Self::TerrainRgb];
        let tile = tiles.into_iter().find(|encoding| encoding.is_earth(pixels));
        // Without red, a tile would lie wholly below -3,400 m.
        let has_red = pixels.cells.iter().any(|colour| colour[0] > 0);
        tile.filter(|_| has_red)
            .or_else(|| Self::in_channels(pixels))
            .or(tile)
    }

    /// What a picture in it is.
    pub fn name(self) -> String {
        match self {
            Self::Terrarium => "a Terrarium elevation tile".into(),
            Self::TerrainRgb => "a Terrain-RGB elevation tile".into(),
            Self::Levels { high, low: None } => format!("a height map in {}", CHANNELS[high]),
            Self::Levels {
                high,
                low: Some(low),
            } => {
                format!("a height map over {} and {}", CHANNELS[high], CHANNELS[low])
            }
        }
    }

    /// Metres for a tile, and else a level from 0 to 65,535.
    pub fn value(self, colour @ [red, green, blue]: Rgb) -> f32 {
        let number = f64::from(u32::from_be_bytes([0, red, green, blue]));
        match self {
            Self::Terrarium => (number / 256.0 - 32_768.0) as f32,
            Self::TerrainRgb => (number / 10.0 - 10_000.0) as f32,
            Self::Levels { high, low } => {
                u16::from_be_bytes([colour[high], colour[low.unwrap_or(high)]]).into()
            }
        }
    }

    /// A channel that is not used is the same all over.
    fn in_channels(pixels: &Grid<Rgb>) -> Option<Self> {
        /// A low byte goes round and round, so it is this many times as rough as its high one.
        const LOW_BYTE: f64 = 4.0;

        let first = *pixels.cells.first()?;
        let is_used = |&channel: &usize| {
            pixels
                .cells
                .iter()
                .any(|colour| colour[channel] != first[channel])
        };
        let mut used: Vec<usize> = (0..3).filter(is_used).collect();
        let has_levels = |&channel: &usize| {
            let mut is_seen = [false; 256];
            for colour in &pixels.cells {
                is_seen[usize::from(colour[channel])] = true;
            }
            is_seen.into_iter().filter(|&is_seen| is_seen).count() >= LEAST_LEVELS
        };
        if used.len() == 3 || !used.iter().all(has_levels) {
            return None;
        }

        let rough = |channel: usize| {
            roughness(pixels.cells.len(), 1, |at| pixels.cells[at][channel].into())
        };
        used.sort_by(|&a, &b| rough(a).total_cmp(&rough(b)));
        match used[..] {
            // Yellow land on a red sea differs only in its green, but has a full red.
            [high] if (0..3).all(|other| other == high || first[other] == 0) => {
                Some(Self::Levels { high, low: None })
            }
            [high, low] if rough(low) > LOW_BYTE * rough(high) => Some(Self::Levels {
                high,
                low: Some(low),
            }),
            _ => None,
        }
    }

    fn is_earth(self, pixels: &Grid<Rgb>) -> bool {
        if !pixels
            .cells
            .iter()
            .all(|&colour| EARTH_M.contains(&self.value(colour)))
        {
            return false;
        }
        // A painting has flat patches in several colours. A tile is flat only at sea.
        let mut changes = 0;
        let mut total_change = 0.0;
        let mut flat_off_sea = 0;
        for pair in pixels.cells.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(|colour| self.value(colour));
            changes += usize::from(before != after);
            total_change += f64::from((after - before).abs());
            flat_off_sea += usize::from(before == after && before.abs() > 0.5);
        }
        let is_smooth = total_change < f64::from(ROUGHEST) * changes as f64;
        changes >= LEAST_CHANGES && is_smooth && flat_off_sea < 2 * changes
    }
}
