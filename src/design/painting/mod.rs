//! A painting: five colours that say where island, beach, lagoon, reef and abyss are, and two more
//! for the rivers and ridges of its land.

mod alpha;
mod bands;
mod clutter;
mod coast;
pub(crate) mod corrupt;
pub(crate) mod doodle;
mod doubts;
mod edges;
mod furniture;
pub(crate) mod ink;
mod land;
mod lines;
mod marks;
mod palette;
mod paper;
mod reader;
mod sampling;
pub(crate) mod saved;
mod shades;

pub(crate) use coast::around_land;

use crate::base::{
    error::{Error, Result, require, within},
    field::{Grid, Mark, Region, Rgb},
    message::{Mention, message},
    notes::{Note, Notes},
};
use crate::formats::{check_size, coloured::Encoding, picture::Picture};
use crate::settings::{Form, Settings, Share};
use doubts::PALETTE;
use palette::Palette;
use reader::{Blend, Reading};
use std::path::Path;

/// Less subsidence than this is not worth a note, and a smaller range of it is one value.
const LEAST_SUBSIDENCE: f32 = 0.005;
const LEAST_SUBSIDENCE_RANGE: f32 = 0.03;

/// The regions, strokes and subsidence that a picture stands for, and the age, size and seed of its
/// island. See docs/painting.md.
#[derive(Clone, Debug, PartialEq)]
pub struct Painting {
    /// At the picture's resolution. A patch between two hues has the region of the lower.
    pub(crate) regions: Grid<Region>,
    pub(crate) blend: Option<Blend>,
    /// From 0 to 1, on a coarse grid over the same frame.
    pub(crate) subsidence: Grid<f32>,
    /// At the picture's resolution, if any are drawn.
    pub(crate) marks: Option<Grid<Option<Mark>>>,
    /// Its age, extent, seed and so on.
    pub(crate) settings: Settings,
    /// What the reader decided, and what looked wrong.
    pub(crate) notes: Notes,
}

