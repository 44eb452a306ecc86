// A reef from below the surface.

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
    // The share of the light that its neighbours let through.
    @location(3) openness: f32,
    @location(4) is_ground: f32,
}

// Light lost for each metre. Red goes faster in real water; this is what a diver's eye adapts to.
const ABSORPTION = vec3f(0.085, 0.03, 0.022);

@vertex
fn organism(vertex: Vertex, placement: Placement) -> Fragment {
    const OPENNESS_AT_FOOT = 0.5;

    let rise = saturate(vertex.position.y / placement.height);
    let position = placed(vertex, placement);
    return Fragment(
        project(position),
        position,
        rotate(placement.rotation, vertex.normal),
        vertex.colour,
        max(mix(OPENNESS_AT_FOOT, 1.0, sqrt(rise)), placement.is_ground),
        placement.is_ground,
    );
}

// Toward the sun as it is seen from under water.
fn sun_below() -> vec3f {
    return -refract(-view.sun, UP, AIR_TO_WATER);
}

// Where the sunlight that reaches a point came through the surface.
fn entry(position: vec3f) -> vec2f {
    let sun = sun_below();
    return position.xz - sun.xz * position.y / sun.y;
}

// Diffuse reflection from a rough surface (Oren and Nayar 1994, their simplified model).
fn oren_nayar(normal: vec3f, to_light: vec3f, to_eye: vec3f) -> f32 {
    const VARIANCE = 0.3;
    const A = 1.0 - 0.5 * VARIANCE / (VARIANCE + 0.33);
    const B = 0.45 * VARIANCE / (VARIANCE + 0.09);

    let lit = dot(normal, to_light);
    let seen = dot(normal, to_eye);
    let facing = max(dot(to_light, to_eye) - lit * seen, 0.0) / max(max(lit, seen), 0.05);
    return max(lit, 0.0) * (A + B * facing);
}

// The metres of a ray that lie in shafts of light: bright patches of the surface, carried down
// along the sun's direction.
fn shafts(ray: vec3f, reach: f32, pixel: vec2f) -> f32 {
    const STEPS = 8.0;
    const FURTHEST = 12.0;
    const FADE_PER_METRE = 0.16;

    let stride = min(reach, FURTHEST) / STEPS;
    // Each pixel starts at another share of a stride, by Roberts's R2 sequence.
    let jitter = fract(dot(floor(pixel), vec2f(0.7549, 0.5698)));
    var metres = 0.0;
    for (var index = 0.0; index < STEPS; index += 1.0) {
        let point = view.eye + ray * stride * (index + jitter);
        let brightness = ramp(0.55, 0.95, noise(0.8 * entry(point) + 0.1 * view.time).value);
        metres += brightness * stride * exp(FADE_PER_METRE * clamp(point.y, -100.0, 0.0));
    }
    return metres;
}

// A colour as seen through `reach` metres of water, with the light that the water scatters.
fn through_water(colour: vec3f, ray: vec3f, reach: f32, pixel: vec2f) -> vec4f {
    const MURK_BELOW = vec3f(0.002, 0.05, 0.13);
    const MURK_ABOVE = vec3f(0.015, 0.22, 0.38);
    // For each metre.
    const SCATTERING = 0.022;
    const SHAFT_LIGHT = vec3f(0.006, 0.02, 0.024);

    let daylight = sunlight().g * transmittance(0.7 * ABSORPTION * max(-view.eye.y, 0.0));
    let murk = daylight * mix(MURK_BELOW, MURK_ABOVE, ramp(-0.35, 0.75, ray.y));
    let in_sight = ramp(VISIBILITY, 0.55 * VISIBILITY, reach);
    let clarity = transmittance((0.8 * ABSORPTION + SCATTERING) * reach) * in_sight;
    let beams = shafts(ray, reach, pixel) * sunlight().g * SHAFT_LIGHT;
    return display(mix(murk, colour, clarity) + beams, pixel, reach);
}

// The slope that ripples give to sand. They fade out before a pixel spans one.
fn ripples(spot: vec2f, sand: f32, reach: f32) -> vec2f {
    // Radians for each metre.
    const WAVE_VECTOR = vec2f(24.0, 11.0);

    let phase = dot(spot, WAVE_VECTOR) + 7.0 * noise(spot * 1.2).value;
    return 0.16 * (cos(phase) * sand * ramp(12.0, 3.0, reach)) * vec2f(0.9, 0.4);
}

