//! An open adapter, whose failures are errors and not panics.

use super::failure::failed;
use crate::base::error::Result;
use std::sync::{Arc, Mutex, mpsc};

/// The limits that the shaders and the renderer use, as far as an adapter has them. One that has
/// less still opens, and fails only at a job that is too large for it.
pub(crate) fn limits(offered: &wgpu::Limits) -> wgpu::Limits {
    let used = wgpu::Limits {
        // The largest picture.
        max_texture_dimension_2d: 8192,
        max_color_attachments: 1,
        ..wgpu::Limits::downlevel_defaults()
    };
    used.or_worse_values_from(offered)
}

/// An open adapter.
#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The first error that the driver reported. wgpu would otherwise panic on it.
    failure: Arc<Mutex<Option<String>>>,
    /// Whether the device is another program's, whose handler of errors must stay in place.
    is_borrowed: bool,
}

impl Gpu {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let wanted = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: limits(&adapter.limits()),
            ..Default::default()
        };
        Self::open_with(adapter, &wanted)
    }

    pub fn open_with(adapter: &wgpu::Adapter, wanted: &wgpu::DeviceDescriptor) -> Result<Self> {
        let (device, queue) = pollster::block_on(adapter.request_device(wanted)).map_err(failed)?;
        Ok(Self::watch(device, queue))
    }

    /// Takes over error reporting for a device that is already open.
    pub fn watch(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let failure = Arc::new(Mutex::new(None));
        let first_failure = failure.clone();
        let on_error = move |message: String| {
            if let Ok(mut failure) = first_failure.lock() {
                failure.get_or_insert(message);
            }
        };
        let on_loss = on_error.clone();
        device.on_uncaptured_error(Arc::new(move |error| on_error(error.to_string())));
        device
            .set_device_lost_callback(move |_, why| on_loss(format!("the device was lost. {why}")));
        Self {
            device,
            queue,
            failure,
            is_borrowed: false,
        }
    }

    /// Another program's device. All work on it must go through [`Self::catching`].
    pub fn borrow(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self {
            device,
            queue,
            failure: Arc::default(),
            is_borrowed: true,
        }
    }

    /// Does some work, and keeps its errors from the handler of a borrowed device.
    pub fn catching<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};

        if !self.is_borrowed {
            return work();
        }
        let scopes = [Validation, OutOfMemory, Internal];
        let scopes = scopes.map(|kind| self.device.push_error_scope(kind));
        let mut outcome = work();
        for scope in scopes.into_iter().rev() {
            if let Some(error) = pollster::block_on(scope.pop()) {
                outcome = Err(failed(error));
            }
        }
        outcome
    }

    /// Submits commands. Those that are refused are an error at once, and are not waited for.
    pub fn submit(&self, commands: wgpu::CommandEncoder) -> Result<wgpu::SubmissionIndex> {
        let submission = self.catching(|| Ok(self.queue.submit([commands.finish()])))?;
        self.check().map(|()| submission)
    }

    /// Fails if the driver has reported anything.
    pub fn check(&self) -> Result<()> {
        match &*self.failure.lock().map_err(failed)? {
            Some(message) => Err(failed(message)),
            None => Ok(()),
        }
    }

    /// Breaks the device, as a driver's reset would.
    #[cfg(test)]
    pub fn lose(&self) {
        self.device.destroy();
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }

    pub fn buffer(&self, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn shader(&self, name: &str, source: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(name),
                source,
            })
    }

    /// Waits for one submission, and for no later one.
    pub fn wait(&self, submission: wgpu::SubmissionIndex) -> Result<()> {
        self.device
            .poll(wgpu::PollType::Wait {
                submission_index: Some(submission),
                timeout: None,
            })
            .map_err(failed)?;
        self.check()
    }

    /// Submits `commands`, and then shows `read` the first `bytes` of a mappable buffer.
    pub fn read<T>(
        &self,
        commands: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        bytes: u64,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T> {
        self.check()?;
        let (sender, mapped) = mpsc::channel();
        commands.map_buffer_on_submit(buffer, wgpu::MapMode::Read, ..bytes, move |outcome| {
            // The receiver is gone only when waiting has failed already.
            let _ = sender.send(outcome);
        });
        self.wait(self.submit(commands)?)?;
        mapped.recv().map_err(failed)?.map_err(failed)?;
        let value = read(&buffer.get_mapped_range(..bytes).map_err(failed)?);
        buffer.unmap();
        self.check()?;
        Ok(value)
    }
}

/// Validates a shader and translates it for Metal and DirectX, which no adapter here exercises.
#[cfg(test)]
pub(crate) fn assert_portable(source: &str) {
    use naga::{
        back::{hlsl, msl},
        valid,
    };
    let module = match naga::front::wgsl::parse_str(source) {
        Ok(module) => module,
        Err(error) => panic!("{}", error.emit_to_string(source)),
    };
    let mut validator = valid::Validator::new(
        valid::ValidationFlags::all(),
        valid::Capabilities::default(),
    );
    let info = validator.validate(&module).unwrap();

    let options = msl::Options {
        lang_version: (2, 1),
        ..Default::default()
    };
    let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();

    let mut text = String::new();
    let options = hlsl::Options::default();
    let pipeline = hlsl::PipelineOptions::default();
    let mut writer = hlsl::Writer::new(&mut text, &options, &pipeline);
    let directx = writer.write(&module, &info, None).unwrap();

    assert!(!module.entry_points.is_empty());
    for name in metal.entry_point_names {
        name.unwrap();
    }
    for name in directx.entry_point_names {
        name.unwrap();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_with_four_colour_attachments_is_not_asked_for_more() {
        let offered = wgpu::Limits {
            max_color_attachments: 4,
            max_texture_dimension_2d: 4096,
            ..wgpu::Limits::defaults()
        };
        assert!(!wgpu::Limits::defaults().check_limits(&offered));
        assert!(limits(&offered).check_limits(&offered));
    }
}
