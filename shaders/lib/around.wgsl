// The offset of neighbour i, from 0 to 7.
fn around(i: i32) -> vec2i {
    let place = i + i32(i >= 4);
    return vec2i(place % 3, place / 3) - 1;
}

fn nearness(i: i32) -> f32 {
    return select(0.70710678, 1.0, any(around(i) == vec2i(0)));
}
