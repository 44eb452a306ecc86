//! How `render` and `populate` get a terrain from any input.

use super::{model, print::print_notes};
use crate::base::{device::Device, error::Result, field::Terrain, message::Mention, notes::Notes};
use crate::life::reef::Scene;
use crate::pipeline::{Planner, Source};
use crate::settings::{InputKind, Request};
use std::path::Path;

pub(super) struct Ground {
    pub request: Request,
    pub device: Device,
    /// How the command spells a setting.
    pub spell: fn(&Mention) -> String,
}

impl Ground {
    /// The terrain of a sketch, a painting or a height file.
    pub fn make(&self, path: &Path) -> Result<Terrain> {
        self.make_as_asked(path, &self.request)
    }

    /// The terrain that the scene in `path` names.
    pub fn make_for_scene(&self, scene: &Scene, path: &Path) -> Result<Terrain> {
        let (file, stored) = scene.ground().map_err(|error| error.in_file(path))?;
        let mut request = self.request.clone();
        request.fall_back_on(stored);
        let terrain = self.make_as_asked(&file, &request);
        terrain.map_err(|error| error.in_file(path))
    }

    fn make_as_asked(&self, path: &Path, request: &Request) -> Result<Terrain> {
        let mut notes = Notes::default();
        let source = Source::open(path, request, &mut notes)?;
        let model = match source.kind() {
            InputKind::Painting => Some(model::open(request, self.device)?),
            _ => None,
        };
        let mut planner = Planner::new(self.device, model, None);
        let terrain = planner.view(source, request, &mut notes)?;
        print_notes(notes.respelled(self.spell).about(path));
        Ok(terrain)
    }
}
