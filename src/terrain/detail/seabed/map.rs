//! Where reefs, lagoons and the open sea lie, and how they face the swell.

use super::passes;
use crate::base::field::{Fade, Grid, Region, filter::spread, mix, smoothstep};
use crate::terrain::detail::{
    mouths::{Mouth, stamp},
    pattern::Patterns,
    site::Site,
};
use glam::Vec2;

/// Reef above this height is its crest.
const LOWEST_CREST_M: f32 = -6.0;
/// No distance is measured further than this.
const REACH_M: f32 = 1500.0;
/// One broad noise bends all other patterns.
const UNDULATION_WAVELENGTH_M: f32 = 520.0;

/// What a cell needs to know of its surroundings: as grids, as rows, or as one cell's numbers.
pub(super) struct Seabed<T> {
    /// Metres from the open sea, and from the lagoon or the land. Each is negative in that water.
    /// Across a reef they add up to its width, and where there is no reef to 0.
    pub from_sea: T,
    pub from_lagoon: T,
    /// Metres from land, and from land or reef.
    pub from_land: T,
    pub from_shoal: T,
    /// Metres from the middle of the lagoon around here to its shoals.
    pub lagoon_radius: T,
    /// From 0 to 1: the exposure of the nearest open sea.
    pub swell: T,
    /// From 0 at the ends of a reef to 1 where a reef may build out into the lagoon.
    pub unbroken: T,
    /// From 0 to 1 in a pass and its approach.
    pub pass: T,
    /// From 0 to 1 in the middle of a river's channel.
    pub channel: T,
    /// From 0 to 1: how many islets the reef has.
    pub motu: T,
    /// A vector that points away from the open sea.
    pub inward_east: T,
    pub inward_south: T,
    /// Broad noise within about ±1.
    pub undulation: T,
}

