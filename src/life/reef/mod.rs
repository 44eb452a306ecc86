//! Reef life on a terrain, with the seabed under it.

mod framework;
mod lattice;
mod patch;
pub(crate) mod placement;
mod seabed;
#[cfg(test)]
mod tests;

use super::{
    population::{Population, SEABED, Variant},
    scene::{Algae, PoolEntry, Scene},
    search::{PointIndex, Search},
};
use crate::base::{error::Result, field::Terrain, random::Random};
use crate::formats::gltf::{Finish, Instance, Part};
use framework::Framework;
use glam::Vec3;
use placement::Individual;

/// Shared meshes come in steps of this much exposure.
const EXPOSURE_STEP: f32 = 0.5;
const MOST_EXPOSURE_STEPS: f32 = 4.0;
/// How much thicker one unit of exposure makes an organism.
const THICKENING: f32 = 0.35;

/// Places a scene's organisms on a terrain, and grows their meshes.
pub(super) fn populate(scene: &Scene, terrain: &Terrain) -> Result<Population> {
    let pool = scene.read_pool()?;
    let mut individuals = placement::place(scene, &pool, terrain)?;

    let chosen = choose_variants(&individuals, &pool, scene.seed);
    let mut distinct = chosen.clone();
    distinct.sort_by(|a, b| a.partial_cmp(b).expect("a thickness is a number"));
    distinct.dedup();
    let mut population = Population::grow(scene, &pool, &distinct)?;
    let index_of = |variant: &Variant| distinct.partition_point(|other| other < variant);
    let meshes: Vec<usize> = chosen.iter().map(index_of).collect();

    let components = |individual: usize| population.organisms[meshes[individual]].components;
    shrink_algae(&mut individuals, &pool, scene.algae, components);

    let seabed = Part {
        name: SEABED.into(),
        mesh: seabed::lay(
            Framework::under(scene, terrain),
            &mut individuals,
            scene.seed,
        ),
        finish: Finish::Matte,
    };
    let assembly = &mut population.assembly;
    assembly.parts.insert(0, seabed);
    assembly.instances.push(Instance::at_origin(0));
    for (individual, mesh) in individuals.iter().zip(meshes) {
        assembly.instances.push(Instance {
            mesh: mesh + 1,
            position: individual.position,
            rotation: individual.rotation,
            scale: individual.scale,
        });
    }
    Ok(population)
}

/// The variant of each individual.
fn choose_variants(individuals: &[Individual], pool: &[PoolEntry], seed: u64) -> Vec<Variant> {
    let mut random = Random::new(seed, "variants", 0);
    let mut variants = Vec::with_capacity(individuals.len());
    for (index, individual) in individuals.iter().enumerate() {
        let shape = match pool[individual.entry].variants {
            0 => index,
            shared => random.below(shared),
        };
        let steps = (individual.exposure / EXPOSURE_STEP)
            .ceil()
            .min(MOST_EXPOSURE_STEPS);
        variants.push(Variant {
            entry: individual.entry,
            shape,
            thickness: 1.0 + THICKENING * EXPOSURE_STEP * steps,
        });
    }
    variants
}

/// Applies equation 1 of Rodrigues et al.: algae are smaller in deep water and in the shade of
/// algae with more components.
fn shrink_algae(
    individuals: &mut [Individual],
    pool: &[PoolEntry],
    rules: Algae,
    components: impl Fn(usize) -> usize,
) {
    let is_alga = |index: &usize| pool[individuals[*index].entry].habitat().alga;
    let algae: Vec<usize> = (0..individuals.len()).filter(is_alga).collect();
    let positions: Vec<Vec3> = algae
        .iter()
        .map(|&alga| individuals[alga].position)
        .collect();
    let index = PointIndex::from_points(&positions, 2.0 * rules.occlusion_radius, Search::Indexed);

    for &alga in &algae {
        let individual = &mut individuals[alga];
        let mut shade: f32 = 0.0;
        index.within(
            individual.position,
            rules.occlusion_radius,
            |other, squared_distance| {
                if components(algae[other]) > components(alga) {
                    shade += 1.0 - squared_distance.sqrt() / rules.occlusion_radius;
                }
            },
        );
        let depth = -individual.position.y / pool[individual.entry].habitat().deepest();
        let penalty = rules.depth_penalty * depth + rules.occlusion_penalty * shade.min(1.0);
        individual.scale *= 1.0 - penalty;
    }
}
