//! Coral reef islands from a sketch or a five-colour painting.
//!
//! A [`Sketch`] becomes a [`Terrain`] through a [`Synthesizer`], and a [`Painting`] through a
//! [`Model`]. Heights are metres above sea level, and row 0 is north.
//!
//! # From a painting to a file
//!
//! ```
//! use islandgen::{Detail, Device, Model, Painting};
//!
//! // A painting carries its real size, its age, and the seed of its rivers.
//! let painting = Painting::open("examples/lagoon.png")?
//!     .with_extent(6000.0)?
//!     .with_age(0.8)?;
//!
//! // The model runs once. Its prediction can then be drawn at any size.
//! let prediction = Model::builtin(Device::Auto)?.predict(&painting)?;
//! let terrain = prediction.detailed(257, Detail::new(1.0, 0)?)?;
//! assert_eq!(terrain.heights().width(), 257);
//!
//! // The extension picks the format, and a sidecar beside the file gives its scale.
//! let folder = tempfile::tempdir()?;
//! terrain.save(folder.path().join("island.exr"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod check;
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
mod meter;
mod notes;
mod painting;
mod random;
mod refiner;
mod relief;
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
