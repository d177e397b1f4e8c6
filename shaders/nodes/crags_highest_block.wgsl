// Writes how far the highest of the sixteen nearest blocks rises above `height`, in spacings of their tier:
//   rise = max over the blocks of min((top - height) / spacing + shape(from_centre), cut_off)
// The shape is that of crags_shape.wgsl. `cut_off` sinks each block below the stripped ground at the end of its reach.
//
// `height` is on the grid, and the other inputs on the blocks' lattice. The table holds that lattice's point at or
// before each column and each row, and then how far beyond its point each of those lies.
// The Rust twin is `HighestBlock` in nodes/nature/crags/stacking.rs.

fn block_rise(block: vec2i, from_point: vec2f, height_m: f32) -> f32 {
    let from_centre = from_point - vec2f(offset_east(block), offset_south(block));
    var drop = 0.0;
    for (var joint_set = 0u; joint_set < 3u; joint_set++) {
        let joint = joint_of_block(block, joint_set);
        drop = max(drop, (joint.fall + steepening(block)) * (abs(dot(joint.normal, from_centre)) - joint.half_width));
    }
    let rise = (top(block) - height_m) * args.spacings_per_m + dot(top_gradient(block), from_centre) - drop;
    let cut_off = CUT_OFF_GRADIENT * (f32(REACH) - max(abs(from_point.x), abs(from_point.y))) - STRIP_DEPTH;
    return min(rise, cut_off);
}

fn kernel(p: vec2i) -> f32 {
    let entry = p - args.window.xy + vec2i(0, args.window.z);
    let fraction_entry = entry + args.window.z + args.window.w;
    let before = vec2i(table_i32(entry.x), table_i32(entry.y));
    let fraction = vec2f(table_f32(fraction_entry.x), table_f32(fraction_entry.y));
    var highest = -STRIP_DEPTH;
    for (var y = 1 - REACH; y <= REACH; y++) {
        for (var x = 1 - REACH; x <= REACH; x++) {
            highest = max(highest, block_rise(before + vec2i(x, y), fraction - vec2f(vec2i(x, y)), height(p)));
        }
    }
    return highest;
}
