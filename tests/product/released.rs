//! What users of releases 0.1 and 0.2 wrote and stored keeps working. tests/released/ holds their files.

use crate::{measure::*, workspace::*};
use islandgen::{Grid, Terrain};
use serde_json::json;
use std::collections::BTreeSet;

/// The options with which release 0.1 made its reference heights.
pub const REFERENCE: &str = "infer clean.png --size 129 --detail 0";

pub fn released_files() -> Workspace {
    Workspace::with_all_of("tests/released/0.1")
}

/// The options with which release 0.2 made its reference heights.
pub const SECOND_REFERENCE: &str = "infer painting.png --size 129 --detail 0";

pub fn files_of_second_release() -> Workspace {
    Workspace::with_all_of("tests/released/0.2")
}

/// How well two terrains agree where the second has land.
pub fn correlation_on_land(ours: &Grid<f32>, released: &Grid<f32>) -> f32 {
    let land: Vec<Cell> = cells(released).filter(|&at| released[at] > 0.0).collect();
    correlation(ours, released, &land)
}

/// The values that a flag took in its release. Most took one, which may be a 1.
fn values_of(command: &str, flag: &str) -> &'static [&'static str] {
    match (command, flag) {
        ("grow", "--print") => &[],
        (_, "--range") => &["-100", "500"],
        (_, "--target") => &["0", "-10", "0"],
        (_, "--engine") => &["unity"],
        (_, "--device") => &["cpu"],
        (_, "--arch") => &["refiner"],
        (_, "--only") => &["synthesis"],
        (_, "--floor") => &["-900"],
        (_, "--size" | "--width" | "--height") => &["64"],
        (
            _,
            "--coast" | "--underwater" | "--lods" | "--list" | "--print-recipe" | "--resume"
            | "--json" | "--flood" | "--check" | "--rivers",
        ) => &[],
        (_, "--shard") => &["0/2"],
        _ => &["1"],
    }
}

/// The parser reads the arguments in order, so it reaches `--help` only if it has accepted the flag
/// with its values.
#[test]
fn each_command_still_takes_each_flag_with_its_values() {
    let workspace = Workspace::new();
    let lists = ["0.1", "0.2"].map(|release| format!("tests/released/{release}/flags.txt"));
    let lists = lists.map(|list| std::fs::read_to_string(project(&list)).unwrap());
    let mut uses = BTreeSet::new();
    for line in lists.iter().flat_map(|list| list.lines()) {
        let (command, flags) = line.split_once(' ').unwrap();
        let flags = flags
            .split(' ')
            .filter(|flag| !["-h", "--help"].contains(flag));
        uses.extend(flags.map(|flag| (command, flag)));
    }
    assert_in("the flags", uses.len(), 200..);

    for (command, flag) in uses {
        let values = values_of(command, flag).join(" ");
        let printed = workspace.run(&format!("{command} {flag} {values} --help"));
        assert_contains(&printed.stdout, flag);
    }
}

/// The sidecar shows which setting each flag has reached, and the heights that it has acted.
#[test]
fn the_flags_of_a_terrain_keep_their_meanings() {
    let workspace = files_of_second_release();
    let heights = workspace.make(
        "infer painting.png --size 100 --extent 7000 --subsidence 0.1 --swell 200 --motu 0.9 \
         --floor -400 --detail 0.5 --seed 3 --age 0.2 --peak 333 --model rivers",
    );
    assert_eq!(size(&heights), [100, 100]);
    assert_in("the peak", peak(&heights), 332.5..333.5);
    assert_in("the corner", heights[(0, 0)], -400.0..-200.0);

    let expected = json!({
        "cell_size": 70.0, "subsidence": 0.1, "swell": 200.0, "motu": 0.9, "detail": 0.5,
        "seed": 3, "age": 0.2, "model": "rivers",
    });
    let sidecar = workspace.json("made.json");
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&sidecar[key], value, "{key}");
    }
}

