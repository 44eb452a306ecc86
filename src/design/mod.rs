//! What users draw, and how a file is told to be one kind of input or another.

mod artwork;
pub(crate) mod linked;
pub(crate) mod painting;
pub(crate) mod sketch;

pub(crate) use artwork::Artwork;

use crate::base::{
    error::Result,
    field::{Grid, Rgb, Terrain},
    files,
    notes::Notes,
};
use crate::formats::{coloured::Encoding, import, picture::Picture};
use crate::settings::Settings;
use sketch::Sketch;
use std::{path::Path, sync::Arc};

/// Keys that a sketch has and a reef scene has not.
const SKETCH_KEYS: [&str; 4] = ["outlines", "profile", "wind", "subsidence"];

/// An input in the form in which it is edited. Copies are cheap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Design {
    Sketch(Box<Sketch>),
    Painting(Box<Artwork>),
    Heights(Arc<Terrain>),
}

impl Design {
    /// Tells a sketch, a painting and a height file apart by name and content.
    pub fn open(path: &Path, settings: &Settings, notes: &mut Notes) -> Result<Self> {
        if files::extension(path) == "toml" {
            return Ok(Self::Sketch(Sketch::open(path)?.into()));
        }
        // What cannot be opened as a picture gets its message from the reader of height files.
        if !import::holds_only_heights(path)
            && let Ok(picture) = Picture::open(path)
            && (settings.is_coast() || !shows_heights(&picture))
        {
            let artwork = Artwork::from_picture(picture, path, settings, notes)?;
            return Ok(Self::Painting(artwork.into()));
        }

        // An export for an engine is shown as that engine spaces it, unless another is to.
        let imported = import::read(path, settings.into())?;
        let is_for_engine = settings.output.engine.is_some();
        let stretch = imported.stretch.filter(|_| !is_for_engine).unwrap_or(1.0);
        let (mut terrain, read) = imported.with_sea_floor();
        notes.append(read);
        import::read_cover(path, &mut terrain, notes);
        Ok(Self::Heights(terrain.stretched(stretch).into()))
    }
}

#[cfg(feature = "studio")]
impl Design {
    /// The settings that its file keeps.
    pub fn settings(&self) -> Settings {
        match self {
            Self::Sketch(sketch) => sketch.settings(),
            Self::Painting(artwork) => artwork.settings.clone(),
            Self::Heights(_) => Settings::default(),
        }
    }

    /// Takes those that its file can keep.
    pub fn set_settings(&mut self, settings: Settings) {
        match self {
            Self::Sketch(sketch) => **sketch = (**sketch).clone().with_settings(&settings),
            Self::Painting(artwork) => artwork.settings = painting::saved::kept(settings),
            Self::Heights(_) => {}
        }
    }

    /// Any size that its frame has.
    pub fn shape(&self) -> [usize; 2] {
        match self {
            Self::Sketch(_) => [1; 2],
            Self::Painting(artwork) => artwork.pixels.size(),
            Self::Heights(terrain) => terrain.heights.size(),
        }
    }

    /// Reads the files that its settings name.
    pub fn load_linked(&mut self, notes: &mut Notes) -> Result<()> {
        let mut settings = self.settings();
        linked::load(&mut settings, self.shape(), notes)?;
        self.set_settings(settings);
        Ok(())
    }
}

impl From<Grid<Rgb>> for Design {
    fn from(pixels: Grid<Rgb>) -> Self {
        Self::Painting(Artwork::from(pixels).into())
    }
}

fn shows_heights(picture: &Picture) -> bool {
    picture.is_grey() || Encoding::detect(&picture.stored_colours()).is_some()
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
