//! The one path from a file to a terrain, for the commands and the studio.

use super::origin::{self, Origin};
use crate::{
    base::{
        device::Device,
        error::{Result, invalid, within},
        field::{
            Grid, Rgb, Sea, Terrain, fit,
            limits::{check_extent, check_peak},
        },
        files,
        notes::Notes,
        progress::Progress,
        wording::{command, option},
    },
    design::{
        painting::{self, Landform, Painting},
        sketch::Sketch,
    },
    formats::{
        import::{self, scale::Scale},
        picture::Picture,
        web_tile::Encoding,
    },
    learn::Model,
    terrain::{detail::Detail, synth::Synthesizer},
};
use std::{path::Path, sync::Arc};

/// Cells across a sketch or a painting that is looked at or lived on, and across a sketch by
/// default.
pub(crate) const VIEWING_SIDE: usize = 1025;
/// Keys that a sketch has and a reef scene has not.
const SKETCH_KEYS: [&str; 4] = ["outlines", "profile", "wind", "subsidence"];

/// What the user says about a file, where it may not say so itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hints {
    /// For a height file.
    pub scale: Scale,
    /// Whether a picture shows only a coast.
    pub is_coast: bool,
    /// Whether a height file is to keep its own cells, and not those of the engine that it was
    /// written for.
    pub keeps_cells: bool,
}

/// A painting before it is read. Copies are cheap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Artwork {
    pub pixels: Arc<Grid<Rgb>>,
    pub landform: Landform,
    /// In place of what the colours say.
    pub subsidence: Option<f32>,
}

impl From<Grid<Rgb>> for Artwork {
    fn from(pixels: Grid<Rgb>) -> Self {
        Self {
            pixels: pixels.into(),
            landform: Landform::default(),
            subsidence: None,
        }
    }
}

impl Artwork {
    pub fn open(path: &Path, is_coast: bool, notes: &mut Notes) -> Result<Self> {
        let advice = match files::extension(path).as_str() {
            "toml" => format!(
                "this is not a picture; for a sketch use {}",
                command("generate")
            ),
            _ if import::holds_only_heights(path) => {
                format!(
                    "this is a height file, and not a painting; use {}",
                    command("reef")
                )
            }
            _ => return Self::decoded(Picture::open(path)?, path, is_coast, notes),
        };
        Err(invalid!("{advice}").in_file(path))
    }

    fn decoded(picture: Picture, path: &Path, is_coast: bool, notes: &mut Notes) -> Result<Self> {
        let pixels = painting::pixels_of(picture, notes);
        let pixels = if is_coast {
            painting::around_land(&pixels, notes)
        } else {
            painting::check_is_painting(&pixels).map(|()| pixels)
        };
        Ok(Self {
            landform: Landform::saved_in(path)?.unwrap_or_default(),
            ..pixels.map_err(|error| error.in_file(path))?.into()
        })
    }

    pub fn read(&self, notes: &mut Notes) -> Result<Painting> {
        let painting = Painting::from_canvas(&self.pixels).with_landform(self.landform)?;
        with_subsidence(painting, self.subsidence, notes)
    }
}

/// A painting with the subsidence that is given, or else with its own. Its notes join `notes`.
pub(crate) fn with_subsidence(
    painting: Painting,
    given: Option<f32>,
    notes: &mut Notes,
) -> Result<Painting> {
    notes.append(painting.notes.clone());
    if let Some(subsidence) = given {
        return painting.with_subsidence(subsidence);
    }
    if let Some(subsidence) = painting.subsidence_in_words() {
        notes.decided(format!(
            "its darkness is read as a subsidence of {subsidence}"
        ));
    }
    Ok(painting)
}

/// What a terrain is made from. Copies are cheap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Design {
    Sketch(Box<Sketch>),
    Painting(Artwork),
    Heights(Arc<Terrain>),
}

/// Settings that the user gives in place of a design's own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overrides {
    pub extent: Option<f32>,
    pub subsidence: Option<f32>,
    pub age: Option<f32>,
    pub peak: Option<f32>,
    pub seed: Option<u64>,
    pub sea: Sea,
}

impl Overrides {
    pub fn checked(self) -> Result<Self> {
        self.extent.map_or(Ok(()), check_extent)?;
        self.peak.map_or(Ok(()), check_peak)?;
        within("--subsidence", self.subsidence.unwrap_or(0.0), 0.0, 1.0)?;
        within("--age", self.age.unwrap_or(0.0), 0.0, 1.0)?;
        self.sea.check("--")?;
        Ok(self)
    }

    /// A painting's settings, with these in their place.
    pub fn on_landform(&self, mut landform: Landform) -> Landform {
        landform.extent = self.extent.unwrap_or(landform.extent);
        landform.age = self.age.unwrap_or(landform.age);
        landform.peak = self.peak.or(landform.peak);
        landform.seed = self.seed.unwrap_or(landform.seed);
        landform.sea = self.sea.or(landform.sea);
        landform
    }

