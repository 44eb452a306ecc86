//! Shores, reefs, islets and the flank follow the swell, and are sized in metres.

use crate::{
    detail::{assert_coast_stays_near, assert_drains},
    life::bilinear,
    measure::*,
    workspace::*,
};
use image::{Rgb, RgbImage};
use islandgen::Grid;
use std::f32::consts::TAU;

/// The radii of a ringed island's regions, as shares of half the frame.
const COAST: f32 = 0.35;
const LAGOON_EDGE: f32 = 0.7;
const REEF_EDGE: f32 = 0.8;

/// Paints by a function of the place, which runs from -1 to 1 east and south.
fn paint(workspace: &Workspace, name: &str, colour: impl Fn(f32, f32) -> [u8; 3]) -> RgbImage {
    let place = |pixel: u32| (pixel as f32 + 0.5) / 256.0 - 1.0;
    let picture = RgbImage::from_fn(512, 512, |x, y| Rgb(colour(place(x), place(y))));
    workspace.save(name, &picture);
    picture
}

fn ringed(east: f32, south: f32) -> [u8; 3] {
    match east.hypot(south) {
        ..COAST => ISLAND,
        ..LAGOON_EDGE => LAGOON,
        ..REEF_EDGE => REEF,
        _ => ABYSS,
    }
}

/// An island in the open sea.
fn reefless(east: f32, south: f32) -> [u8; 3] {
    if east.hypot(south) < 0.5 {
        ISLAND
    } else {
        ABYSS
    }
}

/// The cell at a bearing in degrees from the middle, and a radius as a share of half the frame.
fn at_bearing<T>(grid: &Grid<T>, bearing: f32, radius: f32) -> Cell {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    let half = grid.width() as f32 / 2.0;
    let [x, y] = [sine, -cosine].map(|part| half + half * radius * part);
    (x as usize, y as usize)
}

/// Whether a cell is on the half of the frame that faces a bearing.
fn faces<T>(grid: &Grid<T>, (x, y): Cell, bearing: f32) -> bool {
    let (sine, cosine) = bearing.to_radians().sin_cos();
    let half = grid.width() as f32 / 2.0;
    (x as f32 - half) * sine - (y as f32 - half) * cosine > 0.0
}

fn mask(workspace: &Workspace, name: &str) -> Grid<f32> {
    let picture = workspace.picture(&format!("masks/{name}.png")).into_luma8();
    let [width, height] = [picture.width(), picture.height()].map(|pixels| pixels as usize);
    Grid::from_fn(width, height, |x, y| {
        f32::from(picture[(x as u32, y as u32)][0]) / 255.0
    })
}

#[test]
fn an_atolls_islets_cover_part_of_its_rim_and_face_the_swell() {
    let workspace = Workspace::new();
    let rim = painted(&paint(&workspace, "ring.png", ringed), REEF);
    for (seed, swell) in [(0, 135.0), (0, 315.0), (1, 20.0), (2, 250.0)] {
        let heights = workspace.make(&format!(
            "infer ring.png --subsidence 1 --seed {seed} --swell {swell}"
        ));
        let is_dry = |at: &&Cell| heights[**at] > 0.0;
        let cover = rim.iter().filter(is_dry).count() as f32 / rim.len() as f32;
        assert_in("the share of the rim", cover, 0.05..0.5);
        let windward = share(
            rim.iter()
                .filter(is_dry)
                .map(|&at| faces(&heights, at, swell)),
        );
        assert_in("the share to windward", windward, 0.6..);
    }
}

#[test]
fn islets_grow_in_number_with_the_option_and_with_subsidence() {
    let workspace = Workspace::new();
    let rim = painted(&paint(&workspace, "ring.png", ringed), REEF);
    let cover = |options: &str| {
        let heights = workspace.make(&format!("infer ring.png --model rivers {options}"));
        share(rim.iter().map(|&at| heights[at] > 0.0))
    };
    assert_eq!(cover("--subsidence 0"), 0.0);
    assert_eq!(cover("--subsidence 1 --detail 0"), 0.0);
    assert_in(
        "when half sunk",
        cover("--subsidence 0.45"),
        0.005..cover("--subsidence 1"),
    );
    assert_in("with few", cover("--motu 0.4"), 0.005..cover("--motu 1"));

    // The peak is that of the island, which has drowned.
    let (heights, notes) = workspace.make_with_notes("infer ring.png --subsidence 1 --peak 700");
    assert_in("the islets' top", peak(&heights), 1.0..5.0);
    assert_contains(&notes, "--peak");
}

