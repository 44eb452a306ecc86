//! Soft corals as leaf veins that grow toward sources of auxin (Runions et al. 2005), as in
//! section 3.2 of the Coralize paper.

use super::{
    search::{Neighbour, PointIndex, Search},
    skeleton::Skeleton,
};
use crate::base::{
    error::{Keys, Result, require},
    field::{
        curve::{Monotone, validate_curve},
        noise::gradient,
    },
    random::Random,
};
use glam::{Vec2, Vec3};

const MAX_NODES: usize = 500_000;
/// Straight pieces that each edge of the blade is drawn with.
const EDGE_STEPS: u8 = 12;
/// Directions in which a colony's margin has a reach of its own.
const BEARINGS: usize = 64;
/// The share of a step that is left to chance, which frees a vein that two sources pull apart.
const WOBBLE: f32 = 0.15;

/// The `[venation]` table of a species file. Lengths are metres.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Venation {
    /// Whether veins end freely. If not, they meet and close loops.
    pub open_ended: bool,
    /// Whether it grows in a plane, or fills the blade turned about its axis.
    pub flat: bool,
    pub iterations: usize,
    pub auxins_per_iteration: usize,
    /// The blade's width at first, and its growth in each iteration, up to `final_width`.
    pub initial_width: f32,
    pub width_increment: f32,
    pub final_width: f32,
    /// A source is spent when a vein comes this close.
    pub auxin_kill_radius: f32,
    /// A source draws veins from at most this far.
    pub auxin_reach: f32,
    /// How far a vein grows in one iteration.
    pub vein_radius: f32,
    /// `[share of the root's descendants, diameter]` points.
    pub thickness: Vec<[f32; 2]>,
    /// The blade's left and right edges as cubic Bézier curves from root to top, in blade widths.
    pub shape: [[[f32; 2]; 4]; 2],
    /// How far a flat blade curls out of its plane, as a share of its width.
    pub curl: f32,
    /// How strongly veins keep growing upward.
    pub rise: f32,
}

/// A source of auxin.
struct Source {
    position: Vec3,
    /// Iterations for which some vein has been at it.
    waited: u32,
}

/// The region that one colony fills, one unit wide.
struct Blade {
    outline: Vec<Vec2>,
    low: Vec2,
    high: Vec2,
    /// By bearing, the factor that draws the margin in and gives it lobes.
    lobes: [f32; BEARINGS],
}

impl Blade {
    fn new(shape: [[[f32; 2]; 4]; 2], seed: u32) -> Self {
        let edge = |controls: [[f32; 2]; 4]| {
            (0..=EDGE_STEPS)
                .map(move |step| bezier(controls, f32::from(step) / f32::from(EDGE_STEPS)))
        };
        let outline: Vec<Vec2> = edge(shape[0]).chain(edge(shape[1]).rev()).collect();
        let lobe =
            |bearing: usize| 1.1 + 0.16 * gradient(Vec2::new(bearing as f32 / 11.0, 0.5), seed);
        Self {
            low: outline.iter().copied().fold(Vec2::MAX, Vec2::min),
            high: outline.iter().copied().fold(Vec2::MIN, Vec2::max),
            outline,
            lobes: std::array::from_fn(lobe),
        }
    }

    /// A point in its bounding box.
    fn random_point(&self, is_flat: bool, random: &mut Random) -> Vec3 {
        let across = [self.low.x, self.high.x];
        let x = random.range(across);
        let y = random.range([self.low.y, self.high.y]);
        Vec3::new(x, y, if is_flat { 0.0 } else { random.range(across) })
    }

    /// Whether a point lies in the blade, turned about its axis.
    fn contains(&self, point: Vec3) -> bool {
        let in_plane = Vec2::new(point.x.hypot(point.z).copysign(point.x), point.y);
        let bearing = (in_plane.normalize_or_zero().x + 1.0) * ((BEARINGS - 1) as f32 / 2.0);
        polygon_contains(&self.outline, in_plane * self.lobes[bearing as usize])
    }
}

