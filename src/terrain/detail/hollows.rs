//! Fills the hollows that the detail has left, so that the land drains.

use crate::base::field::{Grid, Terrain, distance::signed_distance, flow::flood, parts::Parts};

/// A model's hollow is meant if it is deeper than this share of the peak. Chance leaves none so deep.
const CRATER_DEPTH: f32 = 0.1;
/// Cells of the guide around a crater, to which the detail may have moved its brim.
const BRIM_CELLS: f32 = 3.0;

/// `guide` is the island without detail. The craters that a model has given it stay open.
pub(super) fn fill(heights: &mut Grid<f32>, guide: &Terrain) {
    let craters = guide.age.and_then(|_| craters(&guide.heights));
    let kept = craters.map(|craters| (craters.nearest(heights.size()), heights.clone()));

    // The slope is a millimetre a cell at the default size, and the same at every other.
    flood(heights, 1.0 / heights.side() as f32, |_, _| {});
    if let Some((is_crater, before)) = kept {
        for at in before.places().filter(|&at| is_crater[at]) {
            heights[at] = before[at];
        }
    }
}

/// The cells in and around the deep hollows, if there are any.
fn craters(heights: &Grid<f32>) -> Option<Grid<bool>> {
    let mut filled = heights.clone();
    flood(&mut filled, 0.0, |_, _| {});
    let depths = filled.zip(heights, |filled, height| filled - height);
    let least_depth = CRATER_DEPTH * heights.range()[1];
    if depths.range()[1] <= least_depth.max(0.0) {
        return None;
    }

    let hollows = Parts::find(&depths.map(|depth| depth > 0.05 * least_depth));
    let mut is_deep = vec![false; hollows.list.len() + 1];
    for at in depths.places().filter(|&at| depths[at] > least_depth) {
        is_deep[hollows.ids[at] as usize] = true;
    }
    let inside = hollows.ids.map(|id| is_deep[id as usize]);
    Some(signed_distance(&inside, 2.0 * BRIM_CELLS).map(|cells| cells < BRIM_CELLS))
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Vec2;

    #[test]
    fn a_models_crater_stays_and_a_pit_on_its_flank_is_filled() {
        const PIT: (usize, usize) = (32, 56);
        let mut heights = Grid::from_fn(65, 65, |x, y| {
            let out = Vec2::new(x as f32, y as f32).distance(Vec2::splat(32.0));
            (300.0 - 10.0 * out).min(100.0 + 10.0 * out)
        });
        heights[PIT] -= 20.0;
        let mut guide = Terrain::new(heights.clone(), None, 1000.0);
        guide.age = Some(0.5);

        let before = heights.clone();
        fill(&mut heights, &guide);
        assert_eq!(heights[(32, 32)], 100.0);
        assert!(heights[PIT] > before[PIT] + 5.0, "{}", heights[PIT]);
    }
}
