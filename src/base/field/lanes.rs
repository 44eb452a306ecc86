//! Sixteen samples at a time, in whichever vector instructions the processor has.
//!
//! Everything here is inlined into a caller that `dispatch!` compiles once for each instruction
//! set. A closure or function that is not inlined would lose those instructions.

use fearless_simd::{f32x16, i32x16, prelude::*};
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// The layout of an `f32`: the bits under its exponent, and the exponent that stands for 2⁰.
const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// The greatest x for which exp(-x) is worked out. Beyond it, the result is as good as 0.
pub(crate) const DECAY_LIMIT: f32 = 30.0;
/// Under this exponent the smooth maximum uses a series, as its quotient tends to 0 / 0.
pub(crate) const SERIES_BELOW: f32 = 0.05;

/// Samples in a vector.
pub(crate) const LANES: usize = 16;
/// One number for each sample.
pub(crate) type Lanes<S> = f32x16<S>;

/// 0, 1, 2 and so on.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> Lanes<S> {
    Lanes::load_array(
        simd,
        [
            0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.,
        ],
    )
}

#[inline(always)]
pub(crate) fn saturate<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    x.max(0.0).min(1.0)
}

#[inline(always)]
pub(crate) fn mix<S: Simd>(a: Lanes<S>, b: Lanes<S>, share: Lanes<S>) -> Lanes<S> {
    (b - a).mul_add(share, a)
}

/// Smoothstep from 0 to 1.
#[inline(always)]
pub(crate) fn ease<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let t = saturate(x);
    t * t * (3.0 - 2.0 * t)
}

/// Rises from 0 with a slope and arrives at 1 without one.
#[inline(always)]
pub(crate) fn ease_out<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let t = saturate(x);
    t * (2.0 - t)
}

/// e to the power of minus `x`, which is held between 0 and 30; relative error below 1e-6.
#[inline(always)]
pub(crate) fn decay<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // e^-x = 2^whole · e^rest, where the rest is small enough for a short Taylor series.
    let power = x.max(0.0).min(DECAY_LIMIT) * -LOG2_E;
    let whole = power.round_ties_even();
    let rest = (power - whole) * LN_2;
    let tail = 1.0 / 24.0 + rest * (1.0 / 120.0 + rest * (1.0 / 720.0));
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0 + rest * tail)));
    let exponent = whole.to_int::<i32x16<S>>() + EXPONENT_BIAS;
    let power_of_two: Lanes<S> = (exponent << MANTISSA_BITS).bitcast();
    series * power_of_two
}

/// The natural logarithm of a positive normal number; absolute error about 1e-7.
#[inline(always)]
pub(crate) fn log<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let bits: i32x16<S> = x.bitcast();
    // Splitting at the square root of a half centres the mantissa on 1.
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa: Lanes<S> = (bits - (exponent << MANTISSA_BITS)).bitcast();

    // ln m = 2 atanh((m - 1) / (m + 1)), whose series has only odd powers.
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))));
    exponent.to_float::<Lanes<S>>() * LN_2 + series
}

/// Sinks land toward the sea floor by a share of its height above it.
#[inline(always)]
pub(crate) fn subside<S: Simd>(land: Lanes<S>, floor: f32, subsidence: Lanes<S>) -> Lanes<S> {
    (1.0 - subsidence) * (land - floor) + floor
}

/// The paper's smooth maximum, with `sharpness` per metre.
#[inline(always)]
pub(crate) fn smooth_max<S: Simd>(a: Lanes<S>, b: Lanes<S>, sharpness: f32) -> Lanes<S> {
    let gap = (a - b).abs();
    let exponent = gap * (2.0 * sharpness);
    // The quotient is 0 / 0 where the two meet, and its series takes over there.
    let quotient = gap / (1.0 - decay(exponent.max(SERIES_BELOW)));
    let series = (1.0 + exponent * (0.5 + exponent * (1.0 / 12.0))) * (0.5 / sharpness);
    a.min(b) + exponent.simd_lt(SERIES_BELOW).select(series, quotient)
}

/// Replaces each number of a slice by a function of it that works on [`Lanes`].
macro_rules! map_lanes {
    ($values:expr, |$x:ident| $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
            #[allow(unused_imports)]
            use fearless_simd::prelude::*;
            let (whole, rest) = $values.as_chunks_mut::<16>();
            // The values that do not fill a vector go through a padded copy.
            let mut last = [[0.0; 16]];
            last[0][..rest.len()].copy_from_slice(rest);
            for chunk in whole.iter_mut().chain(&mut last) {
                let $x = $crate::base::field::lanes::Lanes::load_array(simd, *chunk);
                $body.store_array(chunk);
            }
            let count = rest.len();
            rest.copy_from_slice(&last[0][..count]);
        })
    };
}
pub(crate) use map_lanes;

/// The sum of the products of two slices. Keeping `WIDTH` sums apart lets the compiler use
/// vector instructions.
#[inline(always)]
pub(super) fn dot<const WIDTH: usize>(a: &[f32], b: &[f32]) -> f32 {
    let (a_blocks, a_rest) = a.as_chunks::<WIDTH>();
    let (b_blocks, b_rest) = b.as_chunks::<WIDTH>();
    let mut sums = [0.0; WIDTH];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..WIDTH {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    sums.iter().sum::<f32>() + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_functions_match_the_standard_library() {
        let inputs: Vec<f32> = (1..500).map(|step| step as f32 * 0.05).collect();
        let mut decayed = inputs.clone();
        let mut logs = inputs.clone();
        map_lanes!(decayed, |x| decay(x));
        map_lanes!(logs, |x| log(x));
        for ((x, decayed), log) in inputs.iter().zip(decayed).zip(logs) {
            assert!(
                (decayed / (-x).exp() - 1.0).abs() < 5e-6,
                "{decayed} at {x}"
            );
            assert!((log - x.ln()).abs() < 1e-6, "{log} at {x}");
        }
    }
}