// The pits and crusts of reef rock, which are finer than its mesh. Each size fades out before a
// pixel spans it.
fn pitting(position: vec3f, reach: f32) -> Noise {
    // For each metre, of the largest.
    const FREQUENCY = 3.5;

    var point = FREQUENCY * position.xz;
    var metres = 1.0 / FREQUENCY;
    var sum = Noise(0.5, vec2f(0.0));
    for (var octave = 0; octave < 5; octave++) {
        let shown = ramp(0.5 * metres, 0.15 * metres, reach * view.pixel);
        let bumps = solid_noise(point, position.y / metres);
        sum.value += 0.3 * shown * (bumps.value - 0.5);
        sum.slope -= 0.26 * shown * bumps.slope;
        point = next_octave(point);
        metres /= 2.0;
    }
    return Noise(saturate(sum.value), sum.slope);
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    let reach = distance(in.position, view.eye);
    let ray = (in.position - view.eye) / reach;

    // Ground of a neutral hue is sand, which has ripples. Redder or greener ground is rock.
    let hue = in.colour.gb / max(in.colour.rg, vec2f(1e-3));
    let sand = in.is_ground * ramp(0.72, 0.8, hue.x) * ramp(0.5, 0.6, hue.y);
    var normal = normalize(in.normal + vec3f(0.0, 1e-5, 0.0));
    var albedo = in.colour;
    if in.is_ground > 0.0 {
        let pitted = pitting(in.position, reach);
        let roughness = mix(1.0, 0.12, sand);
        let bumps = ripples(in.position.xz, sand, reach) + roughness * pitted.slope;
        normal = normalize(normal + vec3f(bumps.x, 0.0, bumps.y));
        albedo *= mix(1.0, 2.1 * pitted.value, roughness);
    }

    let daylight = sunlight() * transmittance(0.55 * ABSORPTION * max(-in.position.y, 0.0));
    let direct = oren_nayar(normal, sun_below(), -ray) * caustics(entry(in.position));
    let ambient = 0.3 + 0.13 * normal.y + 0.16 * max(dot(normal, -ray), 0.0);
    var lit = 1.0;
    var sky = 1.0;
    if DETAILED {
        lit = sunshine(in.position, normalize(in.normal), in.clip.xy, 0.85);
        // The ground darkens close to all that stands on it. An organism would mostly find itself.
        let open = open_sky(in.position, 0.3, mix(0.25, 0.02, in.is_ground), in.clip.xy);
        sky = mix(0.2, 1.0, open * mix(1.0, open, in.is_ground));
    }
    let from_sun = 1.2 * direct * lit * mix(0.6, 1.0, sky);
    let light = daylight * in.openness * (from_sun + 0.62 * ambient * sky);
    return through_water(albedo * light, ray, reach, in.clip.xy);
}

// Open water, and the underside of the surface.
@fragment
fn open_water(in: Backdrop) -> @location(0) vec4f {
    const DEEP = vec3f(0.02, 0.2, 0.3);
    const SHALLOW = vec3f(0.12, 0.5, 0.6);
    const SKY = vec3f(0.75, 1.0, 1.1);

    let ray = ray_through(in.screen);
    let to_surface = max(-view.eye.y, 0.0) / max(ray.y, 1e-4);
    let reach = select(VISIBILITY, min(to_surface, VISIBILITY), ray.y > 0.0);
    let spot = (view.eye + ray * reach).xz;
    let tilt = 0.3 * noise(0.7 * spot + 0.4 * view.time).slope
        + 0.16 * noise(1.1 * next_octave(spot) - 0.6 * view.time).slope;
    let facing = dot(ray, normalize(vec3f(tilt.x, 1.0, tilt.y)));

    // The sky shows only through Snell's window. Outside it the surface mirrors the deep.
    let mirror = mix(DEEP, SHALLOW, ramp(0.0, 0.62, facing));
    let colour = sunlight().g * mix(mirror, SKY, ramp(0.58, 0.72, facing));
    return through_water(colour, ray, reach, in.clip.xy);
}
