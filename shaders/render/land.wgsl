// The colour of dry ground. `footprint` is the metres that a pixel covers, and texture finer than
// that is left out.

// The colour of ground, and the slope that it is lit by.
struct Skin {
    albedo: vec3f,
    slope: vec2f,
}

// A map's colours would be drawn out into streaks down a steep face, so its rock is made here:
// beds of lava that break into blocks, and a dark foot where the sea wets it.
fn cliff(position: vec3f, ground: Ground, footprint: f32) -> Skin {
    const BASALT = vec3f(0.085, 0.075, 0.066);
    const WEATHERED = vec3f(0.22, 0.185, 0.13);
    // Metres: the thickness of a bed, and the width of a block.
    const BED = 3.2;
    const BLOCK = 4.0;

    let dip = 14.0 * noise(position.xz / 90.0).value + 1.5 * noise(position.xz / 6.0).value;
    let layer = (position.y + dip) / BED;
    let beds = noise(vec2f(0.02 * (position.x + position.z), layer));
    // Each bed breaks into blocks of its own.
    let blocks = noise(position.xz / BLOCK + 7.3 * floor(layer));
    let stains = fractal(position.xz / 35.0 + position.y / 22.0);
    let shown = ramp(2.0 * BED, 0.5 * BED, footprint);
    let paleness = 1.3 * stains - 0.3 + shown * (0.6 * beds.value + 0.35 * blocks.value - 0.47);
    let wetting = mix(0.4, 1.0, ramp(0.5, 5.0, position.y));
    let albedo = mix(BASALT, WEATHERED, saturate(paleness)) * wetting;
    // The slope is eased, or each cell's own would stand out as a column.
    let eased = ground.slope * 1.6 / max(length(ground.slope), 1.6);
    let slope = eased * (1.0 + 0.4 * shown * beds.slope.y) + 0.5 * shown * blocks.slope;
    return Skin(albedo, slope);
}

// A stream shows its bed and mirrors the sky where it is level, and is white where it falls.
fn stream(bed: vec3f, ground: Ground, ray: vec3f, ripples: Noise) -> vec3f {
    const POOL = vec3f(0.025, 0.06, 0.055);
    const SKY = vec3f(0.16, 0.24, 0.32);
    const RAPIDS = vec3f(0.6, 0.66, 0.68);

    let grazing = 1.0 - saturate(dot(-ray, normal_of(0.12 * ripples.slope)));
    let calm = mix(mix(POOL, bed, 0.25), SKY, 0.15 + 0.85 * power(grazing, 4.0));
    return mix(calm, RAPIDS, ramp(0.25, 1.1, length(ground.slope) * (1.0 + ripples.value)));
}

// From afar, forest is crowns with dark gaps between them, in stands of one kind of tree. Open
// hillsides are a patchwork of fern and dry grass, with a little of the same roughness.
fn from_afar(skin: Skin, spot: vec2f, forest: f32, grass: f32, footprint: f32) -> Skin {
    // Metres across.
    const CROWN = 9.0;
    const STAND = 80.0;
    const FERN = vec3f(0.68, 0.88, 0.68);
    const DRY = vec3f(1.25, 1.06, 0.95);

    let shown = (forest + 0.3 * grass) * ramp(16.0, 4.0, footprint);
    let crowns = noise(spot / CROWN);
    let dapple = 1.0 + 1.1 * shown * (crowns.value - 0.5);
    let stands = fractal(spot / STAND);
    let of_forest = mix(1.0, 0.65 + 0.7 * stands, forest);
    let of_grass = mix(vec3f(1.0), mix(FERN, DRY, ramp(0.25, 0.8, stands)), grass);
    let albedo = skin.albedo * of_forest * of_grass * dapple;
    return Skin(albedo, skin.slope - 0.55 * shown * crowns.slope);
}

// Scrub on open ground, where its bushes are too far away to be drawn.
fn scrub(skin: Skin, spot: vec2f, grass: f32, reach: f32, footprint: f32) -> Skin {
    const BUSH = vec3f(0.5, 0.64, 0.52);

    let bushes = grain(spot, 5.0, 3.0, footprint);
    let thickets = noise(spot / 37.0).value - 0.5;
    let is_bush = ramp(-0.05, 0.4, bushes.value + 0.5 * thickets) * ramp(60.0, 500.0, reach);
    let bumps = (0.12 + 0.3 * is_bush) * bushes.slope * ramp(20.0, 150.0, reach);
    let albedo = skin.albedo * mix(vec3f(1.0), BUSH, 0.85 * is_bush * grass);
    return Skin(albedo, skin.slope + grass * bumps);
}

// Octaves of noise from `metres` down, of which `count` at most show. The value is around 0.
fn grain(point: vec2f, metres: f32, count: f32, footprint: f32) -> Noise {
    var sum = Noise(0.0, vec2f(0.0));
    var scaled = point / metres;
    var size = metres;
    var axis = vec2f(1.0, 0.0);
    for (var octave = 0.0; octave < count && size > 1.5 * footprint; octave += 1.0) {
        let shown = ramp(1.5 * footprint, 4.0 * footprint, size);
        let bumps = noise(scaled);
        sum.value += shown * (bumps.value - 0.5);
        // The octave has been turned, so its slope is turned back.
        let across = vec2f(-axis.y, axis.x);
        sum.slope += shown * vec2f(dot(bumps.slope, axis), dot(bumps.slope, across));
        scaled = 1.15 * next_octave(scaled);
        axis = 0.5 * next_octave(axis);
        size /= 2.3;
    }
    return sum;
}

