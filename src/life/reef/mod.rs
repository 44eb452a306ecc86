//! A reef scene: organisms placed on a terrain, with their meshes and the seabed under them.

mod current;
mod framework;
mod lattice;
mod patch;
pub(crate) mod placement;
pub(crate) mod scene;
mod seabed;
#[cfg(test)]
mod tests;

#[cfg(any(test, feature = "studio"))]
pub(crate) use current::Current;
#[cfg(any(test, feature = "studio"))]
pub(crate) use scene::Brush;
pub(crate) use scene::Scene;

use super::{
    lod::{LOWER_LEVELS, path_of_level},
    search::{PointIndex, Search},
    species::Organism,
};
use crate::base::{
    error::{Result, require},
    field::Terrain,
    files::{self, Staged},
    notes::Notes,
    random::Random,
};
use crate::formats::{
    gltf::{self, Assembly, Instance, Part},
    mesh::MAX_TRIANGLES,
};
use crate::settings::Engine;
use glam::Vec3;
use placement::Individual;
use rayon::prelude::*;
use scene::{Algae, PoolEntry};
use std::{
    collections::BTreeMap,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering},
};

/// The name of the ground's mesh, which comes first in a scene.
pub(crate) const SEABED: &str = "seabed";
/// The first line of the list of organisms.
const COLUMNS: &str = "species,variant,x,y,z,qx,qy,qz,qw,scale";
/// Shared meshes come in steps of this much exposure.
const EXPOSURE_STEP: f32 = 0.5;
const MOST_EXPOSURE_STEPS: f32 = 4.0;
/// How much thicker one unit of exposure makes an organism.
const THICKENING: f32 = 0.35;

pub(crate) struct Reef {
    /// The seabed, and then the organisms.
    pub assembly: Assembly,
    /// For each mesh after the seabed, its species and its number within that.
    pub variants: Vec<(String, usize)>,
    organisms: Vec<Organism>,
}

/// What tells one mesh from another. Individuals of one variant share a mesh.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Variant {
    /// The index of the species in the pool.
    entry: usize,
    shape: usize,
    exposure_steps: usize,
}

impl Scene {
    /// Places the scene's organisms on a terrain, and grows their meshes.
    pub fn populate(&self, terrain: &Terrain) -> Result<Reef> {
        let pool = self.read_pool()?;
        let mut individuals = placement::place(self, &pool, terrain)?;

        let chosen = self.choose_variants(&individuals, &pool);
        let mut distinct = chosen.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let organisms = self.grow_variants(&distinct, &pool)?;
        let index_of = |variant: &Variant| distinct.partition_point(|other| other < variant);
        let meshes: Vec<usize> = chosen.iter().map(index_of).collect();

        let components = |individual: usize| organisms[meshes[individual]].components;
        shrink_algae(&mut individuals, &pool, self.algae, components);

        let mut parts = vec![Part {
            name: SEABED.into(),
            mesh: seabed::lay(self.framework(terrain), &mut individuals, self.seed),
            sways: false,
        }];
        let mut variants = Vec::new();
        let mut counts = BTreeMap::new();
        for (variant, organism) in distinct.iter().zip(&organisms) {
            let species = &pool[variant.entry].species;
            let count = counts.entry(&species.name).or_insert(0);
            parts.push(Part {
                name: format!("{}-{count}", species.name),
                mesh: organism.mesh.clone(),
                sways: species.habitat.alga,
            });
            variants.push((species.name.clone(), *count));
            *count += 1;
        }

        let mut instances = vec![Instance::at_origin(0)];
        for (individual, mesh) in individuals.iter().zip(meshes) {
            instances.push(Instance {
                mesh: mesh + 1,
                position: individual.position,
                rotation: individual.rotation,
                scale: individual.scale,
            });
        }
        Ok(Reef {
            assembly: Assembly { parts, instances },
            variants,
            organisms,
        })
    }

    /// The variant of each individual.
    fn choose_variants(&self, individuals: &[Individual], pool: &[PoolEntry]) -> Vec<Variant> {
        let mut random = Random::new(self.seed, "variants", 0);
        let mut variants = Vec::with_capacity(individuals.len());
        for (index, individual) in individuals.iter().enumerate() {
            let shape = match pool[individual.entry].variants {
                0 => index,
                shared => random.below(shared),
            };
            let steps = (individual.exposure / EXPOSURE_STEP).ceil();
            variants.push(Variant {
                entry: individual.entry,
                shape,
                exposure_steps: steps.min(MOST_EXPOSURE_STEPS) as usize,
            });
        }
        variants
    }

