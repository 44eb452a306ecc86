//! The fewest triangles that follow a height field to within an error bound.
//!
//! Greedy insertion (Garland and Heckbert 1995): the cell that a Delaunay triangulation misses
//! by most becomes a vertex, until none is missed by more than the bound.

use super::mesh::MAX_TRIANGLES;
use crate::base::{
    error::{Result, require},
    field::Grid,
    message::Mention,
};
use glam::I64Vec2 as Point;
use std::{collections::BinaryHeap, ops::RangeInclusive};

/// On a gentle beach a small error moves the shore far. Within this many metres of sea level, an
/// error therefore counts several times.
const SHORE: f32 = 2.0;
const SHORE_WEIGHT: f32 = 4.0;
/// Marks an edge on the border.
const NONE: u32 = u32::MAX;

/// Cells and the triangles between them, counter-clockwise seen from above.
pub(crate) struct Triangulation {
    pub cells: Vec<[usize; 2]>,
    pub triangles: Vec<[u32; 3]>,
}

/// The cell that a triangle misses by most. Candidates are ordered by their error.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of a positive float, which sort as the float does.
    error: u32,
    triangle: u32,
    /// The version of the triangle that was scanned.
    version: u32,
    cell: [u16; 2],
}

/// An edge of the hole that a new vertex opens.
struct RimEdge {
    from: u32,
    to: u32,
    twin: u32,
}

/// Half-edge 3t + k runs from corner k of triangle t to its next corner.
struct Builder<'a> {
    heights: &'a Grid<f32>,
    bound: f32,
    keep_border: bool,
    points: Vec<Point>,
    /// For each half-edge, the point at which it starts.
    corners: Vec<u32>,
    /// For each half-edge, the one that runs back along it.
    twins: Vec<u32>,
    /// For each triangle, how often it has changed.
    versions: Vec<u32>,
    /// The triangles that have changed since they were last scanned.
    changed: Vec<u32>,
    candidates: BinaryHeap<Candidate>,
}

/// `bound` is in metres. With `keep_border` every cell on the edge is a vertex, so that tiles meet.
pub(crate) fn triangulate(
    heights: &Grid<f32>,
    bound: f32,
    keep_border: bool,
) -> Result<Triangulation> {
    /// An estimate is trusted to this share.
    const DOUBT: f64 = 0.1;

    if 2 * heights.cells.len() > MAX_TRIANGLES {
        check_count((estimate_triangles(heights, bound)? / (1.0 + DOUBT)) as usize)?;
    }
    insert_greedily(heights, bound, keep_border)
}

fn check_count(triangles: usize) -> Result<()> {
    require!(
        triangles <= MAX_TRIANGLES,
        message!(
            "the mesh needs more than 10 million triangles; raise {}, or use {}",
            Mention::Setting("mesh_error"),
            Mention::Setting("tiles")
        )
    );
    Ok(())
}

/// About how many triangles a large grid needs, from small patches all over it. Reaching the limit
/// itself takes a minute.
fn estimate_triangles(heights: &Grid<f32>, bound: f32) -> Result<f64> {
    const PATCHES_ACROSS: usize = 20;
    const PATCH_SIDE: usize = 24;

    let room = heights.size().map(|cells| cells.saturating_sub(PATCH_SIDE));
    if room.contains(&0) {
        return Ok(0.0);
    }
    let mut vertices = 0;
    for nth in 0..PATCHES_ACROSS.pow(2) {
        let steps = [nth % PATCHES_ACROSS, nth / PATCHES_ACROSS];
        let corner = [0, 1].map(|axis| room[axis] * (2 * steps[axis] + 1) / (2 * PATCHES_ACROSS));
        let patch = heights.window(corner, [PATCH_SIDE; 2]);
        // A patch has vertices on its edge that the whole would not need.
        let cells = insert_greedily(&patch, bound, false)?.cells;
        vertices += cells
            .iter()
            .filter(|&&[x, y]| !patch.is_on_edge(x, y))
            .count();
    }
    let share = vertices as f64 / (PATCHES_ACROSS * (PATCH_SIDE - 2)).pow(2) as f64;
    Ok(2.0 * share * heights.cells.len() as f64)
}

