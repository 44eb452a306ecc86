// Sums each island's wind strokes on a coarse grid over the frame. Twin: src/synth/cpu/wind.rs.

// Mirrors `Stroke` in src/synth/batch.rs.
struct Stroke {
    first_point: u32,
    point_count: u32,
    strength: f32,
    width: f32,
}

@group(0) @binding(6) var<storage, read> strokes: array<Stroke>;
// Position and unit tangent.
@group(0) @binding(7) var<storage, read> points: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> wind: array<vec2f>;

fn displacement(stroke: Stroke, p: Points) -> Points {
    let last = stroke.first_point + stroke.point_count - 1u;
    var nearest = vec4f(1e20);
    var tangent = Points();
    var a = points[stroke.first_point];
    for (var i = stroke.first_point; i < last; i++) {
        let b = points[i + 1u];
        let offset = Points(p.x - a.x, p.y - a.y);
        let share = along(offset, b.xy - a.xy);
        let squared = gap_squared(offset, b.xy - a.xy, share);
        let closer = squared < nearest;
        tangent.x = select(tangent.x, a.z + share * (b.z - a.z), closer);
        tangent.y = select(tangent.y, a.w + share * (b.w - a.w), closer);
        nearest = min(nearest, squared);
        a = b;
    }

    // The closest point jumps inside a bend. There the tangents of all points that are nearly as
    // close disagree, and their weighted mean, which is continuous, takes over.
    let falloff = 0.5 / (stroke.width * stroke.width);
    var mean = Points();
    var total = vec4f(1e-20);
    a = points[stroke.first_point];
    for (var i = stroke.first_point; i < last; i++) {
        let b = points[i + 1u];
        let offset = Points(p.x - a.x, p.y - a.y);
        let segment = b.xy - a.xy;
        let excess = gap_squared(offset, segment, along(offset, segment)) - nearest;
        let weight = exp(-clamp(4.0 * falloff * excess, vec4f(0.0), vec4f(30.0)));
        mean.x += weight * segment.x;
        mean.y += weight * segment.y;
        total += weight * length(segment);
        a = b;
    }
    mean = Points(mean.x / total, mean.y / total);
    let bent = ease((0.997 - sqrt(mean.x * mean.x + mean.y * mean.y)) / 0.009);
    let push = stroke.strength * exp(-min(falloff * nearest, vec4f(30.0)));
    return Points(push * mix(tangent.x, mean.x, bent), push * mix(tangent.y, mean.y, bent));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let nodes = job.wind_nodes;
    if 4u * id.x >= nodes || id.y >= job.row_count {
        return;
    }
    let island = islands[id.z];
    let row = job.first_row + id.y;
    let spacing = 2.0 / f32(nodes - 1u);
    let node = Points((f32(4u * id.x) + LANES) * spacing - 1.0, vec4f(1.0 - f32(row) * spacing));
    let p = to_local(island.to_local, island.centre, node);
    var sum = Points();
    for (var i = job.first_stroke; i < min(island.stroke_count, job.first_stroke + job.stroke_count); i++) {
        let push = displacement(strokes[island.first_stroke + i], p);
        sum = Points(sum.x + push.x, sum.y + push.y);
    }
    let first = (id.z * nodes + row) * nodes + 4u * id.x;
    for (var lane = 0u; lane < 4u; lane++) {
        // Many strokes take several dispatches, of which the later ones add to the first.
        let before = select(wind[first + lane], vec2f(0.0), job.first_stroke == 0u);
        wind[first + lane] = before + vec2f(sum.x[lane], sum.y[lane]);
    }
}
