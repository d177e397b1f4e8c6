// Writes one channel. It is mixed from all three by a row of the matrix for hue and saturation, and then
//   level = saturate((mixed - black) × per_level)
//   out = lerp(low, high, level ^ exponent)
// Below TOE the power is replaced by a straight line. The Rust twin is `AdjustChannel` in nodes/color/color_adjust.rs.

fn kernel(p: vec2i) -> f32 {
    let mixed = args.from_red * red(p) + args.from_green * green(p) + args.from_blue * blue(p);
    let level = saturate((mixed - args.black) * args.per_level);
    return lerp(args.low, args.high, level * pow(max(level, TOE), args.exponent - 1.0));
}
