//! Noise that roughens an organism's skin (section 3.1 of Svensson's report).

use super::{solid_noise::SolidNoise, surface::normals};
use crate::base::{
    error::{Keys, Result},
    field::smoothstep,
    random::Random,
};
use crate::formats::mesh::Mesh;

/// The `[displacement]` table of a species file.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Displacement {
    /// Metres by which the skin moves in and out.
    pub height: f32,
    /// Metres across one bump.
    pub size: f32,
    /// Octaves of finer bumps.
    pub detail: f32,
    /// Bumps by which other noise moves the pattern.
    pub distortion: f32,
}

impl Default for Displacement {
    fn default() -> Self {
        Self {
            height: 0.003,
            size: 0.03,
            detail: 2.0,
            distortion: 0.5,
        }
    }
}

impl Displacement {
    pub fn validate(&self) -> Result<()> {
        let keys = Keys::in_table("displacement");
        keys.within("size", self.size, 0.002, 10.0)?;
        keys.within("height", self.height, 0.0, self.size)?;
        keys.within("detail", self.detail, 1.0, 8.0)?;
        keys.within("distortion", self.distortion, 0.0, 10.0)
    }

    /// The metres between a tube's rings that show the bumps, if it has so many sides.
    pub fn ring_spacing(&self, sides: usize) -> f32 {
        /// With this many sides, there is one ring for each bump.
        const USUAL_SIDES: f32 = 5.0;

        self.size * USUAL_SIDES / sides as f32
    }

    pub fn apply(&self, mesh: &mut Mesh, seed: u64) {
        /// The share by which a bump is paler, and a pit darker.
        const SHADING: f32 = 0.16;

        let noise = SolidNoise::new(&mut Random::new(seed, "displacement", 0));
        for at in 0..mesh.positions.len() {
            let point = mesh.positions[at] / self.size;
            let distorted = point + self.distortion * noise.vector(point);
            // The foot stays on the ground.
            let freedom = smoothstep(0.0, self.size, mesh.positions[at].y);
            let bump = freedom * noise.fractal(distorted, self.detail, 1.0, 2.0);
            mesh.positions[at] += self.height * bump * mesh.normals[at];
            mesh.colours[at] = (mesh.colours[at] * (1.0 + SHADING * bump)).min(glam::Vec3::ONE);
        }
        mesh.normals = normals(&mesh.positions, &mesh.triangles);
    }
}
