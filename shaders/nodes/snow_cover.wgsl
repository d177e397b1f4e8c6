// Turns the snow's depth, which is negative on bare ground, into a mask:
//   cover = saturate(depth / (thin + the change in depth over half a cell))
// The second term keeps the edge from being sharper than the grid can show.
// The Rust twin is `Cover` in nodes/nature/snow/draped.rs.

fn kernel(p: vec2i) -> f32 {
    let along_x = depth(p + vec2i(1, 0)) - depth(p - vec2i(1, 0));
    let along_y = depth(p + vec2i(0, 1)) - depth(p - vec2i(0, 1));
    return saturate(depth(p) / (args.thin_m + 0.25 * length(vec2f(along_x, along_y))));
}
