//! The command line's options, for a program.

use super::listener::Listener;
use crate::base::{
    device::Device,
    error::{Error, Result, invalid},
    files::tidy,
};
use crate::design::painting::Painting;
use crate::learn::Model;
use crate::pipeline::planner::Planner;
use crate::settings::{ALL, Engine, Form, RawType, Request};
use crate::terrain::synth::Synthesizer;
use serde_json::{Map, Value, json};
use std::{fmt, path::Path, sync::Arc};

/// How [`infer`](crate::infer), [`generate`](crate::generate), [`reef`](crate::reef) and
/// [`refine`](crate::refine) make a terrain.
/// Each setting is the command's option of the same name, and has its default.
///
/// A value that is out of range is refused at once, with [`Error::Setting`]. A setting that has no
/// effect on an input gives a warning among the terrain's [notes](crate::Terrain::notes).
#[derive(Clone, Default)]
pub struct Options {
    pub(super) request: Request,
    model: Option<Model>,
    device: Device,
    synthesizer: Option<Arc<Synthesizer>>,
    pub(super) listener: Listener,
}

impl Painting {
    /// Like [`Self::from_coast`], with the land's colour from [`Options::with_land`] if that was given.
    pub fn from_coast_with(
        width: usize,
        height: usize,
        bytes: &[u8],
        options: &Options,
    ) -> Result<Self> {
        Self::from_land(
            [width, height],
            bytes,
            options.request.settings.land_colour(),
        )
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cells along the longer side, from 16 to 16,385. By default a sketch gets 1025, and any other
    /// input keeps its own.
    pub fn with_size(self, cells: usize) -> Result<Self> {
        self.with("size", json!(cells))
    }

    /// Makes only a square of `side_m` metres, on all of the size's cells. Its middle lies so many
    /// metres east and south of the frame's. For many windows of one island, see
    /// [`Plan`](crate::Plan).
    pub fn with_window(self, east_m: f64, south_m: f64, side_m: f64) -> Result<Self> {
        self.with("window", json!([east_m, south_m, side_m]))
    }

    /// Takes the nearest size that this engine accepts.
    pub fn with_engine(self, engine: Engine) -> Self {
        self.with("engine", json!(engine))
            .expect("every engine is allowed")
    }

    /// The tiles a side, from 1 to 64, that the terrain will be exported in. An engine's sizes depend
    /// on them. [`Export::with_options`](crate::Export::with_options) cuts them.
    pub fn with_tiles(self, tiles: usize) -> Result<Self> {
        self.with("tiles", json!(tiles))
    }

    /// The most metres that a mesh may differ from the heights, for
    /// [`Export::with_options`](crate::Export::with_options).
    pub fn with_mesh_error(self, metres: f32) -> Result<Self> {
        self.with("mesh_error", json!(tidy(metres)))
    }

    /// Metres along the longer side. By default they are the input's own, and else 8000.
    pub fn with_extent(self, metres: f32) -> Result<Self> {
        self.with("extent", json!(tidy(metres)))
    }

    /// How far the land has sunk, from 0 to 1, in place of what the input says.
    pub fn with_subsidence(self, share: f32) -> Result<Self> {
        self.with("subsidence", json!(tidy(share)))
    }

    /// The strength of erosion, shores and reefs, from 0 for the bare model to the default of 1.
    pub fn with_detail(self, strength: f32) -> Result<Self> {
        self.with("detail", json!(tidy(strength)))
    }

    /// Seeds the detail, and a painting's rivers. By default it is the painting's own, and else 0.
    pub fn with_seed(self, seed: u64) -> Self {
        self.with("seed", json!(seed))
            .expect("every seed is allowed")
    }

    /// The bearing that the swell comes from, in degrees clockwise from north.
    pub fn with_swell(self, bearing: f32) -> Result<Self> {
        self.with("swell", json!(tidy(bearing)))
    }

    /// How many islets a barrier reef or an atoll has, from 0 to 1.
    pub fn with_motu(self, amount: f32) -> Result<Self> {
        self.with("motu", json!(tidy(amount)))
    }

    /// The ocean floor that the island's flank falls toward, at -100 m or lower.
    pub fn with_floor(self, metres: f32) -> Result<Self> {
        self.with("floor", json!(tidy(metres)))
    }

    /// From 0 for a smooth young volcano to 1 for a deeply cut old one. It changes a painting, and
    /// the smooth parts of a height field.
    pub fn with_age(self, age: f32) -> Result<Self> {
        self.with("age", json!(tidy(age)))
    }

    /// The age as a grey picture over the frame, which is black for 0. It is read when a terrain is
    /// made.
    pub fn with_painted_age(self, picture: impl AsRef<Path>) -> Self {
        self.with_file("age", picture)
    }

    /// How hard all the rock is. At 1 it stands as cliffs, and at 0 it wears low.
    pub fn with_hardness(self, hardness: f32) -> Result<Self> {
        self.with("hardness", json!(tidy(hardness)))
    }

    /// The hardness as a grey picture over the frame. White stands as towers, grey is usual rock, and
    /// black wears low.
    pub fn with_painted_hardness(self, picture: impl AsRef<Path>) -> Self {
        self.with_file("hardness", picture)
    }

    /// One more summit. Like every place, it lies `at` so many metres east and south of the frame's
    /// middle, and its height is above the sea in the finished terrain.
    pub fn with_summit(self, at: [f32; 2], height_m: f32) -> Result<Self> {
        self.with_place(
            "summit",
            json!({ "at": at.map(tidy), "height": tidy(height_m) }),
        )
    }

    /// One more piece of level ground.
    pub fn with_flat(self, at: [f32; 2], radius_m: f32, height_m: f32) -> Result<Self> {
        let [radius, height] = [radius_m, height_m].map(tidy);
        self.with_place(
            "flat",
            json!({ "at": at.map(tidy), "radius": radius, "height": height }),
        )
    }

    /// One more crater. `rim_m` is the lowest point of its rim.
    pub fn with_crater(
        self,
        at: [f32; 2],
        radius_m: f32,
        rim_m: f32,
        floor_m: f32,
    ) -> Result<Self> {
        let [radius, rim, floor] = [radius_m, rim_m, floor_m].map(tidy);
        let crater = json!({ "at": at.map(tidy), "radius": radius, "rim": rim, "floor": floor });
        self.with_place("crater", crater)
    }

    /// One more lake, which overflows into a river unless it lies in a crater.
    pub fn with_lake(self, at: [f32; 2], radius_m: f32, level_m: f32) -> Result<Self> {
        let [radius, level] = [radius_m, level_m].map(tidy);
        self.with_place(
            "lake",
            json!({ "at": at.map(tidy), "radius": radius, "level": level }),
        )
    }

    /// One more path through some points, which winds where it would be steeper than so many degrees.
    pub fn with_path(
        self,
        through: &[[f32; 2]],
        steepest_degrees: f32,
        width_m: f32,
    ) -> Result<Self> {
        let through = Vec::from_iter(through.iter().map(|point| point.map(tidy)));
        let [steepest, width] = [steepest_degrees, width_m].map(tidy);
        self.with_place(
            "path",
            json!({ "through": through, "steepest": steepest, "width": width }),
        )
    }

    /// One more waterfall, on the river that is nearest to a point.
    pub fn with_fall(self, at: [f32; 2], drop_m: f32) -> Result<Self> {
        self.with_place("fall", json!({ "at": at.map(tidy), "drop": tidy(drop_m) }))
    }

    /// A height file of the whole frame, which stays as it is wherever [`Self::with_change`] is black.
    pub fn with_keep(self, heights: impl AsRef<Path>) -> Self {
        self.with_file("keep", heights)
    }

    /// A grey picture that is white where new land replaces that of [`Self::with_keep`].
    pub fn with_change(self, mask: impl AsRef<Path>) -> Self {
        self.with_file("change", mask)
    }

    /// For a painting, the large shape of its high ground.
    pub fn with_form(self, form: Form) -> Self {
        self.with("form", json!(form))
            .expect("every form is allowed")
    }

    /// For a painting, the metres of its highest point.
    pub fn with_peak(self, metres: f32) -> Result<Self> {
        self.with("peak", json!(tidy(metres)))
    }

    /// For a painting, the model to use in place of the built-in one.
    pub fn with_model(mut self, model: Model) -> Self {
        self.request.set_file("model", model.name.clone());
        self.model = Some(model);
        self
    }

    /// The network that doubles the land's resolution, as a file from `islandgen train --arch
    /// detail`, in place of the built-in one. It is read when a terrain is made.
    pub fn with_detail_model(self, path: impl AsRef<Path>) -> Self {
        self.with_file("detail_model", path)
    }

    /// For [`refine`](crate::refine), a grey picture that is white where the land may change. It is
    /// read when a terrain is made.
    pub fn with_where(self, mask: impl AsRef<Path>) -> Self {
        self.with_file("where", mask)
    }

    /// Whether a picture file is a mask or a map that shows only a coast. For pixels in memory, see
    /// [`Painting::from_coast`](crate::Painting::from_coast).
    pub fn with_coast(self, is_coast: bool) -> Self {
        self.with("coast", json!(is_coast))
            .expect("both are allowed")
    }

    /// For a picture file that shows only a coast, the sRGB colour of its land. All else is then sea.
    pub fn with_land(self, [red, green, blue]: [u8; 3]) -> Self {
        self.with("land", json!(format!("{red},{green},{blue}")))
            .expect("every colour is allowed")
    }

    /// For a RAW file, the samples in each row.
    pub fn with_raw_width(self, samples: usize) -> Result<Self> {
        self.with("raw_width", json!(samples))
    }

    /// For a RAW file, the type of its samples.
    pub fn with_raw_type(self, raw_type: RawType) -> Self {
        self.with("raw_type", json!(raw_type))
            .expect("every type is allowed")
    }

    /// For an EXR file, the channel that holds the heights.
    pub fn with_channel(self, name: &str) -> Result<Self> {
        self.with("channel", json!(name))
    }

    /// For heights that are levels of grey or run from 0 to 1, the metres of black and of white.
    pub fn with_range(self, black: f64, white: f64) -> Result<Self> {
        self.with("range", json!([black, white]))
    }

    /// For heights, the metres of their unit: 0.3048 for feet, or -1 for depths.
    pub fn with_z_scale(self, metres: f64) -> Result<Self> {
        self.with("z_scale", json!(metres))
    }

    /// For heights, the metres at which they have the sea.
    pub fn with_sea_level(self, metres: f32) -> Result<Self> {
        self.with("sea_level", json!(tidy(metres)))
    }

    /// Reads a settings file or a terrain's sidecar, as `--settings` does. It gives what has not been
    /// set yet, and what is set later replaces its values.
    pub fn with_settings(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        self.request
            .read_file(path)
            .map_err(Error::in_content(path))?;
        Ok(self)
    }

    /// Sets settings by name from a JSON object, such as `{"age": 0.8, "seed": 7}`. This is for
    /// bindings and editors, which can list the settings with [`describe_settings`].
    pub fn with_json(mut self, object: &str) -> Result<Self> {
        let settings: Map<String, Value> = serde_json::from_str(object)
            .map_err(|error| invalid!("the settings are not a JSON object ({error})"))?;
        for (name, value) in settings {
            self = self.with(&name, value)?;
        }
        Ok(self)
    }

    /// Where to run a sketch's shaders and the networks.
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

    /// Has `report` called with the share of the work that is done, from 0 to 1. The share
    /// never falls. It may be called from any thread.
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'static) -> Self {
        self.listener = Listener(Arc::new(report));
        self
    }

    fn with(mut self, name: &str, value: Value) -> Result<Self> {
        self.request.set(name, value)?;
        Ok(self)
    }

    fn with_file(mut self, name: &'static str, path: impl AsRef<Path>) -> Self {
        self.request.set_file(name, path.as_ref().into());
        self
    }

    fn with_place(mut self, kind: &str, place: Value) -> Result<Self> {
        self.request.add_place(kind, place)?;
        Ok(self)
    }

    /// The settings that have been set, as a JSON object for [`Self::with_json`].
    pub fn to_json(&self) -> String {
        Value::from(self.request.settings.to_map()).to_string()
    }

    pub(super) fn planner(&self) -> Planner {
        Planner::new(self.device, self.model.clone(), self.synthesizer.as_deref())
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Options")
            .field("settings", &self.request.settings.to_map())
            .field("device", &self.device)
            .finish_non_exhaustive()
    }
}

/// Every setting of a terrain, as a JSON list. docs/settings.md gives the keys of an entry.
pub fn describe_settings() -> String {
    serde_json::to_string(ALL).expect("the table holds only text and finite numbers")
}
