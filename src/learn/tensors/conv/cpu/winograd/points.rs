//! A convolution at stride 1 and its kernel's gradient, tile by tile through the 36 points.

use super::{
    dense::{Line, Matrix, ROW_BLOCK, multiply, multiply_transposed},
    scratch::Scratch,
    transforms::{
        PATCH, patch_to_points, points_to_taps, points_to_tile, taps_to_points, tile_to_points,
    },
};
use crate::base::field::lanes::{LANES, Lanes};
use crate::learn::tensors::conv::geometry::Shape;
use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;
use std::ops::Range;

pub(super) const POINTS: usize = PATCH * PATCH;
/// Tiles that are transformed together. Their points stay in the second-level cache.
const TILES_AT_ONCE: usize = 24;

/// Images whose channels fill whole vectors.
#[derive(Clone, Copy)]
pub(super) struct Images<'a> {
    pub values: &'a [f32],
    pub shape: Shape,
    /// Rows and columns of zeros before the first. After the last there are any number.
    pub padding: usize,
}

/// A run of the tiles that cover some images exactly.
#[derive(Clone)]
struct Tiles<const TILE: usize> {
    of: Shape,
    numbers: Range<usize>,
}

impl<const TILE: usize> Tiles<TILE> {
    /// The sample, row and column of each one's first pixel.
    fn corners(&self) -> impl Iterator<Item = [usize; 3]> {
        let across = self.of.columns / TILE;
        self.numbers.clone().map(move |tile| {
            let line = tile / across * TILE;
            [
                line / self.of.rows,
                line % self.of.rows,
                tile % across * TILE,
            ]
        })
    }
}

/// The convolution, on a `result` of whole tiles.
pub(super) fn convolve<const TILE: usize, const TAPS: usize>(
    source: Images,
    kernel: &[f32],
    result: Shape,
) -> Vec<f32> {
    let mut kernel_points = Points::new(source.shape.channels, result.channels);
    dispatch!(Level::new(), simd => kernel_points.load_kernel::<_, TAPS>(simd, kernel));

    // A task takes whole rows of tiles, which are one stretch of the result.
    let across = result.columns / TILE;
    let is_even = |tiles: &usize| tiles.is_multiple_of(ROW_BLOCK) || *tiles >= 2 * TILES_AT_ONCE;
    let mut counts = (TILES_AT_ONCE.next_multiple_of(across)..).step_by(across);
    let in_task = counts.find(is_even).unwrap_or(across);
    let in_tile = TILE * TILE * result.channels;

    let mut values = vec![0.0; result.count()];
    let tasks = values.par_chunks_mut(in_task * in_tile).enumerate();
    tasks.for_each_init(
        || [source.shape, result].map(|shape| Points::new(in_task, shape.channels)),
        |[patches, products], (task, out)| {
            let count = out.len() / in_tile;
            let tiles = Tiles::<TILE> {
                of: result,
                numbers: task * in_task..task * in_task + count,
            };
            dispatch!(Level::new(), simd => {
                patches.load_patches(simd, source, &tiles);
                for point in 0..POINTS {
                    let left = patches.matrix(point, count.next_multiple_of(ROW_BLOCK));
                    let right = kernel_points.matrix(point, source.shape.channels);
                    multiply(simd, left, right, products.start_of(point));
                }
                products.store_tiles(simd, &tiles, out);
            });
        },
    );
    values
}

