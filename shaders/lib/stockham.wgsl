fn kernel(p: vec2i) -> array<f32, 2> {
    let phase = p.x % args.span;
    let even = p.x / (2 * args.span) * args.span + phase;
    if args.transposes == 1u {
        // The first pass of the second axis: the upper half of its input is zero, so each butterfly copies.
        return array<f32, 2>(real(vec2i(p.y, even)), imaginary(vec2i(p.y, even)));
    }
    let root = 2 * phase * (args.size / (2 * args.span));
    let twiddle = vec2f(table_f32(root), table_f32(root + 1)) * select(1.0, -1.0, (p.x & args.span) != 0);
    let a = vec2i(even, p.y);
    let b = vec2i(even + args.size / 2, p.y);
    return array<f32, 2>(
        real(a) + real(b) * twiddle.x - imaginary(b) * twiddle.y,
        imaginary(a) + real(b) * twiddle.y + imaginary(b) * twiddle.x,
    );
}
