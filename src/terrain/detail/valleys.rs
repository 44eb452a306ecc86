//! What rivers do to their main valleys: they level the floors, wind, and leave fans at the mouths.

use super::{hollows, levels::PLAIN, mouths::stamp, pattern::Patterns};
use crate::base::field::{
    Chart, Fade, Grid,
    filter::blur,
    flow::{Drainage, with_outlets},
    mix,
    resample::{Kernel, interpolate},
    smoothstep,
};
use glam::Vec2;
use std::f32::consts::SQRT_2;

/// A stream that drains less has no floor to its valley.
const LEAST_RIVER_KM2: f32 = 0.15;
/// A river clears the foot of its valley's sides up to a height that grows with what it drains, and
/// that differs along its course. Width grows so in real valleys (Langston and Temme 2019).
const FLOOR: FloorSize = FloorSize {
    height_at_one_km2_m: 24.0,
    exponent: 0.45,
    wavelength_m: 420.0,
};
/// A steep river only cuts down.
const WIDENING_BY_GRADE: Fade = Fade {
    none: 0.2,
    full: 0.07,
};
/// Filled hollows get this rise over run, so that water knows its way across them.
const LEAST_GRADE: f32 = 0.004;

struct FloorSize {
    height_at_one_km2_m: f32,
    exponent: f32,
    wavelength_m: f32,
}

/// Land whose rivers have done their work.
pub(super) struct Valleys {
    pub heights: Grid<f32>,
    /// From 0 to 1: how much each cell is the floor of a valley.
    pub floors: Grid<f32>,
}

impl Valleys {
    /// `heights` are on the chart, as is `maturity`, from 0 to 1. Water leaves at `outlets` too.
    pub fn new(
        chart: Chart,
        mut heights: Grid<f32>,
        outlets: &[usize],
        maturity: &Grid<f32>,
        seed: u32,
    ) -> Self {
        let patterns = Patterns {
            cell: chart.cell,
            seed,
        };
        let route = |heights: &mut Grid<f32>| Drainage::route(heights, seed);
        let drainage = with_outlets(&mut heights.clone(), outlets, route);
        breach(&mut heights, &drainage, chart.cell);
        let drainage = with_outlets(&mut heights, outlets, route);
        let rivers = Rivers::new(chart, &heights, &drainage, maturity, patterns);

        let mut valleys = rivers.level_floors(&heights);
        valleys.wind(chart, &rivers, patterns);
        valleys.lay_fans(chart, &heights, &drainage);
        hollows::fill(&mut valleys.heights, outlets, LEAST_GRADE * chart.cell);
        valleys
    }

    /// Bends the land around the rivers, which would otherwise run straight for long stretches.
    fn wind(&mut self, chart: Chart, rivers: &Rivers, patterns: Patterns) {
        /// Two unlike noises move the ground east and south.
        const BEND_WAVELENGTHS_M: [f32; 2] = [370.0, 410.0];
        const BEND_M: f32 = 55.0;
        /// The bends fade out over this distance, and toward the shore, which must stay.
        const WIDTH_M: f32 = 90.0;
        const INLAND_BY_HEIGHT_M: Fade = Fade {
            none: 4.0,
            full: 30.0,
        };

        // A line that is blurred so has a height of 1 along its middle.
        let gain = (WIDTH_M / chart.cell).max(1.0) * std::f32::consts::TAU.sqrt();
        let nearness = chart.blur(&rivers.courses, WIDTH_M);
        let inland = self.heights.map(|height| INLAND_BY_HEIGHT_M.at(height));
        let inland = chart.blur(&inland, WIDTH_M);
        let bent = |field: &Grid<f32>| {
            chart.draw(|x, y| {
                let share =
                    (gain * nearness[(x, y)]).min(1.0) * smoothstep(0.6, 1.0, inland[(x, y)]);
                if share <= 0.0 {
                    return field[(x, y)];
                }
                let point = chart.point(x, y);
                let bend = BEND_WAVELENGTHS_M.map(|wavelength| patterns.noise(point, wavelength));
                let from = point + share * BEND_M * Vec2::from(bend);
                interpolate(field, from / chart.cell - 0.5, Kernel::Sharp)
            })
        };
        self.heights = bent(&self.heights);
        self.floors = bent(&self.floors).map(|share| share.clamp(0.0, 1.0));
    }

    /// A river drops its load where it leaves the hills, in a low cone.
    fn lay_fans(&mut self, chart: Chart, routed: &Grid<f32>, drainage: &Drainage) {
        /// Hills end at this height, a little above the top of a beach.
        const APEX_M: f32 = 9.0;
        /// The fan of a river of one square kilometre. A smaller one is shorter and steeper.
        const RADIUS_M: f32 = 190.0;
        const THICKNESS_M: f32 = 4.0;
        /// Even a gully leaves a cone of debris.
        const LEAST_KM2: f32 = 0.03;

        let mut fans = chart.draw(|_, _| 0.0);
        for link in &drainage.links {
            let km2 = drainage.area.cells[link.from()] * chart.cell * chart.cell / 1e6;
            let [above, below] = [link.from(), link.to()].map(|at| routed.cells[at]);
            if km2 < LEAST_KM2 || !(below..above).contains(&APEX_M) {
                continue;
            }
            let apex = chart.point(link.from() % routed.width, link.from() / routed.width);
            let size = km2.min(4.0).powf(0.3);
            let top_m = APEX_M + THICKNESS_M * size;
            let radius_m = 2.0 * RADIUS_M * size;
            let cone = |distance_m: f32| top_m * (1.0 - distance_m / radius_m).max(0.0).powf(1.3);
            stamp(chart, &mut fans, [apex; 2], radius_m, cone);
        }
        for at in fans.places() {
            let height = self.heights[at];
            // Waves take away what reaches the shore.
            self.heights[at] += (fans[at] - height).max(0.0) * smoothstep(1.0, 5.0, height);
        }
    }
}

