fn kernel(p: vec2i) -> f32 {
    let steepness = sqrt(east(p) * east(p) + south(p) * south(p));
    let cosine = (south(p) * args.toward_north - east(p) * args.toward_east) / (steepness + 1e-12);
    return smooth_ramp(0.5 + (cosine - args.half_cos) / args.cos_span) * smooth_ramp(10.0 * steepness);
}
