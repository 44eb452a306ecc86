//! Layouts flattened into the tables that the shaders and their CPU twins read.

use super::{
    constants::LAST_T,
    culling,
    island::{Placement, ShelfIsland},
    tables::{Bands, ISLAND_BIT, Island, Layout, Polyline, Stamp, TILE, Vertex, Visit},
};
use crate::base::field::{curve, lanes::LANES};
use crate::design::sketch::{Coral, Drawing, WindStroke};
use bytemuck::Zeroable;
use glam::Vec2;

/// Which equations give the heights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Equations {
    /// The paper's, for sketches and the `paper` recipe.
    Radial,
    /// Heights from distances to the outlines, for the `natural` recipe.
    Shelf,
}

/// Layouts that are evaluated together, in one dispatch.
pub(crate) struct Batch {
    pub(super) equations: Equations,
    /// Cells along a side.
    pub(super) size: usize,
    /// Nodes along a side of each island's wind grid, which fill whole vectors.
    pub(super) wind_nodes: usize,
    pub(super) layouts: Vec<Layout>,
    pub(super) islands: Vec<Island>,
    pub(super) outlines: Vec<[f32; 4]>,
    pub(super) curves: Vec<f32>,
    pub(super) strokes: Vec<Polyline>,
    pub(super) vertices: Vec<Vertex>,
    pub(super) stamps: Vec<Stamp>,
    /// For each island and tile, a mask of what reaches the tile. See [`ISLAND_BIT`].
    pub(super) tiles: Vec<u32>,
    /// For each island and tile, whether the island may rise above the sea floor there.
    pub(super) is_shallow: Vec<bool>,
}

impl Batch {
    pub fn new(equations: Equations, size: usize) -> Self {
        Self {
            equations,
            size,
            wind_nodes: LANES,
            layouts: Vec::new(),
            islands: Vec::new(),
            outlines: Vec::new(),
            curves: Vec::new(),
            strokes: Vec::new(),
            vertices: Vec::new(),
            stamps: Vec::new(),
            tiles: Vec::new(),
            is_shallow: Vec::new(),
        }
    }

    /// One sketch, with tables fine enough that shading shows none of their entries.
    pub fn from_sketch(drawing: &Drawing, size: usize) -> Self {
        Self::from_copies(drawing, size, 1)
    }

