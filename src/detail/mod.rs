use crate::field::*;
pub(crate) fn for_pair(h: Grid<f32>, _: Grid<Region>, _: f32, _: u64) -> Grid<f32> { h }
