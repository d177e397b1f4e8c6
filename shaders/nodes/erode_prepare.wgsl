fn kernel(p: vec2i) -> vec4f {
    let gradient = vec2f(height(p + vec2i(1, 0)) - height(p - vec2i(1, 0)), height(p + vec2i(0, 1)) - height(p - vec2i(0, 1)));
    let rise = min(0.5 * length(gradient), args.cell_m);
    let bare = 1.0 - 0.92 * args.calm * smooth_ramp(sediment(p) / args.buried_m) * smooth_ramp(2.0 - 8.0 * rise / args.cell_m);
    let hardness = saturate(rock(p));
    let varied = saturate(hardness + 0.8 * strata(p) * 4.0 * hardness * (1.0 - hardness));
    let exposed = smooth_ramp(5.0 * (1.0 - hardness)) * smooth_ramp(3.0 * rain(p));
    let rugged = 0.25 + 1.5 * varied * rise / args.cell_m + 0.5 * smooth_ramp(2.5 * varied - 0.6);
    let gullied = 0.25 + 1.1 * smooth_ramp(2.5 * (varied - hardness) + 0.6);
    return vec4f(
        height(p) + lerp(1.0, args.keep * bare, exposed) * band(p) + exposed * bare * rugged * args.roughness * rise * bumps(p),
        saturate(varied + 0.4 * bumps(p)),
        exposed * min(2.0 * (1.0 - hardness), 1.5) * (0.3 + 0.7 * bare) * gullied,
        rise,
    );
}
