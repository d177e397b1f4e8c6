// Finds the land that water mirrors, by following the reflected ray across the picture that has just been lit. What
// the picture does not show cannot be mirrored, and the sky takes its place.

// The depth and the lit colour of the whole picture, even while only one region of it is drawn.
@group(2) @binding(0) var mirror_depth: texture_depth_2d;
@group(2) @binding(1) var mirror_lit: texture_2d<f32>;

const MIRROR_STEPS = 18;
const MIRROR_BISECTIONS = 4;
// A thing is taken to reach this many times its distance from the eye. A ray that is further away passes behind it.
const MIRROR_THICKNESS = 1.3;

// Returns a position's texel (xy) and its depth (z). All three change evenly along a straight line in the picture.
fn in_mirror(clip: vec4f) -> vec3f {
    let uv = clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
    return vec3f(uv * vec2f(textureDimensions(mirror_depth)), clip.z / clip.w);
}

fn mirror_texel(point: vec3f) -> vec2i {
    return clamp(vec2i(point.xy), vec2i(0), vec2i(textureDimensions(mirror_depth)) - 1);
}

// Returns the colour of what a ray from the water meets (rgb), and how sure that is (a). Depth is reversed, so the ray
// is behind a thing where its own depth is the smaller.
fn land_in_mirror(position: vec3f, direction: vec3f, dither: f32) -> vec4f {
    let start_clip = frame.to_mirror_clip * vec4f(position, 1.0);
    let step_clip = frame.to_mirror_clip * vec4f(direction, 0.0);
    // A ray that comes towards the eye must end before it passes the eye.
    let length_m = min(2e4 + 20.0 * start_clip.w, 0.9 * start_clip.w / max(-step_clip.w, 1e-9));
    // The ray starts a little above the water, so that it does not meet the water itself.
    let lift = vec3f(0.0, -1.5, 0.0);
    let start = in_mirror(start_clip) + lift;
    var span = in_mirror(start_clip + length_m * step_clip) + lift - start;
    let room = select(start.xy, vec2f(textureDimensions(mirror_depth)) - start.xy, span.xy > vec2f(0.0));
    let fitting = room / max(abs(span.xy), vec2f(1e-3));
    span *= saturate(min(fitting.x, fitting.y));

    var before = start;
    var after = start;
    var is_hit = false;
    for (var step = 0; step < MIRROR_STEPS && !is_hit; step++) {
        let share = (f32(step) + 0.5 + 0.5 * dither) / f32(MIRROR_STEPS);
        before = after;
        after = start + span * share * (0.35 + 0.65 * share);
        let depth = textureLoad(mirror_depth, mirror_texel(after), 0);
        is_hit = depth > 1.002 * after.z && depth < MIRROR_THICKNESS * before.z;
    }
    for (var bisection = 0; bisection < MIRROR_BISECTIONS && is_hit; bisection++) {
        let middle = 0.5 * (before + after);
        let is_behind = textureLoad(mirror_depth, mirror_texel(middle), 0) > 1.002 * middle.z;
        after = select(after, middle, is_behind);
        before = select(middle, before, is_behind);
    }
    let found = textureLoad(mirror_lit, mirror_texel(after), 0);
    let travelled_m = abs(start_clip.w * (start.z / max(after.z, 1e-12) - 1.0));
    let airlight = clear_sky(vec3f(direction.x, 0.0, direction.z));
    let color = mix(airlight, found.rgb, exp(-travelled_m * frame.extinction_per_m));
    // The reflection fades towards the top of the picture, so that it does not end at a line.
    let in_view = saturate(12.0 * after.y / f32(textureDimensions(mirror_depth).y));
    return vec4f(color, in_view * f32(is_hit && found.a == 0.0 && frame.is_map == 0));
}
