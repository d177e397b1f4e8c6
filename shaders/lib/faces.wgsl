// Sums what slides into a cell through its four faces, which are the sides that it shares with its neighbours. At each:
//
//     rise_m     = the neighbour's height - the cell's height
//     gradient_m = sqrt(rise_m^2 + (the rise over one cell along the face)^2)
//
// Both cells find the same gradient and opposite rises, so what one loses the other gains.
//
// A kernel that uses this file reads a plane called `height`, lists MIN_GRADIENT_M among its constants, and defines
// `inflow(rise_m, gradient_m, upper)`, where `upper` is the higher of the two cells.
// The Rust twin is `add_face_inflows` in nodes/shared/talus.rs.

fn face_inflow(p: vec2i, toward: vec2i) -> f32 {
    let side = abs(toward.yx);
    let other = p + toward;
    let rise_m = height(other) - height(p);
    // This adds two differences that each span two cells, so it is four times the rise along the face.
    let sideways = (height(p + side) - height(p - side)) + (height(other + side) - height(other - side));
    let gradient_m = max(sqrt(rise_m * rise_m + sideways * sideways * (1.0 / 16.0)), MIN_GRADIENT_M);
    return inflow(rise_m, gradient_m, select(p, other, rise_m > 0.0));
}

fn face_inflows(p: vec2i) -> f32 {
    let west = face_inflow(p, vec2i(-1, 0));
    let east = face_inflow(p, vec2i(1, 0));
    let north = face_inflow(p, vec2i(0, -1));
    let south = face_inflow(p, vec2i(0, 1));
    return (west + east) + (north + south);
}
