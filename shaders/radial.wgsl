// The paper's model: profile, wind, subsidence and coral. Twin: src/synth/cpu/radial.rs.

@group(0) @binding(8) var<storage, read> wind: array<vec2f>;
// An island's profile, followed by its resistance.
@group(0) @binding(9) var<storage, read> curves: array<f32>;

// Frame units from the reef's outline to t = 5.
const OUTER_BAND = 0.15;

// A band of no width is a step.
fn band(r: vec4f, inner: vec4f, outer: vec4f) -> vec4f {
    return select(saturate((r - inner) / max(outer - inner, vec4f(1e-9))), vec4f(1.0), r >= outer);
}

fn parametric_distance(first: u32, steps: u32, p: Points) -> vec4f {
    let r = sqrt(p.x * p.x + p.y * p.y);
    let radii = outline_radii(first, steps, p);
    return band(r, vec4f(0.0), radii[0]) + band(r, radii[0], radii[1]) + band(r, radii[1], radii[2])
        + band(r, radii[2], radii[3]) + saturate((r - radii[3]) / OUTER_BAND);
}

fn curve(first: u32, steps: u32, t: vec4f) -> vec4f {
    let at = t * (f32(steps) / 5.0);
    let whole = min(floor(at), vec4f(f32(steps - 1u)));
    let i = first + vec4u(whole);
    let low = vec4f(curves[i.x], curves[i.y], curves[i.z], curves[i.w]);
    let high = vec4f(curves[i.x + 1u], curves[i.y + 1u], curves[i.z + 1u], curves[i.w + 1u]);
    return mix(low, high, at - whole);
}

fn wind_between(north_west: u32, share: vec2f) -> vec2f {
    let south_west = north_west + job.wind_nodes;
    let north = mix(wind[north_west], wind[north_west + 1u], share.x);
    return mix(north, mix(wind[south_west], wind[south_west + 1u], share.x), share.y);
}

fn wind_at(island: u32, p: Points) -> Points {
    let cells = f32(job.wind_nodes - 1u);
    let x = (p.x + 1.0) * 0.5 * cells;
    let y = (1.0 - p.y.x) * 0.5 * cells;
    let column = min(floor(x), vec4f(cells - 1.0));
    let row = min(floor(y), cells - 1.0);
    let first = (island * job.wind_nodes + u32(row)) * job.wind_nodes + vec4u(column);
    let share = x - column;
    let a = wind_between(first.x, vec2f(share.x, y - row));
    let b = wind_between(first.y, vec2f(share.y, y - row));
    let c = wind_between(first.z, vec2f(share.z, y - row));
    let d = wind_between(first.w, vec2f(share.w, y - row));
    return Points(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y));
}

fn coral(reef: Reef, t: vec4f) -> vec4f {
    let x = t - 3.0;
    let rise = ease((x - reef.places.x) / max(reef.places.y - reef.places.x, 1e-6));
    let fall = ease((x - reef.places.z) / max(reef.places.w - reef.places.z, 1e-6));
    return reef.lagoon_height + (reef.crest_height - reef.lagoon_height) * rise
        + (reef.abyss_height - reef.crest_height) * fall;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.quads || id.y >= job.row_count {
        return;
    }
    let scene = &scenes[id.z];
    let reef = (*scene).reef;
    let level_count = (*scene).level_count;
    let first_island = (*scene).first_island;
    let island_count = (*scene).island_count;
    let p = sample_points(id);
    var least = vec4f(5.0);
    var owner = vec4f(0.0);
    var greatest = array(vec4f(-1e9), vec4f(-1e9), vec4f(-1e9), vec4f(-1e9));
    var i = 0u;
    // The loop tests at its end. With the test first, lavapipe runs the body once more, masked off.
    loop {
        let island = islands[first_island + i];
        var q = to_local(island.to_local, island.centre, p);
        if island.stroke_count > 0u {
            let still = parametric_distance(island.first_outline, island.outline_steps, q);
            let give = 1.0 - curve(island.first_curve + island.curve_steps + 1u, island.curve_steps, still);
            let push = wind_at(first_island + i, p);
            // Terrain moves with the wind, so it is fetched from upwind.
            q = Points(q.x - give * push.x, q.y - give * push.y);
        }
        let t = parametric_distance(island.first_outline, island.outline_steps, q);
        owner = select(owner, vec4f(f32(i)), t < min(least, vec4f(4.0)));
        least = min(least, t);
        let profile = curve(island.first_curve, island.curve_steps, t);
        let grown = coral(reef, t);
        for (var level = 0u; level < level_count; level++) {
            var height = subside(profile, reef.abyss_height, island.subsidence[level]);
            if reef.sharpness > 0.0 {
                height = smooth_max(height, grown, reef.sharpness);
            }
            greatest[level] = max(greatest[level], height);
        }
        i++;
        if i >= island_count {
            break;
        }
    }
    labels[slot(id.z, id)] = pack_labels(min(floor(least), vec4f(4.0)), owner);
    for (var level = 0u; level < level_count; level++) {
        heights[slot((*scene).first_plane + level, id)] = greatest[level];
    }
}
