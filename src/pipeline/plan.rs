//! An island whose large forms are settled, and of which any view can be drawn.

use super::{
    export::{self, Export, Ground, Written},
    island::Island,
    origin::Origin,
    source::VIEWING_SIDE,
    window,
};
use crate::base::{
    device::Fallback,
    error::Result,
    field::{FLOOR, Terrain, View, Whole},
    message::{Mention::Setting, message},
    notes::Notes,
    progress::Progress,
};
use crate::settings::Output;
use crate::terrain::detail::Detailer;
use glam::Vec2;
use serde_json::json;
use std::{
    panic::AssertUnwindSafe,
    sync::{Arc, OnceLock},
};

/// A terrain with more cells across is never held whole if its tiles can be written without that.
const HELD_SIDE: usize = 4097;
/// Its preview is then taken from so many.
const OVERVIEW_SIDE: usize = 2049;
/// The time that making a terrain takes, as a number of files written. Its masks take as long.
const MAKING_AS_FILES: f32 = 6.0;

/// All that needs the whole island has been worked out, at sizes that do not depend on the output's.
pub(crate) struct Plan {
    pub(super) island: Island,
    pub(super) detailer: Detailer,
    pub(super) output: Output,
    /// The ocean floor that was asked for.
    pub(super) floor_m: Option<f32>,
    /// The input's own columns and rows, and the metres that they span.
    pub(super) natural_size: [usize; 2],
    pub(super) span_m: Vec2,
    pub(super) origin: Origin,
    /// Those of its networks.
    pub(super) fallbacks: Vec<Fallback>,
    /// The frame at its default size, once a window has asked for it.
    pub(super) whole: OnceLock<Arc<Terrain>>,
}

impl Plan {
    /// The cells along the longer side that its settings ask for.
    pub fn side(&self, notes: &mut Notes) -> usize {
        self.side_for(self.output, notes)
    }

    pub(super) fn side_for(&self, output: Output, notes: &mut Notes) -> usize {
        let side = output.side(self.natural_size[0].max(self.natural_size[1]));
        if let Some(asked) = output.size.filter(|&asked| asked != side) {
            notes.decided(message!(
                "{} {asked} does not suit the engine, so the size is {side}",
                Setting("size")
            ));
        }
        side
    }

    /// The same for a terrain that is looked at, where a drawing gets more cells by default.
    pub fn viewing_side(&self, notes: &mut Notes) -> usize {
        let is_drawn = !matches!(self.island, Island::Measured(_));
        match (self.output.engine, self.output.size) {
            (None, None) if is_drawn => VIEWING_SIDE,
            _ => self.side(notes),
        }
    }

    /// The terrain that pictures show and life stands on. With an engine it is that of an export, as
    /// the engine spaces it.
    pub fn ground(self: &Arc<Self>, side: usize, notes: &mut Notes) -> Result<Terrain> {
        let terrain = self.render(side, Progress::SILENT, notes)?;
        Ok(match self.output.engine {
            Some(engine) => export::as_imported(engine, &terrain, notes),
            None => terrain,
        })
    }

    /// A square of the frame on `side` cells, given by its metres east, south and across.
    pub fn window(&self, window_m: [f64; 3], side: usize) -> Result<Terrain> {
        self.draw(self.view(Some(window_m), side)?, Progress::SILENT)
    }

    /// The terrain of its settings' window or frame, with `side` cells along its longer side.
    pub fn render(
        self: &Arc<Self>,
        side: usize,
        progress: Progress,
        notes: &mut Notes,
    ) -> Result<Terrain> {
        self.render_window(self.output.window, side, progress, notes)
    }

