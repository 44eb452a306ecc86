// Sums each island's wind strokes on a coarse grid over the frame. Twin: src/terrain/synth/cpu/wind.rs.

// Mirrors `Polyline` in src/terrain/synth/tables.rs.
struct Polyline {
    first_point: u32,
    point_count: u32,
    strength: f32,
    width: f32,
}

// Mirrors `Vertex` in src/terrain/synth/tables.rs.
struct Vertex {
    position: vec2f,
    tangent: vec2f,
}

@group(0) @binding(6) var<storage, read> strokes: array<Polyline>;
@group(0) @binding(7) var<storage, read> vertices: array<Vertex>;
@group(0) @binding(8) var<storage, read_write> wind: array<vec2f>;

// How far one stroke pushes each point.
fn displacement(stroke: Polyline, points: Points) -> Points {
    let last = stroke.first_point + stroke.point_count - 1u;

    // The squared distance to the stroke, and its tangent where it is closest.
    var nearest = vec4f(1e20);
    var tangent = Points();
    var start = vertices[stroke.first_point];
    for (var index = stroke.first_point; index < last; index++) {
        let end = vertices[index + 1u];
        let closest = closest_on(minus(points, start.position), end.position - start.position);
        let is_closer = closest.squared_distance < nearest;
        let change = end.tangent - start.tangent;
        tangent.x = select(tangent.x, start.tangent.x + closest.share * change.x, is_closer);
        tangent.y = select(tangent.y, start.tangent.y + closest.share * change.y, is_closer);
        nearest = min(nearest, closest.squared_distance);
        start = end;
    }

    // The closest point jumps inside a bend. There the tangents of all points that are nearly as
    // close disagree, and their weighted mean, which is continuous, takes over.
    let falloff = 0.5 / (stroke.width * stroke.width);
    var mean = Points();
    var total = vec4f(TINY);
    start = vertices[stroke.first_point];
    for (var index = stroke.first_point; index < last; index++) {
        let end = vertices[index + 1u];
        let segment = end.position - start.position;
        let excess = closest_on(minus(points, start.position), segment).squared_distance - nearest;
        let exponent = TANGENT_FALLOFF * falloff * excess;
        let weight = exp(-clamp(exponent, vec4f(0.0), vec4f(DECAY_LIMIT)));
        mean.x += weight * segment.x;
        mean.y += weight * segment.y;
        total += weight * length(segment);
        start = end;
    }
    mean = Points(mean.x / total, mean.y / total);

    let bent = ease((STRAIGHT - lengths(mean)) / BEND_RAMP);
    let push = stroke.strength * exp(-min(falloff * nearest, vec4f(DECAY_LIMIT)));
    return Points(push * mix(tangent.x, mean.x, bent), push * mix(tangent.y, mean.y, bent));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let nodes = job.wind_nodes;
    let column = LANES * id.x;
    if column >= nodes || id.y >= job.row_count {
        return;
    }
    let island = island_at(id.z);
    let row = job.first_row + id.y;
    let spacing = 2.0 / f32(nodes - 1u);
    let x = (f32(column) + LANE_NUMBERS) * spacing - 1.0;
    let y = 1.0 - f32(row) * spacing;
    let local = to_local(island.to_local, island.centre, Points(x, vec4f(y)));

    var sum = Points();
    let end = min(island.stroke_count, job.first_stroke + job.stroke_count);
    for (var index = job.first_stroke; index < end; index++) {
        let push = displacement(strokes[island.first_stroke + index], local);
        sum = Points(sum.x + push.x, sum.y + push.y);
    }

    let first = (id.z * nodes + row) * nodes + column;
    for (var lane = 0u; lane < LANES; lane++) {
        // Many strokes take several dispatches, of which the later ones add to the first.
        let before = select(wind[first + lane], vec2f(0.0), job.first_stroke == 0u);
        wind[first + lane] = before + vec2f(sum.x[lane], sum.y[lane]);
    }
}
