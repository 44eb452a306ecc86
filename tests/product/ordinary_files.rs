//! The kinds of file that people report to other tools. Those in tests/inputs/more are generated, and
//! each must give what its twin gives, whose name starts with `clean`.

use crate::{measure::*, workspace::*};
use image::{Rgb, RgbImage, imageops};
use islandgen::{Grid, Terrain};

const COAST: &str = "--coast --detail 0 --model draft";
const SCALE: &str = "--range -300 500 --extent 3840";

fn with_more(kind: &str) -> Workspace {
    Workspace::with_all_of(&format!("tests/inputs/more/{kind}"))
}

/// Checks that what lies above a level in either terrain is within 2 cells of that in the other.
#[track_caller]
fn assert_same_contour(name: &str, [a, b]: [&Grid<f32>; 2], level_m: f32) {
    assert_eq!(size(a), size(b), "{name}");
    let is_astray = |&at: &Cell| {
        let is_unmatched = |own: &Grid<f32>, other: &Grid<f32>| {
            around(own, at, 2.9).all(|near| (other[near] > level_m) != (own[at] > level_m))
        };
        is_unmatched(a, b) || is_unmatched(b, a)
    };
    let astray = cells(a).filter(is_astray).count();
    assert_eq!(astray, 0, "cells of {name} off the contour of {level_m} m");
}

#[track_caller]
fn assert_same_coast(name: &str, heights: &Grid<f32>, twin: &Grid<f32>) {
    /// The outer edge of the reef is about this deep.
    const REEF_M: f32 = -30.0;

    assert_eq!(pieces(heights), 2, "{name}");
    assert_same_contour(name, [heights, twin], 0.0);
    assert_same_contour(name, [heights, twin], REEF_M);
}

const COASTS: [(&str, &str); 11] = [
    ("black-bars.png", "map"),
    ("frame.png", "map"),
    ("graticule.png", "map"),
    ("title-and-scale-bar.png", "map"),
    ("aquamarine-shallows.png", "map"),
    ("cyan-land.png", "map"),
    ("sea-fades-to-black.png", "map"),
    ("mask-0-and-1.png", "mask"),
    ("symbols-in-outline.png", "outline"),
    ("outline-with-gap.png", "outline"),
    ("photo-of-drawing.jpg", "outline"),
];

#[test]
fn a_maps_furniture_and_shading_are_not_land_whichever_way_it_is_turned() {
    let workspace = with_more("coasts");
    for (name, twin) in COASTS {
        let twin = format!("clean-{twin}.png");
        let (expected, notes) = workspace.make_with_notes(&format!("infer {twin} {COAST}"));
        assert!(!notes.contains("warning"), "{notes}");
        assert_same_coast(
            name,
            &workspace.make(&format!("infer {name} {COAST}")),
            &expected,
        );

        let [turned, expected] = [name, &twin].map(|name| {
            workspace.save(
                "turned.png",
                &imageops::rotate90(&workspace.picture(name).to_rgb8()),
            );
            workspace.make(&format!("infer turned.png {COAST}"))
        });
        assert_same_coast(name, &turned, &expected);
    }
}

#[test]
fn land_in_the_colours_of_shallows_or_of_lettering_stays_land() {
    const GREEN: [u8; 3] = [90, 160, 80];
    const TEAL: [u8; 3] = [40, 160, 110];

    let workspace = Workspace::new();
    let land = |[island, outline, islet]: [[u8; 3]; 3]| {
        let map = RgbImage::from_fn(400, 400, |x, y| {
            let at = (x as usize, y as usize);
            Rgb(match distance(at, (180, 200)) {
                ..98.0 => island,
                ..100.0 => outline,
                _ if distance(at, (330, 90)) < 6.0 => islet,
                _ if distance(at, (60, 60)) < 16.0 => GREEN,
                _ => [70, 130, 200],
            })
        });
        workspace.save("map.png", &map);
        workspace.run("inspect map.png --coast -o read.png");
        workspace.picture("read.png").to_rgb8()
    };
    let expected = land([GREEN; 3]);
    for colours in [
        [TEAL; 3],
        [GREEN, [0; 3], GREEN],
        [GREEN, GREEN, [150; 3]],
        [GREEN, GREEN, [250; 3]],
    ] {
        assert!(land(colours) == expected, "{colours:?}");
    }
}

