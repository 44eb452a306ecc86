//! The folders that the commands use by default.

pub(super) const DATASET: &str = "datasets/islands";
pub(super) const RUN: &str = "models/trained";
/// A detail model lies apart, so that `infer` does not take it for one that reads paintings.
pub(super) const DETAIL_RUN: &str = "models/detail";
