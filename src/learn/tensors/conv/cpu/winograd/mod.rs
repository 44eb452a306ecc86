//! Convolutions and their adjoints in fewer multiplications, by Winograd's minimal filtering
//! (Lavin and Gray 2016).
//!
//! A tile of output pixels reads a patch of 6 x 6 input pixels. Once those and the kernel are
//! transformed, each of the 36 points is one matrix product over the channels. A 3 x 3 kernel has
//! tiles of 4 x 4. A 4 x 4 kernel at stride 2 is a 2 x 2 kernel on folded images, with tiles of
//! 5 x 5.

mod dense;
mod embedding;
mod points;
mod scratch;
mod transforms;

use crate::base::field::lanes::LANES;
use crate::learn::tensors::conv::geometry::{Geometry, Shape, Window};
use embedding::Embedding;
use points::{Images, POINTS};
use std::borrow::Cow;
use transforms::PATCH;

const SAME: Window = Window {
    size: 3,
    stride: 1,
    padding: 1,
};
const HALVING: Window = Window {
    size: 4,
    stride: 2,
    padding: 1,
};

/// What transforming one channel of an image, and one weight, costs in multiplications a point.
const IMAGE_COST: usize = 14;
const KERNEL_COST: usize = 24;
/// The most transformed weights that stay in a cache.
const MOST_WEIGHTS: usize = 1 << 20;

/// One convolution, as a convolution at stride 1 whose channels fill whole vectors.
pub(in crate::learn::tensors::conv) struct Winograd {
    geometry: Geometry,
    input: Embedding,
    output: Embedding,
    /// The inner convolution's window, and the zeros around its input.
    taps: usize,
    padding: usize,
}

impl Winograd {
    /// For a convolution that gains by it.
    pub fn new(geometry: &Geometry) -> Option<Self> {
        let Geometry { input, output, .. } = *geometry;
        let (input, taps, padding) = match geometry.window {
            SAME => (Embedding::plain(input), 3, 1),
            HALVING => (Embedding::folded(input, 1), 2, 0),
            _ => return None,
        };
        let winograd = Self {
            geometry: *geometry,
            input,
            output: Embedding::plain(output),
            taps,
            padding,
        };
        winograd.is_cheaper().then_some(winograd)
    }

    fn is_cheaper(&self) -> bool {
        let inputs = self.input.inner.channels;
        let outputs = self.output.inner.channels;
        let tiles = self.output.in_tiles(self.tile()).inner.pixels() / self.tile().pow(2);
        let weights = inputs * outputs;
        let for_tile = weights + IMAGE_COST * (inputs + outputs);
        let cost = POINTS * (tiles * for_tile + KERNEL_COST * weights);

        let [size, _, channels, _] = self.geometry.kernel_dims();
        let direct = self.geometry.output.pixels() * size * size * channels * outputs;
        cost < direct && POINTS * weights <= MOST_WEIGHTS
    }

    fn tile(&self) -> usize {
        PATCH + 1 - self.taps
    }

    /// The convolution, or its transpose.
    pub fn convolve(&self, values: &[f32], kernel: &[f32], transposed: bool) -> Vec<f32> {
        let [of_outputs, of_taps] = self.kernel_embeddings();
        let widened = of_outputs.spread(kernel);
        let mut kernel = of_taps.spread(&widened);
        let mut padding = self.padding;
        let mut sides = [self.input, self.output];
        if transposed {
            kernel = Cow::Owned(self.turn(&kernel));
            padding = self.taps - 1 - padding;
            sides.reverse();
        }

        let [source, result] = sides;
        let result = result.in_tiles(self.tile());
        let source = Images {
            values: &source.spread(values),
            shape: source.inner,
            padding,
        };
        result.gather(match self.taps {
            2 => points::convolve::<5, 2>(source, &kernel, result.inner),
            _ => points::convolve::<4, 3>(source, &kernel, result.inner),
        })
    }

    /// The gradient of the kernel, from the input and the gradient of the output.
    pub fn kernel_gradient(&self, input: &[f32], delta: &[f32]) -> Vec<f32> {
        let input = Images {
            values: &self.input.spread(input),
            shape: self.input.inner,
            padding: self.padding,
        };
        let delta = Images {
            values: &self.output.spread(delta),
            shape: self.output.inner,
            padding: 0,
        };
        let tiled = self.output.in_tiles(self.tile()).inner;
        let gradient = match self.taps {
            2 => points::kernel_gradient::<5, 2>(input, delta, tiled),
            _ => points::kernel_gradient::<4, 3>(input, delta, tiled),
        };
        let [of_outputs, of_taps] = self.kernel_embeddings();
        of_outputs.gather(of_taps.gather(gradient))
    }

    /// The two steps from the kernel to the inner one. The second takes its taps for pixels.
    fn kernel_embeddings(&self) -> [Embedding; 2] {
        let [size, _, inputs, outputs] = self.geometry.kernel_dims();
        let of_outputs = Embedding::plain(Shape::from_dims([size, size, inputs, outputs]));
        let outputs = outputs.next_multiple_of(LANES);
        let taps = Shape::from_dims([1, size, size, inputs * outputs]);
        let mut of_taps = if self.geometry.window == HALVING {
            Embedding::folded(taps, 0)
        } else {
            Embedding::plain(taps)
        };
        of_taps.inner.channels = self.input.inner.channels * outputs;
        [of_outputs, of_taps]
    }

    /// The inner kernel of the transposed convolution: its taps reversed, and its channels swapped.
    fn turn(&self, kernel: &[f32]) -> Vec<f32> {
        let outputs = self.output.inner.channels;
        let mut turned = Vec::with_capacity(kernel.len());
        for tap in kernel
            .chunks_exact(self.input.inner.channels * outputs)
            .rev()
        {
            for output in 0..outputs {
                turned.extend(tap.chunks_exact(outputs).map(|row| row[output]));
            }
        }
        turned
    }
}
