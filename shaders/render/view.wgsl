// What all stages of the renderer share. src/render/pipelines.rs joins the files of each, and puts
// its constants in front. Space is metres, with x east, y up and z south, and colours are linear
// light until `display`.

// Mirrors `Light` in src/render/shadows.rs.
struct Light {
    // Gives x and y from -1 to 1 across its map, and a depth that grows toward the light.
    to_map: mat4x4f,
    // Metres across a texel, and over the whole range of depth.
    texel: f32,
    depth: f32,
}

// Mirrors `Uniforms` in src/render/uniforms.rs.
struct Uniforms {
    eye: vec3f,
    time: f32,
    right: vec3f,
    half_width: f32,
    up: vec3f,
    half_height: f32,
    forward: vec3f,
    near: f32,
    sun: vec3f,
    pixel: f32,
    span: vec2f,
    focus: f32,
    canopy: f32,
    lights: array<Light, 3>,
}

@group(0) @binding(0) var<uniform> view: Uniforms;

const UP = vec3f(0.0, 1.0, 0.0);
// The refractive index of air over that of water.
const AIR_TO_WATER = 0.75;
// Metres to the sky.
const FAR_AWAY = 1e12;

// Depth runs from 1 at the near plane to 0 at infinity, which keeps its precision far away.
fn project(position: vec3f) -> vec4f {
    let offset = position - view.eye;
    return vec4f(
        dot(offset, view.right) / view.half_width,
        dot(offset, view.up) / view.half_height,
        view.near,
        dot(offset, view.forward),
    );
}

struct Backdrop {
    @builtin(position) clip: vec4f,
    @location(0) screen: vec2f,
}

// One triangle that covers the picture, behind everything.
@vertex
fn backdrop(@builtin(vertex_index) index: u32) -> Backdrop {
    let screen = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Backdrop(vec4f(screen, 0.0, 1.0), screen);
}

fn ray_through(screen: vec2f) -> vec3f {
    let across = screen.x * view.half_width * view.right;
    let upward = screen.y * view.half_height * view.up;
    return normalize(view.forward + across + upward);
}

// A number from 0 to 1 for each point of a lattice.
fn hash(cell: vec2f) -> f32 {
    let whole = bitcast<vec2u>(vec2i(cell));
    var bits = (whole.x * 0x9e3779b1u) ^ (whole.y * 0x85ebca77u);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    return f32((bits ^ (bits >> 13u)) & 0xffffu) / 65535.0;
}

struct Noise {
    // From 0 to 1.
    value: f32,
    slope: vec2f,
}

// Value noise, with its gradient.
fn noise(point: vec2f) -> Noise {
    let cell = floor(point);
    let offset = point - cell;
    let eased = offset * offset * (3.0 - 2.0 * offset);
    let corner = hash(cell);
    let across = hash(cell + vec2f(1.0, 0.0)) - corner;
    let down = hash(cell + vec2f(0.0, 1.0)) - corner;
    let twist = hash(cell + 1.0) - corner - across - down;
    return Noise(
        corner + across * eased.x + down * eased.y + twist * eased.x * eased.y,
        6.0 * offset * (1.0 - offset) * (vec2f(across, down) + twist * eased.yx),
    );
}

// Doubles the frequency and turns it, so that no two octaves line up.
fn next_octave(point: vec2f) -> vec2f {
    return vec2f(1.6 * point.x - 1.2 * point.y, 1.2 * point.x + 1.6 * point.y);
}

// Three octaves of noise, from 0 to 1.
fn fractal(point: vec2f) -> f32 {
    let finer = next_octave(point);
    return 0.55 * noise(point).value
        + 0.3 * noise(finer).value
        + 0.15 * noise(next_octave(finer)).value;
}

// Noise that also changes with height, so that a steep face has no streaks. It blends two level
// slices, which are far apart in the plane.
fn solid_noise(point: vec2f, height: f32) -> Noise {
    const APART = vec2f(37.0, 17.0);

    let below = noise(point + APART * floor(height));
    let above = noise(point + APART * (floor(height) + 1.0));
    let share = ramp(0.0, 1.0, fract(height));
    return Noise(mix(below.value, above.value, share), mix(below.slope, above.slope, share));
}

// Thin bright lines along the middle contour of some noise.
fn filaments(point: vec2f) -> f32 {
    return power(1.0 - abs(2.0 * noise(point).value - 1.0), 9.0);
}

// Waves focus light into a moving net of bright lines: two sets of them that drift apart.
fn caustics(spot: vec2f) -> f32 {
    const BETWEEN_LINES = 0.55;

    let warped = 1.9 * spot + 0.35 * noise(1.3 * spot + 0.3 * view.time).slope;
    return BETWEEN_LINES
        + filaments(warped + 0.45 * view.time)
        + filaments(0.7 * next_octave(warped) - 0.35 * view.time);
}

// Smoothstep that also runs backward, which the built-in leaves undefined.
fn ramp(start: f32, end: f32, x: f32) -> f32 {
    let t = saturate((x - start) / (end - start));
    return t * t * (3.0 - 2.0 * t);
}

// A power that is defined for any base.
fn power(base: f32, exponent: f32) -> f32 {
    return pow(max(base, 1e-6), exponent);
}

// The share of light that gets through (the Beer-Lambert law).
fn transmittance(optical_depth: vec3f) -> vec3f {
    return exp(-clamp(optical_depth, vec3f(0.0), vec3f(30.0)));
}

// Low sunlight has come through more air, and is redder.
fn sunlight() -> vec3f {
    const BRIGHTNESS = 2.5;
    const OVERHEAD_OPTICAL_DEPTH = vec3f(0.05, 0.1, 0.2);
    // The air is curved, so even a sun on the horizon shines through a finite amount of it.
    const CURVATURE = 0.08;
    return BRIGHTNESS * transmittance(OVERHEAD_OPTICAL_DEPTH / (view.sun.y + CURVATURE));
}

// Rolls off highlights and encodes for an sRGB screen, with dither against banding. Alpha says
// how far out of focus something at `reach` metres is, and is 1 without a lens.
fn display(light: vec3f, pixel: vec2f, reach: f32) -> vec4f {
    const GAMMA = 2.2;
    let positive = max(light, vec3f(1e-6));
    let toned = positive * (1.0 + positive) / (1.0 + positive * (0.75 + positive));
    let dither = (hash(floor(pixel)) - 0.5) / 255.0;
    let alpha = 1.0 - view.focus / (DEFOCUS_RANGE * max(reach, 1e-6));
    return vec4f(pow(saturate(toned), vec3f(1.0 / GAMMA)) + dither, saturate(alpha));
}
