//! Products of small dense matrices whose rows are whole vectors, for Winograd's convolution.

use crate::base::field::lanes::{LANES, Lanes};
use fearless_simd::prelude::*;

/// The rows of a product are a multiple of this.
pub(super) const ROW_BLOCK: usize = 8;

/// One vector of numbers, on a cache line of its own.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Line(pub [f32; LANES]);

impl Line {
    pub const ZERO: Self = Self([0.0; LANES]);
}

#[derive(Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub lines: &'a [Line],
    pub rows: usize,
    /// Lines in a row.
    pub width: usize,
}

impl Matrix<'_> {
    fn assert_whole(&self) {
        assert!(self.rows * self.width <= self.lines.len());
    }
}

/// Writes `left` times `right` to `out`.
#[inline(always)]
pub(super) fn multiply<S: Simd>(simd: S, left: Matrix, right: Matrix, out: &mut [Line]) {
    assert_eq!(left.width * LANES, right.rows);
    let product = Product {
        left,
        rows: left.rows,
        row_step: left.width * LANES,
        term_step: 1,
        right,
        is_added: false,
    };
    product.compute(simd, out);
}

/// Writes the transpose of `left` times `right` to `out`, or adds it to what is there.
#[inline(always)]
pub(super) fn multiply_transposed<S: Simd>(
    simd: S,
    left: Matrix,
    right: Matrix,
    out: &mut [Line],
    is_added: bool,
) {
    assert_eq!(left.rows, right.rows);
    let product = Product {
        left,
        rows: left.width * LANES,
        row_step: 1,
        term_step: left.width * LANES,
        right,
        is_added,
    };
    product.compute(simd, out);
}

struct Product<'a> {
    left: Matrix<'a>,
    /// Rows of the product.
    rows: usize,
    /// Numbers of `left` from one row of the product to the next, and from one term to the next.
    row_step: usize,
    term_step: usize,
    right: Matrix<'a>,
    is_added: bool,
}

impl Product<'_> {
    #[inline(always)]
    fn compute<S: Simd>(&self, simd: S, out: &mut [Line]) {
        self.left.assert_whole();
        self.right.assert_whole();
        assert!(self.rows.is_multiple_of(ROW_BLOCK));

        // A block's sums must fit in the registers, which hold four times as much under AVX-512.
        let has_wide_registers = S::f32s::LEN == LANES;
        let mut line = 0;
        while line < self.right.width {
            line += match self.right.width - line {
                _ if !has_wide_registers => self.panel::<S, 4, 1>(simd, line, out),
                1 => self.panel::<S, ROW_BLOCK, 1>(simd, line, out),
                3 => self.panel::<S, ROW_BLOCK, 3>(simd, line, out),
                _ => self.panel::<S, ROW_BLOCK, 2>(simd, line, out),
            };
        }
    }

    /// Computes `WIDTH` lines of every row from `first_line` on, and returns that width.
    #[inline(always)]
    fn panel<S: Simd, const ROWS: usize, const WIDTH: usize>(
        &self,
        simd: S,
        first_line: usize,
        out: &mut [Line],
    ) -> usize {
        let zero = Lanes::splat(simd, 0.0);
        for first_row in (0..self.rows).step_by(ROWS) {
            let mut sums = [[zero; WIDTH]; ROWS];
            let mut left = self.left.lines.as_ptr().cast::<f32>();
            left = left.wrapping_add(first_row * self.row_step);
            let mut right = self.right.lines.as_ptr().wrapping_add(first_line);
            for _ in 0..self.right.rows {
                let mut lines = [zero; WIDTH];
                for (line, values) in lines.iter_mut().enumerate() {
                    // SAFETY: `compute` has checked that the matrix holds all its rows and lines.
                    *values = Lanes::load_array(simd, unsafe { *right.add(line) }.0);
                }
                for (row, sums) in sums.iter_mut().enumerate() {
                    // SAFETY: likewise, and the callers have checked that the sizes agree.
                    let factor = Lanes::splat(simd, unsafe { *left.add(row * self.row_step) });
                    for line in 0..WIDTH {
                        sums[line] = factor.mul_add(lines[line], sums[line]);
                    }
                }
                left = left.wrapping_add(self.term_step);
                right = right.wrapping_add(self.right.width);
            }

            for (row, sums) in sums.iter().enumerate() {
                let out = &mut out[(first_row + row) * self.right.width + first_line..][..WIDTH];
                for (out, &sum) in out.iter_mut().zip(sums) {
                    let total = if self.is_added {
                        sum + Lanes::load_array(simd, out.0)
                    } else {
                        sum
                    };
                    total.store_array(&mut out.0);
                }
            }
        }
        WIDTH
    }
}
