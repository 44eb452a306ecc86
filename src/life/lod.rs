//! Lower levels of detail, for organisms that are far away.

use super::{
    appearance::Appearance,
    foliage::{self, TRIANGLES_PER_LEAF},
    skeleton::{Node, Skeleton, add_tube},
    surface::normals,
};
use crate::base::notes::Notes;
use crate::formats::{gltf_import, mesh::Mesh};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use std::path::{Path, PathBuf};

/// For each lower level, the most triangles: in all, and as a share of the whole mesh's.
const BUDGETS: [(usize, f32); LOWER_LEVELS] = [(12_000, 0.4), (3000, 0.15), (600, 0.06)];
pub(crate) const LOWER_LEVELS: usize = 3;
/// No budget is less than this.
const FEWEST_TRIANGLES: usize = 60;
const FEWEST_SIDES: usize = 3;

/// The .glb of a lower level, which counts from 1. It never replaces a stranger's file.
pub(crate) fn path_of_level(whole: &Path, level: usize, notes: &mut Notes) -> PathBuf {
    let stem = whole.file_stem().unwrap_or_default().display();
    let usual = whole.with_file_name(format!("{stem}_LOD{level}.glb"));
    gltf_import::vacant(&usual, notes)
}

/// The most triangles of each lower level.
pub(super) fn budgets(whole: &Mesh) -> [usize; LOWER_LEVELS] {
    BUDGETS.map(|(most, share)| {
        ((whole.triangles.len() as f32 * share) as usize).clamp(FEWEST_TRIANGLES, most)
    })
}

/// Collapses the edges that change a surface least.
pub(super) fn simplify_surface(whole: &Mesh, budget: usize) -> Mesh {
    let indices = whole.triangles.as_flattened();
    let options = SimplifyOptions::None;
    let kept = meshopt::simplify(indices, &vertices(whole), 3 * budget, 1.0, options, None);
    with_only(whole, kept.as_chunks().0)
}

/// A few triangles with about a mesh's outline, in which thin parts that lie close are one mass.
pub(crate) fn lump(whole: &Mesh) -> Mesh {
    const TRIANGLES: usize = 500;

    let indices = whole.triangles.as_flattened();
    if indices.len() <= 3 * TRIANGLES {
        return whole.clone();
    }
    let kept = meshopt::simplify_sloppy(indices, &vertices(whole), 3 * TRIANGLES, 1.0, None);
    // A GPU takes no empty mesh.
    let kept = if kept.is_empty() {
        &indices[..3]
    } else {
        &kept
    };
    with_only(whole, kept.as_chunks().0)
}

fn vertices(mesh: &Mesh) -> VertexDataAdapter<'_> {
    let positions = bytemuck::cast_slice(&mesh.positions);
    VertexDataAdapter::new(positions, size_of::<glam::Vec3>(), 0)
        .expect("the positions are whole vectors")
}

/// A mesh of some of another's vertices.
fn with_only(whole: &Mesh, triangles: &[[u32; 3]]) -> Mesh {
    let mut mesh = Mesh::default();
    let mut numbers = vec![None; whole.positions.len()];
    for triangle in triangles {
        let corners = triangle.map(|vertex| {
            *numbers[vertex as usize].get_or_insert_with(|| {
                mesh.positions.push(whole.positions[vertex as usize]);
                mesh.colours.push(whole.colours[vertex as usize]);
                mesh.positions.len() as u32 - 1
            })
        });
        mesh.triangles.push(corners);
    }
    mesh.normals = normals(&mesh.positions, &mesh.triangles);
    mesh
}

/// Leaves make a plant's outline, so they get most of the triangles.
pub(super) fn simplify_skeleton(
    skeleton: &Skeleton,
    whole: &Mesh,
    appearance: &Appearance,
    budget: usize,
) -> Mesh {
    let leaves = foliage::merged(&skeleton.leaves, budget * 3 / 4 / TRIANGLES_PER_LEAF);
    let for_branches = budget - leaves.len() * TRIANGLES_PER_LEAF;
    let mut mesh = simplify_branches(skeleton, whole, appearance, for_branches);
    foliage::add_leaves(&mut mesh, &leaves, appearance);
    mesh
}

