// One matrix. Its name replaces NAME in each copy of this file.

const NAME_quads = (NAME_channels + 3) / 4;

// One quad of each of four pixels, as columns.
fn NAME_block(rows: Rows, quad: i32) -> mat4x4f {
    return mat4x4f(
        select(vec4(0.0), NAME_at(rows.at.x, quad), rows.is_inside.x),
        select(vec4(0.0), NAME_at(rows.at.y, quad), rows.is_inside.y),
        select(vec4(0.0), NAME_at(rows.at.z, quad), rows.is_inside.z),
        select(vec4(0.0), NAME_at(rows.at.w, quad), rows.is_inside.w),
    );
}

fn set_NAME_block(rows: Rows, quad: i32, block: mat4x4f) {
    if quad >= NAME_quads {
        return;
    }
    if rows.is_inside.x { set_NAME(rows.at.x, quad, block[0]); }
    if rows.is_inside.y { set_NAME(rows.at.y, quad, block[1]); }
    if rows.is_inside.z { set_NAME(rows.at.z, quad, block[2]); }
    if rows.is_inside.w { set_NAME(rows.at.w, quad, block[3]); }
}
