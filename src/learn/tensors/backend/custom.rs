//! Operations with a backward pass of their own, in burn's graph.

use burn::{
    backend::{
        Autodiff, Backend, DispatchKindConversion, DispatchTensor, Flex,
        autodiff::{
            checkpoint::{base::Checkpointer, strategy::NoCheckpointing},
            grads::Gradients,
            ops::{Backward, Ops, OpsKind},
        },
    },
    tensor::{Device, Tensor},
};
use std::fmt;

/// The gradient of each input that has one.
pub type InputGradients<const N: usize> = [Option<Tensor<4>>; N];

/// Takes the gradient of an operation's output, and which of its inputs want theirs.
pub trait BackwardPass<const N: usize>:
    FnOnce(Tensor<4>, [bool; N]) -> InputGradients<N> + Send + 'static
{
}

impl<const N: usize, F> BackwardPass<N> for F where
    F: FnOnce(Tensor<4>, [bool; N]) -> InputGradients<N> + Send + 'static
{
}

/// Records that `output` was computed from `inputs`. Neither it nor the backward pass is tracked.
pub fn record<const N: usize>(
    inputs: [Tensor<4>; N],
    output: Tensor<4>,
    backward: impl BackwardPass<N>,
) -> Tensor<4> {
    if !inputs.iter().any(Tensor::is_autodiff) {
        return output;
    }
    let step = Step(Box::new(backward));
    match is_cpu(&output.device()) {
        #[cfg(feature = "gpu-networks")]
        false => step.record::<burn::backend::Wgpu>(inputs, output),
        _ => step.record::<Flex>(inputs, output),
    }
}

/// A tensor's values, outside the graph.
pub fn untracked(tensor: &Tensor<4>) -> Tensor<4> {
    tensor.clone().without_autodiff()
}

const ONE_DEVICE: &str = "an operation's tensors are on one device";

struct Step<const N: usize>(Box<dyn BackwardPass<N>>);

impl<const N: usize> fmt::Debug for Step<N> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Step")
    }
}

impl<const N: usize> Step<N> {
    fn record<B: Backend>(self, inputs: [Tensor<4>; N], output: Tensor<4>) -> Tensor<4>
    where
        DispatchTensor: DispatchKindConversion<B> + DispatchKindConversion<Autodiff<B>>,
    {
        let nodes = inputs.map(|input| {
            let tracked = input.autodiff().try_into_primitive::<Autodiff<B>>();
            tracked.expect(ONE_DEVICE).into_parts().1
        });
        let output = output.try_into_primitive::<B>().expect(ONE_DEVICE);
        let prepared = Backward::<B, N>::prepare::<NoCheckpointing>(self, nodes);
        Tensor::from_primitive::<Autodiff<B>>(match prepared.compute_bound().stateful() {
            OpsKind::Tracked(prepared) => prepared.finish((), output),
            OpsKind::UnTracked(prepared) => prepared.finish(output),
        })
    }
}

impl<B: Backend, const N: usize> Backward<B, N> for Step<N>
where
    DispatchTensor: DispatchKindConversion<B>,
{
    type State = ();

    fn backward(self, ops: Ops<(), N>, gradients: &mut Gradients, _: &mut Checkpointer) {
        let incoming = Tensor::from_primitive::<B>(gradients.consume::<B>(&ops.node));
        let wanted = ops.parents.each_ref().map(Option::is_some);
        for (parent, gradient) in ops.parents.into_iter().zip(self.0(incoming, wanted)) {
            if let Some((parent, gradient)) = parent.zip(gradient) {
                let gradient = gradient.try_into_primitive::<B>().expect(ONE_DEVICE);
                gradients.register::<B>(parent.id, gradient);
            }
        }
    }
}

pub(crate) fn is_cpu(device: &Device) -> bool {
    device.clone().without_autodiff() == Device::flex()
}
