//! Corals, sponges, algae and plants, and where they stand on an island.

mod appearance;
mod brain;
pub(crate) mod current;
mod displacement;
mod foliage;
pub(crate) mod land;
mod leather;
pub(crate) mod lod;
mod lsystem;
mod niche;
mod populate;
pub(crate) mod population;
pub(crate) mod reef;
mod remesh;
pub(crate) mod scene;
pub(crate) mod search;
mod skeleton;
mod solid_noise;
pub(crate) mod species;
mod sponge;
mod stone;
mod surface;
mod venation;
