fn kernel(p: vec2i) -> f32 {
    let land = inland(p) + bays(p) * saturate(2.0 + 2.0 * inland(p) / args.foot) * (1.0 - 0.7 * saturate(inland(p)));
    let up = max(land, 0.0);
    let down = saturate(-land / args.foot);
    let relief = up * (0.2 + 0.8 * smooth_ramp(1.3 * up) * lerp(1.0, 0.15 + 1.45 * crests(p), args.ruggedness));
    return args.height_m * relief - args.depth_m * lerp(down, smooth_ramp(down), 0.7);
}
