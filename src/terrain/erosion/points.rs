//! The points that are eroded, and the way from them back to a grid.
//!
//! On a grid, and on a jittered one too, valleys follow the axes or the diagonals. These points are
//! scattered evenly instead. One pattern of them repeats over 4 x 4 tiles, and the sixteen copies of
//! a point lie side by side in memory. Its neighbours then lie at the same offsets in every tile, so
//! a vector works on all sixteen without gathering.

use crate::base::{
    field::{Grid, lanes::LANES},
    random::Random,
};
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};
use std::sync::LazyLock;

/// Cells across the square that the points cover. There is one point for each cell.
pub(crate) const SIDE: usize = 128;
pub(super) const POINTS: usize = SIDE * SIDE;
pub(super) const TILES: usize = LANES;
const TILES_ACROSS: usize = 4;
pub(super) const TILE_SIDE: usize = SIDE / TILES_ACROSS;
/// Points in the pattern.
pub(super) const PATTERN: usize = TILE_SIDE * TILE_SIDE;
/// The most neighbours of a point.
pub(super) const LINKS: usize = 8;
/// Cells. No link is longer, so land that keeps this far from the edge has all its neighbours.
pub(super) const LONGEST_LINK: f32 = 2.2;
/// A link's length counts in these parts of a cell.
pub(super) const LENGTH_STEPS: f32 = 64.0;

/// The way from a point to one of its neighbours. Mirrors `Link` in `shaders/erosion.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Link {
    /// From the point's index to the neighbour's.
    pub offset: i32,
    /// The neighbour's slot for the way back.
    pub back: i32,
    pub length: i32,
    /// The inverse of the length, which turns a drop into a slope. It is at most 256.
    pub nearness: i32,
}

pub(super) struct Table {
    /// Cells from the north-west corner, for each point.
    pub places: Vec<Vec2>,
    /// For each point of the pattern.
    pub links: Vec<[Link; LINKS]>,
}

pub(super) static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let pattern = scatter();
    let tile = |lane: usize| Vec2::new((lane % TILES_ACROSS) as f32, (lane / TILES_ACROSS) as f32);
    let place = |point: usize| pattern[point / TILES] + TILE_SIDE as f32 * tile(point % TILES);
    Table {
        places: (0..POINTS).map(place).collect(),
        links: link(&pattern),
    }
});

/// Two points of the pattern that lie close together.
struct Pair {
    from: usize,
    to: usize,
    /// Tiles from that of `from` to that of `to`.
    tiles: IVec2,
    /// Cells from the one to the other.
    gap: Vec2,
}

impl Pair {
    fn new(pattern: &[Vec2], from: usize, to: usize) -> Self {
        const PERIOD: f32 = TILE_SIDE as f32;

        // A gap of more than half a tile is shorter by way of the next tile.
        let tiles_for = |gap: f32| i32::from(gap < -PERIOD / 2.0) - i32::from(gap > PERIOD / 2.0);
        let within_tile = pattern[to] - pattern[from];
        let tiles = IVec2::new(tiles_for(within_tile.x), tiles_for(within_tile.y));
        Self {
            from,
            to,
            tiles,
            gap: within_tile + PERIOD * tiles.as_vec2(),
        }
    }
}

/// Some points of the pattern, as one bit each.
type PointSet = [u64; PATTERN / 64];

/// For each strip of cells across an axis of the tile, the points within `reach_cells` of it.
fn near_strips(pattern: &[Vec2], axis: usize, reach_cells: f32) -> [PointSet; TILE_SIDE] {
    let mut strips = [PointSet::default(); TILE_SIDE];
    for (point, place) in pattern.iter().enumerate() {
        // A tile further on, no strip has a negative number.
        let middle = place[axis] + TILE_SIDE as f32;
        for strip in (middle - reach_cells) as usize..=(middle + reach_cells) as usize {
            strips[strip % TILE_SIDE][point / 64] |= 1 << (point % 64);
        }
    }
    strips
}

/// Each pair that is at most `reach_cells` apart, once, in the order of the points.
///
/// Every process that erodes waits for this, so only the points that are near both a point's column
/// and its row are tried.
fn close_pairs(pattern: &[Vec2], reach_cells: f32) -> Vec<Pair> {
    let [columns, rows] = [0, 1].map(|axis| near_strips(pattern, axis, reach_cells));
    let mut pairs = Vec::new();
    for (from, place) in pattern.iter().enumerate() {
        let cell = place.as_usizevec2() % TILE_SIDE;
        for word in from / 64..PATTERN / 64 {
            let mut candidates = columns[cell.x][word] & rows[cell.y][word];
            while candidates != 0 {
                let to = 64 * word + candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;

                let pair = Pair::new(pattern, from, to);
                if to > from && pair.gap.length_squared() <= reach_cells * reach_cells {
                    pairs.push(pair);
                }
            }
        }
    }
    pairs
}

