//! The swaying of algae, as four morph targets and one looping animation of their weights.

use super::builder::Builder;
use bytemuck::cast_slice;
use glam::Vec3;
use gltf_json::{
    Animation, Index, Node,
    accessor::Type,
    animation::{Channel, Interpolation, Property, Sampler, Target},
    mesh::MorphTarget,
    validation::Checked::Valid,
};
use std::f32::consts::TAU;

/// The ways that an organism bends, and how far its top moves as a share of its height. Each has
/// its opposite, since Blender ignores a weight below 0.
pub(super) const BENDS: [Vec3; 4] = [
    Vec3::new(0.24, 0.0, 0.0),
    Vec3::new(-0.24, 0.0, 0.0),
    Vec3::new(0.0, 0.0, 0.1),
    Vec3::new(0.0, 0.0, -0.1),
];
/// The seconds of the loop, and how many swings of each pair of bends it holds.
const SECONDS: f32 = 15.0;
const SWINGS: [f32; 2] = [3.0, 2.0];
const KEYFRAMES: usize = 61;
/// Organisms share this many phases, so that neighbours are not in step.
const PHASES: usize = 8;

impl Builder {
    /// The bend grows with the square of the height, so the base stays rooted.
    pub(super) fn add_bends(&mut self, positions: &[Vec3]) -> Vec<MorphTarget> {
        let height = positions
            .iter()
            .map(|position| position.y)
            .fold(1e-3, f32::max);
        let mut add = |bend: Vec3| {
            let shift = |position: &Vec3| bend * position.y.max(0.0).powi(2) / height;
            let shifts: Vec<Vec3> = positions.iter().map(shift).collect();
            MorphTarget {
                positions: Some(self.add_positions(&shifts)),
                normals: None,
                tangents: None,
            }
        };
        BENDS.map(&mut add).into()
    }

    pub(super) fn add_sway(&mut self, nodes: &[Index<Node>]) {
        if nodes.is_empty() {
            return;
        }
        let shares = || (0..KEYFRAMES).map(|key| key as f32 / (KEYFRAMES - 1) as f32);
        let times: Vec<f32> = shares().map(|share| share * SECONDS).collect();
        let input = self.add_numbers(cast_slice(&times), Type::Scalar, None);
        let times = &mut self.root.accessors[input.value()];
        times.min = Some([0.0].into());
        times.max = Some([SECONDS].into());

        let mut samplers = Vec::new();
        for phase in 0..PHASES.min(nodes.len()) {
            let lead = phase as f32 / PHASES as f32;
            let sines = |share: f32| SWINGS.map(|swings| (TAU * swings * (share + lead)).sin());
            let both_ways = |sine: f32| [sine.max(0.0), (-sine).max(0.0)];
            let weights: Vec<f32> = shares().flat_map(sines).flat_map(both_ways).collect();
            samplers.push(Sampler {
                input,
                output: self.add_numbers(cast_slice(&weights), Type::Scalar, None),
                interpolation: Valid(Interpolation::Linear),
                extensions: None,
                extras: Default::default(),
            });
        }

        let channel = |(nth, &node): (usize, &Index<Node>)| Channel {
            sampler: Index::new((nth % PHASES) as u32),
            target: Target {
                node,
                path: Valid(Property::MorphTargetWeights),
                extensions: None,
                extras: Default::default(),
            },
            extensions: None,
            extras: Default::default(),
        };
        self.root.push(Animation {
            name: Some("sway".into()),
            channels: nodes.iter().enumerate().map(channel).collect(),
            samplers,
            extensions: None,
            extras: Default::default(),
        });
    }
}