impl Painting {
    /// Reads a PNG, JPEG, BMP, GIF, TGA, TIFF, WebP, Krita or OpenRaster file, with the settings
    /// that the studio saved in it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut notes = Notes::default();
        let picture = Picture::open(path).map_err(Error::into_invalid)?;
        let pixels = pixels_of(picture, &mut notes);
        let mut painting = Self::from_pixels(&pixels).map_err(|error| error.in_file(path))?;
        painting.notes.append(notes);
        painting.settings = saved::read(path)?.unwrap_or(painting.settings);
        Ok(painting)
    }

    /// Reads sRGB pixels, three bytes each, row by row from the north.
    pub fn from_rgb(width: usize, height: usize, bytes: &[u8]) -> Result<Self> {
        check_size([width, height])?;
        let needed = 3 * width * height;
        require!(
            bytes.len() == needed,
            "{width} x {height} pixels take {needed} bytes, not {}",
            bytes.len()
        );
        let (pixels, _) = bytes.as_chunks();
        Self::from_pixels(&Grid::from_cells(width, height, pixels.to_vec()))
    }

    /// Like [`Self::from_rgb`], with a fourth byte of alpha that the colours are not multiplied by.
    /// Clear canvas is open sea.
    pub fn from_rgba(width: usize, height: usize, bytes: &[u8]) -> Result<Self> {
        let mut notes = Notes::default();
        let pixels = pixels_of(Picture::from_rgba([width, height], bytes)?, &mut notes);
        Ok(Self::from_pixels(&pixels)?.after(notes))
    }

    /// Reads a mask or a map that shows only a coast, from bytes as for [`Self::from_rgba`]. Land
    /// is what does not surround the picture. It gets a beach, a lagoon and a reef.
    pub fn from_coast(width: usize, height: usize, bytes: &[u8]) -> Result<Self> {
        Self::from_land([width, height], bytes, None)
    }

    /// The same, where the land may be known by its colour.
    pub(crate) fn from_land(size: [usize; 2], bytes: &[u8], land: Option<Rgb>) -> Result<Self> {
        let mut notes = Notes::default();
        let pixels = pixels_of(Picture::from_rgba(size, bytes)?, &mut notes);
        let pixels = around_land(&pixels, land, &mut notes).map_err(Error::into_public)?;
        Ok(Self::from_canvas(&pixels).after(notes))
    }

    /// This painting with the notes of an earlier step in front of its own.
    fn after(self, mut notes: Notes) -> Self {
        notes.append(self.notes);
        Self { notes, ..self }
    }

    pub(crate) fn from_pixels(pixels: &Grid<Rgb>) -> Result<Self> {
        check_is_painting(pixels).map_err(Error::into_public)?;
        Ok(Self::from_canvas(pixels))
    }

    /// Like [`Self::from_pixels`], but a blank canvas is open sea.
    pub(crate) fn from_canvas(pixels: &Grid<Rgb>) -> Self {
        let mut notes = Notes::default();
        let plain = reader::read_plain(pixels);
        if let Some(reading) = plain.filter(|plain| !clutter::has_key(pixels, &plain.regions)) {
            doubts::warn(pixels, &Palette::OURS, &reading.regions, &mut notes);
            return Self::new(reading, None, notes);
        }

        let pixels = &*clutter::cleared(pixels, &mut notes);
        let bleached = paper::bleached(pixels, &mut notes);
        let pixels = bleached.as_ref().unwrap_or(pixels);
        let painted_over = lines::painted_over(pixels, &mut notes);
        let pixels = painted_over.as_ref().map_or(pixels, |over| &over.pixels);
        let palette = Palette::detect(pixels, &mut notes);

        let marked = marks::find(pixels, &palette);
        let pixels = marked.as_ref().map_or(pixels, |marked| &marked.unmarked);
        let is_retouched = painted_over.as_ref().map(|over| &over.is_retouched);
        let reading = reader::read(pixels, &palette, is_retouched, &mut notes);
        doubts::warn(pixels, &palette, &reading.regions, &mut notes);
        Self::new(reading, marked.map(|marked| marked.marks), notes)
    }

    fn new(reading: Reading, marks: Option<Grid<Option<Mark>>>, notes: Notes) -> Self {
        Self {
            regions: reading.regions,
            blend: reading.blend,
            subsidence: reading.subsidence,
            marks,
            settings: saved::kept(Settings::default()),
            notes,
        }
    }

    /// What the reader decided and what looked wrong, with any subsidence that the colours show.
    pub(crate) fn notes_on_reading(&self) -> Notes {
        let mut notes = self.notes.clone();
        if let Some(subsidence) = self.subsidence_in_words() {
            notes.decided(format!(
                "its darkness is read as a subsidence of {subsidence}"
            ));
        }
        notes
    }

    /// The subsidence of its land in words, unless that is 0.
    pub(crate) fn subsidence_in_words(&self) -> Option<String> {
        let regions = self.regions.nearest(self.subsidence.size());
        let has_land = regions.cells.iter().any(|&region| region <= Region::Beach);
        let on_land = self.subsidence.zip(&regions, |subsidence, region| {
            if region <= Region::Beach || !has_land {
                subsidence
            } else {
                f32::NAN
            }
        });
        let [least, most] = on_land.range();
        match most - least {
            _ if most < LEAST_SUBSIDENCE => None,
            ..LEAST_SUBSIDENCE_RANGE => Some(format!("{:.2}", least.midpoint(most))),
            _ => Some(format!("{least:.2} to {most:.2}")),
        }
    }

    /// The region of each pixel. A patch between two hues has the region of the lower hue, and a
    /// river or a ridge has that of the land around it.
    pub fn regions(&self) -> &Grid<Region> {
        &self.regions
    }

    /// What looked wrong in a picture that could still be read.
    pub fn warning(&self) -> Option<&str> {
        let mut notes = self.notes.lines.iter();
        notes
            .find(|note| matches!(note, Note::Warning(_)))
            .map(Note::text)
    }

    /// Metres along its longer side.
    pub fn extent(&self) -> f32 {
        self.settings.extent()
    }

    /// From 0 for a smooth young volcano to 1 for a deeply cut old one. Where the age is painted, this
    /// is the default.
    pub fn age(&self) -> f32 {
        self.settings.age()
    }

    /// The large shape of its high ground, unless the coast is to suggest it.
    pub fn form(&self) -> Option<Form> {
        self.settings.land.form
    }

    /// Metres of its highest point, unless that is to follow the island's size.
    pub fn peak(&self) -> Option<f32> {
        self.settings.land.peak
    }

    /// The seed of the rivers that are not drawn, and of the detail.
    pub fn seed(&self) -> u64 {
        self.settings.seed()
    }

    /// This painting with one subsidence, from 0 to 1, in place of what its colours say.
    pub fn with_subsidence(self, subsidence: f32) -> Result<Self> {
        within("subsidence", subsidence, 0.0, 1.0)?;
        Ok(Self {
            subsidence: Grid::filled(1, 1, subsidence),
            ..self
        })
    }

    /// This painting with an age, from 0 for a smooth young volcano to 1 for a deeply cut old one.
    pub fn with_age(mut self, age: f32) -> Result<Self> {
        self.settings.land.age = Some(Share::Even(age));
        self.settings.check("").map(|()| self)
    }

    /// This painting with a form for its high ground.
    pub fn with_form(mut self, form: Form) -> Self {
        self.settings.land.form = Some(form);
        self
    }

    /// This painting with `extent` metres along its longer side, 8,000 by default. With the
    /// built-in model, the real size of each landmass decides its peak and the spacing of its
    /// valleys.
    pub fn with_extent(mut self, extent: f32) -> Result<Self> {
        self.settings.island.extent = Some(extent);
        self.settings.check("").map(|()| self)
    }

    /// This painting with another seed for the rivers that are not drawn.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.settings.island.seed = Some(seed);
        self
    }

    /// The settings that it carries, as a JSON object for [`Options::with_json`](crate::Options::with_json).
    pub fn settings_as_json(&self) -> String {
        serde_json::Value::from(self.settings.to_map()).to_string()
    }
}

/// Refuses a picture that holds heights, or is all white, grey and black.
pub(crate) fn check_is_painting(pixels: &Grid<Rgb>) -> Result<()> {
    require!(
        !pixels.cells.iter().all(|&colour| ink::is_canvas(colour)),
        message!(
            "the picture has no colour, so it is not a painting. {PALETTE}. For a mask of land and \
         sea, give {}. For a height map, use {} with {}",
            Mention::Setting("coast"),
            Mention::Command("reef"),
            Mention::Taking("range", "MIN MAX")
        )
    );
    if let Some(encoding) = Encoding::detect(pixels) {
        let name = encoding.name();
        return Err(message!(
            "this is {name}, and not a painting; use {}",
            Mention::Command("reef")
        )
        .into());
    }
    Ok(())
}

/// The sRGB pixels of a picture, with bare canvas where it is clear.
pub(crate) fn pixels_of(mut picture: Picture, notes: &mut Notes) -> Grid<Rgb> {
    // A mask of 16 bits whose land is level 1 would be all black in 8.
    if let Some(levels) = picture.image.as_mut_luma16()
        && levels.iter().all(|&level| level <= 255)
    {
        for level in levels.iter_mut() {
            *level *= 257;
        }
    }
    alpha::flatten(picture.into_srgb(notes), notes)
}
