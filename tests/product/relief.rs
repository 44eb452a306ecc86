//! The mountains of the built-in model: their age, seed, real size and sinking.

use crate::{
    life::{bilinear, organisms},
    measure::*,
    painting::{example, heights, jpeg, read},
    strokes::{drawn, round_island},
    workspace::*,
};
use image::{Rgb, RgbImage};
use islandgen::{Detail, Device, Grid, Model, Painting};
use std::f32::consts::PI;

/// The coast's squared length over the land's area, where a circle has 1.
fn raggedness(heights: &Grid<f32>) -> f32 {
    let is_dry = |at: Cell| heights[at] > 0.0;
    let inner = cells(heights).filter(|&(x, y)| x > 0 && y > 0);
    let crossings = |(x, y): Cell| {
        [(x - 1, y), (x, y - 1)]
            .into_iter()
            .filter(|&at| is_dry(at) != is_dry((x, y)))
            .count()
    };
    // Steps along the grid are 4 / π times as long as the curve that they follow.
    let length = inner.map(crossings).sum::<usize>() as f32 * PI / 4.0;
    length * length / (4.0 * PI * count(heights, f32::MIN_POSITIVE..) as f32)
}

#[test]
fn relief_grows_at_least_twofold_from_age_0_to_1() {
    let workspace = Workspace::new();
    for (name, picture) in [("round", round_island(LAGOON)), ("example", example())] {
        workspace.save("p.png", &picture);
        for detail in [0, 1] {
            let [young, middling, old] = [0.0, 0.5, 1.0].map(|age| {
                let heights = workspace.make(&format!("infer p.png --age {age} --detail {detail}"));
                deviation(
                    &local_relief(&heights, VALLEY_RADIUS),
                    &inland(&heights, 4.0),
                )
            });
            assert_in(
                &format!("{name} at detail {detail}: old over young"),
                old / young,
                2.0..,
            );
            assert_in("the middle age", middling, young..old);
        }
    }
}

#[test]
fn two_seeds_give_other_valleys_and_one_seed_the_same() {
    let [first, again, second] =
        [1, 1, 2].map(|seed| heights(&read(&round_island(LAGOON)).with_seed(seed)));
    assert_eq!(first, again);
    assert_in(
        "the correlation",
        relief_correlation(&first, &second, &inland(&first, 10.0)),
        ..0.5,
    );
}

#[test]
fn a_dab_on_one_coast_or_jpeg_leaves_the_far_side_as_it_was() {
    let workspace = Workspace::new();
    for (picture, west_coast) in [(round_island(LAGOON), (43, 128)), (example(), (88, 115))] {
        workspace.save("plain.png", &picture);
        workspace.save("cape.png", &drawn(&picture, [west_coast; 2], 7.0, ISLAND));
        workspace.save("bay.png", &drawn(&picture, [west_coast; 2], 7.0, LAGOON));
        workspace.write("lossy.jpg", jpeg(&picture, 1));
        for seed in 0..3 {
            let plain = workspace.make(&format!("infer plain.png --seed {seed}"));
            let far_side: Vec<Cell> = inland(&plain, 4.0)
                .into_iter()
                .filter(|&(x, _)| x > 135)
                .collect();
            for file in ["cape.png", "bay.png", "lossy.jpg"] {
                let changed = workspace.make(&format!("infer {file} --seed {seed}"));
                if file.ends_with(".png") {
                    assert!(changed != plain, "{file} changed nothing");
                }
                assert_in(
                    &format!("{file} at seed {seed}"),
                    relief_correlation(&plain, &changed, &far_side),
                    0.9..,
                );
            }
        }
    }
}

#[test]
fn a_small_island_is_no_spire() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    for age in [0.0, 0.6, 1.0] {
        let heights = workspace.make(&format!("infer lagoon.png --extent 1500 --age {age}"));
        let cell = 1500.0 / heights.width() as f32;
        let is_gentle = |(x, y): Cell| {
            let east = heights[(x + 1, y)] - heights[(x - 1, y)];
            let south = heights[(x, y + 1)] - heights[(x, y - 1)];
            (east.hypot(south) / (2.0 * cell)).atan().to_degrees() < 55.0
        };
        let gentle = share(
            cells(&heights)
                .filter(|&at| heights[at] > 0.0)
                .map(is_gentle),
        );
        assert_in(
            &format!("land under 55 degrees at age {age}"),
            gentle,
            0.9..,
        );
    }
}

