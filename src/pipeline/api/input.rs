//! A file, or a value in its place.

use crate::base::field::Grid;
use crate::design::{painting::Painting, sketch::Sketch};
use std::path::{Path, PathBuf};

/// What a terrain is made from. A reference to any kind of path or to the value converts into this,
/// so a caller need not name it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input<'a, T> {
    /// A file to read.
    File(&'a Path),
    /// Something that is in memory.
    Value(&'a T),
}

impl<'a, T> Input<'a, T> {
    pub(super) fn path(&self) -> Option<&'a Path> {
        match *self {
            Self::File(path) => Some(path),
            Self::Value(_) => None,
        }
    }
}

macro_rules! from_paths {
    ($($path:ty),*) => {$(
        impl<'a, T> From<&'a $path> for Input<'a, T> {
            fn from(path: &'a $path) -> Self {
                Self::File(path.as_ref())
            }
        }
    )*};
}
from_paths!(str, String, Path, PathBuf);

macro_rules! from_values {
    ($($value:ty),*) => {$(
        impl<'a> From<&'a $value> for Input<'a, $value> {
            fn from(value: &'a $value) -> Self {
                Self::Value(value)
            }
        }
    )*};
}
from_values!(Painting, Sketch, Grid<f32>);
