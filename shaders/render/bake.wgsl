
@group(0) @binding(4) var baked: texture_storage_2d<rgba16float, write>;

@compute @workgroup_size(8, 8)
fn bake_shape(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(baked);
    if any(id.xy >= size) { return; }
    // Coarser mip levels take their differences over more cells.
    let stride = vec2f(ground.samples) / vec2f(size);
    let p = vec2i((vec2f(id.xy) + 0.5) * stride);
    let reach = vec2i(max(round(stride * 0.7), vec2f(1.0)));
    let low = max(p - reach, vec2i(0));
    let high = min(p + reach, vec2i(ground.samples) - 1);
    let before = vec2f(level_at(vec2i(low.x, p.y)), level_at(vec2i(p.x, low.y)));
    let after = vec2f(level_at(vec2i(high.x, p.y)), level_at(vec2i(p.x, high.y)));
    let rise_per_cell = ground.extent.y * f32(ground.samples.x - 1u) / ground.extent.x;
    let slope = (after - before) / vec2f(high - low) * rise_per_cell;
    let bend = dot((after + before - 2.0 * level_at(p)) / vec2f(reach), vec2f(rise_per_cell));
    let is_inside = all(high - low == 2 * reach);
    textureStore(baked, id.xy, clamp(vec4f(slope, select(0.0, bend, is_inside), level_at(p)), vec4f(-1e3), vec4f(1e3)));
}

// Beyond the edges there is nothing to cast a shadow.
fn height_at(at: vec2f) -> f32 {
    let share = at / ground.extent.xz;
    let level = textureSampleLevel(shape_texture, smoothly, texel_at(share, ground.samples), 0.0).w;
    return select(-1.0, level * ground.extent.y, all(abs(share - 0.5) <= vec2f(0.5001)));
}

fn sunlight(at: vec2f, height: f32) -> f32 {
    let heading = normalize(TOWARD_SUN.xz);
    let sun_slope = TOWARD_SUN.y / length(TOWARD_SUN.xz);
    var horizon = -1.0;
    for (var distance = 0.004; distance < 1.4 && height + distance * (sun_slope - 0.1) < ground.extent.y; distance *= 1.11) {
        horizon = max(horizon, (height_at(at + heading * distance) - height) / distance);
    }
    return 1.0 - smoothstep(sun_slope - 0.09, sun_slope + 0.09, horizon);
}

fn open_sky(at: vec2f, height: f32) -> f32 {
    var hidden = 0.0;
    for (var i = 0; i < 6; i++) {
        let heading = vec2f(cos(f32(i) * 1.0472 + 0.3), sin(f32(i) * 1.0472 + 0.3));
        var horizon = 0.0;
        for (var distance = 0.004; distance < 0.1; distance *= 2.7) {
            horizon = max(horizon, (height_at(at + heading * distance) - height) / distance);
        }
        hidden += horizon * inverseSqrt(1.0 + horizon * horizon);
    }
    return 1.0 - hidden / 6.0;
}

fn random(cell: vec2f) -> f32 {
    let mixed = (u32(cell.x) * 0x9e3779b1u) ^ (u32(cell.y) * 0x85ebca6bu);
    return f32(((mixed ^ (mixed >> 15u)) * 0x27d4eb2fu) >> 8u) / 16777216.0 - 0.5;
}

fn mottle(at: vec2f) -> f32 {
    let cell = floor(at);
    let t = smoothstep(vec2f(0.0), vec2f(1.0), at - cell);
    return mix(mix(random(cell), random(cell + vec2f(1.0, 0.0)), t.x), mix(random(cell + vec2f(0.0, 1.0)), random(cell + 1.0), t.x), t.y);
}

// Sunlight, open sky, and two patterns that break up the bands of colour.
@compute @workgroup_size(8, 8)
fn bake_light(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(baked);
    if any(id.xy >= size) { return; }
    let at = vec2f(id.xy) / vec2f(size - 1u) * ground.extent.xz;
    let height = height_at(at);
    let turned = vec2f(0.8 * at.x + 0.6 * at.y, 0.8 * at.y - 0.6 * at.x) + 2.0;
    let broad = mottle(turned * 11.0) + 0.6 * mottle(at * 27.0);
    let fine = mottle(turned * 61.0) + 0.7 * mottle(at * 127.0);
    textureStore(baked, id.xy, vec4f(sunlight(at, height), open_sky(at, height), broad, fine));
}
