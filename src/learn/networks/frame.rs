//! What the default architecture learns besides ridges and valleys: its land's habit, and the
//! beach, lagoon, reef and outer slope of the whole frame.
//!
//! These layers follow the relief network's in the same weights. Both start at the rule, and stay
//! there if no pair teaches them. A model of release 0.2 lacks them.

use super::relief;
use crate::base::{
    error::{Result, require},
    field::{Grid, fit, resample::Rows},
};
use crate::learn::tensors::{
    backend::{read, tensor},
    fixed::upsample_bilinear,
    layer::{Block, Initialisation, Layer, LayerConfig, Topology},
    weights::{DAMAGED_MODEL, Weights},
};
use crate::terrain::{
    depths::{Depths, LEVELS},
    relief::Habit,
    shelf::Shelf,
    synth::constants::REACH,
};
use burn::tensor::Tensor;
use glam::{Mat3, Vec3};

/// Cells across the frame, as the sea's network sees it.
pub const SEA_SIDE: usize = 64;
pub const SEA_FEATURES: usize = 6;
/// That network halves its input twice.
const SEA_STRIDE: usize = 4;
/// Adam moves a weight by about its learning rate a step. With this gain, the habit's few weights
/// get as far in a few hundred steps as any land departs from the rule.
const HABIT_GAIN: f32 = 6.0;

pub struct Networks {
    habit: Layer,
    stem: Layer,
    down: Layer,
    bottom: Block,
    up: Layer,
    head: Block,
}

impl Networks {
    /// Adds the relief network's layers, and then these.
    pub fn new(topology: &mut Topology) -> Self {
        use LayerConfig as L;
        let at_rule = |inputs, outputs| {
            let layer = L::new(1, 1, inputs, outputs);
            layer.linear().initialised(Initialisation::Zero)
        };

        relief::Generator::new(topology);
        Self {
            habit: topology.add(at_rule(3, 3)),
            stem: topology.add(L::same(SEA_FEATURES, 16)),
            down: topology.add(L::down(16, 32)),
            bottom: Block::new(topology, &[L::down(32, 32), L::same(32, 32)]),
            up: topology.add(L::same(32, 16)),
            head: Block::new(topology, &[L::new(1, 1, 16, 16), at_rule(16, LEVELS)]),
        }
    }

    /// These layers, if a relief model's weights have them.
    pub fn in_weights(weights: &Weights) -> Option<Self> {
        let mut topology = Topology::default();
        let networks = Self::new(&mut topology);
        (topology.layers.len() == weights.topology.layers.len()).then_some(networks)
    }

    /// From clues to departures, both as `[sample, 1, 1, 3]`.
    pub fn departures(&self, weights: &Weights, clues: Tensor<4>) -> Tensor<4> {
        self.habit.forward(&weights.tensors, clues) * HABIT_GAIN
    }

    /// From the sea's features to the fields of [`Depths`], as `[sample, row, column, level]`.
    pub fn sea_fields(&self, weights: &Weights, features: Tensor<4>) -> Tensor<4> {
        let weights = &weights.tensors;
        let whole = self.stem.forward(weights, features);
        let half = self.down.forward(weights, whole.clone());
        let x = self.bottom.forward(weights, half.clone());
        let x = self.up.forward(weights, upsample_bilinear(x) + half);
        self.head.forward(weights, upsample_bilinear(x) + whole)
    }

    /// The line that the weights have learned, which is known by its values at four points.
    pub fn habit(&self, weights: &Weights) -> Result<Habit> {
        let points = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z].map(<[f32; 3]>::from);
        let clues = tensor(points.concat(), [4, 1, 1, 3], &weights.device());
        let values = read(self.departures(weights, clues))?;
        let usual = Vec3::from_slice(&values);
        let per_clue = Mat3::from_cols_slice(&values[3..]) - Mat3::from_cols(usual, usual, usual);
        require!(per_clue.is_finite(), "{DAMAGED_MODEL}");
        Ok(Habit { usual, per_clue })
    }

    /// How the weights move a shelf's ground, if they do.
    pub fn depths(&self, weights: &Weights, shelf: &Shelf) -> Result<Option<Depths>> {
        let features = sea_features(shelf);
        let [width, height] = features.size();
        let shape = [1, height, width, SEA_FEATURES];
        let features = tensor(features.cells.into_flattened(), shape, &weights.device());
        let values = read(self.sea_fields(weights, features))?;

        let field = |level| {
            Grid::from_fn(width, height, |x, y| {
                values[(y * width + x) * LEVELS + level]
            })
        };
        let fields: [Grid<f32>; LEVELS] = std::array::from_fn(field);
        require!(fields.iter().all(Grid::is_finite), "{DAMAGED_MODEL}");
        Ok(Depths::new(fields))
    }
}

/// What the sea's network is given. Stored models mean something only with these scalings.
pub fn sea_features(shelf: &Shelf) -> Grid<[f32; SEA_FEATURES]> {
    let size = fit(shelf.size(), SEA_SIDE / SEA_STRIDE).map(|blocks| SEA_STRIDE * blocks);
    let no_hills = Grid::filled(1, 1, 0.0);
    let fields = shelf.fields(&no_hills, size).map(Rows::whole);

    // The open sea is all zeros, like the padding.
    let inside = |distance: f32| 1.0 - (distance / REACH).clamp(-1.0, 1.0);
    Grid::from_fn(size[0], size[1], |x, y| {
        let at = (x, y);
        let in_reef = inside(fields.reef[at]);
        [
            inside(fields.island[at]),
            inside(fields.beach[at]),
            inside(fields.lagoon[at]),
            in_reef,
            in_reef * fields.presence[at],
            in_reef * fields.subsidence[at],
        ]
    })
}
