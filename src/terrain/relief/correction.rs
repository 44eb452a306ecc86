//! Corrects what a network gets wrong on land that it has not seen, and keeps what it has learned.

use super::{
    bulk,
    plan::Plan,
    saddles,
    temper::{misfit, temper},
};
use crate::base::field::{Fade, Grid, mix};

impl Plan {
    /// A network's heights, tempered and as bulky as the plan's style asks.
    pub(super) fn corrected(&self, refined: &Grid<f32>) -> Grid<f32> {
        let heights = self.tempered(refined);
        if !self.is_bulk_learned {
            return heights;
        }

        // A network levels the highest summit, which is chance. That leaves its land bulkier than it
        // was asked for. What the painter's rivers cut out of the shield makes it leaner still.
        let cells = self.landmass.cells();
        let uncut = bulk::measure(&self.shield.heights, cells);
        let cut_out = uncut - bulk::measure(&self.draft.heights, cells);
        let wanted = self.style.bulk - 0.5 * self.river_coverage() * cut_out;
        bulk::impose(&heights.normalised(), cells, wanted)
    }

    /// A network's heights, with less left to chance, and with the saddles that they hint at.
    fn tempered(&self, refined: &Grid<f32>) -> Grid<f32> {
        /// Away from the painter's rivers, the rule's high ground is itself partly chance. There
        /// plain distance from the coast counts this much.
        const DOUBT: f32 = 0.25;
        /// By how many times better the bare shield explains the heights than the rule does. A
        /// network that passes over the rivers, as for a crater, owes nothing to their chance.
        const IGNORES_RIVERS: Fade = Fade {
            none: 1.0,
            full: 1.15,
        };

        let painted = self.painted.as_ref();
        let by_rule = self.by_rule();
        let rank = Grid::from_fn(by_rule.width, by_rule.height, |x, y| {
            let at = (x, y);
            let freedom = painted.map_or(1.0, |painted| painted.freedom[at]);
            mix(by_rule[at], self.shield.inland[at], DOUBT * freedom)
        });
        let rank = rank.normalised();
        let evened = temper(refined, &rank, self.river_coverage());
        let notched = saddles::deepened(&evened, &self.landmass.coast);

        let shields_misfit = misfit(refined, &self.shield.heights).max(f32::MIN_POSITIVE);
        let ignored = IGNORES_RIVERS.at(misfit(refined, &rank) / shields_misfit);
        // Such a network passes over the painter's rivers too, but those must show.
        let own = match painted {
            Some(painted) => &painted.with_gorges(refined, &self.draft.heights),
            None => refined,
        };
        notched.zip(own, |notched, own| mix(notched, own, ignored))
    }

    /// The share of the land that lies near painted rivers.
    fn river_coverage(&self) -> f32 {
        let painted = self.painted.as_ref();
        painted.map_or(0.0, |painted| painted.coverage)
    }
}
