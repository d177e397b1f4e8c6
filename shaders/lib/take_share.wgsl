// Splits `whole` into the part that `share` takes, and the rest:
//   taken = share whole
//   rest = whole - taken
// The Rust twin is `TakeShare` in src/compute/arithmetic.rs.

fn kernel(p: vec2i) -> vec2f {
    let taken = share(p) * whole(p);
    return vec2f(taken, max(whole(p) - taken, 0.0));
}
