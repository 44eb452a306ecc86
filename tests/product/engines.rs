//! What each engine makes of our files, worked out by the arithmetic of its importer.

use crate::{
    formats::{SKETCH, with_sketch},
    glb::Glb,
    measure::*,
    workspace::*,
};
use glam::{Quat, Vec3};
use islandgen::Grid;

/// The 16-bit samples of a square RAW file, in the file's own row order.
fn raw_samples(workspace: &Workspace, name: &str) -> Grid<f32> {
    let bytes = workspace.read(name);
    let (samples, _) = bytes.as_chunks();
    let side = samples.len().isqrt();
    Grid::from_fn(side, side, |x, y| {
        u16::from_le_bytes(samples[y * side + x]).into()
    })
}

/// The number that follows the last use of a label in an engine's instructions.
fn number_after(text: &str, label: &str) -> f32 {
    let (_, rest) = text.rsplit_once(label).unwrap();
    rest.split([',', '\n']).next().unwrap().parse().unwrap()
}

#[test]
fn unreal_gets_its_size_and_scales() {
    let workspace = with_sketch();
    let printed = workspace
        .run(&format!(
            "{SKETCH} --engine unreal --size 120 -o u.r16 -o u.npy"
        ))
        .stdout;
    let heights = workspace.heights("u.npy");
    assert_eq!(heights.width(), 127);
    assert_in(
        "Scale X",
        number_after(&printed, "Scale X ") - 800_000.0 / 126.0,
        -0.01..0.01,
    );

    let samples = raw_samples(&workspace, "u.r16");
    let z_scale = number_after(&printed, " Z ");
    let imported = Grid::from_fn(127, 127, |x, y| {
        (samples[(x, y)] - 32_768.0) * z_scale / 128.0 / 100.0
    });
    assert_in(
        "the metres in Unreal",
        worst_difference(&imported, &heights),
        ..0.01,
    );
}

#[test]
fn unity_gets_its_size_and_row_order() {
    let workspace = with_sketch();
    let printed = workspace
        .run(&format!(
            "{SKETCH} --engine unity --size 120 -o y.raw -o y.npy"
        ))
        .stdout;
    let heights = workspace.heights("y.npy");
    assert_eq!(heights.width(), 129);

    let samples = raw_samples(&workspace, "y.raw");
    let terrain_height = number_after(&printed, ", Y ");
    let position = number_after(&printed, "Y to ");
    let imported = Grid::from_fn(129, 129, |x, y| {
        position + samples[(x, 128 - y)] / 65_536.0 * terrain_height
    });
    assert_in(
        "the metres in Unity",
        worst_difference(&imported, &heights),
        ..0.01,
    );
    assert_in(
        "the metres read back",
        worst_difference(&workspace.heights("y.raw"), &heights),
        ..0.01,
    );
}

#[test]
fn godot_gets_a_power_of_two_in_exr() {
    let workspace = with_sketch();
    workspace.run(&format!("{SKETCH} --engine godot --size 250"));
    assert_eq!(workspace.heights("wind-bent.height.exr").width(), 256);
}

/// The numbers in brackets on the line that starts with a tile's label.
fn position_of(printed: &str, label: &str) -> Vec<f32> {
    let line = printed
        .lines()
        .find(|line| line.trim().starts_with(&format!("{label}:")));
    let numbers = line.unwrap().split(['(', ')']).nth(1).unwrap();
    numbers
        .split(", ")
        .map(|number| number.parse().unwrap())
        .collect()
}

/// Joins square tiles edge to edge, with no shared row. `tile` gives the one in a column and row.
fn joined(count: usize, tile: impl Fn(usize, usize) -> Grid<f32>) -> Grid<f32> {
    let tiles = Grid::from_fn(count, count, tile);
    let side = tiles[(0, 0)].width();
    Grid::from_fn(count * side, count * side, |x, y| {
        tiles[(x / side, y / side)][(x % side, y % side)]
    })
}

fn mask(workspace: &Workspace, name: &str) -> Grid<f32> {
    let picture = workspace.picture(name).into_luma16();
    let side = picture.width() as usize;
    Grid::from_fn(side, side, |x, y| picture[(x as u32, y as u32)][0].into())
}

