//! `--settings`, and the one pipeline behind the command and the library.

use crate::{measure::*, released, workspace::*};
use islandgen::{Device, Engine, Error, Export, Grid, Note, Options, Painting, Terrain};
use serde_json::json;
use std::{
    fs,
    sync::{Arc, Mutex},
};

fn inputs() -> Workspace {
    Workspace::with(&[
        "examples/lagoon.png",
        "examples/wind-bent.toml",
        "models/refiner-0.1.safetensors",
        "tests/released/0.2/painting.png",
        "tests/inputs/paintings/land-mask.png",
        "tests/inputs/heights/sea-zero.tif",
        "tests/inputs/heights/web-mercator.tif",
        "tests/inputs/heights/grey16.png",
    ])
}

#[track_caller]
fn assert_same_files(workspace: &Workspace, first: &str, second: &str) {
    let names = workspace.files(first);
    assert_in("the files", names.len(), 2..);
    assert_eq!(names, workspace.files(second));
    for name in names {
        let [a, b] = [first, second].map(|folder| workspace.read(&format!("{folder}/{name}")));
        if name.ends_with(".json") {
            assert_eq!(String::from_utf8(a), String::from_utf8(b));
        } else {
            assert!(a == b, "{second}/{name} differs");
        }
    }
}

#[test]
fn a_flag_beats_the_file_and_the_file_beats_the_painting() {
    let workspace = inputs();
    workspace.write("look.toml", "version = 1\nsize = 64\nage = 0.1\nseed = 2");
    let heights = workspace.make("infer painting.png --settings look.toml --seed 5");
    let sidecar = workspace.json("made.json");
    assert_eq!(sidecar["seed"], 5);
    assert_eq!(sidecar["age"], 0.1);
    assert_eq!(sidecar["peak"], 420.0);
    assert!(heights == workspace.make("infer painting.png --size 64 --age 0.1 --seed 5"));
}

#[test]
fn a_switch_in_a_file_can_be_turned_off() {
    let workspace = inputs();
    workspace.write("look.toml", "coast = true\nsize = 64");
    let as_coast = workspace.make("infer lagoon.png --settings look.toml");
    let as_painting = workspace.make("infer lagoon.png --settings look.toml --no-coast");
    assert!(as_painting == workspace.make("infer lagoon.png --size 64"));
    assert!(as_painting != as_coast);
}

#[test]
fn a_sidecar_remakes_its_terrain_exactly_and_without_a_warning() {
    for (command, flags) in [
        (
            "infer painting.png",
            "--size 90 --extent 1234.567 --subsidence 0.3",
        ),
        (
            "infer lagoon.png",
            "--size 70 --detail 0 --model refiner-0.1.safetensors",
        ),
        (
            "infer land-mask.png",
            "--coast --seed 18446744073709551615 --engine godot --size 128",
        ),
        (
            "generate wind-bent.toml",
            "--size 100 --engine unreal --tiles 2 --motu 0.3",
        ),
        // Its sea is widened, so its terrain is wider than the extent that is given.
        (
            "reef sea-zero.tif",
            "--extent 900 --subsidence 0.5 --z-scale 0.5",
        ),
        ("reef web-mercator.tif", "--size 77 --swell 10"),
        (
            "reef grey16.png",
            "--range -100 800 --sea-level 20 --floor -500",
        ),
    ] {
        let workspace = inputs();
        workspace.run(&format!("{command} {flags} -o first/a.npy"));
        let sidecar = &workspace.files("first")[0];
        let (name, _) = command.split_once(' ').unwrap();
        for (again, folder) in [(command, "named"), (name, "recorded")] {
            let printed = workspace.run(&format!(
                "{again} --settings first/{sidecar} -o {folder}/a.npy"
            ));
            assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
            assert_same_files(&workspace, "first", folder);
        }
    }
}

#[test]
fn a_sidecar_finds_its_input_from_another_folder_and_overrules_what_that_carries_now() {
    let workspace = inputs();
    let first = workspace.make("infer lagoon.png --size 64 -o level/out/a.npy");
    fs::rename(
        workspace.path("lagoon.png"),
        workspace.path("level/lagoon.png"),
    )
    .unwrap();
    assert!(workspace.make("infer --settings level/out/a.json") == first);

    workspace.make("infer painting.png --settings level/out/a.json");
    let sidecar = workspace.json("made.json");
    assert_eq!([&sidecar["peak"], &sidecar["floor"]], [&json!(null); 2]);
}

