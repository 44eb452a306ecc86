//! `populate --land`.

use crate::{glb::Glb, measure::*, workspace::*};
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use islandgen::{Grid, Options, ReefScene, Terrain};
use std::collections::BTreeSet;

/// A row of the list.
struct Plant {
    species: String,
    variant: usize,
    position: Vec3,
    rotation: Quat,
}

fn plants(workspace: &Workspace, arguments: &str) -> Vec<Plant> {
    workspace.run(&format!("populate {arguments} --land -o plants.csv"));
    workspace
        .text("plants.csv")
        .lines()
        .skip(1)
        .map(plant)
        .collect()
}

fn plant(row: &str) -> Plant {
    let cells: Vec<&str> = row.split(',').collect();
    let numbers: Vec<f32> = cells[2..]
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect();
    Plant {
        species: cells[0].into(),
        variant: cells[1].parse().unwrap(),
        position: Vec3::from_slice(&numbers),
        rotation: Quat::from_slice(&numbers[3..]),
    }
}

fn with_lagoon() -> Workspace {
    Workspace::with(&["examples/lagoon.png"])
}

/// Square heights as a mesh with its middle at the origin.
struct Ground {
    heights: Grid<f32>,
    spacing_m: f32,
}

impl Ground {
    fn in_cells(&self, place: Vec2) -> Vec2 {
        place / self.spacing_m + (self.heights.width() - 1) as f32 / 2.0
    }

    fn cell(&self, place: Vec2) -> Cell {
        self.in_cells(place).round().as_usizevec2().into()
    }

    /// On triangles, which is how an engine joins the cells.
    fn height_m(&self, place: Vec2) -> f32 {
        let at = self
            .in_cells(place)
            .min(Vec2::splat(self.heights.width() as f32 - 1.001));
        let corner = |dx: usize, dy: usize| self.heights[(at.x as usize + dx, at.y as usize + dy)];
        let Vec2 { x, y } = at.fract();
        let side = if x > y { corner(1, 0) } else { corner(0, 1) };
        corner(0, 0) * (1.0 - x.max(y)) + side * (x - y).abs() + corner(1, 1) * x.min(y)
    }

    fn degrees(&self, place: Vec2) -> f32 {
        let (x, y) = self.cell(place);
        let rise = Vec2::new(
            self.heights[(x + 1, y)] - self.heights[(x - 1, y)],
            self.heights[(x, y + 1)] - self.heights[(x, y - 1)],
        );
        (rise.length() / 2.0 / self.spacing_m).atan().to_degrees()
    }

    /// Metres east and south to the nearest cell of sea, if one is within reach.
    fn to_sea(&self, place: Vec2, reach_m: f32) -> Option<Vec2> {
        let near = around(&self.heights, self.cell(place), reach_m / self.spacing_m);
        let sea = near.filter(|&cell| self.heights[cell] <= 0.0);
        let offsets = sea.map(|(x, y)| Vec2::new(x as f32, y as f32) - self.in_cells(place));
        let nearest = offsets.min_by(|a, b| a.length().total_cmp(&b.length()));
        nearest.map(|cells| cells * self.spacing_m)
    }
}

#[test]
fn plants_stand_on_the_ground_that_is_exported() {
    let workspace = with_lagoon();
    for (options, spacing_m) in [
        ("", 8000.0 / 512.0),
        ("--engine unreal", 8000.0 / 1008.0),
        ("--engine unity --size 513", 8000.0 / 512.0),
        ("--engine godot --size 512", 8000.0 / 512.0),
        ("--window 300 400 500 --size 500", 1.0),
        ("--window 300 400 504 --size 505 --engine unreal", 1.0),
    ] {
        let heights = workspace.make(&format!("infer lagoon.png {options}"));
        let ground = Ground { heights, spacing_m };
        for source in ["made.npy".into(), format!("lagoon.png {options}")] {
            let plants = plants(&workspace, &format!("{source} --count 3000"));
            assert_eq!(plants.len(), 3000);
            let gaps = plants
                .iter()
                .map(|plant| plant.position.y - ground.height_m(plant.position.xz()));
            assert_in(&source, share(gaps.map(|gap_m| gap_m.abs() <= 1.0)), 0.95..);
        }
    }
}