#[test]
fn a_larger_extent_gives_a_higher_peak_and_more_valleys() {
    let at_extent = |extent| heights(&read(&round_island(LAGOON)).with_extent(extent).unwrap());
    let [small, large] = [2000.0, 20_000.0].map(at_extent);
    assert_in("the ratio of peaks", peak(&large) / peak(&small), 3.5..8.0);

    // A model learns its own peaks. The rule's grow as the area to the power of 0.29, which is 3.8
    // times here. The small island is lowered further, to keep its slopes gentle.
    let workspace = Workspace::new();
    workspace.save("round.png", &round_island(LAGOON));
    let [rules_small, rules_large] = [2000, 20_000].map(|extent| {
        peak(&workspace.make(&format!("infer round.png --model rivers --extent {extent}")))
    });
    assert_in("the rule's ratio", rules_large / rules_small, 3.5..6.0);

    let ratio = valley_crossings(&large) / valley_crossings(&small);
    assert_in("the ratio of valleys", ratio, 1.6..);
}

/// How often the rows and the columns dip through a valley, inland on the round island.
fn valley_crossings(heights: &Grid<f32>) -> f32 {
    let mut crossings = 0.0;
    for (x, y) in around(heights, (128, 128), 70.0) {
        for sides in [[(x - 1, y), (x + 1, y)], [(x, y - 1), (x, y + 1)]] {
            let is_dip = sides.iter().all(|&side| heights[side] > heights[(x, y)]);
            crossings += f32::from(is_dip);
        }
    }
    crossings
}

#[test]
fn an_islet_has_the_same_form_beside_a_large_island_as_alone() {
    const ISLET: Cell = (228, 30);
    let sea = RgbImage::from_pixel(256, 256, Rgb(LAGOON));
    let [alone, beside] = [sea, round_island(LAGOON)]
        .map(|picture| heights(&read(&drawn(&picture, [ISLET; 2], 16.0, ISLAND))));
    let islet: Vec<Cell> = around(&alone, ISLET, 12.0).collect();
    assert_in(
        "the correlation",
        correlation(&alone, &beside, &islet),
        0.999..,
    );
    assert_in(
        "its peak over the island's",
        peak(&alone) / peak(&beside),
        0.15..0.5,
    );
    // A dome would have one height all around.
    let ring: Vec<Cell> = islet
        .into_iter()
        .filter(|&at| (8.0..9.0).contains(&distance(at, ISLET)))
        .collect();
    assert_in(
        "its ridges",
        deviation(&alone, &ring) / peak(&alone),
        0.05..,
    );
}

#[test]
fn land_that_fills_or_crosses_the_frame_has_mountains() {
    let whole = RgbImage::from_pixel(256, 256, Rgb(ISLAND));
    let half = RgbImage::from_fn(256, 256, |x, _| Rgb(if x < 128 { ISLAND } else { LAGOON }));
    for picture in [whole, half] {
        let heights = heights(&read(&picture));
        assert_in("the peak", peak(&heights), 400.0..1500.0);
        assert_in(
            "the west edge",
            mean((0..256).map(|y| heights[(0, y)])),
            60.0..,
        );
    }
}

#[test]
fn sinking_turns_valleys_into_bays() {
    let workspace = Workspace::with(&["examples/fringing-reef.toml", "examples/lagoon.png"]);
    workspace.save("round.png", &round_island(LAGOON));
    assert_in(
        "the unsunken island",
        raggedness(&workspace.make("infer round.png")),
        0.9..1.1,
    );
    let smooth =
        workspace.make("generate fringing-reef.toml --subsidence 0.55 --size 512 --detail 0");
    assert_in("the paper's equations", raggedness(&smooth), ..1.3);

    for command in [
        "infer round.png",
        "infer lagoon.png",
        "generate fringing-reef.toml",
    ] {
        let heights = workspace.make(&format!("{command} --subsidence 0.55 --size 512"));
        assert_in(command, raggedness(&heights), 3.0..);
    }
}

#[test]
fn a_sunken_island_is_the_top_of_the_unsunken_one() {
    let workspace = Workspace::with(&["examples/fringing-reef.toml", "examples/lagoon.png"]);
    for command in ["infer lagoon.png", "generate fringing-reef.toml"] {
        let [before, after] = [0.0, 0.55]
            .map(|sunk| workspace.make(&format!("{command} --subsidence {sunk} --size 256")));
        assert_in(
            command,
            relief_correlation(&before, &after, &inland(&after, VALLEY_RADIUS)),
            0.98..,
        );
    }
}

