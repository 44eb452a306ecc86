//! The rules that shape an island and cover its ground. Nothing here learns.

pub(crate) mod beaches;
mod coral;
pub(crate) mod depths;
pub(crate) mod detail;
pub(crate) mod draft;
pub(crate) mod erosion;
pub(crate) mod masks;
pub(crate) mod reef;
pub(crate) mod relief;
pub(crate) mod shelf;
pub(crate) mod surface;
pub(crate) mod synth;
pub(crate) mod terrain_mesh;
