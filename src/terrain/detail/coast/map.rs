//! What kind of coast lies where.

use crate::base::field::{Chart, Fade, Grid, Region, filter::spread, mix, smoothstep};
use crate::terrain::{
    beaches::Beaches,
    detail::{
        mouths::{Mouth, stamp},
        site::Site,
    },
};
use glam::Vec2;

/// The coast has no effect further inland or out to sea.
pub(super) const BAND_M: f32 = 420.0;
/// The painted coast must hold, so three things limit how far the waterline moves: metres, a share
/// of the frame, and a share of the way to the middle of what it moves into.
const FURTHEST_M: f32 = 75.0;
const FRAME_SHARE: f32 = 0.008;
const ROOM_SHARE: f32 = 0.5;
const MOST_GROWTH: f32 = 1.5;

/// What a cell needs to know of the coast: as grids, as rows, or as one cell's numbers.
pub(super) struct Coast<T> {
    /// Metres from the bare waterline, negative on land.
    pub offshore: T,
    /// Metres outside the high ground, which on land is beach.
    pub off_hills: T,
    /// The most metres that the waterline may move inland, and out to sea.
    pub retreat: T,
    pub advance: T,
    /// From 0 to 1: how much of a painted beach it is, and how exposed.
    pub beach: T,
    pub exposure: T,
    /// The height of the beach where it meets the hills.
    pub beach_top: T,
    /// The rise over run of the hills behind it.
    pub steepness: T,
    /// From -1 at the foot of a valley to 1 at the foot of a ridge.
    pub ridge: T,
    /// From 0 to 1: how much it is the floor of a river's valley, and its delta.
    pub valley_floor: T,
    pub delta: T,
    /// From 0 to 1: how much it is an islet of sand on the reef.
    pub motu: T,
}

impl<T> Coast<T> {
    pub fn map<'a, U>(&'a self, change: impl Fn(&'a T) -> U) -> Coast<U> {
        Coast {
            offshore: change(&self.offshore),
            off_hills: change(&self.off_hills),
            retreat: change(&self.retreat),
            advance: change(&self.advance),
            beach: change(&self.beach),
            exposure: change(&self.exposure),
            beach_top: change(&self.beach_top),
            steepness: change(&self.steepness),
            ridge: change(&self.ridge),
            valley_floor: change(&self.valley_floor),
            delta: change(&self.delta),
            motu: change(&self.motu),
        }
    }
}

impl Coast<Grid<f32>> {
    pub fn new(site: &Site) -> Self {
        /// A ridge is where the hills are steeper than is usual along this much of the coast.
        const ALONG_COAST_M: f32 = 250.0;
        const RIDGE_BY_RELATIVE_STEEPNESS: Fade = Fade {
            none: 0.78,
            full: 1.22,
        };

        let Site { fine, coarse, .. } = *site;
        let is_dry = site.fine_heights.map(|height| height > 0.0);
        let is_hill = site.fine_regions.map(|region| region == Region::Island);
        let (offshore, off_hills) = rayon::join(
            || fine.distance(&is_dry, BAND_M),
            || fine.distance(&is_hill, BAND_M),
        );

        // The shore is the last row of dry cells.
        let is_shore = offshore.map(|metres| f32::from((-1.2 * fine.cell..0.0).contains(&metres)));
        let furthest = FURTHEST_M.min(FRAME_SHARE * fine.extent());
        let leeway =
            |side, cell| ROOM_SHARE * room(fine, &offshore, cell, side, furthest / ROOM_SHARE);
        let (retreat, advance) = rayon::join(
            || along_shore(fine, &is_shore, |x, y| leeway(-1.0, [x, y])),
            || along_shore(fine, &is_shore, |x, y| leeway(1.0, [x, y])),
        );
        // An islet may not grow by much more than it may shrink.
        let advance = advance.zip(&retreat, |advance, retreat| {
            advance.min(MOST_GROWTH * retreat)
        });
        let beach = along_shore(fine, &is_shore, |x, y| {
            f32::from(site.fine_regions[(x, y)] == Region::Beach)
        });

        let is_at_foot = |metres: f32| (0.5 * fine.cell..2.0 * fine.cell).contains(&metres);
        let is_foot = off_hills.zip(&is_dry, |metres, is_dry| {
            f32::from(is_dry && is_at_foot(metres))
        });
        let beach_top = along_shore(fine, &is_foot, |x, y| site.fine_heights[(x, y)]);

        let steepness = steepness(site);
        let usual = coarse.blur(&steepness, ALONG_COAST_M);
        let ridge = steepness.zip(&usual, |here, usual| {
            2.0 * RIDGE_BY_RELATIVE_STEEPNESS.at(here / usual.max(1e-3)) - 1.0
        });
        Self {
            offshore,
            off_hills,
            retreat,
            advance,
            beach,
            exposure: site.exposure.clone(),
            beach_top,
            steepness,
            ridge,
            valley_floor: valley_floors(coarse, &site.mouths),
            delta: deltas(site),
            motu: motu(site),
        }
    }
}

