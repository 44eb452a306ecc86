//! Any convolution and its two adjoints, each as one matrix product.

use super::product::{Packed, add_product};
use crate::learn::tensors::conv::geometry::{Geometry, Shape, Window};
use std::borrow::Cow;

impl Shape {
    /// The offset of the pixel at each of these rows and columns, in every sample.
    fn offsets(self, rows: &[usize], columns: &[usize]) -> Vec<usize> {
        let mut offsets = Vec::with_capacity(self.samples * rows.len() * columns.len());
        for sample in 0..self.samples {
            for &row in rows {
                offsets.extend(
                    columns
                        .iter()
                        .map(|&column| self.offset(sample, row, column)),
                );
            }
        }
        offsets
    }

    /// The offset of every channel of a patch of `rows` x `columns` pixels, from its corner.
    fn patch(self, rows: usize, columns: usize) -> Vec<usize> {
        let mut offsets = Vec::with_capacity(rows * columns * self.channels);
        for row in 0..rows {
            offsets.extend(self.offset(0, row, 0)..self.offset(0, row, columns));
        }
        offsets
    }
}

/// Images with a border of zeros.
struct Padded<'a> {
    values: Cow<'a, [f32]>,
    shape: Shape,
}

impl<'a> Padded<'a> {
    fn new(values: &'a [f32], inner: Shape, border: usize) -> Self {
        if border == 0 {
            return Self {
                values: values.into(),
                shape: inner,
            };
        }
        let shape = Shape {
            rows: inner.rows + 2 * border,
            columns: inner.columns + 2 * border,
            ..inner
        };
        let mut padded = Vec::with_capacity(shape.count());
        for (index, row) in values
            .chunks_exact(inner.columns * inner.channels)
            .enumerate()
        {
            padded.resize(
                shape.offset(index / inner.rows, index % inner.rows + border, border),
                0.0,
            );
            padded.extend_from_slice(row);
        }
        padded.resize(shape.count(), 0.0);
        Self {
            values: padded.into(),
            shape,
        }
    }
}

/// Every window of a convolution over its padded input.
struct Windows<'a> {
    values: Cow<'a, [f32]>,
    /// The offset at which each window starts.
    starts: Vec<usize>,
    /// The offsets that a window covers, from its start.
    patch: Vec<usize>,
}

/// The rows, or the columns, of a transposed convolution's output that sit alike among the strides.
struct Phase {
    /// The taps of the kernel that reach them, in the order in which they meet the input.
    taps: Vec<usize>,
    members: Vec<usize>,
    /// For each member, the first row or column of the padded input that it reads.
    firsts: Vec<usize>,
}

impl Phase {
    fn new(window: Window, phase: usize, length: usize, border: usize) -> Self {
        let Window {
            size,
            stride,
            padding,
        } = window;
        let taps: Vec<usize> = (phase..size).step_by(stride).rev().collect();
        let members: Vec<usize> = (0..length)
            .filter(|at| (at + padding) % stride == phase)
            .collect();
        let first = |at: &usize| (at + padding) / stride + border + 1 - taps.len();
        Self {
            firsts: members.iter().map(first).collect(),
            taps,
            members,
        }
    }
}

impl Geometry {
    fn windows<'a>(&self, input: &'a [f32]) -> Windows<'a> {
        let Window {
            size,
            stride,
            padding,
        } = self.window;
        let padded = Padded::new(input, self.input, padding);
        let strides = |count: usize| (0..count).map(|at| at * stride).collect::<Vec<_>>();
        Windows {
            starts: padded
                .shape
                .offsets(&strides(self.output.rows), &strides(self.output.columns)),
            patch: padded.shape.patch(size, size),
            values: padded.values,
        }
    }

    pub fn convolve(&self, input: &[f32], kernel: &[f32]) -> Vec<f32> {
        let Windows {
            values,
            starts,
            patch,
        } = self.windows(input);
        let kernel = Packed::from_rows(kernel, self.output.channels);
        let mut output = vec![0.0; self.output.count()];
        add_product(&values, &starts, &patch, &kernel, &mut output);
        output
    }

    /// The gradient of the kernel, from one side's values and the other side's gradient.
    pub fn kernel_gradient(&self, input: &[f32], output: &[f32]) -> Vec<f32> {
        let Windows {
            values,
            starts,
            patch,
        } = self.windows(input);
        let output = Packed::from_rows(output, self.output.channels);
        let mut gradient = vec![0.0; patch.len() * self.output.channels];
        add_product(&values, &patch, &starts, &output, &mut gradient);
        gradient
    }

    /// The transposed convolution, which is also the gradient of the input. Pixels that sit alike
    /// among the strides meet the same taps, so each such phase is a small convolution of its own.
    pub fn convolve_transposed(&self, output: &[f32], kernel: &[f32]) -> Vec<f32> {
        let Window { size, stride, .. } = self.window;
        let border = (size - 1) / stride;
        let padded = Padded::new(output, self.output, border);
        let down = |phase| Phase::new(self.window, phase, self.input.rows, border);
        let across = |phase| Phase::new(self.window, phase, self.input.columns, border);
        if stride == 1 {
            return self.convolve_phase(&padded, kernel, &down(0), &across(0));
        }

        let channels = self.input.channels;
        let mut input = vec![0.0; self.input.count()];
        for rows in (0..stride).map(down) {
            for columns in (0..stride).map(across) {
                let pixels = self.convolve_phase(&padded, kernel, &rows, &columns);
                let offsets = self.input.offsets(&rows.members, &columns.members);
                for (offset, pixel) in offsets.into_iter().zip(pixels.chunks_exact(channels)) {
                    input[offset..][..channels].copy_from_slice(pixel);
                }
            }
        }
        input
    }

    /// The pixels of one phase of the transposed convolution.
    fn convolve_phase(
        &self,
        padded: &Padded,
        kernel: &[f32],
        rows: &Phase,
        columns: &Phase,
    ) -> Vec<f32> {
        let tap_length = self.input.channels * self.output.channels;
        let mut taps = Vec::new();
        for row in &rows.taps {
            for column in &columns.taps {
                taps.push(&kernel[(row * self.window.size + column) * tap_length..][..tap_length]);
            }
        }
        let kernel = Packed::from_transposed(&taps, self.input.channels);

        let starts = padded.shape.offsets(&rows.firsts, &columns.firsts);
        let patch = padded.shape.patch(rows.taps.len(), columns.taps.len());
        let mut pixels = vec![0.0; starts.len() * self.input.channels];
        add_product(&padded.values, &starts, &patch, &kernel, &mut pixels);
        pixels
    }
}
