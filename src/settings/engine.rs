//! The game engines, and the sizes that they accept.

use crate::base::field::limits::SIZES;

/// A landscape's side is a whole number of sections, each of which has one of these many quads.
const UNREAL_SECTIONS: [usize; 2] = [63, 127];
/// The least side that an engine is given, unless the user asks for a size.
const LEAST_SIDE: usize = 1024;

/// A game engine, whose import dialog wants certain sizes and conventions.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Unreal's Landscape.
    Unreal,
    /// Unity's Terrain.
    Unity,
    /// Godot's Terrain3D.
    Godot,
}

impl Engine {
    /// The extension of the format that it imports best.
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Unreal => "png",
            Self::Unity => "raw",
            Self::Godot => "exr",
        }
    }

    /// The side of a whole terrain that it takes in so many tiles. It is the nearest, by ratio, to
    /// the side that was asked for, or else to the `natural` one.
    pub(crate) fn side(self, asked: Option<usize>, natural: usize, tiles: usize) -> usize {
        let sides: Vec<usize> = match self {
            Self::Unreal if tiles == 1 => vec![127, 253, 505, 1009, 2017, 4033, 8129],
            // Unreal joins the tiles first, so it is the whole that must fit.
            Self::Unreal => {
                let fits = |side: &usize| UNREAL_SECTIONS.iter().any(|quads| side % quads == 1);
                (2 * tiles..=SIZES[1]).step_by(tiles).filter(fits).collect()
            }
            Self::Unity => (5..=12).map(|power| (tiles << power) + 1).collect(),
            // Terrain3D takes any size, but fills whole regions only with these.
            Self::Godot => (6..=14).map(|power| tiles << power).collect(),
        };
        let wanted = asked.unwrap_or(natural.max(LEAST_SIDE));
        let miss = |side: usize| (side as f32 / wanted as f32).ln().abs();
        let allowed = sides.iter().copied().filter(|&side| side <= SIZES[1]);
        allowed
            .min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
            .unwrap_or(wanted)
    }

    /// The distance between its vertices over the width of a cell, for a terrain of `side` cells.
    pub(crate) fn stretch(self, side: usize) -> f32 {
        match self {
            Self::Unreal | Self::Unity => side as f32 / (side.max(2) - 1) as f32,
            Self::Godot => 1.0,
        }
    }
}
