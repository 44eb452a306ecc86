//! All that a user can say about a terrain besides drawing it.
//!
//! `table.rs` declares each setting once. Flags, settings files, sidecars, a painting's text chunk,
//! the studio's sliders, Python's keywords and Blender's panel are all made from that table.

mod engine;
mod file;
mod form;
mod linked;
pub(crate) mod places;
mod raw_type;
mod request;
mod setting;
mod table;

pub use engine::Engine;
pub(crate) use file::to_text;
pub use form::Form;
#[cfg(feature = "studio")]
pub(crate) use linked::Linked;
pub(crate) use linked::Share;
pub(crate) use places::PlaceName;
pub use raw_type::RawType;
pub(crate) use request::Request;
pub(crate) use setting::{Fallback, InputKind, Kind, Setting, Unit};
pub(crate) use table::{ALL, Direction, Output, Sea, Settings};
