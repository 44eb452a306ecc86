//! The 3 x 3 convolution and its adjoints in a quarter of the multiplications: Winograd's
//! F(4 x 4, 3 x 3), with the matrices of Lavin and Gray (2016).
//!
//! A tile of 4 x 4 output pixels reads 6 x 6 input pixels. Once those and the kernel are
//! transformed, each of the 36 points is one matrix product over the channels.

use super::dense::{Line, Matrix, ROW_BLOCK, multiply, multiply_transposed};
use crate::{
    refiner::conv::geometry::{Geometry, Shape, Window},
    synth::lanes::{LANES, Lanes},
};
use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

/// Pixels along a tile of the output, and along the patch of input that it reads.
const TILE: usize = 4;
const PATCH: usize = 6;
const POINTS: usize = PATCH * PATCH;
/// Tiles that are transformed together. Their points stay in the second-level cache.
const TILES_AT_ONCE: usize = 48;
/// With fewer tiles than this, transforming the kernel costs more than is saved.
const FEWEST_TILES: usize = 32;

const WINDOW: Window = Window {
    size: 3,
    stride: 1,
    padding: 1,
};

/// Whether a convolution is of whole tiles and whole vectors, and large enough to gain.
pub fn suits(geometry: &Geometry) -> bool {
    let Geometry { input, output, .. } = geometry;
    geometry.window == WINDOW
        && input.rows.is_multiple_of(TILE)
        && input.columns.is_multiple_of(TILE)
        && input.channels.is_multiple_of(LANES)
        && output.channels.is_multiple_of(LANES)
        && input.pixels() >= FEWEST_TILES * TILE * TILE
}

/// The convolution, or its transpose.
pub fn convolve(geometry: &Geometry, values: &[f32], kernel: &[f32], transposed: bool) -> Vec<f32> {
    let source = Images {
        values,
        shape: geometry.result(!transposed),
    };
    let shape = geometry.result(transposed);
    let turned = transposed.then(|| turn(kernel, geometry));
    let kernel = turned.as_deref().unwrap_or(kernel);
    let mut kernel_points = Points::new(source.shape.channels, shape.channels);
    dispatch!(Level::new(), simd => kernel_points.of_kernel(simd, kernel));

    // A band is one row of tiles, which is one stretch of the result.
    let across = shape.columns / TILE;
    let bands = TILES_AT_ONCE.div_ceil(across);
    let tiles = bands * across;
    let mut result = vec![0.0; shape.count()];
    let tasks = result.par_chunks_mut(tiles * TILE * TILE * shape.channels);
    tasks.enumerate().for_each_init(
        || [source.shape, shape].map(|shape| Points::new(tiles, shape.channels)),
        |[patches, products], (task, out)| {
            let count = out.len() / (TILE * TILE * shape.channels);
            dispatch!(Level::new(), simd => {
                patches.of_patches(simd, source, task * tiles, count);
                for point in 0..POINTS {
                    let left = patches.matrix(point, count.next_multiple_of(ROW_BLOCK));
                    let right = kernel_points.matrix(point, source.shape.channels);
                    let stride = products.stride();
                    multiply(simd, left, right, products.start_of(point), stride);
                }
                products.write_tiles(simd, count, shape, out);
            });
        },
    );
    result
}

/// The gradient of the kernel, from the input and the gradient of the output.
pub fn kernel_gradient(geometry: &Geometry, input: &[f32], delta: &[f32]) -> Vec<f32> {
    let input = Images {
        values: input,
        shape: geometry.input,
    };
    let delta = Images {
        values: delta,
        shape: geometry.output,
    };
    let tiles = input.shape.pixels() / (TILE * TILE);
    let mut patches = Points::new(TILES_AT_ONCE, input.shape.channels);
    let mut deltas = Points::new(TILES_AT_ONCE, delta.shape.channels);
    let mut sums = Points::new(input.shape.channels, delta.shape.channels);
    let mut gradient = vec![0.0; geometry.kernel_dims().iter().product()];
    dispatch!(Level::new(), simd => {
        for first in (0..tiles).step_by(TILES_AT_ONCE) {
            let count = TILES_AT_ONCE.min(tiles - first);
            patches.of_patches(simd, input, first, count);
            deltas.of_tiles(simd, delta, first, count);
            for point in 0..POINTS {
                let left = patches.matrix(point, count);
                let right = deltas.matrix(point, count);
                let stride = sums.stride();
                multiply_transposed(simd, left, right, sums.start_of(point), stride);
            }
        }
        sums.write_kernel(simd, &mut gradient);
    });
    gradient
}

/// The kernel of the transposed convolution: its taps reversed, and its channels swapped.
fn turn(kernel: &[f32], geometry: &Geometry) -> Vec<f32> {
    let [_, _, inputs, outputs] = geometry.kernel_dims();
    let mut turned = Vec::with_capacity(kernel.len());
    for tap in kernel.chunks_exact(inputs * outputs).rev() {
        for output in 0..outputs {
            turned.extend(tap.chunks_exact(outputs).map(|row| row[output]));
        }
    }
    turned
}

