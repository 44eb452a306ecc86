//! Settings whose value is in a file of its own.

use crate::base::field::Grid;
use serde::{Deserialize, Serialize};
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// A file, and what it holds once that has been read. The studio edits the content, and writes the
/// file only on saving.
#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub(crate) struct Linked<T> {
    pub path: PathBuf,
    #[serde(skip)]
    pub content: Option<Arc<T>>,
}

impl<T> From<PathBuf> for Linked<T> {
    fn from(path: PathBuf) -> Self {
        Self {
            path,
            content: None,
        }
    }
}

impl<T> Clone for Linked<T> {
    fn clone(&self) -> Self {
        Self {
            path: self.path.clone(),
            content: self.content.clone(),
        }
    }
}

/// The studio compares its state in every frame, so contents that are shared are not read through.
impl<T: PartialEq> PartialEq for Linked<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.content, &other.content) {
            (Some(own), Some(other)) => Arc::ptr_eq(own, other) || own == other,
            (None, None) => self.path == other.path,
            _ => false,
        }
    }
}

/// A share from 0 to 1, which is the same everywhere or is painted over the frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Share {
    Even(f32),
    Painted(Linked<Grid<f32>>),
}

impl Share {
    /// On a grid over the frame, unless its picture is yet to be read.
    pub fn field(&self) -> Option<Arc<Grid<f32>>> {
        match self {
            Self::Even(share) => Some(Grid::filled(1, 1, *share).into()),
            Self::Painted(picture) => picture.content.clone(),
        }
    }

    pub fn picture_mut(&mut self) -> Option<&mut Linked<Grid<f32>>> {
        match self {
            Self::Even(_) => None,
            Self::Painted(picture) => Some(picture),
        }
    }
}

/// Whether a text is a file's name, and not a word or a number that was put in quotes.
pub(super) fn is_file_name(text: &str) -> bool {
    let extension = Path::new(text).extension().and_then(|end| end.to_str());
    extension.is_some_and(|extension| extension.starts_with(char::is_alphabetic))
}
