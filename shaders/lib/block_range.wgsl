// Floats are compared as integers of the same order, because min and max would drop a NaN.
fn ordered_bits(bits: i32) -> i32 {
    return bits ^ bitcast<i32>(bitcast<u32>(bits >> 31u) >> 1u);
}

fn kernel(p: vec2i) -> array<f32, 2> {
    var low = 2147483647;
    var high = -low - 1;
    let first = p * args.block;
    let last = min(first + args.block - 1, vec2i(args.last_x, args.last_y));
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            low = min(low, ordered_bits(bitcast<i32>(lows(vec2i(x, y)))));
            high = max(high, ordered_bits(bitcast<i32>(highs(vec2i(x, y)))));
        }
    }
    return array<f32, 2>(bitcast<f32>(ordered_bits(low)), bitcast<f32>(ordered_bits(high)));
}
