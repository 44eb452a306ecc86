// Adds up the parts of a sum, which lie one under the other, and applies the bias and the
// activation. The last part may be short.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let number = invocation(id, groups);
    if number >= sizes.invocations {
        return;
    }
    let quad = number % result_quads;
    let row = number / result_quads;
    var sum = vec4(0.0);
    for (var term = row; term < sizes.source.x; term += sizes.result.x) {
        sum += source_at(term, quad);
    }
    set_result(row, quad, activated(sum, quad));
}
