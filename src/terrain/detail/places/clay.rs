//! Coarse land, and the few ways in which it is modelled.
//!
//! None of them replaces the land by a shape. Each bends, scales or lifts what is there, so its
//! ridges and valleys live on in the result, and each ends within a known distance.

use super::brief::Core;
use crate::base::field::{
    Grid, Plot, distance::signed_distance, filter::blur, mix, plot::Cell, resample::Kernel,
    smoothstep,
};
use crate::terrain::detail::pattern::Patterns;
use glam::Vec2;

/// Ridges and valleys are the forms that a blur of this width takes away.
const RELIEF_M: f32 = 130.0;
/// No land is lowered further.
const LOWEST_M: f32 = 0.5;
/// A change spreads until it adds no more than this slope to the land, on average.
const EASY_SLOPE: f32 = 0.25;
/// It spreads no further than this, so that an edit leaves the rest of the island alone, unless it
/// would then add more than the steep slope.
const LOCAL_M: f32 = 1100.0;
const STEEP_SLOPE: f32 = 0.6;

pub(super) struct Clay {
    /// It covers the frame, as do the grids.
    pub plot: Plot,
    pub heights: Grid<f32>,
    /// Metres from the sea.
    pub inland_m: Grid<f32>,
    /// The metres of smooth new ground that have been laid on each cell, which no stream has cut.
    pub fresh_m: Grid<f32>,
    pub patterns: Patterns,
    pub cores: Vec<Core>,
}

/// The metres over which a change of so many metres spreads, and at least `least_m`.
pub(super) fn reach_for(change_m: f32, least_m: f32) -> f32 {
    let easy_m = (change_m.abs() / EASY_SLOPE).min(LOCAL_M);
    easy_m.max(change_m.abs() / STEEP_SLOPE).max(least_m)
}

/// How a change dies out, over at least so many metres.
#[derive(Clone, Copy)]
pub(super) enum Profile {
    /// Steeply at first and then ever less, as a volcano's flank does.
    Concave(f32),
    /// Gently at first, so that level ground has no hard edge.
    Rounded(f32),
}

impl Profile {
    fn reach_m(self) -> f32 {
        let (Self::Concave(reach_m) | Self::Rounded(reach_m)) = self;
        reach_m
    }

    /// The share of the change that is left, so far from it and with so much room to the next thing
    /// that must stay.
    fn share(self, away_m: f32, reach_m: f32, room_m: f32) -> f32 {
        const CROWDING: f32 = 0.4;

        let left = (1.0 - away_m / reach_m).max(0.0);
        let crowded = CROWDING * away_m / (room_m + CROWDING * away_m);
        match self {
            Self::Concave(_) => left * left * (1.0 - crowded),
            Self::Rounded(_) => smoothstep(0.0, 1.0, left) * (1.0 - crowded * crowded.sqrt()),
        }
    }
}

impl Clay {
    pub fn new(plot: Plot, heights: Grid<f32>, patterns: Patterns, cores: Vec<Core>) -> Self {
        let from_sea = signed_distance(&heights.map(|height| height <= 0.0), heights.side() as f32);
        let from_sea = blur(&from_sea, 1.0);
        Self {
            inland_m: from_sea.map(|cells| cells.max(0.0) * plot.cell_m()),
            fresh_m: heights.map(|_| 0.0),
            plot,
            heights,
            patterns,
            cores,
        }
    }

    pub fn height_at(&self, point: Vec2) -> f32 {
        self.plot.sample(&self.heights, point)
    }

    /// The land of a part without its ridges and valleys.
    pub fn broad(&self, part: Plot) -> Grid<f32> {
        let land = part.cut(&self.heights).map(|height| height.max(0.0));
        blur(&land, (RELIEF_M / part.cell_m()).max(1.5))
    }

    /// Gives each cell of land in a part the height that `height` finds from its own.
    pub fn remodel(&mut self, part: Plot, height: impl Fn(Cell, Vec2, f32) -> f32 + Sync) {
        let before = part.cut(&self.heights);
        let after = part.draw(|cell, point| match before[cell] {
            old if old <= 0.0 => old,
            old => height(cell, point, old).max(old.min(LOWEST_M)),
        });
        self.heights.paste(part.corner(), &after);
    }

    /// Notes that smooth ground has been laid on a part.
    pub fn lay(&mut self, part: Plot, metres: &Grid<f32>) {
        let fresh_m = part.cut(&self.fresh_m).zip(metres, |old, new| old + new);
        self.fresh_m.paste(part.corner(), &fresh_m);
    }

