//! How deeply rivers lie in a run's land, which tells whether they have shaped it.

use super::{
    Mixture, Settings,
    example::{self, Land},
};
use crate::base::{
    field::{Grid, filter::blur},
    random::Random,
};
use crate::learn::Architecture;
use crate::terrain::relief::Landmass;
use rayon::prelude::*;

/// Judges a run's land by a few of its pairs. One that cannot be read is reported when its turn
/// comes. Only the relief network is shown rivers.
pub(super) fn judge(data: &Mixture, settings: &Settings) -> Land {
    const PAIRS: u64 = 128;
    /// Pairs that are streamed in a row share their volcanoes.
    const STRIDE: u64 = 101;
    /// The most deeply cut quarter of smooth craters measure over 0.2, that of real islands over
    /// 0.4, and that of the shaders' volcanoes over 0.65.
    const DEEP: f32 = 0.29;

    if settings.arch != Architecture::Relief {
        return Land::Eroded;
    }
    let seed = settings.seed;
    let incisions: Vec<f32> = (0..PAIRS)
        .into_par_iter()
        .filter_map(|number| {
            let pair = data.sample(seed, number * STRIDE, 0.0).ok()?;
            let random = &mut Random::new(seed, "incision", number);
            let (landmass, metres) = example::landmass(&pair, random)?;
            let target = metres.normalised();
            let beds = example::rivers(&landmass, &target, random);
            measure(&landmass, &beds, &target)
        })
        .collect();
    let deep = incisions.iter().filter(|&&depth| depth > DEEP);
    if 4 * deep.count() < incisions.len() {
        Land::Uncut
    } else {
        Land::Eroded
    }
}

/// The median depth of the river `beds` below the ground around them, over the land's mean fall
/// across a cell. It is near 0 where water only runs down a smooth flank or over a plateau. Land
/// with hardly a river has no such measure.
fn measure(landmass: &Landmass, beds: &Grid<f32>, heights: &Grid<f32>) -> Option<f32> {
    const SURROUNDINGS_CELLS: f32 = 1.5;
    const LEAST_RIVER_CELLS: usize = 5;

    let surroundings = blur(heights, SURROUNDINGS_CELLS);
    let mut depths = Vec::new();
    let mut total_fall = 0.0;
    for at @ (x, y) in heights.places().filter(|&at| landmass.coast[at] < 0.0) {
        total_fall += heights.gradient(x, y).length();
        // Nearer the coast, the blur would take in the sea.
        if beds[at] > 0.5 && landmass.coast[at] < -2.0 {
            depths.push(surroundings[at] - heights[at]);
        }
    }
    if depths.len() < LEAST_RIVER_CELLS {
        return None;
    }

    let middle = depths.len() / 2;
    let median = *depths.select_nth_unstable_by(middle, f32::total_cmp).1;
    let mean_fall = total_fall / landmass.cells();
    Some(median / mean_fall.max(f32::MIN_POSITIVE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{dataset::Recipe, train::Source};

    #[test]
    fn volcanoes_are_eroded_and_smooth_cones_are_not() {
        let settings = Settings::defaults(Architecture::Relief);
        for (recipe, expected) in [("volcanic", Land::Eroded), ("natural", Land::Uncut)] {
            let data = Mixture::from(Source::stream(Recipe::open(recipe).unwrap(), 1));
            assert_eq!(judge(&data, &settings), expected, "{recipe}");
        }
    }
}
