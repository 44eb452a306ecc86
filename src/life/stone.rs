//! Stone coral: a dome that noise displaces into lumps and cups (section 3.3 of Svensson's report).

use super::{appearance::Appearance, solid_noise::SolidNoise, surface::boulder};
use crate::base::{
    error::{Keys, Result},
    field::{
        noise::{halves, hash},
        smoothstep,
    },
    random::Random,
};
use crate::formats::mesh::Mesh;
use glam::{IVec3, Vec3};

/// Rings of vertices for each side of a tube.
const RINGS_PER_DETAIL: usize = 10;
/// The furthest that fBm counts, and the distance from a cup's middle at which its rim is level.
const TALLEST_LUMP: f32 = 1.5;
const CUP_RIM: f32 = 0.7;
/// Cells of the Voronoi pattern by which distorted noise moves it.
const WARP: f32 = 0.2;

/// The `[stone]` table of a species file. Scales are per radius.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stone {
    /// Metres.
    pub radius: f32,
    /// Height over width.
    pub squash: f32,
    /// Musgrave's fBm gives the lumps: its scale, octaves, H and lacunarity, and its height in
    /// radii.
    pub musgrave_scale: f32,
    pub musgrave_detail: f32,
    pub musgrave_dimension: f32,
    pub musgrave_lacunarity: f32,
    pub musgrave_height: f32,
    /// Distorted noise warps the cells.
    pub noise_scale: f32,
    pub noise_detail: f32,
    pub noise_distortion: f32,
    /// Voronoi F1 gives the cups of the polyps.
    pub voronoi_scale: f32,
    pub voronoi_randomness: f32,
    /// The displacement is (F1 - `midlevel`) x `height`, in radii.
    pub height: f32,
    pub midlevel: f32,
}

impl Stone {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("stone");
        keys.within("radius", self.radius, 0.005, 20.0)?;
        keys.within("squash", self.squash, 0.1, 4.0)?;
        keys.within("musgrave_scale", self.musgrave_scale, 0.0, 100.0)?;
        keys.within("musgrave_detail", self.musgrave_detail, 0.0, 16.0)?;
        keys.within("musgrave_dimension", self.musgrave_dimension, 0.0, 4.0)?;
        keys.within("musgrave_lacunarity", self.musgrave_lacunarity, 1.0, 4.0)?;
        keys.within("musgrave_height", self.musgrave_height, 0.0, 0.5)?;
        keys.within("noise_scale", self.noise_scale, 0.0, 100.0)?;
        keys.within("noise_detail", self.noise_detail, 0.0, 16.0)?;
        keys.within("noise_distortion", self.noise_distortion, 0.0, 10.0)?;
        keys.within("voronoi_scale", self.voronoi_scale, 0.0, 200.0)?;
        keys.within("voronoi_randomness", self.voronoi_randomness, 0.0, 1.0)?;
        keys.within("height", self.height, -0.5, 0.5)?;
        keys.within("midlevel", self.midlevel, 0.0, 1.0)
    }

    pub fn grow(&self, seed: u64, appearance: &Appearance) -> Mesh {
        let mut random = Random::new(seed, "stone", 0);
        let noise = SolidNoise::new(&mut random);
        let cup_seed = random.word();

        let size = self.radius * Vec3::new(1.0, self.squash, 1.0);
        boulder(
            RINGS_PER_DETAIL * appearance.detail,
            size,
            appearance,
            |direction, _| {
                let lumps = noise.fractal(
                    direction * self.musgrave_scale,
                    self.musgrave_detail,
                    self.musgrave_dimension,
                    self.musgrave_lacunarity,
                );
                let reach = 1.0 + self.musgrave_height * lumps.clamp(-TALLEST_LUMP, TALLEST_LUMP);

                let undistorted = direction * self.noise_scale + lumps;
                let distorted = undistorted + self.noise_distortion * noise.vector(undistorted);
                let warp = WARP * noise.fractal(distorted, self.noise_detail, 1.0, 2.0);
                let in_cells = direction * reach * self.voronoi_scale + warp;
                let from_cup = nearest_feature(in_cells, self.voronoi_randomness, cup_seed);

                let displacement = (from_cup.min(CUP_RIM) - self.midlevel) * self.height;
                (reach + displacement, smoothstep(0.25, 0.75, from_cup))
            },
        )
    }
}

/// Worley's F1: the distance to the nearest of one point in each unit cube.
fn nearest_feature(point: Vec3, randomness: f32, seed: u32) -> f32 {
    let distance = |nth: i32| {
        let cell = point.floor().as_ivec3() + IVec3::new(nth % 3, nth / 3 % 3, nth / 9) - 1;
        let draw = hash(cell.x, cell.y, seed.wrapping_add(cell.z as u32));
        let inside = halves(draw).extend(halves(hash(1, 2, draw)).x);
        point.distance(cell.as_vec3() + randomness * inside)
    };
    (0..27).map(distance).fold(f32::MAX, f32::min)
}
