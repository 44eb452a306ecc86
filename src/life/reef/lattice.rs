//! Where the vertices of a seabed lie.

use crate::base::field::{Terrain, smoothstep};
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Metres of seabed beyond the outermost organisms, and of fine seabed around each.
const MARGIN: f32 = 14.0;
/// The least metres from one vertex to the next.
const FINEST: f32 = 0.16;
/// The most fine columns, and the most fine rows.
const MOST_LINES: f32 = 520.0;

/// Columns and rows, in metres east and south of the terrain's middle. They lie close together
/// wherever there are organisms, and elsewhere are those of the terrain's own cells.
pub(super) struct Lattice {
    lines: [Vec<f32>; 2],
    /// For each line, from 1 near an organism to 0 at the edge of the fine seabed.
    nearness: [Vec<f32>; 2],
}

impl Lattice {
    pub fn around(places: &[Vec2], terrain: &Terrain) -> Self {
        let lines: [Vec<f32>; 2] = [0, 1].map(|axis| {
            let first_centre = terrain.position(0.0, 0.0)[axis];
            let last = terrain.heights.size()[axis].max(2) - 1;
            let along = places.iter().map(|place| place[axis] - first_centre);
            let offsets = lines(along, terrain.cell[axis], last);
            offsets
                .into_iter()
                .map(|offset| first_centre + offset)
                .collect()
        });
        let nearness = [0, 1].map(|axis| {
            let along = places.iter().map(|place| place[axis]).collect();
            nearness(&lines[axis], along)
        });
        Self { lines, nearness }
    }

    pub fn size(&self) -> [usize; 2] {
        self.lines.each_ref().map(Vec::len)
    }

    pub fn place(&self, column: usize, row: usize) -> Vec2 {
        Vec2::new(self.lines[0][column], self.lines[1][row])
    }

    /// From 1 near the organisms to 0 where the lattice ends or is coarse.
    pub fn nearness(&self, column: usize, row: usize) -> f32 {
        self.nearness[0][column] * self.nearness[1][row]
    }

    /// The column and the row before a place.
    fn cell_of(&self, place: Vec2) -> [usize; 2] {
        [0, 1].map(|axis| {
            let lines = &self.lines[axis];
            lines
                .partition_point(|&line| line <= place[axis])
                .clamp(1, lines.len() - 1)
                - 1
        })
    }

    /// The height at a place of the triangles that `Mesh::grid` lays between these positions.
    pub fn height_at(&self, positions: &[Vec3], place: Vec2) -> f32 {
        let [column, row] = self.cell_of(place);
        let corner = |dx: usize, dy: usize| positions[(row + dy) * self.size()[0] + column + dx];
        let [north_west, south_east] = [corner(0, 0), corner(1, 1)];
        let share =
            (place - north_west.xz()) / (south_east - north_west).xz().max(Vec2::splat(1e-6));
        let third = if share.x > share.y {
            corner(1, 0)
        } else {
            corner(0, 1)
        };
        north_west.y
            + share.max_element() * (third.y - north_west.y)
            + share.min_element() * (south_east.y - third.y)
    }
}

fn nearness(lines: &[f32], mut organisms: Vec<f32>) -> Vec<f32> {
    organisms.sort_by(f32::total_cmp);
    let of_line = |&line: &f32| {
        let next = organisms.partition_point(|&at| at < line);
        let neighbours = organisms[next.saturating_sub(1)..].iter().take(2);
        let distance = neighbours
            .map(|at| (at - line).abs())
            .fold(f32::MAX, f32::min);
        smoothstep(MARGIN, MARGIN / 2.0, distance)
    };
    lines.iter().map(of_line).collect()
}

/// Lines along one axis, in metres from the centre of the terrain's first cell. They include the
/// terrain's own, so that the mesh follows its creases.
fn lines(organisms: impl Iterator<Item = f32>, cell: f32, last: usize) -> Vec<f32> {
    let mut near: Vec<[f32; 2]> = organisms.map(|at| [at - MARGIN, at + MARGIN]).collect();
    near.sort_by(|a, b| a[0].total_cmp(&b[0]));
    near.dedup_by(|next, stretch| {
        let overlaps = next[0] <= stretch[1];
        if overlaps {
            stretch[1] = next[1];
        }
        overlaps
    });
    let length: f32 = near.iter().map(|[from, to]| to - from).sum();
    let steps_in_cell = (cell / FINEST.max(length / MOST_LINES)).floor().max(1.0) as usize;
    let step = cell / steps_in_cell as f32;

    let last_step = last * steps_in_cell;
    let mut steps: Vec<usize> = Vec::new();
    for [from, to] in near {
        let first = ((from / step) as usize).min(last_step - 1);
        if let Some(&before) = steps.last() {
            steps.extend((before.next_multiple_of(steps_in_cell)..first).step_by(steps_in_cell));
        }
        steps.extend(first..=((to / step).ceil() as usize).clamp(first + 1, last_step));
    }
    steps.sort_unstable();
    steps.dedup();
    steps.into_iter().map(|steps| steps as f32 * step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::property_config(200))]
        #[test]
        fn lines_rise_surround_every_organism_and_miss_no_cell(
            shares in prop::collection::vec(0f32..=1.0, 1..20),
            cell in 0.05f32..200.0,
            last in 1..300usize,
        ) {
            let places = shares.iter().map(|share| share * cell * last as f32);
            let lines = lines(places.clone(), cell, last);
            prop_assert!(lines.len() >= 2);
            prop_assert!(lines.windows(2).all(|pair| pair[0] < pair[1]));
            prop_assert!(lines.windows(2).all(|pair| pair[1] - pair[0] < 1.01 * cell));
            let covered = lines[0] - 0.01 * cell..=lines[lines.len() - 1] + 0.01 * cell;
            prop_assert!(places.into_iter().all(|place| covered.contains(&place)));
        }
    }
}
