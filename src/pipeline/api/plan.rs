//! One island, of which a program can draw any number of views.

use super::{input::Input, listener::Listener, options::Options};
use crate::base::{
    error::{Error, Result},
    field::{Grid, Remake, Terrain},
    notes::Notes,
    progress::Progress,
};
use crate::design::{Artwork, painting::Painting, sketch::Sketch};
use crate::formats::import;
use crate::pipeline::{
    plan,
    source::{Content, Source},
};
use crate::settings::{Output, Request};
use serde_json::json;
use std::{fmt, panic::AssertUnwindSafe, sync::Arc};

/// An island whose large forms are settled. It gives the whole, or any window, at any size.
///
/// All views show one island, and windows whose cells coincide have the same heights there. What
/// they share is worked out once, so later windows are quicker. A clone shares it too, and several
/// threads may draw at once.
///
/// ```
/// use islandgen::{Options, Plan};
///
/// let plan = Plan::infer("examples/lagoon.png", &Options::new().with_seed(7))?;
/// let west = plan.window(-100.0, 0.0, 200.0, 100)?;
/// let both = plan.window(0.0, 0.0, 400.0, 200)?;
/// assert_eq!(west.cell_size(), [2.0, 2.0]);
/// assert_eq!(west.heights()[(99, 0)], both.heights()[(99, 50)]);
/// # Ok::<(), islandgen::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan {
    plan: Arc<plan::Plan>,
    /// Those of reading and planning, which every view gets.
    notes: Notes,
    listener: Listener,
}

impl Plan {
    /// The plan of a painting. See [`infer`](crate::infer).
    pub fn infer<'a>(painting: impl Into<Input<'a, Painting>>, options: &Options) -> Result<Self> {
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
                notes.ignored(settings.reading.land.is_some(), "land", reason);
                painting.clone()
            }
        };
        let source = Source::new(Content::Painting(painting.into()), input.path());
        Self::new(source, options, notes)
    }

    /// The plan of a sketch. See [`generate`](crate::generate).
    pub fn generate<'a>(sketch: impl Into<Input<'a, Sketch>>, options: &Options) -> Result<Self> {
        let input = sketch.into();
        let sketch = match input {
            Input::File(path) => Sketch::read(path).map_err(Error::in_content(path))?,
            Input::Value(sketch) => sketch.clone(),
        };
        let source = Source::new(Content::Sketch(sketch.into()), input.path());
        Self::new(source, options, Notes::default())
    }

    /// The plan of heights with a reef. See [`reef`](crate::reef).
    pub fn reef<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Self> {
        let request = &options.request;
        let mut notes = Notes::default();
        match heights.into() {
            Input::File(path) => Source::open_survey(path, request, &mut notes)
                .and_then(|source| Self::new(source, options, notes))
                .map_err(Error::in_content(path)),
            Input::Value(numbers) => {
                let import = |scale| import::from_numbers(numbers.clone(), scale);
                let source = Source::survey(import, None, request, &mut notes);
                Self::new(source.map_err(Error::into_public)?, options, notes)
            }
        }
    }

    /// The plan of heights with detail. See [`refine`](crate::refine).
    pub fn refine<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Self> {
        let request = &options.request;
        let mut notes = Notes::default();
        let source = match heights.into() {
            Input::File(path) => {
                Source::open_sculpt(path, request, &mut notes).map_err(Error::in_content(path))?
            }
            Input::Value(numbers) => {
                let imported = import::from_numbers(numbers.clone(), (&request.settings).into());
                Source::sculpt(imported.map_err(Error::into_public)?, None, &mut notes)
            }
        };
        Self::new(source, options, notes)
    }

    /// `notes` are those of reading the source.
    pub(super) fn new(source: Source, options: &Options, mut notes: Notes) -> Result<Self> {
        let plan = options.planner().plan(source, &options.request, &mut notes);
        Ok(Self {
            plan: plan.map_err(Error::into_public)?,
            notes,
            listener: options.listener.clone(),
        })
    }

    /// Metres from west to east and from north to south.
    pub fn span(&self) -> [f32; 2] {
        self.plan.span_m.into()
    }

    /// The terrain that its options ask for, with their size and their window.
    pub fn terrain(&self) -> Result<Terrain> {
        self.draw(self.plan.output)
    }

    /// The whole frame, with `size` cells along its longer side.
    pub fn whole(&self, size: usize) -> Result<Terrain> {
        self.draw(self.output_for(size, None)?)
    }

    /// A square of `side_m` metres on `size` x `size` cells, whose middle lies so many metres east
    /// and south of the frame's. It must lie within the frame.
    pub fn window(&self, east_m: f64, south_m: f64, side_m: f64, size: usize) -> Result<Terrain> {
        self.draw(self.output_for(size, Some([east_m, south_m, side_m]))?)
    }

    fn output_for(&self, size: usize, window: Option<[f64; 3]>) -> Result<Output> {
        let mut request = Request::default();
        request.set("size", json!(size))?;
        if let Some(window) = window {
            request.set("window", json!(window))?;
        }
        Ok(Output {
            size: Some(size),
            window,
            ..self.plan.output
        })
    }

    fn draw(&self, output: Output) -> Result<Terrain> {
        let mut notes = self.notes.clone();
        let side = self.plan.side_for(output, &mut notes);
        let progress = self.listener.progress();
        let terrain = self
            .plan
            .render_window(output.window, side, progress, &mut notes);
        let mut terrain = terrain.map_err(Error::into_public)?;
        terrain.provenance.notes = notes;
        terrain.provenance.remake = output.engine.map(|_| self.remake(output));
        Ok(terrain)
    }

    /// The size that suits an engine depends on the number of tiles, which a program may choose only
    /// when it exports. So a terrain for an engine keeps its plan.
    fn remake(&self, output: Output) -> Remake {
        let plan = AssertUnwindSafe(self.plan.clone());
        Remake(Arc::new(move |tiles| {
            let plan: &Arc<plan::Plan> = &plan;
            let notes = &mut Notes::default();
            let side = plan.side_for(Output { tiles, ..output }, notes);
            plan.render_window(output.window, side, Progress::SILENT, notes)
        }))
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Plan");
        fields.field("span", &self.span()).finish_non_exhaustive()
    }
}
