//! The command line's options, for a program.

use super::Listener;
use crate::{
    base::{
        device::Device,
        error::{Error, Result},
        field::limits::check_size,
        notes::Notes,
    },
    formats::{
        engine::Engine,
        import::scale::{Scale, check_range},
    },
    learn::Model,
    pipeline::input::Overrides,
    terrain::{detail::Detail, synth::Synthesizer},
};
use std::{fmt, sync::Arc};

/// How [`infer`](crate::infer), [`generate`](crate::generate) and [`reef`](crate::reef) make a
/// terrain. Each setting is the command's option of the same name, and has its default.
///
/// A value that is out of range is refused at once, with [`Error::Setting`]. A setting that has no
/// effect on an input gives a warning among the terrain's [notes](crate::Terrain::notes).
#[derive(Clone, Default)]
pub struct Options {
    size: Option<usize>,
    engine: Option<Engine>,
    detail: Option<f32>,
    pub(super) overrides: Overrides,
    /// Its extent is that of `overrides`.
    scale: Scale,
    pub(super) is_coast: bool,
    pub(super) model: Option<Model>,
    pub(super) device: Device,
    pub(super) synthesizer: Option<Arc<Synthesizer>>,
    pub(super) progress: Listener,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cells along the longer side, from 16 to 16,385. By default a sketch gets 1025, and any other
    /// input keeps its own.
    pub fn with_size(mut self, cells: usize) -> Result<Self> {
        check_size(cells).map_err(Error::in_setting("size"))?;
        self.size = Some(cells);
        Ok(self)
    }

    /// Takes the nearest size that this engine accepts.
    pub fn with_engine(mut self, engine: Engine) -> Self {
        self.engine = Some(engine);
        self
    }

    /// Metres along the longer side. By default they are the input's own, and else 8000.
    pub fn with_extent(mut self, metres: f32) -> Result<Self> {
        self.overrides.extent = Some(metres);
        self.checked("extent")
    }

    /// How far the land has sunk, from 0 to 1, in place of what the input says.
    pub fn with_subsidence(mut self, share: f32) -> Result<Self> {
        self.overrides.subsidence = Some(share);
        self.checked("subsidence")
    }

    /// The strength of erosion, shores and reefs, from 0 for the bare model to the default of 1.
    pub fn with_detail(mut self, strength: f32) -> Result<Self> {
        Detail::new(strength, 0).map_err(Error::in_setting("detail"))?;
        self.detail = Some(strength);
        Ok(self)
    }

