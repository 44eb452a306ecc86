//! Leather coral: a hyperbolic cap on a stalk (section 3.2 of Svensson's report).
//!
//! The cap's edges are given the lengths that they would have on a hyperbolic plane. Space has no
//! room for that much rim, so as the cap relaxes it ruffles.

use super::{
    appearance::Appearance,
    search::{PointIndex, Search},
    skeleton::{Node, add_tube},
    surface::{Disc, Polar, cylindrical, normals, skin},
};
use crate::base::{
    error::{Keys, Result},
    field::{noise::gradient, smoothstep},
    random::Random,
};
use crate::formats::mesh::Mesh;
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// The cap starts as a dish with folds. Both heights are in radii.
const DISH_HEIGHT: f32 = 0.25;
const FOLD_HEIGHT: f32 = 0.26;
/// Radians by which noise shifts a fold.
const FOLD_SHIFT: f32 = 2.5;
/// The rim reaches its full length when 1 over this of the rounds have passed.
const GROWTH_PACE: f32 = 1.5;
/// The share of a vertex's sag that one round takes out.
const STIFFNESS: f32 = 0.6;
/// Passes over the edges in each round.
const EDGE_PASSES: usize = 3;
/// Close neighbours stay at least this share of their distance on the surface apart, against
/// creases.
const LEAST_FOLDING: f32 = 0.88;
const MOST_RINGS: usize = 60;
/// Each ring of the stalk, as shares of its height and of its radius. It flares at both ends, and
/// its last ring draws in to end inside the cap.
const STALK: [(f32, f32); 6] = [
    (0.0, 1.3),
    (0.2, 1.0),
    (0.55, 0.95),
    (0.85, 1.2),
    (0.99, 1.55),
    (0.995, 0.02),
];

/// The `[leather]` table of a species file. Lengths are metres.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Leather {
    /// From the middle of the cap to its rim, along the surface.
    pub radius: f32,
    /// How many times longer the rim is than a flat disc's.
    pub ruffle: f32,
    /// The folds that the rim starts with.
    pub lobes: usize,
    /// The share of the radius that the stalk holds still.
    pub pinned: f32,
    pub thickness: f32,
    pub stalk_height: f32,
    pub stalk_radius: f32,
    /// Rounds of relaxation.
    pub iterations: usize,
}

struct Edge {
    ends: [usize; 2],
    /// Metres, on a flat disc and when the rim is fully grown.
    flat: f32,
    full: f32,
}

/// The middle surface of the cap, with its centre at the origin.
pub(super) struct Cap {
    pub disc: Disc,
    pub points: Vec<Vec3>,
    /// 1 for a vertex that may move, and 0 for one that the stalk holds.
    freedom: Vec<f32>,
}

impl Cap {
    /// Moves two vertices toward a distance from each other.
    fn constrain(&mut self, [a, b]: [usize; 2], length: f32) {
        let (direction, found) = (self.points[b] - self.points[a]).normalize_and_length();
        let shift = direction * (0.5 * (found - length));
        self.points[a] += self.freedom[a] * shift;
        self.points[b] -= self.freedom[b] * shift;
    }

    /// Smoothing along the normal is the cap's stiffness, which keeps the folds broad.
    fn stiffen(&mut self, edges: &[Edge]) {
        let normals = normals(&self.points, &self.disc.triangles);
        let mut sums = vec![Vec3::ZERO; self.points.len()];
        let mut counts = vec![0.0; self.points.len()];
        for &Edge { ends: [a, b], .. } in edges {
            sums[a] += self.points[b];
            sums[b] += self.points[a];
            counts[a] += 1.0;
            counts[b] += 1.0;
        }
        for (at, point) in self.points.iter_mut().enumerate() {
            let sag = (sums[at] / counts[at] - *point).project_onto_normalized(normals[at]);
            *point += STIFFNESS * self.freedom[at] * sag;
        }
    }
}

