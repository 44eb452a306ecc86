//! Where nothing stands: in rivers and lakes, and on paths and flats.

use crate::base::field::{
    Plot, Terrain,
    landmarks::Outline,
    streams::{River, distance_to_segment},
};
use glam::{Vec2, Vec3Swizzles};

/// Plants keep this many metres from the edge, so that their stems do not overhang it.
const MARGIN_M: f32 = 1.0;
/// Buckets along each side of the frame.
const BUCKETS: usize = 256;

#[derive(Clone, Copy)]
struct Strip {
    ends: [Vec2; 2],
    reach_m: f32,
}

pub(super) struct Clearings {
    /// Each outline, with the metres from its centre beyond which no point is near it.
    outlines: Vec<(Outline, f32)>,
    plot: Plot,
    /// The pieces of rivers and paths that reach into each bucket, row by row.
    buckets: Vec<Vec<Strip>>,
}

impl Clearings {
    pub fn new(whole: &Terrain, rivers: &[River]) -> Self {
        let landmarks = &whole.landmarks;
        let shores = landmarks.lakes.iter().map(|lake| &lake.shore);
        let outlines = shores.chain(&landmarks.flats);
        let mut clearings = Self {
            outlines: outlines
                .map(|line| (line.clone(), line.widest_m() + MARGIN_M))
                .collect(),
            plot: Plot::new([BUCKETS; 2], whole.span()),
            buckets: vec![Vec::new(); BUCKETS * BUCKETS],
        };
        for river in rivers {
            for (ends, &width_m) in river.points.windows(2).zip(&river.widths) {
                clearings.add([ends[0].xz(), ends[1].xz()], width_m);
            }
        }
        for path in &landmarks.paths {
            for ends in path.points.windows(2) {
                clearings.add([ends[0].xz(), ends[1].xz()], path.width_m);
            }
        }
        clearings
    }

    fn add(&mut self, ends @ [from, to]: [Vec2; 2], width_m: f32) {
        let reach_m = width_m / 2.0 + MARGIN_M;
        let (left, top) = self.plot.cell(from.min(to) - reach_m);
        let (right, bottom) = self.plot.cell(from.max(to) + reach_m);
        for y in top..=bottom {
            for bucket in &mut self.buckets[y * BUCKETS..][left..=right] {
                bucket.push(Strip { ends, reach_m });
            }
        }
    }

    /// Whether a point of the frame must stay clear.
    pub fn contains(&self, point: Vec2) -> bool {
        let (x, y) = self.plot.cell(point);
        let mut strips = self.buckets[y * BUCKETS + x].iter();
        strips.any(|strip| distance_to_segment(point, strip.ends[0], strip.ends[1]) < strip.reach_m)
            || self.outlines.iter().any(|(outline, reach_m)| {
                outline.centre.distance(point) < *reach_m && outline.outside_m(point) < MARGIN_M
            })
    }
}
