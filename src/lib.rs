//! Coral reef islands from a sketch or a five-colour painting.
//!
//! A [`Sketch`] becomes a [`Terrain`] through a [`Synthesizer`], and a [`Painting`] through a
//! [`Model`]. Heights are metres above sea level, and row 0 is north.

#![warn(missing_docs)]

mod cli;
mod dataset;
mod detail;
mod device;
mod error;
mod field;
mod files;
mod formats;
mod input;
mod life;
mod painting;
mod random;
mod refiner;
mod render;
mod sketch;
#[cfg(feature = "studio")]
mod studio;
mod survey;
mod synth;

pub use cli::run as run_command_line;
pub use detail::Detail;
pub use device::Device;
pub use error::{Error, Result};
pub use field::{Grid, Region, Terrain};
pub use painting::Painting;
pub use refiner::{Model, Prediction};
pub use sketch::Sketch;
pub use synth::Synthesizer;
