//! `grow` and `populate`.

use crate::{glb::Glb, measure::*, workspace::*};
use glam::Quat;
use islandgen::Grid;

#[test]
fn a_printed_preset_grows_the_same_organism_and_can_be_edited() {
    let workspace = Workspace::new();
    assert_eq!(workspace.run("grow --list").stdout.lines().count(), 19);
    let preset = workspace.run("grow staghorn --print").stdout;
    workspace.write("mine.toml", &preset);
    workspace.run("grow staghorn --seed 3 -o a.obj");
    workspace.run("grow mine.toml --seed 3 -o b.obj");
    assert!(workspace.read("a.obj") == workspace.read("b.obj"));

    workspace.run("grow mine.toml --seed 3 -o fine.obj --mesh-detail 24");
    assert_in(
        "the finer mesh's bytes",
        workspace.read("fine.obj").len(),
        2 * workspace.read("a.obj").len()..,
    );
    workspace.write(
        "mine.toml",
        preset.replace("[~FFFB][~FFFB]", "[~FFFB][~FFFB"),
    );
    workspace.refuses("grow mine.toml", "`lsystem.rules[1].to`, at character 8");
}

#[test]
fn a_grammar_that_explodes_is_refused() {
    let workspace = Workspace::new();
    for (rule, iterations, expected) in [
        ("FF", 60, "20 million symbols"),
        ("F[+F]F", 13, "10 million triangles"),
        ("[]", 1, "draws nothing"),
    ] {
        let rules = format!("rules = [{{ from = 'F', to = '{rule}' }}]");
        workspace.write(
            "boom.toml",
            format!("[lsystem]\naxiom = 'F'\niterations = {iterations}\n{rules}"),
        );
        workspace.refuses("grow boom.toml", expected);
    }
}

/// The height at metres east and south of the middle of a terrain `extent` metres across.
pub fn bilinear(heights: &Grid<f32>, extent: f32, east: f32, south: f32) -> f32 {
    let [x, y] = [east, south].map(|metres| (metres / extent + 0.5) * heights.width() as f32 - 0.5);
    let along_row = |row: usize| {
        heights[(x as usize, row)] * (1.0 - x.fract()) + heights[(x as usize + 1, row)] * x.fract()
    };
    along_row(y as usize) * (1.0 - y.fract()) + along_row(y as usize + 1) * y.fract()
}

#[test]
fn populate_lists_every_organism_on_the_seabed_of_a_height_file() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.run("infer lagoon.png -o island.tif");
    workspace.run("populate island.tif -o a.glb --count 300 --seed 2 --rock 0");
    workspace.run("populate island.tif -o b.glb --count 300 --seed 2 --rock 0");
    assert!(workspace.read("a.glb") == workspace.read("b.glb"));

    let heights = workspace.heights("island.tif");
    let list = workspace.text("a.csv");
    assert_eq!(
        list.lines().next(),
        Some("species,variant,x,y,z,qx,qy,qz,qw,scale")
    );
    assert_eq!(list.lines().count(), 301);
    for line in list.lines().skip(1) {
        let [x, y, z] =
            [2, 3, 4].map(|column| line.split(',').nth(column).unwrap().parse().unwrap());
        assert!(
            (bilinear(&heights, 8000.0, x, z) - y).abs() < 0.01,
            "off the seabed: {line}"
        );
        assert!((-20.0..0.0).contains(&y), "out of the shallows: {line}");
    }
}

/// Each organism's species and place.
pub fn organisms(list: &str) -> Vec<(&str, [f32; 3])> {
    let rows = list
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|row| (row[0], [2, 3, 4].map(|column| row[column].parse().unwrap())))
        .collect()
}

/// The height of a triangle at a place, if it lies over that place.
fn height_on([a, b, c]: [[f32; 3]; 3], [x, _, z]: [f32; 3]) -> Option<f32> {
    let area = |p: [f32; 3], q: [f32; 3]| (p[0] - x) * (q[2] - z) - (p[2] - z) * (q[0] - x);
    let weights = [area(b, c), area(c, a), area(a, b)];
    let is_inside = weights.iter().all(|&weight| weight <= 0.0);
    let sum = weights[0] * a[1] + weights[1] * b[1] + weights[2] * c[1];
    is_inside.then(|| sum / weights.iter().sum::<f32>())
}

