// Filters a spectrum, after Marques (2016): out(k) = spectrum(k) × gain(|k|), for the wave with k cycles per period.
// The table holds the gain at even steps from a frequency of 0 to `nyquist`, the highest in the transform,
// so one kernel serves every mode. The Rust twin is `Gain` in nodes/filter/spectral_filter.rs.

fn kernel(p: vec2i) -> f32 {
    // The upper half of each axis holds the negative frequencies.
    let cycles = args.nyquist - abs(p - args.nyquist);
    let frequency = sqrt(f32(dot(cycles, cycles)));
    let entry = min(frequency, f32(args.nyquist)) * f32(ENTRIES_PER_CYCLE);
    return spectrum(p) * lerp(table_f32(i32(entry)), table_f32(i32(entry) + 1), fract(entry));
}