    /// A sketch with these settings in place of its own.
    pub fn on_sketch(&self, Sketch(mut drawing): Sketch) -> Sketch {
        drawing.extent = self.extent.unwrap_or(drawing.extent);
        drawing.subsidence = self.subsidence.unwrap_or(drawing.subsidence);
        drawing.sea = self.sea.or(drawing.sea);
        Sketch(drawing)
    }

    /// Warns of each setting that changes nothing of this design with this model.
    pub fn warn_if_ignored(&self, design: &Design, model: &Model, notes: &mut Notes) {
        let is_painting = matches!(design, Design::Painting(_));
        for (option, value) in [("--age", self.age), ("--peak", self.peak)] {
            notes.ignored(
                value.is_some() && !is_painting,
                option,
                "it changes only paintings",
            );
        }
        notes.ignored(
            self.age.is_some() && is_painting && !model.follows_rivers(),
            "--age",
            "this model has no valleys of its own",
        );
        if let Design::Heights(_) = design {
            let reason = "a height file is sunk only by `islandgen reef`";
            notes.ignored(self.subsidence.is_some(), "--subsidence", reason);
            for (is_given, option) in [
                (self.seed.is_some(), "the terrain's seed"),
                (self.sea.motu.is_some(), "--motu"),
                (self.sea.floor.is_some(), "--floor"),
            ] {
                notes.ignored(is_given, option, "a height file is used as it is");
            }
        }
    }
}

/// Whether a file is a reef scene, and not a sketch. Both are TOML.
pub(crate) fn is_scene(path: &Path) -> Result<bool> {
    Ok(is_toml_with(path, &SKETCH_KEYS)? == Some(false))
}

/// Whether a file has any of these keys, or `None` if it is not TOML.
pub(crate) fn is_toml_with(path: &Path, keys: &[&str]) -> Result<Option<bool>> {
    if files::extension(path) != "toml" {
        return Ok(None);
    }
    let table = files::read_text(path)?.parse::<toml::Table>().ok();
    Ok(table.map(|table| keys.iter().any(|key| table.contains_key(*key))))
}

/// The error for a scene that is opened alone and names no terrain.
pub(crate) fn no_terrain(scene: &Path) -> crate::base::error::Error {
    let error = invalid!(
        "the scene names no terrain; add a [terrain] table with its `file`, or use `islandgen \
         populate TERRAIN --scene`"
    );
    error.in_file(scene)
}

impl Design {
    /// Tells a sketch, a painting and a height file apart by name and content.
    pub fn open(path: &Path, hints: Hints, notes: &mut Notes) -> Result<Self> {
        let design = match files::extension(path).as_str() {
            "toml" => Self::Sketch(Sketch::open(path)?.into()),
            _ => Self::of_picture_or_heights(path, hints, notes)?,
        };
        let is_height_file = matches!(design, Self::Heights(_));
        for option in hints.scale.options() {
            notes.ignored(!is_height_file, option, "this is not a height file");
        }
        let is_picture = matches!(design, Self::Painting(_));
        notes.ignored(
            hints.is_coast && !is_picture,
            "--coast",
            "this is not a picture",
        );
        Ok(design)
    }

    fn of_picture_or_heights(path: &Path, hints: Hints, notes: &mut Notes) -> Result<Self> {
        let shows_heights = |picture: &Picture| {
            picture.is_grey() || Encoding::detect(&picture.stored_colours()).is_some()
        };
        // What cannot be opened as a picture gets its message from the reader of height files.
        if !import::holds_only_heights(path)
            && let Ok(picture) = Picture::open(path)
            && (hints.is_coast || !shows_heights(&picture))
        {
            return Artwork::decoded(picture, path, hints.is_coast, notes).map(Self::Painting);
        }

        let imported = import::read(path, hints.scale)?;
        let stretch = imported
            .stretch
            .filter(|_| !hints.keeps_cells)
            .unwrap_or(1.0);
        let (terrain, read) = imported.with_sea_floor();
        notes.append(read);
        Ok(Self::Heights(terrain.stretched(stretch).into()))
    }

    pub fn with(mut self, overrides: Overrides) -> Self {
        match &mut self {
            Self::Sketch(sketch) => **sketch = overrides.on_sketch((**sketch).clone()),
            Self::Painting(artwork) => {
                artwork.subsidence = overrides.subsidence.or(artwork.subsidence);
                artwork.landform = overrides.on_landform(artwork.landform);
            }
            Self::Heights(terrain) => {
                if let Some(swell) = overrides.sea.swell {
                    Arc::make_mut(terrain).swell = swell;
                }
            }
        }
        self
    }

    /// What a sketch or a painting says of its sea.
    pub fn sea(&self) -> Sea {
        match self {
            Self::Sketch(sketch) => sketch.0.sea_in_wind(),
            Self::Painting(artwork) => artwork.landform.sea,
            Self::Heights(_) => Sea::UNSTATED,
        }
    }

    /// The seed that a painting holds.
    pub fn seed(&self) -> Option<u64> {
        match self {
            Self::Painting(artwork) => Some(artwork.landform.seed),
            Self::Sketch(_) | Self::Heights(_) => None,
        }
    }

