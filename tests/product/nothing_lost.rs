//! A file that the user did not name and we did not write is never replaced.

use crate::{
    formats::{SKETCH, with_sketch},
    measure::*,
    workspace::*,
};

const STRANGERS: &str = r#"{"version": 3, "enemies": ["crab"]}"#;

#[test]
fn a_strangers_file_is_left_alone_and_ours_gets_another_name() {
    let small = format!("{SKETCH} --size 32");
    for (arguments, usual, ours) in [
        (
            format!("{small} -o level.png"),
            "level.json",
            "level.png.json",
        ),
        (
            small.clone(),
            "wind-bent.height.png",
            "wind-bent.height.2.png",
        ),
        (
            small.clone(),
            "wind-bent.preview.png",
            "wind-bent.preview.2.png",
        ),
        (
            format!("{small} --masks art"),
            "art/rock.png",
            "art/rock.2.png",
        ),
        (
            format!("{small} --tiles 2 -o t.png"),
            "t_x1_y1.png",
            "t.2_x0_y0.png",
        ),
        (
            "populate wind-bent.toml --detail 0 --count 9 -o fish.glb".into(),
            "fish.csv",
            "fish.2.csv",
        ),
        ("grow staghorn".into(), "staghorn.glb", "staghorn.2.glb"),
        (
            "dataset --count 2 --size 32 --out .".into(),
            "contact-sheet.png",
            "contact-sheet.2.png",
        ),
    ] {
        let workspace = with_sketch();
        workspace.write(usual, STRANGERS);
        assert_contains(&workspace.run(&arguments).stderr, ours);
        let files = workspace.files(".");
        assert!(files.contains(&ours.into()), "{files:?}");

        // A second run knows its own files again.
        workspace.run(&arguments);
        assert_eq!(workspace.files("."), files);
        assert_eq!(workspace.text(usual), STRANGERS);
    }
}

#[test]
fn a_sidecar_under_another_name_still_gives_the_metres() {
    let workspace = with_sketch();
    workspace.write("level.json", STRANGERS);
    let expected = workspace.make(&format!("{SKETCH} --size 32 -o level.png"));
    assert_in(
        "the error",
        worst_difference(&workspace.heights("level.png"), &expected),
        ..0.01,
    );
}

#[test]
fn exports_with_one_stem_each_keep_their_metres() {
    let workspace = with_sketch();
    let mut written = Vec::new();
    for (nth, name) in ["a.png", "a.r16", "a.npy", "a.png", "a.r16"]
        .into_iter()
        .enumerate()
    {
        let options = format!(
            "--size {} --subsidence 0.{nth} --extent {}",
            32 + nth,
            1000 + nth
        );
        workspace.run(&format!("{SKETCH} {options} -o {name}"));
        assert_eq!(workspace.json("a.json")["width"], 32 + nth);

        let terrain = islandgen::Terrain::open(workspace.path(name)).unwrap();
        assert_eq!(terrain.heights().width(), 32 + nth);
        written.retain(|(other, _)| *other != name);
        written.push((name, terrain));
        for (name, terrain) in &written {
            assert_eq!(
                &islandgen::Terrain::open(workspace.path(name)).unwrap(),
                terrain
            );
        }
    }
}

#[test]
fn an_export_beside_its_input_does_not_change_how_that_is_read() {
    let workspace = Workspace::with(&[
        "tests/inputs/heights/sea-zero.tif",
        "tests/released/0.1/terrain.png",
        "tests/released/0.1/terrain.json",
    ]);
    for (input, output) in [
        ("sea-zero.tif", "sea-zero.png"),
        ("terrain.png", "terrain.r16"),
    ] {
        let before = workspace.heights(input);
        workspace.run(&format!(
            "reef {input} --subsidence 0.5 --size 50 -o {output}"
        ));
        assert_eq!(workspace.heights(input), before);
    }
}

#[test]
fn a_species_name_is_never_a_formula() {
    let workspace = with_sketch();
    let species = workspace.run("grow staghorn --print").stdout;
    workspace.write("=1+1;=A1.toml", species);
    workspace.write("scene.toml", "[[pool]]\nspecies = '=1+1;=A1.toml'");
    workspace.run("populate wind-bent.toml --detail 0 --scene scene.toml --count 5 -o reef.glb");
    assert_contains(&workspace.text("reef.csv"), "\n'=1+1_=A1,");
}

#[test]
fn a_run_outlives_metrics_that_it_cannot_replace() {
    let workspace = Workspace::new();
    workspace.write("run/metrics.csv/held", "");
    let printed = workspace.run("train --stream --steps 1 --batch 1 --device cpu --out run");
    assert_contains(&printed.stderr, "metrics.2.csv");
    assert_eq!(workspace.text("run/metrics.2.csv").lines().count(), 3);
    assert!(workspace.path("run/checkpoint.safetensors").exists());
}

#[test]
fn a_folder_that_cannot_be_written_to_is_reported_before_any_work() {
    let workspace = with_sketch();
    // Each command would fail on its input, if it got that far.
    workspace.write("damaged.png", "");
    for command in ["infer", "reef", "render"] {
        workspace.refuses(
            &format!("{command} damaged.png -o wind-bent.toml/out/t.png"),
            "cannot write",
        );
    }
    workspace.refuses(
        "populate damaged.png -o wind-bent.toml/reef.glb",
        "cannot write",
    );
}
