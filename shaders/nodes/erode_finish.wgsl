fn kernel(p: vec2i) -> vec3f {
    let detail = saturate(20.0 * softness(p)) * (change(p) - broad(p));
    return vec3f(
        start(p) + detail,
        max(sediment(p) + min(detail, 0.0), 0.0),
        0.5 * max(wear(p), 0.0) + max(-detail - max(sediment(p), 0.0), 0.0),
    );
}
