//! Runs the synthesis shaders through wgpu.

mod table;

use super::{
    batch::{Batch, Equations},
    constants,
    frames::Frames,
    tables::{TILE, Visit},
};
use crate::base::{
    device::Gpu,
    error::Result,
    field::{FLOOR, Region},
};
use bytemuck::{Pod, Zeroable, cast_slice};
use std::{
    ops::Range,
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};
use table::Table;
use wgpu::BufferUsages as Usage;

/// Strokes summed in one dispatch. lavapipe silently ends a shader after 65,535 loop iterations.
const STROKES_PER_DISPATCH: usize = 16;
/// Distances to a segment computed in one dispatch, which keeps it far below a driver's time limit.
const SEGMENT_TESTS_PER_DISPATCH: usize = 1 << 28;

/// The samples of a row that one invocation computes.
const QUAD: usize = 4;
/// Invocations along each side of a workgroup of the wind stage and the radial stage.
const WORKGROUP_SIDE: usize = 8;

/// What one dispatch covers. Mirrors `Job` in `shaders/common.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Job {
    /// Cells along a side of the frame.
    size: u32,
    /// Groups of four cells in a padded row.
    quads: u32,
    /// The band of rows, of the terrain or of the wind grid.
    first_row: u32,
    row_count: u32,
    /// Nodes along a side of a wind grid.
    wind_nodes: u32,
    /// The strokes of each island that the wind stage adds.
    first_stroke: u32,
    stroke_count: u32,
    padding: u32,
}

/// The buffers and tables, in the order of their binding numbers in the shaders.
#[derive(Clone, Copy)]
enum Slot {
    Job,
    Islands,
    Layouts,
    Outlines,
    Heights,
    Labels,
    Strokes,
    Vertices,
    Wind,
    Curves,
    Stamps,
    Tiles,
    Visits,
    /// Not bound: where results are copied for the CPU.
    Staging,
}

const SLOTS: usize = Slot::Staging as usize + 1;

#[derive(Clone, Copy)]
enum Stage {
    Wind,
    Radial,
    Shelf,
}

impl Stage {
    fn source(self) -> String {
        const COMMON: &str = include_str!("../../../../shaders/common.wgsl");
        const TERRAIN: &str = include_str!("../../../../shaders/terrain.wgsl");
        let files: &[&str] = match self {
            Self::Wind => &[COMMON, include_str!("../../../../shaders/wind.wgsl")],
            Self::Radial => &[
                COMMON,
                TERRAIN,
                include_str!("../../../../shaders/radial.wgsl"),
            ],
            Self::Shelf => &[
                COMMON,
                TERRAIN,
                include_str!("../../../../shaders/shelf.wgsl"),
            ],
        };
        constants::wgsl() + &files.concat()
    }

    fn slots(self) -> &'static [Slot] {
        use Slot::*;
        match self {
            Self::Wind => &[Job, Islands, Strokes, Vertices, Wind],
            Self::Radial => &[
                Job, Islands, Layouts, Outlines, Heights, Labels, Wind, Curves,
            ],
            Self::Shelf => &[
                Job, Islands, Layouts, Outlines, Heights, Labels, Stamps, Tiles, Visits,
            ],
        }
    }
}

/// One thread's buffers on a shared device. They grow as needed and are reused.
pub(super) struct Runner {
    gpu: Gpu,
    /// One for each stage, compiled on first use.
    pipelines: Arc<[OnceLock<wgpu::ComputePipeline>; 3]>,
    /// A slot holds either a buffer or a table.
    buffers: [Option<wgpu::Buffer>; SLOTS],
    tables: [Option<Table>; SLOTS],
    /// While timing, the pair of timestamps that passes write.
    timestamps: Option<wgpu::QuerySet>,
    /// Whether the next pass is the first to be timed.
    first_pass: bool,
}

