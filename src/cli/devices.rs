//! `islandgen devices`

use crate::base::{
    device::{self, Device, describe},
    error::{Error, Result},
};
use crate::learn::{HAS_GPU_NETWORKS, check, network_adapter};

/// List the adapters, and what each --device takes
#[derive(clap::Args)]
pub(super) struct Devices {
    /// Compare each adapter's sketches, networks and gradients with the CPU's, for a bug report
    #[arg(long)]
    check: bool,
}

impl Devices {
    pub fn run(self) -> Result<()> {
        if self.check { check_all() } else { list() }
    }
}

fn with_driver(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    let name = describe(Some(adapter));
    format!("{name}, driver {} {}", info.driver, info.driver_info)
}

fn list() -> Result<()> {
    let adapters = device::adapters();
    let remark = if adapters.is_empty() { " none" } else { "" };
    say!("Adapters:{remark}");
    for adapter in adapters {
        say!("  {}", with_driver(adapter));
    }

    let best = match adapters.first() {
        Some(adapter) => describe(Some(adapter)),
        None => "nothing: install a Vulkan, Metal or DirectX 12 driver".into(),
    };
    let for_shaders = describe(Device::Auto.adapter()?);
    let for_networks = describe(network_adapter(Device::Auto)?);
    say!("--device auto takes:");
    say!("  for generate and dataset: {for_shaders}");
    say!("  for train and pix2pix models: {for_networks}");
    say!("  for infer and eval with other models: {}", describe(None));
    say!("  for render and studio: {best}");
    say!("--device gpu takes: {best}");
    say_if_light();
    Ok(())
}

fn say_if_light() {
    if !HAS_GPU_NETWORKS {
        say!("This build runs networks on the CPU only.");
    }
}

fn check_all() -> Result<()> {
    device::best_adapter("")?;
    say!(
        "islandgen {}, {} {}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH
    );
    say_if_light();

    let mut failures = 0;
    for adapter in device::adapters() {
        say!("{}", with_driver(adapter));
        let mut has_passed = true;
        check::all(adapter, |finding| {
            say!("  {finding}");
            has_passed &= finding.has_passed();
        });
        say!(
            "  verdict: {}",
            if has_passed { "passed" } else { "FAILED" }
        );
        failures += usize::from(!has_passed);
    }
    if failures == 0 {
        return Ok(());
    }
    Err(Error::Device(format!(
        "{failures} of {} adapters failed. Use `--device cpu` or another API through WGPU_BACKEND, \
         and put the lines above in a bug report",
        device::adapters().len()
    )))
}
