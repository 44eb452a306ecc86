//! The library as a game embeds it.

use crate::workspace::{Workspace, assert_contains};
use islandgen::{
    Coral, Device, Engine, Error, Export, Grid, Model, Note, Options, Painting, Pairs, ReefScene,
    Sketch, Synthesizer, Terrain, wgpu,
};
use std::{
    error::Error as _,
    io::ErrorKind,
    sync::{Arc, Mutex},
};

fn sized(side: usize) -> Options {
    let options = Options::new().with_device(Device::Cpu);
    options.with_size(side).unwrap()
}

fn lagoon() -> Terrain {
    islandgen::infer("examples/lagoon.png", &sized(200)).unwrap()
}

fn cone() -> Grid<f32> {
    Grid::from_fn(60, 48, |x, y| {
        (300.0 - 25.0 * (x as f32 - 30.0).hypot(y as f32 - 24.0)).max(0.0)
    })
}

#[test]
fn a_column_past_the_last_is_not_the_next_row() {
    let grid = Grid::new(3, 2, vec![0, 1, 2, 3, 4, 5]).unwrap();
    assert_eq!(grid.get(2, 1), Some(&5));
    assert_eq!(grid.get(3, 0), None);
    assert_eq!(grid.get(0, 2), None);
    assert!(std::panic::catch_unwind(|| grid[(3, 0)]).is_err());
    assert!(std::panic::catch_unwind(|| grid.clone()[(3, 0)] = 9).is_err());
    assert!(Grid::new(3, 2, vec![0; 5]).is_err());
    assert!(Grid::new(usize::MAX / 2 + 1, 2, Vec::<u8>::new()).is_err());
}

#[test]
fn infer_gives_the_heights_and_the_sidecar_of_the_command() -> islandgen::Result<()> {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let by_command = workspace.make(
        "infer lagoon.png --size 150 --extent 5000 --age 0.3 --peak 640 --seed 4 --subsidence 0.2 \
         --swell 20 --motu 0.5 --floor -900 --detail 0.8",
    );
    let options = sized(150)
        .with_extent(5000.0)?
        .with_age(0.3)?
        .with_peak(640.0)?
        .with_seed(4)
        .with_subsidence(0.2)?
        .with_swell(20.0)?
        .with_motu(0.5)?
        .with_floor(-900.0)?
        .with_detail(0.8)?;
    let terrain = islandgen::infer(&workspace.path("lagoon.png"), &options)?;
    assert!(terrain.heights() == &by_command);

    let pixels = workspace.picture("lagoon.png").into_rgba8();
    let painting = Painting::from_rgba(pixels.width() as usize, pixels.height() as usize, &pixels)?;
    assert!(islandgen::infer(&painting, &options)? == terrain);

    terrain.save(workspace.path("ours.npy"))?;
    let [ours, theirs] = ["ours.json", "made.json"].map(|name| workspace.json(name));
    for key in ["weights", "seed", "age", "peak", "extent", "floor", "swell"] {
        assert!(!ours[key].is_null(), "{key}");
        assert_eq!(ours[key], theirs[key], "{key}");
    }
    Ok(())
}

#[test]
fn a_sketch_built_in_code_gives_the_heights_of_its_file() -> islandgen::Result<()> {
    let mut coral = Coral::default();
    coral.crest_height = -1.0;
    let sketch = Sketch::from_outlines(&[0.3, 0.2, 0.35], &[0.4], &[0.6], &[0.8])?
        .with_profile(&[[0.0, 300.0], [2.0, 0.0], [4.0, -100.0]])?
        .with_resistance(&[[0.0, 0.5]])?
        .with_wind(&[[-0.5, 0.0], [0.5, 0.2]], 0.2, 0.3)?
        .with_coral(coral)?;

    let workspace = Workspace::new();
    workspace.write(
        "sketch.toml",
        "profile = [[0, 300], [2, 0], [4, -100]]
         resistance = [[0, 0.5]]
         outlines = { island = [0.3, 0.2, 0.35], beach = 0.4, lagoon = 0.6, reef = 0.8 }
         wind = [{ points = [[-0.5, 0], [0.5, 0.2]], strength = 0.2, width = 0.3 }]
         coral = { crest_height = -1 }",
    );
    let by_command = workspace.make("generate sketch.toml --size 90 --seed 3 --device cpu");
    assert!(islandgen::generate(&sketch, &sized(90).with_seed(3))?.heights() == &by_command);

    let refused = sketch.with_wind(&[[0.0, 0.0]], 0.1, 0.2);
    assert!(matches!(refused, Err(Error::Setting { name: "wind", .. })));
    Ok(())
}

