//! The matrix product under every convolution on the CPU.
//!
//! The left matrix is never built. Its element (i, k) is `source[rows[i] + terms[k]]`, which
//! describes a convolution's forward pass and both of its gradients (the indirect convolution of
//! Dukhan 2019).

use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

/// Rows computed together. With two vectors each, twelve sums stay in registers even under AVX2.
const ROWS: usize = 6;
/// Columns of the right matrix that are stored together: two of the widest vectors.
const PANEL: usize = 32;
/// Terms summed before moving on, so that a panel's part stays in the nearest cache.
const TERMS: usize = 192;
/// Rows in one task.
const TASK: usize = 16 * ROWS;

/// One row of a panel, aligned so that no load straddles cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([f32; PANEL]);

impl Line {
    const ZERO: Self = Self([0.0; PANEL]);

    /// As many of these values as fit, and then zeros.
    fn starting_with(values: &[f32]) -> Self {
        match values.first_chunk() {
            Some(whole) => Self(*whole),
            None => {
                let mut line = Self::ZERO;
                line.0[..values.len()].copy_from_slice(values);
                line
            }
        }
    }
}

/// A right matrix, cut into panels of columns.
pub(super) struct Packed {
    lines: Vec<Line>,
    terms: usize,
    columns: usize,
}

impl Packed {
    /// From a matrix that is stored row by row.
    pub fn from_rows(matrix: &[f32], columns: usize) -> Self {
        let terms = matrix.len() / columns;
        let mut lines = Vec::with_capacity(terms * columns.div_ceil(PANEL));
        for first in (0..columns).step_by(PANEL) {
            let line = |row: &[f32]| Line::starting_with(&row[first..]);
            lines.extend(matrix.chunks_exact(columns).map(line));
        }
        Self {
            lines,
            terms,
            columns,
        }
    }

    /// From blocks of `columns` rows each, which are transposed and stacked.
    pub fn from_transposed(blocks: &[&[f32]], columns: usize) -> Self {
        let depth = blocks[0].len() / columns;
        let terms = depth * blocks.len();
        let mut lines = vec![Line::ZERO; terms * columns.div_ceil(PANEL)];
        for (index, lines) in lines.chunks_mut(depth).enumerate() {
            let block = blocks[index % blocks.len()];
            let panel = index / blocks.len();
            let rows = block.chunks_exact(depth).skip(panel * PANEL).take(PANEL);
            for (column, row) in rows.enumerate() {
                for (line, &value) in lines.iter_mut().zip(row) {
                    line.0[column] = value;
                }
            }
        }
        Self {
            lines,
            terms,
            columns,
        }
    }
}

/// Adds the product to `out`, which holds one row for each entry of `rows`. Each sum is taken in
/// one fixed order, so the result does not depend on the number of threads.
pub(super) fn add_product(
    source: &[f32],
    rows: &[usize],
    terms: &[usize],
    right: &Packed,
    out: &mut [f32],
) {
    let furthest = |offsets: &[usize]| offsets.iter().copied().max().unwrap_or(0);
    assert!(furthest(rows) + furthest(terms) < source.len());
    assert_eq!(terms.len(), right.terms);
    assert_eq!(out.len(), rows.len() * right.columns);

    let rows_per_thread = rows.len().div_ceil(rayon::current_num_threads());
    let task = rows_per_thread.next_multiple_of(ROWS).min(TASK);
    let tasks = out
        .par_chunks_mut(task * right.columns)
        .zip(rows.par_chunks(task));
    tasks.for_each(|(out, rows)| {
        // SAFETY: the first assertion covers every sum of a row's and a term's offset.
        dispatch!(Level::new(), simd => unsafe { add_rows(simd, source, rows, terms, right, out) });
    });
}

/// # Safety
/// Every `rows[i] + terms[k]` must be an index of `source`.
#[inline(always)]
unsafe fn add_rows<S: Simd>(
    simd: S,
    source: &[f32],
    rows: &[usize],
    terms: &[usize],
    right: &Packed,
    out: &mut [f32],
) {
    let lanes = S::f32s::LEN;
    for (panel, lines) in right.lines.chunks(right.terms).enumerate() {
        let panel_columns = PANEL.min(right.columns - panel * PANEL);
        for (terms, lines) in terms.chunks(TERMS).zip(lines.chunks(TERMS)) {
            for (rows, out) in rows.chunks(ROWS).zip(out.chunks_mut(ROWS * right.columns)) {
                // A short last group repeats a row and drops the extra sums.
                let start = |row: usize| source[rows[row.min(rows.len() - 1)]..].as_ptr();
                let starts = std::array::from_fn(start);
                for offset in (0..panel_columns).step_by(2 * lanes) {
                    // SAFETY: the caller vouches for every start and term.
                    let (block, columns) = if panel_columns - offset > lanes {
                        let block =
                            unsafe { sum_block::<S, 2>(simd, starts, terms, lines, offset) };
                        (block, 2 * lanes)
                    } else {
                        let block =
                            unsafe { sum_block::<S, 1>(simd, starts, terms, lines, offset) };
                        (block, lanes)
                    };
                    for (out, sums) in out.chunks_exact_mut(right.columns).zip(&block) {
                        let out = &mut out[panel * PANEL + offset..];
                        add_to(out, &sums.0[..lanes]);
                        if columns > lanes {
                            add_to(&mut out[lanes..], &sums.0[lanes..2 * lanes]);
                        }
                    }
                }
            }
        }
    }
}

/// The sums of [`ROWS`] rows, for `VECTORS` vectors of columns that start at `offset` in a panel.
///
/// # Safety
/// Every start, moved on by every term, must be readable.
#[inline(always)]
unsafe fn sum_block<S: Simd, const VECTORS: usize>(
    simd: S,
    starts: [*const f32; ROWS],
    terms: &[usize],
    lines: &[Line],
    offset: usize,
) -> [Line; ROWS] {
    let lanes = S::f32s::LEN;
    let zero = S::f32s::splat(simd, 0.0);
    let mut sums = [[zero; VECTORS]; ROWS];
    for (&term, line) in terms.iter().zip(lines) {
        let mut columns = [zero; VECTORS];
        for (vector, columns) in columns.iter_mut().enumerate() {
            *columns = S::f32s::from_slice(simd, &line.0[offset + vector * lanes..][..lanes]);
        }
        for row in 0..ROWS {
            // SAFETY: the caller vouches for this index.
            let factor = S::f32s::splat(simd, unsafe { *starts[row].add(term) });
            for vector in 0..VECTORS {
                sums[row][vector] = factor.mul_add(columns[vector], sums[row][vector]);
            }
        }
    }

    let mut block = [Line::ZERO; ROWS];
    for (line, sums) in block.iter_mut().zip(sums) {
        for (vector, sum) in sums.iter().enumerate() {
            sum.store_slice(&mut line.0[vector * lanes..][..lanes]);
        }
    }
    block
}

/// Adds as many sums as `out` has room for.
#[inline(always)]
fn add_to(out: &mut [f32], sums: &[f32]) {
    if let Some(whole) = out.get_mut(..sums.len()) {
        // The length is known at compile time here, so this is one vector addition.
        for column in 0..sums.len() {
            whole[column] += sums[column];
        }
    } else {
        for (out, sum) in out.iter_mut().zip(sums) {
            *out += sum;
        }
    }
}
