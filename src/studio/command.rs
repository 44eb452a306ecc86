//! What the user can ask for from a menu, and the designs that a new document starts with.

use crate::base::{
    error::{Result, invalid},
    field::{Grid, Region},
};
use crate::design::{
    Design,
    sketch::{Drawing, Outlines, Sketch},
};
use crate::formats::picture::Picture;
use std::path::PathBuf;

/// Pixels across a new painting.
pub(super) const CANVAS_SIDE: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    New(Template),
    /// Ask which file, and open one.
    Browse,
    Open(PathBuf),
    Save,
    SaveAs,
    Export,
    Quit,
    Undo,
    Redo,
    SketchToPainting,
    ResetView,
    /// Make variations to pick from.
    Vary,
}

impl Command {
    /// Whether it puts the document away.
    pub fn discards(&self) -> bool {
        matches!(self, Self::New(_) | Self::Open(_) | Self::Quit)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Template {
    BlankSketch,
    BlankPainting,
    /// With the sketch's text.
    ExampleSketch(&'static str),
    ExamplePainting,
}

impl Template {
    pub fn design(self) -> Result<Design> {
        Ok(match self {
            Self::BlankSketch => blank_sketch(),
            Self::BlankPainting => {
                let sea = Grid::filled(CANVAS_SIDE, CANVAS_SIDE, Region::Abyss.colour(0.0));
                Design::from(sea)
            }
            Self::ExampleSketch(text) => Design::Sketch(Sketch::from_toml(text)?.into()),
            Self::ExamplePainting => {
                let image = image::load_from_memory(include_bytes!("../../examples/lagoon.png"));
                let image = image.map_err(|error| invalid!("{error}"))?;
                Design::from(Picture::from(image).stored_colours())
            }
        })
    }
}

/// Four circles.
pub(super) fn blank_sketch() -> Design {
    let outlines = Outlines {
        island: vec![0.36],
        beach: vec![0.41],
        lagoon: vec![0.6],
        reef: vec![0.8],
    };
    Design::Sketch(Sketch(Drawing::new(outlines)).into())
}
