//! Where images lie in larger ones of whole vectors and whole tiles, which are zero elsewhere.

use crate::base::field::lanes::LANES;
use crate::learn::tensors::conv::geometry::Shape;
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Embedding {
    outer: Shape,
    pub inner: Shape,
    /// If each 2 x 2 pixels become the channels of one, the rows and columns of zeros before them.
    fold: Option<usize>,
}

impl Embedding {
    pub fn plain(outer: Shape) -> Self {
        let channels = outer.channels.next_multiple_of(LANES);
        Self {
            outer,
            inner: Shape { channels, ..outer },
            fold: None,
        }
    }

    pub fn folded(outer: Shape, padding: usize) -> Self {
        let inner = Shape {
            samples: outer.samples,
            rows: (outer.rows + padding).div_ceil(2),
            columns: (outer.columns + padding).div_ceil(2),
            channels: (4 * outer.channels).next_multiple_of(LANES),
        };
        Self {
            outer,
            inner,
            fold: Some(padding),
        }
    }

    pub fn in_tiles(mut self, tile: usize) -> Self {
        self.inner.rows = self.inner.rows.next_multiple_of(tile);
        self.inner.columns = self.inner.columns.next_multiple_of(tile);
        self
    }

    /// The inner images.
    pub fn spread<'a>(&self, values: &'a [f32]) -> Cow<'a, [f32]> {
        if self.changes_nothing() {
            return values.into();
        }
        let mut inner = vec![0.0; self.inner.count()];
        let mut rest = values;
        self.visit_runs(|start, length| {
            let run;
            (run, rest) = rest.split_at(length);
            inner[start..][..length].copy_from_slice(run);
        });
        inner.into()
    }

    /// The outer images.
    pub fn gather(&self, inner: Vec<f32>) -> Vec<f32> {
        if self.changes_nothing() {
            return inner;
        }
        let mut values = Vec::with_capacity(self.outer.count());
        self.visit_runs(|start, length| values.extend_from_slice(&inner[start..][..length]));
        values
    }

    fn changes_nothing(&self) -> bool {
        self.fold.is_none() && self.outer.dims() == self.inner.dims()
    }

    /// Shows `visit` where the outer values go, in order, as the start and the length of each run.
    fn visit_runs(&self, mut visit: impl FnMut(usize, usize)) {
        let Self { outer, inner, fold } = *self;
        for line in 0..outer.samples * outer.rows {
            let sample = line / outer.rows;
            let row = line % outer.rows;
            let mut column = 0;
            while column < outer.columns {
                let (start, pixels) = match fold {
                    Some(padding) => {
                        let [y, x] = [row + padding, column + padding];
                        let quarter = 2 * (y % 2) + x % 2;
                        let start = inner.offset(sample, y / 2, x / 2) + quarter * outer.channels;
                        (start, (2 - x % 2).min(outer.columns - column))
                    }
                    None if outer.channels == inner.channels => {
                        (inner.offset(sample, row, 0), outer.columns)
                    }
                    None => (inner.offset(sample, row, column), 1),
                };
                visit(start, pixels * outer.channels);
                column += pixels;
            }
        }
    }
}
