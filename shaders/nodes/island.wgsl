// Writes an island's heights. `inland` is a cone: the distance from the shore in radii, which is negative at sea.
// Adding the noise in `bays` gives `land`, whose sign tells the island from the sea:
//   ashore    out = height_m × land × (LOWLAND_SHARE + MOUNTAIN_SHARE smooth_ramp(MOUNTAIN_ONSET land) × ridges)
//   offshore  out falls from 0 to -depth_m along a partly eased ramp
// The ridges come from the ridged noise in `crests`. The Rust twin is `Shore` in nodes/generate/island.rs.

fn kernel(p: vec2i) -> f32 {
    // The bays fade out towards the open sea, and weaken towards the summit.
    let seaward_fade = saturate(2.0 + 2.0 * inland(p) / SEA_SLOPE_RADII);
    let land = inland(p) + bays(p) * seaward_fade * (1.0 - BAY_DAMPING * saturate(inland(p)));
    let ashore = max(land, 0.0);
    let offshore = saturate(-land / SEA_SLOPE_RADII);
    let ridges = lerp(1.0, VALLEY_FACTOR + CREST_GAIN * crests(p), args.ruggedness);
    let relief = ashore * (LOWLAND_SHARE + MOUNTAIN_SHARE * smooth_ramp(MOUNTAIN_ONSET * ashore) * ridges);
    return args.height_m * relief - args.depth_m * lerp(offshore, smooth_ramp(offshore), SEA_SLOPE_EASING);
}
