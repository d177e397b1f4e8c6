// The surface of the sea, lakes and rivers. Its constants are chosen for their look.

// The albedo of the light that water scatters back, over a near bed and over a deep one.
const SHALLOW_WATER_COLOR = vec3f(0.014, 0.056, 0.05);
const DEEP_WATER_COLOR = vec3f(0.004, 0.017, 0.03);
const FOAM_COLOR = vec3f(0.72);
const OPEN_SEA_DEPTH_M = 1e4;
// Water fades in over this depth, which softens its shore.
const OPAQUE_DEPTH_M = 0.12;
// The repeats of the ripple texture in a metre, for wavelets, waves and swell.
const RIPPLE_REPEATS_PER_M = vec3f(1531.0, 227.0, 29.0) / WRAP_M;
// Running water carries its ripples along for this time, and then they start afresh.
const FLOW_CYCLE_S = 2.0;

// Returns the light that comes up through water of depth d, from a bed whose lit colour is `bed`:
//
//     T = 1 / (1 + 0.3 d + 0.14 d²)        the transmittance, which is squared for red
//     colour = mix(the water's own colour, bed, T)
fn light_from_below(depth_m: f32, bed: vec3f, sun_share: f32) -> vec3f {
    let daylight = frame.sun_color * (saturate(frame.toward_sun.y) * sun_share) + frame.sky_color;
    let transmittance = 1.0 / (1.0 + depth_m * (0.3 + 0.14 * depth_m));
    let deepness = saturate(depth_m * (0.036 - 0.00032 * min(depth_m, 56.0)));
    let body = mix(SHALLOW_WATER_COLOR, DEEP_WATER_COLOR, deepness);
    return mix(body * daylight, bed, vec3f(transmittance * transmittance, transmittance, transmittance));
}

// Returns the share of the light that water reflects, by Schlick's form of the Fresnel term.
fn water_reflectance(facing_eye: f32) -> f32 {
    let grazing = 1.0 - saturate(facing_eye);
    return 0.02 + 0.98 * grazing * grazing * grazing * grazing * grazing;
}

// Returns the sun's image in a reflected direction r. It is narrower for a larger sharpness k, and keeps its energy:
//
//     glint = sun k / 2 (1 + k (1 - r·s) / 2)³
fn sun_glint(reflected: vec3f, sharpness: f32) -> vec3f {
    let falloff = max(1.0 + 0.5 * (1.0 - dot(reflected, frame.toward_sun)) * sharpness, 1.0);
    return frame.sun_color * (0.5 * sharpness / (falloff * falloff * falloff));
}

// Returns the colour of water on the quick path, where it mirrors an even sky and the sun.
fn quick_water_color(slope: vec2f, to_eye: vec3f, depth_m: f32, bed: vec3f) -> vec3f {
    // For small slopes this has nearly unit length, without a square root.
    let normal = vec3f(slope.x, 1.0 - 0.5 * dot(slope, slope), slope.y);
    let facing_eye = dot(normal, to_eye);
    let mirrored = frame.sky_color * 1.7 + 0.5 * sun_glint(2.0 * facing_eye * normal - to_eye, 110.0);
    return mix(light_from_below(depth_m, bed, 1.0), mirrored, water_reflectance(facing_eye + 0.06));
}

// The water in one pixel of the fine path.
struct WaterPixel {
    bed: vec3f,
    depth_m: f32,
    velocity: vec2f,
    sun_share: f32,
    is_sea: f32,
}

// Returns the ripple texture from -1 to 1.
fn ripples_at(xz: vec2f, repeats_per_m: f32, footprint_m: f32) -> vec4f {
    let mip_level = log2(footprint_m * repeats_per_m * NOISE_TEXELS);
    let uv = (xz + frame.wrapped_eye_m.xz) * repeats_per_m;
    return 2.0 * textureSampleLevel(ripple_texture, repeat_sampler, uv, mip_level) - 1.0;
}

// Returns the wavelets, which the current carries. Two copies take turns, half a cycle apart, and each starts afresh
// while it is unseen.
fn carried_wavelets(xz: vec2f, velocity: vec2f, footprint_m: f32) -> vec4f {
    let ages = fract(frame.time_s / FLOW_CYCLE_S + vec2f(0.25, 0.75));
    let carried = velocity + vec2f(0.12, 0.2);
    let first = ripples_at(xz - carried * ages.x * FLOW_CYCLE_S, RIPPLE_REPEATS_PER_M.x, footprint_m);
    let second = ripples_at(xz - carried * ages.y * FLOW_CYCLE_S + 1.9, RIPPLE_REPEATS_PER_M.x, footprint_m);
    return 1.4 * mix(first, second, abs(2.0 * ages.x - 1.0));
}

