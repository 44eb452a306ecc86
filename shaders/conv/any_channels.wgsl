// The storage of a matrix with any number of channels. Those past the last read as 0.

@group(0) @binding(NAME_binding) var<storage, read_write> NAME: array<f32>;

fn NAME_at(row: i32, quad: i32) -> vec4f {
    let channel = 4 * quad + vec4(0, 1, 2, 3);
    let at = row * NAME_channels + min(channel, vec4(NAME_channels - 1));
    let value = vec4(NAME[at.x], NAME[at.y], NAME[at.z], NAME[at.w]);
    return select(vec4(0.0), value, channel < vec4(NAME_channels));
}

fn set_NAME(row: i32, quad: i32, value: vec4f) {
    let at = row * NAME_channels + 4 * quad;
    let count = NAME_channels - 4 * quad;
    NAME[at] = value.x;
    if count > 1 { NAME[at + 1] = value.y; }
    if count > 2 { NAME[at + 2] = value.z; }
    if count > 3 { NAME[at + 3] = value.w; }
}
