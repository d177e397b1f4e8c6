fn kernel(p: vec2i) -> array<f32, 3> {
    let detail = saturate(20.0 * softness(p)) * (change(p) - broad(p));
    return array<f32, 3>(
        start(p) + detail,
        max(sediment(p) + min(detail, 0.0), 0.0),
        0.5 * max(wear(p), 0.0) + max(-detail - max(sediment(p), 0.0), 0.0),
    );
}
