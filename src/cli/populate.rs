//! `islandgen populate`

use super::{
    ground::{Ground, Request},
    print::print_notes,
};
use crate::{
    base::{device::Device, error::Result, field::limits::check_size, files, notes::Notes},
    formats::{engine::Engine, sidecar},
    life::reef::Scene,
    pipeline::input::is_scene,
};
use std::path::PathBuf;

/// Place corals, sponges and algae on a terrain
#[derive(clap::Args)]
pub(super) struct Populate {
    /// A height file, a sketch, a painting, or a scene file that names one
    terrain: PathBuf,
    /// The scene to write. NAME.csv beside it lists every organism
    #[arg(short, long, value_name = "FILE.glb")]
    output: PathBuf,
    /// The pool, brushes and currents [default: a patch of reef is picked and zoned]
    #[arg(long, value_name = "FILE.toml")]
    scene: Option<PathBuf>,
    /// Seeds the organisms and their places [default: the scene's, else 0]
    #[arg(long)]
    seed: Option<u64>,
    /// Seeds the terrain, as --seed does for `infer` and `generate` [default: the scene's or the
    /// painting's, else 0]
    #[arg(long, value_name = "S")]
    terrain_seed: Option<u64>,
    /// Organisms to place; with brushes, the most [default: the scene's, else 3000]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// The sides of a tube, from 3 to 64 [default: the scene's, else 4]
    #[arg(long, value_name = "N")]
    mesh_detail: Option<usize>,
    /// Multiplies the height of the rock that they stand on, which is in the .glb and not in the
    /// terrain [default: the scene's, else 1, or 0 on a terrain for an engine]
    #[arg(long, value_name = "0..3")]
    rock: Option<f32>,
    /// Also write three lower levels of detail, as NAME_LOD1.glb to NAME_LOD3.glb
    #[arg(long)]
    lods: bool,
    /// Stand the organisms on the terrain that `infer` or `generate` exports for this engine
    /// [default: the engine that a height file was written for]
    #[arg(long)]
    engine: Option<Engine>,
    /// The --size of that export [default: as for --engine, else 1025 or a height file's own]
    #[arg(long, value_name = "N")]
    size: Option<usize>,
    #[command(flatten)]
    ground: Ground,
}

impl Populate {
    pub fn run(self, device: Device) -> Result<()> {
        files::expect_extension(&self.output, &["glb"])?;
        files::check_outputs(
            std::slice::from_ref(&self.output),
            std::slice::from_ref(&self.terrain),
        )?;
        self.size.map(check_size).transpose()?;

        let own_scene = is_scene(&self.terrain)?
            .then(|| Scene::open(&self.terrain))
            .transpose()?;
        let mut scene = match &self.scene {
            Some(path) => Scene::open(path)?,
            None => own_scene.clone().unwrap_or_default(),
        };
        scene.seed = self.seed.unwrap_or(scene.seed);
        scene.count = self.count.or(scene.count);
        scene.mesh_detail = self.mesh_detail.unwrap_or(scene.mesh_detail);
        // An engine places the list's organisms on its own terrain, which has no rock.
        let is_for_engine = self.engine.is_some() || sidecar::is_for_engine(&self.terrain);
        scene.rock = self.rock.or(scene.rock).or(is_for_engine.then_some(0.0));
        // A mistake in the scene is reported before the terrain is made.
        scene.read_pool()?;

        let request = Request {
            device,
            seed: self.terrain_seed,
            engine: self.engine,
            size: self.size,
        };
        let terrain = match &own_scene {
            Some(own) => self.ground.of_scene(own, &self.terrain, request)?,
            None => self.ground.of_file(&self.terrain, request)?,
        };
        let reef = scene.populate(&terrain)?;
        let mut notes = Notes::default();
        let beside = reef.save(&self.output, self.lods, &mut notes)?;
        print_notes(notes);

        // The first part, and the first instance, is the seabed.
        let organisms = reef.assembly.instances.len() - 1;
        let meshes = reef.assembly.parts.len() - 1;
        say!(
            "{}: {organisms} organisms of {meshes} meshes",
            self.output.display()
        );
        for path in beside {
            say!("{}", path.display());
        }
        Ok(())
    }
}
