//! How `render` and `populate` get a terrain from any input.

use super::{model, print::print_notes};
use crate::base::{device::Device, error::Result, field::Terrain, message::Mention, notes::Notes};
use crate::life::scene::Scene;
use crate::pipeline::{Plan, Planner, Source};
use crate::settings::{InputKind, Request};
use std::{path::Path, sync::Arc};

pub(super) struct Ground {
    pub request: Request,
    pub device: Device,
    /// How the command spells a setting.
    pub spell: fn(&Mention) -> String,
    /// Gives the cells across the terrain.
    pub side: fn(&Plan, &mut Notes) -> usize,
}

/// A terrain, and the plan that can draw parts of it more finely.
pub(super) struct Made {
    pub terrain: Terrain,
    pub plan: Arc<Plan>,
}

impl Ground {
    /// The terrain of a sketch, a painting or a height file, or the one that the `scene` in `path`
    /// names.
    pub fn make(&self, path: &Path, scene: Option<&Scene>) -> Result<Made> {
        let Some(scene) = scene else {
            return self.make_as_asked(path, &self.request);
        };
        let (file, stored) = scene.ground().map_err(|error| error.in_file(path))?;
        let mut request = self.request.clone();
        request.fall_back_on(stored);
        let made = self.make_as_asked(&file, &request);
        made.map_err(|error| error.in_file(path))
    }

    fn make_as_asked(&self, path: &Path, request: &Request) -> Result<Made> {
        let mut notes = Notes::default();
        let source = Source::open(path, request, &mut notes)?;
        let model = match source.kind() {
            InputKind::Painting => Some(model::open(request, self.device)?),
            _ => None,
        };
        let plan = Planner::new(self.device, model, None).plan(source, request, &mut notes)?;
        let terrain = plan.ground((self.side)(&plan, &mut notes), &mut notes)?;
        print_notes(notes.respelled(self.spell).about(path));
        Ok(Made { terrain, plan })
    }
}
