//! Keeps approved land, and joins new land to it.

use super::{hollows, places::Core, valleys::breach};
use crate::base::{
    error::{Result, require},
    field::{
        Grid, Plot, Substrate, Terrain, View,
        distance::signed_distance,
        filter::{blur, spread},
        fit,
        flow::Drainage,
        mix,
        resample::{Kernel, Rows, resample},
        smoothstep,
    },
    message::Mention::Setting,
    notes::Notes,
};
use crate::settings::Direction;
use glam::Vec2;
use std::sync::Arc;

/// The old land fades into the new over this distance inside the mask.
const BAND_M: f32 = 100.0;
/// The new land is raised or lowered to meet the old, and has its own height this far inside.
const MEETING_M: f32 = 450.0;
/// The mask's border is found on so many cells across.
const BORDER_SIDE: usize = 1024;

pub(super) struct Keeping {
    /// Both are on any grid over the frame.
    approved: Arc<Grid<f32>>,
    change: Arc<Grid<f32>>,
    /// Metres into what may change, on `plot`.
    inside_m: Grid<f32>,
    plot: Plot,
    band_m: f32,
    cores: Vec<Core>,
}

impl Keeping {
    /// There is none unless land is to be kept. The files must have been read.
    pub fn new(direction: &Direction, span_m: Vec2, cores: Vec<Core>) -> Result<Option<Self>> {
        require!(
            direction.keep.is_some() == direction.change.is_some(),
            message!(
                "{} and {} go together: the first is the approved heights, and the second a picture \
                 that is white where they are made anew",
                Setting("keep"),
                Setting("change")
            )
        );
        let contents = [&direction.keep, &direction.change].map(|file| file.clone()?.content);
        let [Some(approved), Some(change)] = contents else {
            return Ok(None);
        };

        // A cell that touches any black is kept, and so is the one next to it, since a view reads
        // between the two.
        let plot = Plot::new(fit(approved.size(), BORDER_SIDE), span_m);
        let is_black = change.map(|share| f32::from(share <= 0.0));
        let is_kept = resample(&is_black, plot.view, Kernel::Linear).map(|share| share > 0.0);
        let inside = blur(&signed_distance(&is_kept, BORDER_SIDE as f32), 1.0);
        let inside_m = inside.map(|cells| (cells - 1.5) * plot.cell_m());
        Ok(Some(Self {
            band_m: (0.5 * inside_m.range()[1])
                .clamp(plot.cell_m(), BAND_M.max(4.0 * plot.cell_m())),
            approved,
            change,
            inside_m,
            plot,
            cores,
        }))
    }

    /// From 0 where the land is kept to 1 where it is new.
    fn novelty(&self, plot: Plot) -> Grid<f32> {
        let greys = resample(&self.change, plot.view, Kernel::Linear);
        plot.draw(|cell, point| {
            greys[cell] * smoothstep(0.0, self.band_m, self.plot.sample(&self.inside_m, point))
        })
    }

    fn warn_of_kept_places(&self, notes: &mut Notes) {
        /// A summit is met within this distance.
        const MET_M: f32 = 3.0;

        let plot = Plot::new(self.approved.size(), self.plot.span_m());
        for core in &self.cores {
            let is_kept = self.plot.sample(&self.inside_m, core.name.at) < self.band_m;
            let miss_m = plot.sample(&self.approved, core.name.at) - core.height_m;
            // The middle of a lake or a crater lies below its number.
            let miss_m = if matches!(core.name.kind, "lake" | "crater") {
                miss_m
            } else {
                miss_m.abs()
            };
            if is_kept && miss_m > MET_M.max(plot.cell_m()) {
                notes.warn(format!(
                    "{} lies in or beside land that is kept, so it is not made as asked",
                    core.name
                ));
            }
        }
    }
}

