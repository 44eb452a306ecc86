//! Sponges by accretive growth: a dome grows wherever falling nutrients strike it, as in section
//! 3.3 of the Coralize paper. Buds catch the food and starve the hollows, so they rise as tubes.

use super::{
    appearance::Appearance,
    remesh::{EdgeLengths, Manifold},
    search::{PointIndex, Search},
    surface::{Disc, cylindrical, skin},
};
use crate::base::{
    error::{Keys, Result, require},
    field::smoothstep,
    random::Random,
};
use crate::formats::mesh::Mesh;
use glam::Vec3;
use std::{collections::HashMap, f32::consts::FRAC_PI_2};

const MAX_VERTICES: usize = 400_000;
/// The `mesh_detail` that the thresholds are given for, and the most that they are multiplied by.
const USUAL_DETAIL: f32 = 8.0;
const COARSEST: f32 = 1.6;
/// A hemisphere of n rings has about this many times n² vertices.
const VERTICES_PER_SQUARED_RING: f32 = 2.3;
/// Radians from one bud to the next on a sunflower's spiral, which spaces any number evenly.
const GOLDEN_ANGLE: f32 = 2.4;
/// In radii: how far out the last bud lies, a lone bud's width, and the range of their heights.
const BUD_SPREAD: f32 = 0.72;
const BUD_WIDTH: f32 = 0.62;
const BUD_HEIGHTS: [f32; 2] = [0.55, 0.9];
/// The height of the dome under the buds, in radii.
const BASE_HEIGHT: f32 = 0.35;
/// The share of the longest edge that a vertex grows at most, and that a nutrient reaches at least.
const EDGE_SHARE: f32 = 0.6;
/// The most of the way to its neighbours' middle that a vertex slides in one iteration.
const MOST_SLIDE: f32 = 0.4;
/// A tube's top reaches this many radii below its summit, and faces up by at least this cosine.
const TOP_DEPTH: f32 = 0.4;
const TOP_FACING: f32 = 0.3;
/// A top of this many vertices or fewer has no room for an opening.
const SMALLEST_TOP: usize = 6;
/// The depth of an opening in its own radii, and how much its shade darkens.
const WELL_DEPTH: f32 = 3.0;
const WELL_SHADE: f32 = 0.85;

/// The `[sponge]` table of a species file. Lengths are metres.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sponge {
    pub iterations: usize,
    /// The first hemisphere's radius, its vertices, and the buds on it.
    pub radius: f32,
    pub start_vertices: usize,
    pub buds: usize,
    pub nutrients_per_iteration: usize,
    pub nutrient_radius: f32,
    /// The vertices that one nutrient feeds before it is spent.
    pub particle_feed: usize,
    /// The iterations that a nutrient lasts, and how far it falls in each.
    pub nutrient_lifetime: usize,
    pub nutrient_fall: f32,
    /// The rings of neighbours that grow with a fed vertex.
    pub feeding_iterations: usize,
    /// How far a fed vertex grows, as a share of `splitting_threshold`.
    pub growth: f32,
    /// The share of that which follows its normal and so fattens a tube. The rest goes straight up.
    pub spread: f32,
    /// Longer edges are split and shorter ones collapsed. Both are for a `mesh_detail` of 8.
    pub splitting_threshold: f32,
    pub collapse_threshold: f32,
    /// How far the tubes lean apart.
    pub splay: f32,
    /// The opening at the top of each tube, as a share of its radius; 0 for none.
    pub osculum: f32,
}

struct Nutrient {
    position: Vec3,
    feeds_left: usize,
    age: usize,
}

/// In radii.
struct Bud {
    place: Vec3,
    height: f32,
}

