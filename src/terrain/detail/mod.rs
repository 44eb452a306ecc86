//! The stage that turns a smooth cone and ring into a place.

mod carving;
mod channels;
mod coast;
mod detailer;
pub(crate) mod doubling;
mod erosion;
mod flank;
pub(crate) mod given;
pub(crate) mod guide;
mod hillside;
mod hollows;
mod keeping;
mod land;
mod levels;
mod mouths;
mod options;
mod pattern;
pub(crate) mod places;
mod rework;
mod sculptor;
mod seabed;
mod site;
mod summit;
mod valleys;

pub(crate) use detailer::Detailer;
pub use options::Detail;
