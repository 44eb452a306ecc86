//! An input that has been read, and is ready to be planned.

use crate::base::{
    error::Result,
    field::{Mark, Terrain},
    message::{Mention::Setting, message},
    notes::Notes,
};
use crate::design::{Design, painting::Painting, sketch::Sketch};
use crate::formats::import::{self, Imported, scale::Scale};
use crate::settings::{InputKind, Request, Settings};
use crate::terrain::reef::room_for_reef;
use glam::Vec2;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// Cells across a sketch or a painting that is looked at or lived on, and across a sketch by
/// default.
pub(crate) const VIEWING_SIDE: usize = 1025;

/// What a terrain is made from, and the file that held it.
pub(crate) struct Source {
    pub(super) content: Content,
    pub(super) path: Option<PathBuf>,
}

/// See [`InputKind`].
pub(super) enum Content {
    Painting(Box<Painting>),
    Sketch(Box<Sketch>),
    Survey(Box<Terrain>),
    Sculpt(Box<Terrain>),
    Heights(Arc<Terrain>),
}

impl Source {
    pub(super) fn new(content: Content, path: Option<&Path>) -> Self {
        Self {
            content,
            path: path.map(Path::to_owned),
        }
    }

    pub fn from_design(design: &Design, path: Option<&Path>) -> Self {
        let content = match design {
            Design::Painting(artwork) => Content::Painting(artwork.read().into()),
            Design::Sketch(sketch) => Content::Sketch(sketch.clone()),
            Design::Heights(terrain) => Content::Heights(terrain.clone()),
        };
        Self::new(content, path)
    }

    /// Opens a file of any kind. A height file is used as it is, unless it is the one that the
    /// request's sidecar says was given a reef or detail.
    pub fn open(path: &Path, request: &Request, notes: &mut Notes) -> Result<Self> {
        let record = request.record.as_ref();
        let is_recorded = |input: &Path| input.file_name() == path.file_name();
        let record = record.filter(|record| record.input.as_deref().is_some_and(is_recorded));
        match record.and_then(|record| record.command.as_deref()) {
            Some("reef") => return Self::open_survey(path, request, notes),
            Some("refine") => return Self::open_sculpt(path, request, notes),
            _ => {}
        }
        let design = Design::open(path, &request.settings, notes)?;
        Ok(Self::from_design(&design, Some(path)))
    }

    /// Opens a height file that is to get detail.
    pub fn open_sculpt(path: &Path, request: &Request, notes: &mut Notes) -> Result<Self> {
        let imported = import::read(path, Scale::from(&request.settings))?;
        Ok(Self::sculpt(imported, Some(path), notes))
    }

    /// Its sea stays as it is, so one of unknown depth gets no floor.
    pub(super) fn sculpt(imported: Imported, path: Option<&Path>, notes: &mut Notes) -> Self {
        notes.append(imported.notes);
        Self::new(Content::Sculpt(imported.terrain.into()), path)
    }

    /// Opens a height file that is to get a reef.
    pub fn open_survey(path: &Path, request: &Request, notes: &mut Notes) -> Result<Self> {
        Self::survey(
            |scale| import::read(path, scale),
            Some(path),
            request,
            notes,
        )
    }

    /// Heights that are to get a reef, as `import` gives them at some scale.
    pub(super) fn survey(
        import: impl Fn(Scale) -> Result<Imported>,
        path: Option<&Path>,
        request: &Request,
        notes: &mut Notes,
    ) -> Result<Self> {
        let scale = Scale::from(&request.settings);
        let (mut survey, mut read) = import(scale.clone())?.with_sea_room(room_for_reef);

        // An older sidecar gives only the span that came out. If the file's own size does not lead
        // to that, the user gave one.
        let recorded = request.record.as_ref().and_then(|record| record.span_m);
        if let Some(span_m) = recorded.filter(|_| scale.extent.is_none())
            && !spans(&survey, span_m)
        {
            let extent = Some(span_m);
            (survey, read) = import(Scale { extent, ..scale })?.with_sea_room(room_for_reef);
            if !spans(&survey, span_m) {
                read.warn(message!(
                    "the sidecar does not say what extent it was given, so the terrain differs; \
                     give {}",
                    Setting("extent")
                ));
            }
        }
        notes.append(read);
        Ok(Self::new(Content::Survey(survey.into()), path))
    }

    pub fn kind(&self) -> InputKind {
        match self.content {
            Content::Painting(_) => InputKind::Painting,
            Content::Sketch(_) => InputKind::Sketch,
            Content::Survey(_) => InputKind::Survey,
            Content::Sculpt(_) => InputKind::Sculpt,
            Content::Heights(_) => InputKind::Heights,
        }
    }

    /// Whether a painter has drawn summits or ridges on it.
    pub(super) fn has_crests(&self) -> bool {
        let Content::Painting(painting) = &self.content else {
            return false;
        };
        let marks = painting.marks.as_ref();
        marks.is_some_and(|marks| marks.cells.contains(&Some(Mark::Crest)))
    }

    /// The settings that it holds itself.
    pub(super) fn carried(&self) -> Settings {
        match &self.content {
            Content::Painting(painting) => painting.settings.clone(),
            Content::Sketch(sketch) => sketch.settings(),
            Content::Survey(_) | Content::Sculpt(_) | Content::Heights(_) => Settings::default(),
        }
    }

    /// The columns and rows that it gives unless a size is asked for.
    pub(super) fn natural_size(&self) -> [usize; 2] {
        match &self.content {
            Content::Painting(painting) => painting.regions.size(),
            Content::Sketch(_) => [VIEWING_SIDE; 2],
            Content::Survey(terrain) | Content::Sculpt(terrain) => terrain.heights.size(),
            Content::Heights(terrain) => terrain.heights.size(),
        }
    }

    /// Metres from west to east and from north to south, under the settings in force.
    pub(super) fn span_m(&self, settings: &Settings) -> Vec2 {
        let size = Vec2::from(self.natural_size().map(|cells| cells as f32));
        match &self.content {
            Content::Painting(_) | Content::Sketch(_) => {
                settings.extent() * (size / size.max_element())
            }
            Content::Survey(terrain) | Content::Sculpt(terrain) => terrain.span(),
            Content::Heights(terrain) => terrain.span(),
        }
    }
}

/// Whether a terrain's longer side has the metres that a sidecar rounded to centimetres.
fn spans(terrain: &Terrain, metres: f32) -> bool {
    (terrain.span().max_element() - metres).abs() <= 0.01 + 1e-6 * metres
}