impl Sponge {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("sponge");
        let finest = self.radius / 100.0;
        keys.within("iterations", self.iterations, 0, 2000)?;
        keys.within("radius", self.radius, 0.005, 10.0)?;
        keys.within("start_vertices", self.start_vertices, 20, 100_000)?;
        keys.within("buds", self.buds, 0, 64)?;
        keys.within(
            "nutrients_per_iteration",
            self.nutrients_per_iteration,
            0,
            20_000,
        )?;
        keys.within("nutrient_radius", self.nutrient_radius, finest, self.radius)?;
        keys.within("particle_feed", self.particle_feed, 1, 100)?;
        keys.within("nutrient_lifetime", self.nutrient_lifetime, 1, 100)?;
        keys.within(
            "nutrient_fall",
            self.nutrient_fall,
            1e-4,
            200.0 * self.nutrient_radius,
        )?;
        keys.within("feeding_iterations", self.feeding_iterations, 0, 10)?;
        keys.within("growth", self.growth, 0.0, 1.0)?;
        keys.within(
            "splitting_threshold",
            self.splitting_threshold,
            finest,
            self.radius,
        )?;
        keys.within(
            "collapse_threshold",
            self.collapse_threshold,
            0.0,
            self.splitting_threshold / 2.0,
        )?;
        keys.within("splay", self.splay, 0.0, 5.0)?;
        keys.within("osculum", self.osculum, 0.0, 0.8)?;
        keys.within("spread", self.spread, 0.0, 1.0)
    }

    fn budded_dome(&self, random: &mut Random) -> Manifold {
        let turn = random.angle();
        let bud = |nth: usize| {
            let angle = turn + GOLDEN_ANGLE * nth as f32 + random.signed(0.2);
            let distance = BUD_SPREAD * ((nth as f32 + 0.3) / self.buds as f32).sqrt();
            Bud {
                place: cylindrical(angle, distance, 0.0),
                height: random.range(BUD_HEIGHTS),
            }
        };
        let buds: Vec<Bud> = (0..self.buds).map(bud).collect();
        let width = BUD_WIDTH / (self.buds as f32).sqrt();
        let base_height = if self.buds > 0 { BASE_HEIGHT } else { 1.0 };
        let budded = |point: &Vec3| {
            let lift_of = |bud: &Bud| {
                bud.height * smoothstep(width, 0.2 * width, point.with_y(0.0).distance(bud.place))
            };
            let lift = buds.iter().map(lift_of).fold(0.0, f32::max);
            // The rim stays on the ground.
            self.radius
                * point
                    .with_y(point.y.max(0.0) * base_height + lift * smoothstep(0.0, 0.3, point.y))
        };

        let rings = (self.start_vertices as f32 / VERTICES_PER_SQUARED_RING).sqrt() as usize;
        let (disc, points) = Disc::dome(rings.max(2), FRAC_PI_2);
        let positions = points.iter().map(budded).chain([Vec3::ZERO]);
        Manifold::new(positions.collect(), &disc.closed())
    }

    fn edge_lengths(&self, coarseness: f32) -> EdgeLengths {
        EdgeLengths {
            shortest: self.collapse_threshold * coarseness,
            longest: self.splitting_threshold * coarseness,
        }
    }

    /// The surface, grown until it has `most_vertices` or the iterations run out. Edges are
    /// `coarseness` times as long as the thresholds say.
    pub fn accrete(
        &self,
        seed: u64,
        coarseness: f32,
        search: Search,
        most_vertices: usize,
    ) -> Manifold {
        let random = &mut Random::new(seed, "sponge", 0);
        let mut surface = self.budded_dome(random);
        let mut nutrients = Vec::new();
        // A nutrient smaller than a triangle would fall through the surface.
        let reach = self
            .nutrient_radius
            .max(EDGE_SHARE * self.edge_lengths(coarseness).longest);
        for _ in 0..self.iterations {
            let live: Vec<usize> = surface.vertices().collect();
            if live.len() >= most_vertices {
                break;
            }
            let positions: Vec<Vec3> = live
                .iter()
                .map(|&vertex| surface.positions[vertex])
                .collect();
            let top = positions
                .iter()
                .map(|position| position.y)
                .fold(0.0, f32::max)
                + reach;
            for _ in 0..self.nutrients_per_iteration {
                let spot = random.point(self.radius);
                nutrients.push(Nutrient {
                    position: Vec3::new(spot.x, top, spot.y),
                    feeds_left: self.particle_feed,
                    age: 0,
                });
            }

            let index = PointIndex::from_points(&positions, 2.0 * reach, search);
            let mut food = vec![0f32; surface.positions.len()];
            self.let_fall(&mut nutrients, &index, reach, |nth| food[live[nth]] += 1.0);
            let fed = self.share_food(&surface, &live, &mut food, coarseness);
            self.swell(&mut surface, &fed, &food, coarseness);
        }
        surface
    }

    /// Moves the nutrients down for one iteration, and tells `feed` of each point that one strikes.
    fn let_fall(
        &self,
        nutrients: &mut Vec<Nutrient>,
        index: &PointIndex,
        reach: f32,
        mut feed: impl FnMut(usize),
    ) {
        let strides = (2.0 * self.nutrient_fall / reach).ceil();
        let mut struck = Vec::new();
        nutrients.retain_mut(|nutrient| {
            for _ in 0..strides as usize {
                nutrient.position.y -= self.nutrient_fall / strides;
                index.sorted(nutrient.position, reach, &mut struck);
                for point in struck.iter().take(nutrient.feeds_left) {
                    feed(point.number);
                }
                nutrient.feeds_left = nutrient.feeds_left.saturating_sub(struck.len());
                if nutrient.feeds_left == 0 || nutrient.position.y < 0.0 {
                    return false;
                }
            }
            nutrient.age += 1;
            nutrient.age < self.nutrient_lifetime
        });
    }

    /// Spreads food to the neighbours, and returns the vertices that have any. Repeated averaging
    /// gives them a share that falls off as a normal curve.
    fn share_food(
        &self,
        surface: &Manifold,
        live: &[usize],
        food: &mut [f32],
        coarseness: f32,
    ) -> Vec<usize> {
        let mut fed: Vec<usize> = live
            .iter()
            .copied()
            .filter(|&vertex| food[vertex] > 0.0)
            .collect();
        for _ in 0..(self.feeding_iterations as f32 / coarseness).round() as usize {
            let share_of = |&vertex: &usize| {
                (
                    vertex,
                    food[vertex] / (surface.rings[vertex].len() + 1) as f32,
                )
            };
            let shares: Vec<(usize, f32)> = fed.iter().map(share_of).collect();
            for &(vertex, share) in &shares {
                food[vertex] = share;
            }
            for (vertex, share) in shares {
                for other in surface.neighbours(vertex) {
                    if food[other] == 0.0 {
                        fed.push(other);
                    }
                    food[other] += share;
                }
            }
        }
        fed
    }

    /// Grows the fed vertices, and remeshes around them.
    fn swell(&self, surface: &mut Manifold, fed: &[usize], food: &[f32], coarseness: f32) {
        let lengths = self.edge_lengths(coarseness);
        let grown = |vertex: usize| {
            let position = surface.positions[vertex];
            let normal = surface.normal(vertex);
            // A coarser mesh has fewer vertices to share the same food.
            let growth =
                self.growth * self.splitting_threshold * food[vertex] / (coarseness * coarseness);
            let outward =
                Vec3::Y.lerp(normal, self.spread) * growth.min(EDGE_SHARE * lengths.longest);
            // Sliding along the surface keeps the triangles even.
            let to_middle = (surface.middle(vertex) - position).reject_from_normalized(normal);
            (
                vertex,
                position + outward + to_middle * food[vertex].min(MOST_SLIDE),
            )
        };
        let off_ground = fed
            .iter()
            .copied()
            .filter(|&vertex| surface.positions[vertex].y > 0.0);
        for (vertex, position) in off_ground.map(grown).collect::<Vec<_>>() {
            surface.positions[vertex] = position;
        }
        for &vertex in fed {
            surface.remesh_at(vertex, lengths);
        }
    }

    /// The highest vertex of every tube, from the tallest down.
    fn summits(&self, surface: &Manifold) -> Vec<usize> {
        let height = |vertex: usize| surface.positions[vertex].y;
        let is_summit = |&at: &usize| {
            height(at) > self.radius
                && surface
                    .neighbours(at)
                    .all(|other| height(other) <= height(at))
        };
        let mut summits: Vec<usize> = surface.vertices().filter(is_summit).collect();
        summits.sort_by(|&a, &b| height(b).total_cmp(&height(a)));
        summits
    }

    /// The vertices that face upward around a summit, and that no other top has taken.
    fn top_around(&self, surface: &Manifold, summit: usize, is_taken: &mut [bool]) -> Vec<usize> {
        let lowest = surface.positions[summit].y - TOP_DEPTH * self.radius;
        let mut top = Vec::new();
        let mut pending = vec![summit];
        while let Some(at) = pending.pop() {
            if surface.positions[at].y > lowest
                && !is_taken[at]
                && surface.normal(at).y > TOP_FACING
            {
                is_taken[at] = true;
                top.push(at);
                pending.extend(surface.neighbours(at));
            }
        }
        top
    }

    /// Sinks a well into the top of every tube, and returns how far down in one each vertex is,
    /// from 0 to 1.
    fn sink_oscula(&self, surface: &mut Manifold) -> Vec<f32> {
        let mut depths = vec![0f32; surface.positions.len()];
        let mut is_taken = vec![false; surface.positions.len()];
        for summit in self.summits(surface) {
            let top = self.top_around(surface, summit, &mut is_taken);
            if top.len() <= SMALLEST_TOP {
                continue;
            }
            // Distances from the top's edge give a well of the tube's own shape.
            let from_edge = distances_from_edge(surface, &top);
            let radius = from_edge
                .values()
                .copied()
                .fold(0.0, f32::max)
                .min(self.radius);
            for at in top {
                let inward = from_edge[&at] / radius.max(1e-6);
                depths[at] = smoothstep(0.85 - self.osculum, 1.25 - self.osculum, inward);
                let position = &mut surface.positions[at];
                position.y = (position.y - WELL_DEPTH * radius * depths[at]).max(0.0);
            }
        }
        depths
    }

    pub fn grow(&self, seed: u64, appearance: &Appearance) -> Result<Mesh> {
        let coarseness = (USUAL_DETAIL / appearance.detail as f32).min(COARSEST);
        let mut surface = self.accrete(seed, coarseness, Search::Indexed, MAX_VERTICES);
        require!(
            surface.vertices().count() < MAX_VERTICES,
            "it grows past {MAX_VERTICES} vertices; raise `sponge.splitting_threshold` or lower \
             `mesh_detail`"
        );
        smooth(&mut surface);
        smooth(&mut surface);
        let depths = if self.osculum > 0.0 {
            self.sink_oscula(&mut surface)
        } else {
            vec![0.0; surface.positions.len()]
        };

        let top = surface
            .positions
            .iter()
            .map(|position| position.y)
            .fold(1e-6, f32::max);
        let splayed = |vertex: usize| {
            let position = surface.positions[vertex];
            let lean = 1.0 + self.splay * position.y / top;
            (position * Vec3::new(lean, 1.0, lean), position.y / top)
        };
        let mut mesh = skin(
            surface.vertices().map(splayed),
            surface.triangles(),
            appearance,
        );
        for (colour, vertex) in mesh.colours.iter_mut().zip(surface.vertices()) {
            *colour *= 1.0 - WELL_SHADE * depths[vertex].sqrt();
        }
        Ok(mesh)
    }
}

