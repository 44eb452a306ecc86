//! A rectangle of cells.

use super::{View, mix};
use crate::base::error::{Result, require};
use rayon::prelude::*;
use std::ops::{Index, IndexMut};

/// The fewest cells that repay handing work to another thread.
const CELLS_PER_TASK: usize = 1 << 14;

/// A rectangle of cells, stored row by row with row 0 in the north. Index it with `(column, row)`,
/// which panics outside it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid<T> {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) cells: Vec<T>,
}

impl<T> Grid<T> {
    /// Builds a grid from its cells, row by row. There must be `width` times `height` of them.
    pub fn new(width: usize, height: usize, cells: Vec<T>) -> Result<Self> {
        require!(
            width.checked_mul(height) == Some(cells.len()),
            "{} cells do not fill a grid of {width} x {height}",
            cells.len()
        );
        Ok(Self::from_cells(width, height, cells))
    }

    /// Builds a grid from a function of column and row.
    pub fn from_fn(width: usize, height: usize, mut cell: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(width * height);
        for y in 0..height {
            cells.extend((0..width).map(|x| cell(x, y)));
        }
        Self {
            width,
            height,
            cells,
        }
    }

    /// Number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Every cell, row by row.
    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    /// Gives up its cells, row by row.
    pub fn into_cells(self) -> Vec<T> {
        self.cells
    }

    /// The cell in a column and a row, if that is on the grid.
    pub fn get(&self, column: usize, row: usize) -> Option<&T> {
        (column < self.width && row < self.height).then(|| &self[(column, row)])
    }

    /// Where a cell is stored. A column past the last would otherwise be a cell of the next row.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn offset(&self, x: usize, y: usize) -> usize {
        if x >= self.width {
            column_is_outside(x, self.width);
        }
        y * self.width + x
    }

    pub(crate) fn from_cells(width: usize, height: usize, cells: Vec<T>) -> Self {
        assert_eq!(cells.len(), width * height);
        Self {
            width,
            height,
            cells,
        }
    }

    /// Columns and rows.
    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// Cells along the longer side, which spans the frame.
    pub(crate) fn side(&self) -> usize {
        self.width.max(self.height)
    }

    /// The column and row of every cell, row by row.
    pub(crate) fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    /// The column and row of each of a cell's eight neighbours that is on the grid.
    pub(crate) fn touching(
        &self,
        x: usize,
        y: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let columns = x.saturating_sub(1)..self.width.min(x + 2);
        let rows = y.saturating_sub(1)..self.height.min(y + 2);
        let square = rows.flat_map(move |row| columns.clone().map(move |column| (column, row)));
        square.filter(move |&cell| cell != (x, y))
    }

    /// Whether a cell is in the first or the last row or column.
    pub(crate) fn is_on_edge(&self, x: usize, y: usize) -> bool {
        x == 0 || y == 0 || x + 1 == self.width || y + 1 == self.height
    }

    pub(crate) fn row(&self, y: usize) -> &[T] {
        &self.cells[y * self.width..][..self.width]
    }

    pub(crate) fn row_mut(&mut self, y: usize) -> &mut [T] {
        &mut self.cells[y * self.width..][..self.width]
    }
}

impl<T: Copy + Send + Sync> Grid<T> {
    pub(crate) fn filled(width: usize, height: usize, value: T) -> Self {
        Self {
            width,
            height,
            cells: vec![value; width * height],
        }
    }

    /// Like [`Self::from_fn`], on all cores.
    pub(crate) fn par_from_fn(
        width: usize,
        height: usize,
        cell: impl Fn(usize, usize) -> T + Sync,
    ) -> Self {
        let mut grid = Self::filled(width, height, cell(0, 0));
        grid.par_rows(|y, row| {
            for (x, out) in row.iter_mut().enumerate() {
                *out = cell(x, y);
            }
        });
        grid
    }

