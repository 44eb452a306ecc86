//! `reef` and `label`, which read height fields.

use crate::{measure::*, workspace::*};

const VOLCANO: &str = "
    profile = [[0, 900], [1, 60], [2, 0], [4, -100], [5, -900]]
    [outlines]
    island = [0.4, 0.5, 0.45]
    beach = 0.6
    lagoon = 0.7
    reef = 0.8
    [coral]
    enabled = false
";

fn with_volcano() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("volcano.toml", VOLCANO);
    workspace
}

/// Checks that `reef` gives a fringing reef, a barrier reef and an atoll, and leaves the deep
/// alone.
pub fn assert_darwins_sequence(workspace: &Workspace, survey: &str) {
    let original = workspace.heights(survey);
    let [fringing, barrier, atoll] = [0.0, 0.5, 1.0].map(|subsidence| {
        workspace.run(&format!(
            "reef {survey} --subsidence {subsidence} --motu 0 -o out.tif"
        ));
        let heights = workspace.heights("out.tif");
        let deep = cells(&original).filter(|&at| original[at] < -100.0);
        assert_eq!(share(deep.map(|at| heights[at] == original[at])), 1.0);
        heights
    });
    let land = |heights| count(heights, f32::MIN_POSITIVE..);
    let shallows = |heights| count(heights, -5.0..0.0);
    let all_land = land(&original);

    crate::detail::assert_coast_stays_near(&original, &fringing, survey);
    assert_in(
        "the land that is kept",
        land(&fringing) as f32 / all_land as f32,
        0.99..1.01,
    );
    assert_in(
        "the fringing reef",
        shallows(&fringing),
        3 * shallows(&original) / 2..,
    );
    assert_in(
        "its lagoon",
        lagoon_cells(&fringing, 10.0),
        ..all_land / 100,
    );
    assert_in("the barrier's land", land(&barrier), all_land / 3..all_land);
    assert_in("its lagoon", lagoon_cells(&barrier, 10.0), all_land / 50..);
    assert_eq!(land(&atoll), 0);
    assert_in(
        "the atoll's lagoon",
        lagoon_cells(&atoll, 10.0),
        all_land * 3 / 4..,
    );
}

#[test]
fn reef_turns_a_volcano_into_a_fringing_reef_a_barrier_reef_and_an_atoll() {
    let workspace = with_volcano();
    workspace.run("generate volcano.toml --size 300 --detail 0 -o volcano.tif");
    assert_darwins_sequence(&workspace, "volcano.tif");
}

#[test]
fn a_range_stands_in_for_a_lost_sidecar() {
    let workspace = with_volcano();
    workspace.run("generate volcano.toml --size 300 --detail 0 -o bare.png");
    let with_sidecar = workspace.make("reef bare.png --detail 0");

    let sidecar = workspace.json("bare.json");
    std::fs::remove_file(workspace.path("bare.json")).unwrap();
    workspace.refuses("reef bare.png", "--range MIN MAX");
    let range = format!(
        "--range {} {}",
        sidecar["min_height"], sidecar["max_height"]
    );
    assert_eq!(
        workspace.make(&format!("reef {range} bare.png --detail 0")),
        with_sidecar
    );
}

/// Checks that `label` cuts pairs, and that training on them improves the built-in model there.
pub fn assert_survey_fine_tunes(workspace: &Workspace, survey: &str) {
    workspace.run(&format!("label {survey} --out pairs --count 60"));
    assert_eq!(workspace.files("pairs/label/train").len(), 54);
    assert_eq!(workspace.files("pairs/height/val").len(), 6);

    workspace.run(
        "train --data pairs --init builtin --steps 60 --checkpoint-every 15 --batch 4 --out tuned",
    );
    let losses = crate::training::metric(workspace, "tuned", "l1");
    assert_in("the last loss over the first", losses[4] / losses[1], ..0.9);
    let [before, after] = ["builtin", "tuned/last.safetensors"]
        .map(|model| workspace.report(&format!("eval --data pairs --model {model}")));
    assert_ne!(before["model"], after["model"]);
    assert_eq!(before["rivers"], after["rivers"]);
}

