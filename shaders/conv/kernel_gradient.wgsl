// The gradient of a convolution's kernel as a matrix product, from its input in `source` and the
// gradient of its output in `delta`. One invocation sums 8 inputs and 8 outputs of one tap, over
// one part of the pixels.

const INPUT_BLOCKS = (source_quads + 1) / 2;
const OUTPUT_BLOCKS = (delta_quads + 1) / 2;

// The rows of the gradient for a quad of inputs. Each part has all the taps.
fn rows_for(tap_of_part: i32, input_quad: i32) -> Rows {
    let input = 4 * input_quad + vec4(0, 1, 2, 3);
    return Rows(tap_of_part * source_channels + input, input < vec4(source_channels));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    var rest = invocation(id, groups);
    if rest >= sizes.invocations {
        return;
    }
    let output_quad = 2 * (rest % OUTPUT_BLOCKS);
    rest /= OUTPUT_BLOCKS;
    let input_quad = 2 * (rest % INPUT_BLOCKS);
    let tap_of_part = rest / INPUT_BLOCKS;
    let tap = vec2(tap_of_part / SIZE % SIZE, tap_of_part % SIZE);

    // A term is four pixels.
    let first_pixel = 4 * sizes.terms * (tap_of_part / (SIZE * SIZE));
    let pixels = sizes.samples * sizes.result.x * sizes.result.y;
    let end_pixel = min(first_pixel + 4 * sizes.terms, pixels);

    // The first word names the quad of inputs, and the second the quad of outputs.
    var low_low = mat4x4f();
    var low_high = mat4x4f();
    var high_low = mat4x4f();
    var high_high = mat4x4f();
    for (var pixel = first_pixel; pixel < end_pixel; pixel += 4) {
        let windows = pixels_from(pixel, sizes.result);
        let output_rows = rows_of(windows, sizes.result);
        let input_rows = rows_of(under_tap(windows, tap), sizes.source);
        let low_inputs = transpose(source_block(input_rows, input_quad));
        let high_inputs = transpose(source_block(input_rows, input_quad + 1));
        let low_outputs = delta_block(output_rows, output_quad);
        let high_outputs = delta_block(output_rows, output_quad + 1);
        low_low += low_outputs * low_inputs;
        if delta_quads > 1 {
            low_high += high_outputs * low_inputs;
        }
        if source_quads > 1 {
            high_low += low_outputs * high_inputs;
        }
        if source_quads > 1 && delta_quads > 1 {
            high_high += high_outputs * high_inputs;
        }
    }

    let low_rows = rows_for(tap_of_part, input_quad);
    let high_rows = rows_for(tap_of_part, input_quad + 1);
    set_result_block(low_rows, output_quad, low_low);
    set_result_block(low_rows, output_quad + 1, low_high);
    set_result_block(high_rows, output_quad, high_low);
    set_result_block(high_rows, output_quad + 1, high_high);
}
