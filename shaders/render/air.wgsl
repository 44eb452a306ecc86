// The sky, its light and its haze.

fn clear_sky(ray: vec3f) -> vec3f {
    const HORIZON = vec3f(0.5, 0.7, 0.95);
    const ZENITH = vec3f(0.09, 0.27, 0.72);

    let blue = mix(HORIZON, ZENITH, sqrt(saturate(1.9 * ray.y)));
    let brightness = 0.25 + 0.38 * sunlight().g;
    let halo = sunlight() * 0.12 * power(max(dot(ray, view.sun), 0.0), 10.0);
    return blue * brightness + halo;
}

@fragment
fn sky(in: Backdrop) -> @location(0) vec4f {
    let ray = ray_through(in.screen);
    let sun_disc = 12.0 * ramp(0.9997, 0.9999, dot(ray, view.sun));
    let behind = clear_sky(ray) + sun_disc * sunlight();

    // Clouds are noise on a layer that bends down to the horizon, and thins out just above it.
    let on_layer = 1.5 * ray.xz / (max(ray.y, 0.0) + 0.13) + 0.01 * view.time;
    let mass = fractal(on_layer);
    let billows = fractal(6.5 * on_layer + 3.0 * mass);
    let wisps = fractal(31.0 * on_layer + 2.0 * billows);
    let density = mass + 0.24 * (billows - 0.5) + 0.07 * (wisps - 0.5) * ramp(0.05, 0.25, ray.y);
    let opacity = 0.96 * ramp(0.6, 0.73, density) * ramp(0.0, 0.07, ray.y);

    // We see the lit flank of a cloud's near side, and the grey base of the rest.
    let nearer = fractal(on_layer * 0.965 + 0.12 * view.sun.xz);
    let shade = ramp(0.56, 0.84, nearer + 0.25 * (billows - 0.5));
    let cloud = (0.3 + 0.56 * sunlight()) * mix(vec3f(1.0), vec3f(0.33, 0.39, 0.5), shade);
    return display(mix(behind, cloud, opacity), in.clip.xy, FAR_AWAY);
}

// `lit` is the share of the sun that arrives, and `open` that of the sky.
fn illuminate(albedo: vec3f, normal: vec3f, lit: f32, open: f32) -> vec3f {
    const SKYLIGHT = vec3f(0.3, 0.4, 0.56);

    let ambient = SKYLIGHT * (0.2 + 0.3 * sunlight().g) * (0.6 + 0.4 * normal.y);
    let direct = 0.72 * sunlight() * lit * max(dot(normal, view.sun), 0.0);
    return albedo * (open * ambient + direct);
}

// A colour as it is seen through `reach` metres of air.
fn hazy(colour: vec3f, ray: vec3f, reach: f32) -> vec3f {
    // Terrain widths. Haze follows the terrain's size, so that any island looks as clear.
    const VISIBLE_WIDTHS = 24.0;
    const TINT = vec3f(0.7, 0.85, 1.1);

    let thickness = power(reach / (VISIBLE_WIDTHS * max(view.span.x, view.span.y)), 1.35);
    // Damp air lies low over the land, and sets each ridge apart from the one behind it.
    let damp = 0.045 * (1.0 - exp(-reach / 1500.0)) * ramp(1500.0, 400.0, view.eye.y);
    let haze = 1.0 - transmittance(TINT * (thickness + damp) * (1.0 - 0.8 * abs(ray.y)));
    return mix(colour, clear_sky(vec3f(ray.x, 0.0, ray.z)), haze);
}