#[test]
fn corals_stand_on_rock_which_rises_from_sand() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    let heights = workspace.make("infer lagoon.png --size 1025");
    workspace.run("populate lagoon.png -o reef.glb --count 300");
    let scene = Glb::new(workspace.read("reef.glb"));
    let seabed = &scene.list("meshes")[0];
    let positions = scene.floats::<3>(&seabed["primitives"][0]["attributes"]["POSITION"]);
    let triangles = scene.triangles(seabed);

    let above_terrain = |[x, y, z]: [f32; 3]| y - bilinear(&heights, 8000.0, x, z);
    let sand = share(
        positions
            .iter()
            .map(|&position| above_terrain(position).abs() < 0.01),
    );
    assert_in("the share of sand", sand, 0.1..0.8);

    for (species, place) in organisms(&workspace.text("reef.csv")) {
        assert_in(
            &format!("the rock under a {species}"),
            above_terrain(place),
            0.1..2.0,
        );
        let corners = triangles
            .iter()
            .map(|triangle| triangle.map(|vertex| positions[vertex]));
        let mut under = corners.filter_map(|corners| height_on(corners, place));
        assert!(
            under.any(|height| (height - place[1]).abs() < 0.01),
            "{species} at {place:?}"
        );
    }
}

#[test]
fn a_reef_has_texture_coordinates_sway_and_lighter_levels_of_detail() {
    let workspace = Workspace::with(&["examples/lagoon.png"]);
    workspace.write("reef_LOD1.glb", "a stranger's");
    workspace.run("populate lagoon.png -o reef.glb --lods");
    assert_eq!(workspace.text("reef_LOD1.glb"), "a stranger's");
    let levels = ["reef", "reef_LOD1.2", "reef_LOD2", "reef_LOD3"]
        .map(|name| Glb::new(workspace.read(&format!("{name}.glb"))));
    let triangles = levels.each_ref().map(Glb::drawn_triangles);
    assert!(
        triangles.is_sorted_by(|more, fewer| *more > 2 * fewer),
        "{triangles:?}"
    );
    assert_in("the lowest level's triangles", triangles[3], ..3_000_000);

    let [whole, .., lowest] = &levels;
    assert_eq!(whole.list("nodes").len(), 3001);
    assert_eq!(whole.json["nodes"], lowest.json["nodes"]);
    for (fine, coarse) in whole.list("meshes").iter().zip(lowest.list("meshes")) {
        let [fine_top, coarse_top] = [(whole, fine), (lowest, coarse)].map(|(file, mesh)| {
            let attributes = &mesh["primitives"][0]["attributes"];
            assert!(attributes["TEXCOORD_0"].is_u64(), "{}", mesh["name"]);
            file.item("accessors", &attributes["POSITION"])["max"][1]
                .as_f64()
                .unwrap()
        });
        assert_in(
            &format!("the top of {}", fine["name"]),
            coarse_top / fine_top,
            0.7..1.3,
        );
    }

    // Blender would copy a shared mesh for each node whose weights are animated.
    let animation = &whole.list("animations")[0];
    assert_eq!(animation["name"], "sway-loop");
    let channels = animation["channels"].as_array().unwrap();
    assert_eq!(
        channels.len(),
        workspace.text("reef.csv").matches("asparagopsis").count()
    );
    let leaning = channels
        .iter()
        .filter(|channel| channel["target"]["path"] == "rotation");
    assert_in(
        "the algae that bend",
        channels.len() - leaning.clone().count(),
        ..20,
    );
    for channel in leaning {
        let node = whole.item("nodes", &channel["target"]["node"]);
        let at_rest: Quat = serde_json::from_value(node["rotation"].clone()).unwrap();
        let sampler = &animation["samplers"][channel["sampler"].as_u64().unwrap() as usize];
        let keys = whole
            .floats::<4>(&sampler["output"])
            .into_iter()
            .map(Quat::from_array);
        let widest = keys
            .map(|key| key.angle_between(at_rest))
            .fold(0.0, f32::max);
        assert!(
            (0.2..0.3).contains(&widest),
            "an alga leans by {widest} radians"
        );
    }
}

