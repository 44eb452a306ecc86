//! The controls for the sea, which sketches and paintings share.

use super::widgets::slider;
use crate::base::field::{FLOOR, Sea};
use eframe::egui::Ui;
use std::ops::RangeInclusive;

/// The sliders' range in metres. Files and typed values may go further.
const FLOORS: RangeInclusive<f32> = -5000.0..=FLOOR;
/// What the slider of islets starts at.
const SOME_MOTU: f32 = 0.5;

/// `usual_swell` is the bearing that the island has unless one is set.
pub(super) fn show(ui: &mut Ui, sea: &mut Sea, usual_swell: f32) {
    let mut swell = sea.swell.unwrap_or(usual_swell);
    let bearing = slider(&mut swell, 0.0..=360.0, "Swell").max_decimals(0);
    let help = "The bearing that it comes from. Cliffs, spurs and islets face it";
    if ui.add(bearing.suffix("°")).on_hover_text(help).changed() {
        sea.swell = Some(swell);
    }

    let mut floor = sea.floor.unwrap_or(FLOOR);
    let depth = slider(&mut floor, FLOORS, "Floor").logarithmic(true);
    let help = "The ocean floor that the island's flank falls toward";
    if ui
        .add(depth.max_decimals(0).suffix(" m"))
        .on_hover_text(help)
        .changed()
    {
        sea.floor = Some(floor);
    }

    let mut is_fixed = sea.motu.is_some();
    let mut motu = sea.motu.unwrap_or(SOME_MOTU);
    ui.checkbox(&mut is_fixed, "Set islets")
        .on_hover_text("Otherwise the reef has more of them as the island sinks");
    if is_fixed {
        ui.add(slider(&mut motu, 0.0..=1.0, "Motu"));
    }
    sea.motu = is_fixed.then_some(motu);
}