fn insert_greedily(heights: &Grid<f32>, bound: f32, keep_border: bool) -> Result<Triangulation> {
    let [east, south] = heights.size().map(|cells| cells as i64 - 1);
    require!(east > 0 && south > 0, "a mesh needs at least 2 x 2 cells");

    // It starts as two triangles that share a diagonal.
    let mut mesh = Builder {
        heights,
        bound,
        keep_border,
        points: vec![
            Point::ZERO,
            Point::new(east, 0),
            Point::new(east, south),
            Point::new(0, south),
        ],
        corners: vec![0, 1, 2, 2, 3, 0],
        twins: vec![NONE, NONE, 5, NONE, NONE, 2],
        versions: vec![0; 2],
        changed: vec![0, 1],
        candidates: BinaryHeap::new(),
    };
    loop {
        while let Some(triangle) = mesh.changed.pop() {
            let candidate = mesh.worst_cell(triangle);
            mesh.candidates.extend(candidate);
        }
        let Some(worst) = mesh.candidates.pop() else {
            break;
        };
        if worst.version == mesh.versions[worst.triangle as usize] {
            mesh.insert(worst.triangle, worst.cell.map(i64::from).into());
        }
        check_count(mesh.versions.len())?;
    }

    // Rows count southward, so what is counter-clockwise here is clockwise from above.
    let triangles = mesh
        .corners
        .as_chunks()
        .0
        .iter()
        .map(|&[a, b, c]| [a, c, b]);
    let cells = mesh
        .points
        .iter()
        .map(|point| [point.x as usize, point.y as usize]);
    Ok(Triangulation {
        cells: cells.collect(),
        triangles: triangles.collect(),
    })
}

fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

/// Twice the signed area.
fn area(a: Point, b: Point, c: Point) -> i64 {
    (b - a).perp_dot(c - a)
}

/// The columns of row `y` that lie in a triangle or on its edges.
fn columns_within([a, b, c]: [Point; 3], y: i64) -> RangeInclusive<i64> {
    let mut first = a.x.min(b.x).min(c.x);
    let mut last = a.x.max(b.x).max(c.x);
    for (start, end) in [(a, b), (b, c), (c, a)] {
        let along = (end.x - start.x) * (y - start.y);
        let rise = end.y - start.y;
        if rise > 0 {
            last = last.min(start.x + along.div_euclid(rise));
        } else if rise < 0 {
            first = first.max(start.x - along.div_euclid(-rise));
        }
    }
    first..=last
}

