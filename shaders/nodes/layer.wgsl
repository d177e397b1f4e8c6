// Writes a layer's cover, which is the share of the layers under it that it hides:
//   cover = opacity saturate((mask - start) / span)
// The Rust twin is `Cover` in nodes/color/layer.rs.

fn kernel(p: vec2i) -> f32 {
    return args.opacity * saturate((mask(p) - args.start) / args.span);
}
