//! What is being edited, its history, and the file that it follows.

mod linked_files;
mod saving;
mod scene_file;

use super::command::blank_sketch;
use crate::base::{
    error::Result,
    field::{Grid, Rgb, Terrain, fit},
    files,
    notes::Notes,
    progress::Progress,
};
use crate::design::{Design, is_scene, is_toml_with, painting::saved, sketch::Drawing};
use crate::life::{
    scene::{Member, Scene},
    species::GROWTH_TABLES,
};
use crate::pipeline::{Planner, Source, VIEWING_SIDE};
use crate::settings::{Output, Request};
use crate::terrain::detail::guide::GUIDE_SIDE;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

/// The most bytes of paintings that the history holds, and the most steps.
const HISTORY_BYTES: usize = 512 << 20;
const HISTORY_STEPS: usize = 500;
/// A larger painting is thinned to this many pixels across while it follows the pointer.
const LIVE_SIDE: usize = 512;

/// Everything that undo restores.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct State {
    pub design: Design,
    /// Reef life on the island, once the user has added any.
    pub scene: Option<Scene>,
}

pub(crate) struct Document {
    pub state: State,
    undone: Vec<State>,
    past: Vec<State>,
    /// The state as it is on disk, or as it began. None for recovered work.
    saved: Option<State>,
    /// The design's file, and when that last changed.
    pub path: Option<PathBuf>,
    modified: Option<SystemTime>,
    scene_path: Option<PathBuf>,
    /// The settings that it was opened with, but for those that the design has taken over.
    pub request: Request,
    /// The texts that the sketch and the scene were read from, for their comments.
    sketch_text: Option<String>,
    scene_text: Option<String>,
    /// What the reader decided about the file, until that has been shown.
    pub notes: Notes,
    /// The strength of the detail stage, from 0 to 1.
    pub detail_strength: f32,
    /// Whether it was opened from a species file.
    pub is_of_species: bool,
    /// The seed of a height file, which holds none of its own.
    seed: u64,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

fn sketch_text(path: &Path) -> Option<String> {
    (files::extension(path) == "toml").then(|| files::read_text(path).ok())?
}

impl Document {
    pub fn new(design: Design) -> Self {
        Self::from_state(State {
            design,
            scene: None,
        })
    }

    fn from_state(state: State) -> Self {
        Self {
            saved: Some(state.clone()),
            state,
            undone: Vec::new(),
            past: Vec::new(),
            path: None,
            modified: None,
            scene_path: None,
            request: Request::default(),
            sketch_text: None,
            scene_text: None,
            notes: Notes::default(),
            detail_strength: 1.0,
            is_of_species: false,
            seed: 0,
        }
    }

    /// Opens a design with the scene beside it, or a scene with the design that it names.
    pub fn open(path: &Path, mut request: Request) -> Result<Self> {
        if is_toml_with(path, &GROWTH_TABLES)? == Some(true) {
            return Self::from_species(path);
        }
        let opens_scene = is_scene(path)?;
        let scene_path = if opens_scene {
            Some(path.to_owned())
        } else {
            scene_file::existing_scene(path)
        };
        let scene = scene_path.as_deref().map(Scene::open).transpose()?;
        let mut design_path = path.to_owned();
        if let Some(scene) = scene
            .as_ref()
            .filter(|scene| opens_scene || scene.terrain.is_some())
        {
            let (file, stored) = scene.ground().map_err(|error| error.in_file(path))?;
            request.fall_back_on(stored);
            if opens_scene {
                design_path = file;
            }
        }

        let mut notes = Notes::default();
        let design = Design::open(&design_path, &request.settings, &mut notes)?;
        if let Design::Painting(artwork) = &design {
            notes.append(artwork.read().notes_on_reading());
        }
        let document = Self {
            notes,
            sketch_text: sketch_text(&design_path),
            scene_text: scene_path.as_deref().map(files::read_text).transpose()?,
            modified: modified(&design_path),
            path: Some(design_path),
            scene_path,
            ..Self::from_state(State { design, scene })
        };
        document.with_request(request)
    }

