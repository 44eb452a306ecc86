//! Plain sand for an organism or a plant that is shown alone.

use crate::formats::{
    gltf::{Assembly, Finish, Instance, Part},
    mesh::Mesh,
};
use crate::life::population::SEABED;
use glam::Vec3;

/// Sets organisms that have no seabed on plain sand, which for reef life is a few metres down.
pub(crate) fn on_sand(mut assembly: Assembly) -> Assembly {
    /// Metres of water, besides twice the organism's height.
    const LEAST_DEPTH: f32 = 2.5;

    if assembly.parts.iter().any(|part| part.name == SEABED) {
        return assembly;
    }
    let corners = assembly.parts.iter().map(|part| part.mesh.bounds()[1]);
    let size = corners.fold(Vec3::splat(0.01), Vec3::max);
    assembly
        .instances
        .push(Instance::at_origin(assembly.parts.len()));
    assembly.parts.push(Part {
        name: SEABED.into(),
        mesh: sand(size.x.max(size.z)),
        finish: Finish::Matte,
    });
    if assembly.is_on_land() {
        return assembly;
    }
    for instance in &mut assembly.instances {
        instance.position.y -= LEAST_DEPTH + 2.0 * size.y;
    }
    assembly
}

/// Level sand around an organism of this radius in metres.
fn sand(radius: f32) -> Mesh {
    const SIDE: usize = 41;
    const COLOUR: Vec3 = Vec3::new(0.62, 0.58, 0.48);

    // The grid is fine in the middle, and its steps grow exponentially from there.
    let metres = |step: usize| radius * 0.3 * (0.4 * (step as f32 - (SIDE / 2) as f32)).sinh();
    Mesh::grid([SIDE; 2], |x, z| {
        let position = Vec3::new(metres(x), 0.0, metres(z));
        (position, Vec3::Y, COLOUR)
    })
}
