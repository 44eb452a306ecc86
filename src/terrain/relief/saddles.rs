//! Deepens the saddles of a crest, and lifts its summits.
//!
//! A network is unsure where along a crest they lie. So it hedges, and gives a crest that only hints
//! at them. A real crest is notched wherever two valleys meet head to head.

use super::landmass::ramp;
use crate::base::field::{Grid, filter::blur};

/// Ups and downs that are narrower than this are left to the detail stage.
const SMOOTHING_CELLS: f32 = 2.0;
/// The change of height for each unit of curvature along a crest.
const GAIN_SQUARE_CELLS: f32 = 6.0;

/// An unsharp mask that acts only along crests, so that valleys and hillsides keep their shape.
/// `coast` is in cells, and is negative on land.
pub(super) fn deepened(heights: &Grid<f32>, coast: &Grid<f32>) -> Grid<f32> {
    let smooth = blur(heights, SMOOTHING_CELLS);
    let sag = Grid::from_fn(heights.width, heights.height, |x, y| {
        if coast[(x, y)] >= 0.0 {
            return 0.0;
        }
        let [across, along] = principal_curvatures(&smooth, x, y);
        along * crest_share(across, smooth.gradient(x, y).length())
    });
    // The blur blends a crest into its flanks.
    let cut = blur(&sag, 0.7).zip(coast, |sag, coast| GAIN_SQUARE_CELLS * sag * ramp(coast));
    // A low neck of land must not be cut through.
    heights.zip(&cut, |height, cut| height - cut.min(0.5 * height))
}

/// The eigenvalues of the Hessian, the lesser first. They are negative where the ground is convex.
fn principal_curvatures(heights: &Grid<f32>, x: usize, y: usize) -> [f32; 2] {
    let at = |dx, dy| heights.near(x, y, dx, dy);
    let xx = at(1, 0) + at(-1, 0) - 2.0 * at(0, 0);
    let yy = at(0, 1) + at(0, -1) - 2.0 * at(0, 0);
    let xy = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4.0;

    let mean = xx.midpoint(yy);
    let spread = (xx - mean).hypot(xy);
    [mean - spread, mean + spread]
}

/// From 1 on a level crest, to 0 on a hillside, down a steep spur or in a valley.
fn crest_share(curvature_across: f32, slope: f32) -> f32 {
    let sideways_fall = (-curvature_across * SMOOTHING_CELLS).max(0.0);
    let squared_fall = sideways_fall.powi(2);
    squared_fall / (squared_fall + slope.powi(2)).max(f32::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SUMMIT: (usize, usize) = (24, 16);
    const SADDLE: (usize, usize) = (30, 16);

    /// A crest along x whose height swings by `swing` every 12 cells, and the same after deepening.
    fn crest(swing: f32) -> [Grid<f32>; 2] {
        let heights = Grid::from_fn(64, 33, |x, y| {
            let wave = (std::f32::consts::TAU * x as f32 / 12.0).cos();
            (1.0 + swing * wave) * (1.0 - y.abs_diff(16) as f32 / 16.0)
        });
        let after = deepened(&heights, &heights.map(|_| -10.0));
        [heights, after]
    }

    #[test]
    fn a_summit_stands_higher_above_its_saddle() {
        let [before, after] = crest(0.05).map(|heights| heights[SUMMIT] - heights[SADDLE]);
        assert!(after > 1.3 * before, "from {before} to {after}");
    }

    #[test]
    fn flanks_keep_their_height() {
        let [before, after] = crest(0.05).map(|heights| heights[(24, 8)]);
        assert!((after - before).abs() < 1e-3, "from {before} to {after}");
    }

    #[test]
    fn a_level_crest_gains_no_saddle() {
        let [before, after] = crest(0.0).map(|heights| heights[SADDLE]);
        assert!((after - before).abs() < 1e-4, "from {before} to {after}");
    }
}
