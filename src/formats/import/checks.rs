//! Warns of heights that were read without a fault, and still cannot be what their maker meant.

use crate::base::{
    field::{Grid, Terrain, limits::EARTH_M},
    message::{Mention, message},
    notes::Notes,
};
use crate::formats::roughness::roughness;

/// `is_unit_known` if the file or the user has said what its numbers are in metres.
pub(super) fn warn(terrain: &Terrain, is_unit_known: bool, notes: &mut Notes) {
    let [low, high] = terrain.heights.range();
    let needles = needles(terrain);
    if let Some(&(x, y)) = needles.first() {
        notes.warn(format!(
            "it has needles or pits in {} of its cells, such as column {x} of row {y} at {:.0} m; \
             they are probably errors of the survey, so mark them as having no data",
            needles.len(),
            terrain.heights[(x, y)]
        ));
    } else if !is_unit_known && (low < EARTH_M.start || high > EARTH_M.end) {
        notes.warn(message!(
            "its heights run from {low:.0} m to {high:.0} m, which is more than the Earth has, so \
             their unit is probably not metres; give {} for centimetres, or {} for feet",
            Mention::SetTo("z_scale", "0.01".into()),
            Mention::SetTo("z_scale", "0.3048".into())
        ));
    }
    if has_stripes(&terrain.heights) {
        notes.warn(message!(
            "each row is unlike the next, which gives stripes, so its width is probably wrong; for a \
             RAW file give {}",
            Mention::Setting("raw_width")
        ));
    }
}

/// The cells that stand far above, or lie far below, a whole ring of cells around them. The wider ring
/// finds those that come in twos and fours.
fn needles(terrain: &Terrain) -> Vec<(usize, usize)> {
    /// A needle stands clear by this many metres, and by this many times the ring's radius and its
    /// range. No sea stack does.
    const CLEAR_M: f32 = 150.0;
    const CLEAR_TIMES: f32 = 4.0;

    let heights = &terrain.heights;
    let stands_clear = |x: usize, y: usize, radius: isize| {
        let least_m =
            CLEAR_M.max(CLEAR_TIMES * radius as f32 * terrain.cell[0].max(terrain.cell[1]));
        let height = heights[(x, y)];
        if (height - heights.near(x, y, -radius, 0)).abs() < least_m {
            return false;
        }
        let sides = |along| {
            [
                (along, -radius),
                (along, radius),
                (-radius, along),
                (radius, along),
            ]
        };
        let ring = (-radius..=radius)
            .flat_map(sides)
            .map(|(dx, dy)| heights.near(x, y, dx, dy));
        let low = ring.clone().fold(f32::MAX, f32::min);
        let high = ring.fold(f32::MIN, f32::max);
        (height - high).max(low - height) > least_m.max(CLEAR_TIMES * (high - low))
    };
    let is_needle = |&(x, y): &(usize, usize)| stands_clear(x, y, 1) || stands_clear(x, y, 2);
    heights.places().filter(is_needle).collect()
}

/// Whether a cell is far more like the one two rows on than like the one between.
fn has_stripes(heights: &Grid<f32>) -> bool {
    const FEWEST_ROWS: usize = 16;

    let rows_apart = |rows: usize| {
        roughness(heights.cells.len(), rows * heights.width, |at| {
            heights.cells[at]
        })
    };
    heights.height >= FEWEST_ROWS
        && rows_apart(1) > 0.3
        && (2..=4).any(|rows| 2.0 * rows_apart(rows) < rows_apart(1))
}
