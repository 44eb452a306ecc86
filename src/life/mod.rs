//! Corals, sponges and algae, and where they stand on a reef.

mod appearance;
mod brain;
mod displacement;
mod leather;
pub(crate) mod lod;
mod lsystem;
pub(crate) mod reef;
mod remesh;
pub(crate) mod search;
mod skeleton;
mod solid_noise;
pub(crate) mod species;
mod sponge;
mod stone;
mod surface;
mod venation;
