//! The one way from an input to its files, and the public calls over it.

pub(crate) mod api;
pub(crate) mod export;
pub(crate) mod input;
pub(crate) mod origin;
