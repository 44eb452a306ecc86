// The shadows of plants and reef life, from the maps of src/render/shadows.rs.

@group(1) @binding(0) var near_map: texture_depth_2d;
@group(1) @binding(1) var far_map: texture_depth_2d;
@group(1) @binding(2) var overhead_map: texture_depth_2d;
@group(1) @binding(3) var comparison: sampler_comparison;

// The texture coordinates and the depth of a point.
fn on_map(light: Light, position: vec3f) -> vec3f {
    let mapped = light.to_map * vec4f(position, 1.0);
    return vec3f(0.5 + vec2f(0.5, -0.5) * mapped.xy, mapped.z);
}

// 1 well inside a map, and 0 at its edge.
fn coverage(mapped: vec3f) -> f32 {
    let from_middle = abs(mapped.xy - 0.5);
    return ramp(0.5, 0.46, max(from_middle.x, from_middle.y));
}

// A direction for each pixel, by Roberts's R2 sequence. Turning the samples by it trades their
// pattern for fine noise.
fn twist(pixel: vec2f) -> vec2f {
    let angle = 6.283 * fract(dot(floor(pixel), vec2f(0.7549, 0.5698)));
    return vec2f(cos(angle), sin(angle));
}

// The share of `count` points on a disc around `mapped` that nothing hides from the light.
fn unhidden(map: texture_depth_2d, mapped: vec3f, radius: f32, count: f32, first: vec2f) -> f32 {
    // As a complex number, it turns by the golden angle.
    const NEXT = vec2f(-0.7374, 0.6755);

    var direction = first;
    var sum = 0.0;
    for (var nth = 0.0; nth < count; nth += 1.0) {
        let point = mapped.xy + direction * radius * (nth + 0.5) / count;
        sum += textureSampleCompareLevel(map, comparison, point, mapped.z);
        direction = direction.x * NEXT + direction.y * vec2f(-NEXT.y, NEXT.x);
    }
    return sum / max(count, 1.0);
}

// The share of the sun that reaches a surface, or `beyond` where no map covers it. Each map is
// asked a little off the surface, which would otherwise shade itself.
fn sunshine(position: vec3f, normal: vec3f, pixel: vec2f, beyond: f32) -> f32 {
    let near = view.lights[0];
    let far = view.lights[1];
    var on_near = on_map(near, position + 2.0 * near.texel * normal);
    var on_far = on_map(far, position + far.texel * normal);
    on_near.z += 2.0 * near.texel / near.depth;
    on_far.z += 3.0 * far.texel / far.depth;
    let is_near = coverage(on_near);
    let is_far = coverage(on_far);

    // A map that does not count is given no samples.
    let radius = 1.6 / f32(textureDimensions(near_map).x);
    let near_samples = select(0.0, 2.0, is_near > 0.0);
    let by_near = unhidden(near_map, on_near, radius, near_samples, twist(pixel));
    let by_far = unhidden(far_map, on_far, 0.0, f32(is_near < 1.0 && is_far > 0.0), vec2f(0.0));
    return mix(mix(beyond, by_far, is_far), by_near, is_near);
}

// The share of the sky over a point that is open, within `radius` metres of it. What rises less
// than `clearance` metres above the point does not count.
fn open_sky(position: vec3f, radius: f32, clearance: f32, pixel: vec2f) -> f32 {
    let light = view.lights[2];
    let mapped = on_map(light, position + clearance * UP);
    let is_covered = coverage(mapped);
    let share_of_map = radius / (light.texel * f32(textureDimensions(overhead_map).x));
    let count = select(0.0, SKY_SAMPLES, is_covered > 0.0);
    return mix(1.0, unhidden(overhead_map, mapped, share_of_map, count, twist(pixel)), is_covered);
}
