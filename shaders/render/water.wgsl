// The sea and lakes from above. Each pixel looks through the water to the bed.

// The slope of the sea. Each size of wave tilts it only while a pixel can show that size.
fn waves(spot: vec2f, footprint: f32) -> vec2f {
    // Metres along and across the crests of the largest waves.
    const SWELL = vec2f(70.0, 45.0);
    const STEEPNESS = 0.05;

    var tilt = vec2f(0.0);
    var point = spot / SWELL;
    var wavelength = SWELL.y;
    for (var octave = 0; octave < select(6 + i32(DETAILED), 2, HASTY); octave++) {
        let shown = ramp(0.9 * wavelength, 0.2 * wavelength, footprint);
        if shown == 0.0 {
            break;
        }
        // Ripples are steeper than the swell that they ride on.
        let steepness = STEEPNESS * mix(1.0, 2.3, ramp(16.0, 2.0, wavelength));
        tilt += steepness * noise(point + 0.15 * view.time).slope * shown;
        point = 1.4 * next_octave(point);
        wavelength /= 2.8;
    }
    return tilt;
}

// The share of the sea that is white, where the surf breaks and along the shore.
fn foam(spot: vec2f, height: f32, surf: f32, footprint: f32) -> f32 {
    let broad = fractal(spot / 75.0 + 0.03 * view.time);
    let fine = fractal(spot / 11.0 - 0.1 * view.time);
    var churn = 0.6 * broad + 0.4 * fine;
    var swash = 0.35 * ramp(-0.2, 0.0, height) * churn;
    if DETAILED {
        // From close by, foam is a lace of bubbles, and the last two ripples carry lines of it.
        let lace = grain(spot + 0.1 * view.time, 1.1, 5.0, footprint).value;
        churn += 0.1 * lace;
        let depth = -height * (0.5 + fine) + 0.012 * sin(0.9 * view.time);
        let lines = ramp(0.045, 0.0, depth) + 0.62 * ramp(0.05, 0.0, abs(depth - 0.11));
        let bubbles = 0.85 * ramp(0.4, 0.85, lines + 0.55 * lace) * ramp(0.0, 0.2, lines);
        swash = mix(swash, bubbles, ramp(1.0, 0.3, footprint));
    }
    // Waves break in lines that follow the contours, and run in toward the shallows.
    let lines = sin(1.7 * height + 9.0 * broad - 0.8 * view.time);
    let breaking = 0.62 * surf + 1.9 * churn + 0.15 * lines - 0.62;
    let breakers = ramp(0.72, 1.1, breaking) * ramp(0.0, 0.2, surf);
    return max(breakers, swash);
}

// The share of a mirrored ray that the hills stop. Waves blur them, so a few samples will do.
fn mirrored_land(position: vec3f, ray: vec3f) -> f32 {
    var hidden = 0.0;
    for (var reach = 14.0; reach < 4000.0 && ray.y < 0.5; reach *= 1.7) {
        let point = position + reach * ray;
        // Over water its heights are depths, and so are negative.
        let ground = whole_at(point.xz).height;
        let top = ground + CANOPY_HEIGHT * ramp(2.0, 5.0, ground);
        let is_below_top = ramp(-0.05 * reach, 0.07 * reach, top - point.y);
        hidden = max(hidden, is_below_top * ramp(0.0, 1.0, ground));
    }
    return hidden;
}

fn water(in: Surface, ray: vec3f, ground: Ground, footprint: f32) -> vec3f {
    // For each metre. Water takes red first and blue last, and scatters some light back.
    const ABSORPTION = vec3f(0.26, 0.033, 0.017);
    const SCATTERING = vec3f(0.001, 0.038, 0.14);
    const WHITE = 0.92;
    // Metres: the depth of the sea beyond the terrain, and the most that refraction looks down.
    const OPEN_SEA = 150.0;
    const DEEPEST_SEEN = 30.0;

    let position = in.position;
    // No swell reaches a lake.
    let tilt = waves(position.xz, footprint) * select(1.0, 0.3, position.y > 1.0);
    let normal = normal_of(tilt);

    // The refracted ray finds the bed. At an `edge` of 0.5 it leaves the terrain.
    let refracted = refract(ray, normal, AIR_TO_WATER);
    let descent = max(-refracted.y, 0.3);
    let shift = refracted.xz * min(-ground.height, DEEPEST_SEEN) / descent;
    let on_bed = position.xz + shift;
    let uv = uv_of(on_bed);
    let bed = ground_at(uv);
    let from_middle = abs(on_bed / view.span);
    let edge = max(from_middle.x, from_middle.y);
    let depth = mix(max(-bed.height, 0.0), OPEN_SEA, ramp(0.5, 0.53, edge));
    var lit = mix(ground.lit, 1.0, ramp(0.48, 0.5, edge));
    var focusing = 1.0;
    if DETAILED {
        lit *= sunshine(position, UP, in.clip.xy, 1.0);
        let shown = ramp(0.3, 0.05, footprint) * ramp(0.0, 0.5, depth);
        focusing = mix(1.0, 0.25 + caustics(1.5 * on_bed), 0.5 * shown);
    }

    // Light goes straight down to the bed, and back up along the ray.
    let optical_depth = depth + 0.3 * ramp(0.0, 0.15, depth);
    let clarity = transmittance(ABSORPTION * optical_depth * (1.0 + 1.0 / descent) * 0.8);
    let bed_colour = WHITE * textureSampleLevel(cover, bilinear, uv, 0.0).rgb;
    let from_bed = illuminate(bed_colour, normal_of(0.7 * bed.slope), lit * focusing, 1.0);
    let glow = illuminate(SCATTERING, normal_of(3.0 * tilt), 0.3 + 0.7 * lit, 1.0);

    // Schlick's Fresnel term, weakened because a rough sea mirrors less of the horizon.
    let mirrored = reflect(ray, normal);
    let grazing = 1.0 - max(dot(-ray, normal), 0.0);
    // From close by each wave shows, and mirrors as much as it should.
    let is_close = ramp(4.0, 0.3, footprint);
    let fresnel = 0.02 + mix(0.5 * power(grazing, 8.0), 0.7 * power(grazing, 5.5), is_close);
    let rise = abs(mirrored.y) + mix(0.15, 0.0, is_close);
    var reflection = clear_sky(vec3f(mirrored.x, rise, mirrored.z));
    if DETAILED {
        let hills = vec3f(0.02, 0.045, 0.025) * sunlight();
        let upward = vec3f(mirrored.x, abs(mirrored.y), mirrored.z);
        reflection = mix(reflection, hills, 0.7 * mirrored_land(position, upward));
    }
    let glint = sunlight() * lit * 0.6 * fresnel * power(dot(mirrored, view.sun), 60.0);
    // A wave's near face is darker, as we look through it into deeper water.
    let darkening = 1.6 * is_close * dot(tilt, ray.xz) * ramp(0.0, 2.0, depth);
    let body = mix(glow, from_bed, clarity) * (1.0 - darkening);
    let colour = mix(body, reflection, fresnel) + glint;

    let surf = textureSampleLevel(cover, bilinear, uv_of(position.xz), 0.0).a;
    let whiteness = foam(position.xz, ground.height, surf, footprint) * ramp(0.5, 0.49, edge);
    return mix(colour, illuminate(vec3f(WHITE), UP, lit, 1.0), whiteness);
}

