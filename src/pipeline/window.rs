//! Finds the cells of `--window`.

use crate::base::{
    error::{Error, Result, require},
    field::View,
};
use glam::{DVec2, Vec2};

/// On finer cells, or on more across the frame, an `f32` could not tell one place from the next.
const FINEST_CELL_M: f64 = 0.01;
const MOST_CELLS_ACROSS: f64 = 2e6;

/// The view of `size` x `size` cells for a window's metres east, metres south and side. The frame
/// spans `span_m`, and has the proportions of `shape`.
pub(super) fn view(
    window_m: [f64; 3],
    size: usize,
    span_m: Vec2,
    shape: [usize; 2],
) -> Result<View> {
    check(window_m, size, span_m.as_dvec2()).map_err(Error::in_setting("window"))?;
    let [east_m, south_m, side_m] = window_m;
    let span_m = span_m.as_dvec2();
    let middle = DVec2::new(east_m, south_m) / span_m;
    Ok(View::square(shape, middle, side_m / span_m, size))
}

fn check([east_m, south_m, side_m]: [f64; 3], size: usize, span_m: DVec2) -> Result<()> {
    let half_m = span_m / 2.0;
    let reach_m = DVec2::new(east_m, south_m).abs() + side_m / 2.0;
    require!(
        reach_m.cmple(half_m * (1.0 + 1e-6)).all(),
        "`window` reaches {} m east or west and {} m north or south of the middle, but the frame \
         ends at {:.1} m and {:.1} m",
        reach_m.x,
        reach_m.y,
        half_m.x,
        half_m.y
    );
    let finest_m = FINEST_CELL_M.max(span_m.max_element() / MOST_CELLS_ACROSS);
    require!(
        side_m / size as f64 >= finest_m,
        "`window` of {side_m} m on {size} cells has cells finer than {finest_m} m, which is the \
         limit in this frame; widen it, or give a smaller size"
    );
    Ok(())
}