    /// A document that has just been opened, with the settings that the user asked for. Those that
    /// the design can hold move into it, where they are edited, undone and saved.
    pub fn with_request(mut self, mut request: Request) -> Result<Self> {
        match &mut self.state.design {
            Design::Sketch(sketch) => {
                let settings = request.over(sketch.settings());
                **sketch = (**sketch).clone().with_settings(&settings);
                let carried = sketch.settings();
                request.hand_over(|setting| carried.get(setting.name).is_some());
            }
            Design::Painting(artwork) => {
                artwork.settings = saved::kept(request.over(artwork.settings.clone()));
                request.hand_over(|setting| setting.is_saved);
            }
            Design::Heights(_) => {}
        }
        self.state.design.load_linked(&mut self.notes)?;
        Ok(Self {
            saved: Some(self.state.clone()),
            detail_strength: request.settings.detail(),
            seed: request.settings.seed(),
            request,
            ..self
        })
    }

    /// A new sketch whose reef has only the species of this file.
    fn from_species(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().display().to_string();
        let mut scene = Scene {
            pool: vec![Member::named(&name)],
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            ..Scene::default()
        };
        scene.land = scene.species(&name)?.land.is_some();
        scene.read_pool()?;
        let state = State {
            design: blank_sketch(),
            scene: Some(scene),
        };
        Ok(Self {
            is_of_species: true,
            ..Self::from_state(state)
        })
    }

    /// Its reef life, or the default.
    pub fn scene(&self) -> Scene {
        self.state.scene.clone().unwrap_or_default()
    }

    /// This document as unsaved work that belongs in `path`.
    pub fn recovered(self, path: Option<PathBuf>) -> Self {
        Self {
            saved: None,
            modified: path.as_deref().and_then(modified),
            path,
            scene_path: None,
            ..self
        }
    }

    pub fn name(&self) -> String {
        let stem = self.path.as_deref().and_then(Path::file_stem);
        stem.map_or("untitled".into(), |stem| stem.display().to_string())
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(&self.state)
    }

    /// Seeds the detail, and a painting's rivers.
    pub fn seed(&self) -> u64 {
        match &self.state.design {
            Design::Heights(_) => self.seed,
            design => design.settings().seed(),
        }
    }

    pub fn set_seed(&mut self, seed: u64) {
        let mut settings = self.state.design.settings();
        settings.island.seed = Some(seed);
        self.state.design.set_settings(settings);
        self.seed = seed;
    }

    /// What the pipeline needs besides the design, for a terrain with these outputs.
    pub fn request_for(&self, output: Output) -> Request {
        let mut request = self.request.clone();
        request.settings.output = output;
        request.settings.island.detail = Some(self.detail_strength.clamp(0.0, 1.0));
        request.settings.island.seed = Some(self.seed());
        request
    }

    /// The cells along the longer side that an export has unless a size is asked for.
    pub fn natural_side(&self) -> usize {
        match &self.state.design {
            Design::Sketch(_) => VIEWING_SIDE,
            Design::Painting(artwork) => artwork.pixels.side(),
            Design::Heights(terrain) => terrain.heights.side(),
        }
    }

    /// Call before each gesture. All that changes until the next call is one step of undo.
    pub fn begin_edit(&mut self) {
        if self.past.last() != Some(&self.state) {
            self.past.push(self.state.clone());
        }
        let mut bytes_per_step = match &self.state.design {
            Design::Painting(artwork) => size_of_val(&artwork.pixels.cells[..]),
            Design::Sketch(_) | Design::Heights(_) => 1,
        };
        for (_, linked) in self.state.design.settings().linked_mut() {
            bytes_per_step += linked
                .content
                .as_ref()
                .map_or(0, |grid| size_of_val(&grid.cells[..]));
        }
        let kept = (HISTORY_BYTES / bytes_per_step).clamp(2, HISTORY_STEPS);
        self.past.drain(..self.past.len().saturating_sub(kept));
    }