    /// For each cell of a part, the metres to the sea or to a place other than the one at `own`,
    /// whichever is nearer. A change must die out within them.
    fn room_m(&self, part: Plot, own: Vec2) -> Grid<f32> {
        let reach_m = part.cell_m() * part.view.size[0].max(part.view.size[1]) as f32;
        let is_other = |core: &&Core| (1e-3..reach_m).contains(&core.gap_m(own));
        let others: Vec<&Core> = self.cores.iter().filter(is_other).collect();
        let inland_m = part.cut(&self.inland_m);
        part.draw(|cell, point| {
            if inland_m[cell] <= 0.0 {
                return 0.01;
            }
            // This is a minimum without the creases that lie halfway between two places.
            let nearness = |metres: f32| metres.max(0.01).powi(-2);
            let of_others = others.iter().map(|core| nearness(core.gap_m(point)));
            (nearness(inland_m[cell]) + of_others.sum::<f32>())
                .sqrt()
                .recip()
        })
    }

    /// Bends the land so that a nearby ridge, or with a `sign` of -1 a valley, passes through a
    /// point. Bending makes no hollow, so every stream keeps its way.
    pub fn draw_in(&mut self, point: Vec2, sign: f32) {
        const SEEK_M: f32 = 220.0;
        /// A metre of bending must gain so many metres of relief.
        const COST: f32 = 0.13;
        /// The bend dies out over this many times its size.
        const SPREAD: f32 = 3.5;

        let room_m = self.room_m(self.plot.part(point, 0.0), point).cells[0];
        let seek_m = SEEK_M.min(room_m / 2.5);
        let part = self.plot.part(point, (SPREAD + 1.0) * SEEK_M);
        let land = part.cut(&self.heights);
        let broad = self.broad(part);
        let worth = |&(cell, other): &(Cell, Vec2)| {
            sign * (land[cell] - broad[cell]) - COST * other.distance(point)
        };
        let best = (part.around(point, seek_m)).max_by(|a, b| worth(a).total_cmp(&worth(b)));
        let offset = best.map_or(Vec2::ZERO, |(_, best)| best - point);
        if offset.length() < part.cell_m() {
            return;
        }

        let room_m = self.room_m(part, point);
        let reach_m = SPREAD * offset.length() + 0.5 * SEEK_M;
        self.remodel(part, |cell, here, height| {
            let share = smoothstep(reach_m, 0.0, here.distance(point))
                * smoothstep(0.0, 2.5 * offset.length(), room_m[cell]);
            if share > 0.0 {
                part.sample_with(Kernel::Sharp, &land, here + share * offset)
            } else {
                height
            }
        });
    }

    /// Raises a point into a peak. Ridges rise more than valleys do, so they come to run from it.
    pub fn lift(&mut self, point: Vec2, lift_m: f32, reach_m: f32) {
        /// Spurs make the new ground reach further on some sides, by up to this share.
        const SPURS: f32 = 0.45;

        let part = self.plot.part(point, 1.5 * reach_m);
        let patterns = self.patterns;
        let away_m = part.draw(|_, here| {
            let (direction, metres) = (here - point).normalize_and_length();
            let around = point + direction * (300.0 + 0.3 * metres);
            metres * (1.0 + SPURS * patterns.rough(around, 560.0, 2)).max(0.7)
        });
        let share = |room_m, away_m| Profile::Concave(reach_m).share(away_m, reach_m, room_m);
        let influence = self.room_m(part, point).zip(&away_m, share);

        let land = part.cut(&self.heights);
        let relief = land.zip(&self.broad(part), |height, broad| {
            (height / broad.max(1.0)).clamp(0.5, 1.5)
        });
        let shape = influence.zip(&relief, |influence, relief| influence * relief);
        let at_point = part.sample(&shape, point).max(0.3);
        let added_m = shape.map(|share| lift_m * share / at_point);
        self.remodel(part, |cell, _, height| height + added_m[cell]);
        self.lay(part, &added_m);
    }

