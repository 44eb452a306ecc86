//! The spots at which one species may stand, which depend on nothing but its spacing and a seed.

use crate::base::{
    error::{Result, require},
    field::noise::{halves, hash},
};
use glam::{IVec2, Vec2};
use rayon::prelude::*;

/// Cells along a side of a block. A block lists its spots by rank, so a sparse sowing of a large
/// island does not have to visit them all.
const BLOCK_SIDE: u32 = 16;
const BLOCK_CELLS: u32 = BLOCK_SIDE * BLOCK_SIDE;
/// More blocks than this would take minutes.
const MOST_BLOCKS: f32 = 1e8;

/// Square cells with one spot in each.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    spacing_m: f32,
    seed: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Spot {
    /// Metres east and south of the frame's middle.
    pub point: Vec2,
    /// From 0 to 1, and evenly spread.
    pub rank: f32,
    key: u32,
}

impl Spot {
    /// Random numbers of its own, from 0 to 1.
    pub fn draws<const COUNT: usize>(self) -> [f32; COUNT] {
        std::array::from_fn(|nth| halves(hash(nth as i32, 1, self.key)).x)
    }
}

impl Lattice {
    pub fn new(spacing_m: f32, seed: u32) -> Self {
        Self { spacing_m, seed }
    }

    fn block_m(self) -> f32 {
        self.spacing_m * BLOCK_SIDE as f32
    }

    /// Each row of the blocks that a rectangle touches.
    pub fn blocks(
        self,
        rectangle: [Vec2; 2],
    ) -> Result<impl ParallelIterator<Item = impl Iterator<Item = IVec2>>> {
        let [first, last] = rectangle.map(|corner| (corner / self.block_m()).floor());
        require!(
            (last - first).element_product() <= MOST_BLOCKS,
            "the terrain is too wide for plants that stand {} m apart; take a window of it",
            self.spacing_m
        );
        let [first, last] = [first, last].map(|corner| corner.as_ivec2());
        let rows = (first.y..=last.y).into_par_iter();
        Ok(rows.map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y))))
    }

    /// The north-west and south-east corners of a block.
    pub fn bounds(self, block: IVec2) -> [Vec2; 2] {
        [block, block + 1].map(|corner| corner.as_vec2() * self.block_m())
    }

    /// All the spots of a block whose rank is below `most_rank`, and at most one more.
    pub fn spots(self, block: IVec2, most_rank: f32) -> impl Iterator<Item = Spot> {
        let block_key = hash(block.x, block.y, self.seed);
        let count = (most_rank.min(1.0) * BLOCK_CELLS as f32).ceil() as u32;
        (0..count).map(move |nth| {
            let key = hash(nth as i32, 0, block_key);
            let cell = shuffled(nth as u8, block_key);
            let cell = IVec2::new((cell % BLOCK_SIDE) as i32, (cell / BLOCK_SIDE) as i32);
            // The margin keeps two neighbours from sharing a trunk.
            let inside = 0.1 + 0.8 * halves(key);
            let cells = (BLOCK_SIDE as i32 * block + cell).as_vec2() + inside;
            Spot {
                point: cells * self.spacing_m,
                rank: (nth as f32 + halves(hash(0, 2, key)).x) / BLOCK_CELLS as f32,
                key,
            }
        })
    }
}

/// Another order of the 256 cells for each key. Every step can be undone, so no two cells meet.
fn shuffled(mut cell: u8, key: u32) -> u32 {
    for byte in key.to_le_bytes() {
        cell = (cell ^ byte).wrapping_mul(157);
        cell ^= cell >> 4;
    }
    cell.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::collections::HashSet;

    proptest! {
        #![proptest_config(crate::base::random::property_config(100))]
        #[test]
        fn a_block_has_one_spot_in_each_cell_and_lists_them_by_rank(
            seed: u32,
            spacing_m in 0.3f32..50.0,
            block in (-300..300, -300..300),
            most_rank in 0f32..1.0,
        ) {
            let lattice = Lattice::new(spacing_m, seed);
            let block = IVec2::from(block);
            let spots: Vec<_> = lattice.spots(block, 1.0).collect();
            let cells: HashSet<_> = spots.iter().map(|spot| (spot.point / spacing_m).floor().as_ivec2()).collect();
            prop_assert_eq!(cells.len(), 256);

            let [low, high] = lattice.bounds(block);
            prop_assert!(spots.iter().all(|spot| spot.point.clamp(low, high) == spot.point));

            let wanted = spots.iter().filter(|spot| spot.rank < most_rank).count();
            let listed = lattice.spots(block, most_rank).count();
            prop_assert!((wanted..=wanted + 1).contains(&listed), "{listed} for {wanted}");
        }
    }
}
