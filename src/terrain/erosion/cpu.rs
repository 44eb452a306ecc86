//! The twin of `shaders/erosion.wgsl`. A vector holds one point of each of the sixteen tiles.

use super::{
    law::{Bedrock, LINK_BITS, LINK_MASK, Law, NO_LINK, ROUNDS, SHARE_BITS, to_cells},
    points::{LINKS, Link, POINTS, TABLE, TILES},
};
use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};

/// The first and the last tiles' links reach this far past the points. Only the sea has such links.
const MARGIN: usize = TILES;

/// Two numbers for each point, with [`MARGIN`] before and after.
#[derive(Clone)]
pub(super) struct State {
    pub heights: Vec<i32>,
    /// The points that drain through a point, and in the lowest bits the link that they leave by.
    pub water: Vec<i32>,
}

/// The height of each point after erosion, in cells.
pub(crate) fn erode(bedrock: &Bedrock) -> Vec<f32> {
    let heights = run(bedrock, ROUNDS).heights;
    heights.into_iter().map(to_cells).collect()
}

/// The state after some rounds, without its margins.
pub(super) fn run(bedrock: &Bedrock, rounds: usize) -> State {
    let mut before = State {
        heights: [&[0; MARGIN], &bedrock.ceilings[..], &[0; MARGIN]].concat(),
        water: vec![NO_LINK; POINTS + 2 * MARGIN],
    };
    let mut after = before.clone();
    // The sea never changes. An islet covers only a few of the pattern's points, in any tile.
    let has_land = |&point: &usize| bedrock.ceilings[point * TILES..][..TILES] != [0; TILES];
    let with_land: Vec<usize> = (0..TABLE.links.len()).filter(has_land).collect();
    dispatch!(Level::new(), simd => for _ in 0..rounds {
        for &point in &with_land {
            advance(simd, bedrock, point, &TABLE.links[point], &before, &mut after);
        }
        std::mem::swap(&mut before, &mut after);
    });
    let [heights, water] = [before.heights, before.water].map(|all| all[MARGIN..][..POINTS].into());
    State { heights, water }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[i32], start: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &values[start..start + TILES])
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

/// One round for one point of the pattern. The shader's comments explain the steps.
#[inline(always)]
fn advance<S: Simd>(
    simd: S,
    bedrock: &Bedrock,
    point: usize,
    links: &[Link; LINKS],
    before: &State,
    after: &mut State,
) {
    let law = &bedrock.law;
    let at = MARGIN + point * TILES;
    let own_height = load(simd, &before.heights, at);
    let zero = i32x16::splat(simd, 0);

    let mut heights = [zero; LINKS];
    let mut steepest = zero;
    let mut area = zero + 1;
    let mut most_water = zero;
    for (slot, link) in links.iter().enumerate() {
        let other = at.wrapping_add_signed(link.offset as isize);
        let water = load(simd, &before.water, other);
        heights[slot] = load(simd, &before.heights, other);
        let fall = (own_height - heights[slot]) * link.nearness;
        steepest = steepest.max(fall & -(LINKS as i32) | slot as i32);
        area += (water & LINK_MASK)
            .simd_eq(link.back)
            .select(water >> LINK_BITS, zero);
        most_water = most_water.max(water);
    }

    let flooding = ((most_water >> LINK_BITS) - law.flood_plain).max(zero);
    let hardness = load(simd, &bedrock.hardnesses, at - MARGIN);
    let slope = balanced_slope(law, hardness, area + flooding);
    let ceiling = load(simd, &bedrock.ceilings, at - MARGIN);
    let mut balanced = ceiling;
    for (height, link) in heights.into_iter().zip(links) {
        balanced = balanced.min(height + slope * link.length);
    }

    let height = own_height + (((balanced - own_height) * law.rate) >> SHARE_BITS);
    let is_hollow = steepest.simd_lt(LINKS as i32);
    let way = is_hollow.select(zero + NO_LINK, steepest & (LINKS as i32 - 1));
    let area = ceiling.simd_eq(0).select(zero, area);
    after.heights[at..at + TILES].copy_from_slice(height.as_slice());
    after.water[at..at + TILES].copy_from_slice((area << LINK_BITS | way).as_slice());
}
