// A convolution or its transpose as a matrix product, with the bias and the activation. One
// invocation keeps the sums of 8 pixels and 8 channels in its registers.
//
// Pixels of a transposed convolution that sit alike among the strides meet the same taps. Each such
// phase is therefore a product of its own.

// Pixels from one member of a phase to the next, and taps from one that it meets to the next.
const STEP = select(1, STRIDE, TRANSPOSED);
const BLOCKS = (result_quads + 1) / 2;

fn in_phase(members: Pixels, phase: vec2i) -> Pixels {
    return Pixels(members.sample, members.row * STEP + phase.x, members.column * STEP + phase.y);
}

fn read_by(pixels: Pixels, tap: vec2i) -> Rows {
    if !TRANSPOSED {
        return rows_of(under_tap(pixels, tap), sizes.source);
    }
    // The tap belongs to the phase, so the stride divides these evenly.
    let row = (pixels.row + PADDING - tap.x) / STRIDE;
    let column = (pixels.column + PADDING - tap.y) / STRIDE;
    return rows_of(Pixels(pixels.sample, row, column), sizes.source);
}

// The weights of one tap, for a quad of the convolution's inputs and one of its outputs.
fn weights_of(tap: i32, inputs: i32, input_quad: i32, output_quad: i32) -> mat4x4f {
    let input = min(4 * input_quad + vec4(0, 1, 2, 3), vec4(inputs - 1));
    return weights_block(Rows(tap * inputs + input, vec4(true)), output_quad);
}

// What takes a quad of the source to a quad of the result.
fn mapping(tap: i32, source_quad: i32, result_quad: i32) -> mat4x4f {
    if TRANSPOSED {
        return transpose(weights_of(tap, result_channels, result_quad, source_quad));
    }
    return weights_of(tap, source_channels, source_quad, result_quad);
}

fn finish(pixels: Pixels, part: i32, quad: i32, sums: mat4x4f) {
    var rows = rows_of(pixels, sizes.result);
    rows.at += part * sizes.samples * sizes.result.x * sizes.result.y;
    set_result_block(rows, quad, mat4x4f(
        activated(sums[0], quad),
        activated(sums[1], quad),
        activated(sums[2], quad),
        activated(sums[3], quad),
    ));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    var rest = invocation(id, groups);
    if rest >= sizes.invocations {
        return;
    }
    let members = (sizes.result + STEP - 1) / STEP;
    let octets = (sizes.samples * members.x * members.y + 7) / 8;
    let low_quad = 2 * (rest % BLOCKS);
    let high_quad = low_quad + 1;
    rest /= BLOCKS;
    let first_pixel = 8 * (rest % octets);
    rest /= octets;
    let phase = vec2(rest / STEP % STEP, rest % STEP);
    let part = rest / (STEP * STEP);

    let near = in_phase(pixels_from(first_pixel, members), phase);
    let far = in_phase(pixels_from(first_pixel + 4, members), phase);
    let first_tap = (phase + PADDING) % STEP;
    let first_quad = part * sizes.terms;
    let end_quad = min(first_quad + sizes.terms, source_quads);

    var near_low = mat4x4f();
    var near_high = mat4x4f();
    var far_low = mat4x4f();
    var far_high = mat4x4f();
    for (var down = first_tap.x; down < SIZE; down += STEP) {
        for (var across = first_tap.y; across < SIZE; across += STEP) {
            let near_rows = read_by(near, vec2(down, across));
            let far_rows = read_by(far, vec2(down, across));
            if !any(near_rows.is_inside | far_rows.is_inside) {
                continue;
            }
            let tap = down * SIZE + across;
            for (var quad = first_quad; quad < end_quad; quad++) {
                let near_values = source_block(near_rows, quad);
                let far_values = source_block(far_rows, quad);
                let to_low = mapping(tap, quad, low_quad);
                near_low += to_low * near_values;
                far_low += to_low * far_values;
                if result_quads > 1 {
                    let to_high = mapping(tap, quad, high_quad);
                    near_high += to_high * near_values;
                    far_high += to_high * far_values;
                }
            }
        }
    }
    finish(near, part, low_quad, near_low);
    finish(near, part, high_quad, near_high);
    finish(far, part, low_quad, far_low);
    finish(far, part, high_quad, far_high);
}
