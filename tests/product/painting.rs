//! Paintings as people save them, and what the built-in model makes of their regions.

use crate::{measure::*, workspace::*};
use image::{
    DynamicImage, ImageEncoder, Rgb, RgbImage, Rgba, RgbaImage,
    codecs::jpeg::JpegEncoder,
    imageops::{self, FilterType},
};
use islandgen::{Device, Grid, Model, Painting};

/// The example painting at 256 pixels.
pub fn example() -> RgbImage {
    let full = image::open(project("examples/lagoon.png"))
        .unwrap()
        .into_rgb8();
    imageops::resize(&full, 256, 256, FilterType::Nearest)
}

pub fn read(picture: &RgbImage) -> Painting {
    Painting::from_rgb(picture.width() as usize, picture.height() as usize, picture).unwrap()
}

/// The built-in model's bare heights.
pub fn heights(painting: &Painting) -> Grid<f32> {
    let size = painting.regions().width().max(painting.regions().height());
    let prediction = Model::builtin(Device::Cpu)
        .unwrap()
        .predict(painting)
        .unwrap();
    prediction.terrain(size).unwrap().heights().clone()
}

pub fn recoloured(picture: &RgbImage, change: impl Fn([u8; 3]) -> [u8; 3]) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        Rgb(change(picture[(x, y)].0))
    })
}

/// A JPEG file at quality 75, with an EXIF orientation.
pub fn jpeg(picture: &RgbImage, orientation: u8) -> Vec<u8> {
    let header = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0";
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 75);
    encoder
        .set_exif_metadata([header, &[orientation][..], &[0; 7]].concat())
        .unwrap();
    encoder.encode_image(picture).unwrap();
    file
}

/// Saves a painting in every way that must not change it, beside plain.png.
fn save_variants(workspace: &Workspace, picture: &RgbImage) {
    let side = picture.width();
    let value = *picture.iter().max().unwrap();
    let sea = [value, 0, 0];
    for name in ["plain.png", "bmp.bmp", "tiff.tif", "webp.webp"] {
        workspace.save(name, picture);
    }
    let white_sea = recoloured(
        picture,
        |colour| if colour == sea { [255; 3] } else { colour },
    );
    workspace.save("white.png", &white_sea);
    let pastel = recoloured(picture, |colour| colour.map(|level| level.midpoint(value)));
    workspace.save("pastel.png", &pastel);
    workspace.save("blurred.png", &imageops::blur(picture, 1.5));
    for (name, filter) in [
        ("blocky.png", FilterType::Nearest),
        ("smooth.png", FilterType::CatmullRom),
    ] {
        workspace.save(name, &imageops::resize(picture, 4 * side, 4 * side, filter));
    }
    workspace.write("jpeg.jpg", jpeg(picture, 1));
    workspace.write("rotated.jpg", jpeg(&imageops::rotate270(picture), 6));

    let deep = DynamicImage::from(picture.clone()).into_rgb16();
    deep.save(workspace.path("deep.png")).unwrap();
    let clear_sea = RgbaImage::from_fn(side, side, |x, y| match picture[(x, y)].0 {
        colour if colour == sea => Rgba([0, 255, 0, 0]),
        [red, green, blue] => Rgba([red, green, blue, 255]),
    });
    clear_sea.save(workspace.path("clear.png")).unwrap();
}

/// Checks that a painting gives the same terrain however it is saved.
pub fn assert_survives_saving(picture: &RgbImage, name: &str) {
    let workspace = Workspace::new();
    save_variants(&workspace, picture);
    let files = workspace.files(".");
    for model in ["draft", "builtin"] {
        let options = format!(
            "--size {} --detail 0 --model {model} --format npy",
            picture.width()
        );
        workspace.run(&format!(
            "infer {} {options} --out-dir {model}",
            files.join(" ")
        ));
    }

    for file in &files {
        let (stem, _) = file.split_once('.').unwrap();
        let plain_and_saved = |model: &str| {
            ["plain", stem].map(|stem| workspace.heights(&format!("{model}/{stem}.height.npy")))
        };

        // The draft's smooth hills show how the regions and the subsidence were read.
        let [plain, saved] = plain_and_saved("draft");
        let most = if stem == "blurred" { 0.03 } else { 0.01 };
        assert_in(
            &format!("{name} as {file}: differing cells"),
            disagreement(&plain, &saved),
            ..=most,
        );

        // The built-in model's valleys follow the coast closely, so resampling may shift a few.
        let [plain, saved] = plain_and_saved("builtin");
        let correlation = relief_correlation(&plain, &saved, &inland(&plain, 4.0));
        let is_resampled = ["blurred", "blocky", "smooth"].contains(&stem);
        // Another sea leaves a soft coast with the tint of the red one, and moves it by a pixel.
        let is_coast_moved = ["white", "clear"].contains(&stem)
            && cells(&plain).any(|at| (plain[at] > 0.0) != (saved[at] > 0.0));
        let least = if is_resampled || is_coast_moved {
            0.7
        } else {
            0.9
        };
        assert_in(
            &format!("{name} as {file}: the relief"),
            correlation,
            least..,
        );
    }
}

