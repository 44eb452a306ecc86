//! Pairs of a label map and its heights, for training on.

mod collection;
pub(crate) mod folder;
mod land;
mod listing;
mod natural;
mod overlay;
pub(crate) mod pair;
mod paper;
mod recipe;
mod sampler;
mod sea_bed;
mod shapes;
mod shard;
mod stamps;
pub(crate) mod writer;

pub(crate) use collection::Collection;
pub(crate) use folder::Folder;
pub(crate) use pair::{Pair, PairScale, Split};
pub(crate) use recipe::Recipe;
pub(crate) use sampler::Sampler;
pub(crate) use shard::Shard;