#[test]
fn faint_lettering_on_bare_canvas_is_no_paint() {
    let workspace = with_more("paintings");
    let mut picture = workspace.picture("clean.png").to_rgb8();
    let expected = picture.clone();
    for (x, y, pixel) in picture
        .enumerate_pixels_mut()
        .filter(|(_, _, pixel)| pixel.0 == ABYSS)
    {
        // Type that is too small to be black is a jumble of greys.
        let is_lettered = (4..60).contains(&x) && (4..9).contains(&y);
        *pixel = Rgb([if is_lettered {
            120 + (37 * x + 91 * y) % 135
        } else {
            255
        } as u8; 3]);
    }
    workspace.save("lettered.png", &picture);
    workspace.save("plain.png", &expected);
    let [lettered, plain] = ["lettered", "plain"].map(|name| {
        workspace.run(&format!("inspect {name}.png -o read.png"));
        workspace.picture("read.png")
    });
    assert!(lettered == plain);
}

#[test]
fn the_colour_of_the_land_settles_a_map() {
    let workspace = with_more("coasts");
    let expected = workspace.make(&format!("infer clean-mask.png {COAST}"));
    // Nothing but the user can tell this land from the shoal beside it.
    let mask = workspace.picture("clean-mask.png").to_rgb8();
    let map = RgbImage::from_fn(mask.width(), mask.height(), |x, y| match mask[(x, y)][0] {
        128.. => Rgb([200, 60, 160]),
        _ if (8..40).contains(&x) && (8..40).contains(&y) => Rgb([230, 220, 90]),
        _ => Rgb([30, 70, 170]),
    });
    workspace.save("map.png", &map);
    assert_eq!(
        pieces(&workspace.make(&format!("infer map.png {COAST}"))),
        3
    );
    for colour in ["#c83ca0", "200,60,160"] {
        let heights = workspace.make(&format!("infer map.png {COAST} --land {colour}"));
        assert_same_coast(colour, &heights, &expected);
    }
    workspace.refuses(
        "infer map.png --coast --land #00ff00",
        "no part of the picture",
    );
    workspace.refuses("infer map.png --coast --land green", "a colour like");
}

#[test]
fn dither_a_key_and_a_checkerboard_are_no_part_of_a_painting() {
    let workspace = with_more("paintings");
    let infer =
        |name: &str| workspace.make_with_notes(&format!("infer {name} --detail 0 --model draft"));
    for (name, twin, most) in [
        ("dithered.gif", "clean-stock-colours.png", 0.01),
        ("colour-key.png", "clean.png", 0.002),
        ("checkerboard-light.png", "clean.png", 0.002),
        ("checkerboard-dark.png", "clean.png", 0.002),
    ] {
        let [(heights, notes), (expected, twins_notes)] = [name, twin].map(infer);
        assert_eq!(pieces(&heights), 2, "{name}");
        assert_in(name, disagreement(&expected, &heights), ..=most);
        assert!(
            !(notes.clone() + &twins_notes).contains("warning"),
            "{notes}{twins_notes}"
        );
    }
    assert_contains(&infer("unfilled-rings.png").1, "fill each outline");
}