/// The gradient of the kernel. `tiled` is the shape of `delta`, grown to whole tiles.
pub(super) fn kernel_gradient<const TILE: usize, const TAPS: usize>(
    input: Images,
    delta: Images,
    tiled: Shape,
) -> Vec<f32> {
    let inputs = input.shape.channels;
    let outputs = delta.shape.channels;
    let count = tiled.pixels() / (TILE * TILE);
    let at_once = count.div_ceil(count.div_ceil(2 * TILES_AT_ONCE));
    let mut patches = Points::new(at_once, inputs);
    let mut deltas = Points::new(at_once, outputs);
    let mut sums = Points::new(inputs, outputs);
    let mut gradient = vec![0.0; TAPS * TAPS * inputs * outputs];
    dispatch!(Level::new(), simd => {
        for first in (0..count).step_by(at_once) {
            let tiles = Tiles::<TILE> {
                of: tiled,
                numbers: first..count.min(first + at_once),
            };
            patches.load_patches(simd, input, &tiles);
            deltas.load_tiles(simd, delta, &tiles);
            for point in 0..POINTS {
                let left = patches.matrix(point, tiles.numbers.len());
                let right = deltas.matrix(point, tiles.numbers.len());
                multiply_transposed(simd, left, right, sums.start_of(point), first > 0);
            }
        }
        sums.store_kernel::<_, TAPS>(simd, &mut gradient);
    });
    gradient
}

/// Applies a transform down the columns of a square of vectors, and then along its rows. The square
/// is read and written in place, as a copy would cost more than the arithmetic. A function could
/// not be relied on to inline the two expressions, which need the caller's vector instructions.
macro_rules! on_both_axes {
    (
        $simd:expr, $transform:ident, $from:expr => $to:expr,
        |$y:ident, $x:ident| $read:expr,
        |$value:ident| $write:expr
    ) => {{
        let zero = Lanes::splat($simd, 0.0);
        let mut columns = [[zero; $to]; $from];
        for $x in 0..$from {
            let mut column = [zero; $from];
            for $y in 0..$from {
                column[$y] = $read;
            }
            columns[$x] = $transform(column);
        }
        for $y in 0..$to {
            let mut row = [zero; $from];
            for $x in 0..$from {
                row[$x] = columns[$x][$y];
            }
            let row: [_; $to] = $transform(row);
            for $x in 0..$to {
                let $value = row[$x];
                $write;
            }
        }
    }};
}

/// A square of pixels of the padded images.
struct Square<'a, const SIDE: usize> {
    values: &'a [f32],
    /// The offset of each row and of each column, or [`OUTSIDE`].
    rows: [usize; SIDE],
    columns: [usize; SIDE],
}

/// An offset past the end of any image, which cannot overflow when two are added.
const OUTSIDE: usize = usize::MAX / 4;

impl<'a, const SIDE: usize> Square<'a, SIDE> {
    #[inline(always)]
    fn new(images: Images<'a>, [sample, top, left]: [usize; 3]) -> Self {
        let shape = images.shape;
        let mut square = Self {
            values: images.values,
            rows: [OUTSIDE; SIDE],
            columns: [OUTSIDE; SIDE],
        };
        for step in 0..SIDE {
            // The padding wraps around, and so lies outside too.
            let row = (top + step).wrapping_sub(images.padding);
            let column = (left + step).wrapping_sub(images.padding);
            if row < shape.rows {
                square.rows[step] = shape.offset(sample, row, 0);
            }
            if column < shape.columns {
                square.columns[step] = shape.offset(0, 0, column);
            }
        }
        square
    }

    /// One line of a pixel's channels.
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, y: usize, x: usize, line: usize) -> Lanes<S> {
        let start = self.rows[y] + self.columns[x] + line * LANES;
        let values = self.values.get(start..start + LANES);
        Lanes::from_slice(simd, values.unwrap_or(&Line::ZERO.0))
    }
}

/// Transformed tiles, or transformed rows of a kernel, as `[point, row, channel]`.
struct Points {
    lines: Scratch,
    rows: usize,
    /// Lines in the channels of one row.
    depth: usize,
    /// Lines from one point to the next.
    point_stride: usize,
}

impl Points {
    /// The points hold any numbers until they are loaded.
    fn new(rows: usize, channels: usize) -> Self {
        let depth = channels / LANES;
        // An odd stride spreads the points over the cache's sets.
        let point_stride = rows.next_multiple_of(ROW_BLOCK) * depth + 1;
        Self {
            lines: Scratch::new(POINTS * point_stride),
            rows,
            depth,
            point_stride,
        }
    }