/// A point of a cubic Bézier curve, by de Casteljau's method.
fn bezier(controls: [[f32; 2]; 4], t: f32) -> Vec2 {
    let [a, b, c, d] = controls.map(Vec2::from);
    let middle = b.lerp(c, t);
    a.lerp(b, t)
        .lerp(middle, t)
        .lerp(middle.lerp(c.lerp(d, t), t), t)
}

/// Whether a ray to the east crosses an odd number of edges.
fn polygon_contains(polygon: &[Vec2], point: Vec2) -> bool {
    let is_crossed = |(a, b): &(&Vec2, &Vec2)| {
        let straddles = (a.y > point.y) != (b.y > point.y);
        straddles && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    edges.filter(is_crossed).count() % 2 == 1
}

/// The veins so far.
struct Veins {
    skeleton: Skeleton,
    index: PointIndex,
}

impl Veins {
    fn add(&mut self, position: Vec3, parent: usize) -> usize {
        self.index.insert(position);
        self.skeleton.add(position, parent, 0.0)
    }
}

impl Venation {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("venation");
        let kill_radius = self.auxin_kill_radius;
        keys.within("iterations", self.iterations, 1, 5000)?;
        keys.within("auxins_per_iteration", self.auxins_per_iteration, 1, 20_000)?;
        keys.within("initial_width", self.initial_width, 1e-3, 100.0)?;
        keys.within("width_increment", self.width_increment, 0.0, 10.0)?;
        keys.within("final_width", self.final_width, self.initial_width, 100.0)?;
        keys.within("auxin_kill_radius", kill_radius, 1e-4, 10.0)?;
        keys.within(
            "auxin_reach",
            self.auxin_reach,
            kill_radius,
            20.0 * kill_radius,
        )?;
        keys.within(
            "vein_radius",
            self.vein_radius,
            kill_radius / 20.0,
            2.0 * kill_radius,
        )?;
        keys.within("curl", self.curl, 0.0, 1.0)?;
        keys.within("rise", self.rise, 0.0, 5.0)?;
        keys.each_within(
            "shape",
            self.shape.as_flattened().as_flattened(),
            -10.0,
            10.0,
        )?;
        validate_curve("venation.thickness", &self.thickness, [1e-5, 10.0])
    }

    /// The veins, grown until they number `most_nodes` or the iterations run out.
    pub fn veins(&self, seed: u64, search: Search, most_nodes: usize) -> Skeleton {
        let random = &mut Random::new(seed, "venation", 0);
        let blade = Blade::new(self.shape, random.word());
        let mut sources: Vec<Source> = Vec::new();
        let mut veins = Veins {
            skeleton: Skeleton::default(),
            index: PointIndex::new(0.6 * self.auxin_reach, search),
        };
        veins.add(Vec3::ZERO, 0);

        for iteration in 0..self.iterations {
            let width = (self.initial_width + self.width_increment * iteration as f32)
                .min(self.final_width);
            let positions: Vec<Vec3> = sources.iter().map(|source| source.position).collect();
            let mut source_index =
                PointIndex::from_points(&positions, 2.0 * self.auxin_kill_radius, search);
            for _ in 0..self.auxins_per_iteration {
                let on_blade = blade.random_point(self.flat, random);
                let position = on_blade * width;
                let is_clear_of =
                    |index: &PointIndex| index.nearest(position, self.auxin_kill_radius).is_none();
                if blade.contains(on_blade)
                    && is_clear_of(&veins.index)
                    && is_clear_of(&source_index)
                {
                    source_index.insert(position);
                    sources.push(Source {
                        position,
                        waited: 0,
                    });
                }
            }
            self.step(&mut veins, &mut sources, random);
            if veins.skeleton.nodes.len() >= most_nodes {
                break;
            }
        }
        veins.skeleton
    }

    /// Fills `drawn` with the nodes that a source draws, nearest first.
    fn find_drawn(&self, index: &PointIndex, source: Vec3, drawn: &mut Vec<Neighbour>) {
        if self.open_ended {
            drawn.clear();
            drawn.extend(index.nearest(source, self.auxin_reach));
        } else {
            index.sorted(source, self.auxin_reach, drawn);
            keep_relative_neighbours(drawn, &index.points);
        }
    }

    /// Grows every vein that a source draws, and spends the sources that have been reached.
    fn step(&self, veins: &mut Veins, sources: &mut Vec<Source>, random: &mut Random) {
        // Each node that is drawn with the direction to its source, and each source that veins meet
        // at.
        let mut pulls: Vec<(usize, Vec3)> = Vec::new();
        let mut meetings: Vec<(Vec3, Vec<Neighbour>)> = Vec::new();
        let mut drawn = Vec::new();
        sources.retain_mut(|source| {
            self.find_drawn(&veins.index, source.position, &mut drawn);
            let count = drawn
                .partition_point(|node| node.squared_distance < self.auxin_kill_radius.powi(2));
            let (arrived, on_the_way) = drawn.split_at(count);
            source.waited += u32::from(!arrived.is_empty());
            let has_waited_enough = source.waited as f32 * self.vein_radius > self.auxin_reach;
            let is_spent = !arrived.is_empty() && (on_the_way.is_empty() || has_waited_enough);
            if !is_spent {
                for node in on_the_way {
                    let toward = source.position - veins.index.points[node.number];
                    pulls.push((node.number, toward.normalize_or_zero()));
                }
            } else if arrived.len() > 1 {
                meetings.push((source.position, arrived.to_vec()));
            }
            !is_spent
        });

        for (position, arrived) in meetings {
            let joint = veins.add(position, arrived[0].number);
            veins
                .skeleton
                .loops
                .extend(arrived[1..].iter().map(|node| [joint, node.number]));
        }
        pulls.sort_by_key(|&(node, _)| node);
        for group in pulls.chunk_by(|a, b| a.0 == b.0) {
            let (node, _) = group[0];
            let wobble = WOBBLE * random.in_ball() * Vec3::new(1.0, 1.0, f32::from(!self.flat));
            let pull = group
                .iter()
                .map(|&(_, pull)| pull)
                .sum::<Vec3>()
                .normalize_or_zero();
            let heading = (pull + wobble + self.rise * Vec3::Y).normalize_or(Vec3::Y);
            let position = veins.index.points[node] + self.vein_radius * heading;
            if veins
                .index
                .nearest(position, 0.5 * self.vein_radius)
                .is_none()
            {
                veins.add(position, node);
            }
        }
    }

    pub fn grow(&self, seed: u64) -> Result<Skeleton> {
        let mut skeleton = self.veins(seed, Search::Indexed, MAX_NODES);
        let count = skeleton.nodes.len();
        require!(
            count < MAX_NODES,
            "it grows past {MAX_NODES} nodes; raise `venation.auxin_kill_radius` and `vein_radius`"
        );
        require!(
            count > 1,
            "no vein grew; `venation.shape` must start at [0, 0], and `auxin_reach` must get from \
             there into the blade"
        );

        let mut descendants = vec![1.0; count];
        for (number, node) in skeleton.tips_first() {
            descendants[node.parent] += descendants[number];
        }
        let diameters = Monotone::new(&self.thickness);
        let curl_seed = Random::new(seed, "curl", 0).word();
        for (node, descendants) in skeleton.nodes.iter_mut().zip(descendants) {
            node.radius = diameters.at(descendants / count as f32) / 2.0;
            node.tint = 1.0 - (f32::ln(descendants) / (count as f32).ln()).min(1.0);
            // The blade cups toward its sides, and ripples more the further it is from the root.
            let place = node.position.truncate() / self.final_width;
            let ripple = place.length() * 0.5 * gradient(2.0 * place, curl_seed);
            node.position.z += self.curl * self.final_width * (place.x * place.x + ripple);
        }
        Ok(skeleton)
    }
}

/// Of nodes sorted by their distance from a source, keeps those to which no nearer node is nearer
/// than the source is.
fn keep_relative_neighbours(near: &mut Vec<Neighbour>, positions: &[Vec3]) {
    // From the far end, so that each node is still tested against all that are nearer.
    for last in (1..near.len()).rev() {
        let node = near[last];
        let is_between = |other: &Neighbour| {
            positions[other.number].distance_squared(positions[node.number]) < node.squared_distance
        };
        if near[..last].iter().any(is_between) {
            near.remove(last);
        }
    }
}
