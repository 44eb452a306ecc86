//! Paintings as other programs and other painters make them. Most are in tests/inputs/paintings,
//! where clean.png is the same island in our own colours.

use crate::{
    measure::*,
    painting::{example, jpeg, recoloured},
    workspace::*,
};
use image::{Rgb, RgbImage, Rgba, RgbaImage, imageops};
use islandgen::Grid;
use std::io::Write;

fn with_paintings() -> Workspace {
    Workspace::with_all_of("tests/inputs/paintings")
}

fn infer(workspace: &Workspace, arguments: &str) -> (Grid<f32>, String) {
    workspace.make_with_notes(&format!("infer {arguments} --detail 0"))
}

fn clean(workspace: &Workspace) -> RgbImage {
    workspace.picture("clean.png").into_rgb8()
}

/// Checks that a file gives the terrain of clean.png, and returns what `infer` said.
#[track_caller]
fn assert_reads_as_clean(workspace: &Workspace, name: &str) -> String {
    let (heights, notes) = infer(workspace, name);
    let (expected, _) = infer(workspace, "clean.png");
    assert_in(name, disagreement(&expected, &heights), ..=0.01);
    let beach = painted(&clean(workspace), BEACH).into_iter();
    assert_in(name, share(beach.map(|at| heights[at] > 0.0)), 0.98..);
    assert!(!notes.contains("warning"), "{notes}");
    notes
}

#[test]
fn our_own_colours_are_read_without_a_word() {
    let (heights, notes) = infer(&with_paintings(), "clean.png");
    assert_in(
        "the land",
        share(cells(&heights).map(|at| heights[at] > 0.0)),
        0.15..0.16,
    );
    assert_eq!(notes, "model: builtin\n");
}

#[test]
fn stock_colours_are_no_subsidence() {
    let workspace = with_paintings();
    for name in ["mspaint.png", "css-names.png", "print-swatches.png"] {
        let notes = assert_reads_as_clean(&workspace, name);
        assert!(!notes.contains("a subsidence of"), "{notes}");
    }
}

#[test]
fn stock_colours_that_are_all_darkened_are_subsidence() {
    let workspace = with_paintings();
    let stock = workspace.picture("css-names.png").into_rgb8();
    let darken = |colour: [u8; 3]| colour.map(|level| (0.7 * f32::from(level)).round() as u8);
    workspace.save("sunk.png", &recoloured(&stock, darken));
    let (heights, notes) = infer(&workspace, "sunk.png");
    assert_contains(&notes, "a subsidence of 0.30");
    assert_in(
        "the change",
        disagreement(&infer(&workspace, "clean-sunk30.png").0, &heights),
        ..=0.01,
    );
}

#[test]
fn colour_profiles_and_press_colours_are_honoured() {
    let workspace = with_paintings();
    assert_contains(
        &assert_reads_as_clean(&workspace, "icc-adobergb.png"),
        "colour space",
    );
    assert_reads_as_clean(&workspace, "cmyk-press.jpg");
}

#[test]
fn a_linear_painting_has_the_subsidence_that_it_shows() {
    let workspace = with_paintings();
    let linear = workspace.picture("sunk30-icc-linear.png").into_rgb8();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, linear.width(), linear.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_gamma(png::ScaledFloat::new(1.0));
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&linear)
        .unwrap();
    workspace.write("gamma.png", file);

    let (expected, _) = infer(&workspace, "clean-sunk30.png");
    for name in ["sunk30-icc-linear.png", "gamma.png"] {
        let (heights, notes) = infer(&workspace, name);
        assert_in(name, disagreement(&expected, &heights), ..=0.01);
        assert_contains(&notes, "a subsidence of 0.30");
    }
}

#[test]
fn thin_paint_is_paint() {
    let workspace = with_paintings();
    let clean = clean(&workspace);
    let faint = RgbaImage::from_fn(256, 256, |x, y| match clean[(x, y)].0 {
        ABYSS => Rgba([0; 4]),
        REEF => Rgba([0, 0, 255, 255]),
        [red, green, blue] => Rgba([red, green, blue, 40]),
    });
    faint.save(workspace.path("faint.png")).unwrap();
    for name in [
        "premultiplied.tif",
        "lagoon-opacity-45.png",
        "layer-opacity-45.png",
        "faint.png",
    ] {
        assert_reads_as_clean(&workspace, name);
    }
}

#[test]
fn specks_and_lettering_take_their_surroundings() {
    let workspace = with_paintings();
    for name in ["one-white-pixel.png", "caption.png"] {
        assert_contains(
            &assert_reads_as_clean(&workspace, name),
            "take the colours around them",
        );
    }
}

/// An outline hides the exact coast, so the valleys that are made up for it may differ.
#[test]
fn outlines_leave_no_moat() {
    let workspace = with_paintings();
    let (expected, _) = infer(&workspace, "clean.png");
    for name in [
        "ink-outline-3px.png",
        "ink-outline-smooth.png",
        "ink-outline-fine.png",
        "mspaint-outlined.jpg",
    ] {
        let (heights, notes) = infer(&workspace, name);
        assert_eq!(pieces(&heights), 2, "{name}");
        let is_same_side = cells(&heights).map(|at| (heights[at] > 0.0) == (expected[at] > 0.0));
        assert_in(name, share(is_same_side), 0.99..);
        assert!(!notes.contains("a subsidence of"), "{notes}");
    }
}

