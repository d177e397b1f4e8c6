// Lays the washed colour, which is stain / load, over one channel. It covers more as the load grows:
//   out = lerp(own, stain / load, strength × load / (load + HALF_COVER_LOAD))
// The form below is the same, but does not divide by a load of 0. The Rust twin is `LayWash` in
// nodes/color/color_wash.rs.

fn kernel(p: vec2i) -> f32 {
    return saturate(own(p) + args.strength * (stain(p) - own(p) * load(p)) / (max(load(p), 0.0) + HALF_COVER_LOAD));
}
