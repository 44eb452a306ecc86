// What the two terrain stages share. This file follows common.wgsl in front of each.

@group(0) @binding(2) var<storage, read> scenes: array<Scene>;
@group(0) @binding(3) var<storage, read> outlines: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> heights: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> labels: array<u32>;

fn sample_points(id: vec3u) -> Points {
    let cell = 2.0 / f32(job.size);
    let x = (f32(4u * id.x) + LANES + 0.5) * cell - 1.0;
    return Points(x, vec4f(1.0 - (f32(job.first_row + id.y) + 0.5) * cell));
}

// Where an invocation's four samples go in one plane of the output.
fn slot(plane: u32, id: vec3u) -> u32 {
    return (plane * job.row_count + id.y) * job.quads + id.x;
}

fn pack_labels(region: vec4f, owner: vec4f) -> u32 {
    let bytes = vec4u(region + 5.0 * owner);
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

// The angle as a share of the circle, in [0, 1]. Unlike atan2 it is defined at the origin.
fn turn(p: Points) -> vec4f {
    let x = abs(p.x);
    let y = abs(p.y);
    let a = min(x, y) / max(max(x, y), vec4f(1e-20));
    let s = a * a;
    var t = a * (0.15915132 + s * (-0.05293867 + s * (0.03080340 + s * (-0.01853087 + s * (0.00838004 - s * 0.00186549)))));
    t = select(t, 0.25 - t, y > x);
    t = select(t, 0.5 - t, p.x < vec4f(0.0));
    return select(t, 1.0 - t, p.y < vec4f(0.0));
}

fn outline_at(index: u32, share: f32) -> vec4f {
    return mix(outlines[index], outlines[index + 1u], share);
}

// Column k holds outline k at the angle of each point.
fn outline_radii(first: u32, steps: u32, p: Points) -> mat4x4f {
    let at = turn(p) * f32(steps);
    let whole = min(floor(at), vec4f(f32(steps - 1u)));
    let index = first + vec4u(whole);
    let share = at - whole;
    return transpose(mat4x4f(
        outline_at(index.x, share.x),
        outline_at(index.y, share.y),
        outline_at(index.z, share.z),
        outline_at(index.w, share.w),
    ));
}

fn subside(land: vec4f, sea_floor: f32, subsidence: f32) -> vec4f {
    return sea_floor + (1.0 - subsidence) * (land - sea_floor);
}

fn smooth_max(a: vec4f, b: vec4f, sharpness: f32) -> vec4f {
    let gap = abs(a - b);
    let z = 2.0 * sharpness * gap;
    // The quotient is 0 / 0 where the two meet, and its series takes over there.
    let far = gap / (1.0 - exp(-clamp(z, vec4f(0.05), vec4f(30.0))));
    let near = (1.0 + z * (0.5 + z / 12.0)) * (0.5 / sharpness);
    return min(a, b) + select(far, near, z < vec4f(0.05));
}
