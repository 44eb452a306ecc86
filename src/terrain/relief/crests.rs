//! The summits and ridges that a painter asks for.

use super::{
    landmass::{Landmass, ramp},
    shield,
};
use crate::base::field::{
    Grid,
    distance::signed_distance,
    filter::{blur, spread},
    mix,
    parts::{Part, Parts},
    smoothstep,
};
use glam::Vec2;

/// A mark is a dab while its squared length is less than this many times its area. A disc has
/// 1.3, and a stroke three times as long as it is wide has 3.
const ROUNDEST_STROKE: f32 = 2.5;
/// The height of the smallest dab, where the largest has 1.
const LOWEST_SUMMIT: f32 = 0.75;
/// The least height of a ridge in the middle of the land, as a share of the peak.
const RIDGE_HEIGHT: f32 = 0.85;
/// How far all other land stays below a summit, as a share of the peak.
const SUMMIT_LEAD: f32 = 0.16;
/// The least fall from a crest for each cell, as a share of its height.
const FLANK_SLOPE: f32 = 0.045;
/// Cells from a crest over which that fall is given up.
const FLANK_ENDS: [f32; 2] = [5.0, 14.0];

/// Lines and points one cell wide, with the heights that they are to have.
pub(crate) struct Crests {
    /// A share of the peak on each cell of a crest, and 0 elsewhere.
    levels: Grid<f32>,
    /// Cells to the nearest crest.
    pub distance: Grid<f32>,
    /// Cells to the nearest summit, if there is one.
    from_summit: Option<Grid<f32>>,
    /// Each summit's cell and its share of the peak, from the highest down.
    summits: Vec<((usize, usize), f32)>,
    /// How much of a lift each cell shares, from 1 on a crest to 0 at the coast.
    influence: Grid<f32>,
}

/// Cells to the nearest centre of the set.
fn distance_to(set: &Grid<bool>) -> Grid<f32> {
    signed_distance(set, set.side() as f32).map(|cells| (cells + 0.5).max(0.0))
}

impl Crests {
    /// `summits` and `ridges` hold a share of the peak on their cells, and 0 elsewhere.
    pub fn new(landmass: &Landmass, summits: &Grid<f32>, ridges: &Grid<f32>) -> Option<Self> {
        let levels = summits
            .zip(ridges, f32::max)
            .zip(&landmass.coast, |level, coast| {
                level * f32::from(coast < 0.0)
            });
        if levels.range()[1] <= 0.0 {
            return None;
        }
        let distance = distance_to(&levels.map(|level| level > 0.0));
        let has_summit = summits.range()[1] > 0.0;

        let from_sea = blur(&distance_to(&landmass.coast.map(|coast| coast >= 0.0)), 1.0);
        let from_sea = from_sea.zip(&landmass.coast, |cells, coast| cells * ramp(coast));
        let reach = 0.3 * landmass.cells().sqrt();
        let influence = from_sea.zip(&distance, |sea, crest| {
            sea / (sea + crest + 1e-6) * (-crest / reach).exp()
        });
        let on_summits = summits
            .places()
            .filter(|&at| summits[at] > 0.0 && levels[at] > 0.0);
        let mut ranked: Vec<_> = on_summits.map(|at| (at, summits[at])).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        Some(Self {
            summits: ranked,
            levels,
            distance,
            from_summit: has_summit.then(|| distance_to(&summits.map(|level| level > 0.0))),
            influence,
        })
    }

    /// Reads dabs as summits and strokes as ridges. `marked` runs from 0 to 1.
    pub fn painted(landmass: &Landmass, marked: &Grid<f32>) -> Option<Self> {
        let parts = Parts::find(&marked.map(|share| share > 0.0));
        let is_dab = |part: &Part| {
            (part.length().pow(2) as f32) < ROUNDEST_STROKE * part.area as f32
                && diagonal(&parts, part).powi(2) < ROUNDEST_STROKE * part.area as f32
        };
        let dabs: Vec<&Part> = parts.list.iter().filter(|part| is_dab(part)).collect();

        let mut summits = marked.map(|_| 0.0);
        let largest = dabs.iter().map(|dab| dab.area).max().unwrap_or(1) as f32;
        for dab in &dabs {
            let level = mix(LOWEST_SUMMIT, 1.0, (dab.area as f32 / largest).sqrt());
            summits[middle(&parts, dab)] = level;
        }

        // A wide stroke is thinned to the line along which its blur is greatest.
        let soft = blur(marked, 1.5);
        let inland = shield::from_coast(&landmass.coast).normalised();
        let ridges = Grid::from_fn(marked.width, marked.height, |x, y| {
            let is_stroke = parts.at((x, y)).is_some_and(|part| !dabs.contains(&part));
            let is_middle = is_stroke
                && soft
                    .around(x, y)
                    .filter(|&other| other > soft[(x, y)])
                    .count()
                    <= 3;
            // A ridge that runs out along a peninsula comes down to the sea.
            if is_middle {
                RIDGE_HEIGHT * inland[(x, y)].sqrt()
            } else {
                0.0
            }
        });
        Self::new(landmass, &summits, &ridges)
    }

