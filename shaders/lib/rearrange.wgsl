// Copies samples between lattices of the same cell size: out(x, y) = source(column[x], row[y]). The table holds the
// columns and then the rows, which is how edges are mirrored or wrapped. The Rust twin is in src/compute/resample.rs.

fn kernel(p: vec2i) -> f32 {
    let slot = p - args.window.xy;
    return source(vec2i(table_i32(slot.x), table_i32(args.window.z + slot.y)));
}
