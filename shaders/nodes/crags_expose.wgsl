// Measures how exposed the rock is. With r the rises to four points around, in units of the exposure slope,
//   steepness = sqrt(sum(r²) / 2) × (1 + patches + bed_gain × hardness) + min(-CONVEXITY_GAIN × mean(r), MAX_RIB_BONUS)
//   exposure  = 1/2 + (steepness - 1) / EXPOSURE_SPAN
//   freedom   = the rise to the highest of eight points further out / FREE_SLOPE_SHARE
// One-sided rises give a crest the slope of its flanks, where a central difference would call it level.
// The Rust twin is `Expose` in nodes/nature/crags/outcrops.rs.

fn kernel(p: vec2i) -> vec2f {
    let own = height(p);
    var sum = 0.0;
    var squares = 0.0;
    var highest_m = height(p + vec2i(SUMMIT_CELLS, 0));
    var way = vec2i(1, 0);
    for (var side = 0; side < 4; side++) {
        let across = vec2i(-way.y, way.x);
        let rise = (height(p + SLOPE_CELLS * way) - own) * args.per_rise_m / f32(SLOPE_CELLS);
        sum += rise;
        squares += rise * rise;
        highest_m = max(highest_m, max(height(p + SLOPE_CELLS * (way + across)), height(p + SUMMIT_CELLS * way)));
        way = across;
    }
    let bed = bed_at(p, (own + folds(p)) * args.beds_per_m);
    let hardness = lerp(bed.hardness.x, bed.hardness.y, smooth_ramp(bed.share));
    let slope = sqrt(0.5 * squares) * (1.0 + patches(p) + args.bed_gain * hardness);
    let steepness = slope + min(-0.25 * CONVEXITY_GAIN * sum, MAX_RIB_BONUS);
    let headroom = (highest_m - own) * args.per_rise_m / (f32(SUMMIT_CELLS) * FREE_SLOPE_SHARE);
    return clamp(vec2f(0.5 + (steepness - 1.0) / EXPOSURE_SPAN, headroom), vec2f(-1.0), vec2f(2.0));
}