#[test]
fn the_ripples_of_a_jpeg_are_not_taken_for_lines() {
    let workspace = with_paintings();
    workspace.write("lossy.jpg", jpeg(&clean(&workspace), 1));
    assert_eq!(infer(&workspace, "lossy.jpg").1, "model: builtin\n");
}

#[test]
fn a_thin_beach_in_a_stock_green_stays_dry() {
    let in_ms_paint = |colour: [u8; 3]| match colour {
        ISLAND => [255, 242, 0],
        BEACH => [34, 177, 76],
        LAGOON => [0, 162, 232],
        REEF => [63, 72, 204],
        _ => [237, 28, 36],
    };
    let workspace = Workspace::new();
    let large = image::open(project("examples/lagoon.png"))
        .unwrap()
        .into_rgb8();
    workspace.write("large.jpg", jpeg(&recoloured(&large, in_ms_paint), 1));
    workspace.save("small.png", &recoloured(&example(), in_ms_paint));
    for (name, picture) in [("large.jpg", large), ("small.png", example())] {
        let (heights, _) = infer(&workspace, name);
        let beach = painted(&picture, BEACH).into_iter();
        assert_in(name, share(beach.map(|at| heights[at] > 0.0)), 0.95..);
    }
}

#[test]
fn a_pale_or_dark_surround_is_canvas() {
    let workspace = with_paintings();
    assert_contains(
        &assert_reads_as_clean(&workspace, "cream-paper.png"),
        "bare canvas",
    );
    for paper in [[220, 235, 255], [30, 34, 52], [58, 40, 26]] {
        let tinted = recoloured(&clean(&workspace), |colour| {
            if colour == ABYSS { paper } else { colour }
        });
        workspace.save("tinted.png", &tinted);
        assert_reads_as_clean(&workspace, "tinted.png");
    }
}

#[test]
fn palettes_gif_tga_and_layered_files_are_read() {
    let workspace = with_paintings();
    for name in ["clean.gif", "clean.tga"] {
        workspace.save(name, &clean(&workspace));
    }
    for name in ["clean.kra", "clean.ora"] {
        let mut archive = zip::ZipWriter::new(std::fs::File::create(workspace.path(name)).unwrap());
        for (entry, file) in [
            ("preview.png", "land-mask.png"),
            ("mergedimage.png", "clean.png"),
        ] {
            archive
                .start_file(entry, zip::write::SimpleFileOptions::default())
                .unwrap();
            archive.write_all(&workspace.read(file)).unwrap();
        }
        archive.finish().unwrap();
    }
    let (expected, _) = infer(&workspace, "clean.png");
    for name in [
        "indexed.tif",
        "clean.gif",
        "clean.tga",
        "clean.kra",
        "clean.ora",
    ] {
        assert_eq!(infer(&workspace, name).0, expected, "{name}");
    }
}

#[test]
fn a_map_or_a_mask_is_sent_to_coast() {
    let workspace = with_paintings();
    workspace.refuses("infer land-mask.png", "--coast");
    for name in ["natural-pure.png", "green-land-blue-sea.png"] {
        let (_, notes) = infer(&workspace, name);
        for expected in ["warning", "island yellow (255, 255, 0)", "--coast"] {
            assert_contains(&notes, expected);
        }
    }
}

#[test]
fn a_coast_gets_a_beach_a_lagoon_and_a_reef() {
    let workspace = with_paintings();
    let mut inverted = workspace.picture("land-mask.png");
    inverted.invert();
    inverted.save(workspace.path("inverted.png")).unwrap();

    let (expected, _) = infer(&workspace, "clean.png");
    for name in [
        "land-mask.png",
        "inverted.png",
        "green-land-blue-sea.png",
        "natural-pure.png",
    ] {
        let (heights, _) = infer(&workspace, &format!("{name} --coast --masks masks"));
        let is_same = cells(&heights).map(|at| (heights[at] > 0.0) == (expected[at] > 0.0));
        assert_in(name, share(is_same), 0.999..);
        assert_in("the peak", peak(&heights) / peak(&expected), 0.8..1.25);
        let regions = workspace.picture("masks/regions.png").into_rgb8();
        for colour in [BEACH, LAGOON, REEF] {
            assert_in(name, painted(&regions, colour).len(), 500..);
        }
        assert_in(
            "the lagoon behind the reef",
            lagoon_cells(&heights, 6.0),
            1000..,
        );
    }
}

#[test]
fn shallows_that_touch_the_frame_draw_no_lines_beyond_it() {
    let workspace = with_paintings();
    let mut open_sea = workspace.picture("cut-by-frame.png").into_rgb8();
    imageops::replace(
        &mut open_sea,
        &RgbImage::from_pixel(256, 256, Rgb(ABYSS)),
        0,
        0,
    );
    workspace.save("open-sea.png", &open_sea);

    // From straight above, the frame fills the middle third of the picture.
    let camera = "--elevation 90 --azimuth 0 --fov 30 --distance 45000 --target 0 0 0 --width 300 --height 300";
    let [cut, open] = ["cut-by-frame", "open-sea"].map(|name| {
        workspace.run(&format!("render {name}.png {camera} -o {name}.render.png"));
        workspace
            .picture(&format!("{name}.render.png"))
            .into_luma8()
    });
    let beyond = cut
        .enumerate_pixels()
        .filter(|(x, y, _)| x.abs_diff(150).max(y.abs_diff(150)) > 62);
    let changes = beyond.map(|(x, y, pixel)| pixel[0].abs_diff(open[(x, y)][0]));
    assert_in(
        "the greatest change beyond the frame",
        changes.max().unwrap(),
        ..4,
    );
}
