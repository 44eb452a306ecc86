//! What the erosion is given, in the whole numbers that it works in.
//!
//! Erosion amplifies rounding, as one basin captures another over next to nothing. In whole numbers,
//! every processor and every adapter gives the same valleys.

use super::points::{LENGTH_STEPS, LINKS, LONGEST_LINK, POINTS, SIDE, TABLE, TILES};
use bytemuck::{Pod, Zeroable};
use glam::Vec2;

/// Water moves one point a round, so this is enough to reach the coast about three times. Age sets
/// how far each round goes, so every landmass takes the same time.
pub(crate) const ROUNDS: usize = 160;
/// A height counts in these parts of a cell, and a slope in those that make it a height with a
/// link's length.
const HEIGHT_STEPS: f32 = 65_536.0;
const SLOPE_STEPS: f32 = HEIGHT_STEPS / LENGTH_STEPS;
/// With these limits, no product leaves an `i32`.
const HIGHEST_CELLS: f32 = 63.0;
pub(super) const STEEPEST: f32 = 5000.0;
/// A share counts in 256ths.
pub(super) const SHARE_BITS: u32 = 8;
/// A point's water holds the link that it leaves by in this many bits, under its amount. All its
/// neighbours' links add up within them, so their waters can be summed before they are shifted.
pub(super) const LINK_BITS: u32 = 6;
pub(super) const LINK_MASK: i32 = (1 << LINK_BITS) - 1;
/// The link of a hollow, or of the sea.
pub(super) const NO_LINK: i32 = LINKS as i32;
/// The most landmasses in one dispatch, and the points in one of its workgroups.
pub(super) const MOST_LANDMASSES: usize = 16;
pub(super) const WORKGROUP: usize = 64;

/// The constants of `shaders/erosion.wgsl`.
pub(super) fn wgsl() -> String {
    format!(
        "const POINTS = {POINTS}; const TILES = {TILES}; const LINKS = {LINKS};\n\
         const SHARE_BITS = {SHARE_BITS}u; const LINK_BITS = {LINK_BITS}u;\n\
         const LINK_MASK = {LINK_MASK}; const NO_LINK = {NO_LINK};\n\
         const MOST_LANDMASSES = {MOST_LANDMASSES}; const WORKGROUP = {WORKGROUP};\n"
    )
}

/// How rivers cut one landmass.
#[derive(Clone, Copy)]
pub(crate) struct Rivers {
    /// The points that a stream must drain to be much gentler than a hillside.
    pub stream_head: f32,
    /// θ of Flint's law, from 0 to 1.
    pub concavity: f32,
    /// The points that a river must drain to have a flat floor.
    pub flood_plain: f32,
    /// The share of the way to balance that one round goes.
    pub rate: f32,
}

impl Rivers {
    /// No river drains so much.
    pub const NO_FLOOD_PLAIN: f32 = 1e6;
}

/// [`Rivers`] in whole numbers. Mirrors `Law` in `shaders/erosion.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Law {
    pub stream_head: i32,
    pub concavity: i32,
    pub flood_plain: i32,
    pub rate: i32,
}

/// The ground at one place before it is eroded.
#[derive(Clone, Copy)]
pub(crate) struct Rock {
    /// Cells above the sea. Erosion never leaves land above it.
    pub ceiling: f32,
    /// The steepest slope that it holds.
    pub hardness: f32,
}

/// A landmass that is ready to be eroded.
pub(crate) struct Bedrock {
    pub(super) law: Law,
    /// For each point. The sea has 0.
    pub(super) ceilings: Vec<i32>,
    /// For each point, the bits of an `f32`, on which a power is a product.
    pub(super) hardnesses: Vec<i32>,
}

impl Bedrock {
    /// `rock_at` is given places from -1 to 1, with y to the south.
    pub(super) fn new(rivers: Rivers, rock_at: impl Fn(Vec2) -> Rock) -> Self {
        let half = SIDE as f32 / 2.0;
        let mut ceilings = vec![0; POINTS];
        let mut hardnesses = vec![SLOPE_STEPS.to_bits() as i32; POINTS];
        for (point, place) in TABLE.places.iter().enumerate() {
            // The links of a point at the edge lead astray, so it must be sea.
            if (*place - half).abs().max_element() < half - LONGEST_LINK {
                let Rock { ceiling, hardness } = rock_at(*place / half - 1.0);
                ceilings[point] = (HEIGHT_STEPS * ceiling.clamp(0.0, HIGHEST_CELLS)) as i32;
                hardnesses[point] = (SLOPE_STEPS * hardness.clamp(0.01, STEEPEST)).to_bits() as i32;
            }
        }

        let share = |share: f32| (share.clamp(0.0, 1.0) * (1 << SHARE_BITS) as f32) as i32;
        let law = Law {
            stream_head: (rivers.stream_head.round() as i32).max(1),
            concavity: share(rivers.concavity),
            flood_plain: rivers.flood_plain as i32,
            rate: share(rivers.rate),
        };
        Self {
            law,
            ceilings,
            hardnesses,
        }
    }

    /// The height of each point before any erosion, in cells.
    pub fn heights(&self) -> Vec<f32> {
        self.ceilings.iter().copied().map(to_cells).collect()
    }
}

pub(super) fn to_cells(height: i32) -> f32 {
    height as f32 / HEIGHT_STEPS
}