    /// The factor by which rock is harder near the crests, so that rivers run away from them.
    pub fn barrier(&self) -> Grid<f32> {
        self.influence.zip(&self.distance, |influence, cells| {
            (1.0 + 3.0 * influence) * (1.0 + 6.0 * smoothstep(3.0, 0.0, cells))
        })
    }

    /// These heights, which have a peak of 1, with each crest at its level and above its flanks.
    pub fn raise(&self, heights: &Grid<f32>) -> Grid<f32> {
        let on_crest = self.levels.map(|level| f32::from(level > 0.0));
        let mut raised = heights.clone();
        if let Some(from_summit) = &self.from_summit {
            // Scaling first leaves the ceiling below little to cut off.
            let others = heights.zip(from_summit, |height, cells| {
                height * smoothstep(2.0, FLANK_ENDS[1], cells)
            });
            let scale = ((1.0 - SUMMIT_LEAD) / others.range()[1].max(1e-6)).min(1.0);
            raised = heights.map(|height| height * scale);
        }

        // A crest is only ever lifted, and keeps the ups and downs of the ground around it.
        let ground = blur(&raised, 2.0);
        let wanted = self
            .levels
            .zip(&ground, |level, ground| level.max(1.1 * ground));
        let wanted = blur(&spread(&wanted, &on_crest), 1.0);
        let lift = wanted.zip(&raised, |wanted, height| (wanted - height).max(0.0));
        let lift = blur(&spread(&lift, &on_crest), 1.0);
        for at in 0..raised.cells.len() {
            let cells = self.distance.cells[at];
            let flank = wanted.cells[at] * (1.0 - FLANK_SLOPE * cells);
            let lifted = raised.cells[at] + lift.cells[at] * self.influence.cells[at];
            let held = mix(
                lifted,
                lifted.min(flank),
                smoothstep(FLANK_ENDS[1], FLANK_ENDS[0], cells),
            );
            raised.cells[at] = held;
        }
        if let Some(from_summit) = &self.from_summit {
            let top = raised
                .zip(from_summit, |height, cells| {
                    height * f32::from(cells == 0.0)
                })
                .range()[1];
            raised = raised.zip(from_summit, |height, cells| {
                under(
                    height,
                    top * (1.0 - 0.5 * SUMMIT_LEAD * smoothstep(0.0, 4.0, cells)),
                    cells,
                )
            });
        }
        raised.normalised()
    }

    /// Raised heights in which no smaller dab's summit rivals the largest's. A crest is only ever
    /// lifted, so a small dab on high ground would otherwise stay the highest.
    pub fn ranked(&self, mut heights: Grid<f32>) -> Grid<f32> {
        /// The detail must not be able to undo the order.
        const RUNNER_UP: f32 = 0.88;

        let Some(&(top, top_level)) = self.summits.first() else {
            return heights;
        };
        let point = |(x, y): (usize, usize)| Vec2::new(x as f32, y as f32);
        for &(lesser, level) in self.summits.iter().filter(|(_, level)| *level < top_level) {
            let its_share = |at| {
                let [from_top, from_own] =
                    [top, lesser].map(|cell| point(cell).distance(point(at)));
                smoothstep(0.1, 0.6, from_top / (from_top + from_own))
            };
            let highest = heights
                .places()
                .map(|at| heights[at] * its_share(at).powi(4));
            let allowed = heights[top] * (level * level).min(RUNNER_UP);
            let scale = (allowed / highest.fold(1e-6, f32::max)).min(1.0);
            for at in heights.places() {
                heights[at] *= mix(1.0, scale, its_share(at));
            }
        }
        heights.normalised()
    }
}

/// A height that is eased in under a ceiling, except on the summit itself.
fn under(height: f32, ceiling: f32, from_summit: f32) -> f32 {
    let knee = mix(1.0, 0.85, smoothstep(0.0, 8.0, from_summit)) * ceiling;
    if height <= knee {
        return height;
    }
    let room = (ceiling - knee).max(1e-6);
    knee + room * ((height - knee) / room).tanh()
}

fn cells_of<'a>(parts: &'a Parts, part: &'a Part) -> impl Iterator<Item = (usize, usize)> + 'a {
    let rows = part.low[1]..=part.high[1];
    let inside_box = rows.flat_map(|y| (part.low[0]..=part.high[0]).map(move |x| (x, y)));
    inside_box.filter(|&cell| parts.ids[cell] == part.id)
}

/// The length of a part along the longer of the two diagonals, in cells.
fn diagonal(parts: &Parts, part: &Part) -> f32 {
    let length = |along: fn(isize, isize) -> isize| {
        let places = || cells_of(parts, part).map(|(x, y)| along(x as isize, y as isize));
        places().max().unwrap_or(0) - places().min().unwrap_or(0)
    };
    length(|x, y| x + y).max(length(|x, y| x - y)) as f32 * std::f32::consts::FRAC_1_SQRT_2 + 0.5
}

/// The cell of a part that is nearest to its centroid.
fn middle(parts: &Parts, part: &Part) -> (usize, usize) {
    let point = |(x, y): (usize, usize)| Vec2::new(x as f32, y as f32);
    let centroid = cells_of(parts, part).map(point).sum::<Vec2>() / part.area as f32;
    let gap = |cell| point(cell).distance_squared(centroid);
    let nearest = cells_of(parts, part).min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    nearest.expect("a part has a cell")
}
