// What the two views share. This file is put in front of each. Space is metres, with x east,
// y up and z south, and colours are linear light until `display`.

// Mirrors `Frame` in src/render/mod.rs.
struct Frame {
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
    vertices: vec2f,
}

@group(0) @binding(0) var<uniform> frame: Frame;

// Depth runs from 1 at the near plane to 0 at infinity, which keeps its precision far away.
fn project(position: vec3f) -> vec4f {
    let offset = position - frame.eye;
    return vec4f(dot(offset, frame.right) / frame.half_width, dot(offset, frame.up) / frame.half_height, frame.near, dot(offset, frame.forward));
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
    return normalize(frame.forward + screen.x * frame.half_width * frame.right + screen.y * frame.half_height * frame.up);
}

fn hash(cell: vec2f) -> f32 {
    let bits = bitcast<vec2u>(vec2i(cell));
    var h = (bits.x * 0x9e3779b1u) ^ (bits.y * 0x85ebca77u);
    h = (h ^ (h >> 15u)) * 0x2c1b3c6du;
    return f32((h ^ (h >> 13u)) & 0xffffu) / 65535.0;
}

// Value noise from 0 to 1, and its gradient.
fn noise(p: vec2f) -> vec3f {
    let cell = floor(p);
    let f = p - cell;
    let u = f * f * (3.0 - 2.0 * f);
    let a = hash(cell);
    let across = hash(cell + vec2f(1.0, 0.0)) - a;
    let down = hash(cell + vec2f(0.0, 1.0)) - a;
    let twist = hash(cell + 1.0) - a - across - down;
    return vec3f(a + across * u.x + down * u.y + twist * u.x * u.y, 6.0 * f * (1.0 - f) * (vec2f(across, down) + twist * u.yx));
}

fn turned(p: vec2f) -> vec2f {
    return vec2f(1.6 * p.x - 1.2 * p.y, 1.2 * p.x + 1.6 * p.y);
}

fn fractal(p: vec2f) -> f32 {
    let q = turned(p);
    return 0.55 * noise(p).x + 0.3 * noise(q).x + 0.15 * noise(turned(q)).x;
}

// Smoothstep that also runs backward, which the built-in leaves undefined.
fn ramp(start: f32, end: f32, x: f32) -> f32 {
    let t = saturate((x - start) / (end - start));
    return t * t * (3.0 - 2.0 * t);
}

fn power(base: f32, exponent: f32) -> f32 {
    return pow(max(base, 1e-6), exponent);
}

fn fade(optical_depth: vec3f) -> vec3f {
    return exp(-clamp(optical_depth, vec3f(0.0), vec3f(30.0)));
}

// Low sunlight has come through more air, and is redder.
fn sunlight() -> vec3f {
    return 2.5 * fade(vec3f(0.05, 0.1, 0.2) / (frame.sun.y + 0.08));
}

// Rolls off highlights and encodes for an sRGB screen, with dither against banding.
fn display(light: vec3f, pixel: vec2f) -> vec4f {
    let x = max(light, vec3f(1e-6));
    let toned = x * (1.0 + x) / (1.0 + x * (0.75 + x));
    return vec4f(pow(saturate(toned), vec3f(1.0 / 2.2)) + (hash(floor(pixel)) - 0.5) / 255.0, 1.0);
}