#[test]
fn own_heights_are_kept_exactly_and_grow_the_reef_of_their_file() -> islandgen::Result<()> {
    let terrain = Terrain::from_heights(cone(), 3000.0)?;
    assert!(terrain.heights() == &cone());
    assert_eq!(terrain.cell_size(), [50.0; 2]);

    let workspace = Workspace::new();
    terrain.save(workspace.path("cone.npy"))?;
    workspace.remove("cone.json");
    let by_command = workspace.make("reef cone.npy --extent 3000 --subsidence 0.5 --size 80");
    let options = sized(80).with_extent(3000.0)?.with_subsidence(0.5)?;
    let ringed = islandgen::reef(&cone(), &options)?;
    assert!(ringed.heights() == &by_command);
    assert!(!ringed.notes().is_empty(), "its level sea is given a floor");

    let in_feet = Options::new().with_z_scale(0.3048)?;
    let opened = Terrain::open_with(workspace.path("cone.npy"), &in_feet)?;
    assert_eq!(opened.heights()[(30, 24)], 91.44);

    let mut holed = cone();
    holed[(7, 9)] = f32::NAN;
    let message = Terrain::from_heights(holed, 3000.0)
        .unwrap_err()
        .to_string();
    assert_contains(&message, "column 7 of row 9");
    assert!(Terrain::from_heights(Grid::from_fn(1, 9, |_, _| 0.0), 10.0).is_err());
    Ok(())
}

#[test]
fn the_smallest_and_the_flattest_terrains_give_everything_or_an_error() -> islandgen::Result<()> {
    let workspace = Workspace::new();
    for [width, height] in [[2, 2], [2, 700], [3, 5]] {
        for metres in [-5.0, 0.0, 5.0] {
            let terrain = Terrain::from_heights(Grid::from_fn(width, height, |_, _| metres), 90.0)?;
            assert_eq!(terrain.mesh()?.triangles.len(), 2);
            assert_eq!(terrain.masks().sand.height(), height);
            assert!(terrain.rivers().iter().all(|river| river.points.len() > 1));
            let export = Export::new(workspace.path("flat.tif")).with_engine(Engine::Godot);
            export.write(&terrain)?;
            let life = terrain.populate(&ReefScene::new().with_count(1)?);
            assert!(metres < 0.0 || life.is_err());
        }
    }
    Ok(())
}

#[test]
fn masks_rivers_and_the_mesh_in_memory_are_those_of_the_files() -> islandgen::Result<()> {
    let terrain = lagoon();
    let workspace = Workspace::new();
    let export = Export::new(workspace.path("island.obj")).with_masks(workspace.path("masks"));
    let exported = export.write(&terrain)?;
    assert_eq!(exported.paths.len(), workspace.files(".").len());

    let masks = terrain.masks();
    let file = |name: &str| workspace.picture(&format!("masks/{name}.png"));
    for (name, mask) in [
        ("rock", &masks.rock),
        ("sand", &masks.sand),
        ("vegetation", &masks.vegetation),
        ("coral", &masks.coral),
        ("wet-sand", &masks.wet_sand),
        ("exposure", &masks.exposure),
        ("flow", &masks.flow),
    ] {
        assert!(file(name).as_bytes() == mask.cells(), "{name}");
    }
    assert!(file("colour").as_bytes() == masks.colour.cells().as_flattened());
    assert!(file("normals").as_bytes() == masks.normals.cells().as_flattened());

    let rivers = terrain.rivers();
    let listed = workspace.json("masks/rivers.json");
    assert!(!rivers.is_empty());
    assert_eq!(listed["rivers"].as_array().unwrap().len(), rivers.len());

    let mesh = terrain.mesh()?;
    let faces = workspace.text("island.obj").matches("\nf ").count();
    assert_eq!(mesh.triangles.len(), faces);
    assert!(terrain.mesh_within(30.0)?.triangles.len() < faces / 2);
    for (position, [u, v]) in mesh.positions.iter().zip(&mesh.uvs) {
        let cell = ((u * 200.0) as usize, (v * 200.0) as usize);
        assert_eq!(position[1], terrain.heights()[cell]);
    }
    Ok(())
}

