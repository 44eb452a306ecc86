//! Builds a sketch in code, and runs its shaders on the program's own wgpu device.
//!
//!     cargo run --release --example own_device

use islandgen::{Options, Sketch, Synthesizer, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A game has these already.
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let options = Options::new()
        .with_size(257)?
        .with_synthesizer(Synthesizer::from_wgpu(device, queue));
    let sketch = Sketch::from_outlines(&[0.35, 0.2, 0.3, 0.25], &[0.38], &[0.6], &[0.75])?
        .with_wind(&[[0.8, -0.8], [-0.2, 0.1]], 0.1, 0.25)?;

    for subsidence in [0.0, 0.5, 1.0] {
        let sunken = sketch.clone().with_subsidence(subsidence)?;
        let terrain = islandgen::generate(&sunken, &options)?;
        let heights = terrain.heights().cells();
        let peak = heights.iter().copied().fold(0.0, f32::max);
        println!("at a subsidence of {subsidence}, the peak is {peak:.0} m");
    }
    Ok(())
}
