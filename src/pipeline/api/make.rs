//! One call from an input to its terrain.

use super::{input::Input, options::Options};
use crate::base::{
    error::{Error, Result},
    field::{Grid, Remake, Terrain},
    notes::Notes,
    progress::Progress,
};
use crate::design::{Artwork, painting::Painting, sketch::Sketch};
use crate::formats::import;
use crate::pipeline::{
    plan::Plan,
    source::{Content, Source},
};
use crate::settings::Output;
use std::{panic::AssertUnwindSafe, sync::Arc};

/// Turns a painting, or a picture file of one, into terrain. It gives the heights of the command
/// `infer`.
pub fn infer<'a>(painting: impl Into<Input<'a, Painting>>, options: &Options) -> Result<Terrain> {
    let input = painting.into();
    let settings = &options.request.settings;
    let mut notes = Notes::default();
    let painting = match input {
        Input::File(path) => Artwork::open(path, settings, &mut notes)
            .map_err(Error::in_content(path))?
            .read(),
        Input::Value(painting) => {
            let reason = "the painting has been read already";
            notes.ignored(settings.is_coast(), "coast", reason);
            painting.clone()
        }
    };
    let source = Source::new(Content::Painting(painting.into()), input.path());
    make(source, options, notes)
}

/// Turns a sketch, or a sketch file, into terrain. It gives the heights of the command `generate`.
pub fn generate<'a>(sketch: impl Into<Input<'a, Sketch>>, options: &Options) -> Result<Terrain> {
    let input = sketch.into();
    let sketch = match input {
        Input::File(path) => Sketch::read(path).map_err(Error::in_content(path))?,
        Input::Value(sketch) => sketch.clone(),
    };
    let source = Source::new(Content::Sketch(sketch.into()), input.path());
    make(source, options, Notes::default())
}

/// Sinks a height field by the subsidence of `options`, and grows a reef along its old shore. It
/// gives the heights of the command `reef`.
///
/// A grid is read as a file of its numbers would be. NaN marks a cell without data, and a sea that
/// is level or has no data gets a floor.
pub fn reef<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Terrain> {
    let request = &options.request;
    let mut notes = Notes::default();
    match heights.into() {
        Input::File(path) => Source::open_survey(path, request, &mut notes)
            .and_then(|source| make(source, options, notes))
            .map_err(Error::in_content(path)),
        Input::Value(numbers) => {
            let import = |scale| import::from_numbers(numbers.clone(), scale);
            let source = Source::survey(import, None, request, &mut notes);
            make(source.map_err(Error::into_public)?, options, notes)
        }
    }
}

/// `notes` are those of reading the source.
pub(super) fn make(source: Source, options: &Options, mut notes: Notes) -> Result<Terrain> {
    let mut planner = options.planner();
    let plan = planner.plan(source, &options.request, &mut notes);
    let plan = plan.map_err(Error::into_public)?;
    let side = plan.side(&mut notes);
    let mut terrain = plan.render(side, options.listener.progress(), &mut notes)?;
    planner.report_fallback(&mut notes);

    terrain.provenance.notes = notes;
    terrain.provenance.remake = plan.output.engine.map(|_| remake(plan));
    Ok(terrain)
}

/// The size that suits an engine depends on the number of tiles, which a program may choose only
/// when it exports. So a terrain for an engine keeps its plan.
fn remake(plan: Plan) -> Remake {
    let plan = AssertUnwindSafe(plan);
    Remake(Arc::new(move |tiles| {
        let plan: &Plan = &plan;
        let output = Output {
            tiles,
            ..plan.output
        };
        let side = output.side(plan.natural_side);
        plan.render(side, Progress::SILENT, &mut Notes::default())
    }))
}
