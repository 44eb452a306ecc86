//! Tests on data that is not part of the project. `.ci/run` runs them with `--ignored` when the
//! folder `shared` lies beside the checkout.

use crate::{detail, height_files, measure::*, painting, released, survey, workspace::*};
use std::path::PathBuf;

fn shared(path: &str) -> PathBuf {
    project("../shared").join(path)
}

fn files(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(shared(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files: Vec<PathBuf> = entries.filter(|path| path.extension().is_some()).collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

#[test]
#[ignore = "needs ../shared"]
fn real_paintings_are_followed_however_they_are_saved() {
    for path in files("paintings") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let picture = image::open(&path).unwrap().into_rgb8();
        let workspace = Workspace::new();
        workspace.copy(&path);
        assert_follows(
            &workspace.make(&format!("infer {name} --subsidence 0")),
            &picture,
            name,
        );
        painting::assert_survives_saving(&picture, name);
        detail::assert_detail_keeps_its_promises(
            &workspace,
            &format!("infer {name} --subsidence 0"),
        );
    }
}

/// A PNG file without the chunks that would make its pixels anything but sRGB.
fn without_colour_space(file: &[u8]) -> Vec<u8> {
    let (signature, mut rest) = file.split_at(8);
    let mut kept = signature.to_vec();
    while let Some(length) = rest.first_chunk() {
        // A chunk's length, name and checksum take four bytes each.
        let (chunk, after) = rest.split_at(12 + u32::from_be_bytes(*length) as usize);
        if !matches!(&chunk[4..8], b"gAMA" | b"cHRM") {
            kept.extend(chunk);
        }
        rest = after;
    }
    kept
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_of_the_png_suite_reads_as_its_plain_pixels_do() {
    let workspace = Workspace::new();
    let mut coloured = 0;
    for path in files("pngsuite") {
        // An 8-bit copy is what the file's depth, palette and transparency stand for.
        let plain = image::open(&path).unwrap().into_rgba8();
        plain.save(workspace.path("plain.png")).unwrap();
        workspace.write(
            "suite.png",
            without_colour_space(&std::fs::read(&path).unwrap()),
        );
        if plain
            .pixels()
            .all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2])
        {
            workspace.refuses("infer suite.png", "has no colour");
            continue;
        }
        coloured += 1;
        let [found, expected] =
            ["suite", "plain"].map(|name| workspace.make(&format!("infer {name}.png --detail 0")));
        assert!(found == expected, "{path:?} differs from its pixels");
    }
    assert_in("files with colour", coloured, 90..);
}

#[test]
#[ignore = "needs ../shared"]
fn reunion_grows_reefs_and_fine_tunes_the_model() {
    let workspace = Workspace::new();
    workspace.copy(&shared("surveys/reunion.tif"));
    survey::assert_darwins_sequence(&workspace, "reunion.tif");
    survey::assert_survey_fine_tunes(&workspace, "reunion.tif");
}

#[test]
#[ignore = "needs ../shared"]
fn every_surveyed_island_gets_a_sea_and_a_whole_reef() {
    let workspace = Workspace::new();
    for path in files("surveys/islands") {
        workspace.write("island.tif", std::fs::read(&path).unwrap());
        let heights = workspace.make("reef island.tif --subsidence 0.3 --detail 0");
        height_files::assert_has_sea_and_whole_reef(&heights, &path.display().to_string());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_model_beats_both_rules_on_islands_that_it_has_not_seen() {
    const HELD_OUT: &str = "st-john,tortola,lanyu,green-island,yakushima,nagashima,kauai,catalina";
    let workspace = Workspace::new();
    workspace.copy(&shared("surveys/islands"));
    workspace.run(&format!(
        "label islands --hold-out {HELD_OUT} --count 400 --out pairs"
    ));
    let report = workspace.report("eval --data pairs --rivers");
    let figure = |model: &str, name: &str| report[model][name].as_f64().unwrap();
    for rule in ["rivers", "draft"] {
        let ratio = figure("model", "land_shape_error") / figure(rule, "land_shape_error");
        assert_in(&format!("the error over that of {rule}"), ratio, ..0.99);
    }
    assert_in("the ridges", figure("model", "ridge_correlation"), 0.65..);

    // A network starts from the rule's draft, and that alone passes the checks of the error. What
    // training adds to it is ridges.
    workspace.run("train --data pairs --steps 1 --batch 1 --out untrained");
    let untrained =
        workspace.report("eval --data pairs --rivers --model untrained/last.safetensors");
    let ridges = untrained["model"]["ridge_correlation"].as_f64().unwrap();
    let gain = figure("model", "ridge_correlation") - ridges;
    assert_in("the ridges' gain over an untrained network", gain, 0.02..);
}

#[test]
#[ignore = "needs ../shared"]
fn a_held_out_island_is_cut_out_of_the_tile_that_it_lies_in() {
    let workspace = Workspace::new();
    workspace.copy(&shared("surveys/highlands/kyushu-west.tif"));
    workspace.copy(&shared("surveys/islands/nagashima.tif"));
    let printed = workspace
        .run("label kyushu-west.tif nagashima.tif --hold-out nagashima --count 2 --out pairs");
    assert_contains(&printed.stderr, "cells of nagashima are cut out");
}

#[test]
#[ignore = "needs ../shared"]
fn a_run_of_release_0_1_gives_its_heights_and_resumes() {
    let workspace = released::released_files();
    for name in ["run", "by-run.npy", "labelled", "reef.glb"] {
        workspace.copy(&shared("released/stored").join(name));
    }
    let heights = workspace.make(&format!(
        "{} --model run/best.safetensors",
        released::REFERENCE
    ));
    assert_in(
        "the difference",
        worst_difference(&heights, &workspace.heights("by-run.npy")),
        ..0.01,
    );

    let printed = workspace.run("train --resume --out run --steps 5");
    assert_contains(&printed.stderr, "training refiner from step 3");
    assert_eq!(
        workspace.report("eval --data labelled --model run/last.safetensors")["pairs"],
        2
    );
    workspace.run("render reef.glb --width 64 --height 64 -o reef.png");
}

#[test]
#[ignore = "needs ../shared"]
fn a_run_of_release_0_2_resumes() {
    let workspace = Workspace::new();
    for name in ["run", "dataset", "painting.png", "by-run.npy"] {
        workspace.copy(&shared("released/0.2/stored").join(name));
    }
    let printed = workspace.run("train --resume --out run --steps 6");
    assert_contains(&printed.stderr, "training relief from step 4");

    let infer = released::SECOND_REFERENCE;
    let heights = workspace.make(&format!("{infer} --model run/last.safetensors"));
    let agreement = released::correlation_on_land(&heights, &workspace.heights("by-run.npy"));
    assert_in("its agreement with the release's", agreement, 0.9..);
}
