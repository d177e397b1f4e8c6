fn kernel(p: vec2i) -> f32 {
    let masks = saturate(vec3f(green(p), blue(p), alpha(p)));
    let layered = vec3f(masks.x * (1.0 - masks.y) * (1.0 - masks.z), masks.y * (1.0 - masks.z), masks.z);
    let own = select(masks / max(masks.x + masks.y + masks.z, 1.0), layered, args.is_layered == 1u);
    return vec4f(max(1.0 - (own.x + own.y + own.z), 0.0), own)[args.channel];
}
