// Writes a weighted sum of `source` here and a jump upstream, where it is interpolated bilinearly:
//   out(p) = own_weight × source(p) + upstream_weight × source(p + jump(p))
// With weights that sum to 1 this is one pass of a smear. With the jump as its source and weights of 1, it joins two
// jumps into one. The Rust twin is `AddUpstream` in nodes/shared/fall_line.rs.

fn kernel(p: vec2i) -> f32 {
    let jump = vec2f(jump_east(p), jump_south(p));
    let whole = floor(jump);
    let cell = p + clamp(vec2i(whole), vec2i(-args.radius), vec2i(args.radius - 1));
    let within = jump - whole;
    let north = lerp(source(cell), source(cell + vec2i(1, 0)), within.x);
    let south = lerp(source(cell + vec2i(0, 1)), source(cell + vec2i(1, 1)), within.x);
    return args.own_weight * source(p) + args.upstream_weight * lerp(north, south, within.y);
}