    /// The same sketch as several layouts, each with tables and wind of its own.
    pub fn from_copies(drawing: &Drawing, size: usize, copies: usize) -> Self {
        /// Wind nodes across one width of the narrowest stroke.
        const NODES_PER_WIDTH: f32 = 12.0;

        let mut batch = Self::new(Equations::Radial, size);
        let narrowest = drawing
            .wind
            .iter()
            .map(|stroke| stroke.width)
            .fold(f32::MAX, f32::min);
        let nodes = (size / 2).max((2.0 * NODES_PER_WIDTH / narrowest) as usize);
        batch.set_wind_nodes(nodes.clamp(96, 1024).min(2 * size));

        let placement = Placement::centred(drawing.subsidence);
        for _ in 0..copies {
            batch.begin_layout(1, drawing.coral);
            batch.add_radial(drawing, placement, 4 * size.max(256));
        }
        batch
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn set_wind_nodes(&mut self, nodes: usize) {
        self.wind_nodes = nodes.next_multiple_of(LANES);
    }

    /// Starts a layout, which the islands added next belong to.
    pub fn begin_layout(&mut self, levels: usize, coral: Coral) -> &mut Layout {
        let layout = Layout {
            first_island: self.islands.len() as u32,
            first_plane: self.planes() as u32,
            level_count: levels as u32,
            reef: coral.into(),
            ..Layout::zeroed()
        };
        self.layouts.push_mut(layout)
    }

    /// Leaves each layout only this one of its levels, which becomes its first.
    pub fn keep_level(&mut self, level: usize) {
        for (plane, layout) in (0..).zip(&mut self.layouts) {
            layout.first_plane = plane;
            layout.level_count = 1;
        }
        for island in &mut self.islands {
            island.subsidence[0] = island.subsidence[level];
        }
    }

    /// Planes of heights in the output.
    pub(super) fn planes(&self) -> usize {
        self.layouts.last().map_or(0, |layout| {
            (layout.first_plane + layout.level_count) as usize
        })
    }

    /// Cells in a row of the output, which is padded to whole vectors.
    pub(super) fn stride(&self) -> usize {
        self.size.next_multiple_of(TILE)
    }

    pub(super) fn tiles_across(&self) -> usize {
        self.size.div_ceil(TILE)
    }

    /// The mask of what an island has in one tile.
    pub(super) fn mask(&self, island: &Island, tile: usize) -> u32 {
        self.tiles[island.first_tile as usize + tile]
    }

    /// Whether a tile holds nothing but the sea floor.
    pub(super) fn is_open_sea(&self, layout: &Layout, tile: usize) -> bool {
        let is_shallow = |island: &Island| self.is_shallow[island.first_tile as usize + tile];
        !self.islands_of(layout).iter().any(is_shallow)
    }

    /// A bit for each of a layout's islands that a tile needs, of which open sea needs none.
    fn islands_in(&self, layout: &Layout, tile: usize) -> u16 {
        if self.is_open_sea(layout, tile) {
            return 0;
        }
        let mut islands = 0;
        for (bit, island) in self.islands_of(layout).iter().enumerate() {
            islands |= u16::from(self.mask(island, tile) & ISLAND_BIT != 0) << bit;
        }
        islands
    }

    /// Every tile of every layout of the shelf model.
    pub(super) fn visits(&self) -> Vec<Visit> {
        let mut visits = Vec::new();
        for (number, layout) in (0..).zip(&self.layouts) {
            for tile in 0..self.tiles_across().pow(2) {
                visits.push(Visit {
                    tile: tile as u32,
                    layout: number,
                    islands: self.islands_in(layout, tile),
                });
            }
        }
        visits
    }

    pub(super) fn islands_of(&self, layout: &Layout) -> &[Island] {
        &self.islands[layout.first_island as usize..][..layout.island_count as usize]
    }

    /// The subsidence of each of a layout's islands at one level.
    pub fn subsidence(&self, layout: usize, level: usize) -> Vec<f32> {
        let islands = self.islands_of(&self.layouts[layout]);
        islands
            .iter()
            .map(|island| island.subsidence[level])
            .collect()
    }

    fn add_island(&mut self, placement: Placement, outlines: &[Bands<f32>]) -> &mut Island {
        let island = Island {
            to_local: placement.to_local.to_cols_array(),
            subsidence: placement.subsidence,
            centre: placement.centre.into(),
            first_outline: self.outlines.len() as u32,
            outline_steps: outlines.len() as u32,
            first_curve: self.curves.len() as u32,
            first_stroke: self.strokes.len() as u32,
            first_stamp: self.stamps.len() as u32,
            first_tile: self.tiles.len() as u32,
            ..Island::zeroed()
        };
        // The first entry is repeated, which closes the circle.
        let closed = outlines.iter().chain(&outlines[..1]);
        self.outlines.extend(closed.map(|radii| radii.to_array()));
        self.layouts
            .last_mut()
            .expect("a layout was begun")
            .island_count += 1;
        self.islands.push_mut(island)
    }

    /// Adds an island of the paper's model, with outlines tabulated at `steps` angles or more.
    pub fn add_radial(&mut self, drawing: &Drawing, placement: Placement, steps: usize) {
        /// With a multiple of this many steps, a curve's table has an entry at every quarter of t.
        const QUARTERS: usize = 20;

        let outlines = drawing.outlines.all();
        let steps = outlines
            .iter()
            .fold(steps, |steps, radii| steps.max(4 * radii.len()));
        let radii_at = |step| Bands::from(drawing.outlines.raised(step as f32 / steps as f32));
        let table: Vec<Bands<f32>> = (0..steps).map(radii_at).collect();

        // A stroke that stays on one spot has no direction, and so no wind.
        let traced = drawing.wind.iter().map(|stroke| (stroke, trace(stroke)));
        let strokes: Vec<_> = traced.filter(|(_, vertices)| vertices.len() > 1).collect();

        let curve_steps = (2 * steps)
            .max(drawing.profile.len())
            .next_multiple_of(QUARTERS);
        let island = self.add_island(placement, &table);
        island.curve_steps = curve_steps as u32;
        island.stroke_count = strokes.len() as u32;

        for points in [&drawing.profile, &drawing.resistance] {
            let curve = curve::Monotone::new(points);
            let entry = |step| curve.at(LAST_T * step as f32 / curve_steps as f32);
            self.curves.extend((0..=curve_steps).map(entry));
        }
        for (stroke, vertices) in strokes {
            self.strokes.push(Polyline {
                first_point: self.vertices.len() as u32,
                point_count: vertices.len() as u32,
                strength: stroke.strength,
                width: stroke.width,
            });
            self.vertices.extend(vertices);
        }
    }

    /// Adds an island of the shelf model, and notes which tiles it and its stamps can change.
    pub fn add_shelf(&mut self, shelf: &ShelfIsland, placement: Placement) {
        let island = self.add_island(placement, &shelf.outlines);
        island.radius = shelf.radius;
        island.peak = shelf.peak;
        self.stamps.extend(&shelf.stamps);

        let layout = self.layouts.last().expect("a layout was begun");
        for reach in culling::reaches(shelf, placement, layout, self.size) {
            self.tiles.push(reach.mask);
            self.is_shallow.push(reach.is_shallow);
        }
    }
}

/// A stroke's vertices, a quarter of its width apart or closer where it turns.
fn trace(stroke: &WindStroke) -> Vec<Vertex> {
    const MOST_SEGMENTS: usize = 512;
    /// Frame units.
    const LONGEST_SEGMENT: f32 = 0.08;
    /// The cosine of the most that one segment may turn, which is about 8 degrees.
    const SHARPEST_TURN: f32 = 0.99;

    let steps_between_points = (2 * MOST_SEGMENTS / stroke.points.len()).clamp(4, 48);
    let mut line = curve::flatten(&stroke.points, steps_between_points);
    line.dedup_by(|a, b| a.distance(*b) < 1e-6);
    let last = line.len() - 1;
    let length: f32 = line.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let shortest = length / (MOST_SEGMENTS - 2) as f32;
    let longest = (stroke.width / 4.0).min(LONGEST_SEGMENT);

    let mut vertices = Vec::new();
    let mut travelled = 0.0;
    let mut heading = Vec2::ZERO;
    for (index, &point) in line.iter().enumerate() {
        let before = line[index.saturating_sub(1)];
        let tangent = (line[(index + 1).min(last)] - before).normalize_or_zero();
        travelled += point.distance(before);
        let is_due = travelled > longest || tangent.dot(heading) < SHARPEST_TURN;
        if index == 0 || index == last || (is_due && travelled >= shortest) {
            vertices.push(Vertex {
                position: point.into(),
                tangent: tangent.into(),
            });
            travelled = 0.0;
            heading = tangent;
        }
    }
    vertices
}
