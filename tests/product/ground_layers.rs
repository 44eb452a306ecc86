//! The masks in `layers/`, and those of slope and curvature.

use crate::{measure::*, workspace::*};
use image::GrayImage;
use islandgen::{Grid, Terrain};

/// In the order of an engine's channels.
const LAYERS: [&str; 8] = [
    "forest",
    "grass",
    "soil",
    "scree",
    "rock",
    "stream-bed",
    "sand",
    "coral",
];

fn layers(workspace: &Workspace) -> [GrayImage; 8] {
    LAYERS.map(|name| {
        workspace
            .picture(&format!("masks/layers/{name}.png"))
            .into_luma8()
    })
}

fn level(mask: &GrayImage, (x, y): Cell) -> u8 {
    mask[(x as u32, y as u32)][0]
}

#[test]
fn the_layers_add_up_and_none_has_most_of_the_hills() {
    let workspace = Workspace::with_all_of("examples");
    for command in [
        "infer lagoon.png",
        "infer lagoon.png --form towers --size 700",
        "infer level.png --settings level.toml --size 600",
        "generate barrier-reef.toml --size 400",
        "generate fringing-reef.toml --size 200 --detail 0",
    ] {
        let heights = workspace.make(&format!("{command} --masks masks"));
        let layers = layers(&workspace);
        for cell in cells(&heights) {
            let shares = layers.each_ref().map(|layer| u32::from(level(layer, cell)));
            assert_eq!(shares.iter().sum::<u32>(), 255);
            let misplaced = if heights[cell] > 0.0 {
                shares[7]
            } else {
                shares[..4].iter().sum()
            };
            assert!(
                misplaced == 0 || heights[cell] == 0.0,
                "{shares:?} at {} m",
                heights[cell]
            );
        }

        let hills: Vec<Cell> = cells(&heights)
            .filter(|&cell| heights[cell] > 10.0)
            .collect();
        for (name, layer) in LAYERS.iter().zip(&layers) {
            let share = mean(
                hills
                    .iter()
                    .map(|&cell| f32::from(level(layer, cell)) / 255.0),
            );
            let least = if ["forest", "grass"].contains(name) {
                0.15
            } else {
                0.0
            };
            assert_in(&format!("{name} of `{command}`"), share, least..0.7);
        }
    }
}

#[test]
fn a_window_has_the_forest_of_the_whole() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let forest = |options: &str, corner: usize| {
        workspace.make(&format!("infer lagoon.png {options} --masks masks"));
        let [forest, ..] = layers(&workspace);
        Grid::from_fn(64, 64, |x, y| {
            f32::from(level(&forest, (corner + x, corner + y)))
        })
    };
    let (whole, window) = (forest("", 224), forest("--window 0 0 1000 --size 64", 0));
    let everywhere: Vec<Cell> = cells(&whole).collect();
    assert_in(
        "their correlation",
        correlation(&whole, &window, &everywhere),
        0.95..,
    );
}

#[test]
fn unity_gets_two_splat_maps_and_godot_a_control_map() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("infer lagoon.png --engine unity --size 257 --masks masks");
    let own = layers(&workspace);
    for (nth, own) in own.chunks(4).enumerate() {
        let splat = workspace
            .picture(&format!("masks/layers/splat{nth}.png"))
            .into_rgba8();
        assert_eq!(splat.dimensions(), (256, 256));
        // Its texels lie on Unity's vertices at the edges, and are half a cell off in the middle.
        let nearest = |texel: u32| (texel as f32 * 256.0 / 255.0).round() as usize;
        for (x, y, texel) in splat.enumerate_pixels() {
            assert_eq!(
                texel.0,
                [0, 1, 2, 3].map(|layer| level(&own[layer], (nearest(x), nearest(y))))
            );
        }
    }

    // The second export must know the first one's files as its own.
    for _ in 0..2 {
        workspace.run("infer lagoon.png --engine godot --size 256 --masks masks -o godot.exr");
    }
    assert_eq!(workspace.files("masks/layers").len(), 11);
    let own = layers(&workspace);
    let image =
        exr::prelude::read_first_flat_layer_from_file(workspace.path("masks/layers/control.exr"));
    let channels = image.unwrap().layer_data.channel_data.list;
    for (at, bits) in channels[0]
        .sample_data
        .values_as_f32()
        .map(f32::to_bits)
        .enumerate()
    {
        let shares = own.each_ref().map(|layer| f32::from(layer.as_raw()[at]));
        let [base, overlay] = [bits >> 27, bits >> 22 & 31].map(|layer| shares[layer as usize]);
        let blend = (bits >> 14 & 255) as f32 / 255.0;
        assert_eq!(base, shares.into_iter().fold(0.0, f32::max));
        assert!(
            base == 255.0 || (blend - overlay / (base + overlay)).abs() < 0.005,
            "{shares:?}: {blend}"
        );
        assert_eq!(bits & 0x3fff, 0, "a hole or another flag is set");
    }
}

#[test]
fn slope_is_in_degrees_and_curvature_tells_a_crest_from_a_gully() -> islandgen::Result<()> {
    // A crest at column 20 and a gully at column 40, with sides of 45 degrees.
    let zigzag = |x: usize, _| 100.0 - ((x % 40) as f32 - 20.0).abs();
    let masks = Terrain::from_heights(Grid::from_fn(64, 64, zigzag), 64.0)?.masks();
    assert_in("the slope of a side", masks.slope[(30, 9)], 127..=128);
    assert_eq!(masks.slope[(20, 9)], 0);
    assert_eq!([20, 30, 40].map(|x| masks.curvature[(x, 9)]), [255, 128, 1]);
    Ok(())
}
