//! A terrain as textures for the view from the air.

use super::textures::describe;
use crate::base::{
    device::Gpu,
    field::{
        Fade, Grid, Substrate, Terrain,
        exposure::exposure,
        filter::blur,
        fit,
        noise::gradient,
        resample::{Kernel, resample},
        smoothstep,
        streams::{Streams, coverage},
    },
};
use crate::terrain::surface::{Surface, to_bytes};
use glam::Vec2;
use wgpu::{BindingResource, TextureFormat, TextureUsages, util::DeviceExt};

/// The most cells across the textures, and the most vertices across the mesh.
pub(crate) const TEXTURE_SIDE: usize = 4096;
const MESH_SIDE: usize = 2049;
/// Metres.
const TREE_HEIGHT: f32 = 7.0;
pub(super) const BAKED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// Rings of vertices around the terrain: one down to the sea, and one out to the horizon.
pub(super) const SKIRT_RINGS: u32 = 2;

/// What the renderer needs of a terrain. Making it takes no GPU, so any thread can.
pub(crate) struct Scenery {
    /// Metres of the ground, and of any water on it.
    heights: Grid<[f32; 2]>,
    /// sRGB, and how hard the sea breaks or how much of the land is a stream.
    cover: Grid<[u8; 4]>,
    /// Metres.
    span: Vec2,
}

impl Scenery {
    pub fn new(terrain: &Terrain) -> Self {
        /// A terrain is this many times as wide as the surroundings that shade a cell.
        const SURROUNDINGS: f32 = 110.0;
        /// The most light that a valley loses, since it sees less of the sky.
        const OCCLUSION: f32 = 0.25;
        /// The share by which sand darkens when it is wet.
        const WETTING: f32 = 0.2;
        /// The share by which trees are darker than open ground.
        const WOODLAND: f32 = 0.25;
        /// A valley is where the ground rises toward its surroundings.
        const IN_VALLEY_BY_SLOPE: Fade = Fade {
            none: 0.0,
            full: 0.5,
        };
        /// Waves break where the swell reaches shallow water.
        const SHALLOW_BY_HEIGHT_M: Fade = Fade {
            none: -8.0,
            full: -2.5,
        };
        const BREAKING_BY_EXPOSURE: Fade = Fade {
            none: 0.04,
            full: 0.55,
        };

        let heights = &terrain.heights;
        if heights.side() > TEXTURE_SIDE {
            return Self::new(&terrain.resized(fit(heights.size(), TEXTURE_SIDE)));
        }
        let surface = Surface::new(terrain);
        let sigma = heights.side() as f32 / SURROUNDINGS;
        let surroundings = blur(heights, sigma);
        let exposure = resample(&exposure(terrain), heights.size(), Kernel::Smooth);
        // Water would run straight down a bare model's smooth hills, so only detail has streams.
        let has_detail = terrain.substrate.is_some();
        let rivers = has_detail.then(|| Streams::route(terrain).rivers());
        let streams = coverage(&rivers.unwrap_or_default(), terrain);

        let canopy = canopy(terrain, &surface, &streams);

        let cover = Grid::par_from_fn(heights.width, heights.height, |x, y| {
            let at = (x, y);
            let albedo = surface.albedo(x, y);
            let (colour, water) = if surface.is_lake(x, y) {
                (albedo, 0.0)
            } else if heights[at] > 0.0 {
                let rise = (surroundings[at] - heights[at]) / (sigma * terrain.cell[0]);
                let wet = surface.wet_sand(x, y, exposure[at]);
                let shade = OCCLUSION * IN_VALLEY_BY_SLOPE.at(rise) + WETTING * wet;
                let tallest = canopy.around(x, y).fold(0.0, f32::max);
                let under_trees = WOODLAND * (tallest / TREE_HEIGHT).min(1.0);
                (albedo * (1.0 - shade) * (1.0 - under_trees), streams[at])
            } else {
                (
                    albedo,
                    BREAKING_BY_EXPOSURE.at(exposure[at]) * SHALLOW_BY_HEIGHT_M.at(heights[at]),
                )
            };
            let [red, green, blue] = to_bytes(colour);
            [red, green, blue, (255.0 * water) as u8]
        });
        let with_trees = Grid::par_from_fn(heights.width, heights.height, |x, y| {
            [heights[(x, y)] + canopy[(x, y)], surface.level_m(x, y)]
        });
        Self {
            heights: with_trees,
            cover,
            span: terrain.span(),
        }
    }
}