/// Cuts a gorge through each sill that dams a valley. Filling the hollow behind it would leave a
/// level plain with a hard edge, half way up a mountain.
pub(super) fn breach(heights: &mut Grid<f32>, drainage: &Drainage, cell_m: f32) {
    /// A gorge's sides are this much steeper than the ground was, and reach so many cells.
    const SIDE_SLOPE: f32 = 0.45;
    const SIDE_CELLS: usize = 4;

    // From the sources down, no river's bed may lie above what flows into it. The coastal plain is
    // left to silt up, since a cut there would be an inlet.
    let mut beds = heights.clone();
    for link in drainage.links.iter().rev() {
        let below = beds.cells[link.from()] - LEAST_GRADE * link.length * cell_m;
        beds.cells[link.to()] = beds.cells[link.to()].min(below.max(PLAIN));
    }

    let mut cuts = heights.zip(&beds, |height, bed| height - bed);
    for _ in 0..SIDE_CELLS {
        let mut widened = cuts.clone();
        for (x, y) in cuts.places().filter(|&at| cuts[at] > SIDE_SLOPE * cell_m) {
            for near in cuts.touching(x, y) {
                let cells = if near.0 == x || near.1 == y {
                    1.0
                } else {
                    SQRT_2
                };
                widened[near] = widened[near].max(cuts[(x, y)] - SIDE_SLOPE * cells * cell_m);
            }
        }
        cuts = widened;
    }
    *heights = heights.zip(&cuts, |height, cut| (height - cut).max(height.min(PLAIN)));
}

/// For each cell, the river that it drains to.
struct Rivers {
    /// The height of its bed, and that above the bed up to which it has cleared its valley.
    bed_m: Grid<f32>,
    cleared_m: Grid<f32>,
    /// 1 on a river, and else 0.
    courses: Grid<f32>,
}

impl Rivers {
    fn new(
        chart: Chart,
        heights: &Grid<f32>,
        drainage: &Drainage,
        maturity: &Grid<f32>,
        patterns: Patterns,
    ) -> Self {
        /// The share that one cell has in a river's grade, which is averaged downstream.
        const OWN_SHARE: f32 = 0.25;

        let [mut bed_m, mut cleared_m, mut courses, mut grades] =
            [(); 4].map(|()| chart.draw(|_, _| 0.0));
        for link in &drainage.links {
            let [from, to] = [link.from(), link.to()];
            let km2 = drainage.area.cells[from] * chart.cell * chart.cell / 1e6;
            // On coarse cells, every hillside would drain enough.
            if km2 < LEAST_RIVER_KM2 || drainage.area.cells[from] < 40.0 {
                bed_m.cells[from] = bed_m.cells[to];
                cleared_m.cells[from] = cleared_m.cells[to];
                continue;
            }
            let fall_m = heights.cells[from] - heights.cells[to].max(0.0);
            let grade = fall_m / (link.length * chart.cell);
            grades.cells[from] = mix(grades.cells[to], grade, OWN_SHARE);

            let point = chart.point(from % heights.width, from / heights.width);
            let unevenness = 1.0 + 0.7 * patterns.noise(point, FLOOR.wavelength_m);
            let usual_m = FLOOR.height_at_one_km2_m * km2.min(3.0).powf(FLOOR.exponent);
            bed_m.cells[from] = heights.cells[from];
            cleared_m.cells[from] = maturity.cells[from]
                * usual_m
                * unevenness
                * WIDENING_BY_GRADE.at(grades.cells[from]);
            courses.cells[from] = 1.0;
        }

        // The blur hides the edges between the cells that drain to one place and to the next.
        Self {
            bed_m: blur(&bed_m, 0.9),
            cleared_m: blur(&cleared_m, 1.2),
            courses,
        }
    }

    /// Lowers the foot of each valley's sides to its river, which leaves a bluff above the floor.
    fn level_floors(&self, heights: &Grid<f32>) -> Valleys {
        /// The floor keeps this share of its slope toward the river, so that it drains.
        const CROSS_SLOPE_SHARE: f32 = 0.08;
        const FLOOR_BY_CLEARED_HEIGHTS: Fade = Fade {
            none: 2.2,
            full: 0.5,
        };

        let mut levelled = heights.clone();
        let mut floors = heights.map(|_| 0.0);
        for at in heights.places().filter(|&at| self.cleared_m[at] > 0.1) {
            let above_m = heights[at] - self.bed_m[at];
            if heights[at] > 0.0 {
                floors[at] = FLOOR_BY_CLEARED_HEIGHTS.at(above_m / self.cleared_m[at]);
                levelled[at] -= above_m.max(0.0) * floors[at] * (1.0 - CROSS_SLOPE_SHARE);
                floors[at] *= smoothstep(2.0, 10.0, self.cleared_m[at]);
            }
        }
        Valleys {
            heights: levelled,
            floors,
        }
    }
}
