//! What the library offers beyond its basic types. It holds no terrain logic, and no type of
//! another crate appears in it.

mod export;
mod geometry;
mod input;
mod life;
mod listener;
mod make;
mod options;
mod pairs;
mod plan;
mod terrain;

pub use export::{Export, Exported};
pub use geometry::{Fall, Footpath, Lake, Mesh, River};
pub use input::Input;
pub use life::{Organism, ReefLife, ReefScene, Shape};
pub use make::{generate, infer, reef, refine};
pub use options::{Options, describe_settings};
pub use pairs::{Pair, Pairs};
pub use plan::Plan;
