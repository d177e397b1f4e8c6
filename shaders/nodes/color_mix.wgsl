fn blended(a: f32, b: f32) -> f32 {
    switch args.mode {
        case 0u: { return b; }
        case 1u: { return a * b; }
        case 2u: { return a + b - a * b; }
        case 3u: { return select(1.0 - 2.0 * (1.0 - a) * (1.0 - b), 2.0 * a * b, a < 0.5); }
        default: { return min(a + b, 1.0); }
    }
}

fn kernel(p: vec2i) -> f32 {
    return lerp(under(p), blended(under(p), over(p)), args.opacity * alpha(p));
}
