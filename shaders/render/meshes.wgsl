// Meshes that are drawn by instancing, into the picture or into a shadow map.

// Mirrors `Vertex` in src/render/meshes.rs.
struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
}

// Mirrors `Placement` in src/render/meshes.rs.
struct Placement {
    @location(3) position: vec3f,
    @location(4) scale: f32,
    @location(5) rotation: vec4f,
    @location(6) height: f32,
    @location(7) sways: f32,
    @location(8) is_ground: f32,
    @location(9) lit: f32,
}

fn rotate(quaternion: vec4f, vector: vec3f) -> vec3f {
    let axis = quaternion.xyz;
    return vector + 2.0 * cross(axis, cross(axis, vector) + quaternion.w * vector);
}

// How far the water carries a point of an alga, whose `rise` is 0 at its foot and 1 at its top.
fn sway(placement: Placement, rise: f32) -> vec3f {
    const RADIANS_PER_SECOND = 1.3;
    // Radians by which the top lags behind the foot.
    const LAG = 2.0;

    // Each alga has a phase of its own. The bend grows with height, so the base stays rooted.
    let own_phase = 6.28 * hash(floor(97.0 * placement.position.xz));
    let phase = RADIANS_PER_SECOND * view.time + own_phase - LAG * rise;
    let swing = placement.sways * placement.height * placement.scale * rise * rise;
    let along = 0.24 * sin(phase);
    let down = -0.04 * sin(phase) * sin(phase);
    let across = 0.1 * sin(0.7 * phase + 1.0);
    return swing * vec3f(along, down, across);
}

fn placed(vertex: Vertex, placement: Placement) -> vec3f {
    let rise = saturate(vertex.position.y / placement.height);
    let still = placement.position + placement.scale * rotate(placement.rotation, vertex.position);
    return still + sway(placement, rise);
}

// Its uniforms have the light that is being drawn as their first.
@vertex
fn caster(vertex: Vertex, placement: Placement) -> @builtin(position) vec4f {
    return view.lights[0].to_map * vec4f(placed(vertex, placement), 1.0);
}