#[test]
fn a_painting_gives_the_same_terrain_however_it_is_saved() {
    assert_survives_saving(&example(), "the example");
}

#[test]
fn terrain_follows_the_painting_with_patch_reefs_up_and_passes_open() {
    const PATCH_REEF: Cell = (296, 391);
    const IN_LAGOON: Cell = (230, 370);
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let picture = workspace.picture("lagoon.png").into_rgb8();
    for options in [
        "--detail 0",
        "--detail 1",
        "--detail 1 --age 0",
        "--detail 1 --age 1",
        "--detail 0 --model draft",
        "--detail 0 --model rivers",
        "--detail 0 --device gpu",
    ] {
        let heights = workspace.make(&format!("infer lagoon.png {options}"));
        assert_follows(&heights, &picture, options);
        let patch = around(&heights, PATCH_REEF, 3.0)
            .map(|at| heights[at])
            .fold(f32::MIN, f32::max);
        assert_in(&format!("{options}: the patch reef"), patch, -5.0..0.0);
        assert!(
            open_sea(&heights, 12.0).contains(&IN_LAGOON),
            "{options}: no pass is open"
        );
    }
}

#[test]
fn a_pass_two_pixels_wide_stays_open_and_a_patch_three_wide_rises() {
    let colour = |x: u32, y: u32| match (x as f32 - 127.5).hypot(y as f32 - 127.5) {
        ..40.0 => ISLAND,
        _ if x.abs_diff(65) <= 1 && y.abs_diff(128) <= 1 => REEF,
        ..90.0 => LAGOON,
        ..97.0 if x / 2 == 64 && y < 128 => LAGOON,
        ..97.0 => REEF,
        _ => ABYSS,
    };
    let workspace = Workspace::new();
    workspace.save(
        "narrow.png",
        &RgbImage::from_fn(256, 256, |x, y| Rgb(colour(x, y))),
    );
    for (detail, scale) in [(0, 1), (1, 1), (1, 4)] {
        let heights = workspace.make(&format!(
            "infer narrow.png --detail {detail} --size {}",
            256 * scale
        ));
        let behind_pass = (128 * scale, 50 * scale);
        assert!(
            open_sea(&heights, 10.0).contains(&behind_pass),
            "closed at detail {detail}"
        );
        let patch = (65 * scale + scale / 2, 128 * scale + scale / 2);
        assert_in("the patch reef", heights[patch], -8.0..0.0);
    }
}

#[test]
fn darkening_sinks_a_high_island_into_an_atoll_with_no_jump() {
    let picture = example();
    let darkened = |step: u8| {
        recoloured(&picture, |colour| {
            colour.map(|level| level.min(255 - 5 * step))
        })
    };
    let stages: Vec<_> = (0..=48)
        .map(|step| heights(&read(&darkened(step))))
        .collect();
    for pair in stages.windows(2) {
        assert_in(
            "the rise of the peak",
            peak(&pair[1]) - peak(&pair[0]),
            ..=0.1,
        );
        assert_in(
            "the greatest change",
            worst_difference(&pair[0], &pair[1]),
            ..25.0,
        );
    }
    assert_in("the first peak", peak(&stages[0]), 400.0..);
    assert_in("the last peak", peak(&stages[48]), -3.0..0.0);
}

