// Lays the washed colour, which is stain / load, over one channel:
//   cover = load / (load + HALF_COVER_LOAD)
//   streak = smooth_ramp(1/2 + pattern + cover - HALF_STREAKED_COVER)
//   out = lerp(own, stain / load, strength × lerp(1, streak, streaking) × cover)
// The form below is the same, but does not divide by a load of 0. The Rust twin is `LayWash` in
// nodes/color/color_wash.rs.

fn kernel(p: vec2i) -> f32 {
    let cover_per_load = 1.0 / (max(load(p), 0.0) + HALF_COVER_LOAD);
    let streak = smooth_ramp(0.5 + pattern(p) + (load(p) * cover_per_load - HALF_STREAKED_COVER));
    let opacity = args.strength * lerp(1.0, streak, args.streaking);
    return saturate(own(p) + opacity * cover_per_load * (stain(p) - own(p) * load(p)));
}
