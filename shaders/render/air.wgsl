// Light and air. Positions are metres from the eye; x is east, y up and z south.

@group(0) @binding(0) var<uniform> frame: Frame;
// Sand, grass, leaves, and a smooth mottle.
@group(0) @binding(1) var patterns: texture_2d<f32>;
// The slope of rough stone, its tint, and its beds.
@group(0) @binding(2) var stone: texture_2d<f32>;
@group(0) @binding(3) var repeating: sampler;
@group(0) @binding(4) var smoothly: sampler;

// From -1 to 1, with `footprint_m` to a pixel. The layers differ in size and angle, so they never line up.
fn pattern(layer: i32, at: vec2f, footprint_m: f32) -> vec4f {
    let turn = frame.layers[layer];
    let place = vec2f(dot(at, turn.xy), dot(at, vec2f(-turn.y, turn.x))) + turn.zw;
    return 2.0 * textureSampleLevel(patterns, repeating, place, log2(footprint_m * length(turn.xy) * PATTERN_TEXELS)) - 1.0;
}

fn sky_gradient(direction: vec3f) -> vec3f {
    let low = 1.0 - saturate(direction.y);
    let low_4 = low * low * low * low;
    let sunward = 0.5 + 0.5 * dot(direction, frame.toward_sun);
    let halo = 0.03 / (1.04 - sunward);
    return mix(frame.zenith, frame.horizon, 0.45 * low_4 + 0.55 * low_4 * low_4 * low_4)
        + frame.glow * (0.5 * halo + low_4 * (sunward * sunward * 0.45 + halo));
}

struct Fog {
    kept: vec3f,
    added: vec3f,
}

// Air thins with height, and scatters blue the most.
fn fog(at: vec3f) -> Fog {
    let distance = length(at);
    let ends = max(vec2f(0.0, at.y) + frame.eye_m.y - frame.fog_base_m, vec2f(0.0)) / frame.fog_height_m + vec2f(0.0, 1e-3);
    let span = select(ends.y - ends.x, 1e-3, abs(ends.y - ends.x) < 1e-3);
    let density = exp(-min(ends.x, ends.y)) * (1.0 - exp(-abs(span))) / abs(span);
    let before_edge = 1.0 - smoothstep(0.6, 1.0, length(at.xz) * frame.per_far_m);
    let kept = exp(-distance * density * frame.fog_per_m * vec3f(0.62, 0.9, 1.4)) * before_edge;
    return Fog(kept, (1.0 - kept) * sky_gradient(at / max(distance, 1e-6)));
}

// `light` is a block's: the horizon's slope towards the sun, and the occlusion.
fn sunlight(light: vec4f) -> f32 {
    return smoothstep(-0.035, 0.035, frame.sun_slope - light.x);
}

fn illumination(normal: vec3f, light: vec4f) -> vec3f {
    let open = clamp(0.95 - 0.7 * light.y, 0.5, 1.15);
    let bounce = frame.sun * vec3f(0.1, 0.09, 0.06) * saturate(frame.toward_sun.y + 0.1) * (1.3 - normal.y);
    return frame.sun * (saturate(dot(normal, frame.toward_sun)) * sunlight(light))
        + (frame.ambient * (0.55 + 0.45 * normal.y) + bounce) * open;
}

// A fine frame is tone-mapped after its bloom, and a quick one here.
fn finished(color: vec3f) -> vec4f {
    return vec4f(select(tone_mapped(color), min(color, vec3f(200.0)), IS_FINE), 1.0);
}

fn ripples(index: i32, at: vec2f, drift: vec2f, footprint_m: f32) -> vec2f {
    let scale = frame.stones[index];
    let place = at * scale.w + scale.xz + drift * frame.time_s;
    return 2.0 * textureSampleLevel(stone, repeating, place, log2(footprint_m * scale.w * PATTERN_TEXELS) + 0.7).xy - 1.0;
}

// The slope of the water. Wind ruffles it in patches, which also bend the ripples out of their rows.
fn waves(at: vec2f, footprint_m: f32) -> vec2f {
    if !IS_FINE {
        return vec2f(0.0);
    }
    let gusts = pattern(0, at, footprint_m);
    return (0.13 + 0.08 * gusts.w) * ripples(1, at + 45.0 * gusts.yw, vec2f(0.013, 0.021), footprint_m)
        + (0.05 + 0.04 * gusts.w) * ripples(0, at + 160.0 * gusts.wy, vec2f(-0.006, 0.002), footprint_m);
}

// `bed` is the lit ground beneath, and `sun` the share of sunlight that arrives.
fn water(slope: vec2f, toward_eye: vec3f, depth_m: f32, bed: vec3f, sun: f32, footprint_m: f32) -> vec3f {
    let normal = vec3f(slope.x, 1.0 - 0.5 * dot(slope, slope), slope.y);
    let daylight = frame.sun * (saturate(frame.toward_sun.y) * sun) + frame.ambient;
    let clear = 1.0 / (1.0 + depth_m * (0.25 + 0.12 * depth_m));
    let body = mix(vec3f(0.016, 0.075, 0.075), vec3f(0.005, 0.018, 0.034), saturate(depth_m * (0.036 - 0.00032 * min(depth_m, 56.0))));
    let below = mix(body * daylight, bed, vec3f(clear * clear, clear, clear));
    let facing = dot(normal, toward_eye);
    let grazing = 1.0 - saturate(facing);
    let fresnel = 0.02 + 0.7 * grazing * grazing * grazing * grazing * grazing;
    let mirrored = 2.0 * facing * normal - toward_eye;
    // Waves too small to see still spread the sun's image.
    let sharpness = mix(660.0, 110.0, saturate(footprint_m * 0.5));
    let off_sun = 1.0 + 0.5 * (1.0 - dot(mirrored, frame.toward_sun)) * sharpness;
    let glint = 0.02 * sharpness * sun / max(off_sun * off_sun * off_sun, 1.0);
    var sky = mix(frame.horizon, frame.zenith, saturate(0.3 + 2.0 * mirrored.y));
    if IS_FINE {
        sky = sky_gradient(vec3f(mirrored.x, abs(mirrored.y) + 0.06, mirrored.z));
    }
    return mix(below, sky + frame.sun * glint, fresnel);
}

fn footprint(at: vec3f) -> f32 {
    let sides = vec2f(length(dpdx(at)), length(dpdy(at)));
    return max(sqrt(sides.x * sides.y), 0.2 * max(sides.x, sides.y)) + 1e-6;
}
