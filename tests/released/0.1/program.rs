//! A program written against release 138cd93. It must compile and pass, unchanged, in every later one.

use islandgen::{
    Detail, Device, Error, Grid, Model, Painting, Prediction, Region, Sketch, Synthesizer, Terrain,
};

fn peak(terrain: &Terrain) -> f32 {
    terrain
        .heights()
        .cells()
        .iter()
        .copied()
        .fold(f32::MIN, f32::max)
}

fn main() -> islandgen::Result<()> {
    let _: fn() -> islandgen::Result<()> = islandgen::run_command_line;
    let _ = [Device::Auto, Device::Gpu, Device::Cpu];

    let sketch = Sketch::open("examples/barrier-reef.toml")?
        .with_subsidence(0.25)?
        .with_extent(4000.0)?;
    let sketch = Sketch::from_toml(&sketch.to_toml()?)?;
    let mut synth = Synthesizer::new(Device::Cpu)?;
    let (mut terrain, guide) = (synth.generate(&sketch, 200)?, synth.generate(&sketch, 256)?);
    let bare = terrain.clone();
    Detail::new(1.0, 7)?.apply(&mut terrain, &guide);
    assert_ne!(terrain, bare);
    assert_eq!(terrain.cell_size(), [20.0, 20.0]);
    assert_eq!(
        [terrain.heights().width(), terrain.heights().height()],
        [200, 200]
    );
    assert_eq!(
        terrain.regions().map(|regions| regions[(0, 0)]),
        Some(Region::Abyss)
    );

    let rings = [
        Region::Island,
        Region::Beach,
        Region::Lagoon,
        Region::Reef,
        Region::Abyss,
    ];
    let pixels = Grid::from_fn(128, 128, |x, y| {
        let radius = (x as f32 - 64.0).hypot(y as f32 - 64.0);
        rings[(((radius - 16.0) / 9.0) as usize).min(4)].colour(0.0)
    });
    let painting =
        Painting::from_rgb(128, 128, pixels.cells().as_flattened())?.with_subsidence(0.0)?;
    assert_eq!(painting.warning(), None);
    assert_eq!(painting.regions()[(64, 64)].name(), "island");
    for model in [Model::draft(), Model::builtin(Device::Auto)?.clone()] {
        let prediction: Prediction<'_> = model.predict(&painting)?;
        let before = peak(&prediction.terrain(129)?);
        let prediction = prediction.with_extent(3000.0)?;
        assert_eq!(
            peak(&prediction.terrain(129)?),
            before,
            "with_extent leaves heights alone"
        );
        assert_eq!(
            peak(&prediction.with_peak(700.0)?.terrain(129)?).round(),
            700.0
        );
    }

    assert!(Painting::open("examples/lagoon.png").is_ok());
    assert!(matches!(
        Model::open("no such file", Device::Cpu),
        Err(Error::Io { action: "read", .. })
    ));
    assert!(
        matches!(Detail::new(2.0, 0), Err(Error::Invalid(message)) if message.contains("detail"))
    );
    println!("the released program works");
    Ok(())
}
