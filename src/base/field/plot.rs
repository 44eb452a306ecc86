//! The cells of a view, as places in metres east and south of the frame's middle.

use super::{
    Grid, Terrain, View,
    resample::{Kernel, interpolate},
};
use glam::Vec2;

/// A column and a row.
pub(crate) type Cell = (usize, usize);

#[derive(Clone, Copy)]
pub(crate) struct Plot {
    pub view: View,
    span_m: Vec2,
    cell_m: Vec2,
}

/// All the cells of a terrain, which is then the frame.
impl From<&Terrain> for Plot {
    fn from(terrain: &Terrain) -> Self {
        Self::new(terrain.heights.size(), terrain.span())
    }
}

impl Plot {
    /// A view, or a whole size, of a frame that spans so many metres.
    pub fn new(view: impl Into<View>, span_m: Vec2) -> Self {
        let view = view.into();
        Self {
            view,
            span_m,
            cell_m: view.cell_m(span_m),
        }
    }

    pub fn span_m(self) -> Vec2 {
        self.span_m
    }

    pub fn cell_m(self) -> f32 {
        self.cell_m.max_element()
    }

    /// A cell's centre.
    #[inline]
    pub fn point(self, (x, y): Cell) -> Vec2 {
        self.view.centre(x, y) * self.cell_m - self.span_m / 2.0
    }

    /// The inverse of [`Self::point`], with centres at whole coordinates.
    pub fn place(self, point: Vec2) -> Vec2 {
        (point + self.span_m / 2.0) / self.cell_m - self.view.corner.as_vec2() - 0.5
    }

    /// The cell that is nearest to a point.
    pub fn cell(self, point: Vec2) -> Cell {
        let [x, y] = (self.place(point) + 0.5).as_usizevec2().to_array();
        (x.min(self.view.size[0] - 1), y.min(self.view.size[1] - 1))
    }

    /// The value of a field on these cells at any point.
    pub fn sample(self, field: &Grid<f32>, point: Vec2) -> f32 {
        let place = self.place(point);
        field.sample(place.x, place.y)
    }

    /// The same by a cubic, which shows no trace of the cells.
    pub fn sample_with(self, kernel: Kernel, field: &Grid<f32>, point: Vec2) -> f32 {
        interpolate(field, self.place(point), kernel)
    }

    pub fn draw<T: Copy + Send + Sync>(self, value: impl Fn(Cell, Vec2) -> T + Sync) -> Grid<T> {
        let [width, height] = self.view.size;
        Grid::par_from_fn(width, height, |x, y| value((x, y), self.point((x, y))))
    }

    /// The cells within `reach_m` of a point, each with its centre.
    pub fn around(self, point: Vec2, reach_m: f32) -> impl Iterator<Item = (Cell, Vec2)> {
        let size = Vec2::from(self.view.size.map(|cells| cells as f32));
        let first = self.place(point - reach_m).as_usizevec2();
        let end = (self.place(point + reach_m) + 2.0).min(size).as_usizevec2();
        let square = (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| (x, y)));
        square
            .map(move |cell| (cell, self.point(cell)))
            .filter(move |(_, centre)| centre.distance_squared(point) <= reach_m * reach_m)
    }

    /// The square of this lattice that reaches so far from a point, as far as the frame has it.
    pub fn part(self, point: Vec2, reach_m: f32) -> Self {
        let in_cells = |point: Vec2| ((point + self.span_m / 2.0) / self.cell_m).as_dvec2();
        Self {
            view: (self.view).between(in_cells(point - reach_m), in_cells(point + reach_m)),
            ..self
        }
    }

    /// The column and row at which this starts in the whole frame.
    pub fn corner(self) -> [usize; 2] {
        self.view.corner.as_usizevec2().into()
    }

    /// Its cells of a grid that has all of the frame's.
    pub fn cut<T: Copy + Send + Sync>(self, whole: &Grid<T>) -> Grid<T> {
        whole.window(self.corner(), self.view.size)
    }
}
