//! What evaluating a batch gives.

use super::batch::Batch;
use std::ops::Range;

/// A band of rows of every layout in a batch.
#[derive(Default)]
pub(crate) struct Frames {
    size: usize,
    pub(super) stride: usize,
    pub(super) rows: Range<usize>,
    /// Metres, by plane, row and column.
    pub(super) heights: Vec<f32>,
    /// Region plus five times the island that the cell belongs to, by layout, row and column.
    pub(super) labels: Vec<u8>,
}

impl Frames {
    /// Makes room for these rows of a batch.
    pub(super) fn reshape(&mut self, batch: &Batch, rows: Range<usize>) {
        let cells = batch.stride() * rows.len();
        self.size = batch.size;
        self.stride = batch.stride();
        self.rows = rows;
        self.heights.resize(cells * batch.planes(), 0.0);
        self.labels.resize(cells * batch.layouts.len(), 0);
    }

    /// The rows of heights of one layout at one subsidence level.
    pub fn heights<'a>(
        &'a self,
        batch: &Batch,
        layout: usize,
        level: usize,
    ) -> impl Iterator<Item = &'a [f32]> + use<'a> {
        self.plane(
            &self.heights,
            batch.layouts[layout].first_plane as usize + level,
        )
    }

    /// The rows of one layout's labels: the region plus five times the island.
    pub fn labels(&self, layout: usize) -> impl Iterator<Item = &[u8]> {
        self.plane(&self.labels, layout)
    }

    /// The rows of one plane, without their padding.
    fn plane<'a, T>(
        &self,
        cells: &'a [T],
        plane: usize,
    ) -> impl Iterator<Item = &'a [T]> + use<'a, T> {
        let count = self.stride * self.rows.len();
        let size = self.size;
        cells[plane * count..][..count]
            .chunks(self.stride)
            .map(move |row| &row[..size])
    }
}