#[derive(Clone, Copy)]
struct Images<'a> {
    values: &'a [f32],
    shape: Shape,
}

impl Images<'_> {
    /// The sample, row and column of a tile's first pixel.
    fn corner(&self, tile: usize) -> [usize; 3] {
        let across = self.shape.columns / TILE;
        let row = tile / across * TILE;
        let column = tile % across * TILE;
        [row / self.shape.rows, row % self.shape.rows, column]
    }
}

/// A square of vectors.
type Square<S, const SIDE: usize> = [[Lanes<S>; SIDE]; SIDE];

/// Applies a transform down the columns of a square, and then along its rows.
macro_rules! on_both_axes {
    ($simd:expr, $transform:ident, $square:expr, $from:expr => $to:expr) => {{
        let zero = Lanes::splat($simd, 0.0);
        let mut half = [[zero; $from]; $to];
        for x in 0..$from {
            let mut column = [zero; $from];
            for y in 0..$from {
                column[y] = $square[y][x];
            }
            let column = $transform(column);
            for y in 0..$to {
                half[y][x] = column[y];
            }
        }
        let mut whole = [[zero; $to]; $to];
        for y in 0..$to {
            whole[y] = $transform(half[y]);
        }
        whole
    }};
}

/// Transformed tiles or kernel rows, as `[row, point, channel]`.
struct Points {
    lines: Vec<Line>,
    rows: usize,
    /// Lines in the channels of one point.
    depth: usize,
}

impl Points {
    fn new(rows: usize, channels: usize) -> Self {
        let mut points = Self {
            lines: Vec::new(),
            rows,
            depth: channels / LANES,
        };
        let count = rows.next_multiple_of(ROW_BLOCK) * points.stride();
        points.lines.resize(count, Line::ZERO);
        points
    }

    /// Lines from one row to the next. An odd number spreads the rows over the cache's sets.
    fn stride(&self) -> usize {
        POINTS * self.depth + 1
    }

    fn matrix(&self, point: usize, rows: usize) -> Matrix<'_> {
        Matrix {
            lines: &self.lines[point * self.depth..],
            rows,
            width: self.depth,
            stride: self.stride(),
        }
    }

    fn start_of(&mut self, point: usize) -> &mut [Line] {
        &mut self.lines[point * self.depth..]
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, row: usize, line: usize) -> Square<S, PATCH> {
        let lines = &self.lines[row * self.stride() + line..];
        let mut square = [[Lanes::splat(simd, 0.0); PATCH]; PATCH];
        for (point, value) in square.as_flattened_mut().iter_mut().enumerate() {
            *value = Lanes::load_array(simd, lines[point * self.depth].0);
        }
        square
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, row: usize, line: usize, square: Square<S, PATCH>) {
        let first = row * self.stride() + line;
        for (point, value) in square.as_flattened().iter().enumerate() {
            value.store_array(&mut self.lines[first + point * self.depth].0);
        }
    }

    /// Transforms the patches of `count` tiles from `first` on.
    #[inline(always)]
    fn of_patches<S: Simd>(&mut self, simd: S, images: Images, first: usize, count: usize) {
        for row in 0..count {
            let [sample, top, left] = images.corner(first + row);
            // The padding is before column 0 and row 0, which wrap around to lie outside.
            let corner = [sample, top.wrapping_sub(1), left.wrapping_sub(1)];
            for line in 0..self.depth {
                let patch: Square<S, PATCH> = load(simd, images, corner, line);
                let points = on_both_axes!(simd, patch_to_points, patch, PATCH => PATCH);
                self.set(row, line, points);
            }
        }
    }

    /// The adjoint of [`Self::write_tiles`].
    #[inline(always)]
    fn of_tiles<S: Simd>(&mut self, simd: S, images: Images, first: usize, count: usize) {
        for row in 0..count {
            let corner = images.corner(first + row);
            for line in 0..self.depth {
                let tile: Square<S, TILE> = load(simd, images, corner, line);
                let points = on_both_axes!(simd, tile_to_points, tile, TILE => PATCH);
                self.set(row, line, points);
            }
        }
    }

    /// Transforms `count` tiles back, into whole bands of images of this shape.
    #[inline(always)]
    fn write_tiles<S: Simd>(&self, simd: S, count: usize, shape: Shape, out: &mut [f32]) {
        let across = shape.columns / TILE;
        for row in 0..count {
            let corner = shape.offset(0, row / across * TILE, row % across * TILE);
            for line in 0..self.depth {
                let points = self.get(simd, row, line);
                let tile = on_both_axes!(simd, points_to_tile, points, PATCH => TILE);
                for (at, pixel) in tile.as_flattened().iter().enumerate() {
                    let offset = corner + shape.offset(0, at / TILE, at % TILE) + line * LANES;
                    pixel.store_slice(&mut out[offset..][..LANES]);
                }
            }
        }
    }

    /// Where some channels of a row lie in each tap of a kernel.
    fn in_kernel(&self, tap: usize, row: usize, line: usize) -> std::ops::Range<usize> {
        let start = ((tap * self.rows + row) * self.depth + line) * LANES;
        start..start + LANES
    }

    #[inline(always)]
    fn of_kernel<S: Simd>(&mut self, simd: S, kernel: &[f32]) {
        for row in 0..self.rows {
            for line in 0..self.depth {
                let mut taps = [[Lanes::splat(simd, 0.0); 3]; 3];
                for (tap, value) in taps.as_flattened_mut().iter_mut().enumerate() {
                    *value = Lanes::from_slice(simd, &kernel[self.in_kernel(tap, row, line)]);
                }
                let points = on_both_axes!(simd, taps_to_points, taps, 3 => PATCH);
                self.set(row, line, points);
            }
        }
    }

    /// The adjoint of [`Self::of_kernel`].
    #[inline(always)]
    fn write_kernel<S: Simd>(&self, simd: S, kernel: &mut [f32]) {
        for row in 0..self.rows {
            for line in 0..self.depth {
                let points = self.get(simd, row, line);
                let taps = on_both_axes!(simd, points_to_taps, points, PATCH => 3);
                for (tap, value) in taps.as_flattened().iter().enumerate() {
                    value.store_slice(&mut kernel[self.in_kernel(tap, row, line)]);
                }
            }
        }
    }
}

