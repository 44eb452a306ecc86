//! Which tiles an island of the shelf model can change. Lengths are in the island's own units.

use super::{
    constants::{FORE_SLOPE, REACH, TINY},
    island::{Placement, ShelfIsland},
    tables::{Bands, ISLAND_BIT, Layout, Stamp, TILE},
};
use crate::base::field::Grid;
use glam::Vec2;
use std::f32::consts::TAU;

/// What one island has in one tile.
pub(super) struct Reach {
    /// See [`ISLAND_BIT`].
    pub mask: u32,
    /// Whether it may rise above the sea floor. Its mask reaches further, as it also shapes the
    /// lagoons of its neighbours.
    pub is_shallow: bool,
}

/// A circle around a tile, as the tile lies on an island.
#[derive(Clone, Copy)]
struct Disc {
    middle: Vec2,
    radius: f32,
}

/// An island's reach in each tile of a frame with `size` cells a side, row by row.
pub(super) fn reaches(
    shelf: &ShelfIsland,
    placement: Placement,
    layout: &Layout,
    size: usize,
) -> Vec<Reach> {
    let ragged: f32 = layout.ragged.iter().map(|wave| wave.amplitude.abs()).sum();
    let outermost = outermost_of(shelf.outlines.iter());

    let reach_in = |disc: Disc| {
        let distance = disc.middle.length();
        let slack = REACH + ragged + disc.radius;
        let is_reached = distance < outermost + slack;
        let mut mask = if is_reached { ISLAND_BIT } else { 0 };
        for (bit, stamp) in shelf.stamps.iter().enumerate() {
            mask |= u32::from(stamp_reaches(stamp, disc.middle, slack)) << bit;
        }

        // No stamp adds anything outside the reef's outline.
        let nearest = distance - disc.radius - ragged - FORE_SLOPE;
        let is_shallow = nearest < outermost && nearest < outermost_toward(&shelf.outlines, disc);
        Reach { mask, is_shallow }
    };
    let discs = discs(placement, layout, size);
    discs.cells.into_iter().map(reach_in).collect()
}

fn discs(placement: Placement, layout: &Layout, size: usize) -> Grid<Disc> {
    /// Allows for a tile's sides being bent beyond its corners.
    const BULGE: f32 = 1.1;

    let across = size.div_ceil(TILE);
    let half_tile = TILE as f32 / size as f32;
    // Where a point, given in half tiles from the north-west corner, lies on the island.
    let local = |east: usize, south: usize| {
        let point = Vec2::new(-1.0, 1.0) + half_tile * Vec2::new(east as f32, -(south as f32));
        let bent = layout
            .bend
            .iter()
            .fold(point, |point, wave| wave.bend(point));
        placement.to_local * (bent - placement.centre)
    };
    let nodes = Grid::from_fn(across + 1, across + 1, |x, y| local(2 * x, 2 * y));

    Grid::from_fn(across, across, |x, y| {
        let middle = local(2 * x + 1, 2 * y + 1);
        let corners = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)];
        let distances = corners.map(|corner| nodes[corner].distance(middle));
        let radius = BULGE * distances.into_iter().fold(0.0, f32::max);
        Disc { middle, radius }
    })
}

fn outermost_of<'a>(outlines: impl Iterator<Item = &'a Bands<f32>>) -> f32 {
    outlines.map(|radii| radii.reef).fold(0.0, f32::max)
}

/// The reef's greatest radius among the angles that a disc covers.
fn outermost_toward(outlines: &[Bands<f32>], disc: Disc) -> f32 {
    let distance = disc.middle.length();
    if distance <= disc.radius {
        return outermost_of(outlines.iter());
    }
    let steps_per_radian = outlines.len() as f32 / TAU;
    let angle = disc.middle.to_angle();
    let half_angle = (disc.radius / distance).asin();
    let first = ((angle - half_angle) * steps_per_radian).floor() as isize;
    let last = ((angle + half_angle) * steps_per_radian).ceil() as isize;

    let start = first.rem_euclid(outlines.len() as isize) as usize;
    let onward = outlines[start..].iter().chain(outlines);
    outermost_of(onward.take(last.abs_diff(first) + 1))
}

/// Whether a stamp can change a height within `slack` of a point.
fn stamp_reaches(stamp: &Stamp, point: Vec2, slack: f32) -> bool {
    /// Allows for the wobble of a stamp's radius.
    const WIDEST: f32 = 1.5;

    let offset = point - Vec2::from(stamp.start);
    let segment = Vec2::from(stamp.segment);
    let share = (offset.dot(segment) / segment.length_squared().max(TINY)).clamp(0.0, 1.0);
    let from_axis = (offset - segment * share).length();
    let valley = (stamp.valley + Bands::from(stamp.cut).island - REACH).max(0.0);
    from_axis < WIDEST * stamp.radius + valley + slack
}

#[cfg(test)]
mod tests {
    use crate::learn::dataset::{Recipe, Sampler};
    use crate::terrain::synth::Synthesizer;

    #[test]
    fn leaving_out_the_open_sea_changes_no_cell() {
        for (seed, size) in [(1, 40), (2, 100), (3, 256)] {
            let recipe = Recipe::open("natural").unwrap();
            let mut batch = Sampler { recipe, seed, size }.batch(&Vec::from_iter(0..60));
            assert!(batch.is_shallow.contains(&false));

            let [mut first, mut second] = [None, None].map(Synthesizer::on);
            let culled = first.evaluate(&batch).unwrap();
            batch.is_shallow.fill(true);
            let whole = second.evaluate(&batch).unwrap();

            assert!(culled.labels == whole.labels, "size {size}");
            for (a, b) in culled.heights.iter().zip(&whole.heights) {
                assert!((a - b).abs() < 1e-4, "size {size}: {a} m for {b} m");
            }
        }
    }
}
