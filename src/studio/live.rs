//! Keeps the terrain in step with the document: bare at once, and detailed a moment later.

use super::{
    canvas::texture,
    document::{Document, State},
    viewport::Viewport,
    worker::{Detailed, Outcome, Shown, Task, Worker},
};
use crate::base::{
    device::Device,
    error::{Error, Result},
    notes::Note,
};
use crate::formats::gltf::Assembly;
use crate::learn::Model;
use crate::pipeline::{Planner, variations::Variation};
use crate::settings::{Output, Request};
use crate::terrain::synth::Synthesizer;
use eframe::egui;
use std::sync::{Arc, atomic::Ordering::Relaxed};

pub(super) struct Live {
    pub planner: Planner,
    worker: Worker,
    /// What `shown` is of.
    basis: Option<Basis>,
    pub shown: Option<Arc<Shown>>,
    /// `shown` from above.
    pub map: Option<egui::TextureHandle>,
    pub reef: Option<Assembly>,
    pub organism: Option<Assembly>,
    detailing: Detailing,
    /// Exports that have not finished.
    pub exports: usize,
    /// Why the terrain or the reef could not be made, or not as it was asked for.
    pub problem: Option<String>,
    /// Whether `shown` has its detail.
    pub is_finished: bool,
    pub is_varying: bool,
    /// Those that have been made, until the panel takes them.
    pub variations: Option<Vec<Variation>>,
}

#[derive(PartialEq)]
struct Basis {
    state: State,
    request: Request,
    subject: Subject,
}

/// What the view shows.
#[derive(Clone, PartialEq)]
pub(super) enum Subject {
    Island,
    Reef,
    Organism { species: String, seed: u64 },
}

#[derive(PartialEq)]
enum Detailing {
    /// Waits for the pointer to be released.
    Due,
    Asked,
    Done,
}

impl Live {
    pub fn new(synthesizer: &Synthesizer, model: Model, ctx: &egui::Context) -> Self {
        Self {
            worker: Worker::start(
                Planner::new(Device::Cpu, Some(model.clone()), Some(synthesizer)),
                ctx.clone(),
            ),
            planner: Planner::new(Device::Cpu, Some(model), Some(synthesizer)),
            basis: None,
            shown: None,
            map: None,
            reef: None,
            organism: None,
            detailing: Detailing::Due,
            exports: 0,
            problem: None,
            is_finished: false,
            is_varying: false,
            variations: None,
        }
    }

    pub fn is_adding_detail(&self) -> bool {
        self.detailing != Detailing::Done
    }

    /// Metres of the highest point that is shown, or 0 if all is under water.
    pub fn peak(&self) -> f32 {
        self.shown.as_ref().map_or(0.0, |shown| shown.peak)
    }

    pub fn export(&mut self, task: Task, document: &Document) {
        self.exports += 1;
        self.worker.ask(task, document);
    }

    pub fn vary(&mut self, document: &Document) {
        self.is_varying = true;
        self.worker.ask(Task::Vary, document);
    }

    /// A place may be dragged through the sea, so a problem is shown without stopping the user.
    fn report(&mut self, error: Error) {
        self.problem = Some(error.with_flags().to_string());
    }

    /// Follows the document, and returns the report of an export that has finished.
    pub fn follow(
        &mut self,
        ctx: &egui::Context,
        document: &Document,
        subject: Subject,
        viewport: &mut Viewport,
    ) -> Result<Option<String>> {
        let basis = Basis {
            state: document.state.clone(),
            request: document.request_for(Output::default()),
            subject: subject.clone(),
        };
        if self.basis.as_ref() != Some(&basis) {
            self.worker.revision.fetch_add(1, Relaxed);
            self.detailing = Detailing::Due;
            self.problem = None;
            let before = self.basis.replace(basis);
            if before.is_none_or(|before| before.state.design != document.state.design) {
                match document.bare(&mut self.planner) {
                    Ok(bare) => self.show(ctx, Shown::new(bare).into(), viewport),
                    Err(error) => self.report(error),
                }
            }
            ctx.request_repaint();
        }

        let revision = self.worker.revision.load(Relaxed);
        // An organism is quick enough to follow the pointer.
        let is_organism = matches!(subject, Subject::Organism { .. });
        let must_wait = !is_organism && ctx.input(|input| input.pointer.any_down());
        if self.detailing == Detailing::Due && !must_wait {
            let task = match subject {
                Subject::Organism { species, seed } => Task::Grow {
                    revision,
                    species,
                    seed,
                },
                _ => Task::AddDetail {
                    revision,
                    with_reef: subject == Subject::Reef,
                },
            };
            self.worker.ask(task, document);
            self.detailing = Detailing::Asked;
        }

        while let Ok(outcome) = self.worker.outcomes.try_recv() {
            ctx.request_repaint();
            match outcome {
                Outcome::Detailed { revision: done, .. } if done != revision => {}
                Outcome::Detailed { result, .. } => {
                    self.detailing = Detailing::Done;
                    match result {
                        Ok(detailed) => self.show_detailed(ctx, detailed, viewport),
                        Err(error) => self.report(error),
                    }
                }
                Outcome::Varied(variations) => {
                    self.is_varying = false;
                    self.variations = Some(variations?);
                }
                Outcome::Grown { .. } if !is_organism => {}
                Outcome::Grown {
                    revision: done,
                    result,
                } => {
                    if done == revision {
                        self.detailing = Detailing::Done;
                    }
                    match result {
                        Ok(organism) => viewport.show_organism(self.organism.insert(organism)),
                        Err(error) => self.report(error),
                    }
                }
                Outcome::Exported(report) => {
                    self.exports -= 1;
                    return report.map(Some);
                }
            }
        }
        Ok(None)
    }

    fn show(&mut self, ctx: &egui::Context, shown: Arc<Shown>, viewport: &mut Viewport) {
        viewport.show_island(&shown.scenery);
        self.map = Some(texture(ctx, &shown.map));
        self.shown = Some(shown);
        self.reef = None;
        self.is_finished = false;
    }

    fn show_detailed(&mut self, ctx: &egui::Context, detailed: Detailed, viewport: &mut Viewport) {
        let mut notes = detailed.shown.terrain.notes().iter();
        let warning = notes.find(|note| matches!(note, Note::Warning(_)));
        self.problem = warning.map(|warning| warning.text().into());
        self.show(ctx, detailed.shown, viewport);
        self.is_finished = true;
        match detailed.reef {
            Some(Ok(reef)) => viewport.show_reef(self.reef.insert(reef.assembly)),
            Some(Err(error)) => self.report(error),
            None => {}
        }
    }
}
