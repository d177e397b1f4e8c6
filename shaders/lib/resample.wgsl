// Resamples along one axis. Each target sample is a weighted sum of a few source samples, its taps:
//   out = base + sum over the taps of weight × (source(index) - base),
// where `base` is the middle tap. Summing differences keeps flat ground exactly flat. src/compute/resample.rs works out
// the Catmull-Rom weights, and has the Rust twin.
//
// The table holds the indices and then the weights. Each half lists the first tap of every target sample, then the
// second tap of every one, and so on.

fn tap_sample(p: vec2i, entry: i32) -> f32 {
    let index = table_i32(entry);
    return source(select(vec2i(index, p.y), vec2i(p.x, index), args.vertical == 1u));
}

fn kernel(p: vec2i) -> f32 {
    let len = select(args.window.z, args.window.w, args.vertical == 1u);
    let slot = select(p.x - args.window.x, p.y - args.window.y, args.vertical == 1u);
    let base = tap_sample(p, (args.taps - 1) / 2 * len + slot);
    var sum = 0.0;
    for (var tap = 0; tap < args.taps; tap++) {
        sum += table_f32((args.taps + tap) * len + slot) * (tap_sample(p, tap * len + slot) - base);
    }
    return sum + base;
}
