// Strips exposed ground, and raises it again to the highest block:
//   change = clamp(rise, -stripped, max_rise) × smooth_ramp((exposed - least_exposure) / exposure_span)
//   height = height + relief_m × change
//   rock   = max(rock, saturate(rock_per_rise × change))
// Larger blocks count as wholly exposed, so smaller ones break them up wherever they stand.
// The Rust twin is `LayBlocks` in nodes/nature/crags/stacking.rs.

fn kernel(p: vec2i) -> vec2f {
    let exposed = lerp(exposure(p), max(exposure(p), 1.0), rock(p));
    let stripped = STRIP_DEPTH * smooth_ramp((exposure(p) - STRIPPED_EXPOSURE) / STRIPPING_SPAN);
    let growth = smooth_ramp((exposed - args.least_exposure) / args.exposure_span);
    let change = growth * clamp(rise(p), -stripped, args.max_rise);
    return vec2f(height(p) + args.relief_m * change, max(rock(p), saturate(change * args.rock_per_rise)));
}
