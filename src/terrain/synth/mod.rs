//! Sketches and dataset layouts to heights, in compute shaders or their CPU twin.

pub(crate) mod batch;
pub(crate) mod constants;
mod cpu;
mod culling;
mod frames;
mod gpu;
pub(crate) mod island;
pub(crate) mod reference;
pub(crate) mod section;
pub(crate) mod tables;

pub(crate) use frames::Frames;

use super::{
    detail::guide::{GUIDE_SIDE, Guide, Stages},
    erosion::{self, Bedrock, Eroder},
};
use crate::base::{
    device::{Device, Fallback, Gpu},
    error::Result,
    field::{
        Grid, Region, Terrain, View,
        limits::{SIZES, check_size},
    },
};
use crate::design::sketch::Sketch;
use batch::Batch;
use std::{
    ops::Range,
    time::{Duration, Instant},
};

/// Cells evaluated in one dispatch. This stays far inside the limits on buffers.
pub(crate) const CELLS_PER_DISPATCH: usize = 1 << 22;

/// Evaluates the procedural model on one device. Keep it to reuse compiled shaders and buffers.
///
/// ```
/// use islandgen::{Device, Sketch, Synthesizer};
///
/// let text = "outlines = { island = 0.3, beach = 0.35, lagoon = 0.6, reef = 0.8 }";
/// let sketch = Sketch::from_toml(text)?;
/// let terrain = Synthesizer::new(Device::Auto)?.generate(&sketch, 129)?;
/// assert_eq!(terrain.heights()[(64, 64)].round(), 500.0);
/// # Ok::<(), islandgen::Error>(())
/// ```
pub struct Synthesizer {
    gpu: Option<gpu::Runner>,
    eroder: Option<Eroder>,
    pub(crate) fallback: Fallback,
    /// The CPU's wind grids for the loaded batch.
    wind: Vec<[f32; 2]>,
    frames: Frames,
}

impl Synthesizer {
    /// Opens a device.
    pub fn new(device: Device) -> Result<Self> {
        let fallback = Fallback::new(device);
        let gpu = fallback.on_gpu(|| device.adapter()?.map(Gpu::open).transpose())?;
        Ok(Self {
            fallback,
            ..Self::on(gpu.flatten())
        })
    }

    /// Runs the shaders on a device that the program has opened itself, which needs compute
    /// shaders, no features, and no more than wgpu's `downlevel_defaults` of limits.
    ///
    /// The device's own handlers stay in place, and an error in our work never reaches them. Name
    /// wgpu's types through [`islandgen::wgpu`](crate::wgpu), which is the version that this takes.
    pub fn from_wgpu(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self::on(Some(Gpu::borrow(device, queue)))
    }

    /// Uses an open adapter, or the CPU for none.
    pub(crate) fn on(gpu: Option<Gpu>) -> Self {
        Self {
            eroder: gpu.clone().map(Eroder::new),
            gpu: gpu.map(gpu::Runner::new),
            fallback: Fallback::default(),
            wind: Vec::new(),
            frames: Frames::default(),
        }
    }

    /// A synthesizer on the same device for another thread.
    pub(crate) fn fork(&self) -> Self {
        Self {
            gpu: self.gpu.as_ref().map(gpu::Runner::fork),
            eroder: self.eroder.clone(),
            fallback: self.fallback.clone(),
            ..Self::on(None)
        }
    }

    pub(crate) fn uses_adapter(&self) -> bool {
        self.gpu.is_some()
    }

    /// The terrain of a sketch on `size` x `size` cells, without detail.
    pub fn generate(&mut self, sketch: &Sketch, size: usize) -> Result<Terrain> {
        check_size(size)?;
        self.generate_part(sketch, [size; 2].into())
    }

    /// The terrain of a sketch in any view, without detail.
    pub(crate) fn generate_in(&mut self, sketch: &Sketch, view: View) -> Result<Terrain> {
        /// The shaders draw whole rows of a whole frame. A view that no frame has the cells of is
        /// taken from at most this many, on which the model is as smooth as on any more.
        const RESAMPLED_SIDE: usize = 4097;

        let side = view.side();
        if side <= SIZES[1] && View::from([side; 2]).find(view).is_some() {
            return self.generate_part(sketch, view);
        }
        let source = view.source_in([side.min(RESAMPLED_SIDE); 2]);
        Ok(self.generate_part(sketch, source)?.viewed(source, view))
    }

    /// `part` lies on the cells of a whole frame.
    fn generate_part(&mut self, sketch: &Sketch, part: View) -> Result<Terrain> {
        let side = part.side();
        let batch = Batch::from_sketch(&sketch.0, side);
        self.load(&batch)?;

        let [left, top] = part.corner.as_usizevec2().into();
        let [width, height] = part.size;
        let mut heights = Vec::with_capacity(width * height);
        let mut regions = Vec::with_capacity(width * height);
        let band = CELLS_PER_DISPATCH / side;
        for first in (top..top + height).step_by(band) {
            let frames = self.rows(&batch, first..(top + height).min(first + band))?;
            for row in frames.heights(&batch, 0, 0) {
                heights.extend_from_slice(&row[left..][..width]);
            }
            for row in frames.labels(0) {
                let region = |&label: &u8| Region::from_label(label);
                regions.extend(row[left..][..width].iter().map(region));
            }
        }

        let heights = Grid::from_cells(width, height, heights);
        Ok(Terrain {
            regions: Some(Grid::from_cells(width, height, regions)),
            ..Terrain::from_cells(heights, [sketch.0.extent / side as f32; 2])
        })
    }

