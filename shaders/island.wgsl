// An island from the air. Land and water are one surface: the mesh lies on the sea where the
// ground is below it, and each pixel looks through the water to the bed.

@group(1) @binding(0) var heights: texture_2d<f32>;
// The ground's colour, and in alpha how hard the sea breaks there.
@group(1) @binding(1) var cover: texture_2d<f32>;
// What `bake` writes: the slope east and south, the share of the sun that arrives, and metres.
@group(1) @binding(2) var relief: texture_2d<f32>;
@group(1) @binding(3) var bilinear: sampler;

fn cell_height(cell: vec2i) -> f32 {
    return textureLoad(heights, clamp(cell, vec2i(0), vec2i(textureDimensions(heights)) - 1), 0).x;
}

// With cell centres at whole coordinates. Float32 textures cannot be filtered everywhere.
fn height_between(at: vec2f) -> f32 {
    let cell = vec2i(floor(at));
    let f = fract(at);
    let north = mix(cell_height(cell), cell_height(cell + vec2i(1, 0)), f.x);
    return mix(north, mix(cell_height(cell + vec2i(0, 1)), cell_height(cell + 1), f.x), f.y);
}

@fragment
fn bake(in: Backdrop) -> @location(0) vec4f {
    let cell = vec2i(in.clip.xy);
    let size = vec2f(textureDimensions(heights));
    let metres = frame.span / size;
    let here = cell_height(cell);
    let east = cell_height(cell + vec2i(1, 0)) - cell_height(cell - vec2i(1, 0));
    let south = cell_height(cell + vec2i(0, 1)) - cell_height(cell - vec2i(0, 1));
    // The steepest rise toward the sun, sought in strides that lengthen with distance.
    let level = max(length(frame.sun.xz), 1e-4);
    var horizon = -1.0;
    var reach = 1.2 * metres.x;
    for (; reach < 0.6 * frame.span.x; reach = 1.13 * reach + 0.6 * metres.x) {
        let at = vec2f(cell) + frame.sun.xz / level * reach / metres;
        let inside = all(at >= vec2f(0.0)) && all(at < size);
        horizon = max(horizon, select(-1.0, (cell_height(vec2i(at + 0.5)) - max(here, 0.0)) / reach, inside));
    }
    let lit = ramp(0.07, -0.05, horizon - frame.sun.y / level);
    return vec4f(clamp(vec2f(east, south) / (2.0 * metres), vec2f(-100.0), vec2f(100.0)), lit, here);
}