impl Builder<'_> {
    fn points_of(&self, triangle: u32) -> [Point; 3] {
        [0, 1, 2].map(|corner| self.start(3 * triangle + corner))
    }

    fn start(&self, edge: u32) -> Point {
        self.points[self.corners[edge as usize] as usize]
    }

    /// Writes a triangle, or adds one, and links its first edge to `twin`.
    fn set(&mut self, triangle: u32, corners: [u32; 3], twin: u32) {
        let first = 3 * triangle as usize;
        if first == self.corners.len() {
            self.corners.extend([0; 3]);
            self.twins.extend([NONE; 3]);
            self.versions.push(0);
        }
        self.corners[first..first + 3].copy_from_slice(&corners);
        self.twins[first..first + 3].fill(NONE);
        self.link(3 * triangle, twin);
        self.versions[triangle as usize] += 1;
        self.changed.push(triangle);
    }

    fn link(&mut self, edge: u32, twin: u32) {
        self.twins[edge as usize] = twin;
        if twin != NONE {
            self.twins[twin as usize] = edge;
        }
    }

    /// Replaces every triangle whose circumcircle holds the point by a fan around it
    /// (Bowyer-Watson).
    fn insert(&mut self, triangle: u32, point: Point) {
        let vertex = self.points.len() as u32;
        self.points.push(point);

        // The search is depth first, so that the rim comes out in order around the point.
        let mut removed = vec![triangle];
        let mut rim = Vec::new();
        let mut edges = vec![3 * triangle + 2, 3 * triangle + 1, 3 * triangle];
        while let Some(edge) = edges.pop() {
            let twin = self.twins[edge as usize];
            if twin != NONE && self.encircles(twin / 3, point) {
                removed.push(twin / 3);
                edges.extend([next(next(twin)), next(twin)]);
            } else if area(self.start(edge), self.start(next(edge)), point) > 0 {
                // A point on the border makes no triangle with the edge that it splits.
                rim.push(RimEdge {
                    from: self.corners[edge as usize],
                    to: self.corners[next(edge) as usize],
                    twin,
                });
            }
        }

        // The fan takes the numbers of the removed triangles first, and then new ones.
        let unused = self.versions.len() as u32..;
        let fan: Vec<u32> = removed.into_iter().chain(unused).take(rim.len()).collect();
        for (&triangle, edge) in fan.iter().zip(&rim) {
            self.set(triangle, [edge.from, edge.to, vertex], edge.twin);
        }
        for index in 0..rim.len() {
            let following = (index + 1) % rim.len();
            if rim[index].to == rim[following].from {
                self.link(3 * fan[index] + 1, 3 * fan[following] + 2);
            }
        }
    }

    /// Whether a triangle's circumcircle holds a point, by the usual determinant.
    fn encircles(&self, triangle: u32, point: Point) -> bool {
        let [a, b, c] = self.points_of(triangle).map(|corner| corner - point);
        let determinant = a.length_squared() * b.perp_dot(c)
            + b.length_squared() * c.perp_dot(a)
            + c.length_squared() * a.perp_dot(b);
        determinant > 0
    }

    /// The cell that a triangle misses by most, if that is out of bounds.
    fn worst_cell(&self, triangle: u32) -> Option<Candidate> {
        let corners @ [a, b, c] = self.points_of(triangle);
        let [at_a, at_b, at_c] =
            corners.map(|corner| f64::from(self.heights[(corner.x as usize, corner.y as usize)]));
        // The gradient of the plane through the three corners.
        let toward_b = (c - a).perp().as_dvec2() * (at_a - at_b);
        let toward_c = (b - a).perp().as_dvec2() * (at_c - at_a);
        let slope = (toward_b + toward_c) / area(a, b, c) as f64;

        let mut worst_error = self.bound;
        let mut worst_cell = None;
        for y in a.y.min(b.y).min(c.y)..=a.y.max(b.y).max(c.y) {
            let row = self.heights.row(y as usize);
            let base = at_a + slope.y * (y - a.y) as f64;
            for x in columns_within(corners, y) {
                let truth = row[x as usize];
                let mut error = (f64::from(truth) - base - slope.x * (x - a.x) as f64).abs() as f32;
                if truth.abs() < SHORE {
                    error *= SHORE_WEIGHT;
                }
                if self.keep_border && self.heights.is_on_edge(x as usize, y as usize) {
                    error += 2.0 * self.bound;
                }
                if error > worst_error && !corners.contains(&Point::new(x, y)) {
                    worst_error = error;
                    worst_cell = Some([x as u16, y as u16]);
                }
            }
        }
        Some(Candidate {
            error: worst_error.to_bits(),
            triangle,
            version: self.versions[triangle as usize],
            cell: worst_cell?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::field::noise::fractal;
    use glam::{Vec2, Vec3};
    use proptest::prelude::*;

    /// A point's barycentric coordinates in a triangle.
    fn weights([a, b, c]: [Point; 3], point: Point) -> Vec3 {
        let parts = [area(point, b, c), area(a, point, c), area(a, b, point)];
        parts.map(|part| part as f32 / area(a, b, c) as f32).into()
    }

    #[test]
    fn patches_tell_how_many_triangles_the_whole_needs() {
        let hills = |x, y| 90.0 * fractal(Vec2::new(x as f32, y as f32) / 70.0, 4, 3).max(0.0);
        let heights = Grid::from_fn(700, 600, hills);
        for bound in [0.01, 0.1] {
            let needed = triangulate(&heights, bound, false).unwrap().triangles.len();
            let ratio = estimate_triangles(&heights, bound).unwrap() / needed as f64;
            assert!((0.75..1.1).contains(&ratio), "{ratio} at {bound} m");
        }
    }

    #[test]
    fn a_mesh_that_is_far_too_large_is_refused_from_its_patches() {
        let rough = Grid::from_fn(2600, 2600, |x, y| ((x * x + 3 * y * y + x * y) % 97) as f32);
        assert!(estimate_triangles(&rough, 0.01).unwrap() > 1.2 * MAX_TRIANGLES as f64);
        let refusal = triangulate(&rough, 0.01, false).err().unwrap();
        assert!(refusal.to_string().contains("10 million"), "{refusal}");
    }

    proptest! {
        #![proptest_config(crate::base::random::property_config(48))]
        #[test]
        fn the_mesh_covers_the_grid_within_its_bound(
            width in 2..30usize,
            height in 2..30usize,
            bound in 0.01f32..3.0,
            keep_border: bool,
            seed: u32,
        ) {
            let noise = |x, y| fractal(Vec2::new(x as f32, y as f32) / 9.0, 2, seed);
            let heights = Grid::from_fn(width, height, |x, y| 9.0 * noise(x, y).max(0.0));
            let mesh = triangulate(&heights, bound, keep_border).unwrap();

            let mut covered = 0;
            for &[first, second, third] in &mesh.triangles {
                let cells = [first, third, second].map(|vertex| mesh.cells[vertex as usize]);
                let corners @ [a, b, c] = cells.map(|[x, y]| Point::new(x as i64, y as i64));
                prop_assert!(area(a, b, c) > 0);
                covered += area(a, b, c);

                let corner_heights = Vec3::from(cells.map(|[x, y]| heights[(x, y)]));
                for (x, y) in heights.places() {
                    let weights = weights(corners, Point::new(x as i64, y as i64));
                    if weights.min_element() >= 0.0 {
                        let error = (weights.dot(corner_heights) - heights[(x, y)]).abs();
                        prop_assert!(error <= bound + 1e-4, "{error} at {x}, {y}");
                    }
                }
            }
            prop_assert_eq!(covered as usize, 2 * (width - 1) * (height - 1));

            if keep_border {
                let on_border = mesh.cells.iter().filter(|&&[x, y]| heights.is_on_edge(x, y));
                prop_assert_eq!(on_border.count(), 2 * (width + height - 2));
            }
        }
    }
}
