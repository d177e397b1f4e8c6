// Does one radix-2 pass of Stockham's inverse FFT along each row. It joins two transforms of length `span`, E and O:
//   out(k) = E(k) + w × O(k) and out(k + span) = E(k) - w × O(k), with w = exp(πi k / span).
// Stockham's form needs no reordering by reversed bits, and each thread writes only its own sample, which suits a GPU.
// The table holds the roots of unity. The CPU uses rustfft instead; see src/compute/fft.rs.

// Returns one complex input. The first pass of the second axis reads it transposed, and missing rows are zero.
fn value(index: i32, line: i32) -> vec2f {
    if args.transposed_rows == 0 {
        return vec2f(real(vec2i(index, line)), imaginary(vec2i(index, line)));
    }
    let at = vec2i(line, min(index, args.transposed_rows - 1));
    return vec2f(real(at), imaginary(at)) * f32(index < args.transposed_rows);
}

fn kernel(p: vec2i) -> vec2f {
    let phase = p.x % args.span;
    let even = p.x / (2 * args.span) * args.span + phase;
    let root = 2 * phase * (args.size / (2 * args.span));
    let twiddle = vec2f(table_f32(root), table_f32(root + 1)) * select(1.0, -1.0, (p.x & args.span) != 0);
    let a = value(even, p.y);
    let b = value(even + args.size / 2, p.y);
    return vec2f(a.x + b.x * twiddle.x - b.y * twiddle.y, a.y + b.x * twiddle.y + b.y * twiddle.x);
}