#[test]
fn sidecars_of_release_0_2_remake_their_terrain() {
    let workspace = released::files_of_second_release();
    let remade = workspace.make("infer --settings terrain.json");
    assert!(remade == workspace.make("infer painting.png --size 129"));

    // It recorded the extent that `reef` came to, whether or not the user had given one.
    let workspace = inputs();
    for flags in ["", "--extent 3000"] {
        let first = workspace.make(&format!("reef web-mercator.tif {flags}"));
        let mut sidecar = workspace.json("made.json");
        sidecar
            .as_object_mut()
            .unwrap()
            .remove("input_extent")
            .unwrap();
        workspace.write("old.json", sidecar.to_string());
        assert!(
            workspace.make("reef --settings old.json") == first,
            "{flags}"
        );
    }
}

#[test]
fn a_sidecar_that_cannot_be_followed_says_why() {
    let workspace = inputs();
    workspace.run("infer lagoon.png --size 32 --detail 0 -o a.npy");
    for (key, value, expected) in [
        ("weights", json!({ "sha256": "0" }), "records other weights"),
        (
            "generator",
            json!("islandgen 0.1.0"),
            "written by islandgen 0.1.0",
        ),
        ("command", json!("reef"), "another kind of input"),
    ] {
        let mut sidecar = workspace.json("a.json");
        sidecar[key] = value;
        workspace.write("edited.json", sidecar.to_string());
        let (_, notes) = workspace.make_with_notes("infer --settings edited.json");
        assert_contains(&notes, expected);
    }
}

#[test]
fn a_bad_file_is_refused_by_the_name_of_its_key() {
    let workspace = inputs();
    for (text, expected) in [
        (
            "subsidance = 0.5",
            "`subsidance` is not a setting; the nearest is `subsidence`",
        ),
        ("sealevel = 1", "the nearest is `sea-level`"),
        ("Age = 0.5", "the nearest is `age`"),
        ("age = 3", "look.toml: `age` is 3, but must be from 0 to 1"),
        ("age = nan", "`age` is not a finite number"),
        ("age = '0.5'", "`age` is \"0.5\", but must be a number"),
        (
            "size = 100.5",
            "`size` is 100.5, but must be a whole number",
        ),
        ("engine = 'source'", "one of unreal, unity, godot"),
        ("range = [5, 1]", "a MAX above its MIN"),
        ("z-scale = 2\nz_scale = 3", "given twice"),
        ("masks = 'masks'", "give it with the command"),
        ("version = 2\nnew = 1", "upgrade islandgen"),
        ("age = 0,5", "line 1"),
        ("{\"age\": 0.5}", "does not record how a terrain was made"),
        ("{\"age\": 0.5", "damaged JSON"),
    ] {
        workspace.write("look.toml", text);
        workspace.refuses("infer lagoon.png --settings look.toml", expected);
    }
    workspace.write("look.toml", "age = 0.5");
    workspace.refuses("infer --settings look.toml", "name no input");
    workspace.refuses("studio --settings none.toml", "cannot read none.toml");
}

#[test]
fn pictures_and_reef_life_take_the_file_too() {
    let workspace = inputs();
    workspace.write(
        "look.toml",
        "size = 128\nseed = 4\nsubsidence = 0.3\nage = 0.5",
    );
    for (command, seed, file) in [
        (
            "render wind-bent.toml --width 48 --height 48 -o a.png",
            "--seed",
            "a.png",
        ),
        (
            "populate wind-bent.toml --count 5 -o a.glb",
            "--terrain-seed",
            "a.csv",
        ),
    ] {
        workspace.run(&format!("{command} --size 128 {seed} 4 --subsidence 0.3"));
        let by_flags = workspace.read(file);
        let printed = workspace.run(&format!("{command} --settings look.toml"));
        assert!(workspace.read(file) == by_flags, "{command}");
        assert_contains(&printed.stderr, "--age is ignored, as a sketch has no age");
    }
    let printed = workspace.run("populate web-mercator.tif --count 5 --terrain-seed 1 -o a.glb");
    assert_contains(&printed.stderr, "--terrain-seed is ignored");
}

