//! A painting before it is read: its pixels, and the settings that came with them.

use super::painting::{self, Painting, saved};
use crate::base::{
    error::{Error, Result},
    field::{Grid, Rgb},
    files,
    message::{Mention::Command, message},
    notes::Notes,
};
use crate::formats::{import, picture::Picture};
use crate::settings::Settings;
use std::{path::Path, sync::Arc};

/// Copies are cheap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Artwork {
    pub pixels: Arc<Grid<Rgb>>,
    /// Only those that its file keeps.
    pub settings: Settings,
}

impl From<Grid<Rgb>> for Artwork {
    fn from(pixels: Grid<Rgb>) -> Self {
        Self {
            pixels: pixels.into(),
            settings: saved::kept(Settings::default()),
        }
    }
}

impl Artwork {
    pub fn open(path: &Path, settings: &Settings, notes: &mut Notes) -> Result<Self> {
        let advice = if files::extension(path) == "toml" {
            message!(
                "this is not a picture; for a sketch use {}",
                Command("generate")
            )
        } else if import::holds_only_heights(path) {
            message!(
                "this is a height file, and not a painting; use {}",
                Command("reef")
            )
        } else {
            return Self::from_picture(Picture::open(path)?, path, settings, notes);
        };
        Err(Error::from(advice).in_file(path))
    }

    /// `picture` is that of the file at `path`.
    pub(super) fn from_picture(
        picture: Picture,
        path: &Path,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let pixels = painting::pixels_of(picture, notes);
        let pixels = if settings.is_coast() {
            painting::around_land(&pixels, settings.land_colour(), notes)
        } else {
            painting::check_is_painting(&pixels).map(|()| pixels)
        };
        let mut artwork = Self::from(pixels.map_err(|error| error.in_file(path))?);
        artwork.settings = saved::read(path)?.unwrap_or(artwork.settings);
        Ok(artwork)
    }

    pub fn read(&self) -> Painting {
        Painting {
            settings: self.settings.clone(),
            ..Painting::from_canvas(&self.pixels)
        }
    }
}
