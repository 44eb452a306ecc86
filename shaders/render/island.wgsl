// An island from above the water: land and sea, and the shore between them.

@fragment
fn surface(in: Surface) -> @location(0) vec4f {
    let reach = distance(in.position, view.eye);
    let ray = (in.position - view.eye) / reach;
    let footprint = reach * view.pixel;
    var ground = ground_at(uv_of(in.position.xz));
    // Land that the frame cuts ends at the skirt.
    let is_beyond = any(abs(in.position.xz / view.span) > vec2f(0.5)) && in.position.y <= 0.0;
    if is_beyond {
        ground.height = min(ground.height, -1.0);
    }

    // The shore is blended over one pixel, since multisampling does not see inside a triangle.
    let shore = saturate(0.5 + ground.height / max(fwidth(ground.height), 1e-4));
    // Beyond the frame the last cells repeat, and a step among them would be a line of shore.
    let dryness = select(shore, 0.0, is_beyond);
    let slanted_footprint = footprint / sqrt(max(abs(ray.y), 0.02));
    let wet = water(in, ray, ground, slanted_footprint);
    let colour = mix(wet, land(in, ground, reach, footprint), dryness);
    return display(hazy(colour, ray, reach), in.clip.xy, reach);
}
