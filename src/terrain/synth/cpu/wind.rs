//! The CPU twin of `shaders/wind.wgsl`.

use super::common::Points;
use crate::base::field::lanes::{LANES, Lanes, decay, ease, lane_numbers, mix};
use crate::terrain::synth::{
    batch::Batch,
    constants::{BEND_RAMP, STRAIGHT, TANGENT_FALLOFF, TINY},
    tables::{Island, Polyline},
};
use fearless_simd::prelude::*;

/// A stroke that has fallen off by more than e to this power is left out.
const NEGLIGIBLE: f32 = 20.0;

/// Fills one row of an island's wind grid.
#[inline(always)]
pub(super) fn row<S: Simd>(
    simd: S,
    batch: &Batch,
    island: &Island,
    row: usize,
    out: &mut [[f32; 2]],
) {
    let spacing = 2.0 / (batch.wind_nodes - 1) as f32;
    let strokes = &batch.strokes[island.first_stroke as usize..][..island.stroke_count as usize];
    for (index, out) in out.chunks_exact_mut(LANES).enumerate() {
        let nodes = Points {
            x: (lane_numbers(simd) + (index * LANES) as f32) * spacing - 1.0,
            y: Lanes::splat(simd, 1.0 - row as f32 * spacing),
        };
        let local = nodes.to_local(island);

        let mut sum = Points::zero(simd);
        for stroke in strokes {
            let push = displacement(simd, batch, stroke, local);
            sum.x += push.x;
            sum.y += push.y;
        }
        for ((out, x), y) in out.iter_mut().zip(sum.x.to_array()).zip(sum.y.to_array()) {
            *out = [x, y];
        }
    }
}

/// How far one stroke pushes each point.
#[inline(always)]
fn displacement<S: Simd>(
    simd: S,
    batch: &Batch,
    stroke: &Polyline,
    points: Points<S>,
) -> Points<S> {
    let vertices = &batch.vertices[stroke.first_point as usize..][..stroke.point_count as usize];

    // The squared distance to the stroke, and its tangent where it is closest.
    let mut nearest = Lanes::splat(simd, 1e20);
    let mut tangent = Points::zero(simd);
    for [start, end] in vertices.array_windows() {
        let segment = difference(end.position, start.position);
        let closest = points.minus(start.position).closest_on(segment);
        let is_closer = closest.squared_distance.simd_lt(nearest);
        let change = difference(end.tangent, start.tangent);
        tangent.x = is_closer.select(
            closest.share.mul_add(change[0], start.tangent[0]),
            tangent.x,
        );
        tangent.y = is_closer.select(
            closest.share.mul_add(change[1], start.tangent[1]),
            tangent.y,
        );
        nearest = nearest.min(closest.squared_distance);
    }
    let falloff = 0.5 / (stroke.width * stroke.width);
    if nearest.reduce_min() * falloff > NEGLIGIBLE {
        return Points::zero(simd);
    }

    // The closest point jumps inside a bend. There the tangents of all points that are nearly as
    // close disagree, and their weighted mean, which is continuous, takes over.
    let mut mean = Points::zero(simd);
    let mut total = Lanes::splat(simd, TINY);
    for [start, end] in vertices.array_windows() {
        let [x, y] = difference(end.position, start.position);
        let excess = points
            .minus(start.position)
            .closest_on([x, y])
            .squared_distance
            - nearest;
        let weight = decay(excess * (TANGENT_FALLOFF * falloff));
        mean.x = weight.mul_add(x, mean.x);
        mean.y = weight.mul_add(y, mean.y);
        total = weight.mul_add((x * x + y * y).sqrt(), total);
    }
    mean.x /= total;
    mean.y /= total;

    let bent = ease((STRAIGHT - mean.lengths()) * (1.0 / BEND_RAMP));
    let push = stroke.strength * decay(falloff * nearest);
    Points {
        x: push * mix(tangent.x, mean.x, bent),
        y: push * mix(tangent.y, mean.y, bent),
    }
}

#[inline(always)]
fn difference(end: [f32; 2], start: [f32; 2]) -> [f32; 2] {
    [end[0] - start[0], end[1] - start[1]]
}
