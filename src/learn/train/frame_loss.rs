//! The losses of a relief model's habit and of its sea bed.
//!
//! Each has weights of its own, and Adam is blind to a loss's scale, so they need no weighting.

use super::{attempt::stack, example::Example, sample::Sample, soundings::Soundings};
use crate::learn::{
    networks::frame::{Networks, SEA_SIDE},
    tensors::{backend::tensor, fixed::sum_channels, weights::Weights},
};
use crate::terrain::depths::LEVELS;
use burn::tensor::Tensor;

/// The share of its training islands that a model's default is bulkier than.
const BULK_QUANTILE: f32 = 0.5;

/// There is none for another architecture or a model of release 0.2, or if the samples teach neither.
pub(super) fn frame_loss(
    weights: &Weights,
    samples: &[Sample],
    boldness: f32,
) -> Option<Tensor<1>> {
    let mut examples = Vec::new();
    let mut soundings = Vec::new();
    for sample in samples {
        if let Sample::Relief(example, sounded) = sample {
            examples.push(&**example);
            soundings.extend(sounded.as_deref());
        }
    }
    let networks = Networks::in_weights(weights)?;
    // The rule's peak is above those of about four real islands in five.
    let peak_quantile = 0.68 + 0.2 * boldness;
    let quantiles = [boldness, BULK_QUANTILE, peak_quantile];
    let losses = [
        habit_loss(&networks, weights, &examples, quantiles),
        sea_loss(&networks, weights, &soundings),
    ];
    losses.into_iter().flatten().reduce(|a, b| a + b)
}

/// The loss of quantile regression (Koenker and Bassett 1978), for dissection, bulk and peak.
fn habit_loss(
    networks: &Networks,
    weights: &Weights,
    examples: &[&Example],
    quantiles: [f32; 3],
) -> Option<Tensor<1>> {
    let mut clues = Vec::new();
    let mut truths = Vec::new();
    for (clue, departure) in examples.iter().filter_map(|example| example.departure) {
        clues.extend(clue.0.to_array());
        truths.extend(departure.to_array());
    }
    if clues.is_empty() {
        return None;
    }

    let count = clues.len() / quantiles.len();
    let rows = |values| tensor(values, [count, 1, 1, quantiles.len()], &weights.device());
    let shortfall = rows(truths) - networks.departures(weights, rows(clues));
    let tilt = rows(quantiles.map(|share| 2.0 * share - 1.0).repeat(count));
    Some((shortfall.clone().abs() + shortfall * tilt).mean())
}

fn sea_loss(networks: &Networks, weights: &Weights, seas: &[&Soundings]) -> Option<Tensor<1>> {
    /// Smaller errors count by their square. Half the frame is a floor that the rule has exactly,
    /// and the sign of its least error would drown all other gradients.
    const SMALL_ERROR: f32 = 0.05;
    /// Where no ground lies at a level, its field is drawn to its mean. The detail may put some
    /// there, such as a patch reef in a lagoon.
    const EVENNESS: f32 = 0.05;

    if seas.is_empty() {
        return None;
    }
    let device = &weights.device();
    let features = stack(
        seas,
        SEA_SIDE,
        |sea| sea.features.cells.as_flattened(),
        device,
    );
    let terms = stack(seas, SEA_SIDE, |sea| sea.terms.cells.as_flattened(), device);
    let misses = stack(seas, SEA_SIDE, |sea| &sea.misses.cells, device);

    let fields = networks.sea_fields(weights, features);
    let errors = sum_channels(fields.clone() * terms) - misses;
    let error = (errors.square() + SMALL_ERROR * SMALL_ERROR).sqrt().mean();

    let fields = fields.reshape([seas.len() * SEA_SIDE * SEA_SIDE, LEVELS]);
    let means = fields.clone().without_autodiff().mean_dim(0);
    Some(error + (fields - means).abs().mean() * EVENNESS)
}
