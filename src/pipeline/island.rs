//! An island before its detail, from any kind of input.

use crate::base::{
    error::{Result, require},
    field::{Terrain, View},
    message::{Mention::Setting, message},
    notes::Notes,
};
use crate::design::sketch::Sketch;
use crate::formats::mask;
use crate::learn::Prediction;
use crate::settings::{InputKind, Settings};
use crate::terrain::{
    detail::{Detailer, given::Given, guide::Guide},
    synth::Synthesizer,
};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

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

impl Island {
    /// What a detailer starts from in a view.
    pub fn bare(&self, view: View, detailer: &Detailer) -> Result<Terrain> {
        match self {
            Self::Painted(prediction) => prediction.bare(view, detailer),
            Self::Sketched(sketch, synthesizer) => {
                // Its lock must not be held while this thread takes on other views' work.
                let mut own = synthesizer.lock().fork();
                own.generate_in(sketch, view)
            }
            Self::Measured(terrain) => Ok(terrain.resized(view)),
        }
    }

    /// What the detail is placed on. The island came from this kind of input.
    pub fn guide(&self, kind: InputKind, settings: &Settings, notes: &mut Notes) -> Result<Guide> {
        let terrain = match self {
            Self::Painted(prediction) => return prediction.guide(),
            Self::Sketched(sketch, synthesizer) => return synthesizer.lock().guide(sketch),
            Self::Measured(terrain) => terrain,
        };
        let mut guide = Guide::new(terrain, 0.0);
        guide.given = Some(if kind == InputKind::Survey {
            guide.subsidence.cells[0] = settings.island.subsidence.unwrap_or(0.0);
            Given::new(terrain, settings.age(), None).with_reef()
        } else {
            for_refining(terrain, settings, notes)?
        });
        Ok(guide)
    }
}

/// Says what the user can expect of `refine`, where that is less than it usually does.
fn for_refining(terrain: &Terrain, settings: &Settings, notes: &mut Notes) -> Result<Given> {
    let read = |path: &_| mask::read(path, terrain.heights.size(), notes);
    let mask = settings.refining.r#where.as_deref().map(read).transpose()?;
    require!(
        mask.as_ref().is_none_or(|mask| mask.range()[1] > 0.0),
        message!(
            "the picture of {} is all black or transparent, so nothing would change; make it white \
             where the land may change",
            Setting("where")
        )
    );
    let given = Given::new(terrain, settings.age(), mask);

    let own_side = terrain.heights.side();
    let is_enlarged = settings.output.side(own_side) > own_side || settings.output.window.is_some();
    if terrain.heights.range()[1] <= 0.0 {
        notes.warn(message!(
            "it has no land, and a sea bed stays as it is; if this is land, give a lower {}",
            Setting("sea_level")
        ));
    } else if !given.is_mostly_smooth() && !is_enlarged {
        notes.warn(message!(
            "its land has valleys already, so it gains detail only on more cells than its own \
             {own_side}; give a larger {}",
            Setting("size")
        ));
    }
    Ok(given)
}
