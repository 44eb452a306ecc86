//! Doubles the resolution of land with a network, wherever a view needs it.
//!
//! The network always sees the same patches, whatever is asked for. So a cell comes out the same to
//! the last bit in every view that holds it.

use super::hollows::{self, Bottoms};
use crate::base::{
    error::Result,
    field::{
        Grid, View,
        resample::{Kernel, Rows, resample},
    },
};
use glam::{IVec2, USizeVec2};
use rayon::prelude::*;

/// A third doubling gives crumpled paper.
const MOST_DOUBLINGS: u32 = 2;
/// Surveys show nothing of what lies within finer cells, so the network has not learned it.
pub(super) const FINEST_DOUBLED_M: f32 = 9.0;
/// Cells along the side of a patch's middle, which is the part that is kept, and around that.
const MIDDLE_CELLS: usize = 64;
const MARGIN_CELLS: usize = 14;
/// The hollows that the network leaves in valleys reach at most about this many of its cells.
const HOLLOW_REACH_CELLS: usize = 10;

/// A square of land that a network is to double.
pub(crate) struct Patch {
    /// Metres.
    pub heights: Grid<f32>,
    pub cell_m: f32,
    /// The column and row of its first cell in the frame, on which its noise depends.
    pub corner: IVec2,
    pub seed: u32,
}

/// A network that doubles the resolution of land.
pub(crate) trait Doubler: Send + Sync {
    /// The metres that it adds to a Catmull-Rom doubling of a patch. It may leave out a rim that is
    /// equally wide all round.
    fn change_m(&self, patch: &Patch) -> Result<Grid<f32>>;
}

/// Land over the whole frame, and the levels that doubling it gives.
pub(super) struct Pyramid {
    /// The land as the views that are to be changed have it, and as the first level has it.
    pub before: Grid<f32>,
    pub base: Grid<f32>,
    pub cell_m: f32,
    /// The share of the network's change that is kept, on any grid over the frame.
    pub gain: Grid<f32>,
    pub seed: u32,
}

impl Pyramid {
    /// The metres across a cell of the finest level that there is.
    pub fn finest_cell_m(&self) -> f32 {
        self.cell_m_at(self.level_for(usize::MAX))
    }

    /// The metres by which the land of a view changes.
    pub fn change_m(
        &self,
        view: View,
        doubler: &dyn Doubler,
        bottoms: &Bottoms,
    ) -> Result<Rows<'static>> {
        let level = self.level_for(view.side());
        let size = self.size_at(level);
        // Straight from so few cells, a cubic that passes through them would show their grid.
        let is_far_finer = view.side() > 3 * size[0].max(size[1]);
        let between = view.source_in(size.map(|cells| 2 * cells));
        let source = between.source_in(size);

        let wide = source.widened(2 * HOLLOW_REACH_CELLS);
        let mut heights = self.heights(level, wide, doubler)?;
        hollows::fill_near(&mut heights, &bottoms.in_view(wide), HOLLOW_REACH_CELLS);
        let before = resample(&self.before, wide, Kernel::Sharp);
        let change = heights.zip(&before, |after, before| after - before);