    /// Visits every row, on all cores where the grid is large enough to repay that.
    pub(crate) fn par_rows(&mut self, visit: impl Fn(usize, &mut [T]) + Sync) {
        let rows_per_task = CELLS_PER_TASK / self.width + 1;
        let rows = self.cells.par_chunks_mut(self.width).enumerate();
        rows.with_min_len(rows_per_task)
            .for_each(|(y, row)| visit(y, row));
    }

    pub(crate) fn map<U>(&self, change: impl Fn(T) -> U) -> Grid<U> {
        Grid::from_cells(
            self.width,
            self.height,
            self.cells.iter().map(|&cell| change(cell)).collect(),
        )
    }

    /// Combines two grids of one size cell by cell.
    pub(crate) fn zip<U: Copy, V>(&self, other: &Grid<U>, combine: impl Fn(T, U) -> V) -> Grid<V> {
        let cells = self
            .cells
            .iter()
            .zip(&other.cells)
            .map(|(&a, &b)| combine(a, b));
        Grid::from_cells(self.width, self.height, cells.collect())
    }

    /// The cell `dx` columns and `dy` rows from another, or the nearest one on the grid.
    pub(crate) fn near(&self, x: usize, y: usize, dx: isize, dy: isize) -> T {
        self[(
            x.saturating_add_signed(dx).min(self.width - 1),
            y.saturating_add_signed(dy).min(self.height - 1),
        )]
    }

    /// A cell and its eight neighbours; past the edge the last cell repeats.
    pub(crate) fn around(&self, x: usize, y: usize) -> impl Iterator<Item = T> {
        (0..9).map(move |nth| self.near(x, y, nth % 3 - 1, nth / 3 - 1))
    }

    /// A rectangle of this grid; past the edge the last cell repeats.
    pub(crate) fn window(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Self {
        Self::from_fn(width, height, |x, y| self.near(left + x, top + y, 0, 0))
    }

    /// Copies another grid onto this one, which must have room for it.
    pub(crate) fn paste(&mut self, [left, top]: [usize; 2], other: &Self) {
        for y in 0..other.height {
            self.row_mut(top + y)[left..][..other.width].copy_from_slice(other.row(y));
        }
    }

    /// Takes the cell under the centre of each cell of a view, or of a whole size.
    pub(crate) fn nearest(&self, view: impl Into<View>) -> Self {
        self.nearest_of_part(self.size().into(), view.into())
    }

    /// The same, where this grid holds only the cells of `source`.
    pub(crate) fn nearest_of_part(&self, source: View, view: View) -> Self {
        if source == view {
            return self.clone();
        }
        let [columns, rows] = [0, 1].map(|axis| -> Vec<usize> {
            let places = (0..view.size[axis]).map(|index| view.place_in(source, axis, index));
            let last = source.size[axis] - 1;
            places.map(|place| (place as usize).min(last)).collect()
        });
        Self::par_from_fn(view.size[0], view.size[1], |x, y| {
            self[(columns[x], rows[y])]
        })
    }
}

impl Grid<f32> {
    /// The least and the greatest cell.
    pub(crate) fn range(&self) -> [f32; 2] {
        /// Separate bounds for this many lanes let the compiler use vector instructions.
        const LANES: usize = 16;

        let mut lows = [f32::MAX; LANES];
        let mut highs = [f32::MIN; LANES];
        for chunk in self.cells.chunks(LANES) {
            for ((low, high), &cell) in lows.iter_mut().zip(&mut highs).zip(chunk) {
                *low = if cell < *low { cell } else { *low };
                *high = if cell > *high { cell } else { *high };
            }
        }
        [
            lows.into_iter().fold(f32::MAX, f32::min),
            highs.into_iter().fold(f32::MIN, f32::max),
        ]
    }

    /// Whether no cell is infinite or NaN.
    pub(crate) fn is_finite(&self) -> bool {
        all_finite(&self.cells)
    }

