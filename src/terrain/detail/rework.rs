//! The loop that the shore and the sea bed share.

use crate::base::{
    field::{Substrate, Terrain},
    progress::Progress,
};
use rayon::prelude::*;

/// Visits each row's heights and substrate, on all cores.
pub(super) fn rework(
    terrain: &mut Terrain,
    progress: Progress,
    visit: impl Fn(usize, &mut [f32], &mut [Substrate]) + Sync,
) {
    let [width, height] = terrain.heights.size();
    let substrate = terrain
        .substrate
        .as_mut()
        .expect("the substrate is laid first");
    let advance = progress.counter(height);
    let rows = terrain.heights.cells.par_chunks_mut(width);
    let rows = rows.zip(substrate.cells.par_chunks_mut(width)).enumerate();
    rows.for_each(|(y, (heights, substrate))| {
        visit(y, heights, substrate);
        advance();
    });
}