/// What `measure` gives on the shore, or on another line, carried to both sides of it.
fn along_shore(
    chart: Chart,
    is_shore: &Grid<f32>,
    measure: impl Fn(usize, usize) -> f32 + Sync,
) -> Grid<f32> {
    let measured = chart.draw(|x, y| {
        if is_shore[(x, y)] > 0.0 {
            measure(x, y)
        } else {
            0.0
        }
    });
    chart.blur(&spread(&measured, is_shore), 1.5 * chart.cell)
}

/// Metres from a cell on the shore to the middle of the land (`side` -1) or of the water (1), and
/// at most `limit`. Moving the shore by less than this drowns no islet and closes no strait.
fn room(chart: Chart, offshore: &Grid<f32>, [x, y]: [usize; 2], side: f32, limit: f32) -> f32 {
    const STEPS: usize = 12;

    let onward = side * chart.slope(offshore, x, y).normalize_or(Vec2::X);
    let stride = (limit + chart.cell) / STEPS as f32;
    let mut widest = f32::MIN;
    for step in 1..=STEPS {
        let point = chart.point(x, y) + onward * stride * step as f32;
        let distance = side * chart.sample(offshore, point);
        if distance < widest {
            break;
        }
        widest = distance;
    }
    widest.clamp(0.0, limit)
}

/// The rise over run of the first hills, carried out to the shore.
fn steepness(site: &Site) -> Grid<f32> {
    /// Lower ground is beach or coastal plain.
    const FOOT_M: f32 = 6.5;
    /// The hills are measured this far from that foot, and further on a coarse chart.
    const RUN_M: f32 = 110.0;
    const FEWEST_CELLS: f32 = 2.0;

    let chart = site.coarse;
    let heights = &site.coarse_heights;
    let run = RUN_M
        .max(FEWEST_CELLS * chart.cell)
        .min(0.04 * chart.extent());
    let outside = chart.distance(&heights.map(|height| height > FOOT_M), 2.0 * run);
    let rise = heights.zip(&outside, |height, outside| {
        (height - FOOT_M) / (-outside).max(chart.cell)
    });
    let is_measured = outside.map(|outside| f32::from((0.5 * run..1.3 * run).contains(&-outside)));
    chart.blur(&spread(&rise, &is_measured), 20.0)
}

fn valley_floors(chart: Chart, mouths: &[Mouth]) -> Grid<f32> {
    /// A river of size 1 has levelled its valley this far up.
    const LENGTH_M: f32 = 380.0;

    let mut floors = chart.draw(|_, _| 0.0);
    for mouth in mouths {
        let length = (LENGTH_M * mouth.size).min(BAND_M);
        let share = |distance: f32| smoothstep(length, 0.4 * length, distance);
        stamp(chart, &mut floors, [mouth.point; 2], length, share);
    }
    floors
}

fn motu(site: &Site) -> Grid<f32> {
    let Some(is_motu) = Beaches::find(&site.fine_regions).motu() else {
        return Grid::filled(1, 1, 0.0);
    };
    // Its shore may move out over the sea, which therefore goes with the nearest land.
    let is_land = site
        .fine_regions
        .map(|region| f32::from(region <= Region::Beach));
    spread(&is_motu.map(f32::from), &is_land)
}

/// Deltas build out only in calm water.
fn deltas(site: &Site) -> Grid<f32> {
    /// A delta grows along the shore with the size of its river.
    const HALF_WIDTHS_M: [f32; 2] = [60.0, 190.0];
    const GROWN_BY_RIVER_SIZE: Fade = Fade {
        none: 0.3,
        full: 1.0,
    };
    const CALM_BY_EXPOSURE: Fade = Fade {
        none: 0.45,
        full: 0.2,
    };

    let chart = site.coarse;
    let mut deltas = chart.draw(|_, _| 0.0);
    for mouth in &site.mouths {
        let grown = GROWN_BY_RIVER_SIZE.at(mouth.size);
        let half_width = mix(HALF_WIDTHS_M[0], HALF_WIDTHS_M[1], grown);
        let height = grown.sqrt() * CALM_BY_EXPOSURE.at(chart.sample(&site.exposure, mouth.point));
        let share = |distance: f32| height * smoothstep(half_width, 0.0, distance);
        stamp(chart, &mut deltas, [mouth.point; 2], half_width, share);
    }
    deltas
}
