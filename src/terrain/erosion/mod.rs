//! Volcanoes, and their erosion by rivers, in a compute shader or its CPU twin.
//!
//! Where erosion is in balance, a stream's slope falls as a power of the area that it drains
//! (Flint 1974). Each round, every point hands its water to its steepest neighbour, and moves part
//! of the way to the height at which it would be in balance with the lowest way out. That needs only
//! a point's neighbours, and no sorting. Valleys grow from the coast inland, and what they have not
//! reached stays as the volcano was.

mod cpu;
mod gpu;
mod grid;
mod law;
mod points;
mod volcano;

pub(crate) use cpu::erode;
pub(crate) use gpu::Eroder;
pub(crate) use grid::{Eroded, Ground, Placement};
pub(crate) use law::{Bedrock, ROUNDS, Rivers};
pub(crate) use points::{SIDE, to_grid};
pub(crate) use volcano::{Footing, Volcano};

#[cfg(test)]
mod tests;
