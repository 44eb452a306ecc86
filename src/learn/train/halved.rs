//! What the detail network learns from: a crop of true land, and the same land on half the cells.

use crate::base::{
    error::Result,
    field::{
        Grid,
        filter::blur,
        resample::{Kernel, pool},
    },
    random::Random,
};
use crate::learn::{
    Model,
    dataset::Pair,
    networks::{
        detail::{self, Input, RIM_CELLS},
        relief::CONDITIONS,
    },
};
use crate::terrain::detail::doubling::Patch;
use glam::IVec2;

/// Cells along the side of what is learned, and of the crop that holds it with its rim.
pub(super) const LEARNED_SIDE: usize = 96;
pub(super) const CROP_SIDE: usize = LEARNED_SIDE + 4 * RIM_CELLS;
/// Users' heights were made coarse in many ways, so a crop is blurred by a number of cells in this
/// range before it is halved.
const BLUR_CELLS: [f32; 2] = [0.25, 0.85];

pub(super) struct Halved {
    pub input: Input,
    /// The cubic spline's metres, and what the truth adds to them in shares of the input's fall.
    spline_m: Grid<f32>,
    pub target: Grid<f32>,
}

impl Halved {
    /// From a crop around a cell of a pair's land, if it has any.
    pub fn new(pair: &Pair, random: &mut Random) -> Self {
        let heights = &pair.heights;
        let land: Vec<_> = heights.places().filter(|&at| heights[at] > 0.0).collect();
        let (x, y) = (land.get(random.below(land.len())).copied()).unwrap_or_default();
        let last = heights.side().saturating_sub(CROP_SIDE);
        let corner = [x, y].map(|centre| centre.saturating_sub(CROP_SIDE / 2).min(last));
        let truth_m = heights.window(corner, [CROP_SIDE; 2]);

        let patch = Patch {
            heights: pool(&blur(&truth_m, random.range(BLUR_CELLS)), 2),
            cell_m: 2.0 * pair.scale.extent / heights.side() as f32,
            corner: IVec2::ZERO,
            seed: random.word(),
        };
        let input = Input::new(&patch);
        let spline_m = detail::doubled_inside(&patch.heights, Kernel::Sharp);
        let truth_m = truth_m.window([2 * RIM_CELLS; 2], [LEARNED_SIDE; 2]);
        let missing_m = truth_m.zip(&spline_m, |truth, spline| truth - spline);
        Self {
            target: missing_m.zip(&input.fall_m, |missing, fall| missing / fall),
            spline_m,
            input,
        }
    }

    /// What the discriminator is told of a cell: the spline's slopes and curvature, and the size of
    /// the cells.
    pub fn condition(&self, x: usize, y: usize) -> [f32; CONDITIONS] {
        let fall_m = self.input.fall_m[(x, y)];
        let slope = 2.0 * self.spline_m.gradient(x, y) / fall_m;
        let curvature = 4.0 * detail::laplacian(&self.spline_m, x, y) / fall_m;
        let [.., scale, _noise] = self.input.features[(x / 2, y / 2)];
        [slope.x, slope.y, curvature, scale]
    }

    /// What is left of the truth when a model's heights are taken from it, or without a model the
    /// spline's.
    fn misses_m(&self, model: Option<&Model>) -> Result<Grid<f32>> {
        let missing_m = (self.target).zip(&self.input.fall_m, |share, fall| share * fall);
        let Some(model) = model else {
            return Ok(missing_m);
        };
        let added_m = model.detail_change_m(&self.input)?;
        Ok(missing_m.zip(&added_m, |missing, added| missing - added))
    }

    /// Validation always halves a pair in the same way.
    fn for_validation(pair: &Pair, index: usize) -> Self {
        Self::new(pair, &mut Random::new(0, "validation", index as u64))
    }
}

/// The mean metres by which a detail model misses some pairs, or without one a cubic spline.
pub(super) fn mean_error_m(model: Option<&Model>, pairs: &[Pair]) -> Result<f64> {
    let mut sum_m = 0.0;
    for (index, pair) in pairs.iter().enumerate() {
        let misses_m = Halved::for_validation(pair, index).misses_m(model)?.cells;
        sum_m += f64::from(misses_m.into_iter().map(f32::abs).sum::<f32>());
    }
    Ok(sum_m / (pairs.len() * LEARNED_SIDE * LEARNED_SIDE) as f64)
}

/// The heights that a cubic spline gives for a pair, those that a model gives, and the true ones.
pub(super) fn comparison(model: &Model, pair: &Pair, index: usize) -> Result<[Grid<f32>; 3]> {
    let halved = Halved::for_validation(pair, index);
    let plus = |added_m: Grid<f32>| {
        halved
            .spline_m
            .zip(&added_m, |spline, added| spline + added)
    };
    let learned_m = plus(model.detail_change_m(&halved.input)?);
    Ok([
        halved.spline_m.clone(),
        learned_m,
        plus(halved.misses_m(None)?),
    ])
}
