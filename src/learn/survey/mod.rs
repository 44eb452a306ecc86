//! What is done with existing height fields: growing a reef on one, and making pairs of them.

pub(crate) mod flood;
pub(crate) mod label;
