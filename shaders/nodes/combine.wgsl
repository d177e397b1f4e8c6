// Does the mode's arithmetic on `a` and `b`, sample by sample. The last mode mixes them: a (1 - ratio) + b ratio.
// The Rust twin is `Arithmetic` in nodes/filter/combine.rs.

fn kernel(p: vec2i) -> f32 {
    switch args.mode {
        case MODE_ADD: { return a(p) + b(p); }
        case MODE_SUBTRACT: { return a(p) - b(p); }
        case MODE_MULTIPLY: { return a(p) * b(p); }
        case MODE_DIVIDE: { return select(a(p) / b(p), 0.0, abs(b(p)) < MIN_DIVISOR); }
        case MODE_MIN: { return min(a(p), b(p)); }
        case MODE_MAX: { return max(a(p), b(p)); }
        case MODE_DIFFERENCE: { return abs(a(p) - b(p)); }
        default: { return lerp(a(p), b(p), args.ratio); }
    }
}
