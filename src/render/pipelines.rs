//! The render pipelines, each compiled when it is first used.

use super::{
    lens::DEFOCUS_RANGE,
    meshes::{self, VISIBILITY},
    scenery::CANOPY_HEIGHT_M,
    sheet::{BAKED_FORMAT, SKIRT_RINGS},
    textures::{COLOUR_FORMAT, DEPTH_FORMAT},
};
use crate::base::device::Gpu;

macro_rules! shaders {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/render/", $name, ".wgsl"))),*)
    };
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Slopes and shadows of a terrain, into a texture.
    Bake,
    /// The depths of meshes, into a shadow map.
    Caster,
    Island,
    /// An island with the shadows of plants, and a grain.
    CloseIsland,
    /// An island with less work for each pixel, while the user drags.
    HastyIsland,
    Plants,
    Sky,
    Organisms,
    /// The same without shadows.
    HastyOrganisms,
    OpenWater,
}

impl Stage {
    pub const COUNT: usize = Self::OpenWater as usize + 1;

    fn source(self) -> String {
        let own = match self {
            Self::Bake | Self::Island | Self::CloseIsland | Self::HastyIsland | Self::Sky => {
                shaders!("air", "sheet", "land", "water", "island")
            }
            Self::Caster | Self::Plants => shaders!("air", "meshes", "plants"),
            Self::Organisms | Self::HastyOrganisms | Self::OpenWater => {
                shaders!("meshes", "underwater")
            }
        };
        let is_hasty = matches!(self, Self::HastyIsland | Self::HastyOrganisms);
        let is_detailed = !is_hasty && self != Self::Island;
        // Under water, the darkening around each foot is all that anchors it, so it must be smooth.
        let sky_samples: f32 = if self == Self::Organisms { 8.0 } else { 2.0 };
        let constants = format!(
            "const DETAILED = {is_detailed};\nconst HASTY = {is_hasty};\n\
             const SKY_SAMPLES = {sky_samples:?};\n\
             const SKIRT_RINGS = {SKIRT_RINGS};\nconst VISIBILITY = {VISIBILITY:?};\n\
             const DEFOCUS_RANGE = {DEFOCUS_RANGE:?};\nconst CANOPY_HEIGHT = {CANOPY_HEIGHT_M:?};\n"
        );
        [constants.as_str(), shaders!("view", "shadows"), own].concat()
    }

    /// `samples` is for each pixel of the picture.
    pub fn compile(self, gpu: &Gpu, samples: u32) -> wgpu::RenderPipeline {
        let module = &gpu.shader("view", &self.source());
        let (vertex, fragment) = match self {
            Self::Bake => ("backdrop", Some("bake")),
            Self::Caster => ("caster", None),
            Self::Island | Self::CloseIsland | Self::HastyIsland => ("grid", Some("surface")),
            Self::Plants => ("plant", Some("shade")),
            Self::Sky => ("backdrop", Some("sky")),
            Self::Organisms | Self::HastyOrganisms => ("organism", Some("shade")),
            Self::OpenWater => ("backdrop", Some("open_water")),
        };
        let buffers: &[_] = match vertex {
            "backdrop" | "grid" => &[],
            _ => &meshes::BUFFERS,
        };
        let topology = match vertex {
            "grid" => wgpu::PrimitiveTopology::TriangleStrip,
            _ => wgpu::PrimitiveTopology::TriangleList,
        };

        let is_baking = self == Self::Bake;
        let format = if is_baking {
            BAKED_FORMAT
        } else {
            COLOUR_FORMAT
        };
        let targets = [Some(format.into())];
        let depth = wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
            stencil: Default::default(),
            bias: Default::default(),
        };

        gpu.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(vertex),
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: fragment.map(|fragment| wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                primitive: wgpu::PrimitiveState {
                    topology,
                    cull_mode: (vertex != "backdrop").then_some(wgpu::Face::Back),
                    ..Default::default()
                },
                depth_stencil: (!is_baking).then_some(depth),
                multisample: wgpu::MultisampleState {
                    count: if is_baking || self == Self::Caster {
                        1
                    } else {
                        samples
                    },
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
    fn all_views_translate_to_metal_and_directx() {
        use super::Stage;

        for stage in [Stage::CloseIsland, Stage::Plants, Stage::Organisms] {
            crate::base::device::assert_portable(&stage.source());
        }
    }
}