#[test]
fn a_key_without_names_is_left_out_and_a_row_of_like_islets_is_not() {
    let workspace = with_more("paintings");
    let clean = workspace.picture("clean.png").to_rgb8();
    let read = |picture: &RgbImage| {
        workspace.save("painting.png", picture);
        workspace.run("inspect painting.png -o read.png");
        workspace.picture("read.png").to_rgb8()
    };
    let with_swatches = |colours: [[u8; 3]; 4], radius: f32| {
        let mut picture = clean.clone();
        for (x, y, pixel) in picture.enumerate_pixels_mut() {
            let is_inside = distance((x as usize, y as usize % 16), (10, 8)) <= radius;
            if let Some(&colour) = colours.get(y as usize / 16).filter(|_| is_inside) {
                *pixel = Rgb(colour);
            }
        }
        picture
    };
    for radius in [3.5, 4.0, 5.0, 6.5] {
        let keyed = with_swatches([ISLAND, BEACH, LAGOON, REEF], radius);
        assert!(
            read(&keyed) == read(&clean),
            "swatches of {radius} pixels are land"
        );
        let islets = with_swatches([ISLAND, BEACH, ISLAND, BEACH], radius);
        assert_eq!(read(&islets)[(10, 8)].0, ISLAND, "{radius}");
    }
}

/// The terrain that `reef` makes of a file, and what it says.
fn reef(workspace: &Workspace, arguments: &str) -> (Terrain, String) {
    let (_, notes) =
        workspace.make_with_notes(&format!("reef {arguments} --subsidence 0.5 --detail 0"));
    (Terrain::open(workspace.path("made.npy")).unwrap(), notes)
}

#[test]
fn heights_in_any_layout_unit_or_projection_are_those_of_their_twin() {
    /// A level of a picture of 8 bits, and of 16, in metres.
    const BYTE: f32 = 800.0 / 255.0;
    const WORD: f32 = 800.0 / 65_535.0;

    let workspace = with_more("heights");
    for (name, twin, options, metres) in [
        ("nearly-grey.png", "clean-8-bit.png", SCALE, 2.0 * BYTE),
        ("red-only.png", "clean-8-bit.png", SCALE, WORD),
        (
            "split-over-red-and-green.png",
            "clean-16-bit.png",
            SCALE,
            WORD,
        ),
        ("8-bit.raw", "clean-8-bit.png", SCALE, WORD),
        ("rgb.raw", "clean-8-bit.png", SCALE, WORD),
        ("rgba.raw", "clean-8-bit.png", SCALE, WORD),
        ("signed.raw", "clean.raw", SCALE, WORD),
        (
            "four-to-one.raw",
            "clean-four-to-one.png",
            "--range -300 500 --extent 10240",
            WORD,
        ),
        ("wrapped-negatives.tif", "clean.tif", "", WORD),
        ("smeared-no-data.tif", "clean-resampled.tif", "", WORD),
        ("layers.exr", "clean.exr", "--extent 3840", WORD),
        ("null-cells.asc", "clean.asc", "", WORD),
        ("ascii-grid.txt", "clean.asc", "", WORD),
        ("vertical-6638.tif", "clean.tif", "", WORD),
        ("vertical-6640.tif", "clean.tif", "", WORD),
        ("depth-system.tif", "clean.tif", "", WORD),
        ("old-datum.asc", "clean-old-datum.tif", "", WORD),
        (
            "equidistant-cylindrical.asc",
            "clean-equidistant-cylindrical.tif",
            "",
            WORD,
        ),
        ("equal-area-6933.tif", "clean-equal-area-6933.tif", "", WORD),
        ("mollweide.tif", "clean-mollweide.tif", "", WORD),
    ] {
        let [read, expected] = [name, twin].map(|name| {
            let printed = workspace.run(&format!("refine {name} {options} --detail 0 -o read.npy"));
            assert!(
                !printed.stderr.contains("probably"),
                "{name}: {}",
                printed.stderr
            );
            Terrain::open(workspace.path("read.npy")).unwrap()
        });
        assert_in(
            name,
            worst_difference(read.heights(), expected.heights()),
            ..=metres,
        );
        for (cell_m, expected_m) in read.cell_size().into_iter().zip(expected.cell_size()) {
            assert_in(name, cell_m / expected_m, 0.98..1.02);
        }
    }
}

