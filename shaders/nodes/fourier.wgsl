// Writes the spectrum for Fourier synthesis, after Marques (2016). The wave with k cycles per period gets
//   scale_m × |k|^-beta × (n₁ + i n₂),
// where n₁ and n₂ are nearly normal random numbers. They are hashes of k, so a larger transform keeps the same waves.
// The two outputs are the real and imaginary parts. Rows are the eastward frequencies, and columns the southward ones,
// with the negative ones in the upper half. The Rust twin is `Spectrum` in nodes/generate/fourier.rs.

// Turns a hash into a nearly normal number with mean 0 and variance 1, by summing its four bytes.
fn standard_normal(bits: u32) -> f32 {
    let sum = (bits & 255u) + ((bits >> 8u) & 255u) + ((bits >> 16u) & 255u) + (bits >> 24u);
    return f32(sum) / BYTE_SUM_DEVIATION - BYTE_SUM_MEAN / BYTE_SUM_DEVIATION;
}

fn kernel(p: vec2i) -> vec2f {
    let nyquist = args.size / 2;
    let k = vec2i(p.y, ((p.x + nyquist) & (args.size - 1)) - nyquist);
    let k_squared = dot(k, k);
    // This drops the mean, the waves whose opposites are kept, and those too short for the transform.
    let is_kept = (k.x > 0 || k.y > 0) && k_squared < nyquist * nyquist;
    let height_m = select(0.0, args.scale_m * pow(max(f32(k_squared), 1.0), -args.half_beta), is_kept);
    let real = height_m * standard_normal(hash(args.seed, k));
    let imaginary = height_m * standard_normal(hash(~args.seed, k));
    return vec2f(real, imaginary);
}