    /// The same for any window, or without one for the frame.
    pub(super) fn render_window(
        self: &Arc<Self>,
        window_m: Option<[f64; 3]>,
        side: usize,
        progress: Progress,
        notes: &mut Notes,
    ) -> Result<Terrain> {
        let view = self.view(window_m, side)?;
        let mut terrain = self.draw(view, progress)?;
        notes.append(terrain.provenance.notes.clone());
        if let Some(floor_m) = self.floor_m.filter(|_| view.is_whole()) {
            warn_if_far_above(floor_m, terrain.heights.range()[0], notes);
        }
        if let Island::Painted(prediction) = &self.island {
            let misses = |peak: f32| view.is_whole() && terrain.heights.range()[1] < 0.99 * peak;
            let reason = "no land stands above the sea but for the reef's islets";
            notes.ignored(prediction.peak().is_some_and(misses), "peak", reason);
        }
        self.report_fallback(notes);

        terrain.provenance.origin = self.origin.clone();
        (terrain.provenance.origin).insert("window".into(), json!(window_m));
        if !view.is_whole() {
            let plan = AssertUnwindSafe(self.clone());
            terrain.provenance.whole = Some(Whole(Arc::new(move || Self::whole(&plan))));
        }
        progress.finish();
        Ok(terrain)
    }

    /// The island that all windows take their climate and their plants from.
    fn whole(&self) -> Option<Arc<Terrain>> {
        // On fewer cells than this, an islet has no shape.
        const LEAST_SIDE: usize = 512;

        // No lock is held meanwhile, as a thread that waits for the drawing takes on other work.
        if self.whole.get().is_none() {
            let side = self.natural_size[0].max(self.natural_size[1]);
            let view = self.detailer.whole(side.max(LEAST_SIDE));
            let _ = self
                .whole
                .set(self.draw(view, Progress::SILENT).ok()?.into());
        }
        self.whole.get().cloned()
    }

    /// Makes the terrain of [`Self::render`], and writes its files.
    pub fn export(
        self: Arc<Self>,
        export: &Export,
        side: usize,
        progress: Progress,
        notes: &mut Notes,
    ) -> Result<Written> {
        let view = self.view(self.output.window, side)?;
        if side > HELD_SIDE && export.needs_only_tiles(view.size, view.cell_m(self.span_m)) {
            let (overviewing, writing) = progress.split(0.03);
            let overview = self.render(OVERVIEW_SIDE, overviewing, notes)?;
            let draw = |part| self.draw(part, Progress::SILENT);
            let ground = Ground {
                terrain: &overview,
                finer: Some((view, &draw)),
            };
            let written = export.write_ground(&ground, writing, Notes::default());
            self.report_fallback(notes);
            return written;
        }

        let masks = export.masks.as_ref().map_or(0.0, |_| MAKING_AS_FILES);
        let files = MAKING_AS_FILES + export.outputs.len() as f32 + masks;
        let (making, writing) = progress.split(MAKING_AS_FILES / files);
        let terrain = self.render(side, making, notes)?;
        // A survey's plan is as large as the survey.
        drop(self);
        export.write(&terrain, writing)
    }

    fn view(&self, window_m: Option<[f64; 3]>, side: usize) -> Result<View> {
        match window_m {
            Some(window_m) => window::view(window_m, side, self.span_m, self.natural_size),
            None => Ok(self.detailer.whole(side)),
        }
    }

    /// The one call that every terrain, window and tile comes from.
    fn draw(&self, view: View, progress: Progress) -> Result<Terrain> {
        let bare = |view| self.island.bare(view, &self.detailer);
        self.detailer.draw(&bare, view, progress)
    }

    /// Says once that the CPU has taken over from the GPU, if it has.
    fn report_fallback(&self, notes: &mut Notes) {
        for fallback in &self.fallbacks {
            fallback.report(notes);
        }
        if let Island::Sketched(_, synthesizer) = &self.island {
            synthesizer.lock().fallback.report(notes);
        }
    }
}

/// The flank has a real slope, so it may leave the frame before it has fallen by much.
fn warn_if_far_above(floor_m: f32, deepest_m: f32, notes: &mut Notes) {
    const NOTICEABLE_SHARE: f32 = 0.05;

    if FLOOR - deepest_m < NOTICEABLE_SHARE * (FLOOR - floor_m) && floor_m < FLOOR {
        notes.warn(message!(
            "the sea is no deeper than {deepest_m:.0} m, as the frame ends before the flank can fall \
             toward {}; leave more sea around the island",
            Setting("floor")
        ));
    }
}
