// Sums octaves of noise. The Rust twin is `Octaves` in nodes/shared/fractal.rs, and the basis functions are in
// noise_basis.wgsl.
//
// With n an octave's noise and w its weight, each octave adds:
//   fbm     w n
//   ridged  w s, where s = (1 - |n|)² gain; the next gain is saturate(2 s)
//   billow  w |n|
//   hybrid  w n gain; the next gain is saturate(gain (HYBRID_OFFSET + n))
// The gain starts at 1. An octave too fine for the grid has a visibility below 1, and fades to its mean so that it
// does not alias.
//
// For each octave the table holds its seed, weight and visibility, then the u phases of the window's columns and
// rows, and then their v phases. A phase is a fixed-point coordinate on the octave's lattice. A sample's phase is
// its column's plus its row's.

fn sample_basis(seed: u32, phase: vec2u) -> f32 {
    let cell = phase >> vec2u(FRACTION_BITS);
    let at = vec2f(phase & vec2u((1u << FRACTION_BITS) - 1u)) / f32(1u << FRACTION_BITS);
    switch args.basis {
        case BASIS_PERLIN: { return perlin(corner_hashes(seed, cell), at); }
        case BASIS_SIMPLEX: { return simplex(corner_hashes(seed, cell), at); }
        case BASIS_OPEN_SIMPLEX: { return open_simplex(seed, cell, at); }
        default: { return value(corner_hashes(seed, cell), at); }
    }
}

fn kernel(p: vec2i) -> f32 {
    let phases_per_axis = args.window.z + args.window.w;
    let column_entry = p.x - args.window.x;
    let row_entry = args.window.z + p.y - args.window.y;
    var sum = 0.0;
    var gain = 1.0;
    for (var octave = 0; octave < args.octaves; octave++) {
        let header = octave * (HEADER_WORDS + 2 * phases_per_axis);
        let seed = table_u32(header);
        let weight = table_f32(header + 1);
        let visibility = table_f32(header + 2);
        let us = header + HEADER_WORDS;
        let vs = us + phases_per_axis;
        var n = 0.0;
        if visibility > 0.0 {
            let u = table_u32(us + column_entry) + table_u32(us + row_entry);
            let v = table_u32(vs + column_entry) + table_u32(vs + row_entry);
            n = sample_basis(seed, vec2u(u, v));
        }
        switch args.fractal {
            case FRACTAL_FBM: { sum += weight * visibility * n; }
            case FRACTAL_RIDGED: {
                let ridge = 1.0 - abs(n);
                let signal = lerp(args.mean_ridge, ridge * ridge, visibility) * gain;
                sum += weight * signal;
                let mean_gain = 2.0 * signal - MEAN_GAIN_CUBIC * signal * signal * signal;
                gain = lerp(mean_gain, saturate(2.0 * signal), visibility);
            }
            case FRACTAL_BILLOW: { sum += weight * lerp(args.mean_billow, abs(n), visibility); }
            default: {
                sum += weight * visibility * n * gain;
                gain = saturate(gain * (HYBRID_OFFSET + visibility * n));
            }
        }
    }
    return sum;
}