/// The length of the contour at sea level in cells, by marching squares.
fn coast_length(heights: &Grid<f32>) -> f32 {
    const CORNERS: [Cell; 5] = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)];
    let in_square = |(x, y): Cell| -> f32 {
        let crossing = |ends: &[Cell]| {
            let [from, to] = [ends[0], ends[1]].map(|(dx, dy)| heights[(x + dx, y + dy)]);
            let between =
                |a: usize, b: usize| a as f32 + (b as f32 - a as f32) * from / (from - to);
            ((from > 0.0) != (to > 0.0))
                .then(|| [between(ends[0].0, ends[1].0), between(ends[0].1, ends[1].1)])
        };
        let points: Vec<[f32; 2]> = CORNERS.windows(2).filter_map(crossing).collect();
        let length = |[a, b]: &[[f32; 2]; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
        points.as_chunks().0.iter().map(length).sum()
    };
    let has_square = |&(x, y): &Cell| x + 1 < heights.width() && y + 1 < heights.height();
    cells(heights).filter(has_square).map(in_square).sum()
}

#[test]
fn a_detailed_coast_is_longer_and_stays_near_the_painted_one() {
    let workspace = Workspace::with(&["examples/lagoon.png", "examples/barrier-reef.toml"]);
    paint(&workspace, "reefless.png", reefless);
    for command in [
        "infer lagoon.png",
        "infer reefless.png",
        "generate barrier-reef.toml",
    ] {
        let [bare, detailed] = [0, 1]
            .map(|detail| workspace.make(&format!("{command} --size 2048 --detail {detail}")));
        assert_in(
            command,
            coast_length(&detailed) / coast_length(&bare),
            1.08..,
        );
        assert_coast_stays_near(&bare, &detailed, command);
        assert_drains(&detailed, command);
    }
}

#[test]
fn cliffs_face_the_swell_and_a_reef_prevents_them() {
    let workspace = Workspace::new();
    paint(&workspace, "reefless.png", reefless);
    paint(&workspace, "ring.png", ringed);
    // The share of the coast on one side that has ground 12 m high within 16 m.
    let cliffed = |heights: &Grid<f32>, side: f32| {
        let coast = cells(heights).filter(|&at| is_coast(heights, at) && faces(heights, at, side));
        share(coast.map(|at| around(heights, at, 2.0).any(|near| heights[near] > 12.0)))
    };

    let open = workspace.make("infer reefless.png --size 1024 --swell 90");
    assert_in("to windward", cliffed(&open, 90.0), 0.35..0.95);
    assert_in(
        "in the lee",
        cliffed(&open, 270.0),
        ..0.5 * cliffed(&open, 90.0),
    );
    // The peak is given, since the foot of a higher island would count as a cliff by itself.
    let sheltered = workspace.make("infer ring.png --size 1024 --swell 90 --peak 490");
    assert_in("behind a reef", cliffed(&sheltered, 90.0), ..0.1);
}

#[test]
fn passes_stay_open() {
    let workspace = Workspace::new();
    // Each is 94 m wide, and faces the swell, its side or the lee.
    for (pass, bearing) in [
        (LAGOON, 135.0f32),
        (ABYSS, 135.0),
        (LAGOON, 45.0),
        (ABYSS, 300.0),
    ] {
        let (sine, cosine) = bearing.to_radians().sin_cos();
        paint(&workspace, "pass.png", |east, south| {
            let is_in_pass =
                (east * cosine + south * sine).abs() < 0.012 && east * sine > south * cosine;
            match ringed(east, south) {
                REEF if is_in_pass => pass,
                other => other,
            }
        });
        let [bare, detailed] = [0, 1].map(|detail| {
            workspace.make(&format!(
                "infer pass.png --model rivers --subsidence 1 --motu 1 --size 1024 \
                 --detail {detail}"
            ))
        });
        for heights in [bare, detailed] {
            let reached = open_sea(&heights, 7.0);
            let lagoon = (0..36).map(|step| at_bearing(&heights, 10.0 * step as f32, 0.3));
            let open = share(lagoon.map(|at| reached.contains(&at)));
            assert_in(
                &format!("the lagoon behind {pass:?} at {bearing}"),
                open,
                0.7..,
            );
        }
    }
}

