//! The one way from an input to its files, which every front end takes.
//!
//! ```text
//! Source + Request ── Planner::plan ──► Plan ── draw ──► Terrain ── Export::write ──► files
//! ```

pub(crate) mod api;
pub(crate) mod export;
mod ignored;
mod island;
mod origin;
mod plan;
mod planner;
mod source;
pub(crate) mod variations;
mod window;

pub(crate) use plan::Plan;
pub(crate) use planner::Planner;
pub(crate) use source::Source;
#[cfg(feature = "studio")]
pub(crate) use source::VIEWING_SIDE;
