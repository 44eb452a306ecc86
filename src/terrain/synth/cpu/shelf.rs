//! The CPU twin of `shaders/shelf.wgsl`.

use super::common::{Points, Row, outline_radii};
use crate::base::field::lanes::{LANES, Lanes, ease, ease_out, mix, saturate, subside};
use crate::terrain::synth::{
    batch::Batch,
    constants::{
        ABYSS_T, CALM_RUN, FAR, FLOOR, MOST_WOBBLE, REEF_CALM, SMALLEST_COAST, THINNEST, WOBBLE,
    },
    section::{Rim, ground, hill},
    tables::{Bands, ISLAND_BIT, Island, Layout, MAX_LEVELS, Stamp, TILE, Wave},
};
use fearless_simd::prelude::*;

/// One island at sixteen samples.
#[derive(Clone, Copy)]
struct Shape<S: Simd> {
    /// Signed distances to the outlines, negative inside.
    distances: Bands<Lanes<S>>,
    /// Metres.
    hills: Lanes<S>,
}

/// Fills one row of a layout.
#[inline(always)]
pub(super) fn row<S: Simd>(simd: S, batch: &Batch, layout: &Layout, out: &mut Row) {
    let islands = batch.islands_of(layout);
    let zero = Lanes::splat(simd, 0.0);
    let far = Lanes::splat(simd, FAR);

    for column in (0..batch.stride()).step_by(LANES) {
        let tile = out.number / TILE * batch.tiles_across() + column / TILE;
        if batch.is_open_sea(layout, tile) {
            out.set_labels(column, Lanes::splat(simd, ABYSS_T), zero);
            for heights in &mut out.heights {
                heights[column..][..LANES].fill(FLOOR);
            }
            continue;
        }

        let mut points = Points::from_cells(simd, batch.size, column, out.number);
        for wave in &layout.bend {
            points = bend(wave, points);
        }
        let mut ragged = zero;
        for wave in &layout.ragged {
            ragged += wave_at(wave, points);
        }

        let mut least = Bands::splat(far);
        let mut land = [Lanes::splat(simd, FLOOR); MAX_LEVELS];
        let mut owner = zero;
        for (index, island) in islands.iter().enumerate() {
            let mask = batch.mask(island, tile);
            if mask & ISLAND_BIT == 0 {
                continue;
            }
            let local = points.to_local(island);
            let mut shape = outlined(simd, batch, island, local, ragged);

            let mut stamps_left = mask & !ISLAND_BIT;
            while stamps_left != 0 {
                let stamp = island.first_stamp + stamps_left.trailing_zeros();
                shape = stamped(shape, &batch.stamps[stamp as usize], local, ragged);
                // This clears the lowest bit that is set.
                stamps_left &= stamps_left - 1;
            }

            let distances = shape.distances;
            let height = ground(distances.island, distances.beach, shape.hills, THINNEST);
            for (land, subsidence) in land.iter_mut().zip(island.subsidence) {
                *land = land.max(subside(height, FLOOR, Lanes::splat(simd, subsidence)));
            }

            // A cell takes the subsidence of the nearest shore among the islands it belongs to.
            let claim = distances.reef.simd_ge(0.0).select(far, distances.beach);
            owner = claim
                .simd_lt(least.beach)
                .select(Lanes::splat(simd, index as f32), owner);
            least = Bands {
                island: least.island.min(distances.island),
                beach: least.beach.min(claim),
                lagoon: least.lagoon.min(distances.lagoon),
                reef: least.reef.min(distances.reef),
            };
        }

        // A region's number is the count of outlines that it lies outside.
        let mut region = zero;
        for distance in least.to_array() {
            region += distance.simd_ge(0.0).select(Lanes::splat(simd, 1.0), zero);
        }
        out.set_labels(column, region, owner);

        let presence = saturate((least.lagoon - least.reef) * (1.0 / THINNEST));
        let rim = Rim::new(least.lagoon, least.reef, presence);
        for (heights, land) in out.heights.iter_mut().zip(land) {
            rim.height(land)
                .store_slice(&mut heights[column..][..LANES]);
        }
    }
}

/// A triangle wave, smoothed until it is close to a cosine.
#[inline(always)]
fn wave_at<S: Simd>(wave: &Wave, points: Points<S>) -> Lanes<S> {
    let [x, y] = wave.vector;
    let turns = points.x.mul_add(x, points.y.mul_add(y, wave.phase));
    let triangle = (turns - turns.floor()).mul_add(2.0, -1.0).abs();
    wave.amplitude * (triangle * triangle).mul_add(triangle.mul_add(-4.0, 6.0), -1.0)
}

/// Shears points across a wave's direction.
#[inline(always)]
fn bend<S: Simd>(wave: &Wave, points: Points<S>) -> Points<S> {
    let [x, y] = wave.vector;
    let shift = wave_at(wave, points);
    Points {
        x: points.x - y * shift,
        y: points.y + x * shift,
    }
}

/// An island as its outlines alone make it.
#[inline(always)]
fn outlined<S: Simd>(
    simd: S,
    batch: &Batch,
    island: &Island,
    local: Points<S>,
    ragged: Lanes<S>,
) -> Shape<S> {
    let radii = outline_radii(simd, batch, island, local);
    let coast = radii.island.max(SMALLEST_COAST);
    let mut radius = local.lengths();

    // Raggedness is strongest at the coast, and spares the summit and most of the reef.
    let outward = (radius / coast).min(1.0);
    let calm = REEF_CALM * ease((radius - radii.beach) * (1.0 / CALM_RUN));
    radius += ragged * outward * outward * (1.0 - calm);
    let distances = Bands {
        island: radius - radii.island,
        beach: radius - radii.beach,
        lagoon: radius - radii.lagoon,
        reef: radius - radii.reef,
    };

    // Contours turn from the coast's shape into circles toward the summit.
    let t = radius
        / mix(
            Lanes::splat(simd, island.radius),
            coast,
            saturate(radius / coast),
        );
    Shape {
        distances,
        hills: island.peak * hill(t * t),
    }
}

#[inline(always)]
fn stamped<S: Simd>(
    shape: Shape<S>,
    stamp: &Stamp,
    local: Points<S>,
    ragged: Lanes<S>,
) -> Shape<S> {
    let from_axis = local
        .minus(stamp.start)
        .closest_on(stamp.segment)
        .squared_distance
        .sqrt();
    let wobble = (WOBBLE * ragged).max(-MOST_WOBBLE).min(MOST_WOBBLE);
    let nearness = saturate(2.0 - from_axis * (1.0 / stamp.radius));
    let capsule = from_axis * (1.0 + wobble * nearness) - stamp.radius;

    // Of two signed distances, the least is their shapes' union and the greatest their overlap.
    let old = shape.distances;
    let join = Bands::from(stamp.join);
    let island = old.island.min((capsule + join.island).max(old.reef));
    let beach = old.beach.min((capsule + join.beach).max(old.reef));
    let lagoon = old.lagoon.min((capsule + join.lagoon).max(old.reef));
    let cut = Bands::from(stamp.cut);
    let distances = Bands {
        island: island.max(cut.island - capsule),
        beach: beach.max(cut.beach - capsule),
        lagoon: lagoon.max(cut.lagoon - capsule),
        reef: old.reef.max(cut.reef - capsule),
    };

    let beside_valley = shape.hills * ease_out((capsule - cut.island) * (1.0 / stamp.valley));
    let t = 1.0 + capsule * (1.0 / stamp.radius);
    Shape {
        distances,
        hills: beside_valley.max(stamp.peak * hill(t * t)),
    }
}
