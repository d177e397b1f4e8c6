// Writes a linear ramp from 0 to 1, which `easing` turns into a smooth step:
//   share = saturate(at_anchor + (p - anchor) · (per_column, per_row))
// The Rust twin is `Ramp` in nodes/shared/ramp.rs.

fn kernel(p: vec2i) -> f32 {
    let start = args.at_anchor + f32(p.y - args.anchor_y) * args.per_row;
    let share = saturate(start + f32(p.x - args.anchor_x) * args.per_column);
    return lerp(share, smooth_ramp(share), args.easing);
}
