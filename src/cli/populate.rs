//! `islandgen populate`

use super::{
    flags::{self, Flags, Takes},
    ground::Ground,
    print::print_notes,
};
use crate::base::{
    device::Device,
    error::{Result, require},
    files,
    message::Mention,
};
use crate::design::is_scene;
use crate::formats::sidecar;
use crate::life::{population::Population, scene::Scene};
use crate::pipeline::Plan;
use crate::settings::Setting;
use std::path::{Path, PathBuf};

const ENGINE_HELP: &str = "Stand the organisms on the terrain that `infer` or `generate` exports \
    for this engine [default: the engine that a height file was written for]";
const SIZE_HELP: &str =
    "The --size of that export [default: the export's own; for a reef without --engine, 1025]";

/// Place corals, sponges and algae on a reef, or plants and boulders on the land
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
    /// The scene to write. NAME.csv beside it lists every organism, and a .csv here gives the list
    /// alone
    #[arg(short, long, value_name = "FILE.glb")]
    output: PathBuf,
    /// Scatter palms, trees, shrubs and boulders over all the land, or over a --window
    #[arg(long)]
    land: bool,
    /// The pool, brushes and currents [default: a patch of reef is picked and zoned]
    #[arg(long, value_name = "FILE.toml")]
    scene: Option<PathBuf>,
    /// Seeds the organisms and their places [default: the scene's, else 0]
    #[arg(long = "seed", value_name = "N")]
    life_seed: Option<u64>,
    /// Organisms to place; with brushes or on land, the most [default: the scene's, else 3000, or
    /// all that the land would bear]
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

/// Whether a height file of ours was made with places that plants must keep off.
fn has_unseen_clearings(path: &Path) -> bool {
    sidecar::ours(path).is_some_and(|sidecar| {
        let lists = ["lake", "path", "flat"].map(|kind| sidecar.origin.get(kind)?.as_array());
        lists.into_iter().flatten().any(|places| !places.is_empty())
    })
}

impl Populate {
    pub fn run(self, device: Device) -> Result<()> {
        let request = self.flags.request()?;
        let input = &request.input(self.terrain)?;
        Population::check_path(&self.output, self.lods)?;
        files::check_outputs(
            std::slice::from_ref(&self.output),
            std::slice::from_ref(input),
        )?;

        let own_scene = is_scene(input)?.then(|| Scene::open(input)).transpose()?;
        let mut scene = match &self.scene {
            Some(path) => Scene::open(path)?,
            None => own_scene.clone().unwrap_or_default(),
        };
        require!(
            scene.land || !self.land || (self.scene.is_none() && own_scene.is_none()),
            "--land was given, but the scene is of reef life; write `land = true` in it"
        );
        scene.land |= self.land;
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
            // Hills differ by metres from one size to the next, so plants need the export's own.
            side: if scene.land {
                Plan::side
            } else {
                Plan::viewing_side
            },
        };
        let terrain = ground.make(input, own_scene.as_ref())?.terrain;
        let population = scene.populate(&terrain)?;
        let mut notes = population.notes.clone();
        if scene.land && has_unseen_clearings(input) {
            notes.warn(format!(
                "heights do not show the lakes, paths and flats of {}, so plants may stand on them; \
                 give its sidecar with --settings in place of it",
                input.display()
            ));
        }
        let beside = population.save(&self.output, self.lods, engine, &mut notes)?;
        print_notes(notes.respelled(spell));

        let organisms = population.individuals().len();
        let meshes = population.variants.len();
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
