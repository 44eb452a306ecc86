//! Tests of placing and growing a reef.

use super::*;
use crate::base::field::Grid;
use crate::formats::gltf::Assembly;
use crate::life::species::Species;
use crate::life::{
    current::Current,
    scene::{Brush, Member},
};
use glam::Vec3Swizzles;

/// A seabed 100 m wide whose depth is a function of metres east.
fn seabed(depth: impl Fn(f32) -> f32) -> Terrain {
    Terrain::new(
        Grid::from_fn(100, 100, |x, _| -depth(x as f32 - 49.5)),
        None,
        100.0,
    )
}

/// A seabed 10 m deep, with a wall from north to south down its middle.
fn walled_seabed() -> Terrain {
    seabed(|east| if east.abs() < 2.0 { 1.0 } else { 10.0 })
}

/// A current that runs from the west at the wall.
const EASTWARD: Current = Current {
    source: [-30.0, -8.0, 0.0],
    direction: [1.0, 0.0, 0.0],
    strength: 60.0,
    nutrition_range: 5.0,
};

fn brush(east: f32, radius: f32, density: f32) -> Brush {
    Brush {
        centre: [east, 0.0],
        radius,
        density,
        species: Vec::new(),
    }
}

fn scene(species: &[&str], brushes: &[Brush]) -> Scene {
    Scene {
        pool: species.iter().map(|&name| Member::named(name)).collect(),
        brush: brushes.to_vec(),
        growth_rounds: 0,
        mesh_detail: 3,
        ..Scene::default()
    }
}

fn allow_on_sand(scene: &mut Scene, species: &str) {
    let preset = Species::preset(species).unwrap();
    let edited = preset.replace("[habitat]", "[habitat]\non_sand = true");
    scene.edited.insert(species.into(), edited);
}

fn placed(scene: &Scene, terrain: &Terrain) -> Vec<Individual> {
    placement::place(scene, &scene.read_pool().unwrap(), terrain).unwrap()
}

#[test]
fn every_organism_stands_on_the_seabed_within_its_depth_range() {
    let depth_at = |east: f32| 10.0 + east / 2.0;
    let scene = Scene {
        count: Some(4000),
        rock: Some(0.0),
        ..Scene::default()
    };
    let pool = scene.read_pool().unwrap();
    let individuals = placed(&scene, &seabed(depth_at));

    assert_eq!(individuals.len(), 4000);
    for individual in &individuals {
        let [shallowest, deepest] = pool[individual.entry].habitat().depth;
        let depth = -individual.position.y;
        assert!(
            (depth - depth_at(individual.position.x)).abs() < 1e-3,
            "{individual:?}"
        );
        assert!((shallowest..=deepest).contains(&depth), "{individual:?}");
    }
    for (index, entry) in pool.iter().enumerate() {
        let is_present = individuals
            .iter()
            .any(|individual| individual.entry == index);
        assert!(is_present, "there is no {}", entry.listed);
    }
}

#[test]
fn only_species_that_can_settle_on_sand_do() {
    let terrain = seabed(|_| 6.0);
    let mut scene = scene(&["brain", "stone"], &[brush(0.0, 20.0, 0.5)]);
    allow_on_sand(&mut scene, "stone");

    let framework = Framework::under(&scene, &terrain);
    let individuals = placed(&scene, &terrain);
    let on_sand = |entry: usize| {
        let of_species = individuals.iter().filter(|one| one.entry == entry);
        of_species
            .filter(|one| framework.rock(one.position.xz()) < 0.5)
            .count()
    };
    assert_eq!(on_sand(0), 0);
    assert!(on_sand(1) > 50, "{}", on_sand(1));
}

#[test]
fn a_patch_lies_along_the_slope_and_thins_out() {
    let scene = Scene {
        count: Some(1500),
        centre: Some([0.0; 2]),
        ..Scene::default()
    };
    let individuals = placed(&scene, &seabed(|east| 8.0 + east / 8.0));
    let within = |east: f32, south: std::ops::Range<f32>| {
        let is_inside = |at: Vec3| at.x.abs() < east && south.contains(&at.z.abs());
        individuals
            .iter()
            .filter(|one| is_inside(one.position))
            .count()
    };
    let beyond_its_sides = individuals.len() - within(18.0, 0.0..50.0);
    let beyond_its_ends = within(50.0, 18.0..50.0);
    assert!(
        beyond_its_ends > 50 + 5 * beyond_its_sides,
        "{beyond_its_ends} and {beyond_its_sides}"
    );
    let [middle, edge] = [0.0..8.0, 22.0..30.0].map(|south| within(6.0, south));
    assert!(
        (1..middle * 2 / 3).contains(&edge),
        "{edge} against {middle}"
    );
}

