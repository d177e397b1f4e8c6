// Heaps a moraine along a glacier's margin, over the older ones:
//   out = max(crest * max(1 - |from_margin| / flank, 0)², older)
// The flank is narrower on the ice's side. A hyperbola rounds the crest, and `hummocks` varies its height and place.
// The Rust twin is `HeapRidge` in nodes/simulate/glacier/moraines.rs.

fn kernel(p: vec2i) -> f32 {
    let crest_m = crest(p) * (1.0 + HUMMOCK_HEIGHT_SHARE * hummocks(p));
    let inwards_m = from_margin(p) + HUMMOCK_SHIFT_M * hummocks(p);
    let aside_m = sqrt(inwards_m * inwards_m + CREST_RADIUS_M * CREST_RADIUS_M) - CREST_RADIUS_M;
    // A ridge that dies out narrows only by half, so it ends as a low swell and not as a thread.
    let ratio = select(OUTER_FLANK_RATIO, INNER_FLANK_RATIO, inwards_m > 0.0);
    let flank_m = max(ratio * 0.5 * (crest(p) + args.full_height_m), 1e-6);
    let nearness = max(1.0 - aside_m / flank_m, 0.0);
    return max(crest_m * nearness * nearness, older(p));
}
