// The shelf model of the `natural` recipe: heights from signed distances to the four outlines.
// Twin: src/synth/cpu/shelf.rs. The constants are explained in src/synth/section.rs.

// Mirrors `Stamp` in src/synth/batch.rs.
struct Stamp {
    start: vec2f,
    segment: vec2f,
    join: vec4f,
    cut: vec4f,
    radius: f32,
    peak: f32,
    valley: f32,
    padding: f32,
}

@group(0) @binding(10) var<storage, read> stamps: array<Stamp>;
// For each island and tile: the top bit if the island reaches it, and a bit for each stamp that does.
@group(0) @binding(11) var<storage, read> tiles: array<u32>;
// One entry for each workgroup. Mirrors `Visit` in src/synth/batch.rs.
@group(0) @binding(12) var<storage, read> visits: array<vec2u>;

const FLOOR = -100.0;
const LAGOON = -20.0;
const CREST = -2.0;
const THINNEST = 0.005;

// Rises from 0 with a slope and arrives at 1 without one.
fn settle(x: vec4f) -> vec4f {
    let t = saturate(x);
    return t * (2.0 - t);
}

// Close to a cosine. `shape` is the wave vector in turns per unit, the phase, and the amplitude.
fn wave(shape: vec4f, p: Points) -> vec4f {
    let t = abs(2.0 * fract(shape.x * p.x + shape.y * p.y + shape.z) - 1.0);
    return shape.w * (t * t * (6.0 - 4.0 * t) - 1.0);
}

fn bend(shape: vec4f, p: Points) -> Points {
    let shift = wave(shape, p);
    return Points(p.x - shape.y * shift, p.y + shape.x * shift);
}

fn hill(t: vec4f) -> vec4f {
    return max(1.0 - t * t, vec4f(0.0)) / (1.0 + 2.5 * t * t);
}

fn ground(island: vec4f, beach: vec4f, relief: vec4f) -> vec4f {
    let shore = 6.0 * settle(beach / -0.05) + 0.5 * LAGOON * (settle(beach / 0.11) + ease(beach / 0.11));
    return shore + relief * settle(island / -0.012) + saturate(island / (-0.5 * THINNEST));
}

fn sink(land: mat4x4f, height: vec4f, subsidence: vec4f) -> mat4x4f {
    return mat4x4f(
        max(land[0], subside(height, FLOOR, subsidence.x)),
        max(land[1], subside(height, FLOOR, subsidence.y)),
        max(land[2], subside(height, FLOOR, subsidence.z)),
        max(land[3], subside(height, FLOOR, subsidence.w)),
    );
}

@compute @workgroup_size(4, 16)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
    let visit = visits[group.x];
    let tile = visit.x;
    let across = job.quads / 4u;
    let id = vec3u(tile % across * 4u + local.x, tile / across * 16u + local.y, visit.y & 0xffffu);
    if id.y >= job.row_count {
        return;
    }
    let scene = &scenes[id.z];
    let first_island = (*scene).first_island;
    let p = bend((*scene).bend[2], bend((*scene).bend[1], bend((*scene).bend[0], sample_points(id))));
    let ragged = wave((*scene).ragged[0], p) + wave((*scene).ragged[1], p) + wave((*scene).ragged[2], p)
        + wave((*scene).ragged[3], p) + wave((*scene).ragged[4], p) + wave((*scene).ragged[5], p);

    var least = mat4x4f(vec4f(9.0), vec4f(9.0), vec4f(9.0), vec4f(9.0));
    var land = mat4x4f(vec4f(FLOOR), vec4f(FLOOR), vec4f(FLOOR), vec4f(FLOOR));
    var owner = vec4f(0.0);
    var present = visit.y >> 16u;
    // Loops test at their end. With the test first, lavapipe runs the body once more, masked off.
    loop {
        let i = firstTrailingBit(present);
        let island = &islands[first_island + i];
        let q = to_local((*island).to_local, (*island).centre, p);
        let radii = outline_radii((*island).first_outline, (*island).outline_steps, q);
        let coast = max(radii[0], vec4f(1e-3));
        var r = sqrt(q.x * q.x + q.y * q.y);
        // Raggedness is strongest at the coast, and spares the summit and most of the reef.
        let inland = min(r / coast, vec4f(1.0));
        r += ragged * inland * inland * (1.0 - 0.7 * ease((r - radii[1]) / 0.12));
        var s = mat4x4f(r - radii[0], r - radii[1], r - radii[2], r - radii[3]);
        // Contours turn from the coast's shape into circles toward the summit.
        var relief = (*island).peak * hill(r / mix(vec4f((*island).radius), coast, saturate(r / coast)));

        let first_stamp = (*island).first_stamp;
        var near = tiles[(*island).first_tile + tile] & 0x7fffffffu;
        loop {
            if near == 0u {
                break;
            }
            let stamp = stamps[first_stamp + firstTrailingBit(near)];
            let offset = Points(q.x - stamp.start.x, q.y - stamp.start.y);
            let gap = sqrt(gap_squared(offset, stamp.segment, along(offset, stamp.segment)));
            let d = gap * (1.0 + clamp(20.0 * ragged, vec4f(-0.3), vec4f(0.3)) * saturate(2.0 - gap / stamp.radius)) - stamp.radius;
            s = mat4x4f(
                max(min(s[0], max(d + stamp.join.x, s[3])), stamp.cut.x - d),
                max(min(s[1], max(d + stamp.join.y, s[3])), stamp.cut.y - d),
                max(min(s[2], max(d + stamp.join.z, s[3])), stamp.cut.z - d),
                max(s[3], stamp.cut.w - d),
            );
            relief = max(relief * settle((d - stamp.cut.x) / stamp.valley), stamp.peak * hill(1.0 + d / stamp.radius));
            near &= near - 1u;
            if near == 0u {
                break;
            }
        }

        land = sink(land, ground(s[0], s[1], relief), (*island).subsidence);
        // A cell takes the subsidence of the nearest shore among the islands that it belongs to.
        let claim = select(s[1], vec4f(9.0), s[3] >= vec4f(0.0));
        owner = select(owner, vec4f(f32(i)), claim < least[1]);
        least = mat4x4f(min(least[0], s[0]), min(least[1], claim), min(least[2], s[2]), min(least[3], s[3]));
        present &= present - 1u;
        if present == 0u {
            break;
        }
    }

    let zero = vec4f(0.0);
    let region = step(zero, least[0]) + step(zero, least[1]) + step(zero, least[2]) + step(zero, least[3]);
    labels[slot(id.z, id)] = pack_labels(region, owner);

    let width = max(least[2] - least[3], zero);
    let rise = ease((least[2] + 0.02) / (min(0.3 * width, vec4f(0.016)) + 0.02)) * saturate(width / THINNEST);
    let lip = min(0.3 * width, vec4f(0.008));
    let fall = ease((least[3] + lip) / (lip + 0.06));
    let coral = LAGOON + (CREST - LAGOON) * rise;
    var plane = (*scene).first_plane;
    let end = plane + (*scene).level_count;
    loop {
        heights[slot(plane, id)] = mix(smooth_max(land[0], coral, 5.0), vec4f(FLOOR), fall);
        land = mat4x4f(land[1], land[2], land[3], land[3]);
        plane++;
        // Not an equality: lavapipe also steps idle lanes, whose loads gave zero, until they leave.
        if plane >= end {
            break;
        }
    }
}