/// Moves each vertex that is off the ground halfway to the middle of its neighbours.
fn smooth(surface: &mut Manifold) {
    let off_ground = surface
        .vertices()
        .filter(|&at| surface.positions[at].y > 0.0);
    let middles: Vec<_> = off_ground.map(|at| (at, surface.middle(at))).collect();
    for (at, middle) in middles {
        surface.positions[at] = surface.positions[at].midpoint(middle);
    }
}

/// Level metres along the mesh from each vertex of a patch to the nearest one outside it.
fn distances_from_edge(surface: &Manifold, patch: &[usize]) -> HashMap<usize, f32> {
    /// Sweeps there and back, which are enough for a patch as round as a tube's top.
    const SWEEPS: usize = 8;
    let mut distances: HashMap<usize, f32> = patch.iter().map(|&at| (at, f32::MAX)).collect();
    for _ in 0..SWEEPS {
        for &at in patch.iter().chain(patch.iter().rev()) {
            let through = |other: usize| {
                let step = (surface.positions[at] - surface.positions[other]).with_y(0.0);
                distances.get(&other).unwrap_or(&0.0) + step.length()
            };
            let shortest = surface.neighbours(at).map(through).fold(f32::MAX, f32::min);
            distances.insert(at, shortest);
        }
    }
    distances
}
