//! The twin of `shaders/erosion.wgsl`. A vector holds one point of each of the sixteen tiles.

use super::{
    law::{Bedrock, LINK_BITS, LINK_MASK, Law, NO_LINK, ROUNDS, SHARE_BITS, to_cells},
    points::{LINKS, Link, PATTERN, POINTS, TABLE, TILES},
};
use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};

/// A round takes each of its two steps for this many points of the pattern in a row. One point's
/// steps are a long chain, and a processor overlaps more chains if they are short.
const BATCH: usize = 6;

/// A number for each point, and a vector's worth of padding. An index wraps around, which spares
/// every load its check of bounds. Only the sea has links that reach past the points.
type Plane = [i32; POINTS + TILES];

/// It is aligned so that most vectors lie within one line of the cache.
#[derive(Clone)]
#[repr(align(64))]
pub(super) struct State {
    pub heights: Plane,
    /// The points that drain through a point, and in the lowest bits the link that they leave by.
    pub water: Plane,
}

impl State {
    pub fn heights_in_cells(&self) -> Vec<f32> {
        self.heights[..POINTS]
            .iter()
            .copied()
            .map(to_cells)
            .collect()
    }
}

/// The height of each point after erosion, in cells.
pub(crate) fn erode(bedrock: &Bedrock) -> Vec<f32> {
    run(bedrock, ROUNDS).heights_in_cells()
}

/// The state after some rounds.
pub(super) fn run(bedrock: &Bedrock, rounds: usize) -> Box<State> {
    let mut before = Box::new(State {
        heights: [0; _],
        water: [NO_LINK; _],
    });
    before.heights[..POINTS].copy_from_slice(&bedrock.ceilings);
    let mut after = before.clone();

    // The sea never changes. An islet covers only a few of the pattern's points, in any tile.
    let has_land = |&at: &usize| bedrock.ceilings[at..at + TILES] != [0; TILES];
    let with_land: Vec<usize> = (0..POINTS).step_by(TILES).filter(has_land).collect();
    let links: &[_; PATTERN] = TABLE.links.as_array().expect("each point has its links");
    dispatch!(Level::new(), simd => for _ in 0..rounds {
        let mut slopes = [i32x16::splat(simd, 0); BATCH];
        for batch in with_land.chunks(BATCH) {
            for (&at, slope) in batch.iter().zip(&mut slopes) {
                *slope = route(simd, bedrock, at, &links[at / TILES], &before, &mut after);
            }
            for (&at, &slope) in batch.iter().zip(&slopes) {
                settle(simd, bedrock, at, &links[at / TILES], slope, &before, &mut after);
            }
        }
        std::mem::swap(&mut before, &mut after);
    });
    before
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[i32], start: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &values[start % POINTS..][..TILES])
}

/// Flint's law. The bits of an `f32` rise evenly with its logarithm, to within a twelfth of an
/// octave.
#[inline(always)]
fn balanced_slope<S: Simd>(law: &Law, hardness: i32x16<S>, area: i32x16<S>) -> i32x16<S> {
    let octaves: i32x16<S> = (area + law.stream_head).to_float::<f32x16<S>>().bitcast();
    let growth = octaves - (law.stream_head as f32).to_bits() as i32;
    let slope: f32x16<S> = (hardness - (growth >> SHARE_BITS) * law.concavity).bitcast();
    slope.to_int()
}

/// Gathers the water of the sixteen points from `at` on, and finds their ways down. It returns the
/// slopes at which they would be in balance. The shader's comments explain the steps.
#[inline(always)]
fn route<S: Simd>(
    simd: S,
    bedrock: &Bedrock,
    at: usize,
    links: &[Link; LINKS],
    before: &State,
    after: &mut State,
) -> i32x16<S> {
    let own_height = load(simd, &before.heights, at);
    let zero = i32x16::splat(simd, 0);

    let mut steepest = zero;
    let mut inflow = zero;
    let mut most_water = zero;
    for (slot, link) in links.iter().enumerate() {
        let other = at.wrapping_add_signed(link.offset as isize);
        let fall = (own_height - load(simd, &before.heights, other)) * link.nearness;
        steepest = steepest.max(fall & -(LINKS as i32) | slot as i32);

        let water = load(simd, &before.water, other);
        let drains_here = (water & LINK_MASK).simd_eq(link.back);
        inflow += drains_here.select(water, zero);
        most_water = most_water.max(water);
    }

    let area = (inflow >> LINK_BITS) + 1;
    let is_hollow = steepest.simd_lt(LINKS as i32);
    let way = is_hollow.select(zero + NO_LINK, steepest & (LINKS as i32 - 1));
    let is_sea = load(simd, &bedrock.ceilings, at).simd_eq(0);
    let water = is_sea.select(zero, area) << LINK_BITS | way;
    after.water[at..at + TILES].copy_from_slice(water.as_slice());

    let flooding = ((most_water >> LINK_BITS) - bedrock.law.flood_plain).max(zero);
    let hardness = load(simd, &bedrock.hardnesses, at);
    balanced_slope(&bedrock.law, hardness, area + flooding)
}

/// Moves those points part of the way to such a `slope`.
#[inline(always)]
fn settle<S: Simd>(
    simd: S,
    bedrock: &Bedrock,
    at: usize,
    links: &[Link; LINKS],
    slope: i32x16<S>,
    before: &State,
    after: &mut State,
) {
    let mut balanced = load(simd, &bedrock.ceilings, at);
    for link in links {
        let other = at.wrapping_add_signed(link.offset as isize);
        balanced = balanced.min(load(simd, &before.heights, other) + slope * link.length);
    }
    let own_height = load(simd, &before.heights, at);
    let height = own_height + (((balanced - own_height) * bedrock.law.rate) >> SHARE_BITS);
    after.heights[at..at + TILES].copy_from_slice(height.as_slice());
}
