// The views that explain the terrain: clay, heights with contours, the mesh, and a mask draped on it.

// 1 on lines at whole values of `value`, about a pixel wide. They fade out where they would crowd.
fn lines(value: f32, pixel: f32) -> f32 {
    return saturate(1.0 - abs(fract(value + 0.5) - 0.5) / max(pixel, 1e-6)) * saturate(2.0 - 4.0 * pixel) * step(1e-5, pixel);
}

fn ramp(share: f32, a: vec3f, b: vec3f, c: vec3f, d: vec3f) -> vec3f {
    let steps = saturate(3.0 * share - vec3f(0.0, 1.0, 2.0));
    return mix(mix(mix(a, b, steps.x), c, steps.y), d, steps.z);
}

@fragment
fn shade_plain(ground: Ground) -> @location(0) vec4f {
    let baked = texels(ground.place.xy, ground.place.z);
    let height_m = ground.place.w + baked.shape.z;
    let light = illumination(upward(baked.shape.xy), baked.light);
    // Half the light is even, so that colours can be read in the shade.
    let even = vec3f(0.45 + 0.4 * dot(light, vec3f(0.333)));

    let contour = height_m / frame.contour_m;
    let contour_pixel = fwidth(contour);
    let quad = ground.place.xy / f32(frame.stride);
    let quad_pixel = fwidth(quad);
    var color = vec3f(0.34, 0.29, 0.25) * light;
    if frame.shading == HEIGHT {
        let share = (height_m - frame.range_m.x) / max(frame.range_m.y - frame.range_m.x, 1e-6);
        color = ramp(share, vec3f(0.04, 0.17, 0.09), vec3f(0.36, 0.36, 0.1), vec3f(0.3, 0.13, 0.05), vec3f(0.75)) * even;
        color *= 1.0 - max(0.45 * lines(contour, contour_pixel), 0.8 * lines(contour / 5.0, 1.4 * contour_pixel / 5.0));
    } else if frame.shading == WIREFRAME {
        let hue = 0.22 + 0.11 * cos((f32(part.level) - ground.place.z) * 1.1 + vec3f(0.0, 2.1, 4.2));
        let edges = max(max(lines(quad.x, quad_pixel.x), lines(quad.y, quad_pixel.y)), 0.5 * lines(quad.x + quad.y, quad_pixel.x + quad_pixel.y));
        color = hue * even * mix(0.35, 1.6, edges);
    } else if frame.shading == DRAPED {
        let share = saturate(baked.light.z);
        color = ramp(share, vec3f(0.035, 0.042, 0.06), vec3f(0.25, 0.045, 0.12), vec3f(0.85, 0.2, 0.025), vec3f(1.3, 1.1, 0.4)) * even;
    }
    return seen_through_air(ground, color);
}
