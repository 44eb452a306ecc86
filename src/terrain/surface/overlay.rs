//! A terrain's lakes and paths, on its own cells.

use crate::base::field::{
    Grid, Plot, Terrain,
    streams::{River, coverage},
};

/// The level of the water on each cell, if there are lakes. It is 0 outside them.
///
/// It reaches a cell past the shore, under the bank, so that the waterline lies between cells.
pub(super) fn levels(terrain: &Terrain) -> Option<Grid<f32>> {
    let lakes = &terrain.landmarks.lakes;
    let mut levels = (!lakes.is_empty()).then(|| terrain.heights.map(|_| 0.0))?;
    let plot = Plot::from(terrain);
    for lake in lakes {
        for (cell, point) in plot.around(lake.shore.centre, lake.shore.widest_m() + plot.cell_m()) {
            if lake.shore.outside_m(point) < plot.cell_m() && terrain.heights[cell] > 0.0 {
                levels[cell] = lake.level_m;
            }
        }
    }
    Some(levels)
}

/// The share of each cell that is path, if there are paths.
pub(super) fn trodden(terrain: &Terrain) -> Option<Grid<f32>> {
    let mut lines = Vec::new();
    for path in &terrain.landmarks.paths {
        lines.push(River {
            points: path.points.clone(),
            widths: vec![path.width_m; path.points.len()],
            joins: None,
        });
    }
    (!lines.is_empty()).then(|| coverage(&lines, terrain))
}
