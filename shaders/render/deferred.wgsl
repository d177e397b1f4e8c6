// The fine path's passes over the picture. deferred.rs says what each is for.
//
// Two of them sort the pixels: they write a small whole number, the pixel's bin, to a depth buffer. A draw at that
// same depth then shades the pixels of one bin, and the depth test skips all others before any shader runs.

// What the geometry pass drew. It holds the colour of whatever is lit already. For land it holds how far the ground
// lies under the mesh (r), the block's bin as two digits (gb), and `RASTER_LAND` (a).
@group(3) @binding(0) var raster_depth: texture_depth_2d;
@group(3) @binding(1) var raster: texture_2d<f32>;
// The same depth, then the lit colour (rgb) with the depth of the water on it (a), and then the `WaterPixel`.
@group(1) @binding(0) var lit_depth: texture_depth_2d;
@group(1) @binding(1) var lit: texture_2d<f32>;
@group(1) @binding(2) var lit_water: texture_2d<f32>;

const RASTER_LAND = 2.0;
// A half float holds whole numbers exactly up to this.
const DIGIT_BASE = 2048.0;

// Returns the position that a pixel shows, from its depth.
fn position_at(pixel: ScreenVertex, depth: f32) -> vec3f {
    let position = frame.from_clip * vec4f(pixel.ndc, depth, 1.0);
    return position.xyz / position.w;
}

// Makes a triangle that covers the picture, at the depth of the bin that the instance names.
@vertex
fn bin_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) bin: u32) -> ScreenVertex {
    var vertex = covering_vertex(index);
    vertex.position.z = f32(bin) / BINS;
    return vertex;
}

fn land_raster(ground: GroundVertex) -> vec4f {
    let high_digit = floor(this_patch.block_bin / DIGIT_BASE);
    return vec4f(min(ground.submerged_m, 6e4), high_digit, this_patch.block_bin - high_digit * DIGIT_BASE, RASTER_LAND);
}

@fragment
fn raster_surface_fragment(ground: GroundVertex) -> @location(0) vec4f {
    return land_raster(ground);
}

// A wall is lit at its vertices, and any other skirt is land.
@fragment
fn raster_skirt_fragment(ground: GroundVertex) -> @location(0) vec4f {
    return select(land_raster(ground), output_color(ground.inscatter), ground.transmittance.x < 0.5);
}

struct LitPixel {
    @location(0) color_and_depth: vec4f,
    @location(1) water: vec4f,
}

struct PixelInBin {
    @location(0) color_and_depth: vec4f,
    @location(1) water: vec4f,
    @builtin(frag_depth) bin: f32,
}

// Sorts the land by its block, and passes on the colour of what is lit already.
@fragment
fn sort_by_block_fragment(pixel: ScreenVertex) -> PixelInBin {
    let drawn = textureLoad(raster, vec2i(pixel.position.xy), 0);
    let bin = select(0.0, drawn.g * DIGIT_BASE + drawn.b, drawn.a == RASTER_LAND);
    return PixelInBin(vec4f(drawn.rgb, 0.0), vec4f(0.0), bin / BINS);
}

@fragment
fn land_fragment(pixel: ScreenVertex) -> LitPixel {
    let texel = vec2i(pixel.position.xy);
    let on_mesh = position_at(pixel, textureLoad(raster_depth, texel, 0));
    let cell = (on_mesh.xz + this_patch.eye_in_cell_m) / this_patch.cell_m - vec2f(this_patch.cells_from_eye);
    let morph = morph_at(on_mesh);
    let baked = sample_baked(cell, morph);
    let height_m = frame.eye_m.y + on_mesh.y - textureLoad(raster, texel, 0).r + baked.height_above_mesh_m;
    let footprint_m = pixel_footprint_m(on_mesh, normal_from_slope(baked.slope));
    let site = site_at(on_mesh, height_m, footprint_m, baked, cell, morph);
    let land = shade_land(site, cell, morph, dither(pixel.position.xy));
    // Shadows are baked for the bed, and the hills of a deep bed do not shade the surface.
    let deepness = saturate(land.water_depth_m / 40.0);
    let sun_share = mix(sun_visibility(baked.horizon_slope), sun_visibility_at_sea(), deepness);
    let water = vec4f(sample_water(cell).xy, sun_share, f32(height_m < frame.sea_level_m));
    return LitPixel(vec4f(output_color(land.color).rgb, clamp(land.water_depth_m, 0.0, OPEN_SEA_DEPTH_M)), water);
}

// Sorts the pixels into sky, water and dry things.
@fragment
fn sort_by_kind_fragment(pixel: ScreenVertex) -> @builtin(frag_depth) f32 {
    let texel = vec2i(pixel.position.xy);
    let background = select(SKY_BIN, WATER_BIN, ray_through(pixel).direction.y < 0.0 && has_sea());
    let foreground = select(DRY_BIN, WATER_BIN, textureLoad(lit, texel, 0).a > 0.0);
    return select(foreground, background, textureLoad(lit_depth, texel, 0) == 0.0) / BINS;
}

fn hazy_output(color: vec3f, position: vec3f) -> vec4f {
    let haze = haze_before(position);
    return output_color(color * haze.transmittance + haze.inscatter);
}

@fragment
fn dry_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let texel = vec2i(pixel.position.xy);
    return hazy_output(textureLoad(lit, texel, 0).rgb, position_at(pixel, textureLoad(lit_depth, texel, 0)));
}

// Shades the water on the land, and the open sea beyond it.
@fragment
fn water_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let texel = vec2i(pixel.position.xy);
    let depth = textureLoad(lit_depth, texel, 0);
    let is_open_sea = depth == 0.0;
    let position = select(position_at(pixel, max(depth, 1e-12)), on_sea(ray_through(pixel)), is_open_sea);
    let bed = select(textureLoad(lit, texel, 0), vec4f(0.0, 0.0, 0.0, OPEN_SEA_DEPTH_M), is_open_sea);
    let stored = select(textureLoad(lit_water, texel, 0), vec4f(0.0, 0.0, sun_visibility_at_sea(), 1.0), is_open_sea);
    let water = WaterPixel(bed.rgb, bed.a, stored.xy, stored.z, stored.w);
    return hazy_output(fine_water_color(position, water, dither(pixel.position.xy)), position);
}

@fragment
fn fine_sky_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let direction = ray_through(pixel).direction;
    let sky = with_sun_or_backdrop(clear_sky(direction), direction);
    return output_color(with_heaped_clouds(sky, direction, dither(pixel.position.xy)));
}
