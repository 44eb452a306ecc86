//! Gradient noise for per-cell use. The `noise` crate works in `f64` through trait calls, which
//! suits curves of a few hundred points but not grids of millions.

use super::mix;
use glam::Vec2;

/// Brings the extremes of [`gradient`] to about ±1.
const GAIN: f32 = 3.4;
/// As a complex number, doubles the frequency and turns it, so that no two octaves line up.
const NEXT_OCTAVE: Vec2 = Vec2::new(1.6, 1.2);
/// The strength of the first octave, which keeps their sum within about ±1.
const FIRST_STRENGTH: f32 = 0.7;

/// Scrambles a lattice point and a seed into 32 bits, by multiplying with large odd numbers and
/// folding the high bits down.
pub(crate) fn hash(x: i32, y: i32, seed: u32) -> u32 {
    let mut bits = (x as u32).wrapping_mul(0x9e37_79b1)
        ^ (y as u32).wrapping_mul(0x85eb_ca77)
        ^ seed.wrapping_mul(0xc2b2_ae3d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ (bits >> 12)).wrapping_mul(0x297a_2d39);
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