#[test]
fn a_painting_opens_with_its_settings_and_keeps_its_coast_river_and_summit() {
    let workspace = files_of_second_release();
    let heights = workspace.make(SECOND_REFERENCE);
    let sidecar = workspace.json("made.json");
    let released_sidecar = workspace.json("terrain.json");
    for key in ["age", "extent", "peak", "seed", "swell", "motu", "floor"] {
        assert_eq!(sidecar[key], released_sidecar[key], "{key}");
    }

    let released = workspace.heights("by-builtin.npy");
    let has_moved = |at: Cell| (heights[at] > 0.0) != (released[at] > 0.0);
    let moved = share(cells(&heights).map(has_moved));
    assert_in("the cells that changed sides of the coast", moved, ..0.002);
    let moved = distance(summit(&heights), summit(&released));
    assert_in("the cells by which the summit moved", moved, ..=2.0);

    let picture = workspace.picture("painting.png").into_rgb8();
    let to_cell = |pixel: usize| pixel * heights.width() / picture.width() as usize;
    let pixels = picture.enumerate_pixels();
    let river = pixels.filter(|(_, _, pixel)| pixel.0 == [255, 128, 0]);
    let relief = local_relief(&heights, 5.0);
    let depths = river.map(|(x, y, _)| -relief[(to_cell(x as usize), to_cell(y as usize))]);
    assert_in("the depth of the river's valley", mean(depths), 10.0..);
}

#[test]
fn the_models_of_the_second_release_give_their_islands() {
    let workspace = files_of_second_release();
    workspace.copy(&project("models/relief-0.2.safetensors"));
    for (model, released, least) in [
        ("relief-0.2.safetensors", "by-builtin.npy", 0.9),
        ("builtin", "by-builtin.npy", 0.7),
        ("rivers", "by-rivers.npy", 0.7),
        ("run/best.safetensors", "by-run.npy", 0.9),
    ] {
        let heights = workspace.make(&format!("{SECOND_REFERENCE} --model {model}"));
        let agreement = correlation_on_land(&heights, &workspace.heights(released));
        assert_in(model, agreement, least..);
    }
}

#[test]
fn each_mask_is_still_written_with_its_meaning() {
    let workspace = files_of_second_release();
    workspace.run("infer painting.png --size 129 --masks again -o again.npy");
    let land = workspace.heights("terrain.npy");
    let everywhere: Vec<Cell> = cells(&land).collect();

    let names = workspace.files("masks");
    let pictures: Vec<&String> = names.iter().filter(|name| name.ends_with(".png")).collect();
    assert_eq!(pictures.len(), 11);
    for name in pictures {
        let both = ["masks", "again"].map(|folder| workspace.picture(&format!("{folder}/{name}")));
        assert_eq!(both[0].color(), both[1].color(), "{name}");
        for channel in 0..3 {
            let [released, ours] = both.each_ref().map(|picture| {
                let pixels = picture.to_rgb32f();
                Grid::from_fn(129, 129, |x, y| pixels[(x as u32, y as u32)][channel])
            });
            assert_in(name, correlation(&ours, &released, &everywhere), 0.5..);
        }
    }

    let [released, ours] =
        ["masks", "again"].map(|folder| workspace.json(&format!("{folder}/rivers.json")));
    assert_eq!(ours["format"], released["format"]);
    assert_eq!(ours["version"], released["version"]);
    for key in released["rivers"][0].as_object().unwrap().keys() {
        assert!(ours["rivers"][0].get(key).is_some(), "a river has no {key}");
    }
}

#[test]
fn the_released_weights_and_the_draft_give_their_heights() {
    let workspace = released_files();
    workspace.copy(&project("models/refiner-0.1.safetensors"));
    for (model, expected) in [
        ("refiner-0.1.safetensors", "terrain.npy"),
        ("draft", "by-draft.npy"),
    ] {
        let heights = workspace.make(&format!("{REFERENCE} --model {model}"));
        assert_in(
            model,
            worst_difference(&heights, &workspace.heights(expected)),
            ..0.01,
        );
    }
}

