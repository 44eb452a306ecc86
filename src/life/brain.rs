//! Brain coral: a dome with a maze of ridges from reaction and diffusion.

use super::{
    appearance::Appearance,
    surface::{BOULDER_SWEEP, boulder},
};
use crate::base::{
    error::{Keys, Result},
    field::{Grid, noise::gradient, smoothstep},
    random::Random,
};
use crate::formats::mesh::Mesh;
use glam::{Vec2, Vec3};

/// Cells of the maze from one ridge to the next.
const CELLS_PER_RIDGE: usize = 9;
/// The diffusion rates of the substrate u and of the activator v, for each step.
const SUBSTRATE_DIFFUSION: f32 = 0.12;
const ACTIVATOR_DIFFUSION: f32 = 0.06;
/// Keeps a dying pattern out of the slow range of denormal numbers.
const LEAST_ACTIVATOR: f32 = 1e-9;
const MOST_RINGS: usize = 1000;
/// The height of the dome's broad swells, in radii.
const SWELL: f32 = 0.07;

/// The `[brain]` table of a species file.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Brain {
    /// Metres.
    pub radius: f32,
    /// Height over width.
    pub squash: f32,
    /// About how many ridges a line over the top crosses, and their height in radii.
    pub ridges: usize,
    pub ridge_height: f32,
    /// The two rates of the Gray-Scott model, and its steps.
    pub feed: f32,
    pub kill: f32,
    pub iterations: usize,
}

/// All but the first and last row of a grid, beside the same cells shifted by one each way.
struct Stencil<'a> {
    here: &'a [f32],
    neighbours: [&'a [f32]; 4],
}

impl<'a> Stencil<'a> {
    fn new(grid: &'a Grid<f32>) -> Self {
        let width = grid.width;
        let from = |offset: usize| &grid.cells[offset..][..width * (grid.height - 2)];
        Self {
            here: from(width),
            neighbours: [0, width - 1, width + 1, 2 * width].map(from),
        }
    }

    #[inline(always)]
    fn laplacian(&self, at: usize) -> f32 {
        let [north, west, east, south] = self.neighbours;
        north[at] + west[at] + east[at] + south[at] - 4.0 * self.here[at]
    }
}

impl Brain {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("brain");
        keys.within("radius", self.radius, 0.005, 20.0)?;
        keys.within("squash", self.squash, 0.1, 4.0)?;
        keys.within("ridges", self.ridges, 3, 80)?;
        keys.within("ridge_height", self.ridge_height, 0.0, 0.5)?;
        keys.within("feed", self.feed, 0.0, 0.12)?;
        keys.within("kill", self.kill, 0.0, 0.08)?;
        keys.within("iterations", self.iterations, 0, 20_000)
    }

    /// The activator of the Gray-Scott model (Pearson 1993), which forms a maze.
    fn maze(&self, seed: u32) -> Grid<f32> {
        let side = CELLS_PER_RIDGE * self.ridges;
        let mut v = Grid::from_fn(side, side, |x, y| {
            let blotches = gradient(Vec2::new(x as f32, y as f32) / 6.0, seed);
            0.3 * smoothstep(-0.1, 0.1, blotches)
        });
        let mut u = v.map(|v| 0.75 - v);
        let mut next_u = u.clone();
        let mut next_v = v.clone();
        for _ in 0..self.iterations {
            let substrate = Stencil::new(&u);
            let activator = Stencil::new(&v);
            let count = substrate.here.len();
            let out_u = &mut next_u.cells[side..][..count];
            let out_v = &mut next_v.cells[side..][..count];
            for at in 0..count {
                let (u, v) = (substrate.here[at], activator.here[at]);
                let reaction = u * v * v;
                out_u[at] = u + SUBSTRATE_DIFFUSION * substrate.laplacian(at) - reaction
                    + self.feed * (1.0 - u);
                let grown = v + ACTIVATOR_DIFFUSION * activator.laplacian(at) + reaction;
                out_v[at] = (grown - (self.feed + self.kill) * v).clamp(LEAST_ACTIVATOR, 1.0);
            }
            std::mem::swap(&mut u, &mut next_u);
            std::mem::swap(&mut v, &mut next_v);
        }
        v
    }

    pub fn grow(&self, seed: u64, appearance: &Appearance) -> Mesh {
        let noise_seed = Random::new(seed, "brain", 0).word();
        let maze = self.maze(noise_seed);
        let middle = maze.width as f32 / 2.0;
        let strongest = maze.range()[1].max(1e-3);

        let rings = (appearance.detail * self.ridges * 3 / 5).min(MOST_RINGS);
        let size = self.radius * Vec3::new(1.0, self.squash, 1.0);
        boulder(rings, size, appearance, |direction, place| {
            // A nearly stereographic projection keeps ridges as wide as they are long all over.
            let projected = |share: f32| (0.4 * BOULDER_SWEEP * share).tan();
            let from_middle = 0.95 * middle * projected(place.share) / projected(1.0);
            let spot = middle + from_middle * Vec2::from_angle(place.angle);
            let ridge = smoothstep(0.15, 0.85, maze.sample(spot.x, spot.y) / strongest);
            let swell = SWELL * gradient(1.3 * Vec2::new(direction.x, direction.z), !noise_seed);
            (1.0 + swell + self.ridge_height * (ridge - 1.0), ridge)
        })
    }
}
