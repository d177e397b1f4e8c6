// Copies `piece` into the same lattice points of a larger plane. The CPU does this with `Plane::copy_into`.

fn kernel(p: vec2i) -> f32 {
    return piece(p);
}
