//! Measures of terrain. None of them uses the code that is under test.

use image::RgbImage;
use islandgen::Grid;
use std::{collections::HashSet, fmt::Debug, ops::RangeBounds};

/// A column and a row.
pub type Cell = (usize, usize);

pub const ISLAND: [u8; 3] = [255, 255, 0];
pub const BEACH: [u8; 3] = [0, 255, 0];
pub const LAGOON: [u8; 3] = [0, 255, 255];
pub const REEF: [u8; 3] = [0, 0, 255];
pub const ABYSS: [u8; 3] = [255, 0, 0];
pub const RIVER: [u8; 3] = [255, 128, 0];
pub const CREST: [u8; 3] = [255, 0, 255];

/// Checks that a value lies in a range, and prints it either way.
#[track_caller]
pub fn assert_in<T: PartialOrd + Debug>(what: &str, value: T, range: impl RangeBounds<T> + Debug) {
    println!("{what}: {value:?}");
    assert!(
        range.contains(&value),
        "{what} is {value:?}, which is not in {range:?}"
    );
}

/// Its columns and rows.
pub fn size<T>(grid: &Grid<T>) -> [usize; 2] {
    [grid.width(), grid.height()]
}

pub fn peak(heights: &Grid<f32>) -> f32 {
    heights[summit(heights)]
}

pub fn summit(heights: &Grid<f32>) -> Cell {
    cells(heights)
        .max_by(|&a, &b| heights[a].total_cmp(&heights[b]))
        .unwrap()
}

/// The mean of some values, of which there must be at least one.
#[track_caller]
pub fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let values: Vec<f64> = values.map(f64::from).collect();
    assert!(!values.is_empty(), "there is nothing to measure");
    (values.iter().sum::<f64>() / values.len() as f64) as f32
}

/// The share of items for which something holds, of which there must be at least one.
#[track_caller]
pub fn share(items: impl Iterator<Item = bool>) -> f32 {
    mean(items.map(f32::from))
}

pub fn count(heights: &Grid<f32>, range: impl RangeBounds<f32>) -> usize {
    heights
        .cells()
        .iter()
        .filter(|height| range.contains(height))
        .count()
}

pub fn differences<'a>(a: &'a Grid<f32>, b: &'a Grid<f32>) -> impl Iterator<Item = f32> + 'a {
    assert_eq!([a.width(), a.height()], [b.width(), b.height()]);
    a.cells().iter().zip(b.cells()).map(|(a, b)| (a - b).abs())
}

/// The greatest difference, which is NaN if any is.
pub fn worst_difference(a: &Grid<f32>, b: &Grid<f32>) -> f32 {
    differences(a, b).max_by(f32::total_cmp).unwrap()
}

/// The share of cells that differ by more than 10 m and a tenth of their height.
pub fn disagreement(a: &Grid<f32>, b: &Grid<f32>) -> f32 {
    let pairs = differences(a, b).zip(a.cells());
    share(pairs.map(|(difference, height)| difference > (0.1 * height.abs()).max(10.0)))
}

/// Pearson's correlation of two grids over some cells.
pub fn correlation(a: &Grid<f32>, b: &Grid<f32>, over: &[Cell]) -> f32 {
    let [mean_a, mean_b] = [a, b].map(|grid| mean(over.iter().map(|&at| grid[at])));
    let covariance = mean(over.iter().map(|&at| (a[at] - mean_a) * (b[at] - mean_b)));
    covariance / (deviation(a, over) * deviation(b, over))
}

/// The standard deviation of a grid over some cells.
pub fn deviation(grid: &Grid<f32>, over: &[Cell]) -> f32 {
    let middle = mean(over.iter().map(|&at| grid[at]));
    mean(over.iter().map(|&at| (grid[at] - middle).powi(2))).sqrt()
}

pub fn cells<T>(grid: &Grid<T>) -> impl Iterator<Item = Cell> + use<T> {
    let width = grid.width();
    (0..grid.cells().len()).map(move |at| (at % width, at / width))
}

pub fn distance(a: Cell, b: Cell) -> f32 {
    (a.0.abs_diff(b.0) as f32).hypot(a.1.abs_diff(b.1) as f32)
}

/// The cells of a grid within `radius` of one, itself included.
pub fn around<T>(grid: &Grid<T>, (x, y): Cell, radius: f32) -> impl Iterator<Item = Cell> + use<T> {
    let reach = radius as usize;
    let columns = x.saturating_sub(reach)..grid.width().min(x + reach + 1);
    let rows = y.saturating_sub(reach)..grid.height().min(y + reach + 1);
    let square = rows.flat_map(move |row| columns.clone().map(move |column| (column, row)));
    square.filter(move |&cell| distance(cell, (x, y)) <= radius)
}

/// Each cell's height above the mean within `radius`, which shows ridges and valleys alone.
pub fn local_relief(heights: &Grid<f32>, radius: f32) -> Grid<f32> {
    Grid::from_fn(heights.width(), heights.height(), |x, y| {
        if heights[(x, y)] <= 0.0 {
            return 0.0;
        }
        heights[(x, y)] - mean(around(heights, (x, y), radius).map(|at| heights[at]))
    })
}

