// Cuts a glacier's troughs and cirques out of `height`, and scours the ground around them:
//   detail = height - broad
//   out = height - share * max(cut + smoothing * detail, scour * detail)
// The maximum's corner is rounded by a parabola where the ice scoured, and is sharp elsewhere. The Rust twin is
// `CarveBed` in nodes/simulate/glacier/carving.rs.

fn kernel(p: vec2i) -> f32 {
    let detail_m = height(p) - broad(p);
    let by_bowl_m = cut(p) + smoothing(p) * detail_m;
    let by_scour_m = scour(p) * detail_m;
    let rounding_m = SCOURED_ROUNDING_M * scour(p);
    let overlap_m = max(rounding_m - abs(by_bowl_m - by_scour_m), 0.0);
    let removed_m = max(by_bowl_m, by_scour_m) + 0.25 * overlap_m * overlap_m / max(rounding_m, 1e-6);
    return height(p) - args.share * removed_m;
}
