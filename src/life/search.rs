//! Finding the points near a place.

use crate::base::field::noise::{cell_of, hash};
use glam::{IVec3, Vec3};

/// How neighbours are found. Both ways find the same points; `bench` compares their speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Search {
    Indexed,
    BruteForce,
}

/// Ends a bucket's list.
const NONE: u32 = u32::MAX;
/// Buckets at first, and the factor by which they grow when there are as many points.
const FIRST_BUCKETS: usize = 256;
const BUCKET_GROWTH: usize = 4;
/// Keeps a cell's number far inside an `i32`.
const FURTHEST_CELL: f32 = 1e9;

/// A point that a search found.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Neighbour {
    pub squared_distance: f32,
    pub number: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    cell: IVec3,
    /// The point before it in its bucket.
    previous: u32,
}

/// Points in a hashed grid, numbered in the order of their insertion.
pub(super) struct PointIndex {
    pub points: Vec<Vec3>,
    search: Search,
    cells_per_metre: f32,
    /// The latest point in each bucket.
    buckets: Vec<u32>,
    /// One for each point.
    entries: Vec<Entry>,
    /// The least and the greatest cell in use. Points in a plane are searched in one layer.
    low: IVec3,
    high: IVec3,
}

impl PointIndex {
    /// Searches are quickest when `cell`, in metres, is one or two times their radius.
    pub fn new(cell: f32, search: Search) -> Self {
        Self {
            points: Vec::new(),
            search,
            cells_per_metre: 1.0 / cell,
            buckets: vec![NONE; FIRST_BUCKETS],
            entries: Vec::new(),
            low: IVec3::MAX,
            high: IVec3::MIN,
        }
    }

    /// With room for `count` points from the start.
    pub fn with_capacity(count: usize, cell: f32, search: Search) -> Self {
        Self {
            points: Vec::with_capacity(count),
            entries: Vec::with_capacity(count),
            buckets: vec![NONE; (2 * count).next_power_of_two()],
            ..Self::new(cell, search)
        }
    }

    pub fn from_points(points: &[Vec3], cell: f32, search: Search) -> Self {
        let mut index = Self::with_capacity(points.len(), cell, search);
        for &point in points {
            index.insert(point);
        }
        index
    }

    fn cell(&self, point: Vec3) -> IVec3 {
        let limit = Vec3::splat(FURTHEST_CELL);
        let in_cells = (point * self.cells_per_metre).clamp(-limit, limit);
        IVec3::from(in_cells.to_array().map(cell_of))
    }

    fn bucket(&self, cell: IVec3) -> usize {
        // Cells of one row get neighbouring buckets, which a search then finds in one cache line.
        let row = hash(0, cell.y, cell.z as u32);
        row.wrapping_add(cell.x as u32) as usize & (self.buckets.len() - 1)
    }

    fn link(&mut self, number: usize) {
        let bucket = self.bucket(self.entries[number].cell);
        self.entries[number].previous = std::mem::replace(&mut self.buckets[bucket], number as u32);
    }

    pub fn insert(&mut self, point: Vec3) {
        self.points.push(point);
        if self.search == Search::BruteForce {
            return;
        }
        let cell = self.cell(point);
        self.low = self.low.min(cell);
        self.high = self.high.max(cell);
        self.entries.push(Entry {
            cell,
            previous: NONE,
        });

        let count = self.entries.len();
        if count <= self.buckets.len() {
            return self.link(count - 1);
        }
        self.buckets = vec![NONE; BUCKET_GROWTH * self.buckets.len()];
        for number in 0..count {
            self.link(number);
        }
    }

    /// Shows `visit` the number and squared distance of each point within `radius`, in no fixed
    /// order.
    pub fn within(&self, centre: Vec3, radius: f32, mut visit: impl FnMut(usize, f32)) {
        let mut test = |number: usize, point: Vec3| {
            let squared = point.distance_squared(centre);
            if squared < radius * radius {
                visit(number, squared);
            }
        };
        if self.search == Search::BruteForce {
            for (number, &point) in self.points.iter().enumerate() {
                test(number, point);
            }
            return;
        }

        let low = self.cell(centre - radius).max(self.low);
        let high = self.cell(centre + radius).min(self.high);
        for z in low.z..=high.z {
            for y in low.y..=high.y {
                for x in low.x..=high.x {
                    let cell = IVec3::new(x, y, z);
                    let mut number = self.buckets[self.bucket(cell)] as usize;
                    while let Some(entry) = self.entries.get(number) {
                        if entry.cell == cell {
                            test(number, self.points[number]);
                        }
                        number = entry.previous as usize;
                    }
                }
            }
        }
    }

    /// Fills `found` with the points within `radius`, nearest first.
    pub fn sorted(&self, centre: Vec3, radius: f32, found: &mut Vec<Neighbour>) {
        found.clear();
        self.within(centre, radius, |number, squared_distance| {
            found.push(Neighbour {
                squared_distance,
                number,
            });
        });
        found.sort_unstable_by_key(|point| (point.squared_distance.to_bits(), point.number));
    }

    /// The nearest point within `radius`.
    pub fn nearest(&self, centre: Vec3, radius: f32) -> Option<Neighbour> {
        let mut best = None;
        self.within(centre, radius, |number, squared_distance| {
            let point = Neighbour {
                squared_distance,
                number,
            };
            if best.is_none_or(|best| point < best) {
                best = Some(point);
            }
        });
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Random, property_config};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(property_config(32))]
        #[test]
        fn the_index_finds_what_a_scan_finds(
            count in 0..900usize,
            cell in 0.05f32..1.0,
            radius in 0f32..0.5,
            seed: u64,
        ) {
            let mut random = Random::new(seed, "points", 0);
            let mut indexed = PointIndex::new(cell, Search::Indexed);
            let mut plain = PointIndex::new(cell, Search::BruteForce);
            for point in (0..count).map(|_| random.in_ball()) {
                indexed.insert(point);
                plain.insert(point);
            }

            let centre = random.in_ball();
            let [by_index, by_scan] = [&indexed, &plain].map(|index| {
                let mut found = Vec::new();
                index.sorted(centre, radius, &mut found);
                found
            });
            prop_assert_eq!(indexed.nearest(centre, radius), by_scan.first().copied());
            prop_assert_eq!(by_index, by_scan);
        }
    }
}