#[test]
fn unreal_and_godot_get_tiles_and_masks_that_join_without_a_shared_row() {
    for (engine, count, side) in [("unreal", 2, 190), ("unreal", 3, 255), ("godot", 3, 192)] {
        let workspace = with_sketch();
        workspace.run(&format!(
            "{SKETCH} --engine {engine} --size 200 --tiles {count} -o t.exr --masks tiled"
        ));
        let whole = workspace.make(&format!("{SKETCH} --size {side} --masks whole"));
        assert_eq!(
            joined(count, |x, y| workspace.heights(&format!("t_x{x}_y{y}.exr"))),
            whole
        );
        assert_eq!(
            joined(count, |x, y| mask(
                &workspace,
                &format!("tiled/sand_x{x}_y{y}.png")
            )),
            mask(&workspace, "whole/sand.png")
        );
    }
}

#[test]
fn unitys_tiles_sort_as_text_into_columns_from_the_south() {
    const COUNT: usize = 11;
    let workspace = with_sketch();
    let options = format!("--engine unity --size 353 --extent 8800 --tiles {COUNT}");
    let printed = workspace
        .run(&format!("{SKETCH} {options} -o tiles/t.raw --masks masks"))
        .stdout;
    let whole = workspace.make(&format!("{SKETCH} --size 353 --extent 8800"));
    let terrain_height = number_after(&printed, ", Y ");

    // The Toolbox would resample to its own resolution, and its Batch mode adds a row to each file.
    assert_contains(&printed, "Heightmap Resolution 33 and Import Heightmap off");

    let mut names = workspace.files("tiles");
    names.retain(|name| name.ends_with(".raw"));
    assert_eq!(names.len(), COUNT * COUNT);
    for (index, name) in names.iter().enumerate() {
        let east = index / COUNT;
        let north = index % COUNT;
        let label = &name["t_".len()..name.len() - ".raw".len()];
        let position = position_of(&printed, label);
        assert_eq!(position[0], 800.0 * east as f32 - 4400.0);
        assert_eq!(position[2], 800.0 * north as f32 - 4400.0);

        let samples = raw_samples(&workspace, &format!("tiles/{name}"));
        let imported = Grid::from_fn(33, 33, |x, z| {
            position[1] + samples[(x, z)] / 65_536.0 * terrain_height
        });
        let expected = Grid::from_fn(33, 33, |x, z| whole[(32 * east + x, 352 - 32 * north - z)]);
        assert_in(name, worst_difference(&imported, &expected), ..0.02);
        assert_eq!(
            mask(&workspace, &format!("masks/rock_{label}.png")).width(),
            33
        );
    }
}

#[test]
fn godots_tiles_start_on_the_corners_of_regions_that_terrain3d_has() {
    let workspace = with_sketch();
    let printed = workspace.run(&format!(
        "{SKETCH} --engine godot --size 8192 --tiles 2 -o t.r16"
    ));
    assert_contains(&printed.stderr, "refuses more than 4096 cells");
    let region = number_after(&printed.stdout, "Region Size ");
    assert_eq!(position_of(&printed.stdout, "x0_y0"), [-8.0 * region; 2]);
    assert_eq!(position_of(&printed.stdout, "x1_y0"), [0.0, -4096.0]);
}

#[test]
fn godots_terrain_is_centred_in_either_release_of_terrain3d_or_the_user_is_told() {
    let workspace = with_sketch();
    let export =
        |options: &str| workspace.run(&format!("{SKETCH} --engine godot -o t.r16 {options}"));
    let printed = export("--size 768 --tiles 3");
    let [region, spacing] =
        ["Region Size ", "Vertex Spacing "].map(|label| number_after(&printed.stdout, label));
    for (label, cells) in [("x0_y0", -384.0), ("x1_y1", -128.0), ("x2_y2", 128.0)] {
        assert_eq!(position_of(&printed.stdout, label), [cells; 2]);
        assert_eq!(cells % region, 0.0);

        // Release 1.0 divides its metres by the spacing, and takes the region that they lie in.
        let (_, line) = printed
            .stdout
            .split_once(&format!("{label}:"))
            .and_then(|(_, rest)| rest.split_once("or ("))
            .unwrap();
        let metres: f32 = line.split(',').next().unwrap().parse().unwrap();
        assert_eq!((metres / spacing / region).floor() * region, cells);
    }
    assert_eq!(printed.stderr, "");

    assert_contains(&export("--size 192 --tiles 3").stderr, "middle lies 1333 m");
    assert_contains(
        &export("--size 256 --extent 20000").stderr,
        "no position beyond 8192 m",
    );
}

