//! Slow work, off the interface's thread: detail, organisms, reef life and exports.

use super::document::{Document, State};
use crate::base::{
    error::{Result, invalid, require},
    field::{Grid, Rgb, Terrain},
    message::Mention,
    notes::Notes,
    progress::Progress,
};
use crate::design::Design;
use crate::formats::{gltf::Assembly, sidecar};
use crate::life::{population::Population, scene::Scene};
use crate::pipeline::{Planner, Source, export::Export, variations::Variation};
use crate::render::{Scenery, on_sand};
use crate::settings::{Output, Request};
use crate::terrain::surface::preview;
use eframe::egui;
use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc,
    },
};

/// A terrain with what it takes to show it.
pub(crate) struct Shown {
    pub terrain: Terrain,
    pub scenery: Scenery,
    pub map: Grid<Rgb>,
    /// Metres of its highest point, or 0 if all is under water.
    pub peak: f32,
}

impl Shown {
    pub fn new(terrain: Terrain) -> Self {
        Self {
            scenery: Scenery::new(&terrain),
            map: preview(&terrain),
            peak: terrain.heights.range()[1].max(0.0),
            terrain,
        }
    }
}

pub(super) enum Task {
    /// Adds the detail. It is dropped if its revision is no longer the latest.
    AddDetail {
        revision: u64,
        with_reef: bool,
    },
    Export(Box<Export>),
    Vary,
    ExportReef {
        path: PathBuf,
        with_lods: bool,
        /// Those of the exported terrain that the organisms are to stand on.
        settings: Output,
    },
    /// Grows one organism. It is dropped as the detail is.
    Grow {
        revision: u64,
        species: String,
        seed: u64,
    },
}

/// A terrain with its detail.
pub(super) struct Detailed {
    pub shown: Arc<Shown>,
    /// If it was asked for. A reef that fails leaves the terrain to be shown.
    pub reef: Option<Result<Population>>,
}

pub(super) enum Outcome {
    Detailed {
        revision: u64,
        result: Result<Detailed>,
    },
    Grown {
        revision: u64,
        result: Result<Assembly>,
    },
    Varied(Result<Vec<Variation>>),
    /// What to tell the user.
    Exported(Result<String>),
}

struct Job {
    task: Task,
    state: State,
    request: Request,
    /// The file of the design.
    path: Option<PathBuf>,
}

pub(super) struct Worker {
    jobs: mpsc::Sender<Job>,
    pub outcomes: mpsc::Receiver<Outcome>,
    /// Goes up with every change to the document.
    pub revision: Arc<AtomicU64>,
}

impl Worker {
    pub fn start(planner: Planner, ctx: egui::Context) -> Self {
        let (jobs, queue) = mpsc::channel();
        let (report, outcomes) = mpsc::channel();
        let revision = Arc::new(AtomicU64::new(0));
        let mut thread = WorkerThread {
            planner,
            latest: revision.clone(),
            last: None,
        };
        std::thread::spawn(move || {
            for outcome in queue.into_iter().filter_map(|job| thread.survive(job)) {
                if report.send(outcome).is_ok() {
                    ctx.request_repaint();
                }
            }
        });
        Self {
            jobs,
            outcomes,
            revision,
        }
    }

    pub fn ask(&self, task: Task, document: &Document) {
        let output = match &task {
            Task::Export(export) => export.settings,
            Task::ExportReef { settings, .. } => *settings,
            _ => Output::default(),
        };
        // The thread ends only when this sender is dropped.
        let _ = self.jobs.send(Job {
            task,
            state: document.state.clone(),
            request: document.request_for(output),
            path: document.path.clone(),
        });
    }
}

struct WorkerThread {
    planner: Planner,
    /// The document's revision.
    latest: Arc<AtomicU64>,
    /// The last detailed terrain, which a change to the reef alone can reuse.
    last: Option<(Design, Request, Arc<Shown>)>,
}

impl WorkerThread {
    /// A fault of ours in one job becomes its error. Otherwise the window would wait for it for ever.
    fn survive(&mut self, job: Job) -> Option<Outcome> {
        let error = invalid!(
            "islandgen failed through a fault of its own; save your work, and report this"
        );
        let failure = match job.task {
            Task::AddDetail { revision, .. } => Outcome::Detailed {
                revision,
                result: Err(error),
            },
            Task::Grow { revision, .. } => Outcome::Grown {
                revision,
                result: Err(error),
            },
            Task::Vary => Outcome::Varied(Err(error)),
            Task::Export(_) | Task::ExportReef { .. } => Outcome::Exported(Err(error)),
        };
        catch_unwind(AssertUnwindSafe(|| self.perform(job))).unwrap_or(Some(failure))
    }

