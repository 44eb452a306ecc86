//! The heights that an export writes: a terrain, or one that is too large to hold and is drawn a
//! tile at a time.

use crate::base::{
    error::Result,
    field::{Grid, Terrain, View},
};
use crate::formats::samples::SampleRange;
use glam::{USizeVec2, Vec2};
use std::borrow::Cow;

/// A tile is drawn in squares of at most this many cells along a side, which bounds the memory.
const PIECE_SIDE: usize = 2100;

type Draw<'a> = &'a dyn Fn(View) -> Result<Terrain>;

pub(crate) struct Ground<'a> {
    /// The terrain, or the same ground on fewer cells.
    pub terrain: &'a Terrain,
    /// Where it has fewer, the cells that are to be written, and what draws any part of them.
    pub finer: Option<(View, Draw<'a>)>,
}

impl<'a> From<&'a Terrain> for Ground<'a> {
    fn from(terrain: &'a Terrain) -> Self {
        Self {
            terrain,
            finer: None,
        }
    }
}

impl<'a> Ground<'a> {
    /// Columns and rows.
    pub(super) fn size(&self) -> [usize; 2] {
        self.finer
            .map_or(self.terrain.heights.size(), |(view, _)| view.size)
    }

    pub(super) fn side(&self) -> usize {
        self.size()[0].max(self.size()[1])
    }

    /// Metres from one cell to the next, eastward and southward.
    pub(super) fn cell(&self) -> [f32; 2] {
        let own = Vec2::from(self.terrain.cell);
        (own * (self.terrain.heights.side() as f32 / self.side() as f32)).into()
    }

    /// The range of its heights. Those that are yet to be drawn are given room to spare.
    pub(super) fn range(&self) -> SampleRange {
        const SPARE_M: f64 = 10.0;
        const SPARE_SHARE: f64 = 0.02;

        let range = SampleRange::around(&self.terrain.heights);
        if self.finer.is_none() {
            return range;
        }
        let spare_m = SPARE_M + SPARE_SHARE * (range.high() - range.low());
        SampleRange::new(
            (range.low() - spare_m).floor(),
            (range.high() + spare_m).ceil(),
        )
    }

    /// So many of the heights from a column and a row on.
    pub(super) fn heights(
        &self,
        corner: [usize; 2],
        size: [usize; 2],
    ) -> Result<Cow<'a, Grid<f32>>> {
        let whole = &self.terrain.heights;
        let Some((view, draw)) = self.finer else {
            return Ok(if size == whole.size() {
                Cow::Borrowed(whole)
            } else {
                Cow::Owned(whole.window(corner, size))
            });
        };

        let piece = size.map(|cells| cells.div_ceil(cells.div_ceil(PIECE_SIDE)));
        let mut heights = Grid::filled(size[0], size[1], 0.0);
        for top in (0..size[1]).step_by(piece[1]) {
            for left in (0..size[0]).step_by(piece[0]) {
                let first = USizeVec2::from(corner) + USizeVec2::new(left, top);
                let cells = [piece[0].min(size[0] - left), piece[1].min(size[1] - top)];
                heights.paste(
                    [left, top],
                    &draw(view.part(first.as_ivec2(), cells))?.heights,
                );
            }
        }
        Ok(Cow::Owned(heights))
    }
}
