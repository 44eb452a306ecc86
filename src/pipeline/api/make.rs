//! One call from an input to its terrain.

use super::{input::Input, options::Options, plan::Plan};
use crate::base::{
    error::Result,
    field::{Grid, Terrain},
};
use crate::design::{painting::Painting, sketch::Sketch};

/// Turns a painting, or a picture file of one, into terrain. It gives the heights of the command
/// `infer`.
pub fn infer<'a>(painting: impl Into<Input<'a, Painting>>, options: &Options) -> Result<Terrain> {
    Plan::infer(painting, options)?.terrain()
}

/// Turns a sketch, or a sketch file, into terrain. It gives the heights of the command `generate`.
pub fn generate<'a>(sketch: impl Into<Input<'a, Sketch>>, options: &Options) -> Result<Terrain> {
    Plan::generate(sketch, options)?.terrain()
}

/// Sinks a height field by the subsidence of `options`, and grows a reef along its old shore. It
/// gives the heights of the command `reef`.
///
/// A grid is read as a file of its numbers would be. NaN marks a cell without data, and a sea that
/// is level or has no data gets a floor.
pub fn reef<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Terrain> {
    Plan::reef(heights, options)?.terrain()
}

/// Adds detail to a height field, with or without a coast. It keeps the large shapes, the hollows,
/// the sea bed and the georeference, and gives the heights of the command `refine`.
///
/// A grid is read as a file of its numbers would be, and NaN marks a cell without data.
pub fn refine<'a>(heights: impl Into<Input<'a, Grid<f32>>>, options: &Options) -> Result<Terrain> {
    Plan::refine(heights, options)?.terrain()
}