    /// Seeds the detail, and a painting's rivers. By default it is the painting's own, and else 0.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.overrides.seed = Some(seed);
        self
    }

    /// The bearing that the swell comes from, in degrees clockwise from north.
    pub fn with_swell(mut self, bearing: f32) -> Result<Self> {
        self.overrides.sea.swell = Some(bearing);
        self.checked("swell")
    }

    /// How many islets a barrier reef or an atoll has, from 0 to 1.
    pub fn with_motu(mut self, amount: f32) -> Result<Self> {
        self.overrides.sea.motu = Some(amount);
        self.checked("motu")
    }

    /// The ocean floor that the island's flank falls toward, at -100 m or lower.
    pub fn with_floor(mut self, metres: f32) -> Result<Self> {
        self.overrides.sea.floor = Some(metres);
        self.checked("floor")
    }

    /// For a painting, from 0 for a smooth young volcano to 1 for a deeply cut old one.
    pub fn with_age(mut self, age: f32) -> Result<Self> {
        self.overrides.age = Some(age);
        self.checked("age")
    }

    /// For a painting, the metres of its highest point.
    pub fn with_peak(mut self, metres: f32) -> Result<Self> {
        self.overrides.peak = Some(metres);
        self.checked("peak")
    }

    /// For a painting, the model to use in place of the built-in one.
    pub fn with_model(mut self, model: Model) -> Self {
        self.model = Some(model);
        self
    }

    /// Whether a picture file is a mask or a map that shows only a coast. For pixels in memory, see
    /// [`Painting::from_coast`](crate::Painting::from_coast).
    pub fn with_coast(mut self, is_coast: bool) -> Self {
        self.is_coast = is_coast;
        self
    }

    /// For heights that are levels of grey or run from 0 to 1, the metres of black and of white.
    pub fn with_range(mut self, black: f64, white: f64) -> Result<Self> {
        check_range([black, white]).map_err(Error::in_setting("range"))?;
        self.scale.range = Some([black, white]);
        Ok(self)
    }

    /// For heights, the metres of their unit: 0.3048 for feet, or -1 for depths.
    pub fn with_z_scale(mut self, metres: f64) -> Result<Self> {
        self.scale.z_scale = Some(metres);
        self.checked("z_scale")
    }

    /// For heights, the metres at which they have the sea.
    pub fn with_sea_level(mut self, metres: f32) -> Result<Self> {
        self.scale.sea_level = Some(metres);
        self.checked("sea_level")
    }

    /// Where to run a sketch's shaders and the built-in model.
    pub fn with_device(mut self, device: Device) -> Self {
        self.device = device;
        self
    }

    /// For a sketch, the synthesizer to use, such as one on the program's own
    /// [`wgpu::Device`](Synthesizer::from_wgpu). It compiles its shaders once for all calls.
    pub fn with_synthesizer(mut self, synthesizer: Synthesizer) -> Self {
        self.synthesizer = Some(synthesizer.into());
        self
    }

    /// Has `report` called with the share of the work that is done, from 0 to 1. It may be called
    /// from any thread.
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        self.progress = Listener(Arc::new(report));
        self
    }

    /// The other settings have passed already, so a fault lies with the one that was just set.
    fn checked(self, name: &'static str) -> Result<Self> {
        let checks = self.overrides.checked().and(self.scale.check());
        checks.map(|()| self).map_err(Error::in_setting(name))
    }

    pub(super) fn scale(&self) -> Scale {
        Scale {
            extent: self.overrides.extent,
            ..self.scale
        }
    }

    pub(super) fn strength(&self) -> f32 {
        self.detail.unwrap_or(1.0)
    }

    /// The cells along the longer side, for an input that has `natural` of its own.
    pub(super) fn side(&self, natural: usize, notes: &mut Notes) -> usize {
        let Some(engine) = self.engine else {
            return self.size.unwrap_or(natural);
        };
        let side = engine.side(self.size, natural, 1);
        if let Some(asked) = self.size.filter(|&asked| asked != side) {
            notes.decided(format!(
                "a size of {asked} does not suit the engine, so it is {side}"
            ));
        }
        side
    }

    /// Warns of the settings for paintings.
    pub(super) fn warn_if_for_paintings(&self, notes: &mut Notes) {
        for (is_given, option) in [
            (self.overrides.age.is_some(), "--age"),
            (self.overrides.peak.is_some(), "--peak"),
            (self.model.is_some(), "--model"),
            (self.is_coast, "--coast"),
        ] {
            notes.ignored(is_given, option, "it changes only paintings");
        }
    }

    /// Warns of the settings for heights.
    pub(super) fn warn_if_for_heights(&self, notes: &mut Notes) {
        for option in self.scale.options() {
            notes.ignored(true, option, "this is not a height field");
        }
    }

    /// Warns of the settings that would change heights that are only read.
    pub(super) fn warn_if_for_making(&self, notes: &mut Notes) {
        for (is_given, option) in [
            (self.overrides.subsidence.is_some(), "--subsidence"),
            (self.overrides.seed.is_some(), "--seed"),
            (self.overrides.sea.motu.is_some(), "--motu"),
            (self.overrides.sea.floor.is_some(), "--floor"),
            (self.detail.is_some(), "--detail"),
        ] {
            notes.ignored(is_given, option, "a height file is used as it is");
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Options")
            .field("size", &self.size)
            .field("engine", &self.engine)
            .field("detail", &self.detail)
            .field("overrides", &self.overrides)
            .field("scale", &self.scale)
            .field("is_coast", &self.is_coast)
            .field("device", &self.device)
            .finish_non_exhaustive()
    }
}
