//! What plants find at each place of an island: water, wind and salt.
//!
//! It is always worked out for the whole island, so that all windows agree on it.

use crate::base::field::{
    Chart, Grid, Plot, Terrain, distance::smooth_distance, noise::fractal, smoothstep, toward,
};
use glam::Vec2;

/// The most cells across the fields.
const SIDE: usize = 1025;
/// Land below this many metres is coast, where roots reach the water table.
const COAST_M: f32 = 10.0;

pub(crate) struct Climate {
    plot: Plot,
    wetness: Grid<f32>,
    wind: Grid<f32>,
    inland_m: Grid<f32>,
    /// How much of the ground close by is cliff, from 0 to 1.
    cliffs: Grid<f32>,
}

impl Climate {
    /// The climate of the island that a terrain shows, or shows a part of.
    pub fn around(terrain: &Terrain) -> Self {
        Self::new(terrain.whole().as_deref().unwrap_or(terrain))
    }

    pub fn new(whole: &Terrain) -> Self {
        let chart = Chart::covering(whole, SIDE);
        let plot = Plot::new(chart.size, whole.span());
        let heights = chart.fitted(&whole.heights).map(|height| height.max(0.0));
        let is_sea = heights.map(|height| height <= 0.0);

        // The trade wind comes from where the swell does.
        let upwind = toward(whole.swell);
        let wind = plot.draw(|cell, point| {
            let rise = |run_m: f32| {
                (plot.sample(&heights, point + run_m * upwind) - heights[cell]) / run_m
            };
            let shelter = (rise(40.0) + rise(120.0) + rise(400.0)) / 3.0;
            smoothstep(0.25, -0.35, shelter)
        });
        let is_cliff = |x, y| smoothstep(1.1, 1.8, chart.slope(&heights, x, y).length());
        let inland_cells = smooth_distance(&is_sea, chart.size[0].max(chart.size[1]) as f32, 1.0);
        Self {
            plot,
            wetness: ranked(&moisture(chart, &heights, &wind), &heights),
            wind,
            inland_m: inland_cells.map(|cells| cells.max(0.0) * chart.cell),
            cliffs: chart.blur(&chart.draw(is_cliff), 20.0),
        }
    }

    /// The share of the island's hills that are drier than this point of the frame.
    pub fn wetness(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.wetness, point)
    }

    /// From 0 in the lee of a hill to 1 on a crest. Open level ground has about 0.4.
    pub fn wind(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.wind, point)
    }

    /// Metres to the nearest sea.
    pub fn inland_m(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.inland_m, point)
    }

    /// The unit vector toward the nearest sea.
    pub fn seaward(&self, point: Vec2) -> Vec2 {
        let (x, y) = self.plot.cell(point);
        -self.inland_m.gradient(x, y).normalize_or(Vec2::X)
    }

    pub(super) fn cliffs(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.cliffs, point)
    }
}

/// Water gathers in hollows and on the coast, and the wind takes it from crests. There is no unit.
fn moisture(chart: Chart, heights: &Grid<f32>, wind: &Grid<f32>) -> Grid<f32> {
    let (gully_m, valley_m) = (35.0, 160.0);
    let around_gullies = chart.blur(heights, gully_m);
    let around_valleys = chart.blur(heights, valley_m);
    chart.draw(|x, y| {
        let height = heights[(x, y)];
        let in_gully = (around_gullies[(x, y)] - height) / gully_m;
        let in_valley = (around_valleys[(x, y)] - height) / valley_m;
        let on_coast = smoothstep(4.0 * COAST_M, 0.5 * COAST_M, height);
        // Soil and old fires differ from one hillside to the next.
        let luck = fractal(chart.point(x, y) / 520.0, 5, 0);
        1.7 * in_gully + 1.1 * in_valley + 0.5 * on_coast - 0.2 * wind[(x, y)] + 0.75 * luck
    })
}

/// Each value as the share of the hills that have a lower one. So every island has its damp
/// valleys and its dry ridges, however steep or gentle it is.
fn ranked(values: &Grid<f32>, heights: &Grid<f32>) -> Grid<f32> {
    const STEPS: usize = 128;

    let cells = values.cells.iter().zip(&heights.cells);
    let on_hills = cells.filter(|(_, height)| **height > COAST_M);
    let mut sorted: Vec<f32> = on_hills.map(|(value, _)| *value).collect();
    if sorted.is_empty() {
        // An atoll is all coast.
        return values.map(|value| smoothstep(-0.3, 0.6, value));
    }
    sorted.sort_unstable_by(f32::total_cmp);
    let steps: [f32; STEPS] = std::array::from_fn(|step| sorted[step * sorted.len() / STEPS]);
    values.map(|value| steps.partition_point(|&step| step < value) as f32 / STEPS as f32)
}
