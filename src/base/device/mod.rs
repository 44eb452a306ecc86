//! Finds and opens wgpu adapters.

pub(crate) mod failure;
mod fallback;
mod gpu;

pub(crate) use fallback::Fallback;
pub(crate) use gpu::Gpu;
#[cfg(test)]
pub(crate) use gpu::assert_portable;
#[cfg(feature = "studio")]
pub(crate) use gpu::limits;

use super::error::{Error, Result};
use failure::or_use_the_cpu;
use std::sync::OnceLock;

/// Where to compute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU where it pays, else the CPU, which also takes over if the GPU fails. Needs no
    /// driver.
    #[default]
    Auto,
    /// Any wgpu adapter, a software one included.
    Gpu,
    /// The CPU, on all cores.
    Cpu,
}

impl Device {
    /// The adapter that this choice stands for, or none for the CPU.
    pub(crate) fn adapter(self) -> Result<Option<&'static wgpu::Adapter>> {
        match self {
            Self::Cpu => Ok(None),
            Self::Auto if !may_have_hardware() => Ok(None),
            Self::Auto => Ok(adapters()
                .first()
                .filter(|adapter| is_hardware(&adapter.get_info()))),
            Self::Gpu => best_adapter(&or_use_the_cpu()).map(Some),
        }
    }
}

/// The best adapter of any kind. `alternative` ends the message when there is none.
pub(crate) fn best_adapter(alternative: &str) -> Result<&'static wgpu::Adapter> {
    adapters().first().ok_or_else(|| {
        Error::Device(format!(
            "no GPU adapter found. Install your GPU's Vulkan, Metal or DirectX 12 driver, \
             or a software one (Debian and Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`)\
             {alternative}"
        ))
    })
}

/// Loading drivers takes longer than a small job, so Linux is first asked for any device node.
fn may_have_hardware() -> bool {
    let nodes = [
        "/dev/dri",
        "/dev/nvidiactl",
        "/dev/dxg",
        "/dev/mali0",
        "/dev/nvhost-gpu",
    ];
    !cfg!(target_os = "linux") || nodes.iter().any(|node| std::path::Path::new(node).exists())
}

/// Wine's DirectX 12 cannot compile our shaders, and gives even a software adapter a GPU's name.
pub(crate) fn unfit_apis() -> wgpu::Backends {
    let is_wine = cfg!(windows) && std::env::var_os("WINECONFIGDIR").is_some();
    if is_wine {
        wgpu::Backends::DX12
    } else {
        wgpu::Backends::empty()
    }
}

/// The graphics APIs to use, which `WGPU_BACKEND` can choose.
fn settings() -> wgpu::InstanceDescriptor {
    let mut settings = wgpu::InstanceDescriptor::new_without_display_handle();
    settings.backends = wgpu::Backends::PRIMARY - unfit_apis();
    settings.with_env()
}

pub(crate) fn instance() -> &'static wgpu::Instance {
    static INSTANCE: OnceLock<wgpu::Instance> = OnceLock::new();
    INSTANCE.get_or_init(|| wgpu::Instance::new(settings()))
}

/// Every adapter that can run compute shaders, the most capable first.
pub(crate) fn adapters() -> &'static [wgpu::Adapter] {
    static ADAPTERS: OnceLock<Vec<wgpu::Adapter>> = OnceLock::new();
    ADAPTERS.get_or_init(enumerate)
}

fn enumerate() -> Vec<wgpu::Adapter> {
    let mut found = pollster::block_on(instance().enumerate_adapters(settings().backends));
    found.retain(|adapter| {
        let abilities = adapter.get_downlevel_capabilities().flags;
        abilities.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    found.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::Cpu => 3,
        _ => 2,
    });
    found
}

pub(crate) fn is_hardware(info: &wgpu::AdapterInfo) -> bool {
    info.device_type != wgpu::DeviceType::Cpu
}

/// What sort of adapter this is. A software one is never called a GPU.
pub(crate) fn kind(info: &wgpu::AdapterInfo) -> &'static str {
    match info.device_type {
        wgpu::DeviceType::DiscreteGpu => "discrete GPU",
        wgpu::DeviceType::IntegratedGpu => "integrated GPU",
        wgpu::DeviceType::VirtualGpu => "virtual GPU",
        wgpu::DeviceType::Cpu => "software adapter",
        wgpu::DeviceType::Other => "adapter of unknown kind",
    }
}

/// One line that names an adapter, or the CPU for none.
pub(crate) fn describe(adapter: Option<&wgpu::Adapter>) -> String {
    match adapter.map(wgpu::Adapter::get_info) {
        Some(info) => format!("{} ({}, {:?})", info.name, kind(&info), info.backend),
        None => format!("CPU ({} threads)", rayon::current_num_threads()),
    }
}

/// A handle of its own to the best adapter, for a test to break.
#[cfg(all(test, feature = "gpu-networks"))]
pub(crate) fn spare_adapter() -> &'static wgpu::Adapter {
    Box::leak(enumerate().remove(0).into())
}
