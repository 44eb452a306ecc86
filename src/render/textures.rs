//! The textures that are drawn into, and reading one back.

use super::lens::Pixel;
use crate::base::{device::Gpu, error::Result, field::Grid};
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureView};

/// The shaders encode sRGB themselves, which is also what egui expects of a texture.
pub(super) const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const COLOUR_BYTES: usize = 4;
pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// Describes a plain two-dimensional texture.
pub(super) fn describe(
    [width, height]: [usize; 2],
    format: TextureFormat,
    sample_count: u32,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

/// What one picture is drawn into.
#[derive(Clone)]
pub(super) struct Targets {
    pub size: [usize; 2],
    pub picture: TextureView,
    /// The picture's samples, if it has several for each pixel.
    samples: Option<TextureView>,
    depth: TextureView,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: [usize; 2], samples: u32) -> Self {
        let drawn_into = TextureUsages::RENDER_ATTACHMENT;
        let shown = drawn_into | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        let create = |format, samples, usage| {
            let texture = gpu
                .device
                .create_texture(&describe(size, format, samples, usage));
            texture.create_view(&Default::default())
        };
        Self {
            size,
            picture: create(COLOUR_FORMAT, 1, shown),
            samples: (samples > 1).then(|| create(COLOUR_FORMAT, samples, drawn_into)),
            depth: create(DEPTH_FORMAT, samples, drawn_into),
        }
    }

    pub fn begin_pass<'a>(&self, commands: &'a mut wgpu::CommandEncoder) -> wgpu::RenderPass<'a> {
        match &self.samples {
            Some(samples) => begin_pass(commands, samples, Some(&self.picture), Some(&self.depth)),
            None => begin_pass(commands, &self.picture, None, Some(&self.depth)),
        }
    }
}

pub(super) fn begin_pass<'a>(
    commands: &'a mut wgpu::CommandEncoder,
    view: &TextureView,
    resolve_target: Option<&TextureView>,
    depth: Option<&TextureView>,
) -> wgpu::RenderPass<'a> {
    let colour = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target,
        ops: Default::default(),
    };
    // A depth of 0 is infinitely far away.
    let depth = depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(0.0),
            store: wgpu::StoreOp::Discard,
        }),
        stencil_ops: None,
    });
    commands.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(colour)],
        depth_stencil_attachment: depth,
        ..Default::default()
    })
}

/// Reads a picture back, with each square of `block` x `block` pixels averaged into one.
pub(super) fn read_back(gpu: &Gpu, picture: &wgpu::Texture, block: usize) -> Result<Grid<Pixel>> {
    let width = picture.width() as usize;
    let height = picture.height() as usize;
    let stride =
        (COLOUR_BYTES * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
    let buffer = gpu.buffer(
        (stride * height) as u64,
        BufferUsages::MAP_READ | BufferUsages::COPY_DST,
    );
    let destination = wgpu::TexelCopyBufferInfo {
        buffer: &buffer,
        layout: wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(stride as u32),
            rows_per_image: None,
        },
    };
    let mut commands = gpu.device.create_command_encoder(&Default::default());
    commands.copy_texture_to_buffer(picture.as_image_copy(), destination, picture.size());

    gpu.read(commands, &buffer, buffer.size(), |bytes| {
        let mean = |x: usize, y: usize, channel: usize| {
            let mut sum = 0;
            for row in block * y..block * (y + 1) {
                for column in block * x..block * (x + 1) {
                    sum += usize::from(bytes[row * stride + COLOUR_BYTES * column + channel]);
                }
            }
            (sum / (block * block)) as u8
        };
        Grid::par_from_fn(width / block, height / block, |x, y| {
            [0, 1, 2, 3].map(|channel| mean(x, y, channel)).into()
        })
    })
}