#[test]
fn the_default_current_comes_with_the_swell() {
    for (swell, heading) in [(0.0, Vec3::Z), (90.0, Vec3::NEG_X), (180.0, Vec3::NEG_Z)] {
        let terrain = Terrain {
            swell,
            ..seabed(|_| 8.0)
        };
        let current = patch::swell(&terrain, glam::Vec2::ZERO, 10.0);
        assert!(
            Vec3::from(current.direction).dot(heading) > 0.99,
            "{current:?}"
        );
    }
}

#[test]
fn a_current_fades_from_its_ray_and_reaches_nothing_behind_a_wall() {
    let terrain = walled_seabed();
    let flow = EASTWARD.over(&terrain);
    let at = |east, south| flow.exposure(Vec3::new(east, -10.0, south));

    assert_eq!(at(-20.0, 3.0), 1.0, "on the ray");
    assert_eq!(at(-35.0, 0.0), 0.0, "upstream");
    assert_eq!(at(10.0, 0.0), 0.0, "behind the wall");
    assert_eq!(at(-20.0, 70.0), 0.0, "out of reach");
    let near = at(-20.0, 10.0);
    let far = at(-20.0, 20.0);
    assert!((0.4..0.6).contains(&near), "{near}");
    assert!((0.2..0.3).contains(&far), "{far}");
}

#[test]
fn a_current_thickens_only_what_it_reaches() {
    let terrain = walled_seabed();
    let mut scene = scene(
        &["staghorn"],
        &[brush(-15.0, 2.0, 0.5), brush(15.0, 2.0, 0.5)],
    );
    scene.pool[0].variants = Some(1);
    let [west, east] = [-1.0, 1.0];
    let girth = |currents: usize, side: f32| {
        let scene = Scene {
            current: vec![EASTWARD; currents],
            ..scene.clone()
        };
        let Assembly { parts, instances } = scene.populate(&terrain).unwrap().assembly;
        let on_side = instances[1..]
            .iter()
            .find(|instance| instance.position.x * side > 0.0);
        let positions = &parts[on_side.unwrap().mesh].mesh.positions;
        positions[1].distance(positions[2])
    };

    let [still, one, two] = [0, 1, 2].map(|currents| girth(currents, west));
    assert!(one > 1.3 * still, "{one} against {still}");
    assert!(two > 1.2 * one, "{two} against {one}");
    assert_eq!(girth(2, east), girth(0, east));
}

#[test]
fn algae_are_smaller_deeper_down_and_beside_larger_ones() {
    let pool = scene(&["asparagopsis"], &[]).read_pool().unwrap();
    let alga = |east, depth: f32| Individual {
        entry: 0,
        position: Vec3::new(east, -depth, 0.0),
        rotation: glam::Quat::IDENTITY,
        scale: 1.0,
        exposure: 0.0,
    };
    let mut algae = [
        alga(0.0, 2.0),
        alga(10.0, 8.0),
        alga(20.0, 2.0),
        alga(20.4, 2.0),
    ];
    shrink_algae(&mut algae, &pool, Algae::default(), |index| {
        [100, 100, 100, 200][index]
    });

    let shallow = 1.0 - 0.45 * 0.2;
    let deep = 1.0 - 0.45 * 0.8;
    let shaded = shallow - 0.3 * 0.5;
    for (alga, expected) in algae.iter().zip([shallow, deep, shaded, shallow]) {
        assert!(
            (alga.scale - expected).abs() < 1e-4,
            "{alga:?} against {expected}"
        );
    }
}

#[test]
fn growth_makes_territories() {
    let terrain = seabed(|_| 6.0);
    let mut scene = scene(&["stone", "brain"], &[brush(0.0, 12.0, 0.02)]);
    // The rock's edges and heights would break territories up.
    scene.rock = Some(0.0);
    allow_on_sand(&mut scene, "stone");
    allow_on_sand(&mut scene, "brain");
    let founders = placed(&scene, &terrain).len();
    scene.growth_rounds = 8;
    let grown = placed(&scene, &terrain);

    let is_beside_kin = |one: &&Individual| {
        let others = grown.iter().filter(|other| other != one);
        let nearest = others.min_by_key(|other| other.position.distance(one.position).to_bits());
        nearest.unwrap().entry == one.entry
    };
    let total = grown.len();
    let beside_kin = grown.iter().filter(is_beside_kin).count();
    let stones = grown
        .iter()
        .filter(|individual| individual.entry == 0)
        .count();
    assert!(total > 20 * founders, "{total} from {founders}");
    assert!(beside_kin * 10 > total * 9, "{beside_kin} of {total}");
    assert!((1..total).contains(&stones), "{stones} of {total}");
}

#[test]
fn with_no_shared_variants_each_organism_has_its_own_mesh() {
    let mut scene = scene(&["sea-rod"], &[brush(0.0, 2.0, 0.5)]);
    scene.pool[0].variants = Some(0);
    let assembly = scene.populate(&seabed(|_| 6.0)).unwrap().assembly;

    assert_eq!(assembly.parts.len(), 7);
    assert_eq!(assembly.instances.len(), 7);
    assert_ne!(assembly.parts[1].mesh, assembly.parts[2].mesh);
}