/// Random points in one tile, pushed apart until they lie evenly, from north to south.
fn scatter() -> Vec<Vec2> {
    // More rounds would let them settle into patches of a crystal, each with a grain of its own.
    const ROUNDS: usize = 10;
    const REACH_CELLS: f32 = 1.6;
    const PUSH: f32 = 0.3;

    let random = &mut Random::new(0, "erosion's points", 0);
    let side = Vec2::splat(TILE_SIDE as f32);
    let mut pattern: Vec<Vec2> = (0..PATTERN)
        .map(|_| side * Vec2::new(random.unit(), random.unit()))
        .collect();
    for _ in 0..ROUNDS {
        for Pair { from, to, gap, .. } in close_pairs(&pattern, REACH_CELLS) {
            let push = gap.normalize_or_zero() * PUSH * (REACH_CELLS - gap.length()).max(0.0);
            pattern[from] -= push;
            pattern[to] += push;
        }
        for point in &mut pattern {
            *point = point.rem_euclid(side);
        }
    }
    // Neighbours then lie near each other in memory.
    pattern.sort_by(|a, b| a.y.total_cmp(&b.y));
    pattern
}

/// Links the closest pairs first, for as long as both have a slot left. Every link thus has its way
/// back, which lets a point gather the water that is sent to it.
fn link(pattern: &[Vec2]) -> Vec<[Link; LINKS]> {
    let mut pairs = close_pairs(pattern, LONGEST_LINK);
    pairs.sort_by_cached_key(|pair| pair.gap.length().to_bits());

    let mut links: Vec<Vec<Link>> = (0..PATTERN).map(|_| Vec::with_capacity(LINKS)).collect();
    for Pair {
        from,
        to,
        tiles,
        gap,
    } in pairs
    {
        let [out, back] = [from, to].map(|point| links[point].len());
        if out == LINKS || back == LINKS {
            continue;
        }
        let offset = (to - from) as i32 * TILES as i32 + tiles.y * TILES_ACROSS as i32 + tiles.x;
        let length = (LENGTH_STEPS * gap.length()).round() as i32;
        let nearness = (128.0 / gap.length()).round().min(256.0) as i32;
        for (point, offset, back) in [(from, offset, back), (to, -offset, out)] {
            let back = back as i32;
            links[point].push(Link {
                offset,
                back,
                length,
                nearness,
            });
        }
    }

    // A spare slot repeats the first link, but carries no water either way.
    let filled = |links: Vec<Link>| {
        let spare = Link {
            back: -1,
            nearness: 0,
            ..links[0]
        };
        std::array::from_fn(|slot| links.get(slot).copied().unwrap_or(spare))
    };
    links.into_iter().map(filled).collect()
}

/// The three points around a cell of the grid, and their weights.
#[derive(Clone, Copy, Default)]
struct Triangle {
    corners: [u16; 3],
    weights: [f32; 3],
}

/// The grid is finer than the points, since a crest seldom runs through the middle of a cell.
const GRID_SIDE: usize = 3 * SIDE / 2;

static TRIANGLES: LazyLock<Grid<Triangle>> = LazyLock::new(|| {
    let to_grid = GRID_SIDE as f32 / SIDE as f32;
    let places: Vec<Vec2> = TABLE
        .places
        .iter()
        .map(|place| *place * to_grid - 0.5)
        .collect();
    let point = |place: &Vec2| delaunator::Point {
        x: place.x.into(),
        y: place.y.into(),
    };
    let delaunay = delaunator::triangulate(&Vec::from_iter(places.iter().map(point)));

    // The few cells outside all triangles keep weights of 0, which is the sea.
    let mut triangles = Grid::filled(GRID_SIDE, GRID_SIDE, Triangle::default());
    for corners in delaunay.triangles.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|corner| places[corner]);
        let first = a.min(b).min(c).ceil().as_usizevec2();
        let last = a
            .max(b)
            .max(c)
            .min(Vec2::splat(GRID_SIDE as f32 - 1.0))
            .as_usizevec2();
        for y in first.y..=last.y {
            for x in first.x..=last.x {
                let cell = Vec2::new(x as f32, y as f32);
                let area = |from: Vec2, to: Vec2| (from - cell).perp_dot(to - cell);
                let areas = [area(b, c), area(c, a), area(a, b)];
                let weights = areas.map(|area| area / (b - a).perp_dot(c - a));
                // Rounding must not leave a cell on an edge to neither triangle.
                if weights.iter().all(|&weight| weight > -1e-4) {
                    let corners = corners.map(|corner| corner as u16);
                    triangles[(x, y)] = Triangle { corners, weights };
                }
            }
        }
    }
    triangles
});

/// A number for each point, interpolated through the points' triangles.
pub(crate) fn to_grid(values: &[f32]) -> Grid<f32> {
    TRIANGLES.map(|Triangle { corners, weights }| {
        let part = |corner: usize| weights[corner] * values[usize::from(corners[corner])];
        part(0) + part(1) + part(2)
    })
}