/// How new land is changed so that it meets the old, over the frame.
pub(super) struct Seam {
    /// The logarithm of the factor on its height.
    growth: Grid<f32>,
    /// Metres that are cut from it, where a river would otherwise be dammed.
    cuts_m: Grid<f32>,
    /// Metres that are added to it, where the dam is kept land, which cannot be cut.
    fills_m: Grid<f32>,
}

impl Seam {
    /// The cells across the new land that it is found from.
    pub const SIDE: usize = 384;

    pub fn new(keeping: &Keeping, new: &Terrain) -> Self {
        /// Coarse cells miss the same land by about this much, which is no reason to change it.
        const NOISE_M: f32 = 2.0;
        /// Low ground is compared as if it were so much higher, or a beach would count for too much.
        const LOW_M: f32 = 10.0;

        let plot = Plot::from(new);
        let outlets = meant_hollows(new, plot);
        let new = &new.heights;
        let old = resample(&keeping.approved, new.size(), Kernel::Linear);
        let inside_m = resample(&keeping.inside_m, new.size(), Kernel::Linear);

        let is_compared = plot.draw(|cell, _| {
            f32::from(old[cell].min(new[cell]) > 0.0 && inside_m[cell] < 0.3 * keeping.band_m)
        });
        let growth = old.zip(new, |old, new| {
            let rise_m = old - new - (old - new).clamp(-NOISE_M, NOISE_M);
            ((new + rise_m).max(0.0) + LOW_M).ln() - (new.max(0.0) + LOW_M).ln()
        });
        let growth = blur(&spread(&growth, &is_compared), 1.0);
        let growth = plot.draw(|cell, point| {
            let gaps_m = keeping.cores.iter().map(|core| core.gap_m(point));
            let room_m = gaps_m.fold(f32::MAX, f32::min).min(10.0 * MEETING_M);
            let depth_m = (inside_m[cell] - 0.3 * keeping.band_m).max(0.0);
            growth[cell] * smoothstep(MEETING_M, 0.0, depth_m) * room_m / (room_m + depth_m + 1.0)
        });

        // Each land has hollows of its own, on these cells. Only those that the join adds are cut.
        let novelty = keeping.novelty(plot);
        let joined =
            plot.draw(|cell, _| mix(old[cell], grown(new[cell], growth[cell]), novelty[cell]));
        let [of_old, of_new, of_joined] = [&old, new, &joined].map(|land| {
            let mut breached = land.clone();
            breach(
                &mut breached,
                &Drainage::route(&mut land.clone(), 0),
                plot.cell_m(),
            );
            land.zip(&breached, |before, after| before - after)
        });
        let cuts_m =
            plot.draw(|cell, _| (of_joined[cell] - of_old[cell].max(of_new[cell])).max(0.0));
        let cuts_m = cuts_m.zip(&blur(&cuts_m, 1.5), |cut_m, near_m| cut_m.max(1.5 * near_m));
        let opened = plot.draw(|cell, _| cut(joined[cell], old[cell], cuts_m[cell], novelty[cell]));
        Self {
            growth,
            cuts_m,
            fills_m: fills_m(&opened, [&old, new], &novelty, &outlets),
        }
    }

