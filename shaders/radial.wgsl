// The paper's model: profile, wind, subsidence and coral. Twin: src/terrain/synth/cpu/radial.rs.

// Mirrors `Reef` in src/terrain/synth/tables.rs.
struct Reef {
    lagoon_height: f32,
    crest_height: f32,
    abyss_height: f32,
    sharpness: f32,
    back_end: f32,
    crest_start: f32,
    crest_end: f32,
    abyss_start: f32,
}

fn reef_of(layout_index: u32) -> Reef {
    let first = LAYOUT_TEXELS * layout_index + REEF_TEXEL;
    let levels = floats(layouts, first);
    let places = floats(layouts, first + 1u);
    return Reef(levels.x, levels.y, levels.z, levels.w, places.x, places.y, places.z, places.w);
}

@group(0) @binding(8) var<storage, read> wind: array<vec2f>;
// An island's profile, followed by its resistance.
@group(0) @binding(9) var<storage, read> curves: array<f32>;

// How far across a band a radius is, from 0 to 1. A band of no width is a step.
fn band(radius: vec4f, inner: vec4f, outer: vec4f) -> vec4f {
    let share = saturate((radius - inner) / max(outer - inner, vec4f(1e-9)));
    return select(share, vec4f(1.0), radius >= outer);
}

// The paper's t, which grows by 1 across each region.
fn parametric_distance(first: u32, steps: u32, points: Points) -> vec4f {
    let radius = lengths(points);
    let radii = outline_radii(first, steps, points);
    return band(radius, vec4f(0.0), radii.island)
        + band(radius, radii.island, radii.beach)
        + band(radius, radii.beach, radii.lagoon)
        + band(radius, radii.lagoon, radii.reef)
        + saturate((radius - radii.reef) / OUTER_BAND);
}

fn curve(first: u32, steps: u32, t: vec4f) -> vec4f {
    let at = t * (f32(steps) / LAST_T);
    let whole = min(floor(at), vec4f(f32(steps - 1u)));
    let before = first + vec4u(whole);
    let after = before + 1u;
    let low = vec4f(curves[before.x], curves[before.y], curves[before.z], curves[before.w]);
    let high = vec4f(curves[after.x], curves[after.y], curves[after.z], curves[after.w]);
    return mix(low, high, at - whole);
}

fn wind_between(north_west: u32, share: vec2f) -> vec2f {
    let south_west = north_west + job.wind_nodes;
    let north = mix(wind[north_west], wind[north_west + 1u], share.x);
    let south = mix(wind[south_west], wind[south_west + 1u], share.x);
    return mix(north, south, share.y);
}

// An island's wind at four points of one row, by bilinear interpolation in its grid.
fn wind_at(island: u32, points: Points) -> Points {
    let cells = f32(job.wind_nodes - 1u);
    let x = (points.x + 1.0) * 0.5 * cells;
    let y = (1.0 - points.y.x) * 0.5 * cells;
    let column = min(floor(x), vec4f(cells - 1.0));
    let row = min(floor(y), cells - 1.0);
    let north_west = (island * job.wind_nodes + u32(row)) * job.wind_nodes + vec4u(column);
    let east = x - column;
    let south = y - row;

    let a = wind_between(north_west.x, vec2f(east.x, south));
    let b = wind_between(north_west.y, vec2f(east.y, south));
    let c = wind_between(north_west.z, vec2f(east.z, south));
    let d = wind_between(north_west.w, vec2f(east.w, south));
    return Points(vec4f(a.x, b.x, c.x, d.x), vec4f(a.y, b.y, c.y, d.y));
}

// Metres of the reef that keeps up with the sea.
fn coral(reef: Reef, t: vec4f) -> vec4f {
    let across = t - REEF_T;
    let rise = ease((across - reef.back_end) / max(reef.crest_start - reef.back_end, 1e-6));
    let fall = ease((across - reef.crest_end) / max(reef.abyss_start - reef.crest_end, 1e-6));
    return reef.lagoon_height
        + (reef.crest_height - reef.lagoon_height) * rise
        + (reef.abyss_height - reef.crest_height) * fall;
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.quads || id.y >= job.row_count {
        return;
    }
    let own = layout_at(id.z);
    let reef = reef_of(id.z);
    let level_count = own.level_count;
    let first_island = own.first_island;
    let island_count = own.island_count;
    let points = sample_points(id);

    var least_t = vec4f(LAST_T);
    var owner = vec4f(0.0);
    var highest = array(vec4f(-1e9), vec4f(-1e9), vec4f(-1e9), vec4f(-1e9));
    var index = 0u;
    // The loop tests at its end. With the test first, lavapipe runs the body once more, masked off.
    loop {
        let island = island_at(first_island + index);
        var local = to_local(island.to_local, island.centre, points);
        if island.stroke_count > 0u {
            let calm_t = parametric_distance(island.first_outline, island.outline_steps, local);
            let first_resistance = island.first_curve + island.curve_steps + 1u;
            let give = 1.0 - curve(first_resistance, island.curve_steps, calm_t);
            let push = wind_at(first_island + index, points);
            // Terrain moves with the wind, so it is fetched from upwind.
            local = Points(local.x - give * push.x, local.y - give * push.y);
        }

        let t = parametric_distance(island.first_outline, island.outline_steps, local);
        owner = select(owner, vec4f(f32(index)), t < min(least_t, vec4f(ABYSS_T)));
        least_t = min(least_t, t);

        let profile = curve(island.first_curve, island.curve_steps, t);
        let grown = coral(reef, t);
        for (var level = 0u; level < level_count; level++) {
            var height = subside(profile, reef.abyss_height, island.subsidence[level]);
            if reef.sharpness > 0.0 {
                height = smooth_max(height, grown, reef.sharpness);
            }
            highest[level] = max(highest[level], height);
        }

        index++;
        if index >= island_count {
            break;
        }
    }

    labels[slot(id.z, id)] = pack_labels(min(floor(least_t), vec4f(ABYSS_T)), owner);
    for (var level = 0u; level < level_count; level++) {
        heights[slot(own.first_plane + level, id)] = highest[level];
    }
}
