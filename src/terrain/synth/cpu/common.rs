//! The CPU twin of `shaders/common.wgsl` and `shaders/terrain.wgsl`.

use crate::base::field::lanes::{LANES, Lanes, lane_numbers, saturate};
use crate::terrain::synth::{
    batch::Batch,
    constants::{ATAN_1, ATAN_3, ATAN_5, ATAN_7, ATAN_9, ATAN_11, REGIONS, TINY},
    tables::{Bands, Island},
};
use fearless_simd::{f32x4, i32x16, prelude::*};

#[derive(Clone, Copy)]
pub(super) struct Points<S: Simd> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
}

pub(super) struct Closest<S: Simd> {
    /// The share of the segment at which it comes closest.
    pub share: Lanes<S>,
    pub squared_distance: Lanes<S>,
}

impl<S: Simd> Points<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self { x: zero, y: zero }
    }

    /// The centres of sixteen cells of a row, in frame units.
    #[inline(always)]
    pub fn from_cells(simd: S, size: usize, column: usize, row: usize) -> Self {
        let cell = 2.0 / size as f32;
        Self {
            x: (lane_numbers(simd) + (column as f32 + 0.5)) * cell - 1.0,
            y: Lanes::splat(simd, 1.0 - (row as f32 + 0.5) * cell),
        }
    }

    #[inline(always)]
    pub fn minus(self, [x, y]: [f32; 2]) -> Self {
        Self {
            x: self.x - x,
            y: self.y - y,
        }
    }

    #[inline(always)]
    pub fn lengths(self) -> Lanes<S> {
        self.x.mul_add(self.x, self.y * self.y).sqrt()
    }

    /// These frame points in an island's own coordinates.
    #[inline(always)]
    pub fn to_local(self, island: &Island) -> Self {
        let Self { x, y } = self.minus(island.centre);
        let matrix = island.to_local;
        Self {
            x: matrix[0] * x + matrix[2] * y,
            y: matrix[1] * x + matrix[3] * y,
        }
    }

    /// Where a segment from the origin comes closest to each point.
    #[inline(always)]
    pub fn closest_on(self, [x, y]: [f32; 2]) -> Closest<S> {
        let projected = self.x.mul_add(x, self.y * y);
        let share = saturate(projected * (1.0 / (x * x + y * y).max(TINY)));
        let dx = share.mul_add(-x, self.x);
        let dy = share.mul_add(-y, self.y);
        Closest {
            share,
            squared_distance: dx.mul_add(dx, dy * dy),
        }
    }

    /// The angle as a share of the circle, in [0, 1].
    #[inline(always)]
    fn turn(self) -> Lanes<S> {
        let x = self.x.abs();
        let y = self.y.abs();
        let ratio = x.min(y) / x.max(y).max(TINY);
        let square = ratio * ratio;
        let tail = ATAN_5 + square * (ATAN_7 + square * (ATAN_9 + square * ATAN_11));
        let share = ratio * (ATAN_1 + square * (ATAN_3 + square * tail));

        // That is the angle in the first eighth of the circle. Three mirrors give the rest.
        let share = y.simd_gt(x).select(0.25 - share, share);
        let share = self.x.simd_lt(0.0).select(0.5 - share, share);
        self.y.simd_lt(0.0).select(1.0 - share, share)
    }
}

/// Where sixteen positions, from 0 to a table's last row, lie between its rows.
struct Lookup<'a, const N: usize> {
    table: &'a [[f32; N]],
    rows: [i32; LANES],
    shares: [f32; LANES],
}

impl<'a, const N: usize> Lookup<'a, N> {
    #[inline(always)]
    fn new<S: Simd>(table: &'a [[f32; N]], at: Lanes<S>) -> Self {
        let whole = at.floor().min((table.len() - 2) as f32);
        Self {
            table,
            rows: whole.to_int::<i32x16<S>>().to_array(),
            shares: (at - whole).to_array(),
        }
    }

    /// The rows before and after one lane's position.
    #[inline(always)]
    fn around(&self, lane: usize) -> [[f32; N]; 2] {
        let row = (self.rows[lane] as usize).min(self.table.len() - 2);
        [self.table[row], self.table[row + 1]]
    }
}

impl Lookup<'_, 4> {
    /// One lane's interpolated row.
    #[inline(always)]
    fn row<S: Simd>(&self, simd: S, lane: usize) -> f32x4<S> {
        let [low, high] = self.around(lane);
        let low = f32x4::load_array(simd, low);
        let high = f32x4::load_array(simd, high);
        low + (high - low) * self.shares[lane]
    }

    /// The rows of four lanes from `first` on, one after the other.
    #[inline(always)]
    fn four_rows<S: Simd>(&self, simd: S, first: usize) -> Lanes<S> {
        let front = self.row(simd, first).combine(self.row(simd, first + 1));
        let back = self.row(simd, first + 2).combine(self.row(simd, first + 3));
        front.combine(back)
    }
}

/// Interpolates a table with `N` columns at positions from 0 to its last row.
#[inline(always)]
pub(super) fn look_up<S: Simd, const N: usize>(
    simd: S,
    table: &[[f32; N]],
    at: Lanes<S>,
) -> [Lanes<S>; N] {
    let lookup = Lookup::new(table, at);
    let mut columns = [[0.0; LANES]; N];
    for (lane, share) in lookup.shares.into_iter().enumerate() {
        let [low, high] = lookup.around(lane);
        for column in 0..N {
            columns[column][lane] = low[column] + (high[column] - low[column]) * share;
        }
    }

    let mut values = [at; N];
    for column in 0..N {
        values[column] = Lanes::load_array(simd, columns[column]);
    }
    values
}

/// The radius of each of an island's outlines at the angle of each point.
#[inline(always)]
pub(super) fn outline_radii<S: Simd>(
    simd: S,
    batch: &Batch,
    island: &Island,
    points: Points<S>,
) -> Bands<Lanes<S>> {
    let table = &batch.outlines[island.first_outline as usize..][..=island.outline_steps as usize];
    let lookup = Lookup::new(table, points.turn() * island.outline_steps as f32);

    // Interpolating whole rows and then sorting them into columns is faster than `look_up`.
    let (front_even, front_odd) = lookup
        .four_rows(simd, 0)
        .deinterleave(lookup.four_rows(simd, 4));
    let (back_even, back_odd) = lookup
        .four_rows(simd, 8)
        .deinterleave(lookup.four_rows(simd, 12));
    let (island, lagoon) = front_even.deinterleave(back_even);
    let (beach, reef) = front_odd.deinterleave(back_odd);
    Bands {
        island,
        beach,
        lagoon,
        reef,
    }
}

/// One row of a layout's output.
pub(super) struct Row<'a> {
    pub number: usize,
    pub labels: &'a mut [u8],
    /// One slice for each level.
    pub heights: Vec<&'a mut [f32]>,
}

impl Row<'_> {
    #[inline(always)]
    pub fn set_labels<S: Simd>(&mut self, column: usize, region: Lanes<S>, owner: Lanes<S>) {
        let codes = (region + REGIONS * owner).to_int::<i32x16<S>>().to_array();
        for (label, code) in self.labels[column..][..LANES].iter_mut().zip(codes) {
            *label = code as u8;
        }
    }
}
