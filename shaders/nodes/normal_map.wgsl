// Writes the red, green and blue of a normal map. The Sobel operator gives the slopes of `height`, and then
//   normal = (-east_slope, -south_slope, 1) / √(1 + east_slope² + south_slope²),   colour = 1/2 + normal / 2.
// The operator averages three lines of differences, so it shows the lattice's axes less than one line would.
// `green_sign` is 1 if green points south, and -1 if it points north. The Rust twin is `Sobel` in
// nodes/color/normal_map.rs.

// Returns the differences across p along an axis, on its own line and the two beside it, weighted 1, 2, 1.
fn sobel(p: vec2i, axis: vec2i) -> f32 {
    let side = axis.yx;
    return (height(p + axis - side) - height(p - axis - side))
        + 2.0 * (height(p + axis) - height(p - axis))
        + (height(p + axis + side) - height(p - axis + side));
}

fn kernel(p: vec2i) -> vec3f {
    let slope = args.slope_scale * vec2f(sobel(p, vec2i(1, 0)), sobel(p, vec2i(0, 1)));
    let half_up = 0.5 / sqrt(1.0 + dot(slope, slope));
    let red = 0.5 - slope.x * half_up;
    let green = 0.5 - args.green_sign * slope.y * half_up;
    let blue = 0.5 + half_up;
    return vec3f(red, green, blue);
}
