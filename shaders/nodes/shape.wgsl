// Revolves a height profile about a line segment:
//   out(p) = profile(the distance from p + (east_m(p), south_m(p)) to the segment)
// The two inputs are noise that bends the outline. The table holds the profile at even steps along the radius, so
// one kernel serves every landform. The Rust twin is `Revolve` in nodes/shared/revolve.rs.

fn kernel(p: vec2i) -> f32 {
    let x_m = f32(p.x - args.anchor_x) * args.cell_m - args.offset_x_m + east_m(p);
    let y_m = f32(p.y - args.anchor_y) * args.cell_m - args.offset_y_m + south_m(p);
    let past_end_m = max(abs(x_m * args.along_east - y_m * args.along_north) - args.half_length_m, 0.0);
    let across_m = x_m * args.along_north + y_m * args.along_east;
    let distance_m = sqrt(past_end_m * past_end_m + across_m * across_m);
    let entry = min(distance_m * args.steps_per_m, f32(PROFILE_STEPS));
    return lerp(table_f32(i32(entry)), table_f32(i32(entry) + 1), fract(entry));
}