impl Runner {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            pipelines: Arc::default(),
            buffers: Default::default(),
            tables: Default::default(),
            timestamps: None,
            first_pass: false,
        }
    }

    /// A runner for another thread, with buffers of its own.
    pub fn fork(&self) -> Self {
        Self {
            pipelines: self.pipelines.clone(),
            ..Self::new(self.gpu.clone())
        }
    }

    /// The buffer of a slot, which is replaced if it has fewer than `bytes`.
    fn reserve(&mut self, slot: Slot, bytes: usize) -> wgpu::Buffer {
        let usage = match slot {
            Slot::Job => Usage::UNIFORM | Usage::COPY_DST,
            Slot::Staging => Usage::MAP_READ | Usage::COPY_DST,
            _ => Usage::STORAGE | Usage::COPY_DST | Usage::COPY_SRC,
        };
        let held = &mut self.buffers[slot as usize];
        held.take_if(|buffer| buffer.size() < bytes as u64);
        // A binding cannot be empty, and room to spare saves growing again for the next batch.
        let spare = bytes.min(1 << 20) / 2;
        let room = (bytes + spare).next_multiple_of(256).max(256);
        held.get_or_insert_with(|| self.gpu.buffer(room as u64, usage))
            .clone()
    }

    fn upload<T: Pod>(&mut self, slot: Slot, table: &[T]) {
        let buffer = self.reserve(slot, size_of_val(table));
        self.gpu.queue.write_buffer(&buffer, 0, cast_slice(table));
    }

    fn upload_table<T: Pod>(&mut self, slot: Slot, rows: &[T]) {
        let held = &mut self.tables[slot as usize];
        *held = Some(Table::holding(&self.gpu, cast_slice(rows), held.take()));
    }

    fn resource(&self, slot: Slot) -> wgpu::BindingResource<'_> {
        match (&self.tables[slot as usize], &self.buffers[slot as usize]) {
            (Some(table), _) => wgpu::BindingResource::TextureView(&table.view),
            (None, Some(buffer)) => buffer.as_entire_binding(),
            (None, None) => unreachable!("a stage's slots are filled before it is recorded"),
        }
    }

    /// Records one stage over these numbers of workgroups.
    fn dispatch(&mut self, stage: Stage, job: Job, groups: [usize; 3]) -> wgpu::CommandEncoder {
        self.upload(Slot::Job, &[job]);
        let device = &self.gpu.device;
        let pipeline = self.pipelines[stage as usize].get_or_init(|| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &self.gpu.shader("synthesis", &stage.source()),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        });

        let entry = |&slot: &Slot| wgpu::BindGroupEntry {
            binding: slot as u32,
            resource: self.resource(slot),
        };
        let entries: Vec<_> = stage.slots().iter().map(entry).collect();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });

        let timestamp_writes =
            self.timestamps
                .as_ref()
                .map(|query_set| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: std::mem::take(&mut self.first_pass)
                        .then_some(0),
                    end_of_pass_write_index: Some(1),
                });
        let mut commands = device.create_command_encoder(&Default::default());
        let mut pass = commands.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes,
        });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(groups[0] as u32, groups[1] as u32, groups[2] as u32);
        drop(pass);
        commands
    }

    /// Uploads a batch and computes its wind.
    pub fn load(&mut self, batch: &Batch) -> Result<()> {
        self.gpu.clone().catching(|| self.upload_batch(batch))
    }

    fn upload_batch(&mut self, batch: &Batch) -> Result<()> {
        self.upload_table(Slot::Islands, &batch.islands);
        self.upload_table(Slot::Layouts, &batch.layouts);
        self.upload_table(Slot::Outlines, &batch.outlines);
        if batch.equations == Equations::Shelf {
            self.upload_table(Slot::Stamps, &batch.stamps);
            self.upload(Slot::Tiles, &batch.tiles);
            return self.gpu.check();
        }
        self.upload(Slot::Curves, &batch.curves);
        self.upload(Slot::Strokes, &batch.strokes);
        self.upload(Slot::Vertices, &batch.vertices);
        self.blow_wind(batch)?;
        self.gpu.check()
    }

    /// Fills the wind grids, in as many dispatches as keep each one short.
    fn blow_wind(&mut self, batch: &Batch) -> Result<()> {
        let nodes = batch.wind_nodes;
        let islands = batch.islands.len();
        self.reserve(Slot::Wind, islands * nodes * nodes * size_of::<[f32; 2]>());

        let stroke_counts = batch
            .islands
            .iter()
            .map(|island| island.stroke_count as usize);
        let most_strokes = stroke_counts.max().unwrap_or(0);
        let point_counts = batch
            .strokes
            .iter()
            .map(|stroke| stroke.point_count as usize);
        let most_points = point_counts.max().unwrap_or(0);
        let tests_per_row = nodes * islands * most_strokes.min(STROKES_PER_DISPATCH) * most_points;
        let band = (SEGMENT_TESTS_PER_DISPATCH / tests_per_row.max(1)).max(WORKGROUP_SIDE);

        for first_stroke in (0..most_strokes).step_by(STROKES_PER_DISPATCH) {
            for first_row in (0..nodes).step_by(band) {
                let job = Job {
                    first_stroke: first_stroke as u32,
                    stroke_count: STROKES_PER_DISPATCH as u32,
                    ..Job::new(batch, first_row..nodes.min(first_row + band))
                };
                let commands = self.dispatch(Stage::Wind, job, job.groups(nodes, islands));
                let submission = self.gpu.submit(commands)?;
                if band < nodes {
                    self.gpu.wait(submission)?;
                }
            }
        }
        Ok(())
    }

    fn record_terrain(&mut self, batch: &Batch, rows: Range<usize>) -> wgpu::CommandEncoder {
        let cells = batch.stride() * rows.len();
        self.reserve(Slot::Heights, cells * batch.planes() * size_of::<f32>());
        self.reserve(Slot::Labels, cells * batch.layouts.len());
        let job = Job::new(batch, rows);
        if batch.equations == Equations::Radial {
            return self.dispatch(
                Stage::Radial,
                job,
                job.groups(batch.stride(), batch.layouts.len()),
            );
        }
        // Over half of all tiles are open sea, which takes no shader.
        let mut visits = batch.visits();
        visits.retain(|visit| visit.islands != 0);
        self.upload(Slot::Visits, &visits);
        self.dispatch(Stage::Shelf, job, [visits.len(), 1, 1])
    }

    /// Fills `frames`, which is already shaped for the loaded batch.
    pub fn terrain(&mut self, batch: &Batch, frames: &mut Frames) -> Result<()> {
        self.gpu.clone().catching(|| self.shade(batch, frames))
    }

    fn shade(&mut self, batch: &Batch, frames: &mut Frames) -> Result<()> {
        let mut commands = self.record_terrain(batch, frames.rows.clone());
        let height_bytes = size_of_val(&frames.heights[..]);
        let label_bytes = frames.labels.len();
        let heights = self.reserve(Slot::Heights, 0);
        let labels = self.reserve(Slot::Labels, 0);
        let staging = self.reserve(Slot::Staging, height_bytes + label_bytes);
        commands.copy_buffer_to_buffer(&heights, 0, &staging, 0, height_bytes as u64);
        commands.copy_buffer_to_buffer(
            &labels,
            0,
            &staging,
            height_bytes as u64,
            label_bytes as u64,
        );
        self.gpu.read(
            commands,
            &staging,
            (height_bytes + label_bytes) as u64,
            |bytes| {
                let (heights, labels) = bytes.split_at(height_bytes);
                bytemuck::cast_slice_mut(&mut frames.heights).copy_from_slice(heights);
                frames.labels.copy_from_slice(labels);
            },
        )?;

        if batch.equations == Equations::Shelf {
            for visit in batch
                .visits()
                .into_iter()
                .filter(|visit| visit.islands == 0)
            {
                fill_with_sea(batch, visit, frames);
            }
        }
        Ok(())
    }

    /// Whether [`Self::time`] uses the adapter's own clock.
    pub fn has_timestamps(&self) -> bool {
        self.gpu
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// How long the shaders take for a batch, without read-back.
    pub fn time(&mut self, batch: &Batch) -> Result<Duration> {
        let pair = wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        };
        self.timestamps = self
            .has_timestamps()
            .then(|| self.gpu.device.create_query_set(&pair));
        self.first_pass = true;
        let start = Instant::now();
        self.load(batch)?;
        let commands = self.record_terrain(batch, 0..batch.size);
        self.gpu.wait(self.gpu.submit(commands)?)?;
        match self.timestamps.take() {
            Some(timestamps) => self.between(&timestamps),
            None => Ok(start.elapsed()),
        }
    }

    /// The time from the first of a pair of timestamps to the second.
    fn between(&mut self, timestamps: &wgpu::QuerySet) -> Result<Duration> {
        const BYTES: u64 = size_of::<[u64; 2]>() as u64;

        let resolved = self
            .gpu
            .buffer(BYTES, Usage::QUERY_RESOLVE | Usage::COPY_SRC);
        let staging = self.reserve(Slot::Staging, BYTES as usize);
        let mut commands = self.gpu.device.create_command_encoder(&Default::default());
        commands.resolve_query_set(timestamps, 0..2, &resolved, 0);
        commands.copy_buffer_to_buffer(&resolved, 0, &staging, 0, BYTES);
        let [begin, end]: [u64; 2] =
            self.gpu
                .read(commands, &staging, BYTES, bytemuck::pod_read_unaligned)?;

        let nanoseconds_per_tick = f64::from(self.gpu.queue.get_timestamp_period());
        let nanoseconds = end.saturating_sub(begin) as f64 * nanoseconds_per_tick;
        Ok(Duration::from_secs_f64(nanoseconds / 1e9))
    }
}

