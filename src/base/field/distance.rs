//! Distances to the edge of a set of cells.

use super::{
    Grid,
    filter::blur,
    lanes::{LANES, Lanes},
};
use fearless_simd::{Level, dispatch, prelude::*};

/// Up to this many cells, it is faster to try every offset along a row in vector instructions.
const WIDEST_SCAN: f32 = 256.0;

/// The Euclidean distance in cells from each centre to the edge of the set, negative inside it and
/// at most `limit` in size. The edge of the grid is not an edge of the set.
pub(crate) fn signed_distance(inside: &Grid<bool>, limit: f32) -> Grid<f32> {
    // The edge lies half a cell short of the nearest centre on the other side.
    let far = limit + 0.5;
    let mut field = column_distances(inside, far);
    field.par_rows(|y, row| {
        if far <= WIDEST_SCAN {
            dispatch!(Level::new(), simd => scan(simd, inside.row(y), row, far));
        } else {
            lower_envelope(inside.row(y), row, far);
        }
    });
    field
}

/// Turns a row of distances along the columns into signed distances, by trying ever more distant
/// cells of the row until none can be nearer.
#[inline(always)]
fn scan<S: Simd>(simd: S, inside: &[bool], row: &mut [f32], far: f32) {
    // The squared distances to the inside and to the outside, with room to look past both ends.
    let margin = (far as usize + 1).next_multiple_of(LANES);
    let length = row.len().next_multiple_of(LANES) + 2 * margin;
    let [to_inside, to_outside] = &[true, false].map(|side| {
        let mut squares = vec![far * far; length];
        for ((square, &rise), &is_inside) in squares[margin..].iter_mut().zip(&*row).zip(inside) {
            *square = f32::from(is_inside != side) * rise * rise;
        }
        squares
    });

    for (cells, x) in row.chunks_mut(LANES).zip((margin..).step_by(LANES)) {
        let is_inside = load(simd, to_inside, x).simd_eq(0.0);
        let mut least = load(simd, to_inside, x).max(load(simd, to_outside, x));

        // Most cells have no edge within reach, which a few loads can tell.
        let to_other_side = if inside[x - margin] {
            to_outside
        } else {
            to_inside
        };
        let mut nearest = least;
        for first in (x - margin..=x + margin).step_by(LANES) {
            nearest = nearest.min(load(simd, to_other_side, first));
        }
        let has_no_edge = nearest.simd_ge(far * far).all_true();
        let reach = if has_no_edge { 0 } else { margin };

        for offset in 1..reach {
            let squared = (offset * offset) as f32;
            if least.simd_le(squared).all_true() {
                break;
            }
            let [west, east] = [x - offset, x + offset];
            let outward = load(simd, to_outside, west).min(load(simd, to_outside, east));
            let inward = load(simd, to_inside, west).min(load(simd, to_inside, east));
            least = least.min(is_inside.select(outward, inward) + squared);
        }
        let distance = least.sqrt().min(far) - 0.5;
        let signed = is_inside.select(-distance, distance);
        cells.copy_from_slice(&signed.as_slice()[..cells.len()]);
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], first: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[first..][..LANES])
}

/// Does what [`scan`] does in a time that does not grow with `far`. This is the transform of
/// Felzenszwalb and Huttenlocher (2012), run on each stretch that lies on one side.
fn lower_envelope(inside: &[bool], row: &mut [f32], far: f32) {
    let mut envelope = Envelope::default();
    let mut start = 0;
    for stretch in inside.chunk_by(|a, b| a == b) {
        let end = start + stretch.len();

        // The cells before and after the stretch are on the other side themselves.
        envelope.parabolas.clear();
        if start > 0 {
            envelope.add(start as f32 - 1.0, 0.0);
        }
        for (x, &rise) in (start..).zip(&row[start..end]) {
            if rise < far {
                envelope.add(x as f32, rise);
            }
        }
        if end < row.len() {
            envelope.add(end as f32, 0.0);
        }

        envelope.squared_distances(start, &mut row[start..end]);
        let sign = if stretch[0] { -1.0 } else { 1.0 };
        for cell in &mut row[start..end] {
            *cell = sign * (cell.sqrt().min(far) - 0.5);
        }
        start = end;
    }
}

/// Cells to the nearest centre on the other side in the same column, up to `far`.
fn column_distances(inside: &Grid<bool>, far: f32) -> Grid<f32> {
    let mut field = Grid::filled(inside.width, inside.height, far);
    let mut previous = vec![0.0; inside.width];
    let downward = (1..inside.height).map(|y| (y, y - 1));
    let upward = (1..inside.height).rev().map(|y| (y - 1, y));
    for (y, from) in downward.chain(upward) {
        previous.copy_from_slice(field.row(from));
        let sides = inside.row(y).iter().zip(inside.row(from));
        for ((cell, &before), (here, there)) in
            field.row_mut(y).iter_mut().zip(&previous).zip(sides)
        {
            // Unlike a branch, a product lets the compiler use vector instructions.
            let through = f32::from(here == there) * before + 1.0;
            *cell = if through < *cell { through } else { *cell };
        }
    }
    field
}

