//! Where rivers meet the sea.

use crate::base::field::{Chart, Grid, flow::Drainage, streams::distance_to_segment};
use glam::Vec2;

/// Square kilometres. A river that drains less leaves no mark on the shore.
const LEAST_AREA: f32 = 0.08;

#[derive(Clone, Copy)]
pub(super) struct Mouth {
    /// Metres from the north-west corner.
    pub point: Vec2,
    /// The square root of the square kilometres that it drains beyond the least. All that a river
    /// builds grows with this, so nothing appears suddenly.
    pub size: f32,
}

/// The mouths of land that has been eroded. `heights` are on the chart.
pub(super) fn find(chart: Chart, heights: &Grid<f32>) -> Vec<Mouth> {
    let drainage = Drainage::route(&mut heights.clone(), 0);
    let point = |cell: usize| chart.point(cell % heights.width, cell / heights.width);
    let mut mouths = Vec::new();
    for link in &drainage.links {
        let area = drainage.area.cells[link.from()] * chart.cell * chart.cell / 1e6;
        if heights.cells[link.to()] <= 0.0 && area > LEAST_AREA {
            mouths.push(Mouth {
                point: point(link.from()).midpoint(point(link.to())),
                size: (area - LEAST_AREA).sqrt(),
            });
        }
    }
    mouths
}

/// Raises each cell within `reach` metres of a segment to what `value` gives for its distance.
pub(super) fn stamp(
    chart: Chart,
    field: &mut Grid<f32>,
    [from, to]: [Vec2; 2],
    reach: f32,
    value: impl Fn(f32) -> f32,
) {
    let low = ((from.min(to) - reach) / chart.cell).as_usizevec2();
    let high = ((from.max(to) + reach) / chart.cell).as_usizevec2();
    for y in low.y..field.height.min(high.y + 1) {
        for x in low.x..field.width.min(high.x + 1) {
            let distance = distance_to_segment(chart.point(x, y), from, to);
            field[(x, y)] = field[(x, y)].max(value(distance));
        }
    }
}
