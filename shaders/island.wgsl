// An island from the air. Land and water are one surface: the mesh lies on the sea or a lake where
// the ground is below it, and each pixel looks through the water to the bed.
// `SKIRT_RINGS` comes from src/render/island.rs.

// Metres of the ground, and of any water on it.
@group(1) @binding(0) var heights: texture_2d<f32>;
// The ground's colour. Alpha is how hard the sea breaks, or how much of the land is a stream.
@group(1) @binding(1) var cover: texture_2d<f32>;
// A `Ground` for each cell, as `bake` writes it.
@group(1) @binding(2) var baked: texture_2d<f32>;
@group(1) @binding(3) var bilinear: sampler;

struct Ground {
    // Rise over run toward the east and the south.
    slope: vec2f,
    // The share of the sun that arrives.
    lit: f32,
    // Metres above the water there.
    height: f32,
}

fn ground_at(uv: vec2f) -> Ground {
    let texel = textureSampleLevel(baked, bilinear, uv, 0.0);
    return Ground(texel.xy, texel.z, texel.w);
}

fn ground_and_water(cell: vec2i) -> vec2f {
    return textureLoad(heights, clamp(cell, vec2i(0), vec2i(textureDimensions(heights)) - 1), 0).xy;
}

fn cell_height(cell: vec2i) -> f32 {
    return ground_and_water(cell).x;
}

// With cell centres at whole coordinates. Float32 textures cannot be filtered everywhere.
fn surface_between(at: vec2f) -> f32 {
    let cell = vec2i(floor(at));
    let share = fract(at);
    let north = mix(ground_and_water(cell), ground_and_water(cell + vec2i(1, 0)), share.x);
    let south = mix(ground_and_water(cell + vec2i(0, 1)), ground_and_water(cell + 1), share.x);
    let both = mix(north, south, share.y);
    return max(both.x, both.y);
}

@fragment
fn bake(in: Backdrop) -> @location(0) vec4f {
    // Half floats hold no more than this, with room to spare.
    const STEEPEST = 100.0;
    // The longest shadow, as a share of the terrain's width.
    const LONGEST_SHADOW = 0.6;

    let cell = vec2i(in.clip.xy);
    let size = vec2f(textureDimensions(heights));
    let metres = view.span / size;
    let here = cell_height(cell);
    let level = ground_and_water(cell).y;
    let east = cell_height(cell + vec2i(1, 0)) - cell_height(cell - vec2i(1, 0));
    let south = cell_height(cell + vec2i(0, 1)) - cell_height(cell - vec2i(0, 1));
    let slope = clamp(vec2f(east, south) / (2.0 * metres), vec2f(-STEEPEST), vec2f(STEEPEST));

    // The steepest rise toward the sun, sought in strides that lengthen with distance.
    let sun_run = max(length(view.sun.xz), 1e-4);
    var horizon = -1.0;
    var reach = 1.2 * metres.x;
    while reach < LONGEST_SHADOW * view.span.x {
        let at = vec2f(cell) + view.sun.xz / sun_run * reach / metres;
        let is_inside = all(at >= vec2f(0.0)) && all(at < size);
        let rise = (cell_height(vec2i(at + 0.5)) - max(here, level)) / reach;
        horizon = max(horizon, select(-1.0, rise, is_inside));
        reach = 1.13 * reach + 0.6 * metres.x;
    }

    // The sun sets over a range of slopes, which gives shadows a soft edge.
    let lit = ramp(0.07, -0.05, horizon - view.sun.y / sun_run);
    return vec4f(slope, lit, here - level);
}

struct Surface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

// One strip of the grid for each instance. The skirt goes down to the sea and out to the horizon.
@vertex
fn grid(@builtin(vertex_index) index: u32, @builtin(instance_index) strip: u32) -> Surface {
    // Terrain widths to the horizon, for each ring.
    const TO_HORIZON = 100.0;

    let vertex = vec2f(f32(index >> 1u), f32(strip + (index & 1u))) - SKIRT_RINGS;
    let inner = clamp(vertex, vec2f(0.0), view.vertices - 1.0);
    let size = vec2f(textureDimensions(heights));
    let at = inner / (view.vertices - 1.0) * (size - 1.0);

    let ring = vertex - inner;
    let outward = select(ring / view.vertices, TO_HORIZON * ring, abs(ring) > vec2f(1.5));
    let spot = ((at + 0.5) / size - 0.5) * view.span + outward * max(view.span.x, view.span.y);
    let height = select(0.0, surface_between(at), all(ring == vec2f(0.0)));
    let position = vec3f(spot.x, height, spot.y);
    return Surface(project(position), position);
}

