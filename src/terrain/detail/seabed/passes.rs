//! The passes through a reef, which nothing may fill.

use crate::base::field::{Grid, Region, filter::blur};
use crate::terrain::detail::site::Site;
use std::{collections::VecDeque, f32::consts::SQRT_2};

/// No slope of sand reaches further into the lagoon from the bare edge.
pub(super) const FURTHEST_SLOPE_M: f32 = 380.0;
/// The lagoon behind a pass is kept clear too, or such a slope would close it.
const APPROACH_M: f32 = FURTHEST_SLOPE_M;
/// Shallower water is part of the reef or the shore.
const SHALLOWEST_M: f32 = -4.0;

/// From 0 to 1 in a pass, on the fine chart. A pass is wherever the lagoon touches the open sea,
/// and the water that leads there. `reef_width` is on the coarse chart.
pub(super) fn find(site: &Site, reef_width: &Grid<f32>) -> Grid<f32> {
    let Site { fine, coarse, .. } = *site;
    let regions = &site.fine_regions;
    let is_water = |at| regions[at] != Region::Reef && site.fine_heights[at] < SHALLOWEST_M;
    let is_lagoon = |at| regions[at] != Region::Abyss && is_water(at);

    let mut passes = regions.map(|_| 0.0);
    let mut pending = VecDeque::new();
    for at @ (x, y) in regions.places().filter(|&at| is_lagoon(at)) {
        if regions
            .touching(x, y)
            .any(|other| regions[other] == Region::Abyss)
        {
            let length = coarse.sample(reef_width, fine.point(x, y)) + APPROACH_M;
            passes[at] = 1.0;
            pending.push_back((at, length));
        }
    }

    // The last stretch fades, so that the lagoon's own forms come back gradually.
    let fading = APPROACH_M / 3.0;
    while let Some(((x, y), left)) = pending.pop_front() {
        for other @ (column, row) in regions.touching(x, y) {
            let is_diagonal = column != x && row != y;
            let step = if is_diagonal { SQRT_2 } else { 1.0 };
            let left = left - fine.cell * step;
            if left > 0.0 && passes[other] == 0.0 && is_water(other) {
                passes[other] = (left / fading).min(1.0);
                pending.push_back((other, left));
            }
        }
    }
    // Widened by a cell, it also covers a pass that the chart barely resolves.
    let widened = fine.draw(|x, y| passes.around(x, y).fold(0.0, f32::max));
    blur(&widened, 0.7).zip(&widened, f32::max)
}
