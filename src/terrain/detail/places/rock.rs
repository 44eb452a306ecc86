//! Painted hardness. Hard rock is what erosion has left standing, and soft rock has worn low.

use super::clay::Clay;
use crate::base::field::{
    Fade, Grid, Plot,
    distance::signed_distance,
    filter::blur,
    resample::{Kernel, Rows, resample},
    smoothstep,
};
use crate::terrain::detail::pattern::Patterns;
use glam::Vec2;

/// The hardest rock stands above the land around it by these shares of the island's peak, and of the
/// land's own height.
const STANDING: [f32; 2] = [0.42, 0.2];
/// Rock that is harder than this holds a wall. Softer rock makes a rounded hill.
const WALLED_BY_HARDNESS: Fade = Fade {
    none: 0.35,
    full: 0.6,
};
/// The shares of its height that are wall, that rise above the wall's brow, and that are talus.
const WALL: f32 = 0.4;
const CROWN: f32 = 0.45;
const TALUS: f32 = 0.27;
/// The softest rock loses this share of its height.
const WORN: f32 = 0.6;

/// `hardness` is from -1 to 1, on any grid over the frame.
pub(super) fn shape(clay: &mut Clay, hardness: &Grid<f32>) -> Crags {
    let plot = clay.plot;
    let patterns = clay.patterns;
    let in_cells = |metres: f32| (metres / plot.cell_m()).max(0.7);

    // A brush has a round edge, where real rock has buttresses and gullies.
    let painted = resample(hardness, plot.view, Kernel::Linear);
    let hardness = plot.draw(|_, point| {
        let shift = [330.0, 370.0].map(|wavelength_m| patterns.rough(point, wavelength_m, 2));
        plot.sample(&painted, point + 60.0 * Vec2::from(shift))
    });

    let hard = hardness.map(|hardness| hardness.max(0.0));
    let walled = blur(&hard.map(|hardness| WALLED_BY_HARDNESS.at(hardness)), 0.6);
    let outside = signed_distance(&walled.map(|share| share > 0.5), in_cells(400.0) + 3.0);
    let inside_m = blur(&outside, 0.8).map(|cells| -cells * plot.cell_m());
    let outside_m = blur(&outside, 1.5).map(|cells| cells.max(0.0) * plot.cell_m());
    let talus = plot.draw(|cell, point| {
        let cones_m = 260.0 * (1.0 + 0.4 * patterns.noise(point, 390.0));
        (1.0 - outside_m[cell] / cones_m).max(0.0).powi(2)
    });
    let soft = blur(&hardness.map(|hardness| -hardness.min(0.0)), in_cells(60.0));

    let peak_m = clay.heights.range()[1];
    let inland_m = clay.inland_m.clone();
    clay.lay(
        plot,
        &talus.zip(&walled, |talus, walled| {
            2.0 * TALUS * STANDING[0] * peak_m * talus * (1.0 - walled)
        }),
    );
    clay.remodel(plot, |cell, point, height| {
        // Joints part the top into crags.
        let crags = 1.0 + 0.55 * patterns.rough(point, 420.0, 2);
        let crown = 1.25 * (1.0 - (-inside_m[cell].max(0.0) / 130.0).exp());
        let body = (0.25 * hard[cell] + 0.75 * walled[cell]) * hard[cell].sqrt();
        let share = WALL * body * crags.sqrt() + CROWN * crown * crags + TALUS * talus[cell];

        // At the shore a wall may rise from the water, but a beach stays a beach.
        let ashore = smoothstep(0.0, 60.0, inland_m[cell]) * smoothstep(3.0, 20.0, height);
        let standing_m = STANDING[0] * peak_m + STANDING[1] * height;
        height * (1.0 - WORN * soft[cell] * ashore) + share * standing_m * ashore
    });

    let near_walls = blur(&walled, 1.5).map(|share| (2.5 * share).min(1.0));
    Crags {
        slopes: plot.draw(|(x, y), _| {
            let slope = clay.heights.gradient(x, y).length() / plot.cell_m();
            near_walls[(x, y)] * slope.clamp(0.5, 3.0)
        }),
        patterns,
    }
}

/// The buttresses and chimneys of hard rock, which are too fine for the coarse cells.
#[derive(Clone)]
pub(super) struct Crags {
    /// Rise over run on hard rock, and 0 elsewhere, over the frame.
    slopes: Grid<f32>,
    patterns: Patterns,
}

impl Crags {
    /// A wall that is moved in or out by a metre falls or rises by its slope.
    pub fn apply(&self, heights: &mut Grid<f32>, plot: Plot) {
        const SPACINGS_AND_DEPTHS_M: [(f32, f32); 3] = [(64.0, 6.0), (24.0, 1.6), (9.0, 0.35)];

        let patterns = Patterns {
            cell: plot.cell_m(),
            ..self.patterns
        };
        let slopes = Rows::new(&self.slopes, plot.view, Kernel::Smooth);
        heights.par_rows(|y, row| {
            for (x, slope) in slopes
                .row(y)
                .into_iter()
                .enumerate()
                .filter(|&(_, slope)| slope > 0.0)
            {
                let point = plot.point((x, y));
                let moved =
                    |(spacing_m, depth_m)| depth_m * patterns.scallops(point, spacing_m).min(1.3);
                let rise_m = slope * SPACINGS_AND_DEPTHS_M.map(moved).iter().sum::<f32>();
                row[x] += rise_m * smoothstep(5.0, 80.0, row[x]);
            }
        });
    }
}
