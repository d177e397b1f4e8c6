// All that is known about a point of the land before its surface is worked out.

// `ground_noise`, which repeats over kilometres, hundreds of metres, and tens of metres.
struct Noise {
    broad: vec4f,
    medium: vec4f,
    fine: vec4f,
}

struct Site {
    position: vec3f,
    // The height of the ground, beneath any water.
    height_m: f32,
    footprint_m: f32,
    baked: Baked,
    // The graph's color output in linear RGB, with its alpha. It is transparent if there is none.
    color: vec4f,
    // The graph's trees output.
    trees: f32,
    noise: Noise,
}

// Returns the noise at a position. Each layer is displaced by a wider one (domain warping), so no two repeats look alike.
fn noise_at(xz: vec2f, footprint_m: f32) -> Noise {
    let broad = ground_noise(0, xz, footprint_m);
    let medium = ground_noise(1, xz + 70.0 * broad.ww, footprint_m);
    return Noise(broad, medium, ground_noise(2, xz + 9.0 * medium.ww, footprint_m));
}

// Returns the linear colour that a texel of a block's colour slice stands for. The cubic is within 0.002 of sRGB's curve.
fn decoded_color(srgb: vec4f) -> vec4f {
    return vec4f(srgb.rgb * (0.0125 + srgb.rgb * (0.6822 + 0.3053 * srgb.rgb)), srgb.a * frame.has_color_output);
}

// Returns the site at a cell of the patch's block.
fn site_at(position: vec3f, height_m: f32, footprint_m: f32, baked: Baked, cell: vec2f, morph: f32) -> Site {
    let color = decoded_color(sample_maps(COLOR_SLICE, cell, morph));
    let trees = sample_maps(frame.trees_slice, cell, morph).r;
    return Site(position, height_m, footprint_m, baked, color, trees, noise_at(position.xz, footprint_m));
}

// Returns the altitude zone, which is 0 at the tree line and 1 at the snow line. Both lines wander with the noise, and
// lie higher on slopes that face south:
//
//     zone = (height - tree line) / (snow line - tree line) + noise + 0.14 clamp(dh/dz, -1, 1)
fn altitude_zone(site: Site) -> f32 {
    return (site.height_m - frame.tree_line_m) / frame.alpine_belt_m + 0.2 * site.noise.broad.y
        + 0.13 * site.noise.medium.w + 0.14 * clamp(site.baked.slope.y, -1.0, 1.0);
}
