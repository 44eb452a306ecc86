//! Convolution, bias and leaky ReLU as one burn operation on channel-last images.
//!
//! Both devices have kernels of their own for it. flex's convolutions are slow at our widths. So
//! are burn-wgpu's, whose tuner has a matrix-product forward pass only for tensor cores, which WGSL
//! cannot use. `bench` compares ours with both.

mod cpu;
mod geometry;
#[cfg(feature = "gpu-networks")]
mod gpu;
mod operation;
mod trial;

use super::backend::custom::{self, InputGradients, is_cpu, untracked};
use burn::tensor::{
    Tensor, activation, module,
    ops::{ConvOptions, ConvTransposeOptions},
};
pub(crate) use geometry::Window;
use geometry::{Geometry, Shape};
pub(crate) use operation::Conv;
use operation::{Operation, Saved};
use std::{env, sync::LazyLock};
pub(crate) use trial::ConvolutionTrial;

/// `ISLANDGEN_CONVOLUTION=burn` is the way out for a driver that fails our shaders.
static PREFERS_BURNS: LazyLock<bool> =
    LazyLock::new(|| env::var_os("ISLANDGEN_CONVOLUTION").is_some_and(|name| name == "burn"));

impl Conv {
    /// `input` is `[sample, row, column, channel]`, `kernel` is `[row, column, input, output]` and
    /// `bias` is `[1, 1, 1, channel]`.
    pub fn apply(self, input: Tensor<4>, kernel: Tensor<4>, bias: Tensor<4>) -> Tensor<4> {
        self.apply_once(input, kernel, bias, &mut None)
    }

    /// The same, but if `known` holds the output it is only recorded in the graph. If not, the
    /// output is left there.
    pub fn apply_once(
        self,
        input: Tensor<4>,
        kernel: Tensor<4>,
        bias: Tensor<4>,
        known: &mut Option<Tensor<4>>,
    ) -> Tensor<4> {
        if *PREFERS_BURNS {
            return self.with_burns_operations(input, kernel, bias);
        }
        let operation = Operation {
            conv: self,
            geometry: self.geometry(input.dims(), kernel.dims()),
            is_training: input.is_autodiff() || kernel.is_autodiff(),
        };
        let compute =
            || operation.forward(&untracked(&input), &untracked(&kernel), &untracked(&bias));
        let output = known.get_or_insert_with(compute).clone();
        let saved = Saved {
            input: untracked(&input),
            kernel: untracked(&kernel),
            output: output.clone(),
        };
        custom::record([input, kernel, bias], output, move |incoming, wanted| {
            operation.backward(&saved, incoming, wanted)
        })
    }

    /// The same as [`Self::apply`], from burn's own kernels.
    fn with_burns_operations(
        self,
        input: Tensor<4>,
        kernel: Tensor<4>,
        bias: Tensor<4>,
    ) -> Tensor<4> {
        const NO_DILATION: [usize; 2] = [1; 2];
        const ONE_GROUP: usize = 1;

        // burn wants channels before rows and columns.
        let input = input.permute([0, 3, 1, 2]);
        let kernel = kernel.permute([3, 2, 0, 1]);
        let stride = [self.window.stride; 2];
        let padding = [self.window.padding; 2];
        let output = if self.transposed {
            let options =
                ConvTransposeOptions::new(stride, padding, [0; 2], NO_DILATION, ONE_GROUP);
            module::conv_transpose2d(input, kernel, None, options)
        } else {
            let options = ConvOptions::new(stride, padding, NO_DILATION, ONE_GROUP);
            module::conv2d(input, kernel, None, options)
        };

        let output = output.permute([0, 2, 3, 1]) + bias;
        if self.leak == 1.0 {
            output
        } else {
            activation::leaky_relu(output, self.leak.into())
        }
    }

    fn geometry(self, given: [usize; 4], [_, _, inputs, outputs]: [usize; 4]) -> Geometry {
        let given = Shape::from_dims(given);
        if self.transposed {
            assert_eq!(given.channels, outputs);
            Geometry::from_output(self.window, given, inputs)
        } else {
            assert_eq!(given.channels, inputs);
            Geometry::from_input(self.window, given, outputs)
        }
    }
}

impl Operation {
    fn forward(&self, input: &Tensor<4>, kernel: &Tensor<4>, bias: &Tensor<4>) -> Tensor<4> {
        match is_cpu(&input.device()) {
            #[cfg(feature = "gpu-networks")]
            false => gpu::forward(self, input, kernel, bias),
            _ => cpu::forward(self, input, kernel, bias),
        }
    }

