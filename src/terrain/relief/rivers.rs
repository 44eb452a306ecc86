//! River networks that are made up from a coast and a seed.
//!
//! The landmass's volcano is eroded, and its streams are the rivers. A stream's slope falls as it
//! gathers water (Flint's law), which draws in its neighbours' water in turn. That leaves a few large
//! basins that open into the bays, small ones between them, and a crest that leans away from the
//! soft side.

use super::{crests::Crests, landmass::Landmass};
use crate::base::field::{Fade, Grid, distance::signed_distance, filter::blur, mix};
use crate::terrain::erosion::Eroded;

/// By the cells that drain through a cell. Made-up rivers start higher up than a painter's do: no
/// one of many small valleys is then so deep that it matters where it lies.
const RIVER: Fade = Fade {
    none: 7.6,
    full: 17.6,
};
/// By cells from a crest that the painter drew.
const OFF_CREST: Fade = Fade {
    none: 1.5,
    full: 5.0,
};
/// By cells from the painter's rivers.
const FREE: Fade = Fade {
    none: 8.0,
    full: 16.0,
};
/// The hardness under the painter's rivers, which makes the made-up ones their tributaries.
const PAINTED_HARDNESS: f32 = 0.1;
/// Beside the painter's rivers, a made-up one counts only this share of what it drains.
const TRIBUTARY_SHARE: f32 = 0.04;
/// Further off it counts the first share, as a painter who draws rivers has drawn the large ones.
/// It counts the second if the painter has been thorough, as the gaps are then meant to be gaps.
const UNDRAWN_SHARES: [f32; 2] = [0.4, 0.1];
/// By the share of the land that lies near the painter's rivers.
const THOROUGH: Fade = Fade {
    none: 0.2,
    full: 0.4,
};

/// The rivers that the painter drew on a landmass.
pub(super) struct Painted {
    /// How much of each cell is river, from 0 to 1.
    beds: Grid<f32>,
    /// The same, but wide enough that the erosion's points cannot miss it.
    pub valleys: Grid<f32>,
    /// Cells from the nearest one, as far as they have a say.
    distance: Grid<f32>,
    /// From 0 beside them to 1 where they say nothing of the land.
    pub freedom: Grid<f32>,
    /// The share of the land that lies near them.
    pub coverage: f32,
}

impl Painted {
    pub fn new(landmass: &Landmass, beds: Grid<f32>) -> Self {
        let distance = signed_distance(&beds.map(|bed| bed > 0.5), FREE.full);
        let freedom = distance.map(|cells| FREE.at(cells));
        let on_land = freedom.places().filter(|&at| landmass.coast[at] < 0.0);
        let near_cells: f32 = on_land.map(|at| 1.0 - freedom[at]).sum();
        Self {
            valleys: blur(&beds, 0.8).map(|bed| (2.5 * bed).min(1.0)),
            beds,
            distance,
            freedom,
            coverage: (near_cells / landmass.cells()).min(1.0),
        }
    }

    /// Heights with a gorge along each of these rivers, down to its bed in the river `draft`.
    pub fn with_gorges(&self, heights: &Grid<f32>, draft: &Grid<f32>) -> Grid<f32> {
        /// By cells from the river.
        const GORGE: Fade = Fade {
            none: 5.0,
            full: 0.0,
        };

        Grid::from_fn(heights.width, heights.height, |x, y| {
            let at = (x, y);
            let excess = (heights[at] - draft[at]).max(0.0);
            heights[at] - excess * GORGE.at(self.distance[at])
        })
    }
}

/// Rock that is harder at the painter's crests and soft under the painter's rivers, so that the
/// made-up rivers run from the one to the other.
pub(super) fn steered(
    mut hardness: Grid<f32>,
    painted: Option<&Painted>,
    crests: Option<&Crests>,
) -> Grid<f32> {
    if let Some(crests) = crests {
        hardness = hardness.zip(&crests.barrier(), |hardness, barrier| hardness * barrier);
    }
    if let Some(painted) = painted {
        hardness = hardness.zip(&painted.valleys, |hardness, valley| {
            mix(hardness, PAINTED_HARDNESS, valley)
        });
    }
    hardness
}

/// How much of each cell is river: the painter's, and made-up ones where the painter left room.
pub(super) fn network(
    eroded: &Eroded,
    painted: Option<&Painted>,
    crests: Option<&Crests>,
) -> Grid<f32> {
    /// A stream that drains fewer cells adds nothing, even where several meet.
    const LEAST_STREAM_CELLS: f32 = 4.0;

    // The blur gives a larger river a wider bed. Beside the painter's rivers it is wider still,
    // so that a stream which runs along one joins its bed and makes no second.
    let width_cells = if painted.is_some() { 1.3 } else { 0.5 };
    let mut area = blur(&eroded.streams(LEAST_STREAM_CELLS), width_cells);
    if let Some(crests) = crests {
        area = area.zip(&crests.distance, |area, cells| area * OFF_CREST.at(cells));
    }
    let Some(painted) = painted else {
        return area.map(|area| RIVER.at(area));
    };
    let [if_sparse, if_thorough] = UNDRAWN_SHARES;
    let undrawn_share = mix(if_sparse, if_thorough, THOROUGH.at(painted.coverage));
    let made_up = area.zip(&painted.freedom, |area, freedom| {
        RIVER.at(area * mix(TRIBUTARY_SHARE, undrawn_share, freedom))
    });
    made_up.zip(&painted.beds, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::relief::{edifice::Edifice, landmass::Lattice, shield::Shield};
    use glam::{IVec2, Vec2};

    /// The cells of made-up river in the east of a round island, whose west has rivers on these rows.
    fn made_up_cells(rows: &[usize]) -> f32 {
        let from_middle = |x, y| Vec2::new(x as f32, y as f32).distance(Vec2::splat(64.0));
        let landmass = Landmass {
            lattice: Lattice {
                side: 128.0,
                corner: IVec2::ZERO,
            },
            cell_metres: 50.0,
            coast: Grid::from_fn(128, 128, |x, y| from_middle(x, y) - 56.0),
        };
        let beds = Grid::from_fn(128, 128, |x, y| f32::from(x < 56 && rows.contains(&y)));
        let shield = Shield::new(&landmass);
        let eroded = Edifice::from_coast(&landmass, &shield, beds.map(|_| 1.0)).erode(&landmass);

        let rivers = network(&eroded, Some(&Painted::new(&landmass, beds)), None);
        rivers.window([80, 0], [48, 128]).cells.iter().sum()
    }

    #[test]
    fn many_painted_rivers_leave_fewer_made_up_ones_than_one_does() {
        let beside_one = made_up_cells(&[64]);
        let beside_many = made_up_cells(&[24, 44, 64, 84, 104]);
        assert!(
            beside_many < 0.5 * beside_one,
            "{beside_many} and {beside_one}"
        );
    }
}