#[test]
fn detail_keeps_the_networks_valleys_and_adds_finer_ones() {
    let workspace = Workspace::new();
    workspace.save("round.png", &round_island(LAGOON));
    let [bare, detailed] =
        [0, 1].map(|detail| workspace.make(&format!("infer round.png --detail {detail}")));
    assert_in(
        "the main valleys",
        relief_correlation(&bare, &detailed, &inland(&bare, 4.0)),
        0.9..,
    );

    let [bare, detailed] = [0, 1].map(|detail| {
        let heights = workspace.make(&format!("infer round.png --size 1024 --detail {detail}"));
        deviation(&local_relief(&heights, 2.0), &inland(&heights, 2.0))
    });
    assert_in("the finest relief", detailed / bare, 1.5..);
}

#[test]
fn the_library_and_the_command_give_the_same_island() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let options = "--age 0.9 --extent 3000 --seed 4 --subsidence 0.2 --size 200";
    let painting = Painting::open(workspace.path("lagoon.png"))
        .unwrap()
        .with_seed(4);
    let painting = painting
        .with_age(0.9)
        .unwrap()
        .with_extent(3000.0)
        .unwrap()
        .with_subsidence(0.2)
        .unwrap();
    let prediction = Model::builtin(Device::Cpu)
        .unwrap()
        .predict(&painting)
        .unwrap();
    let terrain = prediction
        .detailed(200, Detail::new(1.0, 4).unwrap())
        .unwrap();
    assert_eq!(
        *terrain.heights(),
        workspace.make(&format!("infer lagoon.png {options}"))
    );
}

#[test]
fn render_and_populate_take_the_options_of_infer() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let options = "--age 0.9 --extent 5000 --peak 300 --subsidence 0.2 --model rivers";
    workspace.run(&format!(
        "infer lagoon.png {options} --seed 4 --size 1025 -o island.exr"
    ));
    // This spot is on the drowned hills, where every one of those options moves the seabed.
    let heights = workspace.heights("island.exr");
    let is_shallow = |&at: &Cell| (-9.0..-4.0).contains(&heights[at]);
    let nearest = cells(&heights)
        .filter(is_shallow)
        .min_by_key(|&at| distance(at, (512, 512)) as u32);
    let centre =
        <[usize; 2]>::from(nearest.unwrap()).map(|cell| (cell as f32 - 512.0) * 5000.0 / 1025.0);
    workspace.write(
        "scene.toml",
        format!("count = 30\nrock = 0\ncentre = {centre:?}"),
    );
    workspace.run(&format!(
        "populate lagoon.png {options} --terrain-seed 4 --scene scene.toml -o reef.glb"
    ));
    let list = workspace.text("reef.csv");
    let gap = |(_, [x, y, z]): (&str, [f32; 3])| (bilinear(&heights, 5000.0, x, z) - y).abs();
    assert_in(
        "the worst gap",
        organisms(&list).into_iter().map(gap).fold(0.0, f32::max),
        ..0.02,
    );

    let rendered = |options: &str| {
        workspace.run(&format!(
            "render lagoon.png {options} --detail 0 --width 64 --height 64 -o view.png"
        ));
        workspace.read("view.png")
    };
    let plain = rendered("");
    for option in ["--age 0", "--peak 300", "--subsidence 0.3", "--seed 1"] {
        assert_ne!(rendered(option), plain, "{option} changed nothing");
    }
}

#[test]
fn a_sidecar_records_the_weights_and_the_settings() {
    use sha2::{Digest, Sha256};
    let workspace = Workspace::with(&["examples/lagoon.png", "models/builtin.safetensors"]);
    workspace.make("infer lagoon.png --size 32 --age 0.3 --seed 9");
    let sidecar = workspace.json("made.json");
    let checksum = format!(
        "{:x}",
        Sha256::digest(workspace.read("builtin.safetensors"))
    );
    assert_eq!(
        sidecar["weights"],
        serde_json::json!({ "architecture": "relief", "sha256": checksum })
    );
    assert_eq!(sidecar["age"], 0.3);
    assert_eq!(sidecar["seed"], 9);
}

#[test]
fn an_age_that_a_model_cannot_show_is_warned_of() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let printed = workspace.run("infer lagoon.png --size 32 --model draft --age 1");
    assert_contains(&printed.stderr, "--age is ignored");
}