// What each kind of ground looks like from a few metres. `shares` is a texel of `mixture`.
fn close_by(
    skin: Skin,
    position: vec3f,
    ground: Ground,
    shares: vec4f,
    reach: f32,
    footprint: f32,
) -> Skin {
    const LITTER = vec3f(0.13, 0.095, 0.05);
    const SAND = vec3f(0.8, 0.7, 0.46);
    const WRACK = vec3f(0.12, 0.085, 0.05);

    // A steep face is seen from the side, or its grain would be drawn out into streaks.
    let steepness = abs(ground.slope);
    let from_side = select(position.xy, position.zy, steepness.x > steepness.y);
    let point = select(position.xz, from_side, max(steepness.x, steepness.y) > 1.2);
    let broad = grain(point, 9.0, 3.0, footprint);
    let lumps = grain(point, 0.7, 2.0, footprint);
    let fine = grain(point, 0.12, 4.0, footprint);
    let stony = 1.0 - shares.r - shares.g - shares.b;

    // Between its trees, a forest is dead leaves from close by and deep shade from further off.
    let is_littered = ramp(90.0, 20.0, reach) * ramp(0.4, -0.2, broad.value);
    let floor_colour = mix(0.7 * skin.albedo, LITTER, is_littered);
    var albedo = mix(skin.albedo, floor_colour, shares.r * (1.0 - canopy_share(reach)));

    // Where plants give way to sand, their litter lies on it in scraps, and does not blend with it.
    let overlap = min(shares.b, shares.r + shares.g);
    let is_fringe = ramp(0.0, 0.12, overlap) * ramp(0.25, 0.08, footprint);
    let is_bare = ramp(0.42, 0.58, shares.b + 0.5 * fine.value + 0.3 * lumps.value);
    albedo = mix(albedo, mix(1.5 * LITTER, SAND, is_bare), is_fringe);

    // Under the blades of grass that are drawn, there is thatch.
    albedo = mix(albedo, LITTER, 0.4 * shares.g * ramp(35.0, 5.0, reach));

    // The last high tide has left a broken line of weed and husks.
    let tide_line = ramp(0.16, 0.0, abs(position.y - 1.15 + 0.22 * broad.value));
    let weed = ramp(0.75, 0.95, 0.55 * tide_line + 0.6 * fine.value + 0.45 * lumps.value);
    albedo = mix(albedo, WRACK, shares.b * weed);

    // Rock is crossed by joints, along which it weathers.
    let long_joint = ramp(0.05, 0.0, abs(broad.value + 0.35 * lumps.value));
    let short_joint = ramp(0.035, 0.0, abs(lumps.value + 0.1 * fine.value - 0.2));
    let is_jointed = ramp(0.5, 0.9, stony) * ramp(0.1, 0.02, footprint);
    albedo *= 1.0 - 0.5 * max(long_joint, short_joint) * is_jointed;

    // Waves smooth the sand that they reach.
    let trodden = mix(0.08, 1.0, ramp(0.7, 1.4, position.y + 0.3 * broad.value));
    let contrast = dot(vec4f(shares.rgb, stony), vec4f(0.75, 0.42, 0.1, 0.6));
    let roughness = dot(vec4f(shares.rgb, stony), vec4f(0.2, 0.2, 0.2 * trodden, 0.4));
    let mottle = 0.55 * broad.value + 0.7 * lumps.value + fine.value;
    let bumps = 0.35 * broad.slope + lumps.slope + 0.6 * fine.slope;
    return Skin(albedo * max(1.0 + contrast * mottle, 0.25), skin.slope + roughness * bumps);
}

fn land(in: Surface, ground: Ground, reach: f32, footprint: f32) -> vec3f {
    let position = in.position;
    let cell = sheet.span.x / f32(textureDimensions(heights).x);
    var spot = position.xz;
    if DETAILED {
        // One kind of ground meets the next along a ragged line, and not along the cells.
        let fraying = grain(spot, 1.6 * cell, 3.0, footprint).slope;
        spot += 0.3 * cell * fraying * ramp(0.3, 1.0, ground.height);
    }
    let paint = textureSampleLevel(cover, bilinear, uv_of(spot), 0.0);
    let shares = textureSampleLevel(mixture, bilinear, uv_of(spot), 0.0);

    // Where trees are drawn, the canopy's pattern stands for the undergrowth between them.
    let leafy = shares.r * max(canopy_share(reach), ramp(60.0, 400.0, reach));
    var skin = from_afar(Skin(paint.rgb, ground.slope), spot, leafy, shares.g, footprint);
    if !HASTY {
        let steep = shares.a * ramp(0.5, 1.3, length(ground.slope));
        let face = cliff(position, ground, footprint);
        skin = Skin(mix(skin.albedo, face.albedo, steep), mix(skin.slope, face.slope, steep));
    }

    var ripples = Noise(0.0, vec2f(0.0));
    var lit = ground.lit;
    var open = 1.0;
    if DETAILED {
        ripples = grain(position.xz + 0.4 * view.time, 0.7, 2.0, footprint);
        skin = scrub(skin, spot, shares.g, reach, footprint);
        skin = close_by(skin, position, ground, shares, reach, footprint);
        lit *= sunshine(position, normal_of(ground.slope), in.clip.xy, 1.0);
        open = mix(0.95, 1.25, open_sky(position, 1.6, 0.35, in.clip.xy));
    }

    // Within a cell of the waterline, alpha is still that of the surf beside it.
    let flowing = paint.a * ramp(0.0, 0.5, ground.height - 1.5 * cell * length(ground.slope));
    let ray = (position - view.eye) / reach;
    let albedo = mix(skin.albedo, stream(skin.albedo, ground, ray, ripples), flowing);
    return illuminate(albedo, normal_of(skin.slope * (1.0 - flowing)), lit, open);
}