#[test]
fn reef_life_in_memory_is_that_of_its_list() -> islandgen::Result<()> {
    let life = lagoon().populate(&ReefScene::new().with_count(12)?.with_seed(2))?;
    let workspace = Workspace::new();
    life.save(workspace.path("reef.glb"))?;

    let shapes = life.shapes(0)?;
    let organisms = life.organisms();
    let list = workspace.text("reef.csv");
    assert_eq!(organisms.len(), 12);
    for (organism, line) in organisms.iter().zip(list.lines().skip(1)) {
        let shape = &shapes[organism.shape];
        let [x, y, z] = organism.position;
        let start = format!("{},{},{x},{y},{z},", shape.species, shape.variant);
        assert!(line.starts_with(&start), "{line}");
    }

    assert!(!life.seabed().triangles.is_empty());
    for (light, whole) in life.shapes(3)?.iter().zip(&shapes) {
        assert!(light.mesh.triangles.len() < whole.mesh.triangles.len());
        assert_eq!(light.mesh.uvs.len(), light.mesh.positions.len());
    }
    assert!(matches!(
        life.shapes(4),
        Err(Error::Setting { name: "level", .. })
    ));
    Ok(())
}

#[test]
fn an_export_for_an_engine_has_a_size_that_it_accepts() -> islandgen::Result<()> {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    let printed =
        workspace.run("generate atoll.toml --size 120 --engine unity -o a.raw --device cpu");

    let export = Export::new(workspace.path("b.raw")).with_engine(Engine::Unity);
    let suited = sized(120).with_engine(Engine::Unity);
    let exported = export.write(&islandgen::generate("examples/atoll.toml", &suited)?)?;
    assert!(workspace.read("a.raw") == workspace.read("b.raw"));
    assert_contains(&printed.stdout, &exported.instructions.unwrap());
    assert_eq!(exported.notes, []);

    let exported = export.write(&islandgen::generate("examples/atoll.toml", &sized(120))?)?;
    assert_eq!(workspace.json("b.json")["width"], 129);
    assert!(matches!(exported.notes[..], [Note::Warning(_)]));
    Ok(())
}

#[test]
fn pairs_are_those_that_dataset_writes() -> islandgen::Result<()> {
    let workspace = Workspace::new();
    // Release 0.2 named no recipe here, as `natural` was its default.
    workspace.run("dataset --recipe natural --count 6 --seed 5 --size 48 --detail 0.5 --out pairs --device cpu");
    let pairs = Pairs::new("natural", 5)?.with_size(48)?.with_detail(0.5)?;
    for index in 0..6 {
        let split = if pairs.is_validation(index)? {
            "val"
        } else {
            "train"
        };
        let label = workspace.picture(&format!("pairs/label/{split}/{index:06}.png"));
        let pair = pairs.get(index)?;
        assert!(label.into_rgb8().as_raw() == pair.label.cells().as_flattened());

        let samples = workspace.picture(&format!("pairs/height/{split}/{index:06}.png"));
        let metres = |&sample: &u16| f32::from(sample) / 32.0 - 128.0;
        let stored: Vec<f32> = samples.into_luma16().iter().map(metres).collect();
        assert!(stored == pair.heights.cells());
    }
    assert!(pairs.get(Pairs::COUNT).is_err());
    Ok(())
}

#[test]
fn errors_can_be_told_apart_and_keep_their_sources() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.write("cut.png", &workspace.read("lagoon.png")[..900]);
    workspace.write("bad.toml", "outlines = 3");
    let infer = |name: &str| islandgen::infer(&workspace.path(name), &Options::new()).unwrap_err();

    let missing = infer("none.png");
    let cause = missing.source().unwrap().downcast_ref::<std::io::Error>();
    assert_eq!(cause.unwrap().kind(), ErrorKind::NotFound);

    let cut = infer("cut.png");
    assert!(matches!(&cut, Error::Content { path, .. } if path.ends_with("cut.png")));
    assert!(cut.source().unwrap().is::<image::ImageError>());

    let bad = islandgen::generate(&workspace.path("bad.toml"), &Options::new()).unwrap_err();
    assert!(bad.source().unwrap().is::<toml::de::Error>());

    let refused = Options::new().with_sea_level(f32::NAN);
    assert!(matches!(
        refused,
        Err(Error::Setting {
            name: "sea_level",
            ..
        })
    ));
}