        if !is_far_finer {
            return Ok(Rows::of_part(&change, wide, view, Kernel::Sharp).into_owned());
        }
        let doubled = Rows::of_part(&change, wide, between, Kernel::Sharp).whole();
        Ok(Rows::of_part(&doubled, between, view, Kernel::Smooth).into_owned())
    }

    /// The first level that has about `side` cells across, or the last that there is.
    fn level_for(&self, side: usize) -> u32 {
        let is_doubled = |&level: &u32| {
            // A level is enlarged by up to a third sooner than doubled, which is four times the work.
            (self.base.side() << level) < side - side / 4
                && self.cell_m_at(level) >= FINEST_DOUBLED_M
        };
        (0..MOST_DOUBLINGS).take_while(is_doubled).count() as u32
    }

    fn size_at(&self, level: u32) -> [usize; 2] {
        self.base.size().map(|cells| cells << level)
    }

    fn cell_m_at(&self, level: u32) -> f32 {
        self.cell_m / (1 << level) as f32
    }

    /// A part of one level.
    fn heights(&self, level: u32, part: View, doubler: &dyn Doubler) -> Result<Grid<f32>> {
        const DOUBLED_CELLS: usize = 2 * MIDDLE_CELLS;

        let Some(below) = level.checked_sub(1) else {
            return Ok(resample(&self.base, part, Kernel::Sharp));
        };

        // These are the patches whose middles cover the part, and the cells that they see.
        let first = part.corner.as_usizevec2();
        let end = first + USizeVec2::from(part.size);
        let [low, high] = [first, end - 1].map(|cell| cell / DOUBLED_CELLS);
        let seen = View::from(self.size_at(below))
            .between(
                (low * MIDDLE_CELLS).as_dvec2(),
                ((high + 1) * MIDDLE_CELLS).as_dvec2(),
            )
            .widened(MARGIN_CELLS);
        let coarse = self.heights(below, seen, doubler)?;

        let mut heights = Rows::of_part(&coarse, seen, part, Kernel::Sharp)
            .whole()
            .into_owned();
        let gain = resample(&self.gain, part, Kernel::Linear);
        let cells_of = |patch: USizeVec2| {
            let from = (patch * DOUBLED_CELLS).max(first) - first;
            let to = ((patch + 1) * DOUBLED_CELLS).min(end) - first;
            (from.y..to.y).flat_map(move |y| (from.x..to.x).map(move |x| (x, y)))
        };
        let patches: Vec<USizeVec2> = (low.y..=high.y)
            .flat_map(|row| (low.x..=high.x).map(move |column| USizeVec2::new(column, row)))
            .filter(|&patch| cells_of(patch).any(|at| heights[at] > 0.0 && gain[at] > 0.0))
            .collect();
        let changes: Vec<Grid<f32>> = (patches.par_iter().with_max_len(1))
            .map(|&patch| doubler.change_m(&self.patch(below, &coarse, seen, patch)))
            .collect::<Result<_>>()?;

        for (patch, change) in patches.into_iter().zip(changes) {
            let rim = (change.width - DOUBLED_CELLS) / 2;
            for at in cells_of(patch) {
                let in_patch = first + USizeVec2::from(at) + rim - patch * DOUBLED_CELLS;
                if heights[at] > 0.0 {
                    heights[at] += gain[at] * change[in_patch.into()];
                }
            }
        }
        Ok(heights)
    }

    /// The patch in a column and a row of a level, of which `heights` holds the cells of `seen`.
    fn patch(&self, level: u32, heights: &Grid<f32>, seen: View, nth: USizeVec2) -> Patch {
        const SIDE: usize = MIDDLE_CELLS + 2 * MARGIN_CELLS;

        let corner = (nth * MIDDLE_CELLS).as_ivec2() - MARGIN_CELLS as i32;
        let last = USizeVec2::from(seen.size).as_ivec2() - 1;
        // Surveys have a level sea, so that is what the network knows.
        let dry = |at: IVec2| heights[at.clamp(IVec2::ZERO, last).as_usizevec2().into()].max(0.0);
        let heights = Grid::from_fn(SIDE, SIDE, |x, y| {
            // Past the frame's edge, a slope goes on as it was. A level margin would be a crease.
            let at = corner - seen.corner.as_ivec2() + IVec2::new(x as i32, y as i32);
            let on_edge = at.clamp(IVec2::ZERO, last);
            2.0 * dry(on_edge) - dry(2 * on_edge - at)
        });
        Patch {
            heights,
            cell_m: self.cell_m_at(level),
            corner,
            seed: self.seed.wrapping_add(level),
        }
    }
}