// Returns the share of foam: surf that runs in bands up a shore, and white water in a fast stream.
fn foam_share(water: WaterPixel, froth: f32) -> f32 {
    let bands = sin(1.3 * frame.time_s + 7.0 * min(water.depth_m, 2.0));
    let surf = smoothstep(0.1, 0.9, froth + 0.55 * bands) * saturate(1.0 - water.depth_m) * water.is_sea;
    let rapids = smoothstep(0.0, 1.1, froth + 0.3 * length(water.velocity) - 0.85) * saturate(length(water.velocity));
    return 0.75 * max(surf, rapids);
}

// Returns the colour of water on the fine path. Gusts of wind roughen it in patches, and the sea more than a lake.
// Waves that are too small to see still spread the sun's image, and turn the mean of what one sees towards the eye.
fn fine_water_color(position: vec3f, water: WaterPixel, dither: f32) -> vec3f {
    let to_eye = toward_eye(position);
    let footprint_m = pixel_footprint_m(position, vec3f(0.0, 1.0, 0.0));
    // Far away, the gusts fade before their repeats can show.
    let gusts = ground_noise(0, position.xz, footprint_m) * saturate(1.3 - length(position.xz) / 1.2e4);
    let wind = mix(0.3, 1.0, water.is_sea) * (0.25 + 0.75 * smoothstep(-0.5, 0.6, gusts.w + 0.5 * gusts.y));
    // The gusts also displace the swell and the waves, so that those do not repeat either.
    let swell_xz = position.xz + 160.0 * gusts.wy + frame.time_s * vec2f(0.5, -1.6);
    let swell = ripples_at(swell_xz, RIPPLE_REPEATS_PER_M.z, footprint_m);
    let waves_xz = position.xz + 45.0 * gusts.yw + frame.time_s * vec2f(-0.3, -0.8);
    let waves = ripples_at(waves_xz, RIPPLE_REPEATS_PER_M.y, footprint_m);
    let wavelets = carried_wavelets(position.xz + 0.5 * waves.zw, water.velocity, footprint_m);
    let turbulence = 0.07 * min(length(water.velocity), 2.5);
    let slope = (0.09 * wind + turbulence) * wavelets.xy + (0.1 * wind + turbulence) * waves.xy
        + 0.05 * wind * water.is_sea * swell.xy;
    let unseen = (wind + 5.0 * turbulence) * saturate(0.25 + 0.4 * footprint_m);
    let normal = normalize(normal_from_slope(slope) + 0.07 * unseen * to_eye);

    let facing_eye = dot(normal, to_eye);
    let reflected = 2.0 * facing_eye * normal - to_eye;
    // A ray that would dip under the water meets the next wave, and is turned up again.
    let rising = normalize(vec3f(reflected.x, max(abs(reflected.y), 0.004), reflected.z));
    let land = land_in_mirror(position, rising, dither);
    let sun_share = water.sun_share * cloud_shadow(position);
    let glint = sun_glint(reflected, 1.0 / (0.0004 + 0.014 * unseen)) * sun_share * saturate(0.03 + 1.5 * facing_eye);
    // From afar, the waves within a pixel blur the clouds' images away.
    let cloud_sharpness = (0.8 - 0.7 * saturate(unseen)) * saturate(1.0 - 0.4 * footprint_m);
    let sky = mix(clear_sky(rising), with_flat_clouds(clear_sky(rising), rising), cloud_sharpness);
    let below = light_from_below(water.depth_m, water.bed, sun_share);
    let surface = mix(below, mix(sky + glint, land.rgb, land.a), water_reflectance(facing_eye));
    let foam = lit_color(Surface(FOAM_COLOR, 1.0, normal), Visibility(sun_share, 0.9), to_eye);
    let foamy = mix(surface, foam, foam_share(water, 0.55 * wavelets.z + 0.5 * waves.z));
    return mix(water.bed, foamy, saturate(water.depth_m / OPAQUE_DEPTH_M));
}
