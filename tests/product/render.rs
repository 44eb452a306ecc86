//! `render`.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage};
use islandgen::{Grid, Terrain};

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

/// The share of the pixels in some rows that are of a kind.
fn share_of_rows(
    picture: &RgbImage,
    rows: std::ops::Range<u32>,
    is_it: fn(Rgb<u8>) -> bool,
) -> f32 {
    let pixels = rows.flat_map(|y| (0..picture.width()).map(move |x| picture[(x, y)]));
    share(pixels.map(is_it))
}

fn is_green(pixel: Rgb<u8>) -> bool {
    green(pixel) > blue(pixel) + 12 && pixel[1] > pixel[0]
}

/// A plain that is 3 m high and 8 km wide, and so all sand, with a scene for its plants.
fn with_plain(scene: &str) -> Workspace {
    let workspace = Workspace::new();
    let plain = Terrain::from_heights(Grid::from_fn(64, 64, |_, _| 3.0), 8000.0).unwrap();
    plain.save(workspace.path("plain.exr")).unwrap();
    workspace.write(
        "scene.toml",
        format!("land = true\nterrain.file = 'plain.exr'\n{scene}"),
    );
    workspace
}

#[test]
fn someone_who_stands_sees_palms_and_their_shadows() {
    let workspace = with_plain(
        "pool = [{ species = 'coconut-palm' }]\n\
         brush = [{ centre = [0, -40], radius = 15, density = 0.04 }]",
    );
    let camera = "scene.toml --stand 0 0 --elevation 0 --sun-elevation 22";
    let picture = |options: &str| rendered(&workspace, &format!("{camera} {options}"));
    let toward = picture("--facing 0 --sun-azimuth 180");
    assert_in(
        "leaves ahead",
        share_of_rows(&toward, 0..100, is_green),
        0.03..,
    );
    let away = picture("--facing 180 --sun-azimuth 0");
    assert_eq!(share_of_rows(&away, 0..100, is_green), 0.0);

    let ground = |options: &str| {
        let picture = picture(&format!("--facing 0 --sun-azimuth 0 {options}"));
        mean(
            picture
                .rows()
                .skip(115)
                .flatten()
                .map(|pixel| pixel[1].into()),
        )
    };
    assert_in(
        "levels lost to shadows",
        ground("--no-plants") - ground(""),
        5.0..,
    );
}

#[test]
fn ground_that_is_near_the_camera_is_not_cut_away() {
    let workspace = with_plain("");
    let picture = rendered(
        &workspace,
        "plain.exr --no-plants --target 0 5 0 --distance 3900 --elevation 0 --fov 90",
    );
    let is_sand = |pixel: Rgb<u8>| pixel[0] > pixel[2];
    assert_eq!(share_of_rows(&picture, 110..200, is_sand), 1.0);
}

#[test]
fn a_camera_under_the_ground_is_lifted_with_a_note() {
    let workspace = with_plain("");
    let note = |target_m: f32| {
        let camera = format!("--target 0 {target_m} 0 --distance 50 --elevation 0");
        let size = "--width 64 --height 64";
        workspace
            .run(&format!(
                "render plain.exr --no-plants {camera} {size} -o out.png"
            ))
            .stderr
    };
    assert!(!note(4.0).contains("lifted"));
    assert_contains(&note(1.0), "lifted by 3.7 m");
    let picture = workspace.picture("out.png").into_rgb8();
    assert_eq!(
        share_of_rows(&picture, 40..64, |pixel| pixel[0] > pixel[2]),
        1.0
    );

    workspace.refuses(
        "render plain.exr --stand 0 0 --distance 5 -o x.png",
        "--distance",
    );
    workspace.refuses(
        "render plain.exr --stand 0 0 --target 1 2 3 --facing 9 -o x.png",
        "--facing",
    );
}

#[test]
fn the_ground_has_a_grain_from_close_by() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let picture = rendered(
        &workspace,
        "lagoon.png --size 200 --no-plants --stand 300 200 --elevation 60",
    );
    // A cell is 40 m wide, so the whole picture lies within one.
    assert_in(
        "the change from pixel to pixel",
        sharpness(&picture, 0..200),
        0.8..,
    );
}

#[test]
fn under_water_an_organism_casts_a_shadow_and_darkens_the_sand_at_its_foot() {
    let workspace = Workspace::new();
    workspace.run("grow stone -o stone.glb");
    let from_above = |sun: &str| {
        let camera = "--elevation 90 --azimuth 180 --distance 2";
        rendered(&workspace, &format!("stone.glb {camera} {sun}"))
    };
    // The stone has a radius of about 35 pixels.
    let brightness = |picture: &RgbImage, columns: std::ops::Range<u32>| {
        mean(columns.flat_map(|x| (85..115).map(move |y| green(picture[(x, y)]) as f32)))
    };
    let [morning, evening] =
        [90, 270].map(|bearing| from_above(&format!("--sun-elevation 10 --sun-azimuth {bearing}")));
    assert_in(
        "the shadow in the west",
        brightness(&evening, 45..58) - brightness(&morning, 45..58),
        15.0..,
    );
    assert_in(
        "the shadow in the east",
        brightness(&morning, 142..155) - brightness(&evening, 142..155),
        15.0..,
    );
    assert_in(
        "the foot on the sunny side",
        brightness(&morning, 175..200) - brightness(&morning, 142..148),
        5.0..,
    );
}
