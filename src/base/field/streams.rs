//! The streams of a finished terrain, as a picture and as lines.

use super::{
    Grid, Plot, Terrain, fit,
    flow::{Drainage, with_outlets},
    resample::{Kernel, resample},
};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::collections::VecDeque;

/// The most cells across the grid on which water is routed.
const ROUTING_SIDE: usize = 2049;
/// A river starts where it drains this many square metres, and at least this many cells.
const LEAST_AREA: f32 = 120_000.0;
const FEWEST_CELLS: f32 = 100.0;
/// Metres across a river that drains a square kilometre. Width grows as the square root of
/// discharge (Leopold and Maddock 1953).
const UNIT_WIDTH: f32 = 5.0;
/// Rounds of smoothing, which take the steps between cells out of a river's line.
const SMOOTHING_ROUNDS: usize = 3;

/// A river from its source to the sea, or to the larger river that it joins.
pub(crate) struct River {
    /// Metres east of the terrain's middle, above the sea, and south. They never climb.
    pub points: Vec<Vec3>,
    /// Metres, at each point.
    pub widths: Vec<f32>,
    /// The index of an earlier river, one of whose points is this one's last.
    pub joins: Option<usize>,
}

/// Where the water of a terrain runs.
pub(crate) struct Streams {
    /// With its hollows filled.
    terrain: Terrain,
    drainage: Drainage,
    /// The cells of craters, in which rivers end.
    sinks: Vec<usize>,
}

/// The lower end of a river that has yet to be traced.
struct Outlet {
    /// The river's last cell, and the point that it flows on to.
    cell: usize,
    end: Vec3,
    joins: Option<usize>,
}

impl Streams {
    pub fn route(terrain: &Terrain) -> Self {
        let size = terrain.heights.size();
        let size = fit(size, terrain.heights.side().min(ROUTING_SIDE));
        let mut heights = resample(&terrain.heights, size, Kernel::Linear);

        // A river crosses a lake on its surface.
        let plot = Plot::new(size, terrain.span());
        for lake in &terrain.landmarks.lakes {
            for (cell, point) in plot.around(lake.shore.centre, lake.shore.widest_m()) {
                if lake.shore.outside_m(point) < 0.0 {
                    heights[cell] = heights[cell].max(lake.level_m);
                }
            }
        }
        let sinks = terrain.landmarks.sinks.iter();
        let sinks = sinks.flat_map(|&sink| plot.around(sink, plot.cell_m()));
        let sinks: Vec<usize> = sinks.map(|((x, y), _)| heights.offset(x, y)).collect();

        let mut drainage =
            with_outlets(&mut heights, &sinks, |heights| Drainage::route(heights, 0));
        feed_falls(&mut drainage, plot, &terrain.landmarks.falls);
        let cells = Vec2::from(size.map(|cells| cells as f32));
        Self {
            terrain: Terrain::from_cells(heights, (terrain.span() / cells).into()),
            drainage,
            sinks,
        }
    }

    /// The logarithm of the area that drains through each cell, from 0 on ridges to 1 in the
    /// largest river.
    pub fn flow(&self, size: [usize; 2]) -> Grid<f32> {
        let on_land = |area: f32, height: f32| if height > 0.0 { area } else { 1.0 };
        let area = self.drainage.area.zip(&self.terrain.heights, on_land);
        let largest = area.range()[1].max(2.0).ln();
        resample(&area.map(|area| area.ln() / largest), size, Kernel::Linear)
    }

    /// Those that reach the sea come first, from the largest down.
    pub fn rivers(&self) -> Vec<River> {
        let area = &self.drainage.area.cells;
        let least = (LEAST_AREA / self.cell_area()).max(FEWEST_CELLS);
        // Sorted by the cell that they lead to, and among those from the largest down.
        let mut links = self.drainage.links.clone();
        links.retain(|link| area[link.from()] >= least);
        links.sort_by(|a, b| area[b.from()].total_cmp(&area[a.from()]));

        let is_mouth = |cell: usize| {
            let heights = &self.terrain.heights;
            heights.cells[cell] <= 0.0
                || self.sinks.contains(&cell)
                || heights.is_on_edge(cell % heights.width, cell / heights.width)
        };
        let mouths = links.iter().filter(|link| is_mouth(link.to()));
        let mut outlets: VecDeque<Outlet> = mouths
            .map(|link| Outlet {
                cell: link.from(),
                end: self.point(link.to()),
                joins: None,
            })
            .collect();

        links.sort_by_key(|link| link.to());
        let inflows = |cell: usize| {
            let first = links.partition_point(|link| link.to() < cell);
            let into_cell = links[first..]
                .iter()
                .take_while(move |link| link.to() == cell);
            into_cell.map(|link| link.from())
        };

        let mut rivers = Vec::new();
        while let Some(outlet) = outlets.pop_front() {
            let upstream = std::iter::successors(Some(outlet.cell), |&cell| inflows(cell).next());
            let mut cells: Vec<usize> = upstream.collect();
            cells.reverse();
            let river = self.river(&cells, &outlet);
            for (&cell, &end) in cells.iter().zip(&river.points) {
                let joins = Some(rivers.len());
                outlets.extend(
                    inflows(cell)
                        .skip(1)
                        .map(|cell| Outlet { cell, end, joins }),
                );
            }
            rivers.push(river);
        }
        rivers
    }

