fn kernel(p: vec2i) -> f32 {
    switch args.mode {
        case 0u: { return a(p) + b(p); }
        case 1u: { return a(p) - b(p); }
        case 2u: { return a(p) * b(p); }
        case 3u: { return select(a(p) / b(p), 0.0, abs(b(p)) < 1e-20); }
        case 4u: { return min(a(p), b(p)); }
        case 5u: { return max(a(p), b(p)); }
        case 6u: { return abs(a(p) - b(p)); }
        default: { return lerp(a(p), b(p), args.ratio); }
    }
}
