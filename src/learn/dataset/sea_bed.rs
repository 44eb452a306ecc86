//! A recipe's own depths and slopes under water.

use crate::base::{
    error::{Keys, Result},
    field::{FLOOR, Grid, mix},
};
use crate::terrain::synth::constants::{CREST, LAGOON};
use serde::{Deserialize, Serialize};

/// See datasets/volcanic.toml. What is left out is as the shelf's cross-section has it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SeaBed {
    reef: f32,
    lagoon: f32,
    floor: f32,
    lagoon_slope: f32,
    outer_slope: f32,
}

impl Default for SeaBed {
    fn default() -> Self {
        Self {
            reef: CREST,
            lagoon: LAGOON,
            floor: FLOOR,
            lagoon_slope: 1.0,
            outer_slope: 1.0,
        }
    }
}

impl SeaBed {
    /// `deepest` is the least height that a pair's file can hold.
    pub fn validate(&self, deepest: f32) -> Result<()> {
        let keys = Keys::in_table("sea_bed");
        keys.within("floor", self.floor, deepest, -1.0)?;
        keys.within("lagoon", self.lagoon, self.floor, -0.1)?;
        keys.within("reef", self.reef, self.lagoon, -0.1)?;
        keys.within("lagoon_slope", self.lagoon_slope, 0.1, 10.0)?;
        keys.within("outer_slope", self.outer_slope, 0.1, 10.0)
    }

    /// Gives heights of the usual cross-section these depths. Land stays as it is.
    pub fn apply(&self, heights: &mut Grid<f32>) {
        if *self == Self::default() {
            return;
        }
        for height in heights.cells.iter_mut().filter(|height| **height < 0.0) {
            *height = if *height > CREST {
                *height * self.reef / CREST
            } else if *height > LAGOON {
                let share = (*height - CREST) / (LAGOON - CREST);
                mix(self.reef, self.lagoon, steepened(share, self.lagoon_slope))
            } else {
                let share = ((*height - LAGOON) / (FLOOR - LAGOON)).min(1.0);
                mix(self.lagoon, self.floor, steepened(share, self.outer_slope))
            };
        }
    }
}

/// The share of the way down a slope that starts `factor` times as steeply, and ends where it did.
fn steepened(share: f32, factor: f32) -> f32 {
    factor * share / (1.0 + (factor - 1.0) * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_level_goes_to_its_depth_and_a_steep_slope_gets_there_sooner() {
        let sea_bed = SeaBed {
            reef: -1.0,
            lagoon: -45.0,
            floor: -125.0,
            lagoon_slope: 1.0,
            outer_slope: 3.0,
        };
        let mut heights = Grid::from_cells(6, 1, vec![7.0, -2.0, -11.0, -20.0, -60.0, -100.0]);
        sea_bed.apply(&mut heights);
        assert_eq!(heights.cells, [7.0, -1.0, -23.0, -45.0, -105.0, -125.0]);
    }
}