#[test]
fn a_labelled_survey_fine_tunes_the_model() {
    let workspace = with_volcano();
    workspace.run("generate volcano.toml --size 400 -o volcano.exr");
    assert_survey_fine_tunes(&workspace, "volcano.exr");
}

/// Three volcanoes in a folder. `tall` is 900 m high, and the others 300 m.
fn with_surveys() -> Workspace {
    let workspace = with_volcano();
    workspace.write("low.toml", VOLCANO.replace("[0, 900]", "[0, 300]"));
    for (seed, (sketch, name)) in [("low", "a"), ("low", "b"), ("volcano", "tall")]
        .iter()
        .enumerate()
    {
        workspace.run(&format!(
            "generate {sketch}.toml --size 200 --seed {seed} -o surveys/{name}.tif"
        ));
    }
    workspace
}

/// The highest metres of each pair of a split.
fn peaks(workspace: &Workspace, split: &str) -> Vec<f32> {
    let folder = format!("pairs/height/{split}");
    let peak_of = |name: String| {
        let samples = workspace.picture(&format!("{folder}/{name}")).into_luma16();
        f32::from(*samples.iter().max().unwrap()) / 32.0 - 128.0
    };
    workspace.files(&folder).into_iter().map(peak_of).collect()
}

#[test]
fn a_folder_of_surveys_is_flooded_into_whole_islands() {
    let workspace = with_surveys();
    workspace.run("label surveys --hold-out tall --count 40 --size 128 --out pairs");
    for name in workspace.files("pairs/label") {
        let label = workspace
            .picture(&format!("pairs/label/{name}"))
            .into_rgb8();
        let samples = workspace
            .picture(&format!("pairs/height/{name}"))
            .into_luma16();
        let land = painted(&label, ISLAND);
        let is_dry = |sample: u16| sample > 128 * 32;
        assert_eq!(
            samples.iter().filter(|&&sample| is_dry(sample)).count(),
            land.len()
        );
        assert!(
            land.iter()
                .all(|&(x, y)| is_dry(samples[(x as u32, y as u32)][0])),
            "{name}"
        );
        let from_middle = land
            .iter()
            .map(|&(x, y)| x.abs_diff(64).max(y.abs_diff(64)));
        assert_in("the island's reach", from_middle.max().unwrap(), 54..62);
    }

    let training = peaks(&workspace, "train");
    assert_in(
        "the highest for training",
        training.iter().copied().fold(0.0, f32::max),
        250.0..310.0,
    );
    assert_in(
        "the most flooded",
        training.iter().copied().fold(f32::MAX, f32::min),
        80.0..260.0,
    );
    assert_in(
        "the lowest for validation",
        peaks(&workspace, "val")
            .into_iter()
            .fold(f32::MAX, f32::min),
        310.0..,
    );
}

#[test]
fn survey_pairs_mix_with_generated_ones_and_the_run_resumes() {
    let workspace = with_surveys();
    workspace.run("label surveys/a.tif surveys/b.tif --count 12 --out pairs");
    let mixed = "train --data pairs --stream --mix 3,1 --batch 4 --device cpu";
    let printed = workspace.run(&format!("{mixed} --steps 3 --out whole"));
    assert_contains(
        &printed.stderr,
        "75% 10 training pairs in pairs, and 2 to validate on; 25% stream",
    );

    workspace.run(&format!("{mixed} --steps 1 --out resumed"));
    workspace.refuses(
        "train --resume --steps 3 --out resumed --mix 1,1",
        "other data",
    );
    workspace.refuses(
        "train --resume --steps 3 --out resumed --data pairs",
        "other data",
    );
    workspace.run("train --resume --steps 3 --out resumed --device cpu");
    assert!(workspace.read("resumed/last.safetensors") == workspace.read("whole/last.safetensors"));
}

#[test]
fn surveys_that_cannot_be_flooded_are_refused() {
    let workspace = with_surveys();
    workspace.refuses(
        "label surveys --hold-out tll --out pairs",
        "no survey is called that",
    );
    workspace.refuses(
        "label surveys --hold-out a,b,tall --out pairs",
        "no island for training",
    );
    std::fs::create_dir(workspace.path("empty")).unwrap();
    workspace.refuses("label empty --out pairs", "holds no survey");
}
