// Multiplies one channel by the load that is picked up at each point:
//   out = color × saturate(source) × |uphill|²
// `uphill` has a length of 1 on a slope and of 0 on level ground, which therefore keeps its colour and all its detail.
// The Rust twin is `PickUp` in nodes/color/color_wash.rs.

fn kernel(p: vec2i) -> f32 {
    return color(p) * saturate(source(p)) * (uphill_east(p) * uphill_east(p) + uphill_south(p) * uphill_south(p));
}