/// Collapsing edges would eat thin tubes away. This keeps the branches that reach furthest, draws
/// them straighter, and thickens them to make up for the rest.
fn simplify_branches(
    skeleton: &Skeleton,
    whole: &Mesh,
    appearance: &Appearance,
    budget: usize,
) -> Mesh {
    /// The most that a branch is thickened by.
    const THICKEST: f32 = 3.5;
    /// A branch may stray by the organism's size over the root of its budget, times this.
    const STRAYING: f32 = 1.3;

    let branches = skeleton.branches_by_reach();
    let [low, high] = whole.bounds();
    let whole_outline: f32 = branches.iter().map(|branch| outline(branch)).sum();
    let tolerance = STRAYING * (high - low).max_element() / (budget as f32).sqrt();
    let mut kept = Vec::new();
    let mut triangles = 0;
    for branch in &branches {
        let straighter = straightened(branch, tolerance);
        triangles += 2 * FEWEST_SIDES * straighter.len();
        if triangles > budget && !kept.is_empty() {
            break;
        }
        kept.push(straighter);
    }

    let kept_outline: f32 = kept.iter().map(|branch| outline(branch)).sum();
    // Among leaves, the twigs that are left out were hidden anyway.
    let most = if skeleton.leaves.is_empty() {
        THICKEST
    } else {
        1.2
    };
    let thickening = (whole_outline / kept_outline.max(1e-9))
        .powf(0.75)
        .clamp(1.0, most);
    let thickest = kept
        .iter()
        .flatten()
        .map(|node| node.radius)
        .fold(0.0, f32::max);
    // If every branch fits, what is left of the budget makes them rounder.
    let sides = (FEWEST_SIDES * budget / triangles.max(1)).clamp(FEWEST_SIDES, appearance.detail);
    let mut mesh = Mesh::default();
    for branch in &mut kept {
        for node in branch.iter_mut() {
            node.radius = (node.radius * thickening).min(1.25 * thickest);
        }
        add_tube(&mut mesh, branch, sides as u32, appearance);
    }
    mesh
}

/// The square metres that a branch covers when it is seen from the side.
fn outline(branch: &[Node]) -> f32 {
    let piece = |ends: &[Node]| {
        ends[0].position.distance(ends[1].position) * (ends[0].radius + ends[1].radius)
    };
    branch.windows(2).map(piece).sum()
}

/// The fewest of a branch's nodes that stay within `tolerance` metres of it (Douglas and Peucker).
fn straightened(branch: &[Node], tolerance: f32) -> Vec<Node> {
    let mut kept = vec![branch[0]];
    let mut stretches = vec![(0, branch.len() - 1)];
    while let Some((first, last)) = stretches.pop() {
        let from = branch[first].position;
        let along = (branch[last].position - from).normalize_or_zero();
        let straying = |&at: &usize| {
            let offset = branch[at].position - from;
            (offset - offset.dot(along) * along).length()
        };
        let furthest = (first + 1..last).max_by(|a, b| straying(a).total_cmp(&straying(b)));
        match furthest.filter(|at| straying(at) > tolerance) {
            Some(at) => stretches.extend([(at, last), (first, at)]),
            None => kept.push(Node {
                tint: mean_tint(&branch[first..=last]),
                ..branch[last]
            }),
        }
    }
    kept
}

/// The tint over a stretch's length. Its last node's own would spread a pale tip down all of it.
fn mean_tint(stretch: &[Node]) -> f32 {
    let mut sum = 0.0;
    let mut total = 1e-9;
    for ends in stretch.windows(2) {
        let length = ends[0].position.distance(ends[1].position);
        sum += length * ends[0].tint.midpoint(ends[1].tint);
        total += length;
    }
    sum / total
}