#[test]
fn jpegs_ripples_do_not_move_the_reef() {
    let workspace = with_more("heights");
    let [lossy, clean] = ["black-sea.jpg", "clean-black-sea.png"]
        .map(|name| reef(&workspace, &format!("{name} --range 0 500 --extent 3840")).0);
    assert_same_contour("black-sea.jpg", [lossy.heights(), clean.heights()], -3.0);
}

#[test]
fn heights_that_cannot_be_meant_are_named_and_their_twins_are_not() {
    let workspace = with_more("heights");
    for (name, twin, options, cause) in [
        (
            "metres-as-levels.png",
            "clean-land-16-bit.png",
            "--range 0 500 --extent 3840",
            "--range 0 65535",
        ),
        ("centimetres.tif", "clean-float.tif", "", "--z-scale 0.01"),
        ("spikes.tif", "clean.tif", "", "needles or pits in 5 of"),
    ] {
        assert_contains(&reef(&workspace, &format!("{name} {options}")).1, cause);
        let (_, notes) = reef(&workspace, &format!("{twin} {options}"));
        assert!(!notes.contains("warning"), "{notes}");
    }
    let (_, notes) = reef(
        &workspace,
        &format!("four-to-one.raw {SCALE} --raw-width 128 --raw-type u16"),
    );
    assert_contains(&notes, "stripes");

    workspace.copy(&project(
        "tests/released/0.1/dataset/height/train/000039.png",
    ));
    for clean in [
        "000039.png --range -128 1920",
        "metres-as-levels.png --range 0 65535",
    ] {
        let notes = workspace.run(&format!("inspect {clean}")).stderr;
        assert!(!notes.contains("uses only"), "{notes}");
    }
}

#[test]
fn an_old_datum_is_kept() {
    let workspace = with_more("heights");
    let [of_text, of_code] = ["old-datum.asc", "clean-old-datum.tif"].map(|name| {
        workspace.run(&format!("reef {name} --detail 0 -o out.tif"));
        let keys = workspace.json("out.json")["georeference"]["keys"].clone();
        let keys: Vec<u16> = serde_json::from_value(keys).unwrap();
        keys.chunks(4).find(|entry| entry[0] == 2048).unwrap()[3]
    });
    assert_eq!([of_text, of_code], [4169; 2]);
}

#[test]
fn a_close_call_is_refused_with_the_options_that_settle_it() {
    let workspace = with_more("heights");
    // No reading of noise is terrain.
    let noise =
        (0..6000u32).map(|nth| (nth.wrapping_mul(2_654_435_761).rotate_left(nth) >> 9) as u8);
    workspace.write("noise.raw", Vec::from_iter(noise));
    workspace.refuses(
        &format!("inspect noise.raw {SCALE}"),
        "--raw-width and --raw-type",
    );
    let printed = workspace.run(&format!(
        "inspect noise.raw {SCALE} --raw-width 100 --raw-type u8"
    ));
    assert_contains(&printed.stdout, "100 x 60 cells");

    workspace.refuses(
        "inspect layers.exr --channel depth",
        "AO.Y, elevation.Y, water.Y",
    );
    let printed = workspace.run(&format!("inspect layers.exr --channel water {SCALE}"));
    assert_ne!(
        printed.stdout,
        workspace.run("inspect layers.exr --extent 3840").stdout
    );
}

#[test]
fn inspect_says_and_draws_how_each_kind_of_file_is_read() {
    let workspace = Workspace::with(&[
        "tests/inputs/more/coasts/frame.png",
        "tests/inputs/more/heights/rgb.raw",
        "examples/atoll.toml",
    ]);
    let printed = workspace.run("inspect frame.png --coast -o read.png");
    assert_contains(&printed.stdout, "land: 15.4%, in 2 pieces");
    assert_contains(&printed.stderr, "frame around it");
    let drawn = workspace.picture("read.png").to_rgb8();
    assert_eq!(drawn[(0, 0)].0, ABYSS);
    assert!(!painted(&drawn, ISLAND).is_empty());

    let printed = workspace.run(&format!("inspect rgb.raw {SCALE}"));
    assert_contains(&printed.stdout, "128 x 128 cells of 30.00 x 30.00 m");
    assert_contains(&printed.stderr, "is read as rgb, 128 x 128");
    assert_contains(&workspace.run("inspect atoll.toml").stdout, "a sketch");
    workspace.refuses("inspect frame.png --coast -o frame.png", "frame.png");
}

