// Finds the lowest of `lows` and the highest of `highs` in each square of `block` × `block` samples. One workgroup takes
// one square. src/compute/range.rs runs this again on its own result until one sample is left.

// Floats are compared as integers of the same order, because min and max would drop a NaN.
fn ordered_bits(bits: i32) -> i32 {
    return bits ^ bitcast<i32>(bitcast<u32>(bits >> 31u) >> 1u);
}

// A workgroup's memory starts as zeros, which suits only a maximum of unsigned numbers. So each sample is mapped to an
// unsigned key of the same order, and the lowest is found as the highest of the inverted keys.
var<workgroup> ends: array<atomic<u32>, 2>;

fn key(sample: f32) -> u32 {
    return bitcast<u32>(ordered_bits(bitcast<i32>(sample))) ^ 0x80000000u;
}

fn sample_of(key: u32) -> f32 {
    return bitcast<f32>(ordered_bits(bitcast<i32>(key ^ 0x80000000u)));
}

fn reduce(p: vec2i, lane: i32) {
    var own = vec2u(0u);
    for (var i = lane; i < args.block * args.block; i += LANES) {
        let at = min(p * args.block + vec2i(i % args.block, i / args.block), vec2i(args.last_x, args.last_y));
        own = max(own, vec2u(~key(lows(at)), key(highs(at))));
    }
    atomicMax(&ends[0], own.x);
    atomicMax(&ends[1], own.y);
}

fn kernel(p: vec2i) -> vec2f {
    return vec2f(sample_of(~atomicLoad(&ends[0])), sample_of(atomicLoad(&ends[1])));
}
