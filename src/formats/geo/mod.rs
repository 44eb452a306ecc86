//! Places on Earth: their coordinate systems and units, and the files that give them.

pub(super) mod companions;
pub(super) mod keys;
pub(super) mod place;
mod projection;
mod registry;
pub(super) mod units;
mod wkt;
