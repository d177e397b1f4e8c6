fn kernel(p: vec2i) -> vec2f {
    let across = vec2f(bend(p + vec2i(1, 0)) - bend(p - vec2i(1, 0)), bend(p + vec2i(0, 1)) - bend(p - vec2i(0, 1)));
    let top_m = args.height_m * smooth_ramp(0.58 + swell(p));
    let along = fract(table_f32(p.x - args.window.x) + table_f32(args.window.z + p.y - args.window.y) + bend(p) + 0.3 * swell(p));
    let slip = clamp(top_m * length(vec2f(args.per_column, args.per_row) + 0.5 * across) / args.slip_m, 0.01, 0.5);
    let up = min(along / (1.0 - slip), 1.0);
    let dune_m = top_m * lerp(0.45, min(up * up * (2.2 - 1.2 * up), (1.0 - along) / slip), args.visibility);
    if args.rides == 1u {
        return vec2f(sand(p) + exposed(p) * dune_m, exposed(p) * (1.0 - 0.8 * dune_m / max(args.height_m, 1e-9)));
    }
    let is_on_top = saturate(0.5 + 8.0 * (dune_m - sand(p)) / max(args.height_m, 1e-9));
    return vec2f(max(sand(p), dune_m), lerp(exposed(p), saturate(6.0 * min(up, 1.0 - up) - 0.3), is_on_top));
}
