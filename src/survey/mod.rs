//! What is done with existing height fields: growing a reef on one, and labelling one.

pub(crate) mod label;
pub(crate) mod reef;
