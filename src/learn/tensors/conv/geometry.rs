//! The sizes of a convolution. Images are `[sample, row, column, channel]` and kernels
//! `[row, column, input, output]`.

/// A square window, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Window {
    pub size: usize,
    pub stride: usize,
    pub padding: usize,
}

/// The shape of a batch of images.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub samples: usize,
    pub rows: usize,
    pub columns: usize,
    pub channels: usize,
}

impl Shape {
    pub fn from_dims([samples, rows, columns, channels]: [usize; 4]) -> Self {
        Self {
            samples,
            rows,
            columns,
            channels,
        }
    }

    pub fn dims(self) -> [usize; 4] {
        [self.samples, self.rows, self.columns, self.channels]
    }

    pub fn pixels(self) -> usize {
        self.samples * self.rows * self.columns
    }

    pub fn count(self) -> usize {
        self.pixels() * self.channels
    }

    /// The index of a pixel's first channel.
    pub fn offset(self, sample: usize, row: usize, column: usize) -> usize {
        ((sample * self.rows + row) * self.columns + column) * self.channels
    }
}

/// The sizes of one convolution. A transposed one runs from `output` to `input`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    pub window: Window,
    pub input: Shape,
    pub output: Shape,
}

impl Geometry {
    /// Of the convolution that reads `input`, and gives `channels` channels.
    pub fn from_input(window: Window, input: Shape, channels: usize) -> Self {
        let shrunk = |pixels| (pixels + 2 * window.padding - window.size) / window.stride + 1;
        let output = Shape {
            samples: input.samples,
            rows: shrunk(input.rows),
            columns: shrunk(input.columns),
            channels,
        };
        Self {
            window,
            input,
            output,
        }
    }

    /// Of the convolution that gives `output`, from `channels` channels.
    pub fn from_output(window: Window, output: Shape, channels: usize) -> Self {
        let grown = |pixels| (pixels - 1) * window.stride + window.size - 2 * window.padding;
        let input = Shape {
            samples: output.samples,
            rows: grown(output.rows),
            columns: grown(output.columns),
            channels,
        };
        Self {
            window,
            input,
            output,
        }
    }

    pub fn kernel_dims(&self) -> [usize; 4] {
        let size = self.window.size;
        [size, size, self.input.channels, self.output.channels]
    }

    /// What the convolution gives, or its transpose.
    pub fn result(&self, transposed: bool) -> Shape {
        if transposed { self.input } else { self.output }
    }
}
