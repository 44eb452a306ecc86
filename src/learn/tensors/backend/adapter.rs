//! burn on the very adapter that we chose.
//!
//! Left to itself, burn looks for an adapter of its own, perhaps through another API, and panics
//! when it finds none or the driver reports an error.

use crate::base::{
    device::{self, Gpu, failure::failed},
    error::Result,
};
use burn::tensor::{Device, StreamId, wgpu::WgpuSetup};
use std::{
    panic::{self, AssertUnwindSafe},
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
};

/// An adapter that burn has been given. It stays open for good, as burn never lets go of one.
#[derive(Clone)]
struct Opened {
    adapter: wgpu::Adapter,
    gpu: Gpu,
    device: Device,
}

fn opened() -> MutexGuard<'static, Vec<Opened>> {
    static OPENED: Mutex<Vec<Opened>> = Mutex::new(Vec::new());
    OPENED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn open(adapter: &wgpu::Adapter) -> Result<Device> {
    let mut opened = opened();
    if let Some(found) = opened.iter().find(|found| found.adapter == *adapter) {
        return Ok(found.device.clone());
    }

    // burn writes its kernels for all that the adapter offers, whatever its device was given.
    let unwanted =
        wgpu::Features::MAPPABLE_PRIMARY_BUFFERS | wgpu::Features::all_experimental_mask();
    let wanted = wgpu::DeviceDescriptor {
        required_features: adapter.features() - unwanted,
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    };
    let gpu = Gpu::open_with(adapter, &wanted)?;
    let setup = WgpuSetup {
        instance: device::instance().clone(),
        adapter: adapter.clone(),
        device: gpu.device.clone(),
        queue: gpu.queue.clone(),
        backend: adapter.get_info().backend,
    };
    let device = Device::wgpu_options().setup(setup).init().map_err(failed)?;
    opened.push(Opened {
        adapter: adapter.clone(),
        gpu,
        device: device.clone(),
    });
    Ok(device)
}

/// Runs work on one stream, where burn would make a stream and a memory pool for each thread.
pub(super) fn guarded<T>(device: &Device, work: impl FnOnce() -> Result<T>) -> Result<T> {
    static STREAM: OnceLock<StreamId> = OnceLock::new();

    let gpu = gpu_of(device);
    gpu.check()?;
    let stream = *STREAM.get_or_init(StreamId::current);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| stream.executes(work)));
    // What the driver said is the cause of whatever else went wrong.
    gpu.check()?;
    outcome.unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        Err(failed(message.unwrap_or("burn stopped")))
    })
}

fn gpu_of(device: &Device) -> Gpu {
    let device = device.clone().without_autodiff();
    let opened = opened();
    let found = opened.iter().find(|found| found.device == device);
    found.expect("`open` made this device").gpu.clone()
}

/// Breaks burn's device on an adapter, as a driver's reset would.
#[cfg(test)]
pub(crate) fn lose(adapter: &wgpu::Adapter) {
    gpu_of(&open(adapter).unwrap()).lose();
}
