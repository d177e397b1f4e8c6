fn kernel(p: vec2i) -> f32 {
    let slot = p - args.window.xy;
    return source(vec2i(table_i32(slot.x), table_i32(args.window.z + slot.y)));
}
