// Draws and looks up the cascaded shadow map of the trees. shadows.rs places its cascades. A point p in the sun's view
// lies in a cascade if neither coordinate of this is beyond ±1:
//
//     q = p.xy / half of the cascade's width - its centre

@group(0) @binding(7) var shadow_map: texture_depth_2d;
@group(0) @binding(8) var shadow_sampler: sampler_comparison;

// The share of the sunlight that leaves pass on into their shadow.
const LEAF_TRANSMITTANCE = 0.07;

// Returns how strongly the map's shadows count at a share of the trees' range. The canopy's shade makes up the rest.
fn mapped_strength(share_of_range: f32) -> f32 {
    return saturate(3.0 - 3.0 * share_of_range / MAPPED_SHARE) * f32(IS_FINE);
}

// Returns q in all four cascades: its x in the first column, and its y in the second.
fn in_cascades(in_sun_view: vec2f) -> mat2x4f {
    return mat2x4f(
        in_sun_view.x * frame.cascades_per_m - frame.cascade_centres_x,
        in_sun_view.y * frame.cascades_per_m - frame.cascade_centres_y,
    );
}

// Returns where a point lies in the map's clip space, for the cascade whose element of `chosen` is 1.
fn in_shadow_map(in_sun_view: vec3f, chosen: vec4f) -> vec3f {
    let quadrant = chosen * mat2x4f(vec4f(-1.0, 1.0, -1.0, 1.0), vec4f(-1.0, -1.0, 1.0, 1.0));
    return vec3f(0.5 * (chosen * in_cascades(in_sun_view.xy) + quadrant), 0.5 + in_sun_view.z / SHADOW_DEPTH_SPAN_M);
}

// Returns the share of the sunlight that passes the trees. The dither blurs the shadows' edges, and the cascades' too.
fn tree_shadow(in_sun_view: vec3f, dither: f32) -> f32 {
    let q = in_cascades(in_sun_view.xy);
    let is_inside = step(max(abs(q[0]), abs(q[1])), vec4f(0.99 - 0.1 * dither));
    // Each cascade lies within the next, so this picks the finest that holds the point.
    let finest = is_inside - vec4f(0.0, is_inside.xyz);
    let in_map = in_shadow_map(in_sun_view, finest);
    let blur = (vec2f(dither, fract(7.0 * dither)) - 0.5) * (0.5 / CASCADE_TEXELS);
    let uv = vec2f(0.5, -0.5) * in_map.xy + 0.5 + blur;
    let passed = textureSampleCompareLevel(shadow_map, shadow_sampler, uv, in_map.z);
    return mix(1.0, max(passed, LEAF_TRANSMITTANCE), is_inside.w);
}

struct CasterVertex {
    @builtin(position) clip: vec4f,
    // The texture coordinates (xy), and the place in the cascade, from -1 to 1 (zw).
    @location(0) uv_and_place: vec4f,
    // The coordinates of the noise that makes sunflecks (xy), and the value above which it does (z).
    @location(1) flecks: vec3f,
    @location(2) @interpolate(flat) layer: i32,
}

// No ray would pass the many impostors of a dense wood. Real crowns leave gaps, so noise cuts shafts through them all.
const FLECK_REPEATS_PER_M = 1.0 / 17.0;
const FLECK_THRESHOLD = 0.67;
// From further away than this, the flecks would look like a pattern.
const FLECK_RANGE_M = 250.0;

@vertex
fn caster_vertex(@builtin(vertex_index) vertex: u32) -> CasterVertex {
    let entry = entry_of(CASTERS_LIST, vertex);
    let plant = plants[entry / 4u];
    let cascade = vec4f(vec4u(entry % 4u) == vec4u(0u, 1u, 2u, 3u));
    let look = look_of(plant);
    let corner = corner_of(plant, look, vertex, frame.toward_sun, 0.0);
    let in_sun_view = (frame.to_sun * vec4f(corner.position, 1.0)).xyz + vec3f(0.0, 0.0, corner.clearance_m);
    let place = cascade * in_cascades(in_sun_view.xy);
    let in_world = (frame.to_sun * vec4f(corner.position + frame.wrapped_eye_m, 0.0)).xy;
    let remoteness = smoothstep(0.2, 1.0, share_of_range(plant.foot, FLECK_RANGE_M));
    // A plant whose foot sees much of the sky stands in the open, and clutter has no gaps.
    let rarity = saturate(2.0 * look.light.z - 1.1) + 0.3 * remoteness + f32(look.kind >= FERN);
    let flecks = vec3f(in_world * FLECK_REPEATS_PER_M, FLECK_THRESHOLD + rarity);
    return CasterVertex(vec4f(in_shadow_map(in_sun_view, cascade), 1.0), vec4f(corner.uv, place), flecks, corner.layer);
}

@fragment
fn caster_fragment(caster: CasterVertex) {
    let coverage = textureSample(atlas_color, clamp_sampler, caster.uv_and_place.xy, caster.layer).a;
    let is_fleck = textureSample(ground_texture, repeat_sampler, caster.flecks.xy).y > caster.flecks.z;
    if coverage < 0.25 + 0.4 * dither(caster.clip.xy) || is_fleck || any(abs(caster.uv_and_place.zw) > vec2f(1.0)) {
        discard;
    }
}
