//! The CPU twin of the shaders: the same stages under the same names, on all cores.

mod common;
mod radial;
mod shelf;
mod wind;

use super::{
    batch::{Batch, Equations},
    frames::Frames,
};
use common::Row;
use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

/// The fewest rows that repay handing work to another thread.
const WIND_ROWS_PER_TASK: usize = 8;
const TERRAIN_ROWS_PER_TASK: usize = 32;

/// The wind grid of every island, one after the other.
pub(super) fn wind(batch: &Batch) -> Vec<[f32; 2]> {
    if batch.equations == Equations::Shelf {
        return Vec::new();
    }
    let nodes = batch.wind_nodes;
    let mut grids = vec![[0.0; 2]; batch.islands.len() * nodes * nodes];
    let rows = grids.par_chunks_mut(nodes).enumerate();
    rows.with_min_len(WIND_ROWS_PER_TASK)
        .for_each(|(index, out)| {
            let island = &batch.islands[index / nodes];
            dispatch!(Level::new(), simd => wind::row(simd, batch, island, index % nodes, out));
        });
    grids
}

/// Fills `frames`, which is already shaped for the batch.
pub(super) fn terrain(batch: &Batch, wind: &[[f32; 2]], frames: &mut Frames) {
    let stride = frames.stride;
    let plane_cells = stride * frames.rows.len();

    // A task is one row of a layout, with that row of each of its levels.
    let mut planes = frames.heights.chunks_mut(plane_cells);
    let mut tasks = Vec::with_capacity(batch.layouts.len() * frames.rows.len());
    for (layout, labels) in batch
        .layouts
        .iter()
        .zip(frames.labels.chunks_mut(plane_cells))
    {
        let levels = planes.by_ref().take(layout.level_count as usize);
        let mut levels: Vec<_> = levels.map(|plane| plane.chunks_mut(stride)).collect();
        for (number, labels) in frames.rows.clone().zip(labels.chunks_mut(stride)) {
            let heights = levels.iter_mut().filter_map(Iterator::next).collect();
            tasks.push((
                layout,
                Row {
                    number,
                    labels,
                    heights,
                },
            ));
        }
    }

    let tasks = tasks.par_iter_mut().with_min_len(TERRAIN_ROWS_PER_TASK);
    tasks.for_each(|(layout, out)| match batch.equations {
        Equations::Radial => {
            dispatch!(Level::new(), simd => radial::row(simd, batch, layout, wind, out));
        }
        Equations::Shelf => dispatch!(Level::new(), simd => shelf::row(simd, batch, layout, out)),
    });
}
