// Takes one round of edge-preserving smoothing. `wider` is a blur of `height`, and `best` is the result so far, from
// narrower blurs. With change = wider - height:
//   within half a step   out = wider
//   beyond a whole step  out = best, because the blur has crossed a real edge
// Between the two it fades, and no sample moves by more than half a step. The Rust twin is `KeepNear` in
// nodes/filter/smooth.rs.

fn kernel(p: vec2i) -> f32 {
    let change_m = wider(p) - height(p);
    let limited = height(p) + clamp(change_m, -args.half_step_m, args.half_step_m);
    return lerp(limited, best(p), smooth_ramp(abs(change_m) / args.half_step_m - 1.0));
}
