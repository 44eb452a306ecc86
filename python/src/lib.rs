//! The native part of the Python package. It only converts: options and arrays on the way in, and
//! arrays and exceptions on the way out. `islandgen/_native.pyi` describes what Python sees.

mod arrays;
mod errors;
mod life;
mod make;
mod options;
mod pairs;
mod terrain;
mod work;

/// The allocator of the `islandgen` command, which this module also is. On macOS it crashes beside
/// another copy of itself, such as pyarrow's: see issue 1327 of microsoft/mimalloc.
#[cfg(not(target_os = "macos"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        life::ReefLife,
        make::{from_heights, generate, infer, open_heights, reef, refine, saved_settings},
        pairs::Pairs,
        terrain::Terrain,
    };
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn describe_settings() -> String {
        islandgen::describe_settings()
    }

    /// Runs a command, and returns the message of its error if it fails.
    #[pyfunction]
    fn run_arguments(py: Python, arguments: Vec<OsString>) -> Option<String> {
        let outcome = py.detach(|| islandgen::run_arguments(arguments));
        outcome.err().map(|error| error.to_string())
    }
}