/// The curve (x - site)² + rise².
#[derive(Clone, Copy)]
struct Parabola {
    site: f32,
    squared_rise: f32,
    /// The x from which it is the lowest of its envelope.
    lowest_from: f32,
}

/// The lower envelope of some parabolas, from left to right.
#[derive(Default)]
struct Envelope {
    parabolas: Vec<Parabola>,
}

impl Envelope {
    /// Adds a parabola to the right of all the others, and drops those that it hides.
    fn add(&mut self, site: f32, rise: f32) {
        let squared_rise = rise * rise;
        let mut lowest_from = f32::MIN;
        while let Some(last) = self.parabolas.last() {
            let shift = (squared_rise - last.squared_rise) / (site - last.site);
            let crossing = 0.5 * (site + last.site + shift);
            if crossing > last.lowest_from {
                lowest_from = crossing;
                break;
            }
            self.parabolas.pop();
        }
        self.parabolas.push(Parabola {
            site,
            squared_rise,
            lowest_from,
        });
    }

    /// Writes the envelope's height at `start` and at each whole x after it.
    fn squared_distances(&self, start: usize, out: &mut [f32]) {
        if self.parabolas.is_empty() {
            return out.fill(f32::MAX);
        }
        let mut lowest = 0;
        for (x, out) in (start as i32..).zip(out) {
            let x = x as f32;
            while self
                .parabolas
                .get(lowest + 1)
                .is_some_and(|next| next.lowest_from < x)
            {
                lowest += 1;
            }
            let parabola = self.parabolas[lowest];
            *out = (x - parabola.site) * (x - parabola.site) + parabola.squared_rise;
        }
    }
}

/// A signed distance whose outline has lost its pixel steps, smoothed over `sigma` cells, while
/// every cell stays on its own side. A feature one cell wide therefore survives.
pub(crate) fn smooth_distance(inside: &Grid<bool>, limit: f32, sigma: f32) -> Grid<f32> {
    /// The least distance of a centre from the outline, in cells.
    const MARGIN: f32 = 0.04;
    /// Smoothing may carry the outline this far past a centre, in cells, at an ordinary step.
    const STEP_OVERSHOOT: f32 = 0.15;
    /// The second pass is this much narrower than the first.
    const SECOND_PASS: f32 = 0.6;

    let mut field = signed_distance(inside, limit);
    if inside.cells.iter().all(|&cell| cell == inside.cells[0]) {
        return field;
    }
    for sigma in [sigma, SECOND_PASS * sigma] {
        // Adding back what a second blur takes away keeps curves from shrinking (Tukey's twicing).
        let once = blur(&field, sigma);
        field = once.zip(&blur(&once, sigma), |once, twice| 2.0 * once - twice);

        for (cell, &inside) in field.cells.iter_mut().zip(&inside.cells) {
            let sign = if inside { -1.0 } else { 1.0 };
            let on_own_side = sign * *cell;
            // The further smoothing carried the outline past a cell, the thinner the feature and
            // the more of its width it gets back.
            let restored = (-on_own_side - STEP_OVERSHOOT).min(0.5);
            *cell = sign * on_own_side.max(MARGIN).max(restored);
        }
    }
    field
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(property_config(48))]
        #[test]
        fn distances_match_brute_force(
            width in 1..24usize,
            height in 1..24usize,
            share in 0f32..1.0,
            limit in prop::sample::select(vec![9.0, 2.0 * WIDEST_SCAN]),
            seed: u64,
        ) {
            let mut random = Random::new(seed, "mask", 0);
            let inside = Grid::from_fn(width, height, |_, _| random.chance(share.powi(3)));
            let field = signed_distance(&inside, limit);
            let smooth = smooth_distance(&inside, limit, 1.5);

            let centre = |(x, y): (usize, usize)| glam::Vec2::new(x as f32, y as f32);
            for cell in inside.places() {
                let others = inside.places().filter(|&other| inside[other] != inside[cell]);
                let distances = others.map(|other| centre(cell).distance(centre(other)) - 0.5);
                let nearest = distances.fold(limit, f32::min);
                let expected = if inside[cell] { -nearest } else { nearest };
                prop_assert!((field[cell] - expected).abs() < 1e-4);
                prop_assert_eq!(smooth[cell] < 0.0, inside[cell]);
            }
        }
    }
}
