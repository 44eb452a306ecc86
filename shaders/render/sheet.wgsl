// One sheet of ground: the whole terrain, or a finer window of it. Land and water are one surface,
// whose mesh lies on the sea or a lake where the ground is below that.

// Mirrors `Layout` in src/render/sheet.rs.
struct Layout {
    middle: vec2f,
    span: vec2f,
    vertices: vec2f,
    is_whole: f32,
    // The corners of the part that a finer sheet draws in its place.
    hole: vec4f,
}

// Metres of the ground, and of any water on it.
@group(1) @binding(4) var heights: texture_2d<f32>;
@group(1) @binding(5) var<uniform> sheet: Layout;
// What `baked` is for the whole terrain.
@group(1) @binding(6) var whole: texture_2d<f32>;
@group(1) @binding(7) var bilinear: sampler;
// A `Ground` for each cell, as `bake` writes it.
@group(1) @binding(8) var baked: texture_2d<f32>;
// The ground's colour. Alpha is how hard the sea breaks, or how much of the land is a stream.
@group(1) @binding(9) var cover: texture_2d<f32>;
// The shares of forest, grass, sand and solid rock. The rest is loose stones and soil.
@group(1) @binding(10) var mixture: texture_2d<f32>;

struct Ground {
    // Rise over run toward the east and the south.
    slope: vec2f,
    // The share of the sun that arrives.
    lit: f32,
    // Metres above the water there.
    height: f32,
}

fn uv_of(spot: vec2f) -> vec2f {
    return (spot - sheet.middle) / sheet.span + 0.5;
}

fn whole_at(spot: vec2f) -> Ground {
    let texel = textureSampleLevel(whole, bilinear, spot / view.span + 0.5, 0.0);
    return Ground(texel.xy, texel.z, texel.w);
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
    let metres = sheet.span / size;
    let here = cell_height(cell);
    let level = ground_and_water(cell).y;
    let east = cell_height(cell + vec2i(1, 0)) - cell_height(cell - vec2i(1, 0));
    let south = cell_height(cell + vec2i(0, 1)) - cell_height(cell - vec2i(0, 1));
    let slope = clamp(vec2f(east, south) / (2.0 * metres), vec2f(-STEEPEST), vec2f(STEEPEST));

    // The steepest rise toward the sun, sought in strides that lengthen with distance.
    let sun_run = max(length(view.sun.xz), 1e-4);
    var horizon = -1.0;
    var reach = 1.2 * metres.x;
    while reach < LONGEST_SHADOW * sheet.span.x {
        let at = vec2f(cell) + view.sun.xz / sun_run * reach / metres;
        let is_inside = all(at >= vec2f(0.0)) && all(at < size);
        let rise = (cell_height(vec2i(at + 0.5)) - max(here, level)) / reach;
        horizon = max(horizon, select(-1.0, rise, is_inside));
        reach = 1.13 * reach + 0.6 * metres.x;
    }

    // The sun sets over a range of slopes, which gives shadows a soft edge.
    let lit = ramp(0.07, -0.05, horizon - view.sun.y / sun_run);
    // The hills that shade a window may lie outside it.
    let spot = sheet.middle + (in.clip.xy / size - 0.5) * sheet.span;
    let lit_in_whole = max(ramp(0.0, 0.6, whole_at(spot).lit), sheet.is_whole);
    return vec4f(slope, min(lit, lit_in_whole), here - level);
}

struct Surface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
}

// How far the forest has become a canopy that is part of the ground, where no trees are drawn.
fn canopy_share(reach: f32) -> f32 {
    return ramp(0.7 * view.canopy, view.canopy + 1.0, reach);
}

// One strip of the grid for each instance. The whole's skirt goes down to the sea and out to the
// horizon.
@vertex
fn grid(@builtin(vertex_index) index: u32, @builtin(instance_index) strip: u32) -> Surface {
    // Terrain widths to the horizon, for each ring.
    const TO_HORIZON = 100.0;

    let vertex = vec2f(f32(index >> 1u), f32(strip + (index & 1u))) - SKIRT_RINGS;
    let inner = clamp(vertex, vec2f(0.0), sheet.vertices - 1.0);
    let size = vec2f(textureDimensions(heights));
    let at = inner / (sheet.vertices - 1.0) * (size - 1.0);

    let ring = (vertex - inner) * sheet.is_whole;
    let outward = select(ring / sheet.vertices, TO_HORIZON * ring, abs(ring) > vec2f(1.5));
    let on_sheet = sheet.middle + ((at + 0.5) / size - 0.5) * sheet.span;
    let spot = on_sheet + outward * max(sheet.span.x, sheet.span.y);
    var position = vec3f(spot.x, surface_between(at), spot.y);

    // Trees stand back from the forest's edge, or the colour of the sand would climb them.
    let forest = ramp(0.6, 1.0, textureSampleLevel(mixture, bilinear, (at + 0.5) / size, 0.0).r);
    let crowns = CANOPY_HEIGHT * (0.6 + 0.6 * hash(floor(spot / 9.0)));
    position.y += forest * crowns * canopy_share(distance(position, view.eye));
    position.y *= f32(all(ring == vec2f(0.0)));

    // Under a finer sheet the ground drops out of sight.
    if all(spot > sheet.hole.xy) && all(spot < sheet.hole.zw) {
        position.y = -0.02 * sheet.span.x;
    }
    return Surface(project(position), position);
}

fn normal_of(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}

