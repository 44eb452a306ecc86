//! Organisms in their places, with the meshes that they share, and their files.

use super::{
    lod::{LOWER_LEVELS, path_of_level},
    scene::{PoolEntry, Scene},
    species::Organism,
};
use crate::base::{
    error::{Result, require},
    files::{self, Staged},
    notes::Notes,
    random::Random,
};
use crate::formats::{
    gltf::{self, Assembly, Instance, Part},
    mesh::MAX_TRIANGLES,
};
use crate::settings::Engine;
use rayon::prelude::*;
use std::{
    collections::BTreeMap,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering},
};

/// The name of the ground's mesh, which comes first in a reef.
pub(crate) const SEABED: &str = "seabed";
/// The first line of the list of organisms.
const COLUMNS: &str = "species,variant,x,y,z,qx,qy,qz,qw,scale";

pub(crate) struct Population {
    /// A reef's seabed, and then the organisms.
    pub assembly: Assembly,
    /// For each mesh of an organism, its species and its number within that.
    pub variants: Vec<(String, usize)>,
    pub organisms: Vec<Organism>,
    /// What the user should hear of how it was placed.
    pub notes: Notes,
}

/// What tells one mesh from another. Individuals of one variant share a mesh.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Variant {
    /// The index of the species in the pool.
    pub entry: usize,
    pub shape: usize,
    /// Against the species' usual girth.
    pub thickness: f32,
}

impl Population {
    /// A mesh for each variant, none of which is placed yet.
    pub(super) fn grow(scene: &Scene, pool: &[PoolEntry], variants: &[Variant]) -> Result<Self> {
        let organisms = grow_variants(scene, pool, variants)?;
        let mut parts = Vec::new();
        let mut names = Vec::new();
        let mut counts = BTreeMap::new();
        for (variant, organism) in variants.iter().zip(&organisms) {
            let species = &pool[variant.entry].species;
            let count = counts.entry(&species.name).or_insert(0);
            parts.push(Part {
                name: format!("{}-{count}", species.name),
                mesh: organism.mesh.clone(),
                finish: species.finish(),
            });
            names.push((species.name.clone(), *count));
            *count += 1;
        }
        Ok(Self {
            assembly: Assembly {
                parts,
                instances: Vec::new(),
            },
            variants: names,
            organisms,
            notes: Notes::default(),
        })
    }

    /// The number of parts, and of instances, that are ground and come before the organisms.
    pub fn grounds(&self) -> usize {
        self.assembly.parts.len() - self.variants.len()
    }

    pub fn individuals(&self) -> &[Instance] {
        &self.assembly.instances[self.grounds()..]
    }

    /// The same parts at each lower level of detail. The seabed stays as it is, so that every
    /// organism still stands on it.
    pub fn lower_levels(&self) -> [Vec<Part>; LOWER_LEVELS] {
        let organisms = self.organisms.par_iter();
        let meshes: Vec<_> = organisms.map(Organism::lower_levels).collect();
        std::array::from_fn(|level| {
            let mut parts = self.assembly.parts.clone();
            for (part, meshes) in parts[self.grounds()..].iter_mut().zip(&meshes) {
                part.mesh = meshes[level].clone();
            }
            parts
        })
    }

    /// Refuses a name that [`Self::save`] would.
    pub fn check_path(path: &Path, with_lods: bool) -> Result<()> {
        files::expect_extension(path, &["glb", "csv"])?;
        require!(
            !with_lods || files::extension(path) == "glb",
            "a list has no meshes, and so no levels of detail; write a .glb"
        );
        Ok(())
    }

