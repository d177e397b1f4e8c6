// Looks up a material's textures, at three scales: close, wide, and the wide one again but far larger, called broad.
//
// Blending several projections, and several shifted copies of each, would take too many lookups. So each pixel picks
// one of them, and the dither blurs the borders between the choices.

// How a point finds its place in the textures.
struct Mapping {
    // The directions in the world of the textures' columns and rows.
    u_axis: vec3f,
    v_axis: vec3f,
    uv_m: vec2f,
    // For each scale, the number of the region that the point lies in. Each region shifts the texture in its own way.
    regions: vec3f,
    log2_footprint: f32,
}

// The rise after which a new region begins at each scale, so that a cliff does not repeat either.
const REGION_HEIGHTS_M = vec3f(2.3, 37.0, 260.0);

// Returns the mapping along whichever of the three axes faces the ground best, so that nothing is stretched much. The
// sideways ones are favoured, because they keep beds of rock level.
fn mapping_at(site: Site, normal: vec3f, dither: f32) -> Mapping {
    let blur = dither - 0.5;
    let facing = abs(normal);
    let is_steep = max(facing.x, facing.z) + 0.08 * blur > 0.72 * facing.y;
    let faces_east_or_west = facing.x - facing.z + 0.12 * blur > 0.0;
    let u_axis = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), is_steep && faces_east_or_west);
    let v_axis = select(vec3f(0.0, 0.0, 1.0), vec3f(0.0, -1.0, 0.0), is_steep);
    let in_world = site.position + frame.wrapped_eye_m;
    let noise = vec3f(site.noise.fine.w, site.noise.medium.w, site.noise.broad.w) * vec3f(2.2, 1.5, 1.9);
    let regions = floor(noise + site.height_m / REGION_HEIGHTS_M + 0.05 * blur);
    return Mapping(u_axis, v_axis, vec2f(dot(in_world, u_axis), dot(in_world, v_axis)), regions, log2(site.footprint_m));
}

// A material at one point. src/material says how its textures encode these.
struct Texel {
    albedo_multiple: vec3f,
    // This is 0 at the material's mean height.
    height: f32,
    slope: vec2f,
    roughness: f32,
    openness: f32,
}

// Looks up the texture whose two slices start at `slice`. The shifts of successive regions follow the plastic number's
// sequence, which spreads them evenly.
fn sample_texture(slice: i32, repeats_per_m: f32, region: f32, kept_when_near: f32, mapping: Mapping) -> Texel {
    let uv = mapping.uv_m * repeats_per_m + fract(region * vec2f(0.75488, 0.56984));
    let mip_level = mapping.log2_footprint + log2(repeats_per_m * MATERIAL_TEXELS);
    let color = textureSampleLevel(material_textures, repeat_sampler, uv, slice, mip_level);
    let shape = textureSampleLevel(material_textures, repeat_sampler, uv, slice + 1, mip_level);
    // A texture that is greatly magnified is only a blur, so it gives way to the finer ones.
    let strength = mix(1.0, kept_when_near, saturate(-0.3 * mip_level - 0.15));
    let albedo_multiple = mix(vec3f(1.0), color.rgb * (255.0 / MEAN_ALBEDO_BYTE), 0.5 + 0.5 * strength);
    let slope = (2.0 * shape.xy - 1.0) * MAX_SLOPE * strength;
    return Texel(albedo_multiple, color.a - 0.5, slope, shape.z, mix(1.0, shape.w, strength));
}

// Returns a layer's material. Rock looks alike at every scale, so its broad texture counts in full. Anything else only
// borrows some mottling from it.
fn sample_material(layer: i32, mapping: Mapping) -> Texel {
    let textures = frame.layer_textures[layer];
    let slice = i32(textures.x);
    let is_rock = fract(textures.x) > 0.0;
    let close = sample_texture(slice, textures.y, mapping.regions.x, 1.0, mapping);
    let wide = sample_texture(slice + 2, textures.z, mapping.regions.y, 0.3, mapping);
    let broad = sample_texture(slice + 2, textures.w, mapping.regions.z, 0.0, mapping);
    let mottling = mix(vec3f(1.0), broad.albedo_multiple, select(0.45, 0.85, is_rock));
    return Texel(
        close.albedo_multiple * wide.albedo_multiple * mottling,
        0.6 * close.height + 0.8 * wide.height + 0.7 * broad.height,
        close.slope + wide.slope + select(0.0, 0.6, is_rock) * broad.slope,
        0.5 * (close.roughness + wide.roughness),
        close.openness * wide.openness * select(1.0, broad.openness, is_rock),
    );
}