struct Ground {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

// One strip of the grid for each instance. Two extra rings go down to the sea and out to the horizon.
@vertex
fn ground(@builtin(vertex_index) index: u32, @builtin(instance_index) strip: u32) -> Ground {
    let vertex = vec2f(f32(index >> 1u), f32(strip + (index & 1u))) - 2.0;
    let inner = clamp(vertex, vec2f(0.0), frame.vertices - 1.0);
    let size = vec2f(textureDimensions(heights));
    let at = inner / (frame.vertices - 1.0) * (size - 1.0);
    let beyond = vertex - inner;
    let outward = select(beyond / frame.vertices, 100.0 * beyond, abs(beyond) > vec2f(1.5));
    let spot = ((at + 0.5) / size - 0.5) * frame.span + outward * max(frame.span.x, frame.span.y);
    let height = select(0.0, max(height_between(at), 0.0), all(beyond == vec2f(0.0)));
    let position = vec3f(spot.x, height, spot.y);
    return Ground(project(position), position);
}

fn clear_sky(ray: vec3f) -> vec3f {
    let toward_sun = max(dot(ray, frame.sun), 0.0);
    let blue = mix(vec3f(0.5, 0.7, 0.95), vec3f(0.09, 0.27, 0.72), sqrt(saturate(1.9 * ray.y)));
    return blue * (0.25 + 0.38 * sunlight().g) + sunlight() * 0.12 * power(toward_sun, 10.0);
}

@fragment
fn sky(in: Backdrop) -> @location(0) vec4f {
    let ray = ray_through(in.screen);
    let p = 1.1 * ray.xz / (max(ray.y, 0.0) + 0.09) + 0.01 * frame.time;
    let density = 0.8 * fractal(p) + 0.2 * fractal(5.0 * p);
    let cloud = ramp(0.54, 0.72, density) * ramp(0.0, 0.07, ray.y);
    let shade = 1.0 - 0.3 * ramp(0.62, 0.85, fractal(p + 0.2 * frame.sun.xz));
    let disc = 12.0 * ramp(0.9997, 0.9999, dot(ray, frame.sun));
    return display(mix(clear_sky(ray) + disc * sunlight(), (0.25 + 0.5 * sunlight()) * shade, 0.9 * cloud), in.clip.xy);
}

fn ground_normal(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}

fn illuminate(albedo: vec3f, normal: vec3f, lit: f32) -> vec3f {
    let ambient = vec3f(0.3, 0.4, 0.56) * (0.2 + 0.3 * sunlight().g) * (0.6 + 0.4 * normal.y);
    return albedo * (ambient + 0.72 * sunlight() * lit * max(dot(normal, frame.sun), 0.0));
}

// `footprint` is the metres that a pixel covers, and texture finer than that is left out.
fn land(position: vec3f, shape: vec4f, albedo: vec3f, footprint: f32) -> vec3f {
    let forest = ramp(1.05, 1.6, albedo.g / max(albedo.r, 1e-3));
    let crowns = noise(position.xz / 11.0) * forest * ramp(16.0, 5.0, footprint);
    let stands = mix(1.0, 0.65 + 0.7 * fractal(position.xz / 90.0), forest);
    return illuminate(albedo * stands * (1.0 + 0.5 * (crowns.x - 0.5 * forest)), ground_normal(shape.xy + 0.3 * crowns.yz), shape.z);
}

fn water(position: vec3f, ray: vec3f, shape: vec4f, surf: f32, footprint: f32) -> vec3f {
    // Each size of wave tilts the surface only while a pixel can show it.
    var tilt = vec2f(0.0);
    var p = position.xz / vec2f(70.0, 45.0);
    var wavelength = 45.0;
    for (var octave = 0; octave < 3; octave++) {
        tilt += 0.05 * noise(p + 0.15 * frame.time).yz * ramp(0.9 * wavelength, 0.2 * wavelength, footprint);
        p = 1.4 * turned(p);
        wavelength /= 2.8;
    }
    let normal = ground_normal(tilt);
    let bent = refract(ray, normal, 0.75);
    let uv = (position.xz + bent.xz * min(-shape.w, 30.0) / max(-bent.y, 0.3)) / frame.span + 0.5;
    let bed = textureSampleLevel(relief, bilinear, uv, 0.0);
    let edge = max(abs(uv.x - 0.5), abs(uv.y - 0.5));
    let depth = mix(max(-bed.w, 0.0), 150.0, ramp(0.5, 0.53, edge));
    let lit = mix(shape.z, 1.0, ramp(0.48, 0.5, edge));

    // Water takes red first and blue last, and scatters some light back on its own.
    let through = fade(vec3f(0.26, 0.033, 0.017) * depth * (1.0 + 1.0 / max(-bent.y, 0.3)) * 0.8);
    let floor_light = illuminate(0.92 * textureSampleLevel(cover, bilinear, uv, 0.0).rgb, ground_normal(0.7 * bed.xy), lit);
    let glow = illuminate(vec3f(0.001, 0.038, 0.14), ground_normal(3.0 * tilt), 0.3 + 0.7 * lit);
    let mirrored = reflect(ray, normal);
    let fresnel = 0.02 + 0.5 * power(1.0 - max(dot(-ray, normal), 0.0), 8.0);
    var colour = mix(mix(glow, floor_light, through), clear_sky(vec3f(mirrored.x, abs(mirrored.y) + 0.15, mirrored.z)), fresnel);
    colour += sunlight() * lit * 0.6 * fresnel * power(dot(mirrored, frame.sun), 60.0);

    let churn = 0.6 * fractal(position.xz / 75.0 + 0.03 * frame.time) + 0.4 * fractal(position.xz / 11.0 - 0.1 * frame.time);
    let foam = max(ramp(0.72, 1.1, 0.56 * surf + 1.7 * churn - 0.48) * ramp(0.0, 0.2, surf), 0.35 * ramp(-0.2, 0.0, shape.w) * churn);
    return mix(colour, illuminate(vec3f(0.92), vec3f(0.0, 1.0, 0.0), lit), foam * ramp(0.5, 0.49, edge));
}

@fragment
fn surface(in: Ground) -> @location(0) vec4f {
    let uv = in.position.xz / frame.span + 0.5;
    let reach = distance(in.position, frame.eye);
    let ray = (in.position - frame.eye) / reach;
    let footprint = reach * frame.pixel;
    var shape = textureSampleLevel(relief, bilinear, uv, 0.0);
    let paint = textureSampleLevel(cover, bilinear, uv, 0.0);
    if any(abs(uv - 0.5) > vec2f(0.5)) && in.position.y <= 0.0 {
        shape.w = min(shape.w, -1.0);
    }
    // The shore is blended over one pixel, since multisampling does not see inside a triangle.
    let dry = saturate(0.5 + shape.w / max(fwidth(shape.w), 1e-4));
    let wet = water(in.position, ray, shape, paint.a, footprint / sqrt(max(abs(ray.y), 0.02)));
    let colour = mix(wet, land(in.position, shape, paint.rgb, footprint), dry);
    let haze = 1.0 - fade(vec3f(0.7, 0.85, 1.1) * power(reach / (24.0 * max(frame.span.x, frame.span.y)), 1.35) * (1.0 - 0.8 * abs(ray.y)));
    return display(mix(colour, clear_sky(vec3f(ray.x, 0.0, ray.z)), haze), in.clip.xy);
}
