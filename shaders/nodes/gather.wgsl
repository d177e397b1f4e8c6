fn cubic(v: vec4f, t: f32) -> f32 {
    return v.y + 0.5 * t * ((v.z - v.x) + t * (2.0 * (v.x - v.y) + 4.0 * (v.z - v.y) - (v.w - v.y) + t * (3.0 * (v.y - v.z) + (v.w - v.x))));
}

fn across(at: vec2i, t: f32) -> f32 {
    return cubic(vec4f(source(at - vec2i(1, 0)), source(at), source(at + vec2i(1, 0)), source(at + vec2i(2, 0))), t);
}

fn kernel(p: vec2i) -> f32 {
    let column = 4 * (p.x - args.window.x);
    let row = 4 * (args.window.z + p.y - args.window.y);
    let cells = vec2f(table_f32(column + 2), table_f32(column + 3)) + vec2f(table_f32(row + 2), table_f32(row + 3)) + vec2f(east(p), south(p)) * args.per_m;
    let at = vec2i(table_i32(column), table_i32(column + 1)) + vec2i(table_i32(row), table_i32(row + 1)) + vec2i(floor(cells));
    let t = cells - floor(cells);
    return cubic(vec4f(across(at - vec2i(0, 1), t.x), across(at, t.x), across(at + vec2i(0, 1), t.x), across(at + vec2i(0, 2), t.x)), t.y);
}
