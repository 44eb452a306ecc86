//! What every layer uses: grids, errors, notes, progress, seeds, files and adapters.

pub(crate) mod device;
pub(crate) mod error;
pub(crate) mod field;
pub(crate) mod files;
pub(crate) mod message;
pub(crate) mod notes;
pub(crate) mod progress;
pub(crate) mod random;