impl<T> Seabed<T> {
    pub fn map<'a, U>(&'a self, change: impl Fn(&'a T) -> U) -> Seabed<U> {
        Seabed {
            from_sea: change(&self.from_sea),
            from_lagoon: change(&self.from_lagoon),
            from_land: change(&self.from_land),
            from_shoal: change(&self.from_shoal),
            lagoon_radius: change(&self.lagoon_radius),
            swell: change(&self.swell),
            unbroken: change(&self.unbroken),
            pass: change(&self.pass),
            channel: change(&self.channel),
            motu: change(&self.motu),
            inward_east: change(&self.inward_east),
            inward_south: change(&self.inward_south),
            undulation: change(&self.undulation),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Zone {
    OpenSea,
    /// The top of a reef.
    Platform,
    /// Land and lagoon.
    Inside,
}

impl Seabed<Grid<f32>> {
    /// `motu` is on any grid over the frame.
    pub fn new(site: &Site, motu: &Grid<f32>, seed: u32) -> Self {
        /// A reef's two edges are parallel except at a pass, where its width changes fast.
        const UNBROKEN_BY_WIDENING: Fade = Fade {
            none: 0.85,
            full: 0.4,
        };

        let Site { fine, coarse, .. } = *site;
        let zones = zones(site);
        let from = |zone: Zone| fine.distance(&zones.map(|other| other == zone), REACH_M);
        let (from_sea, from_lagoon) = rayon::join(|| from(Zone::OpenSea), || from(Zone::Inside));

        let is_dry = site.coarse_heights.map(|height| height > 0.0);
        let from_land = coarse.distance(&is_dry, REACH_M);
        let coarse_from_sea = coarse.fitted(&from_sea);
        let coarse_from_lagoon = coarse.fitted(&from_lagoon);
        let from_shoal = from_land.zip(&coarse_from_lagoon, |land, lagoon| {
            land.min(-lagoon).max(0.0)
        });
        let lagoon_radius = coarse.blur(&from_shoal, 260.0).map(|mean| 1.5 * mean);

        let width = coarse_from_sea.zip(&coarse_from_lagoon, |sea, lagoon| sea + lagoon);
        let widening = coarse.draw(|x, y| coarse.slope(&width, x, y).length());
        let unbroken = coarse
            .blur(&widening, 30.0)
            .map(|rate| UNBROKEN_BY_WIDENING.at(rate));

        let is_reef = coarse_from_sea.zip(&coarse_from_lagoon, |sea, lagoon| {
            f32::from(sea.min(lagoon) > 0.0)
        });
        let reef_width = spread(&width, &is_reef);

        let just_outside = -4.0 * coarse.cell..-2.0 * coarse.cell;
        let is_outside = coarse_from_sea.map(|metres| f32::from(just_outside.contains(&metres)));
        let swell = coarse.blur(&spread(&site.exposure, &is_outside), 80.0);

        let smooth = coarse.blur(&coarse_from_sea, 70.0);
        let inward = coarse.draw(|x, y| coarse.slope(&smooth, x, y));
        let patterns = Patterns {
            cell: coarse.cell,
            seed,
        };
        let mut seabed = Self {
            from_sea,
            from_lagoon,
            from_land,
            from_shoal,
            lagoon_radius,
            swell,
            unbroken,
            pass: passes::find(site, &reef_width),
            channel: fine.draw(|_, _| 0.0),
            motu: motu.clone(),
            inward_east: inward.map(|inward| inward.x),
            inward_south: inward.map(|inward| inward.y),
            undulation: coarse
                .draw(|x, y| patterns.rough(coarse.point(x, y), UNDULATION_WAVELENGTH_M, 2)),
        };
        for mouth in &site.mouths {
            seabed.cut_channel(site, *mouth, patterns);
        }
        seabed
    }

    /// Fresh water and silt kill coral, so a river keeps a way open through a reef at its mouth.
    fn cut_channel(&mut self, site: &Site, mouth: Mouth, patterns: Patterns) {
        /// A river's water is lost in a wider lagoon, and cannot cross a wider reef.
        const WIDEST_LAGOON_M: f32 = 160.0;
        const WIDEST_REEF_M: f32 = 900.0;
        /// This holds for a river of size 1.
        const HALF_WIDTH_M: f32 = 55.0;
        /// The channel is traced in steps, and runs on past the reef's edge so that it ends open.
        const STRIDE_M: f32 = 20.0;
        const OVERSHOOT_M: f32 = 90.0;
        const MEANDER_RADIANS: f32 = 0.9;
        const BEND_WAVELENGTH_M: f32 = 330.0;
        /// A brook brings too little fresh water to harm the coral.
        const FLOWING_BY_RIVER_SIZE: Fade = Fade {
            none: 0.3,
            full: 0.6,
        };

        let Site { fine, coarse, .. } = *site;
        let to_sea = fine.sample(&self.from_sea, mouth.point);
        let to_reef = fine.sample(&self.from_lagoon, mouth.point);
        let depth = FLOWING_BY_RIVER_SIZE.at(mouth.size);
        if depth == 0.0 || -to_reef > WIDEST_LAGOON_M || to_sea > WIDEST_REEF_M {
            return;
        }

        let length = to_sea + OVERSHOOT_M;
        let mut point = mouth.point;
        let mut travelled = 0.0;
        while fine.sample(&self.from_sea, point) > -OVERSHOOT_M && travelled < 2.0 * length {
            let inward = [&self.inward_east, &self.inward_south];
            let inward = Vec2::from(inward.map(|part| coarse.sample(part, point)));
            let turn = Vec2::from_angle(MEANDER_RADIANS * patterns.noise(point, BEND_WAVELENGTH_M));
            let next = point - STRIDE_M * turn.rotate(inward.normalize_or_zero());

            // It widens and deepens toward the sea.
            let grown = mix(0.45, 1.0, (travelled / length).min(1.0));
            let half_width = HALF_WIDTH_M * mouth.size.sqrt().min(2.0) * grown;
            let share = |distance: f32| depth * grown * smoothstep(half_width, 0.0, distance);
            stamp(fine, &mut self.channel, [point, next], half_width, share);
            point = next;
            travelled += STRIDE_M;
        }
    }
}

/// A reef's platform is its crest, and the ground behind that which rubble and sand have filled in.
fn zones(site: &Site) -> Grid<Zone> {
    /// Rubble fills the ground behind the crest, unless that lies too deep.
    const BACK_REEF_WIDTH_M: f32 = 170.0;
    const LOWEST_FILLED_M: f32 = -24.0;

    let Site { fine, coarse, .. } = *site;
    let heights = &site.fine_heights;
    let regions = &site.fine_regions;
    let is_crest = heights.zip(regions, |height, region| {
        region == Region::Reef && (LOWEST_CREST_M..=0.0).contains(&height)
    });
    let distance = |inside: &Grid<bool>| fine.distance(inside, REACH_M);
    let is_abyss = regions.map(|region| region == Region::Abyss);
    let (from_crest, from_abyss) = rayon::join(|| distance(&is_crest), || distance(&is_abyss));

    // Reef is seaward of the crest if it is nearer to the abyss than the crest beside it is.
    let crest_share = coarse.fitted(&is_crest.map(f32::from));
    let of_crest = fine.fitted(&spread(&coarse.fitted(&from_abyss), &crest_share));
    fine.draw(|x, y| {
        let at = (x, y);
        let is_filled = from_crest[at] < BACK_REEF_WIDTH_M && heights[at] > LOWEST_FILLED_M;
        match regions[at] {
            _ if heights[at] > 0.0 => Zone::Inside,
            _ if is_crest[at] => Zone::Platform,
            Region::Abyss => Zone::OpenSea,
            Region::Reef if from_abyss[at] < of_crest[at] => Zone::OpenSea,
            Region::Reef if is_filled && is_well_inside(regions, at) => Zone::Platform,
            _ => Zone::Inside,
        }
    })
}

/// Whether all that is within a hundredth of the frame is reef. A painted reef's own slopes, and so
/// the sides of its passes, are nearer to its outline than that.
fn is_well_inside(regions: &Grid<Region>, (x, y): (usize, usize)) -> bool {
    let reach = (regions.side() as isize / 100).max(1);
    let around = (0..9).map(|nth| regions.near(x, y, reach * (nth % 3 - 1), reach * (nth / 3 - 1)));
    around.into_iter().all(|region| region == Region::Reef)
}