    /// The gradients of the input, the kernel and the bias.
    fn backward(&self, saved: &Saved, incoming: Tensor<4>, wanted: [bool; 3]) -> InputGradients<3> {
        match is_cpu(&incoming.device()) {
            #[cfg(feature = "gpu-networks")]
            false => gpu::backward(self, saved, incoming, wanted),
            _ => cpu::backward(self, saved, &incoming, wanted),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use crate::learn::tensors::backend::{assert_close, noise};
    use burn::tensor::Device;
    use proptest::prelude::*;

    type Apply = fn(Conv, Tensor<4>, Tensor<4>, Tensor<4>) -> Tensor<4>;

    #[derive(Clone, Copy, Debug)]
    struct Case {
        conv: Conv,
        input: [usize; 4],
        outputs: usize,
    }

    impl Case {
        /// The output and the three gradients.
        fn results(self, device: &Device, apply: Apply) -> [Tensor<4>; 4] {
            let random = &mut Random::new(1, "conv", 0);
            let size = self.conv.window.size;
            let kernel_dims = if self.conv.transposed {
                [size, size, self.outputs, self.input[3]]
            } else {
                [size, size, self.input[3], self.outputs]
            };
            let mut tracked = |dims| noise(dims, random, device).autodiff().require_grad();
            let input = tracked(self.input);
            let kernel = tracked(kernel_dims);
            let bias = tracked([1, 1, 1, self.outputs]);

            let output = apply(self.conv, input.clone(), kernel.clone(), bias.clone());
            let loss = output.clone() * noise(output.dims(), random, device);
            let gradients = loss.backward();
            let gradient = |tensor: Tensor<4>| tensor.grad(&gradients).unwrap();
            [
                output.inner(),
                gradient(input),
                gradient(kernel),
                gradient(bias),
            ]
        }

        fn assert_matches_burn(self, device: &Device) {
            let expected = self.results(&Device::flex(), Conv::with_burns_operations);
            assert_close(&self.results(device, Conv::apply), &expected, 1e-4);
        }
    }

    fn conv(size: usize, stride: usize, padding: usize, transposed: bool) -> Conv {
        let window = Window {
            size,
            stride,
            padding,
        };
        Conv {
            window,
            transposed,
            leak: 0.2,
        }
    }

    fn every_kind_in_use() -> Vec<Conv> {
        vec![
            conv(3, 1, 1, false),
            conv(3, 1, 0, false),
            conv(3, 2, 1, false),
            conv(1, 1, 0, false),
            conv(4, 2, 1, false),
            conv(4, 1, 1, false),
            conv(4, 2, 1, true),
        ]
    }

    proptest! {
        #![proptest_config(property_config(48))]
        #[test]
        fn our_convolution_matches_burns_on_flex(
            conv in prop::sample::select(every_kind_in_use()),
            input in [1..3usize, 4..11usize, 4..11usize, 1..20usize],
            outputs in 1..52usize,
        ) {
            Case { conv, input, outputs }.assert_matches_burn(&Device::flex());
        }
    }

    #[test]
    fn winograds_convolution_matches_burns() {
        let cases = [
            (conv(3, 1, 1, false), [3, 13, 20, 48], 48),
            (conv(3, 1, 1, false), [2, 44, 27, 30], 12),
            (conv(4, 2, 1, false), [2, 47, 50, 15], 60),
            (conv(4, 2, 1, true), [2, 24, 19, 64], 32),
        ];
        for (mut conv, input, outputs) in cases {
            // No activation, as rounding may move a sum across its corner.
            conv.leak = 1.0;
            let [a, b] = if conv.transposed {
                [outputs, input[3]]
            } else {
                [input[3], outputs]
            };
            let geometry = conv.geometry(input, [0, 0, a, b]);
            assert!(cpu::Winograd::new(&geometry).is_some(), "{geometry:?}");
            let case = Case {
                conv,
                input,
                outputs,
            };
            case.assert_matches_burn(&Device::flex());
        }
    }

    #[cfg(feature = "gpu-networks")]
    #[test]
    fn our_convolution_on_wgpu_matches_burns_on_flex() {
        use crate::learn::tensors::backend;

        let gpu = backend::on(crate::base::device::Device::Gpu.adapter().unwrap()).unwrap();
        // Channels that fill no vector evenly, and channels that do on pixels for many chunks.
        for (input, outputs) in [([2, 7, 10, 19], 37), ([3, 21, 18, 8], 12)] {
            for conv in every_kind_in_use() {
                let case = Case {
                    conv,
                    input,
                    outputs,
                };
                case.assert_matches_burn(&gpu);
            }
        }
    }
}
