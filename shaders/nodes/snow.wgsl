// Melts snow in proportion to how far it lies below the top of the melt zone:
//
//     lift  = dot(the ground's unit normal, (lift_east_m, lift_north_m, 0))
//     depth = max(depth - melt_per_m * max(zone_top_m + lift - rock, 0), -max_deficit_m)
//
// Height stands in for temperature. The lift raises the zone on slopes that face the sun, and lowers it on the others.
// The result may be negative, so that resampling it puts the snow's edge between samples.
//
// `depth` is the snow's depth and `rock` is the height beneath it, both in metres.
// The Rust twin is `Melt` in nodes/nature/snow/sliding.rs.

fn kernel(p: vec2i) -> f32 {
    let east = east_slope(p);
    let south = south_slope(p);
    let normal_length = sqrt(1.0 + east * east + south * south);
    let lift_m = (south * args.lift_north_m - east * args.lift_east_m) / normal_length;
    let melted_m = args.melt_per_m * max(args.zone_top_m + lift_m - rock(p), 0.0);
    return max(depth(p) - melted_m, -args.max_deficit_m);
}