    /// `cells` run from the source down.
    fn river(&self, cells: &[usize], outlet: &Outlet) -> River {
        let mut points: Vec<Vec3> = cells.iter().map(|&cell| self.point(cell)).collect();
        points.push(outlet.end);
        for _ in 0..SMOOTHING_ROUNDS {
            let before = points.clone();
            for (point, three) in points[1..].iter_mut().zip(before.windows(3)) {
                *point = three[1]
                    .midpoint(three[0].midpoint(three[2]))
                    .with_y(point.y);
            }
        }

        let width = |&cell: &usize| {
            let square_kilometres = self.drainage.area.cells[cell] * self.cell_area() / 1e6;
            UNIT_WIDTH * square_kilometres.sqrt()
        };
        River {
            points,
            widths: cells.iter().chain([&outlet.cell]).map(width).collect(),
            joins: outlet.joins,
        }
    }

    fn cell_area(&self) -> f32 {
        Vec2::from(self.terrain.cell).element_product()
    }

    /// The surface of the water on a cell.
    fn point(&self, cell: usize) -> Vec3 {
        let heights = &self.terrain.heights;
        let [x, y] = [cell % heights.width, cell / heights.width];
        let place = self.terrain.position(x as f32, y as f32);
        Vec3::new(place.x, heights.cells[cell].max(0.0), place.y)
    }
}

/// A fall on a brook gets a spring above it, so that it has a river.
fn feed_falls(drainage: &mut Drainage, plot: Plot, falls: &[[Vec3; 2]]) {
    const ABOVE_M: f32 = 15.0;

    let least = (LEAST_AREA / plot.cell_m().powi(2)).max(FEWEST_CELLS) * 1.01;
    for [top, foot] in falls {
        let spring = top.xz() + ABOVE_M * (top.xz() - foot.xz()).normalize_or_zero();
        let area = &mut drainage.area;
        let near = plot
            .around(spring, plot.cell_m())
            .map(|((x, y), _)| area.offset(x, y));
        let Some(mut cell) = near.max_by(|&a, &b| area.cells[a].total_cmp(&area.cells[b])) else {
            continue;
        };
        let lack = (least - area.cells[cell]).max(0.0);
        for link in drainage.links.iter().rev() {
            if link.from() == cell {
                area.cells[cell] += lack;
                cell = link.to();
            }
        }
    }
}

/// The share of each of a terrain's cells that these rivers cover.
pub(crate) fn coverage(rivers: &[River], terrain: &Terrain) -> Grid<f32> {
    let cell = Vec2::from(terrain.cell).max_element();
    let mut shares = terrain.heights.map(|_| 0f32);
    for river in rivers {
        for (ends, &width) in river.points.windows(2).zip(&river.widths) {
            let [from, to] = [ends[0].xz(), ends[1].xz()];
            let reach = width / 2.0 + cell;
            let low = terrain
                .cells_from_corner(from.min(to) - reach)
                .as_usizevec2();
            let high = terrain
                .cells_from_corner(from.max(to) + reach)
                .as_usizevec2();
            for y in low.y..shares.height.min(high.y + 1) {
                for x in low.x..shares.width.min(high.x + 1) {
                    let place = terrain.position(x as f32, y as f32);
                    let inside = width / 2.0 - distance_to_segment(place, from, to);
                    let share = (inside / cell + 0.5).min(width / cell).min(1.0);
                    shares[(x, y)] = shares[(x, y)].max(share);
                }
            }
        }
    }
    shares
}

/// The share of the way from `from` to `to` at which a point is nearest.
#[inline]
pub(crate) fn along_segment(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    let share = (point - from).dot(to - from) / from.distance_squared(to).max(1e-12);
    share.clamp(0.0, 1.0)
}

#[inline]
pub(crate) fn distance_to_segment(point: Vec2, from: Vec2, to: Vec2) -> f32 {
    point.distance(from.lerp(to, along_segment(point, from, to)))
}

/// The distance to a line of two points or more.
pub(crate) fn distance_to_line(point: Vec2, line: &[Vec2]) -> f32 {
    let distances = line
        .windows(2)
        .map(|ends| distance_to_segment(point, ends[0], ends[1]));
    distances.fold(f32::MAX, f32::min)
}
