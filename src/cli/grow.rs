//! `islandgen grow`

use crate::base::{
    error::{Result, invalid, within},
    files::{self, Staged},
    notes::Notes,
};
use crate::formats::{
    gltf::{self, Assembly},
    gltf_import,
    mesh::Mesh,
    obj,
};
use crate::life::{
    lod::path_of_level,
    species::{PRESETS, Species},
};
use std::path::{Path, PathBuf};

/// Grow one coral, sponge, alga, plant or boulder
#[derive(clap::Args)]
pub(super) struct Grow {
    /// A preset's name, or a species file
    #[arg(required_unless_present = "list")]
    species: Option<String>,
    /// A .glb or .obj file to write; repeat for more [default: SPECIES.glb]
    #[arg(short, long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// Picks the individual
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The sides of a tube, from 3 to 64; surfaces are refined in proportion [default: the species'
    /// own]
    #[arg(long, value_name = "N", visible_alias = "detail")]
    mesh_detail: Option<usize>,
    /// Multiplies its girth, as a current would
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    thickness: f32,
    /// Also write three lower levels of detail, as NAME_LOD1.glb to NAME_LOD3.glb
    #[arg(long)]
    lods: bool,
    /// List the presets
    #[arg(long)]
    list: bool,
    /// Print a preset's file, to copy and edit
    #[arg(long, conflicts_with = "outputs")]
    print: bool,
}

impl Grow {
    pub fn run(mut self) -> Result<()> {
        let Some(name) = self.species.filter(|_| !self.list) else {
            return list_presets();
        };
        within("--thickness", self.thickness, 0.1, 10.0)?;
        let species = Species::open(&name, Path::new(""))?;
        if self.print {
            let text = Species::preset(&name)
                .ok_or_else(|| invalid!("--print takes a preset's name; see --list"))?;
            say!("{}", text.trim_end());
            return Ok(());
        }

        let mut notes = Notes::default();
        if self.outputs.is_empty() {
            let name = format!("{}.glb", species.name.replace(['/', '\\', ':'], "_"));
            self.outputs
                .push(gltf_import::vacant(Path::new(&name), &mut notes));
        }
        for path in &self.outputs {
            files::expect_extension(path, &["glb", "obj"])?;
        }
        files::check_outputs(&self.outputs, &[name.as_str().into()])?;

        let mesh_detail = self.mesh_detail.unwrap_or(species.mesh_detail);
        let grown = species.grow(self.seed, mesh_detail, self.thickness);
        let organism = grown.map_err(|error| error.in_file(Path::new(&name)))?;
        let mesh = &organism.mesh;
        let mut meshes: Vec<_> = self
            .outputs
            .iter()
            .map(|path| (path.clone(), mesh.clone()))
            .collect();
        if self.lods {
            for (level, mesh) in (1..).zip(organism.lower_levels()) {
                meshes.push((path_of_level(&self.outputs[0], level, &mut notes), mesh));
            }
        }
        save(&species, &meshes)?;
        super::print::print_notes(notes);
        for (path, mesh) in meshes {
            say!("{}: {} triangles", path.display(), mesh.triangles.len());
        }
        Ok(())
    }
}

fn list_presets() -> Result<()> {
    for (name, text) in PRESETS {
        say!("{name:14} {}", Species::from_toml(text)?.description);
    }
    Ok(())
}

fn save(species: &Species, meshes: &[(PathBuf, Mesh)]) -> Result<()> {
    let mut staged = Staged::default();
    for (path, mesh) in meshes {
        staged.create_folders(std::slice::from_ref(path))?;
        staged.add(path, |out| match files::extension(path).as_str() {
            "glb" => gltf::write(
                out,
                &Assembly::single(&species.name, mesh.clone(), species.finish()),
            ),
            _ => obj::write(out, mesh, true),
        })?;
    }
    staged.commit()
}