#[test]
fn a_glb_for_unity_fits_its_terrain_once_the_importer_has_negated_x() {
    let workspace = with_sketch();
    workspace.run("populate wind-bent.toml --engine unity --size 257 --count 50 -o reef.glb");
    let glb = Glb::new(workspace.read("reef.glb"));
    let list = workspace.text("reef.csv");
    let probe = Vec3::new(0.3, 1.0, 0.7);
    for (node, row) in glb.list("nodes")[1..].iter().zip(list.lines().skip(1)) {
        let translation: Vec3 = serde_json::from_value(node["translation"].clone()).unwrap();
        let rotation: Quat = serde_json::from_value(node["rotation"].clone()).unwrap();
        let negate_x = Vec3::new(-1.0, 1.0, 1.0);
        let imported = (translation + rotation * probe) * negate_x;

        let row: Vec<f32> = row
            .split(',')
            .skip(2)
            .map(|text| text.parse().unwrap())
            .collect();
        let [x, y, z, qx, qy, qz, qw, _] = row.try_into().unwrap();
        let meant = Vec3::new(x, y, z) + Quat::from_xyzw(qx, qy, qz, qw) * probe;
        // Unity's terrain has north along +z.
        assert_in(
            "the .glb",
            imported.distance(meant * Vec3::new(1.0, 1.0, -1.0)),
            ..0.01,
        );

        // This is the row of docs/engines.md, for a mesh that the importer has mirrored.
        let listed = Vec3::new(x, y, -z) + Quat::from_xyzw(-qz, qw, -qx, qy) * (probe * negate_x);
        assert_in("the list", imported.distance(listed), ..0.01);
    }
}

#[test]
fn terrain3ds_limit_on_spacing_gets_a_warning() {
    let workspace = with_sketch();
    for (extent, is_warned) in [(8, true), (16, false), (6400, false), (6500, true)] {
        let printed = workspace.run(&format!(
            "{SKETCH} --engine godot --size 64 --extent {extent}"
        ));
        assert_eq!(printed.stderr.contains("clamps"), is_warned, "{extent}");
    }
}

#[test]
fn cells_that_are_not_square_are_resampled_for_godot() {
    let workspace = Workspace::with_all_of("tests/inputs/heights");
    workspace.write("world-file.tfw", "15\n0\n0\n-30\n0\n0\n");
    let (heights, notes) =
        workspace.make_with_notes("reef world-file.tif --engine godot --size 128");
    assert_contains(&notes, "resampled to 30.00 m");
    let square = workspace.make("reef clean.tif");
    let ratio = count(&heights, 0.0..) as f32 / count(&square, 0.0..) as f32;
    assert_in("the land on cells of half the width", ratio, 0.48..0.52);
}

#[test]
fn a_name_that_unreal_takes_for_a_tile_gets_a_warning() {
    let workspace = with_sketch();
    for (name, is_warned) in [
        ("map_v2", true),
        ("key-3", true),
        ("505x505", true),
        ("navy_2", false),
    ] {
        let printed = workspace.run(&format!(
            "{SKETCH} --engine unreal --size 127 -o {name}.png"
        ));
        assert_eq!(printed.stderr.contains("for a tile"), is_warned, "{name}");
    }
}

/// The most metres by which an organism of reef.csv misses a terrain whose middle is the origin.
fn worst_gap(workspace: &Workspace, heights: &Grid<f32>, spacing: f32) -> f32 {
    let middle = (heights.width() - 1) as f32 / 2.0;
    let gap = |line: &str| {
        let numbers: Vec<f32> = line
            .split(',')
            .skip(2)
            .map(|text| text.parse().unwrap())
            .collect();
        let [x, z] = [numbers[0], numbers[2]].map(|metres| metres / spacing + middle);
        let corner = |dx: usize, dz: usize| heights[(x as usize + dx, z as usize + dz)];
        let along = |dz| corner(0, dz) + x.fract() * (corner(1, dz) - corner(0, dz));
        (along(0) + z.fract() * (along(1) - along(0)) - numbers[1]).abs()
    };
    workspace
        .text("reef.csv")
        .lines()
        .skip(1)
        .map(gap)
        .reduce(f32::max)
        .unwrap()
}

#[test]
fn corals_stand_on_the_terrain_that_each_engine_builds() {
    let workspace = with_sketch();
    for (engine, spacing) in [
        ("unreal", 8000.0 / 252.0),
        ("unity", 8000.0 / 256.0),
        ("godot", 8000.0 / 256.0),
    ] {
        let options = format!("--engine {engine} --size 255");
        let heights = workspace.make(&format!("generate wind-bent.toml {options}"));
        for source in ["made.npy".into(), format!("wind-bent.toml {options}")] {
            workspace.run(&format!("populate {source} --count 200 -o reef.glb"));
            assert_in(&source, worst_gap(&workspace, &heights, spacing), ..0.05);
        }
    }
}
