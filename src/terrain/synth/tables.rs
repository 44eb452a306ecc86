//! The rows of the tables that the shaders and their CPU twins read.

use crate::base::field::noise::cell_of;
use crate::design::sketch::Coral;
use bytemuck::{Pod, Zeroable};
use glam::Vec2;

/// The most subsidence levels that share one layout's work.
pub(crate) const MAX_LEVELS: usize = 4;
/// The most islands in a layout.
pub(crate) const MAX_ISLANDS: usize = 8;
/// Cells along a side of a tile, the square for which islands and stamps are picked.
pub(super) const TILE: usize = 16;
/// The bit of a tile's mask that is set if the island reaches it. Each lower bit is a stamp's.
pub(super) const ISLAND_BIT: u32 = 1 << 31;

/// One value for each of an island's outlines. In a shader it is a `vec4f`, or `Bands`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Bands<T> {
    pub island: T,
    pub beach: T,
    pub lagoon: T,
    pub reef: T,
}

impl<T: Copy> Bands<T> {
    #[inline(always)]
    pub fn splat(value: T) -> Self {
        Self::from([value; 4])
    }

    /// From the innermost outward.
    #[inline(always)]
    pub fn to_array(self) -> [T; 4] {
        [self.island, self.beach, self.lagoon, self.reef]
    }
}

impl<T> From<[T; 4]> for Bands<T> {
    #[inline(always)]
    fn from([island, beach, lagoon, reef]: [T; 4]) -> Self {
        Self {
            island,
            beach,
            lagoon,
            reef,
        }
    }
}

/// The reef's cross-section, as in [`Coral`]. Mirrors `Reef` in `shaders/radial.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Reef {
    pub lagoon_height: f32,
    pub crest_height: f32,
    pub abyss_height: f32,
    /// 0 turns coral off.
    pub sharpness: f32,
    pub back_end: f32,
    pub crest_start: f32,
    pub crest_end: f32,
    pub abyss_start: f32,
}

impl From<Coral> for Reef {
    fn from(coral: Coral) -> Self {
        Self {
            lagoon_height: coral.lagoon_height,
            crest_height: coral.crest_height,
            abyss_height: coral.abyss_height,
            sharpness: if coral.enabled { coral.sharpness } else { 0.0 },
            back_end: coral.back_end,
            crest_start: coral.crest_start,
            crest_end: coral.crest_end,
            abyss_start: coral.abyss_start,
        }
    }
}

/// A plane wave. Mirrors `Wave` in `shaders/shelf.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wave {
    /// Turns for each frame unit.
    pub vector: [f32; 2],
    /// Turns.
    pub phase: f32,
    pub amplitude: f32,
}

impl Wave {
    /// Shears one point across the wave's direction, as `bend` in `shaders/shelf.wgsl` does.
    pub fn bend(&self, point: Vec2) -> Vec2 {
        let vector = Vec2::from(self.vector);
        let turns = vector.dot(point) + self.phase;
        let triangle = (2.0 * (turns - cell_of(turns) as f32) - 1.0).abs();
        point
            + vector.perp() * self.amplitude * (triangle * triangle * (6.0 - 4.0 * triangle) - 1.0)
    }
}

/// The islands of one frame. Mirrors `Layout` and the texels after it in
/// `shaders/terrain.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layout {
    pub first_island: u32,
    pub island_count: u32,
    /// Its first plane of heights in the output. Each subsidence level has one.
    pub first_plane: u32,
    pub level_count: u32,
    /// Radial model only.
    pub reef: Reef,
    /// Shelf model only: shears of the frame, each by amplitude times the turned wave vector.
    pub bend: [Wave; 3],
    /// Shelf model only: ripples in the outlines, with amplitudes in frame units.
    pub ragged: [Wave; 6],
}

/// Mirrors `Island` in `shaders/common.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Island {
    /// The matrix, by columns, from the frame to the island's own coordinates.
    pub to_local: [f32; 4],
    /// From 0 to 1, for each level.
    pub subsidence: [f32; MAX_LEVELS],
    /// Frame units.
    pub centre: [f32; 2],
    /// Shelf model only: the mean radius of the high ground, in frame units.
    pub radius: f32,
    /// Shelf model only: metres from the shore to the summit.
    pub peak: f32,
    /// Its table of outlines, with one more entry than it has steps around the circle.
    pub first_outline: u32,
    pub outline_steps: u32,
    /// Its tables of profile and resistance, each with one more entry than steps from t = 0 to 5.
    pub first_curve: u32,
    pub curve_steps: u32,
    pub first_stroke: u32,
    pub stroke_count: u32,
    pub first_stamp: u32,
    pub first_tile: u32,
}

/// A wind stroke, flattened to straight segments. Mirrors `Polyline` in `shaders/wind.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Polyline {
    /// Index of its first point in the table of vertices.
    pub first_point: u32,
    pub point_count: u32,
    /// Displacement on the stroke itself, in frame units.
    pub strength: f32,
    /// Standard deviation of the falloff, in frame units.
    pub width: f32,
}

/// A point of a [`Polyline`]. Mirrors `Vertex` in `shaders/wind.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub position: [f32; 2],
    /// Of length 1.
    pub tangent: [f32; 2],
}

/// A capsule that is joined to or cut from an island's regions. All lengths are in frame units.
/// Mirrors `Stamp` in `shaders/shelf.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Stamp {
    pub start: [f32; 2],
    /// From the start to the end.
    pub segment: [f32; 2],
    /// By how much the capsule shrinks before it joins the inside of each outline, in the order
    /// of [`Bands`]; `FAR` for not at all. Nothing joins outside the reef.
    pub join: [f32; 4],
    /// By how much it grows before it is cut from each; minus `FAR` for not at all.
    pub cut: [f32; 4],
    pub radius: f32,
    /// Metres of hill that stand on it.
    pub peak: f32,
    /// The distance over which hills fall toward a cut.
    pub valley: f32,
    pub padding: f32,
}

/// A tile of a layout. Mirrors `Visit` in `shaders/shelf.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Visit {
    pub tile: u32,
    pub layout: u16,
    /// A bit for each of the layout's islands that reaches the tile.
    pub islands: u16,
}
