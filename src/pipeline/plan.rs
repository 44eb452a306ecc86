//! An island whose large forms are settled, and which can be drawn at any size.

use super::origin::Origin;
use crate::base::{
    error::Result,
    field::{Terrain, fit},
    message::{Mention::Setting, message},
    notes::Notes,
    progress::Progress,
};
use crate::design::sketch::Sketch;
use crate::learn::Prediction;
use crate::settings::Output;
use crate::terrain::{
    detail::{Detail, guide::Guide},
    synth::Synthesizer,
};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// All that needs the whole island has been worked out, at sizes that do not depend on the output's.
pub(crate) struct Plan {
    pub(super) island: Island,
    pub(super) detail: Detail,
    /// There is none if the detail is off.
    pub(super) guide: Option<Guide>,
    pub(super) output: Output,
    /// The cells along the input's longer side.
    pub(super) natural_side: usize,
    pub(super) origin: Origin,
}

/// What gives an island's heights before their detail.
pub(super) enum Island {
    Painted(Box<Prediction<'static>>),
    Sketched(Box<Sketch>, SharedSynthesizer),
    Measured(Arc<Terrain>),
}

/// Plans share a synthesizer, so that its shaders and buffers are made once.
#[derive(Clone)]
pub(crate) struct SharedSynthesizer(Arc<Mutex<Synthesizer>>);

impl From<Synthesizer> for SharedSynthesizer {
    fn from(synthesizer: Synthesizer) -> Self {
        Self(Mutex::new(synthesizer).into())
    }
}

impl SharedSynthesizer {
    /// Each use loads its own tables, so one that panicked leaves nothing wrong behind.
    pub fn lock(&self) -> MutexGuard<'_, Synthesizer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Plan {
    /// The cells along the longer side that its settings ask for.
    pub fn side(&self, notes: &mut Notes) -> usize {
        let side = self.output.side(self.natural_side);
        if let Some(asked) = self.output.size.filter(|&asked| asked != side) {
            notes.decided(message!(
                "{} {asked} does not suit the engine, so the size is {side}",
                Setting("size")
            ));
        }
        side
    }

    /// The terrain, with `side` cells along its longer side.
    pub fn render(&self, side: usize, progress: Progress, notes: &mut Notes) -> Result<Terrain> {
        let guide = self.guide.as_ref();
        let mut terrain = match &self.island {
            Island::Painted(prediction) => prediction.bare(side, guide)?,
            Island::Sketched(sketch, synthesizer) => synthesizer.lock().generate(sketch, side)?,
            Island::Measured(terrain) => terrain.resized(fit(terrain.heights.size(), side)),
        };
        self.detail
            .add(&mut terrain, guide, progress.after_bare_heights());

        if let Island::Painted(prediction) = &self.island {
            let misses = |peak: f32| terrain.heights.range()[1] < 0.99 * peak;
            let reason = "no land stands above the sea but for the reef's islets";
            notes.ignored(prediction.peak().is_some_and(misses), "peak", reason);
        }
        terrain.provenance.origin = self.origin.clone();
        progress.finish();
        Ok(terrain)
    }
}