    pub(crate) fn guide(&mut self, sketch: &Sketch) -> Result<Guide> {
        let mut guide = Guide::new(&self.generate(sketch, GUIDE_SIDE)?, sketch.0.subsidence);
        if sketch.0.subsidence > 0.0 {
            guide.stages = Some(Stages {
                unsunken: self
                    .generate(&sketch.clone().with_subsidence(0.0)?, GUIDE_SIDE)?
                    .heights,
                drowned: self
                    .generate(&sketch.clone().with_subsidence(1.0)?, GUIDE_SIDE)?
                    .heights,
            });
        }
        Ok(guide)
    }

    /// For each landmass, the height of each point after erosion. Every device gives the same.
    pub(crate) fn erode(&self, landmasses: &[&Bedrock]) -> Result<Vec<Vec<f32>>> {
        if let Some(eroder) = &self.eroder
            && let Some(eroded) = self.fallback.on_gpu(|| eroder.erode(landmasses))?
        {
            return Ok(eroded);
        }
        Ok(landmasses.iter().copied().map(erosion::erode).collect())
    }

    /// Evaluates a whole batch, which must be small enough for one dispatch.
    pub(crate) fn evaluate(&mut self, batch: &Batch) -> Result<&Frames> {
        self.load(batch)?;
        self.rows(batch, 0..batch.size)
    }

    /// Whether [`Self::time`] uses an adapter's own clock.
    pub(crate) fn has_timestamps(&self) -> bool {
        self.gpu.as_ref().is_some_and(gpu::Runner::has_timestamps)
    }

    /// How long a batch takes without read-back.
    pub(crate) fn time(&mut self, batch: &Batch) -> Result<Duration> {
        if let Some(gpu) = &mut self.gpu {
            return gpu.time(batch);
        }
        let start = Instant::now();
        self.evaluate(batch)?;
        Ok(start.elapsed())
    }

    fn load(&mut self, batch: &Batch) -> Result<()> {
        if let Some(gpu) = &mut self.gpu
            && self.fallback.on_gpu(|| gpu.load(batch))?.is_some()
        {
            return Ok(());
        }
        self.load_on_cpu(batch);
        Ok(())
    }

    fn load_on_cpu(&mut self, batch: &Batch) {
        self.gpu = None;
        self.wind = cpu::wind(batch);
    }

    fn rows(&mut self, batch: &Batch, rows: Range<usize>) -> Result<&Frames> {
        self.frames.reshape(batch, rows);
        if let Some(gpu) = &mut self.gpu {
            let shade = || gpu.terrain(batch, &mut self.frames);
            if self.fallback.on_gpu(shade)?.is_some() {
                return Ok(&self.frames);
            }
            self.load_on_cpu(batch);
        }
        cpu::terrain(batch, &self.wind, &mut self.frames);
        Ok(&self.frames)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{device::best_adapter, notes::Notes};

    /// A synthesizer that has worked, on a device that is then lost.
    fn broken(choice: Device, sketch: &Sketch) -> Synthesizer {
        let gpu = Gpu::open(best_adapter("").unwrap()).unwrap();
        let mut synth = Synthesizer::on(Some(gpu.clone()));
        synth.fallback = Fallback::new(choice);
        synth.generate(sketch, 32).unwrap();
        gpu.lose();
        synth
    }

    fn windy() -> Sketch {
        Sketch::from_toml(include_str!("../../../tests/conformance/windy.toml")).unwrap()
    }

    #[test]
    fn a_lost_device_is_an_error_if_a_gpu_was_asked_for() {
        let error = broken(Device::Gpu, &windy()).generate(&windy(), 32);
        let message = error.unwrap_err().to_string();
        assert!(message.contains("the GPU failed"), "{message}");
    }

    #[test]
    fn the_cpu_takes_over_from_a_lost_device_and_says_so_once() {
        let mut synth = broken(Device::Auto, &windy());
        let heights = synth.fork().generate(&windy(), 32).unwrap().heights;
        let on_cpu = Synthesizer::on(None).generate(&windy(), 32).unwrap();
        assert_eq!(heights, on_cpu.heights);
        assert_eq!(synth.generate(&windy(), 32).unwrap().heights, heights);

        let mut notes = Notes::default();
        synth.fallback.report(&mut notes);
        synth.fallback.report(&mut notes);
        assert_eq!(notes.lines.len(), 1);
        assert!(notes.to_string().contains("The CPU took over"), "{notes}");
    }
}
