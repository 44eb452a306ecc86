// A reef from below the surface.

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
}

// Mirrors `Placement` in src/render/reef.rs.
struct Placement {
    @location(3) position_scale: vec4f,
    @location(4) rotation: vec4f,
    @location(5) height_sway_ground: vec4f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
    // How open to the light it is, and whether it is the seabed.
    @location(3) open_ground: vec2f,
}

// Light lost for each metre. Red goes faster in real water; this is what a diver's eye adapts to.
const ABSORPTION = vec3f(0.085, 0.03, 0.022);
// Mirrors `VISIBILITY` in src/render/reef.rs.
const VISIBILITY = 32.0;

fn rotate(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

@vertex
fn organism(vertex: Vertex, at: Placement) -> Fragment {
    let rise = saturate(vertex.position.y / at.height_sway_ground.x);
    var position = at.position_scale.xyz + at.position_scale.w * rotate(at.rotation, vertex.position);
    // Each alga has a phase of its own. The bend grows with height, so the base stays rooted.
    let phase = 1.3 * frame.time + 6.28 * hash(floor(97.0 * at.position_scale.xz)) - 2.0 * rise;
    let swing = at.height_sway_ground.y * at.height_sway_ground.x * at.position_scale.w * rise * rise;
    position += swing * vec3f(0.24 * sin(phase), -0.04 * sin(phase) * sin(phase), 0.1 * sin(0.7 * phase + 1.0));
    let ground = at.height_sway_ground.z;
    let open = max(mix(0.35, 1.0, sqrt(rise)), ground);
    return Fragment(project(position), position, rotate(at.rotation, vertex.normal), vertex.colour, vec2f(open, ground));
}

// Toward the sun as it is seen from under water.
fn sun_below() -> vec3f {
    return -refract(-frame.sun, vec3f(0.0, 1.0, 0.0), 0.75);
}

// Where the sunlight that reaches a point came through the surface.
fn entry(position: vec3f) -> vec2f {
    let sun = sun_below();
    return position.xz - sun.xz * position.y / sun.y;
}

// Waves focus light into a moving net of bright lines.
fn caustics(spot: vec2f) -> f32 {
    let p = 1.9 * spot + 0.35 * noise(1.3 * spot + 0.3 * frame.time).yz;
    let a = 1.0 - abs(2.0 * noise(p + 0.45 * frame.time).x - 1.0);
    let b = 1.0 - abs(2.0 * noise(0.7 * turned(p) - 0.35 * frame.time).x - 1.0);
    return 0.55 + power(a, 9.0) + power(b, 9.0);
}

// Diffuse reflection from a rough surface (Oren and Nayar 1994, their simplified model).
fn oren_nayar(normal: vec3f, light: vec3f, view: vec3f) -> f32 {
    const VARIANCE = 0.3;
    let lit = dot(normal, light);
    let seen = dot(normal, view);
    let facing = max(dot(light, view) - lit * seen, 0.0) / max(max(lit, seen), 0.05);
    return max(lit, 0.0) * (1.0 - 0.5 * VARIANCE / (VARIANCE + 0.33) + 0.45 * VARIANCE / (VARIANCE + 0.09) * facing);
}

// A colour as seen through `reach` metres of water, with the light that the water scatters.
fn through_water(colour: vec3f, ray: vec3f, reach: f32, pixel: vec2f) -> vec4f {
    let daylight = sunlight().g * fade(0.7 * ABSORPTION * max(-frame.eye.y, 0.0));
    let murk = daylight * mix(vec3f(0.002, 0.05, 0.13), vec3f(0.015, 0.22, 0.38), ramp(-0.35, 0.75, ray.y));
    let clear = fade((0.8 * ABSORPTION + 0.022) * reach) * ramp(VISIBILITY, 0.55 * VISIBILITY, reach);
    // Shafts: the bright patches of the surface, carried down along the sun's direction.
    let stride = min(reach, 12.0) / 8.0;
    var shafts = 0.0;
    for (var i = 0.0; i < 8.0; i += 1.0) {
        let p = frame.eye + ray * stride * (i + fract(dot(floor(pixel), vec2f(0.7549, 0.5698))));
        shafts += ramp(0.55, 0.95, noise(0.8 * entry(p) + 0.1 * frame.time).x) * stride * exp(0.16 * clamp(p.y, -100.0, 0.0));
    }
    return display(mix(murk, colour, clear) + shafts * sunlight().g * vec3f(0.006, 0.02, 0.024), pixel);
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    let reach = distance(in.position, frame.eye);
    let ray = (in.position - frame.eye) / reach;
    // Sand has ripples and grain.
    let sand = in.open_ground.y * ramp(0.15, 0.5, in.colour.r);
    let grain = noise(in.position.xz * 9.0);
    let ripple = cos(dot(in.position.xz, vec2f(24.0, 11.0)) + 7.0 * noise(in.position.xz * 1.2).x) * sand * ramp(12.0, 3.0, reach);
    let bumps = (0.16 * ripple * vec2f(0.9, 0.4) + grain.yz * (0.3 * in.open_ground.y - 0.26 * sand));
    let normal = normalize(in.normal + vec3f(bumps.x, 1e-5, bumps.y));
    let albedo = in.colour * (1.0 + in.open_ground.y * 0.2 * (grain.x - 0.5));
    let direct = oren_nayar(normal, sun_below(), -ray) * caustics(entry(in.position));
    let ambient = 0.3 + 0.13 * normal.y + 0.16 * max(dot(normal, -ray), 0.0);
    let light = sunlight() * fade(0.55 * ABSORPTION * max(-in.position.y, 0.0)) * in.open_ground.x * (0.75 * direct + 0.6 * ambient);
    return through_water(albedo * light, ray, reach, in.clip.xy);
}

// Open water, and the underside of the surface.
@fragment
fn open_water(in: Backdrop) -> @location(0) vec4f {
    let ray = ray_through(in.screen);
    let reach = select(VISIBILITY, min(max(-frame.eye.y, 0.0) / max(ray.y, 1e-4), VISIBILITY), ray.y > 0.0);
    let spot = (frame.eye + ray * reach).xz;
    let tilt = 0.3 * noise(0.7 * spot + 0.4 * frame.time).yz + 0.16 * noise(1.1 * turned(spot) - 0.6 * frame.time).yz;
    let facing = dot(ray, normalize(vec3f(tilt.x, 1.0, tilt.y)));
    // The sky shows only through Snell's window. Outside it the surface mirrors the deep.
    let mirror = mix(vec3f(0.02, 0.2, 0.3), vec3f(0.12, 0.5, 0.6), ramp(0.0, 0.62, facing));
    let colour = sunlight().g * mix(mirror, vec3f(0.75, 1.0, 1.1), ramp(0.58, 0.72, facing));
    return through_water(colour, ray, reach, in.clip.xy);
}