#[test]
fn a_river_cuts_a_channel_through_a_fringing_reef() {
    let workspace = Workspace::new();
    paint(&workspace, "fringed.png", |east, south| {
        match east.hypot(south) {
            ..0.5 => ISLAND,
            ..0.58 => REEF,
            _ => ABYSS,
        }
    });
    let heights = workspace.make("infer fringed.png --size 1024 --masks masks");
    let rivers = workspace.json("masks/rivers.json");
    let mouth = rivers["rivers"][0]["points"]
        .as_array()
        .unwrap()
        .last()
        .unwrap();
    let [east, south] = [0, 2].map(|axis| mouth[axis].as_f64().unwrap() as f32);
    let bearing = east.atan2(-south).to_degrees();

    let on_flat = |bearing: f32| heights[at_bearing(&heights, bearing, 0.545)];
    let near_mouth = (-40..=40).map(|tenths| on_flat(bearing + tenths as f32 / 10.0));
    assert_in("the channel's bed", near_mouth.fold(0.0, f32::min), ..-6.0);
    let shallow = share((0..720).map(|halves| on_flat(halves as f32 / 2.0) > -5.0));
    assert_in("the rest of the flat", shallow, 0.8..);
}

#[test]
fn the_flank_falls_as_steeply_as_a_real_one() {
    let workspace = Workspace::new();
    paint(&workspace, "ring.png", |east, south| {
        ringed(1.6 * east, 1.6 * south)
    });
    for (extent, detail) in [(8000.0, 0), (8000.0, 1), (24_000.0, 1)] {
        let command = format!("infer ring.png --model rivers --extent {extent} --detail {detail}");
        let usual = workspace.make(&command);
        let deep = workspace.make(&format!("{command} --floor -2000"));
        let radius = REEF_EDGE / 1.6 + 1000.0 / (extent / 2.0);
        for bearing in (0..360).step_by(5) {
            let depth = -deep[at_bearing(&deep, bearing as f32, radius)];
            assert_in(&format!("{command}, at {bearing}"), depth, 400.0..900.0);
        }
        assert_eq!(count(&deep, ..-2000.0), 0);
        assert_eq!(count(&usual, ..-100.0), 0);
        assert!(cells(&usual).all(|at| usual[at] < -20.0 || usual[at] == deep[at]));
    }
}

#[test]
fn spurs_keep_their_spacing_in_metres_and_face_the_swell() {
    let workspace = Workspace::new();
    paint(&workspace, "ring.png", ringed);
    // The metres between spurs, and their mean height, along 60 degrees of the fore reef.
    let spurs = |extent: f32, side: f32| {
        let size = extent / 2.0;
        let heights = workspace.make(&format!(
            "infer ring.png --model draft --swell 90 --extent {extent} --size {size}"
        ));
        // The reef is 25 m deep here.
        let radius = (REEF_EDGE + 0.014) * extent / 2.0;
        let length = TAU / 6.0 * radius;
        let steps = (length / 2.0) as usize;
        let bearing = |step: usize| side - 30.0 + 60.0 * step as f32 / steps as f32;
        let along: Vec<f32> = (0..steps)
            .map(|step| bearing(step).to_radians().sin_cos())
            .map(|(sine, cosine)| bilinear(&heights, extent, radius * sine, -radius * cosine))
            .collect();
        let relief: Vec<f32> = along
            .windows(13)
            .map(|run| run[6] - mean(run.iter().copied()))
            .collect();

        // A spur counts when the ground has been well below its surroundings and is now above.
        let clear = relief.iter().filter(|metres| metres.abs() > 0.15);
        let sides: Vec<bool> = clear.map(|&metres| metres > 0.0).collect();
        let count = sides.windows(2).filter(|pair| !pair[0] && pair[1]).count();
        (
            length / count as f32,
            mean(relief.iter().map(|metres| metres.abs())),
        )
    };

    let (spacing, height) = spurs(3000.0, 90.0);
    assert_in("their spacing", spacing, 12.0..35.0);
    assert_in(
        "at twice the extent",
        spurs(6000.0, 90.0).0 / spacing,
        0.8..1.25,
    );
    assert_in(
        "their height in the lee",
        spurs(3000.0, 270.0).1 / height,
        ..0.7,
    );
}

#[test]
fn masks_show_exposure_coral_and_wet_sand() {
    let workspace = Workspace::new();
    paint(&workspace, "ring.png", |east, south| {
        match east.hypot(south) {
            0.32..COAST => BEACH,
            _ => ringed(east, south),
        }
    });
    let heights = workspace.make("infer ring.png --model rivers --swell 270 --masks masks");
    assert_eq!(workspace.json("made.json")["swell"], 270.0);

    let exposure = mask(&workspace, "exposure");
    let exposure = |bearing, radius| exposure[at_bearing(&heights, bearing, radius)];
    assert_in("to windward", exposure(270.0, 0.84), 0.9..);
    assert_in("in the lee", exposure(90.0, 0.84), ..0.3);
    assert_in("in the lagoon", exposure(270.0, 0.5), ..0.25);

    let [coral, rock, wet, sand] =
        ["coral", "rock", "wet-sand", "sand"].map(|name| mask(&workspace, name));
    assert_in("the cells of coral", count(&coral, 0.5..), 3000..);
    assert_in("the cells of wet sand", count(&wet, 0.5..), 100..);
    for at in cells(&heights) {
        assert!(
            coral[at] == 0.0 || heights[at] <= 0.0,
            "dry coral at {at:?}"
        );
        assert!(coral[at] <= rock[at], "coral without rock at {at:?}");
        assert!(
            wet[at] == 0.0 || (0.0..2.0).contains(&heights[at]),
            "wet sand at {at:?}"
        );
        assert!(wet[at] <= sand[at] + 0.01, "wet without sand at {at:?}");
    }
}

