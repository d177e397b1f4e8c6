// The surface of the sea, lakes and rivers. Its constants are chosen for their look.

const SHALLOW_WATER_COLOR = vec3f(0.016, 0.075, 0.075);
const DEEP_WATER_COLOR = vec3f(0.005, 0.018, 0.034);

// Returns the slope of one layer of ripples, from -1 to 1. It is the stone texture's slope, slightly blurred, which
// drifts by `drift_per_s` repeats a second:
//
//     uv = xz / width + the eye's uv + drift × time
fn ripple_slope(layer: i32, xz: vec2f, drift_per_s: vec2f, footprint_m: f32) -> vec2f {
    let repeats_per_m = frame.stone_layers[layer].w;
    let uv = xz * repeats_per_m + frame.stone_layers[layer].xz + drift_per_s * frame.time_s;
    let mip_level = log2(footprint_m * repeats_per_m * NOISE_TEXELS) + 0.7;
    return 2.0 * textureSampleLevel(ripple_texture, repeat_sampler, uv, mip_level).xy - 1.0;
}

// Returns the slope of the water. Broad noise g stands for gusts of wind. It varies the strength of the ripples, and
// displaces them so that their repeats do not show:
//
//     slope = (0.13 + 0.08 g) small ripples + (0.05 + 0.04 g) large ripples
fn wave_slope(xz: vec2f, footprint_m: f32) -> vec2f {
    if !IS_FINE {
        return vec2f(0.0);
    }
    let gusts = ground_noise(0, xz, footprint_m);
    return (0.13 + 0.08 * gusts.w) * ripple_slope(1, xz + 45.0 * gusts.yw, vec2f(0.013, 0.021), footprint_m)
        + (0.05 + 0.04 * gusts.w) * ripple_slope(0, xz + 160.0 * gusts.wy, vec2f(-0.006, 0.002), footprint_m);
}

// Returns the colour of water of depth d over ground whose lit colour is `bed`. V is `sun_share`, n the normal, v the
// direction to the eye, r its reflection, and s the direction to the sun.
//
//     T = 1 / (1 + 0.25 d + 0.12 d²)                      the transmittance, which is squared for red
//     below = mix(the water's own colour, bed, T)
//     F = 0.02 + 0.7 (1 - n·v)⁵                           Schlick's form of the Fresnel term, weakened at the horizon
//     glint = 0.02 k V / (1 + k (1 - r·s) / 2)³           the sun's image, which is narrower for a larger k
//     colour = mix(below, sky(r) + sun × glint, F)
fn water_color(slope: vec2f, to_eye: vec3f, depth_m: f32, bed: vec3f, sun_share: f32, footprint_m: f32) -> vec3f {
    // For small slopes this has nearly unit length, without a square root.
    let normal = vec3f(slope.x, 1.0 - 0.5 * dot(slope, slope), slope.y);
    let daylight = frame.sun_color * (saturate(frame.toward_sun.y) * sun_share) + frame.sky_color;
    let transmittance = 1.0 / (1.0 + depth_m * (0.25 + 0.12 * depth_m));
    let deepness = saturate(depth_m * (0.036 - 0.00032 * min(depth_m, 56.0)));
    let body = mix(SHALLOW_WATER_COLOR, DEEP_WATER_COLOR, deepness);
    let below = mix(body * daylight, bed, vec3f(transmittance * transmittance, transmittance, transmittance));

    let facing = dot(normal, to_eye);
    let grazing = 1.0 - saturate(facing);
    let fresnel = 0.02 + 0.7 * grazing * grazing * grazing * grazing * grazing;
    let reflected = 2.0 * facing * normal - to_eye;
    // Waves that are too small to see still spread the sun's image.
    let sharpness = mix(660.0, 110.0, saturate(footprint_m * 0.5));
    let falloff = 1.0 + 0.5 * (1.0 - dot(reflected, frame.toward_sun)) * sharpness;
    let glint = 0.02 * sharpness * sun_share / max(falloff * falloff * falloff, 1.0);
    var sky = frame.sky_color * (2.4 - 1.6 * saturate(2.0 * reflected.y));
    if IS_FINE {
        sky = clear_sky(vec3f(reflected.x, abs(reflected.y) + 0.06, reflected.z));
    }
    return mix(below, sky + frame.sun_color * glint, fresnel);
}