    /// This grid scaled so that its greatest cell is 1, unless none is above 0.
    pub(crate) fn normalised(&self) -> Self {
        let scale = 1.0 / self.range()[1].max(1e-12);
        self.map(|cell| cell * scale)
    }

    /// Bilinear interpolation, with cell centres at whole coordinates.
    #[inline(always)]
    pub(crate) fn sample(&self, x: f32, y: f32) -> f32 {
        let x = x.clamp(0.0, self.width as f32 - 1.0);
        let y = y.clamp(0.0, self.height as f32 - 1.0);
        let west = x as u32 as usize;
        let north = y as u32 as usize;
        let east = (west + 1).min(self.width - 1);
        let south = (north + 1).min(self.height - 1);

        let along_row = |row| mix(self[(west, row)], self[(east, row)], x - west as f32);
        mix(along_row(north), along_row(south), y - north as f32)
    }

    /// Change per cell toward the east and the south, by central differences.
    #[inline]
    pub(crate) fn gradient(&self, x: usize, y: usize) -> glam::Vec2 {
        let east = self[((x + 1).min(self.width - 1), y)] - self[(x.saturating_sub(1), y)];
        let south = self[(x, (y + 1).min(self.height - 1))] - self[(x, y.saturating_sub(1))];
        glam::Vec2::new(east, south) / 2.0
    }
}

impl<T: Copy + PartialEq> Grid<T> {
    /// Like [`Self::map`], but `change` sees each run of equal cells once, and may give up.
    pub(crate) fn try_map_runs<U: Copy>(&self, change: impl Fn(T) -> Option<U>) -> Option<Grid<U>> {
        let mut cells = Vec::with_capacity(self.cells.len());
        for run in self.cells.chunk_by(|a, b| a == b) {
            cells.resize(cells.len() + run.len(), change(run[0])?);
        }
        Some(Grid::from_cells(self.width, self.height, cells))
    }
}

impl<T: Copy + Send + Sync> Grid<T> {
    /// This grid in the middle of a square, with `margin` on two sides.
    pub(crate) fn squared(&self, margin: T) -> Self {
        let side = self.side();
        let mut square = Self::filled(side, side, margin);
        square.paste(self.size().map(|cells| (side - cells) / 2), self);
        square
    }
}

impl Grid<bool> {
    /// The set cells that connect to the grid's edge by their sides.
    pub(crate) fn connected_to_edge(&self) -> Self {
        let mut connected = self.map(|_| false);
        for start in self.places().filter(|&(x, y)| self.is_on_edge(x, y)) {
            connected.fill_from(start, |at| self[at]);
        }
        connected
    }

    /// Sets the cells that connect to `start` by their sides through cells that belong. Cells that
    /// are set already stop it.
    pub(crate) fn fill_from(
        &mut self,
        start: (usize, usize),
        belongs: impl Fn((usize, usize)) -> bool,
    ) {
        let mut pending = Vec::new();
        let mut next = Some(start);
        while let Some((x, y)) = next {
            if x < self.width && y < self.height && !self[(x, y)] && belongs((x, y)) {
                self[(x, y)] = true;
                pending.extend([
                    (x + 1, y),
                    (x.wrapping_sub(1), y),
                    (x, y + 1),
                    (x, y.wrapping_sub(1)),
                ]);
            }
            next = pending.pop();
        }
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;

    #[inline]
    fn index(&self, (x, y): (usize, usize)) -> &T {
        &self.cells[self.offset(x, y)]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    #[inline]
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut T {
        let offset = self.offset(x, y);
        &mut self.cells[offset]
    }
}

#[cold]
#[track_caller]
fn column_is_outside(column: usize, width: usize) -> ! {
    panic!("column {column} is outside a grid of {width} columns")
}

/// Whether no value is infinite or NaN. It never stops early, which lets it use vector
/// instructions.
pub(crate) fn all_finite(values: &[f32]) -> bool {
    values
        .iter()
        .fold(true, |all, value| all & value.is_finite())
}
