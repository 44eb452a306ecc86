//! `render`.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage};

fn rendered(workspace: &Workspace, arguments: &str) -> RgbImage {
    workspace.run(&format!(
        "render {arguments} -o out.png --width 200 --height 200"
    ));
    workspace.picture("out.png").into_rgb8()
}

fn green(pixel: Rgb<u8>) -> i32 {
    pixel[1].into()
}

fn blue(pixel: Rgb<u8>) -> i32 {
    pixel[2].into()
}

#[test]
fn from_above_land_lagoon_and_sea_differ_and_shadows_follow_the_sun() {
    let workspace = Workspace::with(&["examples/barrier-reef.toml"]);
    let camera = "--elevation 90 --azimuth 180 --target 0 0 0 --distance 20000 --fov 22.6";
    let under = |sun: &str| {
        rendered(
            &workspace,
            &format!("barrier-reef.toml --detail 0 {camera} {sun}"),
        )
    };

    let noon = under("--sun-elevation 80");
    let [land, lagoon, sea] = [(100, 80), (100, 44), (3, 3)].map(|at| noon[at]);
    assert_in(
        "the land's green over its blue",
        green(land) - blue(land),
        21..,
    );
    assert_in(
        "the lagoon's green over the sea's",
        green(lagoon) - green(sea),
        31..,
    );
    assert_in(
        "the sea's blue over its green",
        blue(sea) - green(sea),
        31..,
    );

    let morning = under("--sun-elevation 8 --sun-azimuth 90");
    let evening = under("--sun-elevation 8 --sun-azimuth 270");
    let brighter_in_morning = |at| green(morning[at]) - green(evening[at]);
    assert_in("the western lagoon", brighter_in_morning((45, 100)), ..-8);
    assert_in("the eastern lagoon", brighter_in_morning((150, 100)), 9..);
}

#[test]
fn under_water_algae_sway_and_corals_stand_still() {
    let workspace = Workspace::new();
    let is_red = |pixel: &Rgb<u8>| i32::from(pixel[0]) > green(*pixel) + 25;
    let share_in_place = |species: &str| {
        workspace.run(&format!("grow {species} -o one.glb"));
        let [now, later] =
            [0.0, 2.0].map(|time| rendered(&workspace, &format!("one.glb --time {time}")));
        let organism: Vec<_> = now
            .pixels()
            .zip(later.pixels())
            .filter(|(now, _)| is_red(now))
            .collect();
        assert_in("the organism's pixels", organism.len(), 301..);
        share(organism.into_iter().map(|(_, later)| is_red(later)))
    };
    assert_in(
        "the alga that stays put",
        share_in_place("asparagopsis"),
        ..0.65,
    );
    assert_in("the fan that stays put", share_in_place("sea-fan"), 0.8..);
}

/// The mean difference of two pictures, in levels.
fn unlikeness(a: &RgbImage, b: &RgbImage) -> f32 {
    mean(a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b).into()))
}

#[test]
fn a_painting_and_its_height_file_show_the_same_island() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let options = "--size 256 --detail 0";
    workspace.run(&format!("infer lagoon.png {options} -o heights.png"));
    let of_file = rendered(&workspace, "heights.png");
    let [same, sunken] = ["", "--subsidence 0.4"]
        .map(|change| rendered(&workspace, &format!("lagoon.png {options} {change}")));
    let ratio = unlikeness(&of_file, &same) / unlikeness(&of_file, &sunken);
    assert_in("its unlikeness over that of another island", ratio, ..0.3);
}

#[test]
fn a_scene_and_its_glb_show_the_same_reef() {
    let workspace = Workspace::with(&["examples/barrier-reef.toml"]);
    let scene = "count = 200\nterrain = { file = 'barrier-reef.toml', detail = 0 }";
    workspace.write("scene.toml", scene);
    workspace.run("populate scene.toml -o same.glb");
    workspace.run("populate scene.toml -o other.glb --seed 1");
    let [of_scene, same, other] =
        ["scene.toml", "same.glb", "other.glb"].map(|input| rendered(&workspace, input));
    let ratio = unlikeness(&of_scene, &same) / unlikeness(&of_scene, &other);
    assert_in("its unlikeness over that of another reef", ratio, ..0.1);
}

/// The mean difference between neighbouring pixels in some rows.
fn sharpness(picture: &RgbImage, rows: std::ops::Range<u32>) -> f32 {
    let pixels = rows.flat_map(|y| (1..picture.width()).map(move |x| (x, y)));
    mean(pixels.map(|(x, y)| (green(picture[(x, y)]) - green(picture[(x - 1, y)])).abs() as f32))
}

#[test]
fn a_lens_blurs_only_what_is_out_of_focus() {
    let workspace = Workspace::new();
    workspace.run("grow sea-fan -o fan.glb");
    let with_lens = |lens: &str| {
        sharpness(
            &rendered(&workspace, &format!("fan.glb --distance 1 {lens}")),
            70..130,
        )
    };
    let sharp = with_lens("");
    assert_in("in focus", with_lens("--f-stop 0.5") / sharp, 0.7..1.05);
    assert_in(
        "out of focus",
        with_lens("--f-stop 0.5 --focus 0.2") / sharp,
        ..0.5,
    );
}

#[test]
fn the_frames_of_a_shot_circle_the_island_and_spare_a_strangers_file() {
    let workspace = Workspace::with(&["examples/wind-bent.toml"]);
    let options = "wind-bent.toml --detail 0 --size 200";
    workspace.write("shot_0002.png", "a stranger's");
    workspace.run(&format!(
        "render {options} --azimuth 0 --width 200 --height 200 -o shot.png \
         --frames 4 --orbit 360 --fps 2"
    ));
    assert_eq!(workspace.text("shot_0002.png"), "a stranger's");
    for (frame, azimuth, time) in [("0001", 0, 0.0), ("0002.2", 90, 0.5), ("0004", 270, 1.5)] {
        let still = rendered(
            &workspace,
            &format!("{options} --azimuth {azimuth} --time {time}"),
        );
        assert!(
            workspace.picture(&format!("shot_{frame}.png")).into_rgb8() == still,
            "{frame}"
        );
    }
    workspace.refuses("render wind-bent.toml -o shot.png --frames 0", "--frames");
}