fn clear_sky(ray: vec3f) -> vec3f {
    const HORIZON = vec3f(0.5, 0.7, 0.95);
    const ZENITH = vec3f(0.09, 0.27, 0.72);

    let blue = mix(HORIZON, ZENITH, sqrt(saturate(1.9 * ray.y)));
    let brightness = 0.25 + 0.38 * sunlight().g;
    let halo = sunlight() * 0.12 * power(max(dot(ray, view.sun), 0.0), 10.0);
    return blue * brightness + halo;
}

@fragment
fn sky(in: Backdrop) -> @location(0) vec4f {
    let ray = ray_through(in.screen);
    let sun_disc = 12.0 * ramp(0.9997, 0.9999, dot(ray, view.sun));
    let behind = clear_sky(ray) + sun_disc * sunlight();

    // Clouds are noise on a layer that bends down to the horizon, and thins out just above it.
    let on_layer = 1.1 * ray.xz / (max(ray.y, 0.0) + 0.09) + 0.01 * view.time;
    let density = 0.8 * fractal(on_layer) + 0.2 * fractal(5.0 * on_layer);
    let opacity = 0.9 * (ramp(0.54, 0.72, density) * ramp(0.0, 0.07, ray.y));

    // A cloud is darker where more of it lies toward the sun.
    let shade = 1.0 - 0.3 * ramp(0.62, 0.85, fractal(on_layer + 0.2 * view.sun.xz));
    let cloud = (0.25 + 0.5 * sunlight()) * shade;
    return display(mix(behind, cloud, opacity), in.clip.xy, FAR_AWAY);
}

fn normal_of(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}

fn illuminate(albedo: vec3f, normal: vec3f, lit: f32) -> vec3f {
    const SKYLIGHT = vec3f(0.3, 0.4, 0.56);

    let ambient = SKYLIGHT * (0.2 + 0.3 * sunlight().g) * (0.6 + 0.4 * normal.y);
    let direct = 0.72 * sunlight() * lit * max(dot(normal, view.sun), 0.0);
    return albedo * (ambient + direct);
}

// A map's colours would be drawn out into streaks down a steep face, so its rock is made here:
// beds of lava that break into blocks, and a dark foot where the sea wets it.
fn cliff(position: vec3f, ground: Ground, footprint: f32) -> vec3f {
    const BASALT = vec3f(0.085, 0.075, 0.066);
    const WEATHERED = vec3f(0.27, 0.2, 0.135);
    // Metres: the thickness of a bed, and the width of a block.
    const BED = 3.2;
    const BLOCK = 4.0;

    let dip = 14.0 * noise(position.xz / 90.0).value + 1.5 * noise(position.xz / 6.0).value;
    let layer = (position.y + dip) / BED;
    let beds = noise(vec2f(0.02 * (position.x + position.z), layer));
    // Each bed breaks into blocks of its own.
    let blocks = noise(position.xz / BLOCK + 7.3 * floor(layer));
    let stains = fractal(position.xz / 35.0 + position.y / 22.0);
    let shown = ramp(2.0 * BED, 0.5 * BED, footprint);
    let paleness = 1.3 * stains - 0.3 + shown * (0.6 * beds.value + 0.35 * blocks.value - 0.47);
    let wetting = mix(0.4, 1.0, ramp(0.5, 5.0, position.y));
    let albedo = mix(BASALT, WEATHERED, saturate(paleness)) * wetting;
    // The slope is eased, or each cell's own would stand out as a column.
    let eased = ground.slope * 1.6 / max(length(ground.slope), 1.6);
    let slope = eased * (1.0 + 0.4 * shown * beds.slope.y) + 0.5 * shown * blocks.slope;
    return illuminate(albedo, normal_of(slope), ground.lit);
}