    /// Grows one organism for each variant, and stops as soon as they have too many triangles.
    fn grow_variants(&self, variants: &[Variant], pool: &[PoolEntry]) -> Result<Vec<Organism>> {
        let total = AtomicUsize::new(0);
        let grow = |variant: &Variant| {
            let entry = &pool[variant.entry];
            let seed = Random::new(self.seed, &entry.species.name, variant.shape as u64).word();
            let thickness = 1.0 + THICKENING * EXPOSURE_STEP * variant.exposure_steps as f32;
            let grown = entry.species.grow(seed.into(), self.mesh_detail, thickness);
            let organism = grown.map_err(|error| error.in_file(Path::new(&entry.listed)))?;

            let triangles = organism.mesh.triangles.len();
            require!(
                total.fetch_add(triangles, Ordering::Relaxed) + triangles <= MAX_TRIANGLES,
                "the scene's meshes pass the limit of 10 million triangles; \
                 lower `variants`, `mesh_detail` or the count"
            );
            Ok(organism)
        };
        variants.par_iter().map(grow).collect()
    }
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

impl Reef {
    /// The same scene at each lower level of detail. The seabed stays as it is, so that every
    /// organism still stands on it.
    pub fn lower_levels(&self) -> [Assembly; LOWER_LEVELS] {
        let meshes: Vec<_> = self
            .organisms
            .par_iter()
            .map(Organism::lower_levels)
            .collect();
        std::array::from_fn(|level| {
            let mut assembly = self.assembly.clone();
            for (part, meshes) in assembly.parts[1..].iter_mut().zip(&meshes) {
                part.mesh = meshes[level].clone();
            }
            assembly
        })
    }

    /// Writes the .glb, and beside it the list of organisms as .csv. `with_lods` adds a .glb for
    /// each lower level of detail. Returns the names of those, with the list's first.
    pub fn save(
        &self,
        path: &Path,
        with_lods: bool,
        engine: Option<Engine>,
        notes: &mut Notes,
    ) -> Result<Vec<PathBuf>> {
        files::expect_extension(path, &["glb"])?;
        let mut staged = Staged::default();
        staged.claim(&[path.to_owned()])?;
        let usual = path.with_extension("csv");
        let list = files::vacant(&usual, |other| files::starts_with(other, COLUMNS));
        notes.renamed(&usual, &list);

        let mut paths = vec![path.to_owned()];
        let mut assemblies = vec![self.assembly.clone()];
        if with_lods {
            paths.extend((1..=LOWER_LEVELS).map(|level| path_of_level(path, level, notes)));
            assemblies.extend(self.lower_levels());
        }
        files::remove_partial_of(&paths)?;
        for (path, mut assembly) in paths.iter().zip(assemblies) {
            assembly.turn_for(engine);
            staged.add(path, |out| gltf::write(out, &assembly))?;
        }
        staged.add(&list, |out| self.write_list(out))?;
        staged.commit()?;

        paths[0] = list;
        Ok(paths)
    }

    fn write_list(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{COLUMNS}")?;
        // The first instance and the first mesh are the seabed's.
        for instance in &self.assembly.instances[1..] {
            let (species, variant) = &self.variants[instance.mesh - 1];
            let species = as_text_cell(species);
            let [x, y, z] = instance.position.to_array();
            let [qx, qy, qz, qw] = instance.rotation.to_array();
            let scale = instance.scale;
            writeln!(
                out,
                "{species},{variant},{x},{y},{z},{qx},{qy},{qz},{qw},{scale}"
            )?;
        }
        Ok(())
    }
}

/// A name as one cell that a spreadsheet shows as text, and never runs as a formula.
fn as_text_cell(name: &str) -> String {
    let ends_cell = |letter: char| matches!(letter, ',' | ';' | '"') || letter.is_control();
    let cell = name.replace(ends_cell, "_");
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{cell}")
    } else {
        cell
    }
}
