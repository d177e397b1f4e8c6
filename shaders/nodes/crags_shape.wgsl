// Draws the shape of a block from a hash of its place. At an offset d from its centre, its height above that centre is
//   top_gradient · d - max(0, max over the three joints of fall × (|normal · d| - half_width))
// Lengths are in spacings of the block's tier. The Rust twins are in nodes/nature/crags/shape.rs.

struct Joint {
    normal: vec2f,
    half_width: f32,
    fall: f32,
}

// Returns three random numbers from -1 to 1. They are cut from one hash, ten bits each.
fn block_randoms(block: vec2i, draw: u32) -> vec3f {
    let bits = hash(args.seed ^ ((draw + 1u) << 24u), block);
    return vec3f(signed_unit(bits), signed_unit(bits << 10u), signed_unit(bits << 20u));
}

fn joint_of_block(block: vec2i, joint_set: u32) -> Joint {
    var normal = vec2f(args.first_east, args.first_south);
    if joint_set == 1u { normal = vec2f(args.second_east, args.second_south); }
    if joint_set == 2u { normal = vec2f(args.third_east, args.third_south); }
    let random = block_randoms(block, joint_set);
    return Joint(
        normal + JOINT_SCATTER * random.x * vec2f(-normal.y, normal.x),
        select(HALF_LENGTH, HALF_WIDTH, joint_set == 0u) * (1.0 + SIZE_SCATTER * random.y),
        SIDE_FALL + FALL_SCATTER * random.z,
    );
}

fn top_gradient(block: vec2i) -> vec2f {
    return vec2f(args.bed_east, args.bed_south) + TILT_SCATTER * block_randoms(block, DRAW_TILT).xy;
}