    /// Lowers the land around the place at `own` until it lies under a ceiling. Valleys go down with
    /// their ridges, so nothing is cut off.
    pub fn subdue(&mut self, own: Vec2, reach_m: f32, ceiling_m: impl Fn(Vec2) -> f32 + Sync) {
        /// Each round takes what the wider one before it has left.
        const WIDTHS_M: [f32; 3] = [150.0, 75.0, 35.0];
        /// A blur would thin the lowering of a lone ridge, so it is overdone by this much.
        const GAIN: f32 = 1.25;

        let part = self.plot.part(own, reach_m + 2.5 * WIDTHS_M[0]);
        let ceilings_m = part.draw(|_, point| {
            let share = smoothstep(reach_m, 0.7 * reach_m, point.distance(own));
            ceiling_m(point).max(LOWEST_M) / share.max(1e-3)
        });
        let spared = self
            .room_m(part, own)
            .map(|room_m| smoothstep(0.0, 150.0, room_m));
        for width_m in WIDTHS_M {
            let excess = part
                .cut(&self.heights)
                .zip(&ceilings_m, |height, ceiling_m| {
                    (height / ceiling_m).max(1.0).ln()
                });
            let most = excess.range()[1];
            let excess = blur(&excess, (width_m / part.cell_m()).max(0.6));
            self.remodel(part, |cell, _, height| {
                height * (-(GAIN * excess[cell]).min(most) * spared[cell]).exp()
            });
        }
    }

    /// Gives the cells within `radius_m` of `own` the heights that `target_m` has for them, if any.
    /// The land around follows, as far as the change needs.
    pub fn settle(
        &mut self,
        own: Vec2,
        radius_m: f32,
        profile: Profile,
        target_m: impl Fn(Vec2, f32) -> Option<f32> + Sync,
    ) {
        let target_of = |point, height| target_m(point, height).filter(|_| height > 0.0);
        let mut most_m = 0f32;
        for (cell, point) in self.plot.around(own, radius_m) {
            let height = self.heights[cell];
            most_m = most_m.max((target_of(point, height).unwrap_or(height) - height).abs());
        }
        let reach_m = reach_for(most_m, profile.reach_m().max(3.0 * self.plot.cell_m()));
        let part = self.plot.part(own, radius_m + reach_m);
        let land = part.cut(&self.heights);
        let targets = part.draw(|cell, point| {
            target_of(point, land[cell]).filter(|_| point.distance(own) <= radius_m)
        });

        // Ground is lowered by a factor, which keeps it dry, and raised by metres, which does not
        // make crags of a beach's ripples.
        let is_set = targets.map(|target| target.is_some());
        let away = signed_distance(&is_set, land.side() as f32);
        let outward = |change: fn(f32, f32) -> f32| {
            let inside = targets.zip(&land, |target, height| {
                target.map_or(0.0, |target| change(target, height))
            });
            carried_outward(inside, &away)
        };
        let lowering = outward(|target, height| (height / target.max(LOWEST_M)).max(1.0).ln());
        let raising_m = outward(|target, height| (target - height).max(0.0));

        let patterns = self.patterns;
        let away = blur(&away, 0.8);
        let away_m = part.draw(|cell, point| {
            let unevenness = 1.25 + 0.5 * patterns.noise(point, 520.0);
            away[cell].max(0.0) * part.cell_m() * unevenness.max(1.0)
        });
        let share = |room_m, away_m| profile.share(away_m, reach_m, room_m);
        let influence = self.room_m(part, own).zip(&away_m, share);
        let added_m = raising_m.zip(&influence, |metres, influence| metres * influence);
        self.remodel(part, |cell, _, height| {
            let lowered = height * mix(1.0, (-lowering[cell]).exp(), influence[cell]);
            targets[cell].unwrap_or(lowered + added_m[cell])
        });
        self.lay(part, &added_m);
    }
}

/// Carries the values on a set out from its edge, ring by ring, and lets them blend on the way. `away`
/// is the signed distance to the set in cells.
fn carried_outward(mut values: Grid<f32>, away: &Grid<f32>) -> Grid<f32> {
    const BLENDED_CELLS: f32 = 10.0;

    let mut outside: Vec<Cell> = away.places().filter(|&cell| away[cell] > 0.0).collect();
    outside.sort_unstable_by_key(|&cell| away[cell].to_bits());
    for cell @ (x, y) in outside {
        let nearer = away
            .touching(x, y)
            .filter(|&other| away[other] < away[cell]);
        let (sum, count) = nearer.fold((0.0, 0f32), |(sum, count), other| {
            (sum + values[other], count + 1.0)
        });
        values[cell] = sum / count.max(1.0);
    }
    let blended = blur(&values, 0.4 * BLENDED_CELLS);
    Grid::from_fn(values.width, values.height, |x, y| {
        mix(
            values[(x, y)],
            blended[(x, y)],
            smoothstep(0.0, BLENDED_CELLS, away[(x, y)]),
        )
    })
}
