//! The folders that the commands use by default.

pub(super) const DATASET: &str = "datasets/islands";
pub(super) const RUN: &str = "models/trained";