#[test]
fn two_islands_keep_their_own_subsidence() {
    let two_islands = |right_value: u8| {
        RgbImage::from_fn(256, 256, |x, y| {
            match (x % 128).abs_diff(64).pow(2) + y.abs_diff(128).pow(2) {
                1600.. => Rgb(ABYSS),
                _ if x < 128 => Rgb(ISLAND),
                _ => Rgb([right_value, right_value, 0]),
            }
        })
    };
    let level = heights(&read(&two_islands(255)));
    let sunk = heights(&read(&imageops::blur(&two_islands(128), 0.8)));
    assert_in(
        "the left island",
        sunk[(64, 128)] / level[(64, 128)],
        0.95..1.05,
    );
    let standing = (sunk[(192, 128)] + 100.0) / (level[(192, 128)] + 100.0);
    assert_in("the right island above the sea floor", standing, 0.46..0.54);
}

#[test]
fn an_in_between_hue_gives_in_between_terrain() {
    let peak_with_red = |red: u8| {
        let picture = recoloured(&example(), |colour| {
            if colour == ISLAND {
                [red, 255, 0]
            } else {
                colour
            }
        });
        peak(&heights(&read(&picture)))
    };
    assert_in("green", peak_with_red(0), ..8.0);
    assert_in(
        "lime over yellow",
        peak_with_red(128) / peak_with_red(255),
        0.3..0.7,
    );
}

#[test]
fn one_pixel_reefs_and_islets_survive_in_a_large_painting() {
    let colour = |x, y| match (x, y) {
        (500, 500) => ISLAND,
        (1500, 200..1800) => REEF,
        _ => ABYSS,
    };
    let workspace = Workspace::new();
    workspace.save(
        "thin.png",
        &RgbImage::from_fn(2048, 2048, |x, y| Rgb(colour(x, y))),
    );
    for shrink in [1, 8] {
        let heights = workspace.make(&format!(
            "infer thin.png --detail 0 --size {}",
            2048 / shrink
        ));
        assert_in("the islet", heights[(500 / shrink, 500 / shrink)], 0.01..);
        let reef = (250..1750).map(|y| heights[(1500 / shrink, y / shrink)]);
        assert_in("the deepest reef", reef.fold(0.0, f32::min), -8.0..);
    }
}

#[test]
fn any_size_and_aspect_works() {
    let workspace = Workspace::new();
    for (width, height) in [(640, 480), (257, 257), (80, 80), (3, 200), (1, 1)] {
        let picture = imageops::resize(&example(), width, height, FilterType::Nearest);
        workspace.save("p.png", &picture);
        let heights = workspace.make("infer p.png --preview preview.png");
        assert_eq!(
            [heights.width(), heights.height()],
            [width as usize, height as usize]
        );
        if width >= 80 {
            assert_follows(&heights, &picture, &format!("{width} x {height}"));
        }
    }
}

#[test]
fn peak_extent_and_subsidence_do_what_they_say() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    for subsidence in [0.0, 0.4] {
        let options = format!("--peak 1234 --extent 20000 --size 100 --subsidence {subsidence}");
        let heights = workspace.make(&format!("infer lagoon.png {options}"));
        assert_in("the peak", peak(&heights), 1233.9..1234.1);
        assert_eq!(workspace.json("made.json")["cell_size"], 200.0);
    }
    assert_in(
        "an atoll's peak",
        peak(&workspace.make("infer lagoon.png --subsidence 1 --motu 0")),
        ..0.0,
    );
}

#[test]
fn a_painting_gives_the_same_heights_alone_and_in_a_batch() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("doodle -o doodle.png");
    workspace.run("infer doodle.png lagoon.png --out-dir out --format exr --size 200");
    assert_eq!(
        workspace.make("infer lagoon.png --size 200"),
        workspace.heights("out/lagoon.height.exr")
    );
}

#[test]
fn grey_pictures_are_refused_and_strange_colours_warned_of() {
    let workspace = Workspace::new();
    let grey = DynamicImage::from(example()).into_luma8();
    grey.save(workspace.path("grey.png")).unwrap();
    workspace.refuses("infer grey.png", "island yellow (255, 255, 0)");

    let mut half_magenta = example();
    imageops::replace(
        &mut half_magenta,
        &RgbImage::from_pixel(128, 256, Rgb(CREST)),
        0,
        0,
    );
    workspace.save("magenta.png", &half_magenta);
    assert_contains(
        &workspace.run("infer magenta.png --detail 0").stderr,
        "far from every region",
    );
}
