//! `islandgen populate`

use super::{
    flags::{self, Flags, Takes},
    ground::Ground,
    print::print_notes,
};
use crate::base::{device::Device, error::Result, files, message::Mention, notes::Notes};
use crate::design::is_scene;
use crate::formats::sidecar;
use crate::life::reef::Scene;
use crate::settings::Setting;
use std::path::PathBuf;

const ENGINE_HELP: &str = "Stand the organisms on the terrain that `infer` or `generate` exports \
    for this engine [default: the engine that a height file was written for]";
const SIZE_HELP: &str =
    "The --size of that export [default: as for --engine, else 1025 or a height file's own]";

/// Place corals, sponges and algae on a terrain
#[derive(clap::Args)]
#[command(
    mut_arg("seed", |flag| flag.long("terrain-seed")),
    mut_arg("engine", |flag| flag.help(ENGINE_HELP)),
    mut_arg("size", |flag| flag.help(SIZE_HELP)),
    mut_arg("tiles", |flag| flag.help("The --tiles of that export"))
)]
pub(super) struct Populate {
    /// A height file, a sketch, a painting, or a scene file that names one
    #[arg(required_unless_present = flags::FILE)]
    terrain: Option<PathBuf>,
    /// The scene to write. NAME.csv beside it lists every organism
    #[arg(short, long, value_name = "FILE.glb")]
    output: PathBuf,
    /// The pool, brushes and currents [default: a patch of reef is picked and zoned]
    #[arg(long, value_name = "FILE.toml")]
    scene: Option<PathBuf>,
    /// Seeds the organisms and their places [default: the scene's, else 0]
    #[arg(long = "seed", value_name = "N")]
    life_seed: Option<u64>,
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
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Takes for Populate {
    fn takes(setting: &Setting) -> bool {
        setting.name != "mesh_error"
    }
}

/// Here `--seed` seeds the organisms, so the terrain's seed has another flag.
fn spell(mention: &Mention) -> String {
    match mention {
        Mention::Setting("seed") => "--terrain-seed".into(),
        other => other.as_typed(),
    }
}

impl Populate {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.terrain)?;
        files::expect_extension(&self.output, &["glb"])?;
        files::check_outputs(
            std::slice::from_ref(&self.output),
            std::slice::from_ref(input),
        )?;

        let own_scene = is_scene(input)?.then(|| Scene::open(input)).transpose()?;
        let mut scene = match &self.scene {
            Some(path) => Scene::open(path)?,
            None => own_scene.clone().unwrap_or_default(),
        };
        scene.seed = self.life_seed.unwrap_or(scene.seed);
        scene.count = self.count.or(scene.count);
        scene.mesh_detail = self.mesh_detail.unwrap_or(scene.mesh_detail);
        scene.rock = self.rock.or(scene.rock);
        let engine = request.settings.output.engine;
        let engine = engine.or_else(|| sidecar::ours(input)?.engine());
        scene.suit(engine);
        // A mistake in the scene is reported before the terrain is made.
        scene.read_pool()?;

        let ground = Ground {
            request,
            device,
            spell,
        };
        let terrain = match &own_scene {
            Some(own) => ground.make_for_scene(own, input)?,
            None => ground.make(input)?,
        };
        let reef = scene.populate(&terrain)?;
        let mut notes = Notes::default();
        let beside = reef.save(&self.output, self.lods, engine, &mut notes)?;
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
