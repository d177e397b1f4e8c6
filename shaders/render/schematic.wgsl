// The shadings that explain the terrain: clay, heights with contours, the wireframe, and a field draped on the ground.

const CLAY_COLOR = vec3f(0.34, 0.29, 0.25);

// Returns the coverage of lines, about a pixel wide, that run where `value` is a whole number. `per_pixel` is how much
// the value changes from one pixel to the next:
//
//     coverage = saturate(1 - |value - round(value)| / per_pixel)
//
// The lines fade out where they would be under four pixels apart, and vanish where the value is constant.
fn line_coverage(value: f32, per_pixel: f32) -> f32 {
    let coverage = saturate(1.0 - abs(fract(value + 0.5) - 0.5) / max(per_pixel, 1e-6));
    return coverage * saturate(2.0 - 4.0 * per_pixel) * step(1e-5, per_pixel);
}

// Interpolates linearly between four colours, which stand at t = 0, 1/3, 2/3 and 1.
fn color_ramp(t: f32, a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> vec3f {
    let blends = saturate(3.0 * t - vec3f(0.0, 1.0, 2.0));
    return mix(mix(mix(a, b, blends.x), c, blends.y), d, blends.z);
}

@fragment
fn schematic_fragment(ground: GroundVertex) -> @location(0) vec4f {
    let baked = sample_baked(ground.cell, ground.morph);
    let height_m = frame.eye_m.y + ground.position.y - ground.submerged_m + baked.height_above_mesh_m;
    let normal = normal_from_slope(baked.slope);
    let visibility = Visibility(sun_visibility(baked.horizon_slope), baked.sky_visibility);
    // A fill light, which is weaker in hollows, shows the form of the ground in the shade too.
    let fill = CLAY_COLOR * clamp(0.14 - 0.3 * baked.hollowness, 0.0, 0.3);
    let clay = lit_color(Surface(CLAY_COLOR, 1.0, normal), visibility, normal) + fill;
    // This light is grey and about half of it is constant, so that colours can be read in the shade.
    let flat_light = vec3f(0.45 + 0.45 * dot(clay / CLAY_COLOR, vec3f(0.333)));

    // Derivatives are undefined inside a branch, so these come first.
    let contour = height_m / frame.contour_interval_m;
    let contours_per_pixel = fwidth(contour);
    let quad = ground.cell / f32(frame.cells_per_quad);
    let quads_per_pixel = fwidth(quad);

    var color = clay;
    if frame.shading == HEIGHT {
        let t = (height_m - frame.height_range_m.x) / max(frame.height_range_m.y - frame.height_range_m.x, 1e-6);
        color = color_ramp(t, vec3f(0.04, 0.17, 0.09), vec3f(0.36, 0.36, 0.1), vec3f(0.3, 0.13, 0.05), vec3f(0.75));
        color *= flat_light;
        let thin = line_coverage(contour, contours_per_pixel);
        let bold = line_coverage(contour / 5.0, 1.4 * contours_per_pixel / 5.0);
        color *= 1.0 - max(0.45 * thin, 0.8 * bold);
    } else if frame.shading == WIREFRAME {
        // Each level turns the hue by 1.1 radians.
        let hue = 0.22 + 0.11 * cos((f32(this_patch.level) - ground.morph) * 1.1 + vec3f(0.0, 2.1, 4.2));
        let sides = max(line_coverage(quad.x, quads_per_pixel.x), line_coverage(quad.y, quads_per_pixel.y));
        let diagonal = line_coverage(quad.x + quad.y, quads_per_pixel.x + quads_per_pixel.y);
        color = hue * flat_light * mix(0.35, 1.6, max(sides, 0.5 * diagonal));
    } else if frame.shading == DRAPED {
        let t = saturate(baked.cover);
        color = flat_light * color_ramp(
            t, vec3f(0.035, 0.042, 0.06), vec3f(0.25, 0.045, 0.12), vec3f(0.85, 0.2, 0.025), vec3f(1.3, 1.1, 0.4),
        );
    }
    return ground_output(ground, color);
}