/// The studio's tests and Python's compare those two with the command in the same way.
#[test]
fn the_library_gives_the_files_and_the_notes_of_the_command() -> islandgen::Result<()> {
    for (command, input) in [
        ("infer", "painting.png"),
        ("generate", "wind-bent.toml"),
        ("reef", "sea-zero.tif"),
    ] {
        let workspace = inputs();
        let input = workspace.path(input);
        workspace.write(
            "look.toml",
            "size = 200\nengine = 'unity'\ntiles = 3\nmesh-error = 9\nsubsidence = 0.2\n\
             detail = 0.8\npeak = 300\nsea-level = 1",
        );
        let mut run = workspace.command(&format!(
            "{command} --settings look.toml -o command/a.raw -o command/a.obj --device cpu"
        ));
        run.arg(&input);
        let printed = succeed(run);

        let options = Options::new().with_device(Device::Cpu);
        let options = options.with_settings(workspace.path("look.toml"))?;
        let terrain = match command {
            "infer" => islandgen::infer(&input, &options),
            "generate" => islandgen::generate(&input, &options),
            _ => islandgen::reef(&input, &options),
        }?;
        let export = Export::new(workspace.path("library/a.raw"))
            .with_output(workspace.path("library/a.obj"))
            .with_options(&options);
        let exported = export.write(&terrain)?;
        assert_same_files(&workspace, "command", "library");

        let notes = terrain.notes().iter().chain(&exported.notes);
        let ours: Vec<String> = notes
            .map(|note| without_spelling(&note.to_string()))
            .collect();
        let stderr = printed
            .stderr
            .replace(&format!("{}: ", input.display()), "");
        let lines = stderr.lines().filter(|line| !line.starts_with("model: "));
        assert_eq!(ours, lines.map(without_spelling).collect::<Vec<_>>());
        assert_contains(&ours.join("\n"), "is ignored");
    }
    Ok(())
}

/// A note in which a flag and the name of its setting look the same.
fn without_spelling(note: &str) -> String {
    note.replace(['`', '-', '_'], "")
}

#[test]
fn tiles_that_are_chosen_only_for_the_export_have_the_heights_of_the_command() {
    let workspace = inputs();
    let input = workspace.path("lagoon.png");
    let mut run = workspace.command("infer --size 256 --engine unity --tiles 3 -o command/a.raw");
    run.arg(&input);
    succeed(run);

    let options = Options::new().with_engine(Engine::Unity).with_size(256);
    let terrain = islandgen::infer(&input, &options.unwrap()).unwrap();
    let export = Export::new(workspace.path("library/a.raw")).with_engine(Engine::Unity);
    let exported = export.with_tiles(3).unwrap().write(&terrain).unwrap();
    assert_same_files(&workspace, "command", "library");
    assert!(matches!(&exported.notes[0], Note::Decision(text) if text.contains("again at 193")));
}

#[test]
fn running_a_command_does_not_change_the_words_of_the_library() {
    let arguments = ["islandgen", "infer", "examples/lagoon.png", "--age", "3"];
    let of_command = islandgen::run_arguments(arguments.map(Into::into)).unwrap_err();
    assert_contains(&of_command.to_string(), "`--age` is 3");
    let of_library = Options::new().with_age(3.0).unwrap_err();
    assert_contains(&of_library.to_string(), "`age` is 3");
}

#[test]
fn an_error_that_mentions_a_setting_is_still_invalid() {
    let depths = Grid::from_fn(9, 9, |x, _| -20.0 - x as f32);
    for error in [
        Painting::from_rgb(4, 4, &[0; 48]).err(),
        Painting::from_coast(4, 4, &[255; 64]).err(),
        Painting::open("tests/inputs/heights/grey16.png").err(),
        Terrain::open("tests/inputs/heights/grey16.png").err(),
        islandgen::reef(&depths, &Options::new()).err(),
        Terrain::from_heights(depths, 90.0)
            .unwrap()
            .with_reef(0.0)
            .err(),
    ] {
        assert!(
            matches!(&error, Some(Error::Invalid(text)) if text.contains('`')),
            "{error:?}"
        );
    }
}

#[test]
fn progress_rises_in_small_steps_through_making_and_writing() -> islandgen::Result<()> {
    let shares = Arc::new(Mutex::new(vec![0.0]));
    let [making, writing] = [0.0, 0.5].map(|start| {
        let shares = shares.clone();
        move |share: f32| shares.lock().unwrap().push(start + share / 2.0)
    });
    let options = Options::new().with_size(300)?.with_progress(making);
    let terrain = islandgen::generate("examples/barrier-reef.toml", &options)?;
    let workspace = Workspace::new();
    let export = Export::new(workspace.path("island.png")).with_masks(workspace.path("masks"));
    export.with_progress(writing).write(&terrain)?;

    let shares = shares.lock().unwrap();
    for pair in shares.windows(2) {
        assert_in("a step", pair[1] - pair[0], 0.0..0.15);
    }
    assert_eq!(shares.last(), Some(&1.0));
    Ok(())
}