    /// Writes a .csv that lists the organisms, or a .glb with that list beside it. `with_lods` adds
    /// a .glb for each lower level of detail. Returns the names of the files beside `path`.
    pub fn save(
        &self,
        path: &Path,
        with_lods: bool,
        engine: Option<Engine>,
        notes: &mut Notes,
    ) -> Result<Vec<PathBuf>> {
        // Blender takes minutes to import more nodes than this.
        const MANY_NODES: usize = 50_000;

        Self::check_path(path, with_lods)?;
        let mut staged = Staged::default();
        staged.claim(&[path.to_owned()])?;
        if files::extension(path) == "csv" {
            files::remove_partial_of(&[path.to_owned()])?;
            staged.add(path, |out| self.write_list(out))?;
            staged.commit()?;
            return Ok(Vec::new());
        }
        let usual = path.with_extension("csv");
        let list = files::vacant(&usual, |other| files::starts_with(other, COLUMNS));
        notes.renamed(&usual, &list);
        if self.individuals().len() > MANY_NODES {
            notes.decided(format!(
                "importers are slow on a .glb of {} nodes; an engine does better with the list",
                self.individuals().len()
            ));
        }

        let mut paths = vec![path.to_owned()];
        let mut lower_levels = Vec::new();
        if with_lods {
            paths.extend((1..=LOWER_LEVELS).map(|level| path_of_level(path, level, notes)));
            lower_levels.extend(self.lower_levels());
        }
        files::remove_partial_of(&paths)?;
        let mut assembly = self.assembly.clone();
        assembly.turn_for(engine);
        staged.add(path, |out| gltf::write(out, &assembly))?;
        for (path, parts) in paths[1..].iter().zip(lower_levels) {
            assembly.parts = parts;
            staged.add(path, |out| gltf::write(out, &assembly))?;
        }
        staged.add(&list, |out| self.write_list(out))?;
        staged.commit()?;

        paths[0] = list;
        Ok(paths)
    }

    fn write_list(&self, out: &mut (impl Write + Send)) -> io::Result<()> {
        writeln!(out, "{COLUMNS}")?;
        let names = self.variants.iter();
        let names: Vec<String> = names
            .map(|(species, variant)| format!("{},{variant}", as_text_cell(species)))
            .collect();
        // Spelling the numbers is most of the work of a long list, so all cores share it, and one batch
        // is written while the next is spelled.
        let mut spelled: Vec<Vec<u8>> = Vec::new();
        for batch in self.individuals().chunks(1 << 15).chain([&[][..]]) {
            let pages = batch
                .par_chunks(1 << 10)
                .map(|page| self.rows(page, &names));
            let (written, next) = rayon::join(
                || spelled.iter().try_for_each(|page| out.write_all(page)),
                || pages.collect::<io::Result<_>>(),
            );
            written?;
            spelled = next?;
        }
        Ok(())
    }

    /// `names` are the first two cells of the rows of each mesh.
    fn rows(&self, instances: &[Instance], names: &[String]) -> io::Result<Vec<u8>> {
        let mut text = Vec::with_capacity(120 * instances.len());
        for instance in instances {
            text.extend(names[instance.mesh - self.grounds()].as_bytes());
            let [x, y, z] = instance.position.to_array();
            let [qx, qy, qz, qw] = instance.rotation.to_array();
            for number in [x, y, z, qx, qy, qz, qw, instance.scale] {
                text.push(b',');
                // It spells a float several times as fast as `write!` does.
                serde_json::to_writer(&mut text, &number)?;
            }
            text.push(b'\n');
        }
        Ok(text)
    }
}

/// Grows one organism for each variant, and stops as soon as they have too many triangles.
fn grow_variants(scene: &Scene, pool: &[PoolEntry], variants: &[Variant]) -> Result<Vec<Organism>> {
    let total = AtomicUsize::new(0);
    let organisms = variants.par_iter().map(|variant| {
        let entry = &pool[variant.entry];
        let seed = Random::new(scene.seed, &entry.species.name, variant.shape as u64).word();
        let grown = entry
            .species
            .grow(seed.into(), scene.sides(entry), variant.thickness);
        let organism = grown.map_err(|error| error.in_file(Path::new(&entry.listed)))?;

        let triangles = organism.mesh.triangles.len();
        require!(
            total.fetch_add(triangles, Ordering::Relaxed) + triangles <= MAX_TRIANGLES,
            "the scene's meshes pass the limit of 10 million triangles; \
             lower `variants`, `mesh_detail` or the count"
        );
        Ok(organism)
    });
    organisms.collect()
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
