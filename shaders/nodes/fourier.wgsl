fn bell(bits: u32) -> f32 {
    return f32((bits & 255u) + ((bits >> 8u) & 255u) + ((bits >> 16u) & 255u) + (bits >> 24u)) / 147.8 - 510.0 / 147.8;
}

fn kernel(p: vec2i) -> vec2f {
    let half = args.size / 2;
    let k = vec2i(p.y, ((p.x + half) & (args.size - 1)) - half);
    let square = dot(k, k);
    let is_kept = (k.x > 0 || k.y > 0) && square < half * half;
    let height_m = select(0.0, args.scale_m * pow(max(f32(square), 1.0), -args.half_beta), is_kept);
    return vec2f(height_m * bell(hash(args.seed, k)), height_m * bell(hash(~args.seed, k)));
}