#[test]
fn terrain_files_read_back() {
    // A sample of 16 bits is within half a step of its height.
    for (workspace, tolerance_m, cell_m) in [
        (released_files(), 0.005, 8000.0 / 129.0),
        (files_of_second_release(), 0.009, 5000.0 / 129.0),
    ] {
        let expected = workspace.heights("terrain.npy");
        for extension in ["exr", "png", "r16", "tif"] {
            let terrain = Terrain::open(workspace.path(&format!("terrain.{extension}"))).unwrap();
            let difference = worst_difference(terrain.heights(), &expected);
            assert_in(extension, difference, ..tolerance_m);
            assert_in("its cells", terrain.cell_size()[0] - cell_m, -0.001..0.001);
        }
    }
}

/// Both releases stored the same dataset and the same recipe.
#[test]
fn a_dataset_grows_trains_and_evaluates() {
    let workspace = released_files();
    let read_all = |names: &[String]| -> Vec<_> {
        names
            .iter()
            .map(|name| workspace.read(&format!("dataset/{name}")))
            .collect()
    };
    let names = workspace.files("dataset");
    let before = read_all(&names);
    let printed = workspace.run("dataset --count 80 --size 64 --seed 5 --out dataset");
    assert_contains(&printed.stdout, "60 were there already");
    assert!(read_all(&names) == before, "a stored file changed");

    // The same settings still give the same pairs.
    workspace
        .run("dataset --count 60 --size 64 --seed 5 --recipe recipe.toml --out again --device cpu");
    for (name, stored) in names.iter().zip(&before) {
        let again = format!("again/{name}");
        // They were made on Linux, and other systems round a sine or a power in their own way.
        if cfg!(target_os = "linux") || !name.starts_with("height/") {
            assert!(workspace.read(&again) == *stored, "{name}");
        } else {
            let stored = image::load_from_memory(stored).unwrap().into_luma16();
            let again = workspace.picture(&again).into_luma16();
            let levels = stored.iter().zip(again.iter()).map(|(a, b)| a.abs_diff(*b));
            assert_in(name, levels.max().unwrap(), ..=1);
        }
    }

    for architecture in ["relief", "refiner"] {
        workspace.run(&format!(
            "train --data dataset --arch {architecture} --steps 1 --out {architecture}"
        ));
        let report = workspace.report(&format!(
            "eval --data dataset --model {architecture}/best.safetensors"
        ));
        assert_eq!(report["pairs"], 3);
    }
}

#[test]
fn recipes_species_and_scenes_open() {
    let workspace = released_files();
    let printed = workspace.run("dataset --count 5 --size 32 --recipe recipe.toml --out set");
    assert_contains(&printed.stdout, "5 pairs written");
    for workspace in [&workspace, &files_of_second_release()] {
        let printed = workspace.run("grow species.toml -o one.glb");
        assert_contains(&printed.stdout, "triangles");
    }
    workspace.run("populate reef-scene.toml -o scene.glb");
    assert_contains(&workspace.text("scene.csv"), "staghorn,");
}

/// These files use every key of their formats.
#[test]
fn every_key_of_version_1_is_still_read() {
    let workspace = Workspace::with(&[
        "tests/stored/recipe-1.toml",
        "tests/stored/manifest-1.json",
        "tests/stored/species-1.toml",
        "tests/stored/scene-1.toml",
        "tests/conformance/windy.toml",
    ]);
    workspace.run("dataset --count 5 --size 32 --recipe recipe-1.toml --out set");
    assert_eq!(
        workspace.json("set/manifest.json"),
        workspace.json("manifest-1.json")
    );
    workspace.run("populate scene-1.toml -o scene.glb");
    assert_contains(&workspace.text("scene.csv"), "species-1,0,");
}
