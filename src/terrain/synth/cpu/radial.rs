//! The CPU twin of `shaders/radial.wgsl`.

use super::common::{Points, Row, look_up, outline_radii};
use crate::base::field::{
    lanes::{LANES, Lanes, ease, saturate, smooth_max, subside},
    mix,
};
use crate::terrain::synth::{
    batch::Batch,
    constants::{ABYSS_T, LAST_T, OUTER_BAND, REEF_T},
    tables::{Island, Layout, MAX_LEVELS, Reef},
};
use fearless_simd::prelude::*;

/// An island's curves, in the order of their tables.
#[derive(Clone, Copy)]
enum Curve {
    Profile,
    Resistance,
}

/// Fills one row of a layout. `wind` holds the grids of all islands of the batch.
#[inline(always)]
pub(super) fn row<S: Simd>(
    simd: S,
    batch: &Batch,
    layout: &Layout,
    wind: &[[f32; 2]],
    out: &mut Row,
) {
    let reef = &layout.reef;
    let islands = batch.islands_of(layout);
    let wind_of = |index| {
        wind_row(
            batch,
            wind,
            layout.first_island as usize + index,
            out.number,
        )
    };
    let winds: Vec<Vec<[f32; 2]>> = (0..islands.len()).map(wind_of).collect();
    let wind_cells_per_unit = 0.5 * (batch.wind_nodes - 1) as f32;

    for column in (0..batch.stride()).step_by(LANES) {
        let points = Points::from_cells(simd, batch.size, column, out.number);
        let mut least_t = Lanes::splat(simd, LAST_T);
        let mut owner = Lanes::splat(simd, 0.0);
        let mut highest = [Lanes::splat(simd, -1e9); MAX_LEVELS];

        for (index, island) in islands.iter().enumerate() {
            let mut local = points.to_local(island);
            if island.stroke_count > 0 {
                let calm_t = parametric_distance(simd, batch, island, local);
                let give = 1.0 - curve(simd, batch, island, Curve::Resistance, calm_t);
                let [x, y] = look_up(simd, &winds[index], (points.x + 1.0) * wind_cells_per_unit);
                // Terrain moves with the wind, so it is fetched from upwind.
                local.x -= give * x;
                local.y -= give * y;
            }

            let t = parametric_distance(simd, batch, island, local);
            let is_nearer = t.simd_lt(least_t.min(ABYSS_T));
            owner = is_nearer.select(Lanes::splat(simd, index as f32), owner);
            least_t = least_t.min(t);

            let profile = curve(simd, batch, island, Curve::Profile, t);
            let grown = coral(reef, t);
            let levels = highest[..out.heights.len()].iter_mut();
            for (highest, subsidence) in levels.zip(island.subsidence) {
                let mut height =
                    subside(profile, reef.abyss_height, Lanes::splat(simd, subsidence));
                if reef.sharpness > 0.0 {
                    height = smooth_max(height, grown, reef.sharpness);
                }
                *highest = highest.max(height);
            }
        }

        out.set_labels(column, least_t.floor().min(ABYSS_T), owner);
        for (heights, highest) in out.heights.iter_mut().zip(highest) {
            highest.store_slice(&mut heights[column..][..LANES]);
        }
    }
}

/// An island's wind along one row of cells, still at the spacing of its grid.
fn wind_row(batch: &Batch, wind: &[[f32; 2]], island: usize, row: usize) -> Vec<[f32; 2]> {
    let nodes = batch.wind_nodes;
    let at = (row as f32 + 0.5) / batch.size as f32 * (nodes - 1) as f32;
    let whole = (at as usize).min(nodes - 2);
    let share = at - whole as f32;
    let (north, south) = wind[(island * nodes + whole) * nodes..][..2 * nodes].split_at(nodes);
    let between = |(north, south): (&[f32; 2], &[f32; 2])| {
        [0, 1].map(|axis| mix(north[axis], south[axis], share))
    };
    north.iter().zip(south).map(between).collect()
}

/// How far across a band a radius is, from 0 to 1. A band of no width is a step.
#[inline(always)]
fn band<S: Simd>(radius: Lanes<S>, inner: Lanes<S>, outer: Lanes<S>) -> Lanes<S> {
    let share = saturate((radius - inner) / (outer - inner).max(1e-9));
    radius
        .simd_ge(outer)
        .select(Lanes::splat(radius.token(), 1.0), share)
}

/// The paper's t, which grows by 1 across each region.
#[inline(always)]
fn parametric_distance<S: Simd>(
    simd: S,
    batch: &Batch,
    island: &Island,
    points: Points<S>,
) -> Lanes<S> {
    let radius = points.lengths();
    let radii = outline_radii(simd, batch, island, points);
    band(radius, Lanes::splat(simd, 0.0), radii.island)
        + band(radius, radii.island, radii.beach)
        + band(radius, radii.beach, radii.lagoon)
        + band(radius, radii.lagoon, radii.reef)
        + saturate((radius - radii.reef) * (1.0 / OUTER_BAND))
}

#[inline(always)]
fn curve<S: Simd>(simd: S, batch: &Batch, island: &Island, which: Curve, t: Lanes<S>) -> Lanes<S> {
    let entries = island.curve_steps as usize + 1;
    let table = &batch.curves[island.first_curve as usize + which as usize * entries..][..entries];
    let [value] = look_up(
        simd,
        table.as_chunks().0,
        t * (island.curve_steps as f32 / LAST_T),
    );
    value
}

/// Metres of the reef that keeps up with the sea.
#[inline(always)]
fn coral<S: Simd>(reef: &Reef, t: Lanes<S>) -> Lanes<S> {
    let across = t - REEF_T;
    let back_width = (reef.crest_start - reef.back_end).max(1e-6);
    let fore_width = (reef.abyss_start - reef.crest_end).max(1e-6);
    let rise = ease((across - reef.back_end) * (1.0 / back_width));
    let fall = ease((across - reef.crest_end) * (1.0 / fore_width));
    reef.lagoon_height
        + (reef.crest_height - reef.lagoon_height) * rise
        + (reef.abyss_height - reef.crest_height) * fall
}
