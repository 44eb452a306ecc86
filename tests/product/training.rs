//! `train` and `eval`, and the chain of the three main commands.

use crate::{measure::*, workspace::*};

/// One column of a run's metrics.csv, from step 0 on.
pub fn metric(workspace: &Workspace, run: &str, name: &str) -> Vec<f32> {
    let text = workspace.text(&format!("{run}/metrics.csv"));
    let mut rows = text.lines().map(|line| line.split(','));
    let column = rows
        .next()
        .unwrap()
        .position(|heading| heading == name)
        .unwrap();
    rows.map(|mut row| row.nth(column).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn the_three_commands_chain_with_and_without_a_driver() {
    for command in [Workspace::command, Workspace::driverless] {
        let workspace = Workspace::new();
        let run = |arguments| succeed(command(&workspace, arguments)).stderr;
        run("dataset --count 10");
        workspace.write(
            "label.png",
            workspace.read("datasets/islands/label/train/000000.png"),
        );
        assert_contains(&run("infer label.png"), "model: builtin");
        let printed = run("train --steps 2");
        assert_contains(&printed, "training relief");
        assert_contains(&printed, "7 training pairs");
        assert_contains(&run("infer label.png"), "best.safetensors");

        assert_in(
            "the peak",
            peak(&workspace.heights("label.height.png")),
            50.0..,
        );
        assert_eq!(workspace.picture("label.preview.png").width(), 256);
        let expected = [
            "best.safetensors",
            "checkpoint.safetensors",
            "last.safetensors",
            "loss.svg",
            "metrics.csv",
            "samples/step-0000002.png",
        ];
        assert_eq!(workspace.files("models/trained"), expected);
    }
}

#[test]
fn a_killed_run_resumes_to_the_weights_of_an_unbroken_one() {
    for architecture in ["relief", "refiner"] {
        let workspace = Workspace::new();
        workspace.run("dataset --count 12 --size 128");
        let settings = format!("--arch {architecture} --batch 5 --warm-up 2 --checkpoint-every 4");
        let train = |rest: &str| format!("train --device cpu {settings} {rest}");

        // One thread must give the same sums as several.
        let mut unbroken = workspace.command(&train("--out unbroken --steps 8"));
        unbroken.env("RAYON_NUM_THREADS", "1");
        succeed(unbroken);

        let has_saved_step_4 = || {
            let bytes = std::fs::read(workspace.path("killed/checkpoint.safetensors"));
            bytes.is_ok_and(|bytes| {
                String::from_utf8_lossy(&bytes[..9000]).contains(r#"\"step\":4"#)
            })
        };
        workspace.kill_when(&train("--out killed --steps 1000"), has_saved_step_4);
        let printed = workspace.run("train --device cpu --resume --out killed --steps 8");
        assert_contains(&printed.stderr, "from step 4");

        workspace.run(&train("--out extended --steps 3"));
        workspace.run(&train("--out extended --steps 8 --resume"));
        for run in ["killed", "extended"] {
            let weights = workspace.read(&format!("{run}/last.safetensors"));
            assert!(
                weights == workspace.read("unbroken/last.safetensors"),
                "{run} differs"
            );
        }
    }
}

#[test]
fn a_run_is_not_replaced_or_resumed_with_other_settings() {
    let workspace = Workspace::new();
    workspace.run("dataset --count 5 --size 64");
    workspace.run("train --steps 1 --batch 5");
    workspace.refuses("train --steps 9", "already holds a run");
    workspace.refuses("train --resume", "has finished 1 steps");
    workspace.refuses("train --resume --steps 9 --batch 2", "--batch 5");
    workspace.refuses("train --resume --steps 9 --stream", "other data");
}

#[test]
fn without_a_dataset_training_streams_and_stops_on_time() {
    let workspace = Workspace::new();
    assert_contains(
        &workspace.run("train --minutes 0.001 --batch 1").stderr,
        "streamed",
    );
    assert_eq!(metric(&workspace, "models/trained", "samples").len(), 2);
}

#[test]
fn a_streaming_run_keeps_its_recipe_when_none_is_named() {
    let workspace = Workspace::new();
    workspace.run("train --stream natural --steps 1 --batch 1");
    workspace.run("train --resume --steps 2");
    workspace.run("train --resume --stream --steps 3");
    workspace.refuses("train --resume --stream volcanic --steps 4", "other data");
}

#[test]
fn train_compares_its_model_with_the_rule_and_infer_doubts_a_poor_one() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("dataset --count 5 --size 64");
    let printed = workspace.run("train --steps 3 --batch 2").stdout;
    let error_m = metric(&workspace, "models/trained", "val_error_m")[1];
    assert_contains(&printed, "the rule `--model rivers`");
    assert_contains(&printed, "barely trained");
    assert_contains(&printed, &format!("error of {error_m:.2} m"));

    let infer = "infer lagoon.png --detail 0 --size 64";
    assert_contains(&workspace.run(infer).stderr, "barely trained, on 6 samples");
    let asked_for = workspace.run(&format!("{infer} --model models/trained/best.safetensors"));
    assert!(!asked_for.stderr.contains("barely"), "{}", asked_for.stderr);
}

#[test]
fn init_starts_from_the_trained_weights() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("dataset --count 5 --size 64");
    workspace.run("train --init builtin --steps 1 --batch 1 --learning-rate 1e-9");
    let [builtin, tuned] = ["builtin", "models/trained/last.safetensors"].map(|model| {
        workspace.make(&format!(
            "infer lagoon.png --detail 0 --size 64 --model {model}"
        ))
    });
    assert_in("the difference", worst_difference(&builtin, &tuned), ..0.1);
}

#[test]
fn a_diverging_run_stops_and_keeps_its_checkpoint() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("dataset --count 5");
    let diverging = workspace.command("train --steps 50 --batch 1 --learning-rate 1e30");
    fail(diverging, "last good checkpoint is kept");
    let heights =
        workspace.make("infer lagoon.png --detail 0 --model models/trained/checkpoint.safetensors");
    assert_in("the checkpoint's peak", peak(&heights), 300.0..900.0);
}

