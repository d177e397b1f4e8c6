fn kernel(p: vec2i) -> f32 {
    return args.value;
}
