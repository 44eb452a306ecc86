//! The lines along which water runs on coarse land.

use super::bounds::Groove;
use crate::base::field::{
    Grid, Plot,
    flow::{Drainage, with_outlets},
};
use glam::{Vec2, Vec3};

pub(super) struct Watercourses {
    pub plot: Plot,
    /// The heights that are reported. They need not be quite those that the water was routed on.
    pub heights: Grid<f32>,
    /// The cells that drain through each cell.
    area: Grid<f32>,
    /// For each cell, the one that it drains to, and the one that brings it most.
    below: Vec<Option<usize>>,
    above: Vec<Option<usize>>,
}

impl Watercourses {
    /// `plot` covers the frame. Water leaves at the sea, and at the `sinks`.
    pub fn new(plot: Plot, heights: &Grid<f32>, sinks: &[Vec2]) -> Self {
        let index = |(x, y)| heights.offset(x, y);
        let outlets: Vec<usize> = sinks.iter().map(|&sink| index(plot.cell(sink))).collect();
        let route = |heights: &mut Grid<f32>| Drainage::route(heights, 0);
        let Drainage { links, area } = with_outlets(&mut heights.clone(), &outlets, route);

        let mut below = vec![None; area.cells.len()];
        let mut above: Vec<Option<usize>> = below.clone();
        for link in links {
            below[link.from()] = Some(link.to());
            if above[link.to()].is_none_or(|other| area.cells[other] < area.cells[link.from()]) {
                above[link.to()] = Some(link.from());
            }
        }
        Self {
            plot,
            heights: heights.clone(),
            area,
            below,
            above,
        }
    }

    pub fn height_at(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.heights, point)
    }

    pub fn drained_km2(&self, point: Vec2) -> f32 {
        self.area[self.plot.cell(point)] * (self.plot.cell_m() / 1000.0).powi(2)
    }

    /// The way from a point to the sea.
    pub fn downstream(&self, from: Vec2) -> Vec<Vec2> {
        self.follow(from, &self.below)
    }

    /// The way from a point to the source of its largest stream.
    pub fn upstream(&self, from: Vec2) -> Vec<Vec2> {
        self.follow(from, &self.above)
    }

    fn follow(&self, from: Vec2, next: &[Option<usize>]) -> Vec<Vec2> {
        let width = self.area.width;
        let (x, y) = self.plot.cell(from);
        let cells = std::iter::successors(Some(y * width + x), |&cell| next[cell]);
        let points = cells.map(|cell| self.plot.point((cell % width, cell / width)));
        rounded(points.collect(), 2)
    }
}

/// A line without the corners of the cells that it passes through. Its ends stay.
pub(super) fn rounded(mut line: Vec<Vec2>, rounds: usize) -> Vec<Vec2> {
    for _ in 0..rounds {
        let before = line.clone();
        for (point, three) in line.iter_mut().skip(1).zip(before.windows(3)) {
            *point = three[1].midpoint(three[0].midpoint(three[2]));
        }
    }
    line
}

/// The pieces of a stream's bed.
pub(super) fn grooves(bed: &[Vec3]) -> Vec<Groove> {
    let pieces = bed.windows(2);
    pieces.map(|ends| Groove([ends[0], ends[1]])).collect()
}