#[test]
fn pix2pix_trains_and_infers() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("dataset --count 1");
    workspace.run("train --arch pix2pix --steps 2 --device cpu");
    let errors = metric(&workspace, "models/trained", "val_error_m");
    assert_in("the error after two steps", errors[1], ..errors[0]);
    let file = workspace.path("models/trained/best.safetensors");
    assert_in(
        "its bytes",
        file.metadata().unwrap().len(),
        4 * 54_000_000..,
    );
    assert_eq!(workspace.make("infer lagoon.png --detail 0").width(), 512);
}

#[test]
fn a_narrow_pix2pix_keeps_its_width_when_resumed_or_tuned() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("dataset --count 5 --size 64 --recipe paper");
    workspace.run("train --arch pix2pix --width 8 --steps 30");
    workspace.run("train --resume --steps 60");
    let errors = metric(&workspace, "models/trained", "val_error_m");
    assert_in("the error after 60 steps", errors[2], ..0.8 * errors[0]);

    let tune = "train --init models/trained/last.safetensors --steps 1 --out tuned";
    workspace.refuses(&format!("{tune} --width 16"), "has a width of 8");
    workspace.refuses("train --resume --steps 99 --width 16", "--width 8");
    workspace.refuses("train --out other --width 8", "for --arch pix2pix only");
    workspace.refuses(
        "train --out other --arch pix2pix --width 0",
        "from 4 to 128",
    );
    workspace.run(tune);
    let bytes = workspace.read("tuned/last.safetensors").len();
    assert_in("its bytes", bytes, 3_000_000..4_000_000);
    let heights = workspace.make("infer lagoon.png --detail 0 --model tuned/last.safetensors");
    assert_eq!(heights.width(), 512);
}

#[test]
fn the_released_refiner_beats_the_draft_on_an_unseen_seed() {
    let workspace = Workspace::with(&["models/refiner-0.1.safetensors"]);
    workspace.run("dataset --recipe natural --count 4000 --seed 31337 --device cpu");
    let report = workspace.report("eval --model refiner-0.1.safetensors");
    assert_in("the pairs", report["pairs"].as_u64().unwrap(), 75..);
    assert_in(
        "the error",
        report["model"]["mean_error_m"].as_f64().unwrap(),
        ..2.0,
    );
    assert_in(
        "its ratio to the draft's",
        report["ratio"].as_f64().unwrap(),
        ..0.85,
    );
}

#[test]
fn eval_reports_land_and_ridges_beside_both_rules() {
    let workspace = Workspace::new();
    // The bays of a drowned volcano would give its rivers away.
    let recipe = workspace.run("dataset --print-recipe").stdout;
    let recipe = recipe.replace("drowned = [0.01, 0.3]", "drowned = [0.0, 0.0]");
    workspace.write(
        "dry.toml",
        recipe.replace("levels = [2, 3]", "levels = [1, 1]"),
    );
    workspace.run("dataset --recipe dry.toml --count 150 --size 128 --device cpu");
    let [coast_alone, with_rivers] =
        ["eval", "eval --rivers"].map(|command| workspace.report(command));
    for model in ["model", "rivers"] {
        let ridges =
            |report: &serde_json::Value| report[model]["ridge_correlation"].as_f64().unwrap();
        assert_in(
            &format!("{model}: the gain from the rivers"),
            ridges(&with_rivers) - ridges(&coast_alone),
            0.1..,
        );
    }
    let draft = |name: &str| coast_alone["draft"][name].as_f64().unwrap();
    assert_in(
        "the error on land",
        draft("land_error_m"),
        draft("mean_error_m")..,
    );
    let printed = workspace.run("eval --model builtin");
    assert_contains(&printed.stdout, "ridge correlation");
    assert!(!printed.stderr.contains("ignored"), "{}", printed.stderr);
}

#[test]
fn a_cut_off_foreign_or_newer_model_is_a_clear_error() {
    let workspace = Workspace::with(&["examples/lagoon.png", "models/builtin.safetensors"]);
    let whole = workspace.read("builtin.safetensors");
    let edited = |from: &[u8], to: &[u8]| {
        let at = whole
            .windows(from.len())
            .position(|window| window == from)
            .unwrap();
        [&whole[..at], to, &whole[at + to.len()..]].concat()
    };
    let cases = [
        (whole[..whole.len() / 2].to_vec(), "cut off"),
        (workspace.read("lagoon.png"), "not a model"),
        (
            edited(b"islandgen-model", b"someone-s-model"),
            "not an islandgen model",
        ),
        (
            edited(br#""version":"3""#, br#""version":"4""#),
            "upgrade islandgen",
        ),
        (edited(b"3.kernel", b"3.colour"), "lacks"),
        (
            [&whole[..whole.len() - 4], &f32::NAN.to_le_bytes()].concat(),
            "not finite",
        ),
    ];
    for (bytes, expected) in cases {
        workspace.write("bad.safetensors", bytes);
        workspace.refuses("infer lagoon.png --model bad.safetensors", expected);
    }
}
