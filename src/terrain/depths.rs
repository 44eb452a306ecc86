//! How a model moves the beach, the lagoon, the reef and the outer slope from where the rule has them.
//!
//! Each of a few levels of the rule's cross-section is moved by a smooth field of its own, and the
//! ground between two levels follows both. A coarse field can thus deepen a lagoon and leave the
//! thin reef beside it alone, at any size of output. The shore stays where it was painted.

use super::synth::constants::{CREST, LAGOON};
use crate::base::field::{
    BEACH_HEIGHT, FLOOR, Grid, View,
    resample::{Kernel, Rows},
    smoothstep,
};

pub(crate) const LEVELS: usize = 6;
/// The floor, the outer slope, the lagoon's bed, its sides, the reef's flat and the top of the
/// beach. Stored models mean something only with these numbers.
const LEVELS_M: [f32; LEVELS] = [FLOOR, -50.0, LAGOON, -11.0, CREST, BEACH_HEIGHT];
/// The beach takes the foot of the hills with it, up to this height.
const HIGHEST_MOVED_M: f32 = 60.0;

/// For each level, the metres that ground of this height moves when that level's height doubles.
pub(crate) fn terms(height_m: f32) -> [f32; LEVELS] {
    const BEACH: usize = LEVELS - 1;

    let mut terms = [0.0; LEVELS];
    let below = LEVELS_M.iter().rposition(|&level| level <= height_m);
    match below {
        None => terms[0] = FLOOR,
        Some(BEACH) => {
            let left = (HIGHEST_MOVED_M - height_m) / (HIGHEST_MOVED_M - BEACH_HEIGHT);
            terms[BEACH] = BEACH_HEIGHT * left.max(0.0);
        }
        Some(_) if height_m > 0.0 => terms[BEACH] = height_m,
        Some(level) if height_m >= CREST => terms[level] = height_m,
        Some(level) => {
            let [low, high] = [LEVELS_M[level], LEVELS_M[level + 1]];
            let share = (height_m - low) / (high - low);
            terms[level] = low * (1.0 - share);
            terms[level + 1] = high * share;
        }
    }
    terms
}

/// For each level, the share by which its height or depth grows, over the frame.
#[derive(Clone)]
pub(crate) struct Depths([Grid<f32>; LEVELS]);

impl Depths {
    /// There are none if the fields change nothing.
    pub fn new(fields: [Grid<f32>; LEVELS]) -> Option<Self> {
        // A network never gives exactly 0. Without this, a level floor would come out uneven.
        let without_jitter = |share: f32| share * smoothstep(0.03, 0.08, share.abs());
        let fields = fields.map(|field| field.map(without_jitter));
        let moves_ground = fields.iter().any(|field| field.range() != [0.0, 0.0]);
        moves_ground.then_some(Self(fields))
    }

    /// These, or the rule's, in a frame of which `smallness` is from [`super::relief::smallness`].
    ///
    /// The cross-section has the same heights in every frame, so in a small one its beach would be a
    /// bank and its lagoon a shaft.
    pub fn in_frame(own: Option<Self>, smallness: f32) -> Option<Self> {
        if smallness >= 1.0 {
            return own;
        }
        let [bed, beach] = [smallness.max(0.15), smallness.powf(1.5).max(0.04)];
        let factors = [
            1.0,
            smallness.sqrt().max(0.3),
            bed,
            bed,
            smallness.sqrt().max(0.5),
            beach,
        ];
        let mut fields = own.map_or([(); LEVELS].map(|()| Grid::filled(1, 1, 0.0)), |own| own.0);
        for (field, factor) in fields.iter_mut().zip(factors) {
            *field = field.map(|share| (1.0 + share) * factor - 1.0);
        }
        Some(Self(fields))
    }

    /// Moves the heights of a view.
    pub fn apply(&self, heights: &mut Grid<f32>, view: View) {
        let fields = (self.0.each_ref()).map(|field| Rows::new(field, view, Kernel::Smooth));
        heights.par_rows(|y, row| {
            let shares = fields.each_ref().map(|field| field.row(y));
            for (x, height) in row.iter_mut().enumerate() {
                for (term, shares) in terms(*height).into_iter().zip(&shares) {
                    *height += term * shares[x];
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn even(shares: [f32; LEVELS]) -> Option<Depths> {
        Depths::new(shares.map(|share| Grid::filled(2, 2, share)))
    }

    #[test]
    fn each_level_moves_alone_and_the_shore_and_the_hills_stay() {
        let before = [-100.0, -35.0, -20.0, -2.0, -1.0, 0.0, 3.0, 33.0, 300.0];
        let mut heights = Grid::from_cells(9, 1, before.into());
        let depths = even([0.0, 0.0, 1.0, 0.0, -0.5, 2.0]).unwrap();
        depths.apply(&mut heights, [9, 1].into());

        let expected = [-100.0, -45.0, -40.0, -1.0, -0.5, 0.0, 9.0, 39.0, 300.0];
        for (found, expected) in heights.cells.into_iter().zip(expected) {
            assert!((found - expected).abs() < 1e-3, "{found} for {expected}");
        }
    }

    #[test]
    fn a_networks_jitter_moves_nothing() {
        assert!(even([0.01, -0.02, 0.0, 0.02, 0.0, -0.01]).is_none());
    }
}
