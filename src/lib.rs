//! Coral reef islands from a sketch or a five-colour painting.
//!
//! Heights are metres above sea level, and row 0 of every [`Grid`] is north. Meshes have x east,
//! y up and z south, with their origin at sea level in the terrain's middle.
//!
//! A game needs neither the editor nor networks on a GPU, so turn off the default features.
//!
//! # From a painting to terrain
//!
//! [`infer`] takes a picture file or a [`Painting`]. Its [`Options`] are those of the command.
//!
//! ```
//! use islandgen::Options;
//!
//! let options = Options::new()
//!     .with_size(257)?
//!     .with_extent(6000.0)?
//!     .with_age(0.8)?
//!     .with_seed(7);
//! let terrain = islandgen::infer("examples/lagoon.png", &options)?;
//!
//! // The reader says what it decided, and what looked wrong.
//! for note in terrain.notes() {
//!     eprintln!("{note}");
//! }
//! let north_west = terrain.heights()[(0, 0)];
//! assert!(north_west < 0.0);
//! assert_eq!(terrain.heights().get(257, 0), None);
//! # Ok::<(), islandgen::Error>(())
//! ```
//!
//! # From a sketch, or from your own heights
//!
//! [`generate`] takes a sketch file or a [`Sketch`]. [`reef`] sinks a height file or a grid, and
//! grows a reef around it. [`Terrain::open`] and [`Terrain::from_heights`] add no reef.
//!
//! ```
//! use islandgen::{Grid, Options, Sketch};
//!
//! let options = Options::new().with_size(129)?.with_subsidence(0.4)?;
//!
//! // The radii of island, beach, lagoon and reef, in a frame from -1 to 1.
//! let sketch = Sketch::from_outlines(&[0.35, 0.2, 0.3], &[0.38], &[0.6], &[0.75])?;
//! let sketched = islandgen::generate(&sketch, &options)?;
//!
//! let cone = Grid::from_fn(64, 64, |x, y| {
//!     400.0 - 25.0 * (x as f32 - 32.0).hypot(y as f32 - 32.0)
//! });
//! let ringed = islandgen::reef(&cone, &options.with_extent(5000.0)?)?;
//! assert_eq!(ringed.heights().width(), sketched.heights().width());
//! # Ok::<(), islandgen::Error>(())
//! ```
//!
//! # Into a game
//!
//! A [`Terrain`] gives its [`Mesh`], [`Masks`], [`River`]s and [`ReefLife`] as plain arrays.
//!
//! ```
//! use islandgen::{Options, ReefScene};
//!
//! let options = Options::new().with_size(257)?;
//! let terrain = islandgen::generate("examples/barrier-reef.toml", &options)?;
//!
//! let mesh = terrain.mesh_within(2.0)?;
//! let masks = terrain.masks();
//! assert_eq!(mesh.uvs.len(), mesh.positions.len());
//! assert_eq!(masks.sand.width(), 257);
//!
//! // Organisms are instances of a few shapes, which come at four levels of detail.
//! let life = terrain.populate(&ReefScene::new().with_count(10)?)?;
//! let shapes = life.shapes(2)?;
//! for organism in life.organisms() {
//!     println!("{} at {:?}", shapes[organism.shape].species, organism.position);
//! }
//!
//! // Plants come in the same form.
//! let plants = terrain.populate(&ReefScene::on_land().with_count(1000)?)?;
//! assert_eq!(plants.organisms().len(), 1000);
//!
//! // The extension picks the format. `Export` also writes masks and tiles, and knows the engines.
//! let folder = tempfile::tempdir()?;
//! terrain.save(folder.path().join("island.exr"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every call blocks, and works on the current [rayon](https://docs.rs/rayon) pool. Make terrain on
//! a thread of its own, and follow it with [`Options::with_progress`]. To run a sketch's shaders on
//! the game's own device, see [`Synthesizer::from_wgpu`].
//!
//! # When something goes wrong
//!
//! ```
//! use islandgen::{Error, Options};
//!
//! match islandgen::infer("examples/atoll.toml", &Options::new()) {
//!     Err(Error::Io { cause, .. }) => panic!("the file is there, but: {cause}"),
//!     Err(Error::Content { path, .. }) => println!("{} is not a painting", path.display()),
//!     other => panic!("{other:?}"),
//! }
//! let too_old = Options::new().with_age(3.0);
//! assert!(matches!(too_old, Err(Error::Setting { name: "age", .. })));
//! ```
//!
//! # Windows
//!
//! A [`Plan`] holds one island, and draws any square of it on cells as fine as a program needs.
//! [`refine`] adds the same detail to heights of a program's own.
//!
//! # Places
//!
//! ```
//! let options = islandgen::Options::new()
//!     .with_summit([-400.0, -600.0], 400.0)?
//!     .with_lake([400.0, -200.0], 120.0, 90.0)?;
//! let terrain = islandgen::infer("examples/lagoon.png", &options)?;
//! assert_eq!(terrain.lakes()[0].centre, [400.0, 90.0, -200.0]);
//! # Ok::<(), islandgen::Error>(())
//! ```
//!
//! # The steps one by one
//!
//! A [`Model`] runs once on a painting, and its [`Prediction`] can then be drawn at any size, with
//! or without [`Detail`]. A [`Synthesizer`] does the same for sketches. [`Pairs`] makes training
//! data.

#![warn(missing_docs)]

mod base;
mod cli;
mod design;
mod formats;
mod learn;
mod life;
mod pipeline;
mod render;
mod settings;
#[cfg(feature = "studio")]
mod studio;
mod terrain;

pub use base::device::Device;
pub use base::error::{Error, Result};
pub use base::field::{Grid, Region, Terrain};
pub use base::notes::Note;
pub use cli::{run as run_command_line, run_with as run_arguments};
pub use design::painting::Painting;
pub use design::sketch::{Coral, Sketch};
pub use learn::{Model, Prediction};
pub use pipeline::api::{
    Export, Exported, Fall, Footpath, Input, Lake, Mesh, Options, Organism, Pair, Pairs, Plan,
    ReefLife, ReefScene, River, Shape, describe_settings, generate, infer, reef, refine,
};
pub use settings::{Engine, Form, RawType};
pub use terrain::detail::Detail;
pub use terrain::masks::{Layers, Masks};
pub use terrain::synth::Synthesizer;
/// The version of wgpu that [`Synthesizer::from_wgpu`] takes.
pub use wgpu;
