//! How deeply rivers lie in their land, which tells whether they have shaped it.

use super::{landmass::Landmass, river_draft::RiverDraft};
use crate::base::field::{Grid, filter::blur};

/// The median depth of the draft's rivers below the ground around them, over the land's mean fall
/// across a cell. It is about 0.6 in eroded land, and near 0 where water only runs down a smooth
/// flank or over a plateau. Land with hardly a river has no such measure.
pub(super) fn measure(landmass: &Landmass, draft: &RiverDraft, heights: &Grid<f32>) -> Option<f32> {
    const SURROUNDINGS_CELLS: f32 = 1.5;
    const LEAST_RIVER_CELLS: usize = 5;

    let surroundings = blur(heights, SURROUNDINGS_CELLS);
    let mut depths = Vec::new();
    let mut total_fall = 0.0;
    for at @ (x, y) in heights.places().filter(|&at| landmass.coast[at] < 0.0) {
        total_fall += heights.gradient(x, y).length();
        // Nearer the coast, the blur would take in the sea.
        if draft.streams[at] > 0.5 && landmass.coast[at] < -2.0 {
            depths.push(surroundings[at] - heights[at]);
        }
    }
    if depths.len() < LEAST_RIVER_CELLS {
        return None;
    }

    let middle = depths.len() / 2;
    let median = *depths.select_nth_unstable_by(middle, f32::total_cmp).1;
    let mean_fall = total_fall / landmass.cells();
    Some(median / mean_fall.max(f32::MIN_POSITIVE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::relief::landmass::Lattice;
    use glam::{IVec2, Vec2};

    #[test]
    fn a_river_is_incised_in_its_valley_and_not_on_a_cone() {
        let from_middle = |x, y| Vec2::new(x as f32, y as f32).distance(Vec2::splat(32.0));
        let landmass = Landmass {
            lattice: Lattice {
                side: 64.0,
                corner: IVec2::ZERO,
            },
            cell_metres: 60.0,
            coast: Grid::from_fn(64, 64, |x, y| from_middle(x, y) - 28.0),
        };
        let cone = landmass.coast.map(|coast| (-coast / 28.0).max(0.0));
        let beds = Grid::from_fn(64, 64, |x, y| f32::from(x > 40 && y == 32));
        let draft = RiverDraft::new(&landmass, &beds);

        let in_valley = measure(&landmass, &draft, &draft.heights).unwrap();
        assert!(in_valley > 0.4, "{in_valley}");
        let on_cone = measure(&landmass, &draft, &cone).unwrap();
        assert!(on_cone.abs() < 0.1, "{on_cone}");

        let without_rivers = RiverDraft::new(&landmass, &beds.map(|_| 0.0));
        assert_eq!(measure(&landmass, &without_rivers, &cone), None);
    }
}