impl Leather {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("leather");
        keys.within("radius", self.radius, 0.01, 10.0)?;
        keys.within("ruffle", self.ruffle, 1.0, 5.0)?;
        keys.within("lobes", self.lobes, 2, 30)?;
        keys.within("pinned", self.pinned, 0.05, 0.9)?;
        keys.within("thickness", self.thickness, 1e-4, self.radius / 5.0)?;
        keys.within("stalk_height", self.stalk_height, 0.001, 10.0)?;
        keys.within("stalk_radius", self.stalk_radius, 1e-3, self.radius)?;
        keys.within("iterations", self.iterations, 1, 2000)
    }

    /// How much longer than on a flat disc the ring at a share of the radius is. Its growth is
    /// exponential, which is what makes the surface hyperbolic.
    fn stretch(&self, share: f32) -> f32 {
        let past_stalk = ((share - self.pinned) / (1.0 - self.pinned)).max(0.0);
        self.ruffle.powf(past_stalk.powi(2))
    }

    /// Metres along the surface between nearby places, with the rim `grown` from 0 to 1.
    fn surface_distance(&self, a: Polar, b: Polar, grown: f32) -> f32 {
        let chord = 2.0 * (a.share * b.share).sqrt() * ((a.angle - b.angle) / 2.0).sin();
        let across = chord * (1.0 + grown * (self.stretch(a.share.midpoint(b.share)) - 1.0));
        self.radius * (a.share - b.share).hypot(across)
    }

    fn folded_dish(&self, rings: usize, seed: u64) -> Cap {
        let random = &mut Random::new(seed, "leather", 0);
        let noise_seed = random.word();
        let lobes = self.lobes + random.below(2);
        let disc = Disc::new(rings, |share| TAU * share * self.stretch(share));
        let point = |&Polar { share, angle }: &Polar| {
            let shift = FOLD_SHIFT * gradient(1.3 * Vec2::from_angle(angle), noise_seed);
            let fold = FOLD_HEIGHT
                * (lobes as f32 * angle + shift).sin()
                * smoothstep(self.pinned, 1.2, share);
            self.radius * cylindrical(angle, share, DISH_HEIGHT * share * share + fold)
        };
        Cap {
            points: disc.places.iter().map(point).collect(),
            freedom: disc
                .places
                .iter()
                .map(|place| f32::from(place.share > self.pinned))
                .collect(),
            disc,
        }
    }

    fn edges(&self, disc: &Disc) -> Vec<Edge> {
        let sides = disc
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let mut pairs: Vec<_> = sides
            .map(|[a, b]| [a.min(b) as usize, a.max(b) as usize])
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        let edge = |ends @ [a, b]: [usize; 2]| Edge {
            ends,
            flat: self.surface_distance(disc.places[a], disc.places[b], 0.0),
            full: self.surface_distance(disc.places[a], disc.places[b], 1.0),
        };
        pairs.into_iter().map(edge).collect()
    }

    /// Pushes apart the vertices that have come within `gap` metres of each other.
    fn separate(&self, cap: &mut Cap, gap: f32, grown: f32) {
        let index = PointIndex::from_points(&cap.points, 2.0 * gap, Search::Indexed);
        for a in 0..cap.points.len() {
            if cap.freedom[a] == 0.0 {
                continue;
            }
            index.within(index.points[a], gap, |b, _| {
                if b >= a {
                    return;
                }
                let on_surface =
                    self.surface_distance(cap.disc.places[a], cap.disc.places[b], grown);
                let least = gap.min(LEAST_FOLDING * on_surface);
                if cap.points[a].distance_squared(cap.points[b]) < least * least {
                    cap.constrain([a, b], least);
                }
            });
        }
    }

    pub fn relaxed_cap(&self, rings: usize, seed: u64) -> Cap {
        let mut cap = self.folded_dish(rings, seed);
        let edges = self.edges(&cap.disc);
        let gap = (1.5 * self.thickness).max(2.0 * self.radius / rings as f32);
        for round in 1..=self.iterations {
            let grown = (GROWTH_PACE * round as f32 / self.iterations as f32).min(1.0);
            cap.stiffen(&edges);
            for _ in 0..EDGE_PASSES {
                for edge in &edges {
                    cap.constrain(edge.ends, edge.flat + grown * (edge.full - edge.flat));
                }
            }
            if round % 2 == 0 || round == self.iterations {
                self.separate(&mut cap, gap, grown);
            }
        }
        cap
    }

    pub fn grow(&self, seed: u64, appearance: &Appearance) -> Mesh {
        let Cap { disc, points, .. } =
            self.relaxed_cap((2 * appearance.detail + 4).min(MOST_RINGS), seed);
        let normals = normals(&points, &disc.triangles);
        // The lowest fold must clear the ground.
        let lowest = points.iter().map(|point| point.y).fold(0.0, f32::min);
        let height = self.stalk_height.max(self.thickness - lowest);

        // The top comes first and then the underside. Both thin toward the rim.
        let mut vertices = Vec::new();
        for side in [1.0, -1.0] {
            for (at, place) in disc.places.iter().enumerate() {
                let half = 0.5 * self.thickness * (1.0 - 0.45 * smoothstep(0.9, 1.0, place.share));
                let tint = if side > 0.0 { place.share.powi(6) } else { 0.8 };
                vertices.push((
                    points[at] + side * half * normals[at] + height * Vec3::Y,
                    tint,
                ));
            }
        }
        let under = points.len() as u32;
        let mut triangles = disc.triangles.clone();
        triangles.extend(
            disc.triangles
                .iter()
                .map(|&[a, b, c]| [a + under, c + under, b + under]),
        );
        for [a, b] in disc.rim_edges() {
            triangles.extend([[b, a, a + under], [b, a + under, b + under]]);
        }
        let mut mesh = skin(vertices.into_iter(), triangles, appearance);

        let stalk = STALK.map(|(share, width)| Node {
            position: Vec3::Y * share * height,
            parent: 0,
            radius: width * self.stalk_radius * appearance.thickness,
            tint: 0.7 + 0.25 * width,
        });
        add_tube(&mut mesh, &stalk, 2 * appearance.detail as u32, appearance);
        mesh
    }
}