fn fill_with_sea(batch: &Batch, visit: Visit, frames: &mut Frames) {
    let layout = &batch.layouts[usize::from(visit.layout)];
    let plane_cells = batch.stride() * batch.size;
    let left = visit.tile as usize % batch.tiles_across() * TILE;
    let top = visit.tile as usize / batch.tiles_across() * TILE;

    for row in top..batch.size.min(top + TILE) {
        let start = row * batch.stride() + left;
        let labels = &mut frames.labels[usize::from(visit.layout) * plane_cells..];
        labels[start..][..TILE].fill(Region::Abyss as u8);
        for plane in layout.first_plane..layout.first_plane + layout.level_count {
            frames.heights[plane as usize * plane_cells + start..][..TILE].fill(FLOOR);
        }
    }
}

impl Job {
    fn new(batch: &Batch, rows: Range<usize>) -> Self {
        Self {
            size: batch.size as u32,
            quads: (batch.stride() / QUAD) as u32,
            first_row: rows.start as u32,
            row_count: rows.len() as u32,
            wind_nodes: batch.wind_nodes as u32,
            ..Self::zeroed()
        }
    }

    /// The workgroups that cover `columns` samples of each of its rows.
    fn groups(&self, columns: usize, layers: usize) -> [usize; 3] {
        let across = columns.div_ceil(QUAD * WORKGROUP_SIDE);
        let down = (self.row_count as usize).div_ceil(WORKGROUP_SIDE);
        [across, down, layers]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stage_translates_to_metal_and_directx() {
        for stage in [Stage::Wind, Stage::Radial, Stage::Shelf] {
            crate::base::device::assert_portable(&stage.source());
        }
    }
}