#[test]
fn rivers_run_down_their_valleys_and_widen_to_the_sea() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let heights = workspace.make("infer lagoon.png --size 1000 --masks masks");
    let file = workspace.json("masks/rivers.json");
    assert_eq!(file["version"], 1);
    let rivers = file["rivers"].as_array().unwrap();
    assert_in("the rivers", rivers.len(), 10..200);
    assert!(rivers.iter().any(|river| river["joins"].is_u64()));

    let points_of = |river: &serde_json::Value| -> Vec<[f32; 3]> {
        serde_json::from_value(river["points"].clone()).unwrap()
    };
    for river in rivers {
        let points = points_of(river);
        let widths: Vec<f32> = serde_json::from_value(river["widths"].clone()).unwrap();
        assert_eq!(points.len(), widths.len());
        assert!(points.is_sorted_by(|above, below| above[1] >= below[1]));
        assert!(widths.is_sorted());
        assert_in("the width at the source", widths[0], 1.0..4.0);

        let ground =
            |[x, _, z]: [f32; 3]| heights[((500.0 + x / 8.0) as usize, (500.0 + z / 8.0) as usize)];
        let off_ground = mean(points.iter().map(|&point| (ground(point) - point[1]).abs()));
        assert_in("the metres off the ground", off_ground, ..2.0);
        let end = points[points.len() - 1];
        match river["joins"].as_u64() {
            Some(larger) => assert!(points_of(&rivers[larger as usize]).contains(&end)),
            None => assert_eq!(end[1], 0.0),
        }
    }
}

#[test]
fn a_sketch_takes_its_swell_from_its_wind_or_its_sea() {
    let workspace = Workspace::new();
    let outlines = "outlines = { island = 0.3, beach = 0.35, lagoon = 0.6, reef = 0.8 }\n";
    let from_north = "[[wind]]\npoints = [[0, 0.9], [0, 0.5]]\n";
    for (rest, option, expected) in [
        (String::new(), "", 135.0),
        (from_north.into(), "", 0.0),
        (format!("{from_north}[sea]\nswell = 80"), "", 80.0),
        (
            format!("{from_north}[sea]\nswell = 80"),
            "--swell 200",
            200.0,
        ),
    ] {
        workspace.write("sketch.toml", format!("{outlines}{rest}"));
        workspace.make(&format!(
            "generate sketch.toml --size 32 --detail 0 {option}"
        ));
        assert_eq!(workspace.json("made.json")["swell"], expected, "{rest}");
    }

    workspace.refuses("generate sketch.toml --floor 2000", "`--floor` is 2000");
    workspace.refuses("generate sketch.toml --motu 2", "`--motu` is 2");
    workspace.refuses("generate sketch.toml --swell NaN", "--swell");
    workspace.write("sketch.toml", format!("{outlines}[sea]\nmotu = -1"));
    workspace.refuses("generate sketch.toml", "sea.motu");
}

#[test]
fn a_sunken_height_field_gets_islets_and_a_flank() {
    let workspace = Workspace::with(&["examples/fringing-reef.toml"]);
    workspace.run("generate fringing-reef.toml --size 700 -o island.tif");
    let heights = workspace.make("reef island.tif --subsidence 1 --floor -1500");
    assert_in("the islets' top", peak(&heights), 1.0..5.0);
    assert_in("the corner", heights[(0, 0)], -1500.0..-700.0);
}

#[test]
fn any_extent_and_size_gives_finite_heights() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    for (extent, size) in [
        (1, 16),
        (40, 300),
        (900, 17),
        (400_000, 300),
        (10_000_000, 64),
    ] {
        let heights = workspace.make(&format!(
            "infer lagoon.png --model rivers --subsidence 0.3 --floor -3000 --extent {extent} \
             --size {size} --masks masks"
        ));
        assert_eq!(
            count(&heights, -3000.0..30_000.0),
            heights.cells().len(),
            "{extent} m"
        );
    }
}
