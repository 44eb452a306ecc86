//! Summits.

use super::{
    bounds::{Bounds, Flank, Work},
    brief::Brief,
    clay::{Clay, reach_for},
};
use crate::base::field::{PeakScale, parts::Parts};
use crate::settings::places::Summit;
use glam::Vec2;

/// The rest of a landmass stays under this share of its highest place. The detail adds a little.
const OTHER_LAND: f32 = 0.86;
/// The land falls by this share of a summit's height on every side, before it may rise again.
const PROMINENCE: f32 = 0.26;

/// Scales down each landmass that would overtop its highest summit.
pub(super) fn make_room(clay: &mut Clay, brief: &Brief) {
    if brief.summits.is_empty() || brief.peak_m.is_some() {
        return;
    }
    let parts = Parts::find(&clay.heights.map(|height| height > 0.0));
    let part_at = |point| parts.ids[clay.plot.cell(point)] as usize;

    let mut asked_m = vec![None; parts.list.len() + 1];
    for summit in &brief.summits {
        asked_m[part_at(summit.at)] = Some(0f32);
    }
    for core in &clay.cores {
        if let Some(highest_m) = &mut asked_m[part_at(core.name.at)] {
            *highest_m = highest_m.max(core.height_m);
        }
    }
    let mut highest_m = vec![0f32; asked_m.len()];
    for (&id, &height) in parts.ids.cells.iter().zip(&clay.heights.cells) {
        highest_m[id as usize] = highest_m[id as usize].max(height);
    }

    let scale = |(asked_m, highest_m): (Option<f32>, f32)| {
        let allowed_m = Some(OTHER_LAND * asked_m?).filter(|&metres| metres < highest_m)?;
        PeakScale::new(highest_m, allowed_m)
    };
    let scales: Vec<_> = asked_m.into_iter().zip(highest_m).map(scale).collect();
    clay.remodel(clay.plot, |cell, _, height| {
        scales[parts.ids[cell] as usize].map_or(height, |scale| scale.at(height))
    });
}

/// The metres from a summit to the saddles around it.
fn own_radius_m(clay: &Clay, summit: &Summit) -> f32 {
    let gaps_m = clay.cores.iter().map(|core| core.gap_m(summit.at));
    let nearest_m = gaps_m.filter(|&gap_m| gap_m > 0.0).fold(f32::MAX, f32::min);
    summit.height.clamp(100.0, 320.0).min(0.5 * nearest_m)
}

/// Brings the land to a summit's height there, and below that around it.
pub(super) fn shape(clay: &mut Clay, summit: &Summit) {
    /// Beyond the saddles, higher land may climb this steeply.
    const CLIMB: f32 = 0.6;

    let radius_m = own_radius_m(clay, summit);
    let around = clay.plot.around(summit.at, 2.0 * radius_m);
    let highest_m = around
        .map(|(cell, _)| clay.heights[cell])
        .fold(0.0, f32::max);
    let reach_m = radius_m + reach_for(highest_m.max(summit.height) - summit.height, 300.0);
    clay.subdue(summit.at, reach_m, |point| {
        let away_m = point.distance(summit.at);
        let fallen = 0.3 + 0.7 * (away_m / radius_m).min(1.0);
        summit.height * (1.0 - PROMINENCE * fallen) + CLIMB * (away_m - radius_m).max(0.0)
    });
    restore(clay, summit, 1.5 * radius_m);
}

/// Lifts a summit's top to its height, over at least so many metres.
pub(super) fn restore(clay: &mut Clay, summit: &Summit, least_reach_m: f32) {
    let lift_m = summit.height - clay.height_at(summit.at);
    let least_reach_m = least_reach_m.max(4.0 * clay.plot.cell_m());
    clay.lift(summit.at, lift_m, reach_for(lift_m, least_reach_m));
}

/// The last metres of a summit.
pub(super) struct Top(pub Summit);

impl Top {
    const SIDE: Flank = Flank {
        slope: 0.7,
        reach_m: 40.0,
    };
    /// No knoll within this distance is as high.
    const CLEAR_M: f32 = 90.0;
}

impl Work for Top {
    fn disc(&self, cell_m: f32) -> (Vec2, f32) {
        (self.0.at, Self::CLEAR_M + Self::SIDE.reach_m + cell_m)
    }

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds {
        let Summit { at, height } = self.0;
        // Some cell lies within three quarters of a cell of any point.
        let away_m = (point.distance(at) - 0.75 * cell_m).max(0.0);
        let fall_m = 0.08 * away_m.min(0.5 * height);
        Bounds {
            low: height - Self::SIDE.rise_m(away_m),
            high: height - fall_m + Self::SIDE.rise_m(away_m - Self::CLEAR_M),
        }
    }
}
