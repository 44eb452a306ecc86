// Types and functions that every synthesis stage shares. This file is put in front of each, after
// the constants of src/terrain/synth/constants.rs. Twin: src/terrain/synth/cpu/common.rs.
//
// An invocation works on four neighbouring samples of a row, one in each lane of a vec4f, so that
// parameters are loaded once for four and labels fill a whole word.

// Mirrors `Job` in src/terrain/synth/gpu/mod.rs.
struct Job {
    size: u32,
    quads: u32,
    first_row: u32,
    row_count: u32,
    wind_nodes: u32,
    first_stroke: u32,
    stroke_count: u32,
    padding: u32,
}

// Mirrors `Island` in src/terrain/synth/tables.rs.
struct Island {
    to_local: vec4f,
    subsidence: vec4f,
    centre: vec2f,
    radius: f32,
    peak: f32,
    first_outline: u32,
    outline_steps: u32,
    first_curve: u32,
    curve_steps: u32,
    first_stroke: u32,
    stroke_count: u32,
    first_stamp: u32,
    first_tile: u32,
}

struct Points {
    x: vec4f,
    y: vec4f,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var islands: texture_2d<u32>;

const LANES = 4u;
const LANE_NUMBERS = vec4f(0.0, 1.0, 2.0, 3.0);

// The tables that every cell reads are textures, with 16 bytes in a texel. lavapipe reads those
// nine times as fast as a storage buffer, and a uniform buffer is too small.
fn words(table: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(table, vec2u(index % u32(TABLE_WIDTH), index / u32(TABLE_WIDTH)), 0);
}

fn floats(table: texture_2d<u32>, index: u32) -> vec4f {
    return bitcast<vec4f>(words(table, index));
}

fn island_at(index: u32) -> Island {
    const TEXELS = 5u;
    let first = TEXELS * index;
    let place = floats(islands, first + 2u);
    let curves = words(islands, first + 3u);
    let lists = words(islands, first + 4u);
    return Island(
        floats(islands, first),
        floats(islands, first + 1u),
        place.xy, place.z, place.w,
        curves.x, curves.y, curves.z, curves.w,
        lists.x, lists.y, lists.z, lists.w,
    );
}

// Smoothstep from 0 to 1.
fn ease(x: vec4f) -> vec4f {
    let t = saturate(x);
    return t * t * (3.0 - 2.0 * t);
}

fn minus(points: Points, origin: vec2f) -> Points {
    return Points(points.x - origin.x, points.y - origin.y);
}

fn lengths(points: Points) -> vec4f {
    return sqrt(points.x * points.x + points.y * points.y);
}

// Frame points in an island's own coordinates. The matrix is given by columns.
fn to_local(matrix: vec4f, centre: vec2f, points: Points) -> Points {
    let offset = minus(points, centre);
    return Points(
        matrix.x * offset.x + matrix.z * offset.y,
        matrix.y * offset.x + matrix.w * offset.y,
    );
}

struct Closest {
    // The share of the segment at which it comes closest.
    share: vec4f,
    squared_distance: vec4f,
}

// Where a segment from the origin comes closest to each point.
fn closest_on(points: Points, segment: vec2f) -> Closest {
    let projected = points.x * segment.x + points.y * segment.y;
    let share = saturate(projected * (1.0 / max(dot(segment, segment), TINY)));
    let x = points.x - share * segment.x;
    let y = points.y - share * segment.y;
    return Closest(share, x * x + y * y);
}
