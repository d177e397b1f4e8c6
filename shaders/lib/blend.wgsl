fn kernel(p: vec2i) -> f32 {
    return lerp(before(p), after(p), saturate(mask(p)));
}
