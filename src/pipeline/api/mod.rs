//! What the library offers beyond its basic types. It holds no terrain logic, and no type of
//! another crate appears in it.

mod export;
mod geometry;
mod input;
mod life;
mod make;
mod options;
mod pairs;

pub use export::{Export, Exported};
pub use geometry::{Mesh, River};
pub use input::Input;
pub use life::{Organism, ReefLife, ReefScene, Shape};
pub use make::{generate, infer, reef};
pub use options::Options;
pub use pairs::{Pair, Pairs};

use crate::base::progress::Progress;
use std::{fmt, sync::Arc};

/// The caller's function for the share of some work that is done.
#[derive(Clone)]
struct Listener(Arc<dyn Fn(f32) + Send + Sync>);

impl Listener {
    fn start(&self) -> Progress<'_> {
        Progress::new(&*self.0)
    }
}

impl Default for Listener {
    fn default() -> Self {
        Self(Arc::new(|_| {}))
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Listener")
    }
}
