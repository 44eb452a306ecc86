//! Which cells are drawn of a frame: all of it, or a window.

use glam::{DVec2, IVec2, Vec2};

/// A window's corner and the width of its cells are rounded to such parts of a cell. Two windows
/// that were meant to share cells then do so to the last bit.
const STEPS_PER_CELL: f64 = 1024.0;

/// A rectangle on a lattice of equal cells that covers a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// The cells that would span the frame, eastward and southward. They need not be whole.
    pub across: DVec2,
    /// Cells from the frame's north-west corner to the view's.
    pub corner: DVec2,
    /// Columns and rows.
    pub size: [usize; 2],
}

/// The whole frame on these columns and rows.
impl From<[usize; 2]> for View {
    fn from(size: [usize; 2]) -> Self {
        Self {
            across: as_vector(size),
            corner: DVec2::ZERO,
            size,
        }
    }
}

/// The size with this aspect whose longer side is `side`.
pub(crate) fn fit(size: [usize; 2], side: usize) -> [usize; 2] {
    let longer = size[0].max(size[1]);
    size.map(|cells| ((cells * side + longer / 2) / longer).max(1))
}

fn as_vector(size: [usize; 2]) -> DVec2 {
    size.map(|cells| cells as f64).into()
}

fn snapped(cells: f64) -> f64 {
    (cells * STEPS_PER_CELL).round() / STEPS_PER_CELL
}

impl View {
    /// A square of `size` cells. `shape` is any size that the frame has. The square's `side`, and
    /// its `middle` from the frame's middle, are shares of the frame's width and of its height.
    pub fn square(shape: [usize; 2], middle: DVec2, side: DVec2, size: usize) -> Self {
        // The frame's metres are an `f32`, so cells that are this near to whole are meant to be.
        let across = size as f64 / side;
        let longer = across.max_element();
        let is_whole = (longer - longer.round()).abs() < 1e-6 * longer;

        // Where the whole could have such cells, the window has exactly the whole's.
        let of_whole = as_vector(fit(shape, longer.round() as usize));
        let across = across.map(snapped);
        let (across, per_share) = if is_whole && (of_whole - across).abs().max_element() < 0.6 {
            (
                of_whole,
                across * of_whole.max_element() / across.max_element(),
            )
        } else {
            (across, across)
        };
        Self {
            across,
            corner: (across / 2.0 + per_share * middle - size as f64 / 2.0).map(snapped),
            size: [size; 2],
        }
    }

    pub fn is_whole(self) -> bool {
        self == self.size.into()
    }

    /// The cells that would span the frame's longer side.
    pub fn side(self) -> usize {
        self.across.max_element().ceil() as usize
    }

    /// Metres from one cell to the next, in a frame of this span.
    pub fn cell_m(self, span_m: Vec2) -> Vec2 {
        (span_m.as_dvec2() / self.across).as_vec2()
    }

    /// A cell's centre, in cells east and south of the frame's north-west corner.
    #[inline]
    pub fn centre(self, x: usize, y: usize) -> Vec2 {
        (self.corner + DVec2::new(x as f64, y as f64) + 0.5).as_vec2()
    }

    /// A rectangle of the same lattice, whose first cell lies so far from this view's.
    pub fn part(self, first: IVec2, size: [usize; 2]) -> Self {
        Self {
            corner: self.corner + first.as_dvec2(),
            size,
            ..self
        }
    }

    /// The cells of this lattice whose centres lie in the frame and between two places, which are
    /// given as by [`Self::centre`]. There is always one.
    pub fn between(self, low: DVec2, high: DVec2) -> Self {
        let index = |place: DVec2| place.clamp(DVec2::ZERO, self.across) - self.corner - 0.5;
        let first = index(low).ceil();
        let size = (index(high).floor() - first + 1.0).max(DVec2::ONE);
        self.part(first.as_ivec2(), size.as_usizevec2().into())
    }

    /// With so many more cells on each side, as far as the frame has them.
    pub fn widened(self, cells: usize) -> Self {
        let end = self.corner + as_vector(self.size);
        self.between(self.corner - cells as f64, end + cells as f64)
    }

    /// The part of a whole grid of `size` that any kernel reads to fill this view.
    pub fn source_in(self, size: [usize; 2]) -> Self {
        let whole = Self::from(size);
        let step = whole.across / self.across;
        let reach = 2.0 * step.max(DVec2::ONE) + 1.0;
        let end = self.corner + as_vector(self.size);
        whole.between(self.corner * step - reach, end * step + reach)
    }

    /// The column and row at which another view starts in this one, if all its cells are among these.
    pub fn find(self, other: Self) -> Option<[usize; 2]> {
        let first = other.corner - self.corner;
        let is_aligned = other.across == self.across && first.fract() == DVec2::ZERO;
        let room = as_vector(self.size) - as_vector(other.size) - first;
        (is_aligned && first.min(room).min_element() >= 0.0).then(|| first.as_usizevec2().into())
    }

    /// Where the centre of a cell of this view lies along one axis of another view, whose first
    /// cell spans 0 to 1.
    pub fn place_in(self, other: Self, axis: usize, index: usize) -> f64 {
        let centre = self.corner[axis] + index as f64 + 0.5;
        centre * other.across[axis] / self.across[axis] - other.corner[axis]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{
        field::{
            Grid,
            resample::{Kernel, Rows},
        },
        random::{Random, property_config},
    };
    use proptest::prelude::*;

    #[test]
    fn a_square_whose_cells_the_whole_has_lies_on_them() {
        // 1000 m of 8000, with its middle 500 m east and 1000 m north, on cells of 4 m.
        let span_m = DVec2::new(8000.0, 6000.0);
        let middle = DVec2::new(500.0, -1000.0) / span_m;
        let square = View::square([512, 384], middle, 1000.0 / span_m, 250);
        assert_eq!(View::from([2000, 1500]).find(square), Some([1000, 375]));
    }

    proptest! {
        #![proptest_config(property_config(64))]
        #[test]
        fn a_part_that_is_resampled_from_its_source_alone_equals_that_part_of_the_whole(
            from in [1..40usize, 1..40],
            to in [9..90usize, 9..90],
            first in [0..5usize, 0..5],
            seed: u64,
        ) {
            let mut random = Random::new(seed, "heights", 0);
            let grid = Grid::from_fn(from[0], from[1], |_, _| random.unit());
            let corner = IVec2::from(first.map(|cells| cells as i32));
            let part = View::from(to).part(corner, [4, 5]);
            let source = part.source_in(from);
            let cut = grid.window(View::from(from).find(source).unwrap(), source.size);

            for kernel in [Kernel::Linear, Kernel::Sharp, Kernel::Smooth] {
                let expected = Rows::new(&grid, to, kernel).whole().window(first, part.size);
                let found = Rows::of_part(&cut, source, part, kernel).whole();
                for (found, expected) in found.cells.iter().zip(expected.cells) {
                    prop_assert!((found - expected).abs() < 1e-6, "{found} for {expected}");
                }
            }
        }
    }
}
