//! Gives the detail stage its network.

use super::{
    Architecture,
    model::{Method, Model},
    networks::detail::{self, Input},
};
use crate::base::{
    device::Device,
    error::Result,
    field::{Grid, Terrain, limits::check_size},
    notes::Notes,
    progress::Progress,
};
use crate::design::{linked, sketch::Sketch};
use crate::terrain::{
    detail::{
        Detail, Detailer,
        doubling::{Doubler, Patch},
        guide::Guide,
    },
    synth::Synthesizer,
};
use std::{cell::RefCell, sync::LazyLock};

impl Model {
    /// The metres that a detail model adds to a cubic spline.
    pub(super) fn detail_change_m(&self, input: &Input) -> Result<Grid<f32>> {
        let Method::Network(Architecture::Detail, weights) = &self.method else {
            unreachable!("only a detail model is asked for detail");
        };
        self.run(weights, |weights| detail::change_m(weights, input))
    }
}

impl Doubler for Model {
    fn change_m(&self, patch: &Patch) -> Result<Grid<f32>> {
        self.detail_change_m(&Input::new(patch))
    }
}

/// The built-in detail model on the CPU, for the calls that take no device.
pub(super) fn built_in_doubler() -> Box<dyn Doubler> {
    static BUILT_IN: LazyLock<Model> = LazyLock::new(|| {
        Model::named_detail("builtin".as_ref(), Device::Cpu).expect("its file is part of the build")
    });
    Box::new(BUILT_IN.clone())
}

impl Detail {
    /// Adds the detail. The coast moves by less than 1% of the frame, the height of the peak does
    /// not change, and all land drains. Land from a model keeps its valleys and its craters, and
    /// gains finer valleys.
    pub fn apply(&self, terrain: &mut Terrain, guide: &Terrain) {
        let size = terrain.heights.size();
        // The guide gives the shapes, and the terrain their real size.
        let stretch = terrain.span().max_element() / guide.span().max_element();
        let prepare = || {
            let mut guide = Guide::new(guide, 0.0);
            guide.terrain = guide.terrain.stretched(stretch);
            Ok((guide, built_in_doubler()))
        };
        let bare = |view| Ok(terrain.resized(view));
        let detailed = Detailer::new(*self, size, prepare)
            .and_then(|detailer| detailer.draw(&bare, size.into(), Progress::SILENT));
        // Only heights that are not finite fail, and those cannot be given detail.
        if let Ok(detailed) = detailed {
            *terrain = detailed;
        }
        // The settings that made the terrain no longer give it.
        terrain.provenance.origin.clear();
        terrain.provenance.remake = None;
    }
}

impl Synthesizer {
    /// The terrain of a sketch on `size` x `size` cells with detail, as `generate` makes it.
    ///
    /// Unlike [`Detail::apply`], this erodes the land before it sinks, so the valleys of a sunken
    /// island are bays.
    pub fn generate_detailed(
        &mut self,
        sketch: &Sketch,
        size: usize,
        detail: Detail,
    ) -> Result<Terrain> {
        check_size(size)?;
        let detail = detail.in_sea(sketch.0.sea_in_wind());
        let prepare = || Ok((self.guide(sketch)?, built_in_doubler()));
        let mut settings = sketch.settings();
        linked::load(&mut settings, [size; 2], &mut Notes::default())?;
        let detailer = Detailer::new(detail, [size; 2], prepare)?.directed(&settings)?;
        let synthesizer = RefCell::new(self);
        let bare = |view| synthesizer.borrow_mut().generate_in(sketch, view);
        detailer.draw(&bare, [size; 2].into(), Progress::SILENT)
    }
}
