//! The swaying of algae, as one looping animation.
//!
//! An alga that has its mesh to itself bends, by four morph targets. One that shares its mesh leans
//! from its root instead, since Blender copies a mesh for each node whose weights are animated.

use super::{Instance, builder::Builder};
use bytemuck::cast_slice;
use glam::{Quat, Vec3, Vec4};
use gltf_json::{
    Animation, Index, Node,
    accessor::Type,
    animation::{Channel, Interpolation, Property, Sampler, Target},
    mesh::MorphTarget,
    validation::Checked::Valid,
};
use std::{collections::HashMap, f32::consts::TAU};

/// Godot loops an animation whose name ends so.
const NAME: &str = "sway-loop";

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
const KEYFRAMES: usize = 41;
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

    pub(super) fn add_sway(&mut self, algae: &[(Index<Node>, Instance)]) {
        if algae.is_empty() {
            return;
        }
        let times: Vec<f32> = shares_of_loop().map(|share| share * SECONDS).collect();
        let input = self.add_numbers(cast_slice(&times), Type::Scalar, None);
        let times = &mut self.root.accessors[input.value()];
        times.min = Some([0.0].into());
        times.max = Some([SECONDS].into());

        let mut uses: HashMap<usize, usize> = HashMap::new();
        for (_, alga) in algae {
            *uses.entry(alga.mesh).or_default() += 1;
        }

        let mut samplers = Vec::new();
        let mut channels = Vec::new();
        for (nth, &(node, alga)) in algae.iter().enumerate() {
            let lead = (nth % PHASES) as f32 / PHASES as f32;
            let keys = shares_of_loop().map(|share| weights(share + lead));
            let (path, kind, keys): (_, _, Vec<Vec4>) = if uses[&alga.mesh] == 1 {
                (Property::MorphTargetWeights, Type::Scalar, keys.collect())
            } else {
                let turned = |weights| (alga.rotation * lean(weights)).normalize().into();
                (Property::Rotation, Type::Vec4, keys.map(turned).collect())
            };
            samplers.push(Sampler {
                input,
                output: self.add_numbers(cast_slice(&keys), kind, None),
                interpolation: Valid(Interpolation::Linear),
                extensions: None,
                extras: Default::default(),
            });
            channels.push(Channel {
                sampler: Index::new(nth as u32),
                target: Target {
                    node,
                    path: Valid(path),
                    extensions: None,
                    extras: Default::default(),
                },
                extensions: None,
                extras: Default::default(),
            });
        }
        self.root.push(Animation {
            name: Some(NAME.into()),
            channels,
            samplers,
            extensions: None,
            extras: Default::default(),
        });
    }
}

/// The time of each keyframe, from 0 to 1.
fn shares_of_loop() -> impl Iterator<Item = f32> {
    (0..KEYFRAMES).map(|key| key as f32 / (KEYFRAMES - 1) as f32)
}

/// The weight of each bend, at a share of the loop.
fn weights(share: f32) -> Vec4 {
    let [along, across] = SWINGS.map(|swings| (TAU * swings * share).sin());
    Vec4::new(along, -along, across, -across).max(Vec4::ZERO)
}

/// The turn that takes an alga's top toward where these weights would bend it.
fn lean(weights: Vec4) -> Quat {
    let shifts = BENDS.iter().zip(weights.to_array());
    let top = Vec3::Y + shifts.map(|(bend, weight)| *bend * weight).sum::<Vec3>();
    Quat::from_rotation_arc(Vec3::Y, top.normalize())
}
