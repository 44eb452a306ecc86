//! The text of the convolution's shaders, which is put together for each kind of layer.

use crate::learn::tensors::conv::Window;

/// Invocations in a workgroup.
pub(super) const WORKGROUP: usize = 64;
/// Channels that are read together.
pub(super) const QUAD: usize = 4;

macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!("../../../../../shaders/conv/", $name, ".wgsl"))
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Convolve,
    ConvolveTransposed,
    KernelGradient,
    AddParts,
}

/// All that is fixed when a shader is compiled. The sizes of images are not, so one shader serves
/// every landmass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shader {
    pub stage: Stage,
    pub window: Window,
    pub source_channels: usize,
    pub result_channels: usize,
    /// The bits of the activation's slope, if it adds a bias and applies one.
    pub leak: Option<u32>,
}

impl Shader {
    /// The name and the channels of each matrix, in the order of their bindings.
    fn matrices(&self) -> Vec<(&'static str, usize)> {
        let mut matrices = vec![("source", self.source_channels)];
        matrices.extend(match self.stage {
            Stage::Convolve => Some(("weights", self.result_channels)),
            Stage::ConvolveTransposed => Some(("weights", self.source_channels)),
            Stage::KernelGradient => Some(("delta", self.result_channels)),
            Stage::AddParts => None,
        });
        matrices.extend(self.leak.map(|_| ("bias", self.result_channels)));
        matrices.push(("result", self.result_channels));
        matrices
    }

    pub fn text(&self) -> String {
        let Window {
            size,
            stride,
            padding,
        } = self.window;
        let transposed = self.stage == Stage::ConvolveTransposed;
        let leak = self.leak.map_or(1.0, f32::from_bits);
        let mut text = format!(
            "const WORKGROUP = {WORKGROUP}u;
            const SIZE = {size}i;
            const STRIDE = {stride}i;
            const PADDING = {padding}i;
            const TRANSPOSED = {transposed};
            const LEAK = {leak:?}f;\n"
        );
        text += wgsl!("common");

        // Binding 0 holds the sizes.
        for (binding, (name, channels)) in (1..).zip(self.matrices()) {
            text += &format!("const {name}_binding = {binding};\n");
            text += &format!("const {name}_channels = {channels}i;\n");
            let storage = if channels.is_multiple_of(QUAD) {
                wgsl!("whole_quads")
            } else {
                wgsl!("any_channels")
            };
            text += &[storage, wgsl!("matrix")].concat().replace("NAME", name);
        }
        if self.leak.is_none() {
            text += "fn bias_at(row: i32, quad: i32) -> vec4f { return vec4(0.0); }\n";
        }

        text + match self.stage {
            Stage::Convolve | Stage::ConvolveTransposed => wgsl!("convolve"),
            Stage::KernelGradient => wgsl!("kernel_gradient"),
            Stage::AddParts => wgsl!("add_parts"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stage_translates_to_metal_and_directx() {
        use Stage::*;
        for stage in [Convolve, ConvolveTransposed, KernelGradient, AddParts] {
            let window = Window {
                size: 4,
                stride: 2,
                padding: 1,
            };
            let shader = Shader {
                stage,
                window,
                source_channels: 14,
                result_channels: 32,
                leak: (stage != KernelGradient).then_some(0.2f32.to_bits()),
            };
            crate::base::device::assert_portable(&shader.text());
        }
    }
}