#[test]
fn the_functions_of_earlier_releases_still_report_bad_content_as_invalid() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.write("cut.png", &workspace.read("lagoon.png")[..900]);
    workspace.write("cut.tif", b"II*\0\x08\0\0\0\x09");
    workspace.write("bad.toml", "outlines = 3");
    for error in [
        Painting::open(workspace.path("cut.png")).err(),
        Terrain::open(workspace.path("cut.png")).err(),
        Terrain::open(workspace.path("cut.tif")).err(),
        Sketch::open(workspace.path("bad.toml")).err(),
        Sketch::from_toml("=").err(),
        Model::open(workspace.path("cut.png"), Device::Cpu).err(),
    ] {
        assert!(matches!(error, Some(Error::Invalid(_))), "{error:?}");
    }
}

#[test]
fn messages_name_settings_and_never_flags() {
    let workspace = Workspace::with_all_of("tests/inputs/heights");
    workspace.copy("tests/inputs/paintings".as_ref());
    workspace.copy("examples/atoll.toml".as_ref());
    let mut messages = Vec::new();
    let mut keep = |outcome: islandgen::Result<Terrain>| match outcome {
        Ok(terrain) => messages.extend(terrain.notes().iter().map(Note::to_string)),
        Err(error) => messages.push(error.to_string()),
    };

    let options = sized(16).with_model(Model::draft());
    let options = options.with_detail(0.0).unwrap().with_age(0.5).unwrap();
    for name in workspace.files(".") {
        keep(islandgen::infer(&workspace.path(&name), &options));
        keep(islandgen::reef(&workspace.path(&name), &options));
    }
    keep(islandgen::reef(
        &Grid::from_fn(9, 9, |x, _| -20.0 - x as f32),
        &options,
    ));
    messages.push(Options::new().with_z_scale(0.0).unwrap_err().to_string());
    messages.push(Options::new().with_swell(999.0).unwrap_err().to_string());
    messages.push(Export::new("a.png").with_tiles(0).unwrap_err().to_string());

    let all = messages.join("\n");
    for name in [
        "`range`",
        "`coast`",
        "`sea_level`",
        "`age`",
        "`swell`",
        "`tiles`",
    ] {
        assert_contains(&all, name);
    }
    for message in messages {
        assert!(!message.contains("--"), "{message}");
        assert!(!message.contains("`islandgen "), "{message}");
    }
}

/// A device of the test's own, and the errors that have reached its handler.
fn own_device(limits: wgpu::Limits) -> (wgpu::Device, Options, Arc<Mutex<Vec<String>>>) {
    let instance = wgpu::Instance::default();
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let wanted = wgpu::DeviceDescriptor {
        required_limits: limits,
        ..Default::default()
    };
    let (device, queue) = pollster::block_on(adapter.request_device(&wanted)).unwrap();
    let errors = Arc::new(Mutex::new(Vec::new()));
    let handled = errors.clone();
    device.on_uncaptured_error(Arc::new(move |error| {
        handled.lock().unwrap().push(error.to_string());
    }));
    let options = sized(64).with_detail(0.0).unwrap();
    let options = options.with_synthesizer(Synthesizer::from_wgpu(device.clone(), queue));
    (device, options, errors)
}

#[test]
fn the_callers_device_makes_the_terrain_and_keeps_its_own_handler() -> islandgen::Result<()> {
    const SKETCH: &str = "examples/wind-bent.toml";
    let (device, options, errors) = own_device(wgpu::Limits::downlevel_defaults());
    let shaded = islandgen::generate(SKETCH, &options)?;
    let on_cpu = islandgen::generate(SKETCH, &sized(64).with_detail(0.0)?)?;
    for (a, b) in shaded
        .heights()
        .cells()
        .iter()
        .zip(on_cpu.heights().cells())
    {
        assert!((a - b).abs() < 0.1, "{a} and {b}");
    }

    let _module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl("the caller's own mistake".into()),
    });
    assert_eq!(errors.lock().unwrap().len(), 1);

    device.destroy();
    assert!(matches!(
        islandgen::generate(SKETCH, &options),
        Err(Error::Device(_))
    ));
    Ok(())
}

#[test]
fn a_device_that_is_too_small_is_our_error_and_not_the_callers() {
    let (_device, options, errors) = own_device(wgpu::Limits {
        max_storage_buffers_per_shader_stage: 2,
        ..wgpu::Limits::default()
    });
    for sketch in ["examples/wind-bent.toml", "examples/atoll.toml"] {
        let error = islandgen::generate(sketch, &options).unwrap_err();
        assert!(matches!(error, Error::Device(_)), "{error:?}");
        assert!(!error.to_string().contains("--"), "{error}");
    }
    assert_eq!(*errors.lock().unwrap(), [""; 0]);
}
