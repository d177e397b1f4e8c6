// Lays a blanket of snow, thicker in shelter and thinner in warmth. In units of the depth that falls,
//   lying  = clamp(1 + hollow + lee, MIN_DEPTH_FACTOR, MAX_DEPTH_FACTOR) + filling
//   melted = (MAX_DEPTH_FACTOR + max(filling, 0)) × warmth²
//   depth  = max(lying - melted, -MAX_DEFICIT_FACTOR)
// `filling` levels the ground up or down to its `smoothed` copy. `hollow` and `lee` compare the height and the slope
// of ever wider blurs. Warmth is 0 at the top of the melt zone and 1 at the snow line, where even the deepest drift has
// melted. The sun lifts both by dot(the ground's unit normal, (lift_east_m, lift_north_m, 0)).
// The Rust twin is `Blanket` in nodes/nature/snow/draped.rs.

fn kernel(p: vec2i) -> f32 {
    let east = vec2i(1, 0);
    let south = vec2i(0, 1);
    let per_m = 0.5 * args.cells_per_m;
    let slope = per_m * vec2f(near(p + east) - near(p - east), near(p + south) - near(p - south));
    let far_slope = per_m * vec2f(far(p + east) - far(p - east), far(p + south) - far(p - south));
    let hollow = args.near_gain_per_m * (near(p) - smoothed(p)) + args.far_gain_per_m * (far(p) - near(p));
    let lee = dot(vec2f(args.lee_east, args.lee_south), slope - far_slope);
    let filling = (smoothed(p) - ground(p)) / args.fall_m;
    let lying = clamp(1.0 + hollow + lee, MIN_DEPTH_FACTOR, MAX_DEPTH_FACTOR) + filling;

    let lift_m = (slope.y * args.lift_north_m - slope.x * args.lift_east_m) / sqrt(1.0 + dot(slope, slope));
    let warmth = max((args.zone_top_m + lift_m - ground(p)) * args.zones_per_m, 0.0);
    let melted = (MAX_DEPTH_FACTOR + max(filling, 0.0)) * warmth * warmth;
    return args.fall_m * max(lying - melted, -MAX_DEFICIT_FACTOR);
}
