// The first pass of the second axis reads its input transposed.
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