#[test]
fn an_alga_that_has_its_own_mesh_bends_from_its_root() {
    let workspace = Workspace::new();
    workspace.run("grow asparagopsis -o alga.glb");
    let whole = Glb::new(workspace.read("alga.glb"));
    let animation = &whole.list("animations")[0];
    let channels = animation["channels"].as_array().unwrap();
    let weights = whole.floats::<4>(&animation["samplers"][0]["output"]);
    assert!(
        weights
            .as_flattened()
            .iter()
            .all(|weight| (0.0..=1.0).contains(weight))
    );
    assert_in(
        "the widest swing",
        weights.iter().map(|bends| bends[0]).fold(0.0, f32::max),
        0.9..,
    );
    assert_in(
        "the jump as it loops",
        (weights[0][0] - weights[weights.len() - 1][0]).abs(),
        ..1e-3,
    );

    let alga = whole.item(
        "meshes",
        &whole.item("nodes", &channels[0]["target"]["node"])["mesh"],
    );
    let positions = whole.floats::<3>(&alga["primitives"][0]["attributes"]["POSITION"]);
    let shifts = whole.floats::<3>(&alga["primitives"][0]["targets"][0]["POSITION"]);
    let furthest = |rise: std::ops::Range<f32>| {
        let moved = positions
            .iter()
            .zip(&shifts)
            .filter(|(position, _)| rise.contains(&position[1]));
        moved.map(|(_, shift)| shift[0]).fold(0.0, f32::max)
    };
    assert_in("the sway of its foot", furthest(-1.0..0.01), ..0.001);
    assert_in("the sway of its top", furthest(0.05..9.0), 0.015..);
}

#[test]
fn displacement_roughens_an_organism_and_keeps_its_form() {
    let workspace = Workspace::new();
    for species in ["leather", "staghorn"] {
        let preset = workspace.run(&format!("grow {species} --print")).stdout;
        let height = preset
            .lines()
            .find(|line| line.starts_with("height ="))
            .unwrap();
        workspace.write("smooth.toml", preset.replace(height, "height = 0"));
        let [rough, smooth] = [species, "smooth.toml"].map(|name| {
            workspace.run(&format!("grow {name} -o one.obj"));
            let text = workspace.text("one.obj");
            let vertices = text.lines().filter_map(|line| line.strip_prefix("v "));
            vertices
                .map(|line| line.split(' ').next().unwrap().parse().unwrap())
                .collect::<Vec<f32>>()
        });
        assert_eq!(rough.len(), smooth.len());
        let moved = mean(rough.iter().zip(&smooth).map(|(a, b)| (a - b).abs()));
        assert_in(species, moved, 0.0002..0.004);
    }
}

#[test]
fn the_example_scene_is_populated() {
    let workspace = Workspace::with(&["examples/reef-scene.toml", "examples/barrier-reef.toml"]);
    workspace.run("populate reef-scene.toml -o reef.glb");
    for species in ["staghorn", "sea-fan", "asparagopsis"] {
        assert_contains(&workspace.text("reef.csv"), species);
    }
}

#[test]
fn bad_scenes_are_refused() {
    let workspace = Workspace::with(&["examples/barrier-reef.toml"]);
    let still_current = "[[current]]\nsource = [0, 0, 0]\ndirection = [0, 0, 0]\nstrength = 1\n\
                         nutrition_range = 1";
    for (scene, expected) in [
        ("[[pool]]\nspecies = 'kelp'", "no species `kelp`"),
        (
            "[[pool]]\nspecies = 'stone'\ndepth = [9, 3]",
            "pool[0].depth[1]",
        ),
        (
            "[[brush]]\ncentre = [0, 0]\nradius = 5\ndensity = 1",
            "no brush covers seabed",
        ),
        (
            "[[brush]]\ncentre = [0, 0]\nradius = 5000\ndensity = 1",
            "the limit is",
        ),
        (still_current, "current[0].direction"),
    ] {
        workspace.write("bad.toml", scene);
        workspace.refuses(
            "populate barrier-reef.toml --detail 0 --scene bad.toml -o bad.glb",
            expected,
        );
    }
}
