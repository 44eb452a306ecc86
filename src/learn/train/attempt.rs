//! What each generator makes of a few samples, in the form that the losses need.

use super::{
    example::{CROP, Example},
    halved::{Halved, LEARNED_SIDE},
    sample::{Drafted, Sample, Translation},
};
use crate::base::{field::Grid, random::Random};
use crate::learn::{
    networks::{
        detail, pix2pix,
        refiner::{self, INPUT_BLOCK, INPUT_SIDE},
        relief::{self, CONDITIONS, SLOPE_GAIN},
    },
    tensors::{backend::tensor, weights::Weights},
};
use crate::terrain::shelf::WORKING_SIDE;
use burn::tensor::{Device, Tensor};

pub(super) struct Attempt {
    /// The mean absolute error of the heights, and of their slopes.
    pub l1: Tensor<1>,
    pub slope: Option<Tensor<1>>,
    /// The discriminator is shown this beside either `real` or `fake`.
    pub condition: Tensor<4>,
    pub real: Tensor<4>,
    pub fake: Tensor<4>,
}

impl Attempt {
    /// `samples` are all of the generator's architecture.
    pub fn new(generator: &Weights, samples: &[Sample], dropout: &mut Random) -> Self {
        let mut examples = Vec::new();
        let mut drafts = Vec::new();
        let mut translations = Vec::new();
        let mut crops = Vec::new();
        for sample in samples {
            match sample {
                Sample::Relief(example, _) => examples.push(&**example),
                Sample::Refiner(drafted) => drafts.push(&**drafted),
                Sample::Pix2pix(translation) => translations.push(translation),
                Sample::Detail(halved) => crops.push(&**halved),
            }
        }
        match samples[0] {
            Sample::Relief(..) => Self::by_relief(generator, &examples),
            Sample::Refiner(_) => Self::by_refiner(generator, &drafts),
            Sample::Pix2pix(_) => Self::by_pix2pix(generator, &translations, dropout),
            Sample::Detail(_) => Self::by_detail(generator, &crops),
        }
    }

    fn by_relief(generator: &Weights, examples: &[&Example]) -> Self {
        let device = generator.device();
        let inputs: Vec<_> = examples.iter().map(|example| &example.input).collect();
        let targets = stack(examples, CROP, |example| &example.target.cells, &device);
        let heights = relief::heights(generator, &inputs);
        Self::by_derivatives(targets, heights, |sample, x, y| {
            let features = &inputs[sample][(x, y)].features;
            std::array::from_fn(|nth| features[nth])
        })
    }

    fn by_detail(generator: &Weights, crops: &[&Halved]) -> Self {
        let device = generator.device();
        let inputs: Vec<_> = crops.iter().map(|crop| &crop.input).collect();
        let targets = stack(crops, LEARNED_SIDE, |crop| &crop.target.cells, &device);
        let shares = detail::shares(generator, &inputs);
        Self::by_derivatives(targets, shares, |sample, x, y| {
            crops[sample].condition(x, y)
        })
    }

    /// Compares two surfaces by their heights, slopes and curvature. `condition` takes a sample, a
    /// column and a row.
    fn by_derivatives(
        real: Tensor<4>,
        fake: Tensor<4>,
        condition: impl Fn(usize, usize, usize) -> [f32; CONDITIONS],
    ) -> Self {
        let device = real.device();
        let [real, fake] = [real, fake].map(relief::derivatives);

        // The derivatives leave out the outermost cells.
        let [samples, rows, columns, _] = real.dims();
        let cells = samples * rows * columns;
        let mut conditions = Vec::with_capacity(cells);
        for sample in 0..samples {
            for y in 1..=rows {
                conditions.extend((1..=columns).map(|x| condition(sample, x, y)));
            }
        }

        // The channels are heights, two slopes and the curvature.
        let errors = (fake.clone() - real.clone()).abs();
        let errors = errors.reshape([cells, 4]).mean_dim(0);
        let condition_dims = [samples, rows, columns, CONDITIONS];
        Self {
            l1: errors.clone().narrow(1, 0, 1).sum(),
            slope: Some(errors.narrow(1, 1, 2).sum() / SLOPE_GAIN),
            condition: tensor(conditions.into_flattened(), condition_dims, &device),
            real,
            fake,
        }
    }

    fn by_refiner(generator: &Weights, drafts: &[&Drafted]) -> Self {
        let device = generator.device();
        let features = stack(drafts, INPUT_SIDE, |draft| &draft.features, &device);
        let planes: Vec<_> = drafts.iter().map(|draft| &draft.planes).collect();
        let heights = refiner::heights(generator, features.clone(), &planes);
        let truth = refiner::stack(drafts.iter().map(|draft| &draft.truth), &device);
        let cell_weights = refiner::stack(drafts.iter().map(|draft| &draft.cell_weights), &device);
        let error = (heights - truth) * cell_weights;

        // Slopes and the discriminator work at the scale that the correction can change.
        let coarse_shape = [drafts.len(), INPUT_SIDE, INPUT_SIDE, 1];
        let pooling = Grid::from_fn(INPUT_SIDE, WORKING_SIDE, |coarse, fine| {
            f32::from(fine / INPUT_BLOCK == coarse) / INPUT_BLOCK as f32
        });
        let pooling = tensor(pooling.cells, [1, WORKING_SIDE, INPUT_SIDE], &device);
        let pooled_rows = pooling.clone().swap_dims(1, 2).matmul(error.clone());
        let pooled = pooled_rows.matmul(pooling).reshape(coarse_shape);
        let slope_error = |axis: usize| {
            let from = |first| pooled.clone().narrow(axis, first, INPUT_SIDE - 1);
            (from(1) - from(0)).abs().mean()
        };
        let slope = slope_error(2) + slope_error(1);
        let real = stack(
            drafts,
            INPUT_SIDE,
            |draft| &draft.draft_errors.cells,
            &device,
        );
        Self {
            l1: error.abs().mean(),
            slope: Some(slope),
            condition: features,
            fake: pooled + real.clone(),
            real,
        }
    }

    fn by_pix2pix(generator: &Weights, pairs: &[&Translation], dropout: &mut Random) -> Self {
        let device = generator.device();
        let condition = stack(pairs, WORKING_SIDE, |pair| &pair.colours, &device);
        let real = stack(pairs, WORKING_SIDE, |pair| &pair.levels, &device);
        let fake = pix2pix::generate(generator, condition.clone(), Some(dropout));
        Self {
            l1: (fake.clone() - real.clone()).abs().mean(),
            slope: None,
            condition,
            real,
            fake,
        }
    }
}

/// One square image of each sample, as `[sample, row, column, channel]`.
pub(super) fn stack<T>(
    samples: &[&T],
    side: usize,
    image: fn(&T) -> &[f32],
    device: &Device,
) -> Tensor<4> {
    let images: Vec<&[f32]> = samples.iter().map(|sample| image(sample)).collect();
    let channels = images[0].len() / (side * side);
    tensor(
        images.concat(),
        [images.len(), side, side, channels],
        device,
    )
}
