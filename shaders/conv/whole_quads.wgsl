// The storage of a matrix whose channels fill whole quads. A read past the last repeats it.

@group(0) @binding(NAME_binding) var<storage, read_write> NAME: array<vec4f>;

fn NAME_at(row: i32, quad: i32) -> vec4f {
    return NAME[row * NAME_quads + min(quad, NAME_quads - 1)];
}

fn set_NAME(row: i32, quad: i32, value: vec4f) {
    NAME[row * NAME_quads + quad] = value;
}