// A stream mirrors the sky where it is level, and is white where it falls.
fn stream(ground: Ground) -> vec3f {
    const POOL = vec3f(0.07, 0.15, 0.17);
    const RAPIDS = vec3f(0.6, 0.66, 0.68);

    let albedo = mix(POOL, RAPIDS, ramp(0.25, 1.1, length(ground.slope)));
    return illuminate(albedo, UP, ground.lit);
}

// `footprint` is the metres that a pixel covers, and texture finer than that is left out.
fn land(position: vec3f, ground: Ground, paint: vec4f, footprint: f32) -> vec3f {
    // Metres across a tree's crown, and across a stand of one kind of tree.
    const CROWN = 11.0;
    const STAND = 90.0;

    // Ground is forest as far as it is greener than it is red.
    let albedo = paint.rgb;
    let forest = ramp(1.05, 1.6, albedo.g / max(albedo.r, 1e-3));
    let shown = ramp(16.0, 5.0, footprint);
    let crowns = noise(position.xz / CROWN);
    let dapple = 1.0 + 0.5 * (crowns.value * forest * shown - 0.5 * forest);
    let stands = mix(1.0, 0.65 + 0.7 * fractal(position.xz / STAND), forest);
    let slope = ground.slope + 0.3 * (crowns.slope * forest * shown);
    let soil = illuminate(albedo * stands * dapple, normal_of(slope), ground.lit);

    // Sand is pale, and is steep only where the trees behind it rise.
    let is_bare = (1.0 - forest) * ramp(0.3, 0.18, albedo.r);
    let steep = is_bare * ramp(0.5, 1.3, length(ground.slope));
    let dry = mix(soil, cliff(position, ground, footprint), steep);
    // Within a cell of the waterline, alpha is still that of the surf beside it.
    let cell = view.span.x / f32(textureDimensions(heights).x);
    let above_surf = ramp(0.0, 0.5, ground.height - 1.5 * cell * length(ground.slope));
    return mix(dry, stream(ground), paint.a * above_surf);
}

// The slope of the sea. Each size of wave tilts it only while a pixel can show that size.
fn waves(spot: vec2f, footprint: f32) -> vec2f {
    // Metres along and across the crests of the largest waves.
    const SWELL = vec2f(70.0, 45.0);
    const STEEPNESS = 0.05;

    var tilt = vec2f(0.0);
    var point = spot / SWELL;
    var wavelength = SWELL.y;
    for (var octave = 0; octave < 6; octave++) {
        let shown = ramp(0.9 * wavelength, 0.2 * wavelength, footprint);
        if shown == 0.0 {
            break;
        }
        tilt += STEEPNESS * noise(point + 0.15 * view.time).slope * shown;
        point = 1.4 * next_octave(point);
        wavelength /= 2.8;
    }
    return tilt;
}

// The share of the sea that is white, where the surf breaks and along the shore.
fn foam(spot: vec2f, height: f32, surf: f32) -> f32 {
    let broad = fractal(spot / 75.0 + 0.03 * view.time);
    let fine = fractal(spot / 11.0 - 0.1 * view.time);
    let churn = 0.6 * broad + 0.4 * fine;
    // Waves break in lines that follow the contours, and run in toward the shallows.
    let lines = sin(1.7 * height + 9.0 * broad - 0.8 * view.time);
    let breaking = 0.62 * surf + 1.9 * churn + 0.15 * lines - 0.62;
    let breakers = ramp(0.72, 1.1, breaking) * ramp(0.0, 0.2, surf);
    let swash = 0.35 * ramp(-0.2, 0.0, height) * churn;
    return max(breakers, swash);
}

