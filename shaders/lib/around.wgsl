// Lets a kernel loop over a cell's eight neighbours, which are numbered from 0 to 7, row by row from the north-west.
// The Rust twin is `sum_around!` in nodes/shared/stencil.rs.

// Returns the offset of neighbour `i`.
fn around(i: i32) -> vec2i {
    // Place 4 of the 3 x 3 block is the cell itself, so it is skipped.
    let place = i + i32(i >= 4);
    return vec2i(place % 3, place / 3) - 1;
}

// Returns one over the distance to neighbour `i`, in cells.
fn nearness(i: i32) -> f32 {
    return select(0.70710678, 1.0, any(around(i) == vec2i(0)));
}
