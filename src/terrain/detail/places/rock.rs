//! Painted hardness. Hard rock is what erosion has left standing, and soft rock has worn low.

use super::clay::Clay;
use crate::base::field::{
    Fade, Grid,
    distance::signed_distance,
    filter::blur,
    resample::{Kernel, resample},
    smoothstep,
};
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
const WALL: f32 = 0.55;
const CROWN: f32 = 0.3;
const TALUS: f32 = 0.15;
/// The softest rock loses this share of its height.
const WORN: f32 = 0.6;

/// `hardness` is from -1 to 1, on any grid over the frame.
pub(super) fn shape(clay: &mut Clay, hardness: &Grid<f32>) {
    let plot = clay.plot;
    let patterns = clay.patterns;
    let in_cells = |metres: f32| (metres / plot.cell_m()).max(0.7);

    // A brush has a round edge, where real rock has buttresses and gullies.
    let painted = resample(hardness, plot.view, Kernel::Linear);
    let hardness = plot.draw(|_, point| {
        let shift = [170.0, 190.0].map(|wavelength_m| patterns.rough(point, wavelength_m, 3));
        plot.sample(&painted, point + 42.0 * Vec2::from(shift))
    });

    let hard = hardness.map(|hardness| hardness.max(0.0));
    let walled = hard.map(|hardness| WALLED_BY_HARDNESS.at(hardness));
    let outside = signed_distance(&walled.map(|share| share > 0.5), in_cells(400.0));
    let inside_m = blur(&outside, 0.8).map(|cells| -cells * plot.cell_m());
    let talus = blur(&hard, in_cells(110.0));
    let soft = blur(&hardness.map(|hardness| -hardness.min(0.0)), in_cells(60.0));

    let peak_m = clay.heights.range()[1];
    let inland_m = clay.inland_m.clone();
    clay.remodel(plot, |cell, point, height| {
        // Joints part the top into crags.
        let crags =
            1.0 + 0.3 * patterns.rough(point, 260.0, 3) - 0.1 * patterns.scallops(point, 90.0);
        let crown = 1.0 - (-inside_m[cell].max(0.0) / 70.0).exp();
        let body = (0.25 * hard[cell] + 0.75 * walled[cell]) * hard[cell].sqrt();
        let share = (WALL * body + CROWN * crown) * crags + TALUS * (2.0 * talus[cell]).min(1.0);

        // At the shore a wall may rise from the water, but a beach stays a beach.
        let ashore = smoothstep(0.0, 60.0, inland_m[cell]) * smoothstep(3.0, 20.0, height);
        let standing_m = STANDING[0] * peak_m + STANDING[1] * height;
        height * (1.0 - WORN * soft[cell] * ashore) + share * standing_m * ashore
    });
}