fn water(position: vec3f, ray: vec3f, ground: Ground, surf: f32, footprint: f32) -> vec3f {
    // For each metre. Water takes red first and blue last, and scatters some light back.
    const ABSORPTION = vec3f(0.26, 0.033, 0.017);
    const SCATTERING = vec3f(0.001, 0.038, 0.14);
    const WHITE = 0.92;
    // Metres: the depth of the sea beyond the terrain, and the most that refraction looks down.
    const OPEN_SEA = 150.0;
    const DEEPEST_SEEN = 30.0;

    let tilt = waves(position.xz, footprint);
    let normal = normal_of(tilt);

    // The refracted ray finds the bed. At an `edge` of 0.5 it leaves the terrain.
    let refracted = refract(ray, normal, AIR_TO_WATER);
    let descent = max(-refracted.y, 0.3);
    let shift = refracted.xz * min(-ground.height, DEEPEST_SEEN) / descent;
    let uv = (position.xz + shift) / view.span + 0.5;
    let bed = ground_at(uv);
    let edge = max(abs(uv.x - 0.5), abs(uv.y - 0.5));
    let depth = mix(max(-bed.height, 0.0), OPEN_SEA, ramp(0.5, 0.53, edge));
    let lit = mix(ground.lit, 1.0, ramp(0.48, 0.5, edge));

    // Light goes straight down to the bed, and back up along the ray.
    let clarity = transmittance(ABSORPTION * depth * (1.0 + 1.0 / descent) * 0.8);
    let bed_colour = WHITE * textureSampleLevel(cover, bilinear, uv, 0.0).rgb;
    let from_bed = illuminate(bed_colour, normal_of(0.7 * bed.slope), lit);
    let glow = illuminate(SCATTERING, normal_of(3.0 * tilt), 0.3 + 0.7 * lit);

    // Schlick's Fresnel term, weakened because a rough sea mirrors less of the horizon.
    let mirrored = reflect(ray, normal);
    let fresnel = 0.02 + 0.5 * power(1.0 - max(dot(-ray, normal), 0.0), 8.0);
    let reflection = clear_sky(vec3f(mirrored.x, abs(mirrored.y) + 0.15, mirrored.z));
    let glint = sunlight() * lit * 0.6 * fresnel * power(dot(mirrored, view.sun), 60.0);
    let colour = mix(mix(glow, from_bed, clarity), reflection, fresnel) + glint;

    let whiteness = foam(position.xz, ground.height, surf) * ramp(0.5, 0.49, edge);
    return mix(colour, illuminate(vec3f(WHITE), UP, lit), whiteness);
}

// The share of a colour that the air replaces with that of the horizon.
fn haze(ray: vec3f, reach: f32) -> vec3f {
    // Terrain widths. Haze follows the terrain's size, so that any island looks as clear.
    const VISIBLE_WIDTHS = 24.0;
    const TINT = vec3f(0.7, 0.85, 1.1);

    let thickness = power(reach / (VISIBLE_WIDTHS * max(view.span.x, view.span.y)), 1.35);
    return 1.0 - transmittance(TINT * thickness * (1.0 - 0.8 * abs(ray.y)));
}

@fragment
fn surface(in: Surface) -> @location(0) vec4f {
    let uv = in.position.xz / view.span + 0.5;
    let reach = distance(in.position, view.eye);
    let ray = (in.position - view.eye) / reach;
    let footprint = reach * view.pixel;
    let paint = textureSampleLevel(cover, bilinear, uv, 0.0);
    var ground = ground_at(uv);
    // Land that the frame cuts ends at the skirt.
    let is_beyond = any(abs(uv - 0.5) > vec2f(0.5)) && in.position.y <= 0.0;
    if is_beyond {
        ground.height = min(ground.height, -1.0);
    }

    // The shore is blended over one pixel, since multisampling does not see inside a triangle.
    let shore = saturate(0.5 + ground.height / max(fwidth(ground.height), 1e-4));
    // Beyond the frame the last cells repeat, and a step among them would be a line of shore.
    let dryness = select(shore, 0.0, is_beyond);
    let slanted_footprint = footprint / sqrt(max(abs(ray.y), 0.02));
    let wet = water(in.position, ray, ground, paint.a, slanted_footprint);
    let colour = mix(wet, land(in.position, ground, paint, footprint), dryness);
    let hazy = mix(colour, clear_sky(vec3f(ray.x, 0.0, ray.z)), haze(ray, reach));
    return display(hazy, in.clip.xy, reach);
}