#[test]
fn each_species_keeps_to_its_habitat() {
    let workspace = with_lagoon();
    let ground = Ground {
        heights: workspace.make("infer lagoon.png --masks masks"),
        spacing_m: 8000.0 / 512.0,
    };
    let all = plants(&workspace, "lagoon.png");
    let of = |species: &str| -> Vec<&Plant> {
        let own: Vec<_> = all
            .iter()
            .filter(|plant| plant.species == species)
            .collect();
        assert_in(species, own.len(), 300..);
        own.iter().copied().step_by(own.len() / 300).collect()
    };
    let mask = |name: &str| workspace.picture(&format!("masks/{name}.png")).into_luma8();
    let mean_of = |name: &str, plants: &[&Plant]| {
        let mask = mask(name);
        let cells = plants.iter().map(|plant| ground.cell(plant.position.xz()));
        mean(cells.map(|(x, y)| f32::from(mask[(x as u32, y as u32)][0])))
    };

    // The limits are those of the species' files. A distance is good to a cell or so.
    for (species, heights_m, most_degrees, shore_m) in [
        ("coconut-palm", 1.0..=40.0, 25.0, 0.0..=350.0),
        ("pandanus", 0.7..=150.0, 38.0, 0.0..=250.0),
        ("broadleaf", 3.5..=2500.0, 72.0, 5.0..=f32::MAX),
        ("shrub", 0.8..=3500.0, 58.0, 0.0..=f32::MAX),
        ("tree-fern", 25.0..=3500.0, 55.0, 45.0..=f32::MAX),
        ("boulder", 0.4..=f32::MAX, 45.0, 0.0..=f32::MAX),
    ] {
        for plant in of(species) {
            let place = plant.position.xz();
            let to_sea_m = ground.to_sea(place, 400.0).map_or(f32::MAX, Vec2::length);
            assert!(
                heights_m.contains(&plant.position.y),
                "{species} at {}",
                plant.position
            );
            assert!(
                ground.degrees(place) <= most_degrees,
                "{species} on a cliff at {place}"
            );
            assert!(
                shore_m.contains(&to_sea_m),
                "{species} is {to_sea_m} m from the sea"
            );
        }
    }

    assert_in(
        "forest under trees",
        mean_of("layers/forest", &of("broadleaf")),
        200.0..,
    );
    assert_in(
        "forest under tree ferns",
        mean_of("layers/forest", &of("tree-fern")),
        200.0..,
    );
    assert_in(
        "the curvature under tree ferns",
        mean_of("curvature", &of("tree-fern")),
        ..125.0,
    );
    let under =
        |species| mean_of("layers/soil", &of(species)) + mean_of("layers/scree", &of(species));
    assert_in(
        "stony ground under boulders",
        under("boulder") / under("shrub"),
        2.0..,
    );

    let leans_seaward = |palm: &Plant| {
        let to_sea = ground.to_sea(palm.position.xz(), 400.0).unwrap();
        (palm.rotation * Vec3::X).xz().dot(to_sea) > 0.0
    };
    assert_in(
        "palms that face the sea",
        share(of("coconut-palm").into_iter().map(leans_seaward)),
        0.9..,
    );
}

#[test]
fn a_palms_crown_lies_toward_the_side_that_faces_the_sea() {
    let workspace = Workspace::new();
    workspace.run("grow coconut-palm -o palm.glb");
    let glb = Glb::new(workspace.read("palm.glb"));
    let positions =
        glb.floats::<3>(&glb.json["meshes"][0]["primitives"][0]["attributes"]["POSITION"]);
    let middle = positions.iter().copied().map(Vec3::from).sum::<Vec3>() / positions.len() as f32;
    assert_in("metres toward +X", middle.x, 1.0..5.0);
    assert_in("metres aside", middle.z.abs(), ..0.5);
}

