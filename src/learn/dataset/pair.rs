//! One example: a painting and its heights.

use crate::base::field::{
    DEFAULT_EXTENT, Grid, Region, Rgb, Terrain,
    resample::{Kernel, resample},
};
use crate::design::painting::Painting;
use crate::terrain::surface::preview;
use serde::{Deserialize, Serialize};

/// The samples in a metre of a pair's height file.
pub(super) const STEPS_PER_METRE: f32 = 32.0;
/// The heights, in metres, of samples 0 and 65535.
pub(crate) const HEIGHTS: [f32; 2] = [-128.0, 65_535.0 / STEPS_PER_METRE - 128.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Split {
    Training,
    Validation,
}

/// The real size of a pair. Those from flooded surveys and eroded volcanoes store it
/// in their height file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PairScale {
    /// Metres across the frame.
    pub extent: f32,
    /// Metres between the cells of its survey, or 0 if it has detail in every pixel.
    pub survey_cell: f32,
    /// Whether its sea bed is made up, because its survey had no depths.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unsounded: bool,
}

impl Default for PairScale {
    fn default() -> Self {
        Self {
            extent: DEFAULT_EXTENT,
            survey_cell: 0.0,
            is_unsounded: false,
        }
    }
}

/// A square painting and the heights that it should give.
#[derive(Clone)]
pub(crate) struct Pair {
    pub label: Grid<Rgb>,
    /// Metres.
    pub heights: Grid<f32>,
    pub scale: PairScale,
}

impl Pair {
    /// A pair of the default extent.
    pub fn new(label: Grid<Rgb>, heights: Grid<f32>) -> Self {
        Self {
            label,
            heights,
            scale: PairScale::default(),
        }
    }

    /// The same pair on `side` pixels across.
    pub fn resized(&self, side: usize) -> Self {
        let pixel = self.scale.extent / self.heights.width as f32;
        let scale = PairScale {
            survey_cell: self.scale.survey_cell.max(pixel),
            ..self.scale
        };
        Self {
            label: self.label.nearest([side; 2]),
            heights: resample(&self.heights, [side; 2], Kernel::Linear),
            scale,
        }
    }

    /// The same pair under one of the eight symmetries of a square.
    pub fn turned(&self, symmetry: usize) -> Self {
        Self {
            label: turned(&self.label, symmetry),
            heights: turned(&self.heights, symmetry),
            scale: self.scale,
        }
    }

    /// The label, read as a user's painting would be.
    pub fn painting(&self) -> Painting {
        let mut painting = Painting::from_canvas(&self.label);
        painting.settings.island.extent = Some(self.scale.extent);
        painting
    }

    /// The land that the label and the heights share, over all that either has. There is none for a
    /// label without land, or one that has sunk.
    pub fn overlap_of_land(&self) -> Option<f32> {
        let painting = self.painting();
        let [mut both, mut either] = [0.0; 2];
        for (&region, &height) in painting.regions.cells.iter().zip(&self.heights.cells) {
            both += f32::from(region <= Region::Beach && height > 0.0);
            either += f32::from(region <= Region::Beach || height > 0.0);
        }
        (either > 0.0 && painting.subsidence_in_words().is_none()).then(|| both / either)
    }

    /// A preview of any heights for this label.
    pub fn preview(&self, heights: Grid<f32>) -> Grid<Rgb> {
        preview(&Terrain::new(
            heights,
            Some(self.painting().regions),
            self.scale.extent,
        ))
    }
}

/// The three bits of `symmetry` mirror the columns, mirror the rows, and swap the two.
fn turned<T: Copy>(grid: &Grid<T>, symmetry: usize) -> Grid<T> {
    let mirror = |at: usize, bit: usize| {
        if symmetry & bit == 0 {
            at
        } else {
            grid.width - 1 - at
        }
    };
    Grid::from_fn(grid.width, grid.width, |x, y| {
        let column = mirror(x, 1);
        let row = mirror(y, 2);
        if symmetry & 4 == 0 {
            grid[(column, row)]
        } else {
            grid[(row, column)]
        }
    })
}
