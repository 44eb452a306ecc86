//! Square cells over a terrain's frame, on which lengths are metres.

use super::{
    Grid, Terrain,
    distance::smooth_distance,
    filter::blur,
    resample::{Kernel, resample},
};
use glam::Vec2;

/// A terrain's own cells may be too many to measure on, and need not be square.
#[derive(Clone, Copy)]
pub(crate) struct Chart {
    pub size: [usize; 2],
    /// Metres across a cell.
    pub cell: f32,
}

impl Chart {
    /// With at most `side` cells across, and no more than the terrain has.
    pub fn covering(terrain: &Terrain, side: usize) -> Self {
        Self::new(terrain.span(), side.min(terrain.heights.side()))
    }

    /// With `side` cells along the longer side of a frame that spans so many metres.
    pub fn new(span: Vec2, side: usize) -> Self {
        let cell = span.max_element() / side as f32;
        let cells = (span / cell).round().max(Vec2::ONE);
        Self {
            size: cells.as_usizevec2().into(),
            cell,
        }
    }

    /// Metres along the longer side.
    pub fn extent(self) -> f32 {
        self.cell * self.size[0].max(self.size[1]) as f32
    }

    /// Metres east and south of the north-west corner, of a cell's centre.
    pub fn point(self, x: usize, y: usize) -> Vec2 {
        (Vec2::new(x as f32, y as f32) + 0.5) * self.cell
    }

    /// A field's value at a place that is given as by [`Self::point`].
    pub fn sample(self, field: &Grid<f32>, point: Vec2) -> f32 {
        let at = point / self.cell - 0.5;
        field.sample(at.x, at.y)
    }

    pub fn draw<T: Copy + Send + Sync>(self, cell: impl Fn(usize, usize) -> T + Sync) -> Grid<T> {
        Grid::par_from_fn(self.size[0], self.size[1], cell)
    }

    /// Any field over the frame, on these cells.
    pub fn fitted(self, field: &Grid<f32>) -> Grid<f32> {
        resample(field, self.size, Kernel::Linear)
    }

    /// Signed metres to the outline of a set, negative inside it and at most about `limit`.
    pub fn distance(self, inside: &Grid<bool>, limit: f32) -> Grid<f32> {
        /// Cells over which the steps of the outline are smoothed.
        const SMOOTHING: f32 = 1.4;

        let limit = limit.min(2.0 * self.extent()) / self.cell;
        let cells = smooth_distance(inside, limit + 4.0 * SMOOTHING, SMOOTHING);
        cells.map(|cells| cells * self.cell)
    }

    /// A blur over so many metres, but over no less than a cell and no more than the frame.
    pub fn blur(self, field: &Grid<f32>, metres: f32) -> Grid<f32> {
        blur(field, (metres.min(self.extent()) / self.cell).max(1.0))
    }

    /// A field's change for each metre east and south.
    pub fn slope(self, field: &Grid<f32>, x: usize, y: usize) -> Vec2 {
        field.gradient(x, y) / self.cell
    }
}
