//! Makes up the floor of a sea whose depth a survey does not give.

use crate::base::{
    field::{
        Grid, Terrain,
        distance::signed_distance,
        filter::{blur, spread},
        mix,
    },
    notes::Notes,
};
use crate::formats::MAX_SIDE;

/// Metres inland over which the slope of a coast is measured, and the fewest cells.
const COAST_WIDTH: f32 = 400.0;
const LEAST_COAST_CELLS: f32 = 3.0;
/// Rise over run. The flanks of volcanic islands fall within these slopes.
const SLOPES: [f32; 2] = [0.08, 0.3];
/// Metres that the floor falls toward, far from any coast.
const DEEPEST: f32 = 2000.0;
/// A side of the frame cuts a mainland if more than this share of it is land.
const MAINLAND: f32 = 0.15;

/// Lets the ground carry on under the sea, as steeply as the nearest coast comes down to it.
pub(super) fn lay_floor(terrain: &mut Terrain, is_sea: &Grid<bool>, notes: &mut Notes) {
    notes.decided("its sea has no depths, so it gets a floor that carries on from the land");
    let heights = &terrain.heights;
    let cell = (terrain.cell[0] * terrain.cell[1]).sqrt();
    let coast_cells = (COAST_WIDTH / cell).max(LEAST_COAST_CELLS);

    let is_ground = is_sea.map(|is_sea| !is_sea);
    let offshore = signed_distance(&is_ground, heights.side() as f32);
    let on_coast = offshore.map(|cells| f32::from((-coast_cells..0.0).contains(&cells)));
    let slopes = heights.zip(&offshore, |height, cells| {
        (height / (-cells * cell)).clamp(SLOPES[0], SLOPES[1])
    });
    let slopes = blur(&spread(&slopes, &on_coast), coast_cells);

    // A survey that reaches a little way under water is carried on from that depth.
    let on_rim = offshore.map(|cells| f32::from((-1.0..0.0).contains(&cells)));
    let starts = spread(&heights.map(|height| height.min(0.0)), &on_rim);
    // Distance has a crease off each bay, which fades as the water deepens.
    let rounded = blur(&offshore, coast_cells);

    terrain.heights = Grid::par_from_fn(heights.width, heights.height, |x, y| {
        let at = (x, y);
        if !is_sea[at] {
            return heights[at];
        }
        let rounding = offshore[at] / (offshore[at] + coast_cells);
        let cells = mix(offshore[at], rounded[at].max(offshore[at] / 2.0), rounding);
        let fall = slopes[at] * cells * cell;
        starts[at] + DEEPEST * (-fall / DEEPEST).exp_m1()
    });
}

/// Adds sea to each side of the frame that is nearer to an island than `margin` cells.
pub(super) fn widen(
    terrain: &mut Terrain,
    is_sea: &mut Grid<bool>,
    margin: usize,
    notes: &mut Notes,
) {
    if margin == 0 {
        return;
    }
    let heights = &terrain.heights;
    let [width, height] = heights.size();
    let mut land_in_column = vec![0; width];
    let mut land_in_row = vec![0; height];
    for (x, y) in heights.places().filter(|&at| heights[at] > 0.0) {
        land_in_column[x] += 1;
        land_in_row[y] += 1;
    }
    let [left, right] = lacking(&land_in_column, margin);
    let [top, bottom] = lacking(&land_in_row, margin);
    let size = [left + width + right, top + height + bottom];
    let is_cut = |counts: &[usize], across: usize| {
        let ends = [counts[0], counts[counts.len() - 1]];
        ends.iter()
            .any(|&cells| cells as f32 > MAINLAND * across as f32)
    };
    let is_mainland = is_cut(&land_in_column, height) || is_cut(&land_in_row, width);
    if is_mainland || size == [width, height] || size[0].max(size[1]) > MAX_SIDE {
        return;
    }

    let mut wider = Grid::filled(size[0], size[1], 0.0);
    wider.paste([left, top], heights);
    let mut wider_sea = wider.map(|_| true);
    wider_sea.paste([left, top], is_sea);
    let corner = [-(left as f64), -(top as f64)];
    if let Some(place) = &mut terrain.georeference {
        *place = place.part([width, height], corner, size);
    }
    terrain.heights = wider;
    *is_sea = wider_sea;
    notes.decided(format!(
        "it is widened with sea from {width} x {height} to {} x {} cells, to make room for the reef",
        size[0], size[1]
    ));
}

/// The lines of sea that are missing before the first line with land, and after the last.
fn lacking(land_in_line: &[usize], margin: usize) -> [usize; 2] {
    let before = land_in_line.iter().take_while(|&&cells| cells == 0).count();
    let after = land_in_line
        .iter()
        .rev()
        .take_while(|&&cells| cells == 0)
        .count();
    [before, after].map(|lines| margin.saturating_sub(lines))
}
