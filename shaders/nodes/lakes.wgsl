// Finds the depth of the lakes on the requested grid, from their surfaces on the routing grid:
//
//     depth = bilinear interpolation of max(surface - ground, 0), over the four nearest surfaces
//
// Depths are interpolated, not surfaces, because the surface is far below any ground where there is no lake. Each depth
// is taken against the requested grid's own ground, so shores follow its detail.
//
// `ground` is on the requested grid. `surfaces` is on the routing grid, from (-1, -1) to (last_x, last_y), and its rim
// is dry. Both are in metres. The Rust twin is `LakeDepth` in nodes/water/lakes.rs.

fn kernel(p: vec2i) -> f32 {
    let last = vec2f(vec2i(args.last_x, args.last_y));
    let position = clamp(vec2f(p) * args.cell_ratio, vec2f(-1.0), last);
    let cell = vec2i(min(floor(position), last - 1.0));
    let fraction = position - vec2f(cell);
    let corners = vec4f(surfaces(cell), surfaces(cell + vec2i(1, 0)), surfaces(cell + vec2i(0, 1)), surfaces(cell + 1));
    let depths = max(corners - ground(p), vec4f(0.0));
    return lerp(lerp(depths.x, depths.y, fraction.x), lerp(depths.z, depths.w, fraction.x), fraction.y);
}