    fn matrix(&self, point: usize, rows: usize) -> Matrix<'_> {
        Matrix {
            lines: &self.lines[point * self.point_stride..][..rows * self.depth],
            rows,
            width: self.depth,
        }
    }

    fn start_of(&mut self, point: usize) -> &mut [Line] {
        &mut self.lines[point * self.point_stride..]
    }

    /// One line of a row at a point.
    #[inline(always)]
    fn index(&self, y: usize, x: usize, row: usize, line: usize) -> usize {
        (y * PATCH + x) * self.point_stride + row * self.depth + line
    }

    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, index: usize) -> Lanes<S> {
        Lanes::load_array(simd, self.lines[index].0)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, index: usize, value: Lanes<S>) {
        value.store_array(&mut self.lines[index].0);
    }

    /// Transforms the patch that each tile reads.
    #[inline(always)]
    fn load_patches<S: Simd, const TILE: usize>(
        &mut self,
        simd: S,
        images: Images,
        tiles: &Tiles<TILE>,
    ) {
        for (row, corner) in tiles.corners().enumerate() {
            let patch = Square::<PATCH>::new(images, corner);
            for line in 0..self.depth {
                on_both_axes!(
                    simd, patch_to_points, PATCH => PATCH,
                    |y, x| patch.get(simd, y, x, line),
                    |point| self.set(self.index(y, x, row, line), point)
                );
            }
        }
    }

    /// The adjoint of [`Self::store_tiles`].
    #[inline(always)]
    fn load_tiles<S: Simd, const TILE: usize>(
        &mut self,
        simd: S,
        images: Images,
        tiles: &Tiles<TILE>,
    ) {
        for (row, corner) in tiles.corners().enumerate() {
            let tile = Square::<TILE>::new(images, corner);
            for line in 0..self.depth {
                on_both_axes!(
                    simd, tile_to_points, TILE => PATCH,
                    |y, x| tile.get(simd, y, x, line),
                    |point| self.set(self.index(y, x, row, line), point)
                );
            }
        }
    }

    /// Transforms whole rows of tiles back, into their stretch of the images.
    #[inline(always)]
    fn store_tiles<S: Simd, const TILE: usize>(
        &self,
        simd: S,
        tiles: &Tiles<TILE>,
        out: &mut [f32],
    ) {
        let shape = tiles.of;
        let across = shape.columns / TILE;
        for row in 0..tiles.numbers.len() {
            let corner = shape.offset(0, row / across * TILE, row % across * TILE);
            for line in 0..self.depth {
                let out = &mut out[corner + line * LANES..];
                on_both_axes!(
                    simd, points_to_tile, PATCH => TILE,
                    |y, x| self.get(simd, self.index(y, x, row, line)),
                    |pixel| pixel.store_slice(&mut out[shape.offset(0, y, x)..][..LANES])
                );
            }
        }
    }

    /// Where one line of a row lies in a tap of the kernel.
    fn in_kernel(&self, tap: usize, row: usize, line: usize) -> Range<usize> {
        let start = ((tap * self.rows + row) * self.depth + line) * LANES;
        start..start + LANES
    }

    #[inline(always)]
    fn load_kernel<S: Simd, const TAPS: usize>(&mut self, simd: S, kernel: &[f32]) {
        for row in 0..self.rows {
            for line in 0..self.depth {
                on_both_axes!(
                    simd, taps_to_points, TAPS => PATCH,
                    |y, x| Lanes::from_slice(simd, &kernel[self.in_kernel(y * TAPS + x, row, line)]),
                    |point| self.set(self.index(y, x, row, line), point)
                );
            }
        }
    }

    /// The adjoint of [`Self::load_kernel`].
    #[inline(always)]
    fn store_kernel<S: Simd, const TAPS: usize>(&self, simd: S, kernel: &mut [f32]) {
        for row in 0..self.rows {
            for line in 0..self.depth {
                on_both_axes!(
                    simd, points_to_taps, PATCH => TAPS,
                    |y, x| self.get(simd, self.index(y, x, row, line)),
                    |tap| tap.store_slice(&mut kernel[self.in_kernel(y * TAPS + x, row, line)])
                );
            }
        }
    }
}
