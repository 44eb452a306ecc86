//! A table that shaders read as a texture. `words` in `shaders/common.wgsl` says why.

use crate::base::device::Gpu;
use crate::terrain::synth::constants::TABLE_WIDTH;
use wgpu::TextureUsages as Usage;

/// Whole numbers pass through a texture unchanged, where a float's bits might not.
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;
const ROW_BYTES: usize = TABLE_WIDTH as usize * size_of::<[u32; 4]>();

pub(super) struct Table {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

impl Table {
    /// A table of these bytes. It is the `old` one, if that has room.
    pub fn holding(gpu: &Gpu, bytes: &[u8], old: Option<Self>) -> Self {
        let rows = bytes.len().div_ceil(ROW_BYTES).max(1);
        let size = wgpu::Extent3d {
            width: TABLE_WIDTH as u32,
            height: rows as u32,
            depth_or_array_layers: 1,
        };
        let roomy = old.filter(|old| old.texture.height() >= size.height);
        let table = roomy.unwrap_or_else(|| Self::new(gpu, size));

        let mut whole_rows = bytes.to_vec();
        whole_rows.resize(rows * ROW_BYTES, 0);
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(ROW_BYTES as u32),
            ..Default::default()
        };
        let target = table.texture.as_image_copy();
        gpu.queue.write_texture(target, &whole_rows, layout, size);
        table
    }

    fn new(gpu: &Gpu, size: wgpu::Extent3d) -> Self {
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: Usage::TEXTURE_BINDING | Usage::COPY_DST,
            view_formats: &[],
        });
        Self {
            view: texture.create_view(&Default::default()),
            texture,
        }
    }
}
