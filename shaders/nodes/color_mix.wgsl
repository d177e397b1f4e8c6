// Blends one channel of the layer `over` onto the layer `under`, by the blend modes of image editors:
//   out = lerp(under, blended(under, over), opacity × alpha)
// `alpha` is the upper layer's. The Rust twin is `BlendLayers` in nodes/color/color_mix.rs.

fn blended(a: f32, b: f32) -> f32 {
    switch args.mode {
        case MODE_MIX: { return b; }
        case MODE_MULTIPLY: { return a * b; }
        case MODE_SCREEN: { return a + b - a * b; }
        case MODE_OVERLAY: { return select(1.0 - 2.0 * (1.0 - a) * (1.0 - b), 2.0 * a * b, a < 0.5); }
        // The remaining mode adds.
        default: { return min(a + b, 1.0); }
    }
}

fn kernel(p: vec2i) -> f32 {
    return lerp(under(p), blended(under(p), over(p)), args.opacity * alpha(p));
}
