//! Branching organisms as graphs, and the tubes around them.

use super::{appearance::Appearance, foliage::Leaf};
use crate::base::{
    error::{Result, require},
    field::mix,
};
use crate::formats::mesh::{MAX_TRIANGLES, Mesh};
use glam::{Quat, Vec3};
use std::f32::consts::TAU;

/// A tube runs on into a child only if the cosine of the turn is above this.
const LEAST_STRAIGHTNESS: f32 = 0.2;
/// Radii by which a tube's two ends are drawn out to a point.
const BASE_POINT: f32 = 0.5;
const TIP_POINT: f32 = 0.8;
/// A node whose radius and tint are within this share of the last ring's needs no ring of its own.
const ALIKE: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Node {
    /// Metres.
    pub position: Vec3,
    /// An earlier node, or itself for a root.
    pub parent: usize,
    /// Metres.
    pub radius: f32,
    /// The share of the tip colour.
    pub tint: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Skeleton {
    pub nodes: Vec<Node>,
    /// Joints besides those to parents. Each closes a loop.
    pub loops: Vec<[usize; 2]>,
    pub leaves: Vec<Leaf>,
}

impl Skeleton {
    /// Adds a node and returns its number.
    pub fn add(&mut self, position: Vec3, parent: usize, radius: f32) -> usize {
        self.nodes.push(Node {
            position,
            parent,
            radius,
            tint: 0.0,
        });
        self.nodes.len() - 1
    }

    /// The number of each node that has a parent, with the node, from the last to the first.
    pub fn tips_first(&self) -> impl Iterator<Item = (usize, &Node)> {
        let numbered = self.nodes.iter().enumerate().rev();
        numbered.filter(|(number, node)| node.parent != *number)
    }

    /// Metres from each node to the furthest tip that grows from it.
    pub fn reach(&self) -> Vec<f32> {
        let mut reach = vec![0f32; self.nodes.len()];
        for (number, node) in self.tips_first() {
            let length = node.position.distance(self.nodes[node.parent].position);
            reach[node.parent] = reach[node.parent].max(reach[number] + length);
        }
        reach
    }

    /// For each node, the child that its tube runs on into: a straight and thick one.
    fn continuations(&self) -> Vec<Option<usize>> {
        let heading =
            |node: &Node| (node.position - self.nodes[node.parent].position).normalize_or(Vec3::Y);
        let mut children = vec![None; self.nodes.len()];
        let mut best_merits = vec![f32::MIN; self.nodes.len()];
        for (number, node) in self.tips_first() {
            let straightness = heading(&self.nodes[node.parent]).dot(heading(node));
            let merit = (1.5 + straightness) * node.radius;
            if straightness > LEAST_STRAIGHTNESS && merit >= best_merits[node.parent] {
                best_merits[node.parent] = merit;
                children[node.parent] = Some(number);
            }
        }
        children
    }

    /// The paths of its tubes, each with the number of its second node, or none for a loop. One
    /// tube runs through each node and on into its straightest child. Every other child starts a
    /// tube of its own inside that one, so no joint can crack.
    fn branches(&self) -> impl Iterator<Item = (Option<usize>, Vec<Node>)> {
        let continuations = self.continuations();
        let from_node = move |(number, node): (usize, &Node)| {
            let parent = self.nodes[node.parent];
            let grows_from_root = parent.parent == node.parent;
            if !grows_from_root && continuations[node.parent] == Some(number) {
                return None;
            }
            // A side branch flares a little at its foot, and stays inside its parent.
            let radius = parent
                .radius
                .min((1.15 * node.radius).max(0.4 * parent.radius));
            let mut path = vec![Node { radius, ..parent }];
            let onward = std::iter::successors(Some(number), |&at| continuations[at]);
            path.extend(onward.map(|at| self.nodes[at]));
            Some((Some(number), path))
        };
        let of_loop = |ends: &[usize; 2]| {
            let [a, b] = ends.map(|end| self.nodes[end]);
            let radius = a.radius.min(b.radius);
            (None, vec![Node { radius, ..a }, Node { radius, ..b }])
        };
        let trees = self.tips_first().filter_map(from_node);
        trees.chain(self.loops.iter().map(of_loop))
    }

    /// The paths of its tubes, from those that carry the longest growth down to twigs and loops.
    pub fn branches_by_reach(&self) -> Vec<Vec<Node>> {
        let reach = self.reach();
        let carried = |(second, path): &(Option<usize>, Vec<Node>)| {
            let first_step = path[0].position.distance(path[1].position);
            second.map_or(0.0, |second| first_step + reach[second])
        };
        let mut branches: Vec<_> = self.branches().collect();
        branches.sort_by(|a, b| carried(b).total_cmp(&carried(a)));
        branches.into_iter().map(|(_, path)| path).collect()
    }

    /// The mesh of its tubes, without its leaves.
    pub fn mesh(&self, appearance: &Appearance) -> Result<Mesh> {
        let thickest = self
            .nodes
            .iter()
            .map(|node| node.radius)
            .fold(0.0, f32::max);
        let mut mesh = Mesh::default();
        for (_, path) in self.branches() {
            // Thin branches look as round with fewer sides.
            let share_of_sides = (1.5 * path[0].radius / thickest).sqrt().min(1.0);
            let sides = (appearance.detail as f32 * share_of_sides).round().max(3.0);
            let path = divided(&path, appearance.ring_spacing);
            add_tube(&mut mesh, &path, sides as u32, appearance);
            require!(
                mesh.triangles.len() <= MAX_TRIANGLES,
                "it would have more than 10 million triangles; lower `iterations` or `mesh_detail`"
            );
        }
        Ok(mesh)
    }
}

/// A path with nodes added where its own are more than `spacing` metres apart.
fn divided(path: &[Node], spacing: f32) -> Vec<Node> {
    const MOST_PIECES: usize = 16;

    let mut nodes = vec![path[0]];
    for (from, &to) in path.iter().zip(&path[1..]) {
        let pieces = (from.position.distance(to.position) / spacing).ceil() as usize;
        let pieces = pieces.min(MOST_PIECES);
        for piece in 1..pieces {
            let share = piece as f32 / pieces as f32;
            nodes.push(Node {
                position: from.position.lerp(to.position, share),
                radius: mix(from.radius, to.radius, share),
                tint: mix(from.tint, to.tint, share),
                ..to
            });
        }
        nodes.push(to);
    }
    nodes
}

/// Adds a closed tube along a path of two nodes or more.
pub(super) fn add_tube(mesh: &mut Mesh, path: &[Node], sides: u32, appearance: &Appearance) {
    let direction =
        |from: usize, to: usize| (path[to].position - path[from].position).normalize_or_zero();
    let add_vertex = |mesh: &mut Mesh, node: &Node, normal: Vec3, radii: f32| {
        let position = node.position + radii * node.radius * normal;
        mesh.positions.push(position);
        mesh.normals.push(normal);
        mesh.colours.push(appearance.colour(position, node.tint));
        mesh.positions.len() as u32 - 1
    };
    let last = path.len() - 1;
    // The cosine of a bend that is too slight to show between this many sides.
    let straight = 1.0 - 0.6 / (appearance.detail * appearance.detail) as f32;

    let mut heading = direction(0, 1).normalize_or(Vec3::Y);
    let mut side = heading.any_orthonormal_vector();
    let base = add_vertex(mesh, &path[0], -heading, BASE_POINT);
    // The node of the last ring, and that ring's first vertex.
    let mut ringed = 0;
    let mut last_ring = None;
    for (index, node) in path.iter().enumerate() {
        let behind = direction(ringed, index);
        let ahead = direction(index, (index + 1).min(last));
        let has_like_radius = (node.radius - path[ringed].radius).abs() < ALIKE * node.radius;
        let has_like_tint = (node.tint - path[ringed].tint).abs() < ALIKE;
        let is_near = node.position.distance(path[ringed].position) < appearance.ring_spacing / 2.0;
        if has_like_radius && has_like_tint && is_near && behind.dot(ahead) > straight {
            continue;
        }

        // The side is carried around each bend, so that the tube does not twist.
        let tangent = (behind + ahead).normalize_or(heading);
        let carried = Quat::from_rotation_arc(heading, tangent) * side;
        side = carried
            .reject_from_normalized(tangent)
            .normalize_or(tangent.any_orthonormal_vector());
        let ring = mesh.positions.len() as u32;
        for step in 0..sides {
            let (sin, cos) = (TAU * step as f32 / sides as f32).sin_cos();
            add_vertex(mesh, node, cos * side + sin * tangent.cross(side), 1.0);
            let next = (step + 1) % sides;
            match last_ring {
                None => mesh.triangles.push([base, ring + next, ring + step]),
                Some(before) => mesh.triangles.extend([
                    [before + step, before + next, ring + next],
                    [before + step, ring + next, ring + step],
                ]),
            }
        }
        ringed = index;
        heading = tangent;
        last_ring = Some(ring);
    }

    let tip = add_vertex(mesh, &path[last], heading, TIP_POINT);
    let ring = last_ring.unwrap_or(base);
    for step in 0..sides {
        mesh.triangles
            .push([ring + step, ring + (step + 1) % sides, tip]);
    }
}
