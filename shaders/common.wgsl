// Types and functions that every synthesis stage shares. This file is put in front of each.
// An invocation works on four neighbouring samples of a row, one in each lane of a vec4f, so that
// parameters are loaded once for four and labels fill a whole word.

// Mirrors `Job` in src/synth/gpu.rs.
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

// Mirrors `Reef` in src/synth/batch.rs.
struct Reef {
    lagoon_height: f32,
    crest_height: f32,
    abyss_height: f32,
    sharpness: f32,
    places: vec4f,
}

// Mirrors `Scene` in src/synth/batch.rs.
struct Scene {
    first_island: u32,
    island_count: u32,
    first_plane: u32,
    level_count: u32,
    reef: Reef,
    bend: array<vec4f, 3>,
    ragged: array<vec4f, 6>,
}

// Mirrors `Island` in src/synth/batch.rs.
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
@group(0) @binding(1) var<storage, read> islands: array<Island>;

const LANES = vec4f(0.0, 1.0, 2.0, 3.0);

fn ease(x: vec4f) -> vec4f {
    let t = saturate(x);
    return t * t * (3.0 - 2.0 * t);
}

fn to_local(matrix: vec4f, centre: vec2f, p: Points) -> Points {
    let x = p.x - centre.x;
    let y = p.y - centre.y;
    return Points(matrix.x * x + matrix.z * y, matrix.y * x + matrix.w * y);
}

// The share of a segment at which it comes closest to points `offset` from its start.
fn along(offset: Points, segment: vec2f) -> vec4f {
    return saturate((offset.x * segment.x + offset.y * segment.y) * (1.0 / max(dot(segment, segment), 1e-20)));
}

fn gap_squared(offset: Points, segment: vec2f, share: vec4f) -> vec4f {
    let x = offset.x - share * segment.x;
    let y = offset.y - share * segment.y;
    return x * x + y * y;
}