    /// `draw_new` gives any view of the new land.
    pub fn draw(
        &self,
        keeping: &Keeping,
        view: View,
        draw_new: impl FnOnce(View) -> Result<Terrain>,
    ) -> Result<Terrain> {
        let span_m = keeping.plot.span_m();
        let reach = hollows::reach(view.cell_m(span_m).max_element());
        let wide = view.widened(2 * reach + 1);
        let plot = Plot::new(wide, span_m);
        let mut terrain = draw_new(wide)?;

        let old = Rows::new(&keeping.approved, wide, Kernel::Sharp).whole();
        let novelty = keeping.novelty(plot);
        let [growth, cuts_m, fills_m] = [&self.growth, &self.cuts_m, &self.fills_m]
            .map(|field| resample(field, wide, Kernel::Smooth));
        let mut heights = plot.draw(|cell, _| {
            let height = mix(
                old[cell],
                grown(terrain.heights[cell], growth[cell]),
                novelty[cell],
            );
            let fill_m = fills_m[cell] * freedom(novelty[cell]) * smoothstep(0.0, 5.0, height);
            cut(height, old[cell], cuts_m[cell], novelty[cell]) + fill_m
        });

        let outlets = meant_hollows(&terrain, plot);
        hollows::fill_near(&mut heights, &outlets, reach);

        for cell in heights.places() {
            if novelty[cell] <= 0.0 {
                heights[cell] = old[cell];
            }
            // The approved heights say nothing of their cover, so it is the new land's where it can be.
            let is_dry = heights[cell] > 0.0;
            if let Some(substrate) = &mut terrain.substrate
                && is_dry != (terrain.heights[cell] > 0.0)
            {
                substrate[cell] = Substrate::new(0.0, smoothstep(2.0, 5.0, heights[cell]));
            }
        }
        terrain.heights = heights;
        keeping.warn_of_kept_places(&mut terrain.provenance.notes);
        Ok(terrain.viewed(wide, view))
    }
}

/// The sea bed stays as it is, and with it the coast.
fn grown(height: f32, growth: f32) -> f32 {
    if height > 0.0 {
        height * growth.exp()
    } else {
        height
    }
}

/// How much of a cut or a fill is made, so that neither leaves a step at the border.
fn freedom(novelty: f32) -> f32 {
    smoothstep(0.0, 0.3, novelty)
}

/// Land can be cut down to the old land anywhere, and below that only further in.
fn cut(height: f32, old: f32, cut_m: f32, novelty: f32) -> f32 {
    // Smoothing has made the cuts shallower than they must be.
    let needed_m = 1.5 * cut_m;
    let allowed_m = (height - old).max(0.0) + needed_m * freedom(novelty);
    height - needed_m.min(allowed_m).min(0.7 * height.max(0.0))
}

/// Raises the valleys that end against kept land until they drain. That is done in soft coats, so
/// they keep their ridges and gullies, and become no plains.
fn fills_m(
    joined: &Grid<f32>,
    parts: [&Grid<f32>; 2],
    novelty: &Grid<f32>,
    outlets: &[usize],
) -> Grid<f32> {
    /// The blur of each coat, in cells.
    const COATS: [f32; 8] = [6.0, 6.0, 4.0, 4.0, 3.0, 2.0, 1.5, 1.0];

    let depths_m = |land: &Grid<f32>| {
        let mut filled = land.clone();
        hollows::fill(&mut filled, outlets, 0.0);
        filled.zip(land, |filled, height| filled - height)
    };
    let [of_old, of_new] = parts.map(depths_m);
    let given_m = of_old.zip(&of_new, f32::max);

    let mut fills_m = joined.map(|_| 0.0);
    for softness in COATS {
        let made_m = fills_m.zip(novelty, |fill_m, novelty| fill_m * freedom(novelty));
        let land = joined.zip(&made_m, |height, fill_m| height + fill_m);
        let added_m =
            depths_m(&land).zip(&given_m, |depth_m, given_m| (depth_m - given_m).max(0.0));
        fills_m = fills_m.zip(&blur(&added_m, softness), |fill_m, coat_m| {
            fill_m + 1.3 * coat_m
        });
    }
    fills_m
}

/// The indices of the cells at the bottoms of lakes and craters.
fn meant_hollows(terrain: &Terrain, plot: Plot) -> Vec<usize> {
    let landmarks = &terrain.landmarks;
    let bottoms = landmarks.lakes.iter().map(|lake| lake.shore.centre);
    let bottoms = bottoms.chain(landmarks.sinks.iter().copied());
    let cells = bottoms.flat_map(|bottom| plot.around(bottom, 2.0 * plot.cell_m()));
    cells
        .map(|((x, y), _)| terrain.heights.offset(x, y))
        .collect()
}
