//! The one way in which a place corrects finished land: it says how low and how high each point may
//! be. Land that lies between those is left as it is.

use crate::base::field::{Grid, Plot, mix, streams::along_segment};
use crate::terrain::detail::pattern::smooth_min;
use glam::{Vec2, Vec3, Vec3Swizzles};

/// Further than any land lies from the sea's level.
pub(super) const UNBOUNDED_M: f32 = 1e6;

/// Metres above the sea.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub low: f32,
    pub high: f32,
}

impl Bounds {
    pub const NONE: Self = Self {
        low: -UNBOUNDED_M,
        high: UNBOUNDED_M,
    };

    pub fn around(height_m: f32, slack_m: f32) -> Self {
        Self {
            low: height_m - slack_m,
            high: height_m + slack_m,
        }
    }

    /// What both allow.
    pub fn and(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    pub fn middle(self) -> f32 {
        self.low.midpoint(self.high)
    }

    /// A height of land within them. It is eased in, so that no crease shows where they begin to act.
    pub fn hold(self, height_m: f32) -> f32 {
        const EASING_M: f32 = 2.5;
        /// The last metre above the sea is not raised fully, or the shore would be a wall.
        const MOST_GROWTH: f32 = 40.0;
        const LOWEST_M: f32 = 0.15;

        let held_m = if self.low >= self.high {
            self.middle()
        } else if self.low <= -UNBOUNDED_M {
            // Many pieces of a channel overlap, and their easing would add up.
            height_m.min(self.high)
        } else {
            let easing_m = EASING_M.min(0.5 * (self.high - self.low));
            let under_m = smooth_min(height_m, self.high, easing_m);
            -smooth_min(-under_m, -self.low, easing_m)
        };
        held_m.clamp(height_m.min(LOWEST_M), MOST_GROWTH * height_m)
    }
}

/// How bounds part with distance. They steepen without end, so a work changes nothing beyond its reach.
#[derive(Clone, Copy)]
pub(super) struct Flank {
    pub slope: f32,
    pub reach_m: f32,
}

impl Flank {
    pub fn rise_m(self, distance_m: f32) -> f32 {
        let distance_m = distance_m.max(0.0);
        let left = 1.0 - distance_m / self.reach_m;
        if left <= 0.0 {
            return UNBOUNDED_M;
        }
        (self.slope * distance_m / left).min(UNBOUNDED_M)
    }
}

/// Cells of so many metres must show a work, so its narrow parts widen with them.
pub(super) trait Work: Send + Sync {
    /// The centre and the radius outside which it has no effect.
    fn disc(&self, cell_m: f32) -> (Vec2, f32);

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds;

    fn apply(&self, heights: &mut Grid<f32>, plot: Plot) {
        let (centre, radius_m) = self.disc(plot.cell_m());
        for (cell, point) in plot.around(centre, radius_m) {
            if heights[cell] > 0.0 {
                heights[cell] = self.bounds(point, plot.cell_m()).hold(heights[cell]);
            }
        }
    }
}

/// A straight piece of a stream's bed, which is cut through whatever is higher.
pub(super) struct Groove(pub [Vec3; 2]);

impl Groove {
    const BANK: Flank = Flank {
        slope: 0.35,
        reach_m: 45.0,
    };

    fn half_width_m(cell_m: f32) -> f32 {
        (0.75 * cell_m).max(1.5)
    }
}

impl Work for Groove {
    fn disc(&self, cell_m: f32) -> (Vec2, f32) {
        let [from, to] = self.0.map(Vec3::xz);
        let reach_m = Self::half_width_m(cell_m) + Self::BANK.reach_m;
        (from.midpoint(to), from.distance(to) / 2.0 + reach_m)
    }

    fn bounds(&self, point: Vec2, cell_m: f32) -> Bounds {
        let [from, to] = self.0;
        let along = along_segment(point, from.xz(), to.xz());
        let aside_m = point.distance(from.xz().lerp(to.xz(), along)) - Self::half_width_m(cell_m);
        Bounds {
            high: mix(from.y, to.y, along) + Self::BANK.rise_m(aside_m),
            ..Bounds::NONE
        }
    }
}
