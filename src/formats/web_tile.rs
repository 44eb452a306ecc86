//! The elevation tiles of web maps, which spell each height in the three bytes of a colour.

use crate::base::field::{Grid, Rgb};

/// Metres. All of the Earth lies within these heights.
const EARTH: std::ops::Range<f32> = -11_500.0..9000.0;
/// The most metres from one cell to the next, on average. Noise in a painting's red gives far more.
const ROUGHEST: f32 = 100.0;
/// The fewest cells that must differ from their neighbours.
const LEAST_CHANGES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    /// Mapzen's.
    Terrarium,
    /// Mapbox's.
    TerrainRgb,
}

impl Encoding {
    /// The encoding in which a picture is real ground, if there is one.
    pub fn detect(pixels: &Grid<Rgb>) -> Option<Self> {
        let encodings = [Self::Terrarium, Self::TerrainRgb];
        encodings.into_iter().find(|encoding| encoding.fits(pixels))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Terrarium => "Terrarium",
            Self::TerrainRgb => "Terrain-RGB",
        }
    }

    pub fn metres(self, [red, green, blue]: Rgb) -> f32 {
        let number = f64::from(u32::from_be_bytes([0, red, green, blue]));
        match self {
            Self::Terrarium => (number / 256.0 - 32_768.0) as f32,
            Self::TerrainRgb => (number / 10.0 - 10_000.0) as f32,
        }
    }

    fn fits(self, pixels: &Grid<Rgb>) -> bool {
        if !pixels
            .cells
            .iter()
            .all(|&colour| EARTH.contains(&self.metres(colour)))
        {
            return false;
        }
        // A painting has flat patches in several colours. A tile is flat only at sea.
        let mut changes = 0;
        let mut total_change = 0.0;
        let mut flat_off_sea = 0;
        for pair in pixels.cells.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(|colour| self.metres(colour));
            changes += usize::from(before != after);
            total_change += f64::from((after - before).abs());
            flat_off_sea += usize::from(before == after && before.abs() > 0.5);
        }
        let is_smooth = total_change < f64::from(ROUGHEST) * changes as f64;
        changes >= LEAST_CHANGES && is_smooth && flat_off_sea < 2 * changes
    }
}
