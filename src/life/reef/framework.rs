//! The rock that a reef stands on, at scales that the terrain's cells are too coarse for: mounds,
//! ledges and knobs, with sand in the hollows. Lengths are metres.

use crate::base::field::{
    Fade, Terrain, mix,
    noise::{cell_of, fractal, gradient, halves, hash},
    smoothstep,
};
use crate::base::random::Random;
use crate::life::scene::Scene;
use glam::{Vec2, Vec3};

/// The width of a body of rock, and the spacing of the mounds on it and of the knobs on those.
const OUTCROPS: f32 = 5.5;
const MOUNDS: f32 = 2.1;
const KNOBS: f32 = 0.62;
/// The height of an outcrop's ledge, of its middle above that, of a mound and of a knob.
const LEDGE_HEIGHT: f32 = 0.32;
const SWELL_HEIGHT: f32 = 0.45;
const MOUND_HEIGHT: f32 = 0.6;
const KNOB_HEIGHT: f32 = 0.13;
/// Rock rises by no more than this share of the depth.
const HEADROOM: f32 = 0.55;

#[derive(Clone, Copy)]
pub(crate) struct Framework<'a> {
    pub terrain: &'a Terrain,
    /// Multiplies the rock's height. At 0 it is a pavement that lies level with the terrain.
    relief: f32,
    seed: u32,
}

/// The seabed at one place.
#[derive(Clone, Copy)]
pub(crate) struct Bed {
    pub position: Vec3,
    /// From 0 on sand to 1 on rock.
    pub rock: f32,
    /// From 0 in a crevice to 1 on top of a mound.
    pub openness: f32,
}

impl<'a> Framework<'a> {
    /// The rock under a scene on a terrain.
    pub fn under(scene: &Scene, terrain: &'a Terrain) -> Self {
        let seed = Random::new(scene.seed, "framework", 0).word();
        Self::new(terrain, scene.rock.unwrap_or(1.0), seed)
    }

    pub fn new(terrain: &'a Terrain, relief: f32, seed: u32) -> Self {
        Self {
            terrain,
            relief,
            seed,
        }
    }

    /// The share of a place that the terrain says is reef and not sand, so that rock follows its
    /// spurs and patch reefs. A height file says nothing, so there its ridges count.
    pub fn hardness(&self, place: Vec2) -> f32 {
        const ON_LEVEL_GROUND: f32 = 0.6;
        /// The change of slope that makes a ridge all rock, or a groove all sand.
        const CONVEX: f32 = 0.12;

        let terrain = self.terrain;
        let Some(substrate) = &terrain.substrate else {
            let cell = Vec2::from(terrain.cell);
            let sides = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y];
            let around: f32 = sides
                .map(|side| terrain.height_at(place + side * cell))
                .iter()
                .sum();
            let convexity = (terrain.height_at(place) - around / 4.0) / cell.x;
            return (ON_LEVEL_GROUND + convexity / CONVEX).clamp(0.0, 1.0);
        };
        let at = (terrain.cells_from_corner(place) - 0.5).max(Vec2::ZERO);
        let [x, y] = at.as_usizevec2().to_array();
        let hard = |dx, dy| {
            let cell = substrate.near(x, y, dx, dy);
            cell.rock() + cell.life()
        };
        let along_row = |dy| mix(hard(0, dy), hard(1, dy), at.x.fract());
        mix(along_row(0), along_row(1), at.y.fract())
    }

    /// Positive on rock, and about 0.5 in the middle of an outcrop.
    fn outcrop(&self, place: Vec2) -> f32 {
        /// What is added to the noise on sand, where a few heads stand alone, and on solid reef.
        const BIASES: [f32; 2] = [-0.16, 0.2];

        let bias = mix(BIASES[0], BIASES[1], self.hardness(place));
        bias + fractal(place / OUTCROPS, 4, self.seed)
    }

    /// From 0 on sand to 1 on rock.
    pub fn rock(&self, place: Vec2) -> f32 {
        ROCK.at(self.outcrop(place))
    }

    pub fn bed(&self, place: Vec2) -> Bed {
        // By how far into an outcrop it is.
        const UPPER_LEDGE: Fade = Fade {
            none: 0.24,
            full: 0.29,
        };
        const MOUNDED: Fade = Fade {
            none: 0.0,
            full: 0.16,
        };

        let ground = self.terrain.ground_at(place);
        let outcrop = self.outcrop(place);
        let rock = ROCK.at(outcrop);
        if rock == 0.0 {
            return Bed {
                position: ground,
                rock,
                openness: smoothstep(0.06, -0.16, outcrop),
            };
        }

        let warp = [1, 2].map(|axis| gradient(1.1 * place, self.seed.wrapping_add(8 + axis)));
        let warped = place + 0.35 * Vec2::from(warp);
        let mound = domes(warped / MOUNDS, !self.seed);
        let knob = domes(warped / KNOBS, self.seed.rotate_left(16));
        let rise = LEDGE_HEIGHT * (rock + 0.7 * UPPER_LEDGE.at(outcrop))
            + SWELL_HEIGHT * outcrop
            + MOUND_HEIGHT * MOUNDED.at(outcrop) * mound
            + KNOB_HEIGHT * rock * knob;

        // The rise eases off as it nears its limit.
        let most = (HEADROOM * -ground.y).max(1e-6);
        let rise = self.relief * rise.max(0.0);
        Bed {
            position: ground + Vec3::Y * rise * most / rise.hypot(most),
            rock,
            openness: MOUNDED.at(outcrop) * (0.25 + 0.5 * mound) + 0.35 * knob,
        }
    }
}

/// By how far into an outcrop a place is.
const ROCK: Fade = Fade {
    none: 0.0,
    full: 0.05,
};

/// Round tops that meet in creases, from 0 to 1, with one in each unit square.
fn domes(point: Vec2, seed: u32) -> f32 {
    const RADII: [f32; 2] = [0.45, 0.85];

    let [x, y] = point.to_array().map(cell_of);
    let mut highest = 0f32;
    for nth in 0..9 {
        let [column, row] = [x + nth % 3 - 1, y + nth / 3 - 1];
        let bits = hash(column, row, seed);
        let centre = Vec2::new(column as f32, row as f32) + halves(bits);
        let radius = mix(RADII[0], RADII[1], halves(bits.rotate_left(8)).x);
        let height = radius * radius - point.distance_squared(centre);
        highest = highest.max(height / (radius * RADII[1]));
    }
    highest
}
