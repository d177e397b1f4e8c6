// Ends a fine level of `erode`, by keeping only the high frequencies of what it changed:
//
//     height = uncut + fade * (change - broad_change)
//
// A finer level therefore adds detail and leaves the larger shapes alone, so the preview agrees with the build. `fade`
// is 1 except on rock that can hardly be eroded. Where the ground is lowered, the cut strips sediment first, and the
// rest of it adds to the wear.
//
// Inputs:  `uncut` is the ground before the level's sweeps, `change` is what they did, and `broad_change` is that
//          blurred. `sediment` and `wear` come from the level before. All these are in metres.
//          `erodibility` is how readily gullies form.
// Outputs: the height, the depth of sediment and the depth of wear.
//
// The Rust twin is `FinishLevel` in nodes/simulate/erode/kernels.rs.

fn kernel(p: vec2i) -> vec3f {
    let detail_m = saturate(CHANGE_FADE_RATE * erodibility(p)) * (change(p) - broad_change(p));
    let new_sediment = max(sediment(p) + min(detail_m, 0.0), 0.0);
    let new_wear = INHERITED_WEAR_SHARE * max(wear(p), 0.0) + max(-detail_m - max(sediment(p), 0.0), 0.0);
    return vec3f(uncut(p) + detail_m, new_sediment, new_wear);
}
