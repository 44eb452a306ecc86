// What the two terrain stages share. This file follows common.wgsl in front of each.

@group(0) @binding(2) var layouts: texture_2d<u32>;
@group(0) @binding(3) var outlines: texture_2d<u32>;
@group(0) @binding(4) var<storage, read_write> heights: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> labels: array<u32>;

// Mirrors the start of `Layout` in src/terrain/synth/tables.rs. Each stage reads its own part of the rest.
struct Layout {
    first_island: u32,
    island_count: u32,
    first_plane: u32,
    level_count: u32,
}

// The texels of a layout, and the first of each of its other parts.
const LAYOUT_TEXELS = 12u;
const REEF_TEXEL = 1u;
const BEND_TEXEL = 3u;
const RAGGED_TEXEL = 6u;

fn layout_at(index: u32) -> Layout {
    let counts = words(layouts, LAYOUT_TEXELS * index);
    return Layout(counts.x, counts.y, counts.z, counts.w);
}

// A length for each of an island's outlines, at each of an invocation's samples.
struct Bands {
    island: vec4f,
    beach: vec4f,
    lagoon: vec4f,
    reef: vec4f,
}

// The centres of an invocation's four cells, in frame units.
fn sample_points(id: vec3u) -> Points {
    let cell = 2.0 / f32(job.size);
    let x = (f32(LANES * id.x) + LANE_NUMBERS + 0.5) * cell - 1.0;
    let y = 1.0 - (f32(job.first_row + id.y) + 0.5) * cell;
    return Points(x, vec4f(y));
}

// Where an invocation's four samples go in one plane of the output.
fn slot(plane: u32, id: vec3u) -> u32 {
    return (plane * job.row_count + id.y) * job.quads + id.x;
}

fn pack_labels(region: vec4f, owner: vec4f) -> u32 {
    let bytes = vec4u(region + REGIONS * owner);
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

// The angle as a share of the circle, in [0, 1]. Unlike atan2 it is defined at the origin.
fn turn(points: Points) -> vec4f {
    let x = abs(points.x);
    let y = abs(points.y);
    let ratio = min(x, y) / max(max(x, y), vec4f(TINY));
    let square = ratio * ratio;
    let tail = ATAN_5 + square * (ATAN_7 + square * (ATAN_9 + square * ATAN_11));
    var share = ratio * (ATAN_1 + square * (ATAN_3 + square * tail));

    // That is the angle in the first eighth of the circle. Three mirrors give the rest.
    share = select(share, 0.25 - share, y > x);
    share = select(share, 0.5 - share, points.x < vec4f(0.0));
    return select(share, 1.0 - share, points.y < vec4f(0.0));
}

fn outline_at(index: u32, share: f32) -> vec4f {
    return mix(floats(outlines, index), floats(outlines, index + 1u), share);
}

// The radius of each outline at the angle of each point.
fn outline_radii(first: u32, steps: u32, points: Points) -> Bands {
    let at = turn(points) * f32(steps);
    let whole = min(floor(at), vec4f(f32(steps - 1u)));
    let index = first + vec4u(whole);
    let share = at - whole;
    let radii = transpose(mat4x4f(
        outline_at(index.x, share.x),
        outline_at(index.y, share.y),
        outline_at(index.z, share.z),
        outline_at(index.w, share.w),
    ));
    return Bands(radii[0], radii[1], radii[2], radii[3]);
}

// Sinks land toward the sea floor by a share of its height above it.
fn subside(land: vec4f, sea_floor: f32, subsidence: f32) -> vec4f {
    return sea_floor + (1.0 - subsidence) * (land - sea_floor);
}

// The paper's smooth maximum, with `sharpness` per metre.
fn smooth_max(a: vec4f, b: vec4f, sharpness: f32) -> vec4f {
    let gap = abs(a - b);
    let exponent = 2.0 * sharpness * gap;
    // The quotient is 0 / 0 where the two meet, and its series takes over there.
    let quotient = gap / (1.0 - exp(-clamp(exponent, vec4f(SERIES_BELOW), vec4f(DECAY_LIMIT))));
    let series = (1.0 + exponent * (0.5 + exponent / 12.0)) * (0.5 / sharpness);
    return min(a, b) + select(quotient, series, exponent < vec4f(SERIES_BELOW));
}
