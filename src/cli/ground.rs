//! The options with which `render` and `populate` get a terrain from any input.

use super::{
    hints::{Coast, Heights},
    model::{ModelChoice, Mountains},
    print::print_notes,
    sea::SeaOptions,
};
use crate::{
    base::{
        device::Device,
        error::Result,
        field::{Sea, Terrain},
        notes::Notes,
        progress::Progress,
    },
    formats::engine::Engine,
    learn::Model,
    life::reef::{Scene, scene},
    pipeline::input::{Design, Hints, Maker, Overrides, no_terrain},
    terrain::detail::Detail,
};
use std::path::Path;

#[derive(clap::Args)]
pub(super) struct Ground {
    /// For a sketch or a painting, the strength of erosion, shores and reefs [default: the
    /// scene's, else 1]
    #[arg(long, value_name = "0..1")]
    detail: Option<f32>,
    /// Metres along the terrain's longer side [default: the input's own, else 8000]
    #[arg(long, value_name = "METRES")]
    extent: Option<f32>,
    /// How far the land of a sketch or a painting has sunk, from 0 to 1 [default: its own]
    #[arg(long, value_name = "L")]
    subsidence: Option<f32>,
    #[command(flatten)]
    mountains: Mountains,
    #[command(flatten)]
    sea: SeaOptions,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    coast: Coast,
    #[command(flatten)]
    heights: Heights,
}

/// What a command says about the terrain besides the options that both share.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub device: Device,
    pub seed: Option<u64>,
    /// The terrain is to be that of an export with this `--engine` and this `--size`.
    pub engine: Option<Engine>,
    pub size: Option<usize>,
}

impl Ground {
    /// The terrain of a sketch, a painting or a height file.
    pub fn of_file(&self, path: &Path, request: Request) -> Result<Terrain> {
        self.make(path, None, request)
    }

    /// The terrain that the scene in `path` names.
    pub fn of_scene(&self, scene: &Scene, path: &Path, request: Request) -> Result<Terrain> {
        let ground = scene.terrain.as_ref().ok_or_else(|| no_terrain(path))?;
        let terrain = self.make(&scene.folder.join(&ground.file), Some(ground), request);
        terrain.map_err(|error| error.in_file(path))
    }

    /// Whether any of these options is given.
    pub fn is_given(&self) -> bool {
        let numbers = [
            self.detail,
            self.extent,
            self.subsidence,
            self.mountains.age,
            self.mountains.peak,
        ];
        numbers.iter().any(Option::is_some)
            || !Sea::from(self.sea).is_unstated()
            || self.model.model.is_some()
            || self.hints() != Hints::default()
    }

    fn hints(&self) -> Hints {
        Hints {
            scale: self.heights.scale(self.extent),
            is_coast: self.coast.is_coast,
            keeps_cells: false,
        }
    }

    /// `stored` is what a scene says of the terrain.
    fn make(
        &self,
        path: &Path,
        stored: Option<&scene::Ground>,
        request: Request,
    ) -> Result<Terrain> {
        let given = Overrides {
            extent: self.extent,
            subsidence: self.subsidence,
            age: self.mountains.age,
            peak: self.mountains.peak,
            seed: request.seed,
            sea: self.sea.into(),
        };
        let seed = request.seed.or(stored.and_then(|stored| stored.seed));
        let overrides = Overrides { seed, ..given }.checked()?;
        let strength = self.detail.or(stored.map(|stored| stored.detail));

        let mut notes = Notes::default();
        let hints = Hints {
            keeps_cells: request.engine.is_some(),
            ..self.hints()
        };
        let design = Design::open(path, hints, &mut notes)?.with(overrides);
        let detail = Detail::new(strength.unwrap_or(1.0), design.seed().or(seed).unwrap_or(0))?;
        let model = match design {
            Design::Painting(_) => self.model.open(request.device)?,
            Design::Sketch(_) | Design::Heights(_) => Model::draft(),
        };
        given.warn_if_ignored(&design, &model, &mut notes);
        self.warn_if_ignored(&design, &mut notes);

        let side = match (request.engine, request.size) {
            (Some(engine), size) => engine.side(size, design.natural_side(), 1),
            (None, size) => size.unwrap_or(design.viewing_side()),
        };
        let mut maker = Maker::new(request.device, model);
        let mut terrain = maker.make(&design, side, detail, Progress::SILENT, &mut notes)?;
        maker.report_fallback(&mut notes);
        if let Some(engine) = request.engine {
            terrain = engine
                .fitted(&terrain, &mut notes)
                .into_owned()
                .stretched(engine.stretch(side));
        }
        print_notes(notes.about(path));
        Ok(terrain)
    }

    fn warn_if_ignored(&self, design: &Design, notes: &mut Notes) {
        let is_painting = matches!(design, Design::Painting(_));
        let is_height_file = matches!(design, Design::Heights(_));
        let has_model = self.model.model.is_some();
        notes.ignored(
            has_model && !is_painting,
            "--model",
            "only a painting needs one",
        );
        notes.ignored(
            self.detail.is_some() && is_height_file,
            "--detail",
            "a height file is used as it is",
        );
    }
}
