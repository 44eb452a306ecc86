// What the convolution's kernels share. Every buffer is a matrix with a column for each channel,
// and is read in quads of four channels. `src/learn/tensors/conv/gpu/shader.rs` adds the constants and
// the matrices.

struct Sizes {
    // The rows and columns of the images that windows lie on, and of those with a pixel for each.
    source: vec2i,
    result: vec2i,
    samples: i32,
    // A long sum is cut into parts of this many terms, which a second kernel adds up.
    terms: i32,
    invocations: i32,
}

@group(0) @binding(0) var<storage, read_write> sizes: Sizes;

// Four pixels.
struct Pixels {
    sample: vec4i,
    row: vec4i,
    column: vec4i,
}

// Where four pixels lie in a matrix. One that is outside its image has row 0.
struct Rows {
    at: vec4i,
    is_inside: vec4<bool>,
}

// A dispatch has a second dimension only because the first is limited.
fn invocation(id: vec3u, groups: vec3u) -> i32 {
    return i32(id.y * groups.x * WORKGROUP + id.x);
}

// The four pixels from number `first` on, in images of this size.
fn pixels_from(first: i32, size: vec2i) -> Pixels {
    let number = first + vec4(0, 1, 2, 3);
    let line = number / size.y;
    let sample = line / size.x;
    return Pixels(sample, line - sample * size.x, number - line * size.y);
}

fn rows_of(pixels: Pixels, size: vec2i) -> Rows {
    // A negative number is a large one without its sign.
    let is_inside = (vec4u(pixels.row) < vec4(u32(size.x)))
        & (vec4u(pixels.column) < vec4(u32(size.y)))
        & (pixels.sample < vec4(sizes.samples));
    let at = (pixels.sample * size.x + pixels.row) * size.y + pixels.column;
    return Rows(select(vec4(0), at, is_inside), is_inside);
}

// The pixels that one tap of each window reads.
fn under_tap(windows: Pixels, tap: vec2i) -> Pixels {
    let offset = tap - PADDING;
    return Pixels(
        windows.sample,
        windows.row * STRIDE + offset.x,
        windows.column * STRIDE + offset.y,
    );
}

fn activated(sum: vec4f, quad: i32) -> vec4f {
    let biased = sum + bias_at(0, quad);
    return select(biased, LEAK * biased, biased < vec4(0.0));
}
