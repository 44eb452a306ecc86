//! The mesh of the ground under a reef, with its loose rocks.

use super::{
    framework::{Bed, Framework},
    lattice::Lattice,
    placement::Individual,
};
use crate::base::{
    field::{
        Grid, mix,
        noise::{fractal, gradient},
        smoothstep,
    },
    random::Random,
};
use crate::formats::mesh::Mesh;
use crate::life::{
    search::{PointIndex, Search},
    solid_noise::SolidNoise,
    surface::{Disc, normals},
};
use glam::{Quat, Vec2, Vec3, Vec3Swizzles};

// Colours are sRGB.
const SAND: Vec3 = Vec3::new(0.8, 0.74, 0.6);
const LIMESTONE: Vec3 = Vec3::new(0.56, 0.47, 0.38);
/// Crusts of red algae, and a turf of green ones.
const CRUST: Vec3 = Vec3::new(0.6, 0.39, 0.4);
const TURF: Vec3 = Vec3::new(0.42, 0.39, 0.24);

/// The seabed under and around some organisms, which are set down on its triangles.
pub(super) fn lay(framework: Framework, individuals: &mut [Individual], seed: u64) -> Mesh {
    let places: Vec<Vec2> = individuals.iter().map(|one| one.position.xz()).collect();
    let lattice = Lattice::around(&places, framework.terrain);
    let [columns, rows] = lattice.size();
    // Rock sinks into the sand toward the mesh's edge, which must meet the terrain.
    let vertices = Grid::par_from_fn(columns, rows, |x, y| {
        let place = lattice.place(x, y);
        let bed = framework.bed(place);
        let nearness = lattice.nearness(x, y);
        let height = mix(framework.terrain.height_at(place), bed.position.y, nearness);
        (
            bed.position.with_y(height),
            Vec3::Y,
            SAND.lerp(colour(bed), nearness),
        )
    });
    let mut mesh = Mesh::grid(lattice.size(), |x, y| vertices[(x, y)]);
    mesh.normals = normals(&mesh.positions, &mesh.triangles);
    for individual in individuals {
        individual.position.y = lattice.height_at(&mesh.positions, individual.position.xz());
    }

    let random = &mut Random::new(seed, "rocks", 0);
    for (place, radius) in places_of_rocks(framework, &places, random) {
        let foot = Vec3::new(place.x, lattice.height_at(&mesh.positions, place), place.y);
        if foot.y < -2.0 * radius {
            mesh.append(&loose_rock(foot, radius, random));
        }
    }
    mesh
}

fn colour(bed: Bed) -> Vec3 {
    /// The share of the light that reaches a crevice, and the sand at the foot of a ledge.
    const IN_CREVICE: f32 = 0.5;
    const UNDER_LEDGE: f32 = 0.87;

    let sand = SAND * mix(UNDER_LEDGE, 1.0, bed.openness.min(1.0) * (1.0 - bed.rock));
    let rock = rock_colour(bed.position.xz()) * mix(IN_CREVICE, 1.1, bed.openness);
    sand.lerp(rock, bed.rock)
}

fn rock_colour(place: Vec2) -> Vec3 {
    let crust = smoothstep(0.05, 0.3, fractal(1.3 * place, 3, 1));
    let turf = smoothstep(0.0, 0.35, fractal(0.8 * place, 3, 5));
    LIMESTONE.lerp(CRUST, crust).lerp(TURF, turf) * (1.0 + 0.2 * gradient(4.0 * place, 9))
}

/// Rocks break off the reef, so they lie on the sand near it. Each has a place and a radius.
fn places_of_rocks(
    framework: Framework,
    organisms: &[Vec2],
    random: &mut Random,
) -> Vec<(Vec2, f32)> {
    const MOST_TRIES: usize = 4000;
    const TRIES_FOR_EACH_ORGANISM: usize = 2;
    /// Metres.
    const RADII: [f32; 2] = [0.05, 0.42];
    const SCATTER: f32 = 3.0;
    const CLEARANCE: f32 = 0.15;

    let level = |place: Vec2| Vec3::new(place.x, 0.0, place.y);
    let points: Vec<Vec3> = organisms.iter().copied().map(level).collect();
    let index = PointIndex::from_points(&points, 2.0 * (RADII[1] + CLEARANCE), Search::Indexed);
    let last_centre = -framework.terrain.position(0.0, 0.0);

    let mut rocks = Vec::new();
    for _ in 0..(TRIES_FOR_EACH_ORGANISM * organisms.len()).min(MOST_TRIES) {
        let place = organisms[random.below(organisms.len())] + random.point(SCATTER);
        // Small rocks are far more common than large ones.
        let radius = mix(RADII[0], RADII[1], random.unit().powi(4));
        let mut is_free = place.abs().cmplt(last_centre).all() && framework.rock(place) < 0.5;
        index.within(level(place), radius + CLEARANCE, |_, _| is_free = false);
        if is_free {
            rocks.push((place, radius));
        }
    }
    rocks
}

/// A worn lump, partly buried.
fn loose_rock(foot: Vec3, radius: f32, random: &mut Random) -> Mesh {
    /// Radians from its top to where it ends under the sand.
    const SWEEP: f32 = 2.5;
    const LUMPS: f32 = 0.45;
    /// The least radius in metres that gets more rings.
    const LARGE: f32 = 0.15;

    let rings = if radius < LARGE { 3 } else { 6 };
    let (disc, directions) = Disc::dome(rings, SWEEP);
    let noise = SolidNoise::new(random);
    let size = radius * Vec3::new(1.0, random.range([0.45, 0.8]), random.range([0.6, 1.0]));
    let turn = Quat::from_rotation_y(random.angle());
    let paleness = random.range([0.9, 1.35]);

    let mut mesh = Mesh {
        triangles: disc.triangles,
        ..Mesh::default()
    };
    for direction in directions {
        let lumpy = direction * (1.0 + LUMPS * noise.fractal(1.1 * direction, 2.0, 1.0, 2.0));
        let position = foot + turn * ((lumpy + 0.35 * Vec3::Y) * size);
        let light = paleness * mix(0.55, 1.0, smoothstep(-0.5, 0.6, direction.y));
        mesh.positions.push(position);
        mesh.colours.push(rock_colour(position.xz()) * light);
    }
    mesh.normals = normals(&mesh.positions, &mesh.triangles);
    mesh
}
