//! The passes through a reef, which nothing may fill.

use crate::base::field::{Grid, Region, filter::blur};
use crate::terrain::detail::site::Site;
use std::collections::VecDeque;

/// No slope of sand reaches further than these metres into the lagoon from the bare edge.
pub(super) const FURTHEST_SLOPE: f32 = 380.0;
/// Metres of lagoon behind a pass that are kept clear too.
const APPROACH: f32 = FURTHEST_SLOPE;
/// Metres. Shallower water is part of the reef or the shore.
const SHALLOWEST: f32 = -4.0;

/// From 0 to 1 in a pass, on the fine chart. A pass is wherever the lagoon touches the open sea,
/// and the water that leads there. `reef_width` is on the coarse chart.
pub(super) fn find(site: &Site, reef_width: &Grid<f32>) -> Grid<f32> {
    let Site { fine, coarse, .. } = *site;
    let regions = &site.fine_regions;
    let is_water = |at| regions[at] != Region::Reef && site.fine_heights[at] < SHALLOWEST;
    let is_lagoon = |at| regions[at] != Region::Abyss && is_water(at);

    let mut passes = regions.map(|_| 0.0);
    let mut pending = VecDeque::new();
    for at @ (x, y) in regions.places().filter(|&at| is_lagoon(at)) {
        if regions
            .touching(x, y)
            .any(|other| regions[other] == Region::Abyss)
        {
            let length = coarse.sample(reef_width, fine.point(x, y)) + APPROACH;
            passes[at] = 1.0;
            pending.push_back((at, length));
        }
    }

    // The last stretch fades, so that the lagoon's own forms come back gradually.
    let fading = APPROACH / 3.0;
    while let Some(((x, y), left)) = pending.pop_front() {
        for other @ (column, row) in regions.touching(x, y) {
            let is_diagonal = column != x && row != y;
            let left = left
                - fine.cell
                    * if is_diagonal {
                        std::f32::consts::SQRT_2
                    } else {
                        1.0
                    };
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