#[test]
fn pairs_are_found_by_their_suffixes_or_in_one_jpeg_and_misfits_are_named() {
    const OPTIONS: &str = "--range -100 900 --extent 6000";

    let workspace = with_more("pairs");
    let eval = |folder: &str| format!("eval --data {folder} {OPTIONS} --model draft");
    let error_m = |folder: &str| {
        workspace.report(&eval(folder))["draft"]["land_error_m"]
            .as_f64()
            .unwrap()
    };
    let expected_m = error_m("clean");
    assert_eq!(error_m("suffixes-one-folder"), expected_m);
    assert_eq!(error_m("suffixes-two-folders"), expected_m);
    assert_in(
        "as JPEG",
        error_m("side-by-side-jpeg") / expected_m,
        0.85..1.15,
    );

    assert!(!workspace.run(&eval("clean")).stderr.contains("warning"));
    workspace.refuses(&eval("class-numbers"), "holds class numbers");
    let train = format!("train --data mismatched {OPTIONS} --steps 1 --batch 1 --device cpu");
    for command in [eval("mismatched"), train] {
        assert_contains(&workspace.run(&command).stderr, "paired wrongly");
    }
}

#[test]
fn an_odd_space_an_empty_species_and_backslashes_are_named() {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    let sketch = workspace
        .text("atoll.toml")
        .replace("subsidence = ", "subsidence =\u{a0}");
    workspace.write("pasted.toml", sketch);
    workspace.refuses("generate pasted.toml", "U+00A0");

    workspace.write("e.toml", "[[pool]]\nspecies = \"\"");
    workspace.refuses(
        "populate atoll.toml --scene ./e.toml -o r.glb",
        "`species` in its pool is empty",
    );
    for file in [r"C:\Users\me\atoll.toml", r"maps\reef.toml"] {
        workspace.write("scene.toml", format!("[terrain]\nfile = \"{file}\""));
        workspace.refuses("populate scene.toml -o r.glb", "backslash");
    }
}

#[test]
fn an_export_keeps_its_ground_cover_if_its_own_masks_lie_beside_it() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let worst_change = |name: &str| {
        let masks = Terrain::open(workspace.path(name)).unwrap().masks();
        let mut worst = 0;
        for (name, read) in [
            ("rock", masks.rock),
            ("sand", masks.sand),
            ("coral", masks.coral),
        ] {
            let written = workspace.picture(&format!("art/{name}.png")).into_luma8();
            let changes = written
                .iter()
                .zip(read.cells())
                .map(|(a, b)| a.abs_diff(*b));
            worst = changes.fold(worst, u8::max);
        }
        worst
    };
    workspace.run("infer lagoon.png --size 300 -o a.exr -o a.png --masks art");
    assert_in("the change of a level", worst_change("a.exr"), ..=1);
    assert_contains(&workspace.run("inspect a.png").stderr, "masks in art/");

    workspace.run("infer lagoon.png --size 300 --seed 1 -o b.exr");
    assert_eq!(workspace.run("inspect b.exr").stderr, "");
}

#[test]
fn islets_past_the_limit_are_named() {
    let workspace = Workspace::new();
    let is_islet = |x: u32, y: u32| distance((x as usize % 16, y as usize % 16), (8, 8)) <= 5.0;
    let islets = RgbImage::from_fn(768, 768, |x, y| {
        Rgb(if is_islet(x, y) { ISLAND } else { ABYSS })
    });
    workspace.save("islets.png", &islets);
    let (_, notes) =
        workspace.make_with_notes("infer islets.png --extent 48000 --detail 0 --model rivers");
    assert_contains(&notes, "the smallest 304 stay flat");
}
