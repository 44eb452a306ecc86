//! Plans an island from its input and its settings.

use super::{
    export, ignored, origin,
    plan::{Island, Plan, SharedSynthesizer},
    source::{Content, Source, VIEWING_SIDE},
};
use crate::base::{
    device::Device,
    error::Result,
    field::Terrain,
    message::{Mention::SetTo, message},
    notes::Notes,
    progress::Progress,
};
use crate::design::painting::Painting;
use crate::learn::Model;
use crate::settings::{InputKind, Request, Settings};
use crate::terrain::{
    detail::{Detail, guide::Guide},
    reef,
    synth::Synthesizer,
};
use std::{borrow::Cow, path::Path};

/// The model and the synthesizer. Each is opened when an input first needs it, since finding an
/// adapter takes longer than a whole painting does.
pub(crate) struct Planner {
    device: Device,
    /// If this is given, it takes the place of the model that the settings name.
    pub model: Option<Model>,
    synthesizer: Option<SharedSynthesizer>,
}

impl Planner {
    /// With `synthesizer`, it works on that one's device.
    pub fn new(device: Device, model: Option<Model>, synthesizer: Option<&Synthesizer>) -> Self {
        Self {
            device,
            model,
            synthesizer: synthesizer.map(|open| open.fork().into()),
        }
    }

    pub fn synthesizer(&mut self) -> Result<SharedSynthesizer> {
        let synthesizer = match self.synthesizer.take() {
            Some(open) => open,
            None => Synthesizer::new(self.device)?.into(),
        };
        Ok(self.synthesizer.insert(synthesizer).clone())
    }

    fn model(&mut self, settings: &Settings) -> Result<&Model> {
        let name = settings.land.model.as_deref();
        let model = match self.model.take() {
            Some(open) => open,
            None => Model::named(name.unwrap_or(Path::new("builtin")), self.device)?,
        };
        Ok(self.model.insert(model))
    }

    /// Says once that the CPU has taken over from the GPU, if it has.
    pub fn report_fallback(&self, notes: &mut Notes) {
        if let Some(model) = &self.model {
            model.fallback.report(notes);
        }
        if let Some(synthesizer) = &self.synthesizer {
            synthesizer.lock().fallback.report(notes);
        }
    }

    pub fn plan(&mut self, source: Source, request: &Request, notes: &mut Notes) -> Result<Plan> {
        let settings = request.over(source.carried());
        let kind = source.kind();
        let natural_side = source.natural_side();
        let model = match kind {
            InputKind::Painting => Some(self.model(&settings)?.clone()),
            _ => None,
        };

        // What the user should hear comes before the long work, which may fail.
        let origin = origin::record(&source, &settings, model.as_ref());
        ignored::warn(request, &settings, kind, model.as_ref(), notes);
        origin::warn_if_unlike_record(request, &origin, notes);

        // Each kind of input gives its bare island, and the guide on which the detail is placed.
        let mut detail = Detail::from_settings(&settings)?;
        let (island, guide) = match source.content {
            Content::Painting(painting) => {
                let model = self.model(&settings)?;
                let painting = with_settings(*painting, &settings, model, notes)?;
                let prediction = model.predict_from(Cow::Owned(painting))?;
                let guide = detail.guide(|| prediction.guide())?;
                (Island::Painted(prediction.into()), guide)
            }
            Content::Sketch(sketch) => {
                let sketch = sketch.with_settings(&settings);
                detail = detail.in_sea(sketch.0.sea_in_wind());
                let synthesizer = self.synthesizer()?;
                let guide = detail.guide(|| synthesizer.lock().guide(&sketch))?;
                (Island::Sketched(sketch.into(), synthesizer), guide)
            }
            Content::Survey(survey) => {
                // The reef grows on the survey's own cells, so that every size shows the same one.
                let subsidence = settings.island.subsidence.unwrap_or(0.0);
                let grown = match (reef::grow(&survey, subsidence), &source.path) {
                    (Err(error), Some(path)) => return Err(error.in_file(path)),
                    (grown, _) => grown?,
                };
                detail = detail.with_erosion(reef::erosion_needed(&survey));
                let guide = detail.guide(|| Ok(Guide::new(&grown, subsidence)))?;
                (Island::Measured(grown.into()), guide)
            }
            Content::Heights(terrain) => {
                detail = detail.only_swell();
                (Island::Measured(terrain), None)
            }
        };
        Ok(Plan {
            island,
            detail,
            guide,
            output: settings.output,
            natural_side,
            origin,
        })
    }

    /// The terrain that pictures show and reefs grow on. With an engine it is that of an export, as
    /// the engine spaces it.
    pub fn view(
        &mut self,
        source: Source,
        request: &Request,
        notes: &mut Notes,
    ) -> Result<Terrain> {
        let output = request.settings.output;
        let is_drawn = matches!(source.kind(), InputKind::Painting | InputKind::Sketch);
        let plan = self.plan(source, request, notes)?;
        let side = match (output.engine, output.size) {
            (None, None) if is_drawn => VIEWING_SIDE,
            _ => plan.side(notes),
        };

        let terrain = plan.render(side, Progress::SILENT, notes)?;
        let Some(engine) = output.engine else {
            return Ok(terrain);
        };
        let fitted = export::fitted(engine, &terrain, notes).into_owned();
        Ok(fitted.stretched(engine.stretch(side)))
    }
}

/// A painting with these settings in place of its own. What its reader decided joins `notes`.
fn with_settings(
    mut painting: Painting,
    settings: &Settings,
    model: &Model,
    notes: &mut Notes,
) -> Result<Painting> {
    painting.settings = settings.clone();
    if let Some(subsidence) = settings.island.subsidence {
        notes.append(painting.notes.clone());
        painting = painting.with_subsidence(subsidence)?;
    } else {
        notes.append(painting.notes_on_reading());
    }

    if painting.marks.is_some() && !model.follows_rivers() {
        notes.warn(message!(
            "this model ignores its rivers and ridges; use {}",
            SetTo("model", "builtin".into())
        ));
    }
    Ok(painting)
}
