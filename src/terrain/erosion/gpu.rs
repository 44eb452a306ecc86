//! Runs `shaders/erosion.wgsl`.

use super::{
    law::{self, Bedrock, Law, MOST_LANDMASSES, NO_LINK, ROUNDS, WORKGROUP, to_cells},
    points::{POINTS, TABLE},
};
use crate::base::{device::Gpu, error::Result};
use bytemuck::{Pod, Zeroable, cast_slice};
use std::sync::{Arc, OnceLock};
use wgpu::BufferUsages as Usage;

/// The points that one thread works on.
const ROW: usize = 4;
/// Drivers end a submission that takes long, so the rounds go in several.
const ROUNDS_PER_SUBMISSION: usize = 32;

pub(super) fn source() -> String {
    law::wgsl() + include_str!("../../../shaders/erosion.wgsl")
}

/// Erodes on one adapter. Copies share their compiled shader.
#[derive(Clone)]
pub(crate) struct Eroder {
    gpu: Gpu,
    pipeline: Arc<OnceLock<wgpu::ComputePipeline>>,
}

impl Eroder {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            pipeline: Arc::default(),
        }
    }

    /// For each landmass, the height of each point after erosion, in cells.
    pub fn erode(&self, landmasses: &[&Bedrock]) -> Result<Vec<Vec<f32>>> {
        let mut eroded = Vec::new();
        for some in landmasses.chunks(MOST_LANDMASSES) {
            eroded.extend(self.gpu.catching(|| self.erode_together(some))?);
        }
        Ok(eroded)
    }

    fn erode_together(&self, landmasses: &[&Bedrock]) -> Result<Vec<Vec<f32>>> {
        let mut laws = [Law::zeroed(); MOST_LANDMASSES];
        let mut rocks = Vec::new();
        let mut points = Vec::new();
        for (bedrock, law) in landmasses.iter().zip(&mut laws) {
            *law = bedrock.law;
            let rows = bedrock.ceilings.as_chunks().0.iter();
            for (&ceilings, &hardnesses) in rows.zip(bedrock.hardnesses.as_chunks().0) {
                rocks.push([ceilings, hardnesses]);
                points.push([ceilings, [NO_LINK; ROW]]);
            }
        }
        let laws = self.upload(&laws, Usage::UNIFORM);
        let links = self.upload(&TABLE.links, Usage::STORAGE);
        let rocks = self.upload(&rocks, Usage::STORAGE);
        let states = [(); 2].map(|()| self.upload(&points, Usage::STORAGE | Usage::COPY_SRC));

        // The two states take turns as the one that is read and the one that is written.
        let turns =
            [0, 1].map(|read| self.bind([&laws, &links, &rocks, &states[read], &states[1 - read]]));
        let device = &self.gpu.device;
        for first in (0..ROUNDS).step_by(ROUNDS_PER_SUBMISSION) {
            let mut commands = device.create_command_encoder(&Default::default());
            let mut pass = commands.begin_compute_pass(&Default::default());
            pass.set_pipeline(self.pipeline());
            for round in first..ROUNDS.min(first + ROUNDS_PER_SUBMISSION) {
                pass.set_bind_group(0, &turns[round % 2], &[]);
                pass.dispatch_workgroups(
                    (POINTS / ROW / WORKGROUP) as u32,
                    landmasses.len() as u32,
                    1,
                );
            }
            drop(pass);
            self.gpu.submit(commands)?;
        }

        let bytes = size_of_val(&points[..]) as u64;
        let staging = self.gpu.buffer(bytes, Usage::MAP_READ | Usage::COPY_DST);
        let mut commands = device.create_command_encoder(&Default::default());
        commands.copy_buffer_to_buffer(&states[ROUNDS % 2], 0, &staging, 0, bytes);
        self.gpu.read(commands, &staging, bytes, |bytes| {
            let rows: &[[[i32; ROW]; 2]] = cast_slice(bytes);
            let heights: Vec<f32> = rows
                .iter()
                .flat_map(|[heights, _]| heights.map(to_cells))
                .collect();
            heights.chunks(POINTS).map(Vec::from).collect()
        })
    }

    fn pipeline(&self) -> &wgpu::ComputePipeline {
        self.pipeline.get_or_init(|| {
            let description = wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &self.gpu.shader("erosion", &source()),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            };
            self.gpu.device.create_compute_pipeline(&description)
        })
    }

    fn upload<T: Pod>(&self, table: &[T], usage: Usage) -> wgpu::Buffer {
        let buffer = self
            .gpu
            .buffer(size_of_val(table) as u64, usage | Usage::COPY_DST);
        self.gpu.queue.write_buffer(&buffer, 0, cast_slice(table));
        buffer
    }

    /// The buffers are in the order of the shader's bindings.
    fn bind(&self, buffers: [&wgpu::Buffer; 5]) -> wgpu::BindGroup {
        let entries = std::array::from_fn::<_, 5, _>(|binding| wgpu::BindGroupEntry {
            binding: binding as u32,
            resource: buffers[binding].as_entire_binding(),
        });
        self.gpu
            .device
            .create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.pipeline().get_bind_group_layout(0),
                entries: &entries,
            })
    }
}
