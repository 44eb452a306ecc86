//! Gradient noise for per-cell use. The `noise` crate works in `f64` through trait calls, which
//! suits curves of a few hundred points but not grids of millions.

use super::mix;
use fearless_simd::{Level, dispatch, f32x4, i32x4, prelude::*, u32x4};
use glam::Vec2;

/// Brings the extremes of [`gradient`] to about ±1.
const GAIN: f32 = 3.4;
/// As a complex number, doubles the frequency and turns it, so that no two octaves line up.
const NEXT_OCTAVE: Vec2 = Vec2::new(1.6, 1.2);
/// The strength of the first octave, which keeps their sum within about ±1.
const FIRST_STRENGTH: f32 = 0.7;
/// A hash multiplies x, y and the seed by the first three of these, and their blend by the others.
const ODD_FACTORS: [u32; 5] = [
    0x9e37_79b1,
    0x85eb_ca77,
    0xc2b2_ae3d,
    0x2c1b_3c6d,
    0x297a_2d39,
];

/// Scrambles a lattice point and a seed into 32 bits, by multiplying with large odd numbers and
/// folding the high bits down.
pub(crate) fn hash(x: i32, y: i32, seed: u32) -> u32 {
    let [for_x, for_y, for_seed, first, second] = ODD_FACTORS;
    let mut bits = (x as u32).wrapping_mul(for_x)
        ^ (y as u32).wrapping_mul(for_y)
        ^ seed.wrapping_mul(for_seed);
    bits = (bits ^ (bits >> 15)).wrapping_mul(first);
    bits = (bits ^ (bits >> 12)).wrapping_mul(second);
    bits ^ (bits >> 15)
}

/// Two numbers in [0, 1) from the halves of a hash.
pub(crate) fn halves(hash: u32) -> Vec2 {
    Vec2::new((hash & 0xffff) as f32, (hash >> 16) as f32) / 65536.0
}

/// The lattice cell of a coordinate. `f32::floor` is a library call on baseline x86-64.
pub(crate) fn cell_of(x: f32) -> i32 {
    x as i32 - i32::from(x < (x as i32) as f32)
}

/// Perlin's gradient noise with a wavelength of about 2, within about ±1.
#[inline]
pub(crate) fn gradient(point: Vec2, seed: u32) -> f32 {
    let x = cell_of(point.x);
    let y = cell_of(point.y);
    let offset = point - Vec2::new(x as f32, y as f32);
    let from_corner = |dx: i32, dy: i32| {
        let slope = halves(hash(x + dx, y + dy, seed)) - 0.5;
        slope.dot(offset - Vec2::new(dx as f32, dy as f32))
    };

    // Perlin's quintic, 6t⁵ - 15t⁴ + 10t³, has no jump in curvature between cells.
    let fade = offset * offset * offset * (offset * (offset * 6.0 - 15.0) + 10.0);
    let along_row = |dy| mix(from_corner(0, dy), from_corner(1, dy), fade.x);
    GAIN * mix(along_row(0), along_row(1), fade.y)
}

/// [`gradient`] at four points, each with its own seed, in about the time of one. It gives the same
/// bits.
#[inline]
pub(crate) fn four_gradients(points: [Vec2; 4], seeds: [u32; 4]) -> [f32; 4] {
    dispatch!(Level::new(), simd => {
        let x = f32x4::load_array(simd, points.map(|point| point.x));
        let y = f32x4::load_array(simd, points.map(|point| point.y));
        gradient_in_lanes(x, y, u32x4::load_array(simd, seeds)).into()
    })
}

#[inline(always)]
fn gradient_in_lanes<S: Simd>(x: f32x4<S>, y: f32x4<S>, seeds: u32x4<S>) -> f32x4<S> {
    let [for_x, for_y, for_seed, first, second] = ODD_FACTORS;
    let column: u32x4<S> = x.floor().to_int::<i32x4<S>>().bitcast();
    let row: u32x4<S> = y.floor().to_int::<i32x4<S>>().bitcast();
    let [east, south] = [x - x.floor(), y - y.floor()];

    let mut from_corners = [x; 4];
    for (nth, from_corner) in (0..).zip(&mut from_corners) {
        let [dx, dy] = [nth % 2, nth / 2];
        let mut bits = ((column + dx) * for_x) ^ ((row + dy) * for_y) ^ (seeds * for_seed);
        bits = (bits ^ (bits >> 15)) * first;
        bits = (bits ^ (bits >> 12)) * second;
        bits ^= bits >> 15;
        let [slope_east, slope_south] = [centred(bits & 0xffff), centred(bits >> 16)];
        *from_corner = slope_east * (east - dx as f32) + slope_south * (south - dy as f32);
    }

    let [north_west, north_east, south_west, south_east] = from_corners;
    let along_north = north_west + (north_east - north_west) * quintic(east);
    let along_south = south_west + (south_east - south_west) * quintic(east);
    (along_north + (along_south - along_north) * quintic(south)) * GAIN
}

/// A number from -0.5 to 0.5 for half of a hash.
#[inline(always)]
fn centred<S: Simd>(half: u32x4<S>) -> f32x4<S> {
    half.bitcast::<i32x4<S>>().to_float::<f32x4<S>>() / 65536.0 - 0.5
}

#[inline(always)]
fn quintic<S: Simd>(t: f32x4<S>) -> f32x4<S> {
    t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
}

/// Octaves of [`gradient`], each turned, twice as fine and half as strong as the last.
pub(crate) fn fractal(mut point: Vec2, octaves: u32, seed: u32) -> f32 {
    let mut sum = 0.0;
    let mut strength = FIRST_STRENGTH;
    for octave in 0..octaves {
        sum += strength * gradient(point, seed.wrapping_add(octave));
        point = NEXT_OCTAVE.rotate(point);
        strength *= 0.5;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_gradients_are_those_of_one_point_at_a_time() {
        let random = &mut crate::base::random::Random::new(0, "test", 0);
        for _ in 0..1000 {
            let points = [(); 4].map(|()| 100.0 * Vec2::new(random.unit(), random.unit()) - 50.0);
            let seeds = [(); 4].map(|()| random.word());
            let singly = [0, 1, 2, 3].map(|nth| gradient(points[nth], seeds[nth]));
            assert_eq!(four_gradients(points, seeds), singly);
        }
    }
}
