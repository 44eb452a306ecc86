//! Winograd's transforms along one axis, by the names of their matrices.
//!
//! Pixels and taps are the coefficients of polynomials, and points are their values at 0, ±1, ±2
//! and infinity. The numbers here follow from that.

use crate::base::field::lanes::Lanes;
use fearless_simd::prelude::*;

/// Pixels along a patch, and points along its transform.
pub(super) const PATCH: usize = 6;

type Six<S> = [Lanes<S>; PATCH];

/// Bᵀ.
#[inline(always)]
pub(super) fn patch_to_points<S: Simd>([a, b, c, d, e, f]: Six<S>) -> Six<S> {
    let even_at_1 = c.mul_add(-4.0, e);
    let odd_at_1 = b.mul_add(-4.0, d);
    let even_at_2 = e - c;
    let odd_at_2 = d - b;
    [
        a.mul_add(4.0, even_at_1 - c),
        even_at_1 + odd_at_1,
        even_at_1 - odd_at_1,
        odd_at_2.mul_add(2.0, even_at_2),
        odd_at_2.mul_add(-2.0, even_at_2),
        odd_at_2.mul_add(-4.0, f - d),
    ]
}

/// A, which evaluates a polynomial of at least two terms.
#[inline(always)]
pub(super) fn tile_to_points<S: Simd, const TERMS: usize>(terms: [Lanes<S>; TERMS]) -> Six<S> {
    // The sums of the even terms and of the odd ones.
    let mut at_1 = [terms[0], terms[1]];
    let mut at_2 = [terms[0], terms[1] * 2.0];
    for power in 2..TERMS {
        at_1[power % 2] += terms[power];
        at_2[power % 2] = terms[power].mul_add((1 << power) as f32, at_2[power % 2]);
    }
    [
        terms[0],
        at_1[0] + at_1[1],
        at_1[0] - at_1[1],
        at_2[0] + at_2[1],
        at_2[0] - at_2[1],
        terms[TERMS - 1],
    ]
}

/// Aᵀ.
#[inline(always)]
pub(super) fn points_to_tile<S: Simd, const TERMS: usize>(
    [a, b, c, d, e, f]: Six<S>,
) -> [Lanes<S>; TERMS] {
    let at_1 = [b + c, b - c];
    let at_2 = [d + e, d - e];
    let mut terms = [a + at_1[0] + at_2[0]; TERMS];
    for power in 1..TERMS {
        terms[power] = at_2[power % 2].mul_add((1 << power) as f32, at_1[power % 2]);
    }
    terms[TERMS - 1] += f;
    terms
}

/// G is A with each point scaled.
#[inline(always)]
fn scaled<S: Simd>([a, b, c, d, e, f]: Six<S>) -> Six<S> {
    [
        a * (1.0 / 4.0),
        b * (-1.0 / 6.0),
        c * (-1.0 / 6.0),
        d * (1.0 / 24.0),
        e * (1.0 / 24.0),
        f,
    ]
}

/// G.
#[inline(always)]
pub(super) fn taps_to_points<S: Simd, const TAPS: usize>(taps: [Lanes<S>; TAPS]) -> Six<S> {
    scaled(tile_to_points(taps))
}

/// Gᵀ.
#[inline(always)]
pub(super) fn points_to_taps<S: Simd, const TAPS: usize>(points: Six<S>) -> [Lanes<S>; TAPS] {
    points_to_tile(scaled(points))
}