fn distance_to_line(place: Vec2, points: &[[f32; 3]]) -> f32 {
    let to_piece = |ends: &[[f32; 3]]| {
        let [from, to] = [ends[0], ends[1]].map(|end| Vec3::from(end).xz());
        let along = (place - from).dot(to - from) / from.distance_squared(to).max(1e-9);
        place.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    points.windows(2).map(to_piece).fold(f32::MAX, f32::min)
}

#[test]
fn none_stands_in_water_on_a_path_or_on_a_flat() -> islandgen::Result<()> {
    let options = Options::new().with_settings(project("examples/level.toml"))?;
    let terrain = islandgen::infer(&project("examples/level.png"), &options.with_size(600)?)?;
    let plants = terrain
        .populate(&ReefScene::on_land().with_count(40_000)?)?
        .organisms();
    let (rivers, lake, path) = (terrain.rivers(), &terrain.lakes()[0], &terrain.paths()[0]);

    let mut nearest_m = [f32::MAX; 4];
    for plant in plants {
        let position = Vec3::from(plant.position);
        assert!(position.y > 0.0, "one is in the sea at {position}");
        let place = position.xz();
        let from_bank = |river: &islandgen::River| {
            distance_to_line(place, &river.points) - river.widths[0] / 2.0
        };
        let is_by_lake = place.distance(Vec3::from(lake.centre).xz()) < 150.0;
        let clearances_m = [
            rivers.iter().map(from_bank).fold(f32::MAX, f32::min),
            if is_by_lake {
                position.y - lake.centre[1]
            } else {
                f32::MAX
            },
            distance_to_line(place, &path.points) - path.width / 2.0,
            place.distance(Vec2::new(0.0, 850.0)) - 125.0,
        ];
        nearest_m = [0, 1, 2, 3].map(|nth| nearest_m[nth].min(clearances_m[nth]));
    }
    assert_in("metres from a river", nearest_m[0], 0.0..3.0);
    assert_in("metres above the lake", nearest_m[1], 0.0..);
    assert_in("metres from the path", nearest_m[2], 0.0..3.0);
    assert_in("metres from the flat", nearest_m[3], 0.0..30.0);
    Ok(())
}

#[test]
fn a_height_file_with_a_flat_gets_a_warning_whose_advice_works() {
    let workspace = with_lagoon();
    workspace.write(
        "flat.toml",
        "version = 1\nflat = [{ at = [0, 0], radius = 200, height = 150 }]",
    );
    workspace.run("infer lagoon.png --size 200 --settings flat.toml -o island.exr");
    let printed = workspace.run("populate island.exr --land --count 9 -o plants.csv");
    assert_contains(&printed.stderr, "give its sidecar with --settings");

    let plants = plants(&workspace, "--settings island.json --count 20000");
    let nearest_m = plants
        .iter()
        .map(|plant| plant.position.xz().length())
        .fold(f32::MAX, f32::min);
    assert_in("metres from its middle", nearest_m, 200.0..260.0);
}

#[test]
fn a_plants_place_does_not_depend_on_the_window() {
    let workspace = with_lagoon();
    // Each is known by its mesh and its turn, and then its place is compared.
    let in_square = |arguments: &str, middle: Vec2| {
        let mut plants = plants(&workspace, &format!("lagoon.png {arguments}"));
        for plant in &mut plants {
            plant.position += Vec3::new(middle.x, 0.0, middle.y);
        }
        plants.retain(|plant| {
            (plant.position.xz() - Vec2::new(300.0, 200.0))
                .abs()
                .max_element()
                < 100.0
        });
        plants
    };
    let whole = in_square("", Vec2::ZERO);
    assert_in("the plants in the square", whole.len(), 1000..);
    for (x, z, rest) in [
        (300.0, 200.0, "220 --size 400"),
        (150.0, 330.0, "700 --size 200"),
    ] {
        let window = in_square(&format!("--window {x} {z} {rest}"), Vec2::new(x, z));
        let has_twin = |plant: &Plant, others: &[Plant]| {
            others.iter().any(|other| {
                other.position.xz().distance(plant.position.xz()) < 0.01
                    && (&other.species, other.variant) == (&plant.species, plant.variant)
            })
        };
        // The ground of a window is finer, and so may lift a plant out of its range of heights.
        assert_in(
            "of the window",
            share(window.iter().map(|plant| has_twin(plant, &whole))),
            0.995..,
        );
        assert_in(
            "of the whole",
            share(whole.iter().map(|plant| has_twin(plant, &window))),
            0.995..,
        );
    }
}

#[test]
fn a_smaller_count_keeps_some_of_the_same_plants_and_a_seed_moves_them() {
    let workspace = with_lagoon();
    let rows = |options: &str| -> BTreeSet<String> {
        workspace.run(&format!(
            "populate lagoon.png --size 200 --land {options} -o plants.csv"
        ));
        workspace
            .text("plants.csv")
            .lines()
            .skip(1)
            .map(Into::into)
            .collect()
    };
    let (few, many) = (rows("--count 700"), rows("--count 20000"));
    assert_eq!((few.len(), many.len()), (700, 20_000));
    assert!(few.is_subset(&many));
    assert!(rows("--count 700 --seed 1").is_disjoint(&many));
    assert_eq!(workspace.files("."), ["lagoon.png", "plants.csv"]);
}

#[test]
fn the_glb_has_a_node_for_each_row_and_lighter_levels() {
    let workspace = with_lagoon();
    workspace.run("populate lagoon.png --size 200 --land --count 300 --lods -o land.glb");
    let glb = Glb::new(workspace.read("land.glb"));
    let rows: Vec<Plant> = workspace
        .text("land.csv")
        .lines()
        .skip(1)
        .map(plant)
        .collect();
    assert_eq!(glb.list("nodes").len(), 300);
    for (node, row) in glb.list("nodes").iter().zip(rows) {
        let name = format!("{}-{}", row.species, row.variant);
        assert_eq!(glb.item("meshes", &node["mesh"])["name"], name);
        let translation: Vec3 = serde_json::from_value(node["translation"].clone()).unwrap();
        assert_eq!(translation, row.position);
    }
    let lightest = Glb::new(workspace.read("land_LOD3.glb"));
    assert_in(
        "its triangles",
        lightest.drawn_triangles(),
        ..glb.drawn_triangles() / 10,
    );
    workspace.refuses("render land.glb -o view.png", "without their ground");
}

#[test]
fn a_brush_replaces_what_would_grow_under_it() -> islandgen::Result<()> {
    let workspace = Workspace::new();
    workspace.write(
        "scene.toml",
        "land = true\n\
         [[brush]]\ncentre = [0, 0]\nradius = 60\ndensity = 0.01\nspecies = ['coconut-palm']\n\
         [[brush]]\ncentre = [0, 0]\nradius = 20\ndensity = 0",
    );
    let plateau = Terrain::from_heights(Grid::from_fn(64, 64, |_, _| 300.0), 400.0)?;
    let life = plateau.populate(&ReefScene::open(workspace.path("scene.toml"))?)?;
    let shapes = life.shapes(0)?;
    let mut palms = 0;
    for plant in life.organisms() {
        let from_middle_m = Vec3::from(plant.position).xz().length();
        let is_palm = shapes[plant.shape].species == "coconut-palm";
        assert_in("metres from the middle", from_middle_m, 20.0..);
        assert_eq!(is_palm, from_middle_m <= 60.0);
        palms += usize::from(is_palm);
    }
    // The ring has 10,000 square metres.
    assert_in("palms", palms, 75..125);
    Ok(())
}

#[test]
fn what_is_meant_for_the_other_realm_is_refused() {
    let workspace = Workspace::with(&["examples/atoll.toml"]);
    for (scene, options, cause) in [
        ("count = 5", "--land", "write `land = true`"),
        (
            "land = true\npool = [{ species = 'brain' }]",
            "",
            "has no [land] table",
        ),
        ("pool = [{ species = 'shrub' }]", "", "grows on land"),
        (
            "land = true\ncentre = [0, 0]",
            "",
            "`centre` is for reef life",
        ),
        ("land = true", "--rock 1", "`rock` is for reef life"),
        ("land = true", "--count 1000001", "count"),
        ("land = true", "--lods", "a list has no meshes"),
        (
            "land = true",
            "--window 3700 3700 100 --detail 0",
            "no land here",
        ),
    ] {
        workspace.write("scene.toml", scene);
        workspace.refuses(
            &format!("populate atoll.toml --scene scene.toml {options} -o x.csv"),
            cause,
        );
    }
}