    /// Call when the state has changed other than by undo or redo.
    pub fn forget_redo(&mut self) {
        self.undone.clear();
    }

    pub fn can_undo(&self) -> bool {
        self.past.iter().rev().any(|state| *state != self.state)
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) {
        while let Some(state) = self.past.pop() {
            // A gesture that changed nothing is no step.
            if state != self.state {
                self.undone.push(std::mem::replace(&mut self.state, state));
                return;
            }
        }
    }

    pub fn redo(&mut self) {
        if let Some(state) = self.undone.pop() {
            self.past.push(std::mem::replace(&mut self.state, state));
        }
    }

    pub fn drawing(&mut self) -> Option<&mut Drawing> {
        match &mut self.state.design {
            Design::Sketch(sketch) => Some(&mut sketch.0),
            _ => None,
        }
    }

    pub fn pixels(&mut self) -> Option<&mut Grid<Rgb>> {
        match &mut self.state.design {
            Design::Painting(artwork) => Some(Arc::make_mut(&mut artwork.pixels)),
            _ => None,
        }
    }

    /// The terrain without detail, quickly enough to follow the pointer.
    pub fn bare(&self, planner: &mut Planner) -> Result<Terrain> {
        let mut design = self.state.design.clone();
        if let Design::Painting(artwork) = &mut design
            && artwork.pixels.side() > LIVE_SIDE
        {
            artwork.pixels = artwork
                .pixels
                .nearest(fit(artwork.pixels.size(), LIVE_SIDE))
                .into();
        }

        let mut request = self.request_for(Output::default());
        request.settings.island.detail = Some(0.0);
        // The detailed terrain that follows says all that there is to say.
        let notes = &mut Notes::default();
        let plan = planner.plan(Source::from_design(&design, None), &request, notes)?;
        plan.render(GUIDE_SIDE, Progress::SILENT, notes)
    }

    /// The extension that the design is saved with. A height file is never written.
    pub fn extension(&self) -> Option<&'static str> {
        match self.state.design {
            Design::Sketch(_) => Some("toml"),
            Design::Painting(_) => Some("png"),
            Design::Heights(_) => None,
        }
    }

    /// The document's file, if it can be saved there as it now is. A picture of a coast is not the
    /// painting that was made of it.
    pub fn own_path(&self) -> Option<PathBuf> {
        let fits = |path: &PathBuf| {
            self.extension()
                .is_none_or(|extension| files::extension(path) == extension)
        };
        self.path
            .clone()
            .filter(|path| fits(path) && !self.request.settings.is_coast())
    }

    /// Takes in what another program has saved, as a step that can be undone. A file that is
    /// only half written does not open yet, and is tried again on the next call.
    pub fn reload_if_changed(&mut self) -> bool {
        let Some(path) = self.path.clone() else {
            return false;
        };
        let time = modified(&path);
        if time.is_none() || time == self.modified {
            return false;
        }
        let Ok(mut design) = Design::open(&path, &self.request.settings, &mut Notes::default())
        else {
            return false;
        };
        if design.load_linked(&mut Notes::default()).is_err() {
            return false;
        }
        self.sketch_text = sketch_text(&path);

        self.begin_edit();
        if let Some(saved) = &mut self.saved {
            saved.design = design.clone();
        }
        // Most image editors drop the island's settings. They are kept here, as unsaved work.
        if let (Design::Painting(new), Design::Painting(old)) = (&mut design, &self.state.design)
            && matches!(saved::read(&path), Ok(None))
        {
            new.settings = old.settings.clone();
        }
        self.state.design = design;
        self.modified = time;
        true
    }
}