/// One line of channels for a square of pixels, with zeros outside the image.
#[inline(always)]
fn load<S: Simd, const SIDE: usize>(
    simd: S,
    Images { values, shape }: Images,
    [sample, top, left]: [usize; 3],
    line: usize,
) -> Square<S, SIDE> {
    let mut square = [[Lanes::splat(simd, 0.0); SIDE]; SIDE];
    for (y, pixels) in square.iter_mut().enumerate() {
        let row = top.wrapping_add(y);
        for (x, pixel) in pixels.iter_mut().enumerate() {
            let column = left.wrapping_add(x);
            if row < shape.rows && column < shape.columns {
                let offset = shape.offset(sample, row, column) + line * LANES;
                *pixel = Lanes::from_slice(simd, &values[offset..][..LANES]);
            }
        }
    }
    square
}

// The five transforms along one axis. Their numbers come from evaluating polynomials at 0, ±1, ±2
// and infinity.

/// Bᵀ.
#[inline(always)]
fn patch_to_points<S: Simd>([a, b, c, d, e, f]: [Lanes<S>; PATCH]) -> [Lanes<S>; PATCH] {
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

/// Aᵀ.
#[inline(always)]
fn points_to_tile<S: Simd>([a, b, c, d, e, f]: [Lanes<S>; PATCH]) -> [Lanes<S>; TILE] {
    let even_at_1 = b + c;
    let odd_at_1 = b - c;
    let even_at_2 = d + e;
    let odd_at_2 = d - e;
    [
        a + even_at_1 + even_at_2,
        odd_at_2.mul_add(2.0, odd_at_1),
        even_at_2.mul_add(4.0, even_at_1),
        odd_at_2.mul_add(8.0, odd_at_1) + f,
    ]
}

/// A.
#[inline(always)]
fn tile_to_points<S: Simd>([a, b, c, d]: [Lanes<S>; TILE]) -> [Lanes<S>; PATCH] {
    let even_at_1 = a + c;
    let odd_at_1 = b + d;
    let even_at_2 = c.mul_add(4.0, a);
    let odd_at_2 = d.mul_add(4.0, b);
    [
        a,
        even_at_1 + odd_at_1,
        even_at_1 - odd_at_1,
        odd_at_2.mul_add(2.0, even_at_2),
        odd_at_2.mul_add(-2.0, even_at_2),
        d,
    ]
}

/// G.
#[inline(always)]
fn taps_to_points<S: Simd>([a, b, c]: [Lanes<S>; 3]) -> [Lanes<S>; PATCH] {
    let even_at_1 = a + c;
    let even_at_2 = c.mul_add(4.0, a);
    [
        a * (1.0 / 4.0),
        (even_at_1 + b) * (-1.0 / 6.0),
        (even_at_1 - b) * (-1.0 / 6.0),
        b.mul_add(2.0, even_at_2) * (1.0 / 24.0),
        b.mul_add(-2.0, even_at_2) * (1.0 / 24.0),
        c,
    ]
}

/// Gᵀ.
#[inline(always)]
fn points_to_taps<S: Simd>([a, b, c, d, e, f]: [Lanes<S>; PATCH]) -> [Lanes<S>; 3] {
    let even_at_1 = (b + c) * (-1.0 / 6.0);
    let even_at_2 = (d + e) * (1.0 / 24.0);
    [
        a.mul_add(1.0 / 4.0, even_at_1 + even_at_2),
        (d - e).mul_add(1.0 / 12.0, (c - b) * (1.0 / 6.0)),
        even_at_2.mul_add(4.0, even_at_1) + f,
    ]
}
