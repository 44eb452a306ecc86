//! How much of a landmass lies at each height.

use crate::base::field::{Grid, mix};

/// Fewer steps would round a plateau's edge, and more would follow the chance of single cells.
const STEPS: usize = 24;

/// The hypsometric curve: the heights below which lie evenly growing shares of the land.
pub(super) struct Hypsometry([f32; STEPS + 1]);

impl Hypsometry {
    pub fn measure(heights: &Grid<f32>) -> Self {
        let mut land = heights.cells.clone();
        land.retain(|&height| height > 0.0);
        // The curve starts at the coast.
        land.push(0.0);
        land.sort_unstable_by(f32::total_cmp);
        Self(std::array::from_fn(|step| {
            land[step * (land.len() - 1) / STEPS]
        }))
    }

    /// Heights that have this curve, and keep their order. This is histogram matching.
    pub fn impose(&self, heights: &Grid<f32>) -> Grid<f32> {
        let own = Self::measure(heights);
        heights.map(|height| self.height_like(height, &own))
    }

    /// The height below which this land has the share that `other` has below `height`.
    fn height_like(&self, height: f32, Self(other): &Self) -> f32 {
        let above = other.partition_point(|&level| level < height);
        let Some(below) = above.checked_sub(1) else {
            return height;
        };
        let share = (height - other[below]) / (other[above] - other[below]);
        mix(self.0[below], self.0[above], share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    #[test]
    fn a_ramp_takes_the_terrace_of_other_land() {
        let ramp = Grid::from_fn(241, 1, |x, _| x as f32);
        let terraced = ramp.map(|x| x.min(60.0) + (x - 180.0).max(0.0));
        assert_eq!(Hypsometry::measure(&terraced).impose(&ramp), terraced);
    }

    proptest! {
        #![proptest_config(property_config(48))]
        #[test]
        fn any_land_keeps_its_sea_and_its_order(cells in 1..80usize, seed: u64) {
            let random = &mut Random::new(seed, "heights", 0);
            // Whole numbers give many cells of one height, and some sea.
            let [model, land] = [9, 4].map(|levels| {
                Grid::from_fn(cells, 1, |_, _| random.below(levels) as f32)
            });
            let matched = Hypsometry::measure(&model).impose(&land);

            let mut pairs = land.zip(&matched, |before, after| [before, after]).cells;
            pairs.sort_by(|a, b| a[0].total_cmp(&b[0]));
            prop_assert!(pairs.is_sorted_by_key(|pair| pair[1]), "{pairs:?}");
            prop_assert!(pairs.iter().all(|&[before, after]| before > 0.0 || after == 0.0));
        }
    }
}
