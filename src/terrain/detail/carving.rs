//! Carves the erosion's valleys into the hills of any view.

use super::{guide::Guide, places::Reshaping};
use crate::base::field::{
    FLOOR, Fade, Grid, PeakScale, View, mix,
    resample::{Kernel, Rows, resample},
};

/// Erosion leaves at least this share of a hill.
const LEAST_SHARE: f32 = 0.01;
/// By metres above the lagoon's bed. A drowned slope that may be that bed is left alone.
const CLEAR_OF_BED: Fade = Fade {
    none: 0.5,
    full: 4.0,
};

pub(super) struct Carving {
    /// The share of each hill that erosion leaves, unless there are no hills.
    share: Option<Grid<f32>>,
    /// The height at which the hills begin.
    foot_m: f32,
    strength: f32,
    sinking: Option<Sinking>,
    /// What gives the carved land its old peak, and then the peak that was asked for.
    regrowth: Option<Regrowth>,
    peak_scale: Option<PeakScale>,
    /// What the artist has asked of the carved land.
    pub reshaping: Option<Reshaping>,
}

/// What the carving needs to undo an island's subsidence.
struct Sinking {
    subsidence: Grid<f32>,
    drowned: Grid<f32>,
    hills: Grid<f32>,
}

/// Scales all that lies above a base.
#[derive(Clone, Copy)]
struct Regrowth {
    base_m: f32,
    peak_m: f32,
    factor: f32,
}

impl Carving {
    /// `hills` are the metres above `foot_m` before any subsidence, which `share` was found for.
    pub fn new(
        guide: &Guide,
        hills: &Grid<f32>,
        mut share: Option<Grid<f32>>,
        foot_m: f32,
        strength: f32,
    ) -> Self {
        let sinking = guide.stages.as_ref().map(|stages| Sinking {
            subsidence: guide.subsidence.clone(),
            drowned: stages.drowned.clone(),
            hills: hills.clone(),
        });
        // The peak is restored before the land sinks, or the sea would rise too far up it.
        if let (Some(share), Some(_)) = (&mut share, &sinking) {
            let eroded = resample(hills, share.size(), Kernel::Smooth);
            let eroded = eroded.zip(share, |hill, share| hill.max(0.0) * share);
            let scale = hills.range()[1] / eroded.range()[1].max(1e-3);
            *share = share.map(|share| share * scale);
        }
        Self {
            share,
            foot_m,
            strength,
            sinking,
            regrowth: None,
            peak_scale: None,
            reshaping: None,
        }
    }

    /// Carves heights that cover the frame, and scales them so that they keep their peak, or get
    /// `asked_m`. Every later view is scaled likewise.
    pub fn keeping_peak(mut self, heights: &mut Grid<f32>, asked_m: Option<f32>) -> Self {
        let peak_m = heights.range()[1];
        self.carve(heights, heights.size().into());
        let highest_m = heights.range()[1];
        let base_m = self.sinking.as_ref().map_or(self.foot_m, |_| 0.0);
        self.regrowth = (highest_m != peak_m).then(|| Regrowth {
            base_m,
            peak_m,
            factor: (peak_m - base_m) / (highest_m - base_m).max(1e-3),
        });
        self.peak_scale = asked_m.and_then(|asked_m| PeakScale::new(peak_m, asked_m));
        self.scale(heights);
        self
    }

    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        self.carve(heights, view);
        self.scale(heights);
        if let Some(reshaping) = &self.reshaping {
            reshaping.apply(heights, view);
        }
    }

    fn scale(&self, heights: &mut Grid<f32>) {
        if let Some(regrowth) = self.regrowth {
            regrowth.apply(heights);
        }
        if let Some(peak_scale) = self.peak_scale {
            peak_scale.apply(heights);
        }
    }

    fn carve(&self, heights: &mut Grid<f32>, view: View) {
        let Some(share) = &self.share else {
            return;
        };
        let shares = Rows::new(share, view, Kernel::Sharp);
        let sinking = self.sinking.as_ref().map(|sinking| {
            let fields = [&sinking.subsidence, &sinking.drowned, &sinking.hills];
            fields.map(|field| Rows::new(field, view, Kernel::Smooth))
        });
        let lowest_hill = sinking.as_ref().map_or(self.foot_m, |_| FLOOR);

        heights.par_rows(|y, row| {
            if row.iter().all(|&height| height <= lowest_hill) {
                return;
            }
            let shares = shares.row(y);
            let Some(sinking) = &sinking else {
                for (height, share) in row.iter_mut().zip(shares) {
                    *height += self.change_m(*height, share);
                }
                return;
            };
            let [subsidence, bed, hills] = sinking.each_ref().map(|field| field.row(y));
            for (x, height) in row.iter_mut().enumerate() {
                let standing = 1.0 - subsidence[x];
                let clearance = CLEAR_OF_BED.at(*height - bed[x]);
                if hills[x] > -1.0 && standing > 1e-3 && clearance > 0.0 {
                    let unsunken = FLOOR + (*height - FLOOR) / standing;
                    let change = standing * self.change_m(unsunken, shares[x]);
                    *height = (*height + clearance * change).max(bed[x]);
                }
            }
        });
    }

    fn change_m(&self, height: f32, share: f32) -> f32 {
        self.strength * (height - self.foot_m).max(0.0) * (share.max(LEAST_SHARE) - 1.0)
    }
}

impl Regrowth {
    fn apply(self, heights: &mut Grid<f32>) {
        heights.par_rows(|_, row| {
            for height in row.iter_mut().filter(|height| **height > self.base_m) {
                // An island that had just drowned stays under water.
                *height = if self.peak_m > self.base_m {
                    mix(self.base_m, *height, self.factor)
                } else {
                    self.peak_m
                };
            }
        });
    }
}
