// Cuts `height` into steps. Where `bed_height` lies a `share` of the way up the `rise` between two levels,
//   out = height + strength × step_m × rise × (stepped - share),
// and `stepped` is a smooth step that is flat over the `tread`. `bed_height` is the height itself for flat terraces,
// and the height above a tilted plane for beds of rock. The Rust twin is `Steps` in nodes/shared/steps.rs.

fn kernel(p: vec2i) -> f32 {
    let between = among_levels(bed_height(p) / args.step_m, args.jitter, args.seed);
    let rise = between.rise;
    let share = between.share;
    let stepped = smooth_ramp(0.5 + (share - 0.5) / (1.0 - args.tread));
    return height(p) + args.strength * args.step_m * rise * (stepped - share);
}
