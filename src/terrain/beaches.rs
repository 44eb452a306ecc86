//! The patches of a painted beach that are no shore of an island.

use super::shelf::thinned;
use crate::base::field::{
    Grid, Region,
    distance::signed_distance,
    filter::blur,
    fit,
    parts::Parts,
    resample::{Kernel, resample},
    smoothstep,
};
use crate::design::painting::Painting;
use std::borrow::Cow;

/// Each connected patch of beach, and what lies around it.
pub(crate) struct Beaches {
    parts: Parts,
    /// By a patch's id, whether it touches each region. The frame's edge counts as abyss.
    touches: Vec<[bool; Region::ALL.len()]>,
}

impl Beaches {
    pub fn find(regions: &Grid<Region>) -> Self {
        let parts = Parts::find(&regions.map(|region| region == Region::Beach));
        let mut touches = vec![[false; Region::ALL.len()]; parts.list.len() + 1];
        for (x, y) in regions.places().filter(|&at| parts.ids[at] != 0) {
            let touched = &mut touches[parts.ids[(x, y)] as usize];
            for region in regions.around(x, y) {
                touched[region as usize] = true;
            }
            touched[Region::Abyss as usize] |= regions.is_on_edge(x, y);
        }
        Self { parts, touches }
    }

    /// The cells of the patches that `is_wanted` picks by what they touch, if there are any.
    fn cells(&self, is_wanted: impl Fn([bool; 5]) -> bool) -> Option<Grid<bool>> {
        let is_wanted: Vec<bool> = self.touches.iter().copied().map(is_wanted).collect();
        (is_wanted.contains(&true)).then(|| self.parts.ids.map(|id| is_wanted[id as usize]))
    }

    /// Those that lie on the reef and have no hills.
    pub fn motu(&self) -> Option<Grid<bool>> {
        self.cells(|[island, _, _, reef, _]| reef && !island)
    }

    /// Those that hills surround.
    pub fn inland(&self) -> Option<Grid<bool>> {
        self.cells(|touched| touched == [true, true, false, false, false])
    }
}

/// What a painting's beaches, and the lime between beach and island, change of how it is read.
pub(crate) struct Amendments {
    /// A beach among hills would be a pit down to the sea, so it counts as hills.
    inland: Option<Grid<bool>>,
    motu: Option<Grid<bool>>,
    /// Lime is hills too, but lower ones. Mixed with a beach, it would leave such a pit half as deep.
    lime: Option<Grid<bool>>,
    /// The share of their height that hills keep, over the frame, if there is lime.
    pub lowering: Option<Grid<f32>>,
}

impl Amendments {
    pub fn new(painting: &Painting) -> Self {
        let regions = thinned(&painting.regions);
        let beaches = Beaches::find(&regions);
        let lime = painting.blend.as_ref().and_then(|blend| {
            let is_lime = |first, second| [first, second] == [Region::Island, Region::Beach];
            let lime = regions.zip(&thinned(&blend.regions), is_lime);
            (lime.cells.contains(&true)).then_some((lime, &blend.share))
        });
        Self {
            inland: beaches.inland(),
            motu: beaches.motu(),
            lowering: (lime.as_ref()).map(|(lime, share)| lowering(&regions, lime, share)),
            lime: lime.map(|(lime, _)| lime),
        }
    }

    pub fn has_inland_beach(&self) -> bool {
        self.inland.is_some()
    }

    /// Either of the painting's readings, with hills on inland beaches and on lime.
    pub fn regions<'a>(&self, regions: &'a Grid<Region>) -> Cow<'a, Grid<Region>> {
        let with_hills = |region, is_hill| if is_hill { Region::Island } else { region };
        let mut regions = Cow::Borrowed(regions);
        for is_hill in self.inland.iter().chain(&self.lime) {
            regions = Cow::Owned(thinned(&regions).zip(is_hill, with_hills));
        }
        regions
    }

    /// The painting's subsidence, if it changes. A motu rides on the reef, which keeps up with the sea.
    pub fn subsidence(&self, subsidence: &Grid<f32>) -> Option<Grid<f32>> {
        const SIDE: usize = 512;
        /// The ground sinks fully at this many cells from a motu.
        const MARGIN: f32 = 7.0;

        let motu = self.motu.as_ref().filter(|_| subsidence.range()[1] > 0.0)?;
        let size = fit(motu.size(), SIDE);
        let is_motu = resample(&motu.map(f32::from), size, Kernel::Linear).map(|share| share > 0.0);
        let sunken = signed_distance(&is_motu, MARGIN).map(|cells| smoothstep(2.0, MARGIN, cells));
        let subsidence = resample(subsidence, size, Kernel::Smooth);
        Some(subsidence.zip(&sunken, |subsidence, share| subsidence * share))
    }
}

/// `share` is how near to beach the lime's hue is, on any grid over the frame.
fn lowering(regions: &Grid<Region>, lime: &Grid<bool>, share: &Grid<f32>) -> Grid<f32> {
    const SIDE: usize = 256;
    /// Cells over which hills come down to lime, and within which any yellow counts as near.
    const FOOT: f32 = 4.0;
    const NEAR: f32 = 12.0;

    let size = fit(regions.size(), SIDE);
    let hills = regions.map(|region| f32::from(region == Region::Island));
    let [hills, lime, share] =
        [&hills, &lime.map(f32::from), share].map(|field| resample(field, size, Kernel::Linear));
    let [at_foot, near] = [FOOT, NEAR].map(|cells| {
        blur(&lime, cells).zip(&blur(&hills, cells), |lime, hills| {
            (lime / hills.max(1e-6)).min(1.0)
        })
    });
    // A narrow islet is as steep as any land may be, so at half its height it would be a pillar.
    let is_narrow = blur(&hills, NEAR).map(|share| smoothstep(0.8, 0.3, share));
    Grid::from_fn(size[0], size[1], |x, y| {
        let at = (x, y);
        (1.0 - share[at] * at_foot[at]).powf(1.0 + 2.0 * is_narrow[at] * near[at])
    })
}
