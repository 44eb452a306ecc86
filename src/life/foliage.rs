//! Leaves, and the fewer, larger ones that stand in for them far away.

use super::appearance::Appearance;
use crate::base::field::{mix, noise::hash, smoothstep};
use crate::formats::mesh::{Mesh, bounds_of};
use glam::{Mat3, Vec3};
use std::ops::Range;

/// A leaf is a flat tetrahedron. Being closed, it shows from both sides under any material.
pub(super) const TRIANGLES_PER_LEAF: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leaf {
    /// Its stalk, its two sides and its tip, in metres.
    pub corners: [Vec3; 4],
    /// The share of the tip colour.
    pub tint: f32,
}

impl Leaf {
    /// Square metres.
    fn area(&self) -> f32 {
        self.span().length() / 2.0
    }

    /// The cross product of its diagonals, which is square to its blade.
    fn span(&self) -> Vec3 {
        let [stalk, left, right, tip] = self.corners;
        (tip - stalk).cross(right - left)
    }
}

/// Adds the leaves of one plant to its mesh.
pub(super) fn add_leaves(mesh: &mut Mesh, leaves: &[Leaf], appearance: &Appearance) {
    let corners: Vec<Vec3> = leaves.iter().flat_map(|leaf| leaf.corners).collect();
    let [low, high] = bounds_of(&corners);
    let radii = ((high - low) / 2.0).max(Vec3::splat(1e-3));

    for (number, leaf) in leaves.iter().enumerate() {
        let first = mesh.positions.len() as u32;
        let face = leaf.span().normalize_or(Vec3::Y);
        let upper_face = face * face.y.signum();
        // Young leaves are yellower and paler than old ones.
        let youth = hash(number as i32, 0, 0) as f32 / u32::MAX as f32;
        let cast = Vec3::new(0.8, 0.86, 0.9).lerp(Vec3::new(1.22, 1.12, 1.0), youth);
        for corner in leaf.corners {
            // A crown is lit as one round mass, and little light reaches its heart.
            let outward = (corner - low.midpoint(high)) / radii;
            let daylight = mix(
                0.62,
                1.05,
                smoothstep(0.0, 1.1, outward.length() + 0.35 * outward.y),
            );
            let normal = upper_face + 0.8 * outward + 0.2 * Vec3::Y;
            let colour = appearance.colour(corner, leaf.tint) * cast * daylight;
            mesh.positions.push(corner);
            mesh.normals.push(normal.normalize_or(Vec3::Y));
            mesh.colours.push(colour.min(Vec3::ONE));
        }

        let [stalk, left, right, tip] = leaf.corners;
        let is_mirrored = (left - stalk).cross(right - stalk).dot(tip - stalk) > 0.0;
        for [a, b, c] in [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]] {
            let corners = if is_mirrored { [a, c, b] } else { [a, b, c] };
            mesh.triangles.push(corners.map(|corner| first + corner));
        }
    }
}

/// At most `count` leaves that fill the space of these, and hide about as much.
///
/// Leaves come in the order of their growth, so those of one frond or twig follow each other. The
/// list is cut where that most tightens its runs, and each run becomes one leaf.
pub(super) fn merged(leaves: &[Leaf], count: usize) -> Vec<Leaf> {
    if leaves.len() <= count {
        return leaves.into();
    }
    let sums = Sums::new(leaves);
    let mut runs = vec![sums.run(0..leaves.len())];
    while runs.len() < count {
        let loosest = (0..runs.len()).max_by(|&a, &b| runs[a].gain.total_cmp(&runs[b].gain));
        let Run { leaves, cut, .. } = runs.swap_remove(loosest.expect("there is a run"));
        runs.extend([sums.run(leaves.start..cut), sums.run(cut..leaves.end)]);
    }
    let runs = runs.into_iter();
    runs.map(|run| stand_in(&leaves[run.leaves])).collect()
}

/// Some leaves in a row, and the best place to part them.
struct Run {
    leaves: Range<usize>,
    cut: usize,
    /// By how much their squared distances from their means would fall.
    gain: f32,
}

/// The running sum of the leaves' middles, which gives the mean of any run at once.
struct Sums(Vec<Vec3>);

impl Sums {
    fn new(leaves: &[Leaf]) -> Self {
        let mut sums = vec![Vec3::ZERO];
        for leaf in leaves {
            sums.push(sums[sums.len() - 1] + leaf.corners[0].midpoint(leaf.corners[3]));
        }
        Self(sums)
    }

    fn mean(&self, leaves: Range<usize>) -> Vec3 {
        (self.0[leaves.end] - self.0[leaves.start]) / leaves.len() as f32
    }

    fn run(&self, leaves: Range<usize>) -> Run {
        let mut best = (-1.0, leaves.start);
        for cut in leaves.start + 1..leaves.end {
            let (before, after) = (leaves.start..cut, cut..leaves.end);
            let weight = (before.len() * after.len()) as f32 / leaves.len() as f32;
            let gain = weight * self.mean(before).distance_squared(self.mean(after));
            if gain > best.0 {
                best = (gain, cut);
            }
        }
        let (gain, cut) = best;
        Run { leaves, cut, gain }
    }
}

/// One leaf along the principal axes of several.
fn stand_in(leaves: &[Leaf]) -> Leaf {
    if let [only] = leaves {
        return *only;
    }
    let corners = || leaves.iter().flat_map(|leaf| leaf.corners);
    let count = corners().count() as f32;
    let middle = corners().sum::<Vec3>() / count;
    let mut covariance = Mat3::ZERO;
    for offset in corners().map(|corner| corner - middle) {
        covariance +=
            Mat3::from_cols(offset * offset.x, offset * offset.y, offset * offset.z) / count;
    }
    let along = widest_axis(covariance, Vec3::ZERO);
    let across = widest_axis(covariance, along);
    let [mut length, mut width, mut depth] = [along, across, along.cross(across)]
        .map(|axis| axis * axis.dot(covariance * axis).max(1e-8).sqrt());

    // A rhombus reaches 2.4 deviations from its middle. It stays smaller where leaves are sparse.
    let area: f32 = leaves.iter().map(Leaf::area).sum();
    let reach = (0.75 * area / (length.length() * width.length()))
        .sqrt()
        .min(2.4);
    length *= reach.max(2.0);
    width *= reach;
    depth *= 0.5 * reach;
    Leaf {
        corners: [
            -length - depth,
            depth - width,
            depth + width,
            length - depth,
        ]
        .map(|offset| middle + offset),
        tint: leaves.iter().map(|leaf| leaf.tint).sum::<f32>() / leaves.len() as f32,
    }
}

/// The direction of most variance that is square to `taken`, by power iteration.
fn widest_axis(covariance: Mat3, taken: Vec3) -> Vec3 {
    let fallback = taken.normalize_or(Vec3::Y).any_orthonormal_vector();
    let mut axis = Vec3::new(0.6, 0.5, 0.62);
    for _ in 0..12 {
        axis = covariance * axis;
        axis = (axis - axis.dot(taken) * taken).normalize_or(fallback);
    }
    axis
}