    /// The cells along the longer side that it gives without `--size`.
    pub fn natural_side(&self) -> usize {
        match self {
            Self::Sketch(_) => VIEWING_SIDE,
            Self::Painting(artwork) => artwork.pixels.side(),
            Self::Heights(terrain) => terrain.heights.side(),
        }
    }

    /// The cells along the longer side of the terrain that reefs grow on and pictures show.
    pub fn viewing_side(&self) -> usize {
        match self {
            Self::Sketch(_) | Self::Painting(_) => VIEWING_SIDE,
            Self::Heights(terrain) => terrain.heights.side(),
        }
    }
}

/// Turns designs into terrain.
pub(crate) struct Maker {
    pub model: Model,
    device: Device,
    /// Opened for the first sketch, since finding an adapter takes longer than a painting does.
    synthesizer: Option<Synthesizer>,
}

impl Maker {
    pub fn new(device: Device, model: Model) -> Self {
        Self {
            model,
            device,
            synthesizer: None,
        }
    }

    /// A maker that shares an open synthesizer's device.
    #[cfg(feature = "studio")]
    pub fn sharing(synthesizer: &Synthesizer, model: Model) -> Self {
        Self {
            synthesizer: Some(synthesizer.fork()),
            ..Self::new(Device::Cpu, model)
        }
    }

    pub fn synthesizer(&mut self) -> Result<&mut Synthesizer> {
        let synthesizer = match self.synthesizer.take() {
            Some(open) => open,
            None => Synthesizer::new(self.device)?,
        };
        Ok(self.synthesizer.insert(synthesizer))
    }

    /// The terrain with `side` cells along its longer side. A height file gets no detail, as it has
    /// its own.
    pub fn make(
        &mut self,
        design: &Design,
        side: usize,
        detail: Detail,
        progress: Progress,
        notes: &mut Notes,
    ) -> Result<Terrain> {
        match design {
            Design::Painting(artwork) => {
                let painting = artwork.read(notes)?;
                paint(&self.model, &painting, side, detail, progress, notes)
            }
            Design::Sketch(sketch) => self
                .synthesizer()?
                .generate_metered(sketch, side, detail, progress),
            Design::Heights(terrain) => Ok(terrain.resized(fit(terrain.heights.size(), side))),
        }
    }

    /// Says once that the CPU has taken over from the GPU, if it has.
    pub fn report_fallback(&self, notes: &mut Notes) {
        self.model.fallback.report(notes);
        if let Some(synthesizer) = &self.synthesizer {
            synthesizer.fallback.report(notes);
        }
    }

    /// What a sidecar records of the weights and the settings that make a design's terrain.
    pub fn origin(&self, design: &Design) -> Origin {
        match design {
            Design::Painting(artwork) => origin::of_painting(&self.model, artwork.landform),
            _ => origin::of_sea(design.sea()),
        }
    }
}

/// The terrain of a painting, with `side` cells along its longer side.
pub(crate) fn paint(
    model: &Model,
    painting: &Painting,
    side: usize,
    detail: Detail,
    progress: Progress,
    notes: &mut Notes,
) -> Result<Terrain> {
    let size = fit(painting.regions.size(), side);
    let terrain = model
        .predict(painting)?
        .detailed_of(size, detail, progress)?;

    if painting.marks.is_some() && !model.follows_rivers() {
        let advice = option("--model builtin");
        notes.warn(format!(
            "this model ignores its rivers and ridges; use {advice}"
        ));
    }
    let misses = |peak: f32| terrain.heights.range()[1] < 0.99 * peak;
    notes.ignored(
        painting.landform.peak.is_some_and(misses),
        "--peak",
        "no land stands above the sea but for the reef's islets",
    );
    Ok(terrain)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::export::Export;
    use std::sync::Mutex;

    #[test]
    fn progress_rises_in_small_steps_through_making_and_writing() {
        let shares = Mutex::new(vec![0.0]);
        let report = |share: f32| shares.lock().unwrap().push(share);
        let (of_making, of_writing) = Progress::new(&report).split(0.5);

        let design = Design::Sketch(Sketch::open("examples/barrier-reef.toml").unwrap().into());
        let detail = Detail::new(1.0, 0).unwrap();
        let mut maker = Maker::new(Device::Cpu, Model::draft());
        let terrain = maker.make(&design, 64, detail, of_making, &mut Notes::default());
        let folder = tempfile::tempdir().unwrap();
        let export = Export {
            outputs: vec![folder.path().join("island.png")],
            masks: Some(folder.path().into()),
            ..Export::default()
        };
        export.write(&terrain.unwrap(), of_writing).unwrap();

        let shares = shares.into_inner().unwrap();
        for pair in shares.windows(2) {
            assert!((-1e-6..0.15).contains(&(pair[1] - pair[0])), "{pair:?}");
        }
        assert_eq!(shares.last(), Some(&1.0));
    }
}
