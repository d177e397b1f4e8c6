// The twin of `over_faces` in nodes/shared/talus.rs. The kernel has a `height`, and defines `inflow`.
fn through_face(p: vec2i, toward: vec2i) -> f32 {
    let side = abs(toward.yx);
    let other = p + toward;
    let rise = height(other) - height(p);
    let sideways = (height(p + side) - height(p - side)) + (height(other + side) - height(other - side));
    return inflow(rise, max(sqrt(rise * rise + sideways * sideways * 0.0625), 1e-20), select(p, other, rise > 0.0));
}

fn over_faces(p: vec2i) -> f32 {
    return (through_face(p, vec2i(-1, 0)) + through_face(p, vec2i(1, 0))) + (through_face(p, vec2i(0, -1)) + through_face(p, vec2i(0, 1)));
}
