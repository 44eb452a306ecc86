// Plants and boulders in the open air.

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
    // The share of the sun that the hills let through.
    @location(3) lit: f32,
    @location(4) is_ground: f32,
}

@vertex
fn plant(vertex: Vertex, placement: Placement) -> Fragment {
    // Many plants share a mesh, so each gets a green of its own.
    let own = floor(8.0 * placement.position.xz);
    let hue = mix(vec3f(0.8, 0.9, 0.95), vec3f(1.3, 1.1, 0.85), hash(own));
    let paleness = 0.65 + 0.6 * hash(own + 7.0);
    let colour = vertex.colour * mix(vec3f(1.0), hue * paleness, leafiness(vertex.colour));

    let position = placed(vertex, placement);
    let normal = rotate(placement.rotation, vertex.normal);
    let clip = project(position);
    return Fragment(clip, position, normal, colour, placement.lit, placement.is_ground);
}

// What is greener than it is red is a leaf.
fn leafiness(colour: vec3f) -> f32 {
    return ramp(1.05, 1.35, colour.g / max(colour.r, 1e-4));
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    // Light that has passed through a leaf is yellower than what it reflects.
    const TRANSLUCENCY = vec3f(0.62, 0.56, 0.16);
    // Sand and leaves throw warm light back up into the shade.
    const BOUNCE = vec3f(0.075, 0.07, 0.045);

    let reach = distance(in.position, view.eye);
    let ray = (in.position - view.eye) / reach;
    let normal = normalize(in.normal + vec3f(0.0, 1e-5, 0.0));
    let is_leaf = leafiness(in.colour);

    // Bark and stone have a grain that is finer than their meshes, and runs across a trunk.
    var albedo = in.colour;
    let graininess = (1.0 - is_leaf) * (1.0 - 0.8 * in.is_ground);
    let shown = graininess * ramp(0.08, 0.02, reach * view.pixel);
    if shown > 0.0 {
        let bands = solid_noise(4.0 * in.position.xz, 13.0 * in.position.y).value;
        let specks = solid_noise(37.0 * in.position.xz, 41.0 * in.position.y).value;
        albedo *= 1.0 + shown * (0.9 * bands + 0.5 * specks - 0.7);
    }

    // Beyond the shadow maps, a tree gets the share of the sun that neighbours usually leave it.
    let lit = in.lit * sunshine(in.position, normal, in.clip.xy, mix(0.7, 1.0, in.is_ground));
    let open = mix(0.9, 1.2, open_sky(in.position, 2.5, 1.5, in.clip.xy));
    var colour = illuminate(albedo, normal, lit, open) + albedo * BOUNCE * sunlight() * open;

    let against_sun = 0.3 + 0.7 * ramp(-0.2, 0.9, dot(ray, view.sun));
    colour += is_leaf * albedo * TRANSLUCENCY * sunlight() * lit * against_sun * 0.45;
    let sheen = power(dot(normal, normalize(view.sun - ray)), 24.0);
    colour += is_leaf * 0.025 * sheen * lit * sunlight();
    return display(hazy(colour, ray, reach), in.clip.xy, reach);
}