    fn perform(
        &mut self,
        Job {
            task,
            state,
            request,
            path,
        }: Job,
    ) -> Option<Outcome> {
        Some(match task {
            Task::AddDetail {
                revision,
                with_reef,
            } => {
                if self.latest.load(Relaxed) != revision {
                    return None;
                }
                let shown = self.detailed(&state.design, &request);
                if self.latest.load(Relaxed) != revision {
                    return None;
                }
                let scene = state.scene.unwrap_or_default();
                let result = shown.map(|shown| Detailed {
                    reef: with_reef.then(|| reef(&scene, &shown.terrain)),
                    shown,
                });
                Outcome::Detailed { revision, result }
            }
            Task::Export(export) => {
                let source = source_of(&state.design, path.as_deref(), &request);
                Outcome::Exported(source.and_then(|source| self.export(&export, source, &request)))
            }
            Task::Vary => {
                const COUNT: usize = 8;

                let (design, notes) = (&state.design, &mut Notes::default());
                let planner = &mut self.planner;
                Outcome::Varied(planner.variations(
                    design,
                    &request,
                    COUNT,
                    Progress::SILENT,
                    notes,
                ))
            }
            Task::ExportReef {
                path: output,
                with_lods,
                ..
            } => {
                let source = source_of(&state.design, path.as_deref(), &request);
                let scene = state.scene.unwrap_or_default();
                let export = |source| self.export_reef(&output, with_lods, source, scene, &request);
                Outcome::Exported(source.and_then(export))
            }
            Task::Grow {
                revision,
                species,
                seed,
            } => {
                if self.latest.load(Relaxed) != revision {
                    return None;
                }
                let result = portrait(&state.scene.unwrap_or_default(), &species, seed);
                Outcome::Grown { revision, result }
            }
        })
    }

    fn detailed(&mut self, design: &Design, request: &Request) -> Result<Arc<Shown>> {
        if let Some((last_design, last_request, shown)) = &self.last
            && last_design == design
            && last_request == request
        {
            return Ok(shown.clone());
        }
        // Notes would come up anew with every stroke. They are shown on opening and on export.
        let source = Source::from_design(design, None);
        let terrain = self.planner.view(source, request, &mut Notes::default())?;
        let shown = Arc::new(Shown::new(terrain));
        self.last = Some((design.clone(), request.clone(), shown.clone()));
        Ok(shown)
    }

    fn export(&mut self, export: &Export, source: Source, request: &Request) -> Result<String> {
        let mut notes = Notes::default();
        let plan = self.planner.plan(source, request, &mut notes)?;
        let side = plan.side(&mut notes);
        let written = plan.export(export, side, Progress::SILENT, &mut notes)?;
        notes.append(written.notes);

        let file = export.outputs[0].display();
        let [width, height] = written.size;
        let instructions = written.instructions.unwrap_or_default();
        let notes = notes.respelled(Mention::as_typed);
        Ok(format!(
            "Wrote {file} at {width} x {height}.\n\n{instructions}\n\n{notes}"
        ))
    }

    fn export_reef(
        &mut self,
        path: &Path,
        with_lods: bool,
        source: Source,
        mut scene: Scene,
        request: &Request,
    ) -> Result<String> {
        let mut notes = Notes::default();
        let engine = request.settings.output.engine;
        let terrain = self.planner.view(source, request, &mut notes)?;
        scene.suit(engine);
        let beside = scene
            .populate(&terrain)?
            .save(path, with_lods, engine, &mut notes)?;
        let notes = notes.respelled(Mention::as_typed);
        let names: Vec<String> = beside
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        Ok(format!(
            "Wrote {} and {}.\n\n{notes}",
            path.display(),
            names.join(", ")
        ))
    }
}

/// A height file that was made for an engine is shown as that engine spaces it. So it is read again
/// for an export to an engine, which would otherwise stretch it twice.
fn source_of(design: &Design, path: Option<&Path>, request: &Request) -> Result<Source> {
    let is_stretched = |path: &Path| sidecar::ours(path).is_some_and(|own| own.engine().is_some());
    match (design, path, request.settings.output.engine) {
        (Design::Heights(_), Some(path), Some(_)) if is_stretched(path) => {
            Source::open(path, request, &mut Notes::default())
        }
        _ => Ok(Source::from_design(design, path)),
    }
}

fn reef(scene: &Scene, terrain: &Terrain) -> Result<Population> {
    require!(
        !scene.land,
        "this scene is of plants, and the studio shows only reef life; see it with `islandgen render`"
    );
    scene.populate(terrain)
}

/// One organism on sand, as `grow` and `render` would show it.
fn portrait(scene: &Scene, name: &str, seed: u64) -> Result<Assembly> {
    let species = scene.species(name)?;
    let organism = species.grow(seed, species.mesh_detail, 1.0)?;
    Ok(on_sand(Assembly::single(
        name,
        organism.mesh,
        species.finish(),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::device::Device;

    #[test]
    fn a_panic_becomes_an_error_and_the_next_export_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let worker = Worker::start(Planner::new(Device::Cpu, None, None), Default::default());
        let export = |heights: Grid<f32>| {
            let mut document =
                Document::new(Design::Heights(Terrain::new(heights, None, 80.0).into()));
            document.detail_strength = 0.0;
            let files = Export {
                outputs: vec![folder.path().join("t.obj")],
                ..Export::default()
            };
            worker.ask(Task::Export(files.into()), &document);
            match worker.outcomes.recv().unwrap() {
                Outcome::Exported(outcome) => outcome,
                _ => panic!("something else was done"),
            }
        };

        let whole = Grid::filled(32, 32, 1.0);
        let mut broken = whole.clone();
        broken.cells.truncate(1);
        assert!(
            export(broken)
                .unwrap_err()
                .to_string()
                .contains("a fault of its own")
        );
        assert!(export(whole).unwrap().contains("32 x 32"));
    }
}
