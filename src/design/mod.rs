//! What users draw: sketches and paintings.

pub(crate) mod painting;
pub(crate) mod sketch;
