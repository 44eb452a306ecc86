//! What the detail must know of heights that a user has surveyed or sculpted.

use super::{
    hollows::{self, Bottoms},
    levels::PLAIN,
};
use crate::base::field::{
    Chart, Fade, Grid, Terrain,
    filter::{blur, spread, with_broad_forms},
    fit, mix,
    resample::{Kernel, resample},
    smoothstep,
};

/// Shallower hollows count as accidents, and are filled.
const MEANT_DEPTH_M: f32 = 0.5;
/// Smoothness is judged, and hollows are sought, on at most this many cells across.
const JUDGED_SIDE: usize = 256;
const SEARCHED_SIDE: usize = 4097;
/// On real land, the small slopes that run across the broad one are a fifth as steep as it or more,
/// and nowhere less than a tenth. On a sculpted cone they are under a twentieth.
const SMOOTH_BY_CROSS_SLOPE: Fade = Fade {
    none: 0.09,
    full: 0.04,
};
/// Valleys leave the forms that are wider than this as they were.
const KEPT_FORMS_M: f32 = 190.0;

pub(crate) struct Given {
    /// The columns and rows that it came on.
    pub(super) size: [usize; 2],
    /// From 0 where it has valleys of its own to 1 where it has none, over the frame.
    pub(super) smoothness: Grid<f32>,
    pub(super) is_mostly_smooth: bool,
    /// The height at which its hills begin.
    pub(super) foot_m: f32,
    pub(super) bottoms: Bottoms,
    /// From 0 to 1: how deeply its smooth parts are to be cut.
    pub(super) age: f32,
    /// From 0 to 1 over the frame: how much each place may change.
    pub(super) mask: Option<Grid<f32>>,
    /// Whether its shore and its sea bed are to be shaped too.
    pub(super) has_reef: bool,
}

impl Given {
    /// For land that is to keep its shore and its sea bed.
    pub fn new(terrain: &Terrain, age: f32, mask: Option<Grid<f32>>) -> Self {
        let heights = &terrain.heights;
        let at_most = |side: usize| fit(heights.size(), heights.side().min(side));
        let searched = resample(heights, at_most(SEARCHED_SIDE), Kernel::Linear);
        let hollows = hollows::deeper_than(&searched, MEANT_DEPTH_M);

        // Without a coast, rivers run to the lowest ground.
        let coarse = resample(&searched, at_most(JUDGED_SIDE), Kernel::Linear);
        let [lowest_m, highest_m] = coarse.range();
        let foot_m = PLAIN.max(mix(lowest_m, highest_m, 0.03) * f32::from(lowest_m > 0.0));

        let smoothness = smoothness(&coarse, foot_m);
        let on_hills = coarse.places().filter(|&at| coarse[at] > foot_m);
        let excess: f32 = on_hills.map(|at| smoothness[at] - 0.5).sum();
        Self {
            size: heights.size(),
            smoothness,
            is_mostly_smooth: excess > 0.0,
            foot_m,
            bottoms: Bottoms::find(&searched, &hollows),
            age,
            mask,
            has_reef: false,
        }
    }

    /// Whether most of its land has no valleys of its own.
    pub fn is_mostly_smooth(&self) -> bool {
        self.is_mostly_smooth
    }

    /// For land around which a reef has been grown.
    pub fn with_reef(self) -> Self {
        Self {
            has_reef: true,
            ..self
        }
    }

    /// From 0 to 1 over the frame: how much rivers may change each place. They spare what has
    /// valleys already, and the brims of craters.
    pub(super) fn erodibility(&self, guide: &Terrain) -> Grid<f32> {
        /// A hollow is a crater if it is deeper than this share of the relief.
        const CRATER_DEPTH: f32 = 0.02;
        const BRIM_CELLS: [f32; 2] = [1.0, 9.0];

        let chart = Chart::covering(guide, JUDGED_SIDE);
        let heights = chart.fitted(&guide.heights);
        let least_depth_m = MEANT_DEPTH_M.max(CRATER_DEPTH * (heights.range()[1] - self.foot_m));
        let [near_m, far_m] = BRIM_CELLS.map(|cells| cells * chart.cell);
        let outside_m = chart.distance(&hollows::deeper_than(&heights, least_depth_m), far_m);
        outside_m.zip(&chart.fitted(&self.smoothness), |outside_m, smoothness| {
            smoothness * smoothstep(near_m, far_m, outside_m)
        })
    }
}

/// The shares that erosion leaves of some hills, changed so that the hills keep their broad forms,
/// and are cut only as far as they are erodible.
pub(super) fn restrained(
    share: &Grid<f32>,
    hills: &Grid<f32>,
    erodibility: &Grid<f32>,
    extent_m: f32,
) -> Grid<f32> {
    let hills = resample(hills, share.size(), Kernel::Smooth).map(|hill| hill.max(1e-3));
    let eroded = hills.zip(share, |hill, share| hill * share);
    let kept_cells = KEPT_FORMS_M * share.side() as f32 / extent_m;
    let kept = with_broad_forms(&eroded, &hills, kept_cells.clamp(3.0, 24.0), 1.0);

    let share = kept.zip(&hills, |kept, hill| kept / hill);
    let erodibility = resample(erodibility, share.size(), Kernel::Smooth);
    share.zip(&erodibility, |share, weight| mix(1.0, share, weight))
}

/// Valleys show as slopes that run across the broad slope. A cone has none, however it is curved.
fn smoothness(heights: &Grid<f32>, foot_m: f32) -> Grid<f32> {
    /// The small slopes and the broad ones are those of these many cells, and they are compared
    /// over so many.
    const BLURS_CELLS: [f32; 2] = [0.7, 2.0];
    const AVERAGED_CELLS: f32 = 6.0;

    let [small, broad] = BLURS_CELLS.map(|cells| blur(heights, cells));
    let slopes = Grid::from_fn(heights.width, heights.height, |x, y| {
        let slope = small.gradient(x, y) * f32::from(heights[(x, y)] > foot_m);
        let downhill = broad.gradient(x, y).normalize_or_zero();
        (downhill.perp_dot(slope).abs(), slope.length())
    });
    let across = blur(&slopes.map(|(across, _)| across), AVERAGED_CELLS);
    let steepness = blur(&slopes.map(|(_, steepness)| steepness), AVERAGED_CELLS);
    let smoothness = across.zip(&steepness, |across, steepness| {
        SMOOTH_BY_CROSS_SLOPE.at(across / steepness.max(1e-9))
    });
    // Level ground and the sea say nothing, so they are like the slopes next to them.
    let is_sloping = heights.zip(&steepness, |height, steepness| {
        height > foot_m && steepness > 1e-6
    });
    spread(&smoothness, &is_sloping.map(f32::from))
}