/// Metres of trees on low ground, without which an islet would not show from a boat.
fn canopy(terrain: &Terrain, surface: &Surface, streams: &Grid<f32>) -> Grid<f32> {
    /// Metres across a crown and across a stand, and the share by which each changes the height.
    const CROWN: f32 = 9.0;
    const CROWN_SHARE: f32 = 1.3;
    const STAND: f32 = 45.0;
    const STAND_SHARE: f32 = 0.35;
    /// The share of the height that is left between crowns.
    const UNDERGROWTH: f32 = 0.65;
    const LOWLAND_BY_HEIGHT_M: Fade = Fade {
        none: 30.0,
        full: 4.0,
    };

    let heights = &terrain.heights;
    let Some(substrate) = &terrain.substrate else {
        return heights.map(|_| 0.0);
    };
    Grid::par_from_fn(heights.width, heights.height, |x, y| {
        let lowland = LOWLAND_BY_HEIGHT_M.at(heights[(x, y)]);
        if lowland == 0.0
            || streams[(x, y)] + surface.trodden(x, y) + surface.level_m(x, y) > 0.0
            || heights.around(x, y).any(|height| height <= 0.0)
        {
            return 0.0;
        }
        // Trees stand back from the edge of the plants, or the sand's colour would climb them.
        let planted = substrate
            .around(x, y)
            .map(Substrate::life)
            .fold(1.0, f32::min);
        let place = terrain.position(x as f32, y as f32);
        // A flat is a clearing.
        let clearings = terrain.landmarks.flats.iter();
        let planted = clearings.fold(planted, |planted, flat| {
            planted * smoothstep(-10.0, 25.0, flat.outside_m(place))
        });
        let shown = |metres: f32| smoothstep(1.0, 2.0, metres / terrain.cell[0]);
        let lumps = |metres: f32| shown(metres) * gradient(place / metres, 0);
        let share = UNDERGROWTH + CROWN_SHARE * lumps(CROWN).abs() + STAND_SHARE * lumps(STAND);
        TREE_HEIGHT * share * lowland * planted * planted
    })
}

/// [`Scenery`] on the GPU.
pub(super) struct Island {
    pub heights: wgpu::TextureView,
    cover: wgpu::TextureView,
    /// Slopes and shadows, for one position of the sun.
    pub baked: wgpu::TextureView,
    bilinear: wgpu::Sampler,
    pub span: Vec2,
    /// Across and down the mesh.
    pub vertices: [u32; 2],
}

impl Island {
    pub fn new(gpu: &Gpu, scenery: &Scenery) -> Self {
        let size = scenery.heights.size();
        let filled = |format, bytes: &[u8]| {
            let layout = describe(size, format, 1, TextureUsages::TEXTURE_BINDING);
            let texture =
                gpu.device
                    .create_texture_with_data(&gpu.queue, &layout, Default::default(), bytes);
            texture.create_view(&Default::default())
        };
        let drawn_into = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
        let baked = gpu
            .device
            .create_texture(&describe(size, BAKED_FORMAT, 1, drawn_into));
        let vertices = fit(size, scenery.heights.side().min(MESH_SIDE));
        Self {
            heights: filled(
                TextureFormat::Rg32Float,
                bytemuck::cast_slice(&scenery.heights.cells),
            ),
            cover: filled(
                TextureFormat::Rgba8UnormSrgb,
                scenery.cover.cells.as_flattened(),
            ),
            baked: baked.create_view(&Default::default()),
            bilinear: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            }),
            span: scenery.span,
            vertices: vertices.map(|count| count.max(2) as u32),
        }
    }

    /// Group 1 of `shaders/island.wgsl`.
    pub fn resources(&self) -> [BindingResource<'_>; 4] {
        [
            BindingResource::TextureView(&self.heights),
            BindingResource::TextureView(&self.cover),
            BindingResource::TextureView(&self.baked),
            BindingResource::Sampler(&self.bilinear),
        ]
    }

    /// Draws a strip of triangles between each two rows of vertices.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let [columns, rows] = self.vertices.map(|count| count + 2 * SKIRT_RINGS);
        pass.draw(0..2 * columns, 0..rows - 1);
    }
}