/// Cells within which relief counts as local, in a painting of 256 pixels.
pub const VALLEY_RADIUS: f32 = 8.0;

/// How well the ridges and valleys of two terrains agree over some cells.
pub fn relief_correlation(a: &Grid<f32>, b: &Grid<f32>, over: &[Cell]) -> f32 {
    correlation(
        &local_relief(a, VALLEY_RADIUS),
        &local_relief(b, VALLEY_RADIUS),
        over,
    )
}

/// The dry cells that have no water within `radius`.
pub fn inland(heights: &Grid<f32>, radius: f32) -> Vec<Cell> {
    let is_inland = |&at: &Cell| {
        heights[at] > 0.0 && around(heights, at, radius).all(|other| heights[other] > 0.0)
    };
    cells(heights).filter(is_inland).collect()
}

/// Whether a cell is dry and has water beside it.
pub fn is_coast(heights: &Grid<f32>, at: Cell) -> bool {
    heights[at] > 0.0 && around(heights, at, 1.0).any(|near| heights[near] <= 0.0)
}

/// The cells that water deeper than `depth` connects to the north-west corner.
pub fn open_sea(heights: &Grid<f32>, depth: f32) -> HashSet<Cell> {
    let mut reached = HashSet::new();
    let mut pending = vec![(0, 0)];
    while let Some(at) = pending.pop() {
        if heights[at] < -depth && reached.insert(at) {
            pending.extend(around(heights, at, 1.0));
        }
    }
    reached
}

/// The cells deeper than `depth` that are cut off from the open sea.
pub fn lagoon_cells(heights: &Grid<f32>, depth: f32) -> usize {
    count(heights, ..-depth) - open_sea(heights, depth).len()
}

/// The pixels of a crisp painting that have a colour, or a darker shade of it.
pub fn painted(picture: &RgbImage, colour: [u8; 3]) -> Vec<Cell> {
    let has_colour = |pixel: [u8; 3]| {
        let value = pixel.into_iter().max().unwrap();
        value > 0 && pixel == colour.map(|level| level.min(value))
    };
    let matching = picture
        .enumerate_pixels()
        .filter(|(.., pixel)| has_colour(pixel.0));
    matching.map(|(x, y, _)| (x as usize, y as usize)).collect()
}

/// Checks against a crisp picture that land is dry, water is wet, and reef is near the surface.
#[track_caller]
pub fn assert_follows(heights: &Grid<f32>, picture: &RgbImage, name: &str) {
    let land = [ISLAND, BEACH]
        .map(|colour| painted(picture, colour))
        .concat();
    let dry = share(land.iter().map(|&at| heights[at] > 0.0));
    assert_in(&format!("{name}: dry land"), dry, 0.98..);

    let water = [LAGOON, REEF, ABYSS]
        .map(|colour| painted(picture, colour))
        .concat();
    let wet = share(water.iter().map(|&at| heights[at] < 0.5));
    assert_in(&format!("{name}: wet water"), wet, 0.99..);

    let reef: HashSet<Cell> = painted(picture, REEF).into_iter().collect();
    if !reef.is_empty() {
        let is_shallow_reef = |at| reef.contains(&at) && heights[at] > -8.0;
        let shallow = share(
            reef.iter()
                .map(|&at| around(heights, at, 3.0).any(is_shallow_reef)),
        );
        assert_in(&format!("{name}: shallow reef"), shallow, 0.85..);
    }
}

/// The metres of water that the deepest hollow on land would hold.
pub fn deepest_hollow(heights: &Grid<f32>) -> f32 {
    let [width, height] = size(heights);
    let is_outlet = |&(x, y): &Cell| {
        heights[(x, y)] <= 0.0 || x == 0 || y == 0 || x + 1 == width || y + 1 == height
    };
    // The bits of floats that are not negative sort as the floats do.
    let entry = |level: f32, at: Cell| std::cmp::Reverse((level.max(0.0).to_bits(), at));
    let mut is_seen = Grid::from_fn(width, height, |x, y| is_outlet(&(x, y)));
    let outlets = cells(heights).filter(is_outlet);
    let mut shore: std::collections::BinaryHeap<_> =
        outlets.map(|at| entry(heights[at], at)).collect();

    let mut deepest = 0f32;
    while let Some(std::cmp::Reverse((bits, at))) = shore.pop() {
        for next in around(heights, at, 1.5) {
            if !std::mem::replace(&mut is_seen[next], true) {
                let level = f32::from_bits(bits).max(heights[next]);
                deepest = deepest.max(level - heights[next]);
                shore.push(entry(level, next));
            }
        }
    }
    deepest
}

/// The separate pieces of land.
pub fn pieces(heights: &Grid<f32>) -> usize {
    let mut land: HashSet<Cell> = cells(heights).filter(|&at| heights[at] > 0.0).collect();
    let mut pieces = 0;
    while let Some(&start) = land.iter().next() {
        pieces += 1;
        let mut pending = vec![start];
        while let Some(at) = pending.pop() {
            if land.remove(&at) {
                pending.extend(around(heights, at, 1.5));
            }
        }
    }
    pieces
}
