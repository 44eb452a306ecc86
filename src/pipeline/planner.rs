//! Plans an island from its input and its settings.

use super::{
    ignored,
    island::{Island, SharedSynthesizer},
    origin,
    plan::Plan,
    source::{Content, Source},
    window,
};
use crate::base::{
    device::Device,
    error::Result,
    message::{
        Mention::{SetTo, Setting},
        message,
    },
    notes::Notes,
};
use crate::design::{linked, painting::Painting};
use crate::learn::Model;
use crate::settings::{InputKind, Request, Settings};
use crate::terrain::{
    detail::{Detail, Detailer, doubling::Doubler},
    reef,
    synth::Synthesizer,
};
use std::{borrow::Cow, path::Path, sync::Arc};

/// The models and the synthesizer. Each is opened when an input first needs it, since finding an
/// adapter takes longer than a whole painting does.
pub(crate) struct Planner {
    device: Device,
    /// If this is given, it takes the place of the model that the settings name.
    pub model: Option<Model>,
    detail_model: Option<Model>,
    synthesizer: Option<SharedSynthesizer>,
}

impl Planner {
    /// With `synthesizer`, it works on that one's device.
    pub fn new(device: Device, model: Option<Model>, synthesizer: Option<&Synthesizer>) -> Self {
        Self {
            device,
            model,
            detail_model: None,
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

    /// The one that the settings name, which is kept for the next input.
    fn detail_model(&mut self, settings: &Settings) -> Result<Model> {
        let name = settings.refining.detail_model.as_deref();
        let name = name.unwrap_or(Path::new("builtin"));
        let model = match self.detail_model.take().filter(|open| open.name == name) {
            Some(open) => open,
            None => Model::named_detail(name, self.device)?,
        };
        Ok(self.detail_model.insert(model).clone())
    }

    /// Says once that the CPU has taken over from the GPU, if it has. A plan says so itself.
    #[cfg(feature = "studio")]
    pub fn report_fallback(&self, notes: &mut Notes) {
        for model in self.model.iter().chain(&self.detail_model) {
            model.fallback.report(notes);
        }
        if let Some(synthesizer) = &self.synthesizer {
            synthesizer.lock().fallback.report(notes);
        }
    }

    pub fn plan(
        &mut self,
        source: Source,
        request: &Request,
        notes: &mut Notes,
    ) -> Result<Arc<Plan>> {
        let mut settings = request.over(source.carried());
        let kind = source.kind();
        let natural_size = source.natural_size();
        let span_m = source.span_m(&settings);
        if let Some(window_m) = settings.output.window {
            let side = settings.output.side(natural_size[0].max(natural_size[1]));
            window::view(window_m, side, span_m, natural_size)?;
        }
        let model = match kind {
            InputKind::Painting => Some(self.model(&settings)?.clone()),
            _ => None,
        };
        let mut detail = Detail::from_settings(&settings)?;
        if kind == InputKind::Heights {
            detail = detail.only_swell();
        }
        let detail_model = (!detail.is_off()).then(|| self.detail_model(&settings));
        let detail_model = detail_model.transpose()?;

        // What the user should hear comes before the long work, which may fail.
        let origin = origin::record(&source, &settings, model.as_ref(), detail_model.as_ref());
        ignored::warn(request, &settings, kind, model.as_ref(), notes);
        origin::warn_if_unlike_record(request, &origin, notes);

        // A file that has no effect is not read.
        let has_age = model.as_ref().is_none_or(Model::follows_rivers);
        settings = settings.without(|setting| {
            (setting.is_saved && !setting.applies_to(kind)) || (setting.name == "age" && !has_age)
        });
        linked::load(&mut settings, natural_size, notes)?;
        size_like_kept_land(&mut settings, notes);

        let island = self.island(source, &settings, notes)?;
        if let Island::Sketched(sketch, _) = &island {
            detail = detail.in_sea(sketch.0.sea_in_wind());
        }
        let prepare = || {
            let guide = island.guide(kind, &settings, notes)?;
            let doubler = detail_model.clone().expect("detail has a model");
            Ok((guide, Box::new(doubler) as Box<dyn Doubler>))
        };
        let detailer = Detailer::new(detail, natural_size, prepare)?.directed(&settings)?;
        let models = model.iter().chain(&detail_model);
        Ok(Arc::new(Plan {
            fallbacks: models.map(|model| model.fallback.clone()).collect(),
            island,
            detailer,
            output: settings.output,
            floor_m: settings.sea.floor,
            natural_size,
            span_m,
            origin,
            whole: Default::default(),
        }))
    }

    /// What gives an input's heights before their detail.
    fn island(&mut self, source: Source, settings: &Settings, notes: &mut Notes) -> Result<Island> {
        Ok(match source.content {
            Content::Painting(painting) => {
                let model = self.model(settings)?;
                let painting = with_settings(*painting, settings, model, notes)?;
                let prediction = model.predict_from(Cow::Owned(painting))?;
                notes.append(prediction.notes.clone());
                Island::Painted(prediction.into())
            }
            Content::Sketch(sketch) => {
                Island::Sketched(sketch.with_settings(settings).into(), self.synthesizer()?)
            }
            Content::Survey(survey) => {
                // The reef grows on the survey's own cells, so that every size shows the same one.
                let subsidence = settings.island.subsidence.unwrap_or(0.0);
                let mut grown = match (reef::grow(&survey, subsidence), &source.path) {
                    (Err(error), Some(path)) => return Err(error.in_file(path)),
                    (grown, _) => grown?,
                };
                notes.append(std::mem::take(&mut grown.provenance.notes));
                Island::Measured(grown.into())
            }
            Content::Sculpt(terrain) => Island::Measured(terrain.into()),
            Content::Heights(terrain) => Island::Measured(terrain),
        })
    }

    /// The [ground](Plan::ground) of an input, at the size for looking at it.
    #[cfg(feature = "studio")]
    pub fn view(
        &mut self,
        source: Source,
        request: &Request,
        notes: &mut Notes,
    ) -> Result<crate::base::field::Terrain> {
        let plan = self.plan(source, request, notes)?;
        plan.ground(plan.viewing_side(notes), notes)
    }
}

/// Kept heights stay exactly as they are only on their own cells, so those are the default.
fn size_like_kept_land(settings: &mut Settings, notes: &mut Notes) {
    let kept = settings.direction.keep.as_ref();
    let Some(own_side) = kept.and_then(|kept| Some(kept.content.as_ref()?.side())) else {
        return;
    };
    let output = &mut settings.output;
    output.size.get_or_insert(own_side);
    if output.window.is_none() && output.side(own_side) != own_side {
        notes.warn(message!(
            "the land of {} has {own_side} cells across, so it is resampled, and gains no detail",
            Setting("keep")
        ));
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
