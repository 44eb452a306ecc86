//! The render pipelines, each compiled when it is first used.

use super::{
    island::{BAKED_FORMAT, SKIRT_RINGS},
    lens::DEFOCUS_RANGE,
    reef::{self, VISIBILITY},
    textures::{COLOUR_FORMAT, DEPTH_FORMAT},
};
use crate::base::device::Gpu;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Slopes and shadows of a terrain, into a texture.
    Bake,
    Island,
    Sky,
    Organisms,
    OpenWater,
}

impl Stage {
    fn source(self) -> String {
        let own = match self {
            Self::Bake | Self::Island | Self::Sky => include_str!("../../shaders/island.wgsl"),
            Self::Organisms | Self::OpenWater => include_str!("../../shaders/underwater.wgsl"),
        };
        let constants = format!(
            "const SKIRT_RINGS = {SKIRT_RINGS};\nconst VISIBILITY = {VISIBILITY:?};\n\
             const DEFOCUS_RANGE = {DEFOCUS_RANGE:?};\n"
        );
        [&constants, include_str!("../../shaders/view.wgsl"), own].concat()
    }

    /// `samples` is for each pixel of the picture.
    pub fn compile(self, gpu: &Gpu, samples: u32) -> wgpu::RenderPipeline {
        let module = &gpu.shader("view", &self.source());
        let (vertex, fragment) = match self {
            Self::Bake => ("backdrop", "bake"),
            Self::Island => ("grid", "surface"),
            Self::Sky => ("backdrop", "sky"),
            Self::Organisms => ("organism", "shade"),
            Self::OpenWater => ("backdrop", "open_water"),
        };
        let buffers: &[_] = match self {
            Self::Organisms => &reef::BUFFERS,
            _ => &[],
        };
        let topology = match self {
            Self::Island => wgpu::PrimitiveTopology::TriangleStrip,
            _ => wgpu::PrimitiveTopology::TriangleList,
        };

        let is_baking = self == Self::Bake;
        let format = if is_baking {
            BAKED_FORMAT
        } else {
            COLOUR_FORMAT
        };
        let depth = wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        };

        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(format.into())],
                }),
                primitive: wgpu::PrimitiveState {
                    topology,
                    cull_mode: (vertex != "backdrop").then_some(wgpu::Face::Back),
                    ..Default::default()
                },
                depth_stencil: (!is_baking).then_some(depth),
                multisample: wgpu::MultisampleState {
                    count: if is_baking { 1 } else { samples },
                    ..Default::default()
                },
                multiview_mask: None,
                cache: None,
            })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_views_translate_to_metal_and_directx() {
        for stage in [super::Stage::Island, super::Stage::Organisms] {
            crate::base::device::assert_portable(&stage.source());
        }
    }
}
