//! How much of the room under its peak a landmass fills.

use crate::base::field::Grid;

/// The logarithm of the mean height of land that has a peak of 1.
pub(super) fn measure(heights: &Grid<f32>, land_cells: f32) -> f32 {
    let mean_height = heights.cells.iter().sum::<f32>() / land_cells;
    mean_height.max(1e-2).ln()
}

/// Heights with a peak of 1, whose flanks have swollen or sunk until they have this `bulk`.
///
/// The curve is Schlick's bias (1994). It keeps the order of the heights, so every river still runs
/// downhill. Unlike a power, it makes no cliff at the coast.
pub(super) fn impose(heights: &Grid<f32>, land_cells: f32, bulk: f32) -> Grid<f32> {
    /// The logarithm of the most that any slope is multiplied or divided by.
    const MOST_BIAS: f32 = 1.2;
    const HALVINGS: usize = 12;

    let biased = |height: f32, gain: f32| gain * height / (1.0 + (gain - 1.0) * height);
    let volume = bulk.exp() * land_cells;
    let mut land = heights.cells.clone();
    land.retain(|&height| height > 0.0);

    // The volume grows with the bias, so bisection finds it.
    let [mut least, mut most] = [-MOST_BIAS, MOST_BIAS];
    for _ in 0..HALVINGS {
        let bias = least.midpoint(most);
        let gain = bias.exp();
        let found: f32 = land.iter().map(|&height| biased(height, gain)).sum();
        if found < volume {
            least = bias;
        } else {
            most = bias;
        }
    }
    let gain = least.midpoint(most).exp();
    heights.map(|height| biased(height, gain))
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec2;

    #[test]
    fn land_takes_a_bulk_and_keeps_its_coast_and_its_peak() {
        let cone = Grid::from_fn(129, 129, |x, y| {
            (1.0 - Vec2::new(x as f32, y as f32).distance(Vec2::splat(64.0)) / 60.0).max(0.0)
        });
        let land_cells = std::f32::consts::PI * 60.0 * 60.0;
        for change in [-0.35, 0.25] {
            let wanted = measure(&cone, land_cells) + change;
            let changed = impose(&cone, land_cells, wanted);
            let found = measure(&changed, land_cells);
            assert!((found - wanted).abs() < 0.007, "{found} for {wanted}");
            assert_eq!(changed[(4, 64)], 0.0);
            assert!((changed[(64, 64)] - 1.0).abs() < 1e-5);
        }
    }
}
