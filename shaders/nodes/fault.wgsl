// Sums straight faults, by Krten's method. Each raises one side and lowers the other by half of its step:
//   out = Σ step_m × (smooth_ramp(a x + b y + c) - 1/2)
// The point (x, y) is the sample's position, moved by the noise in `east_m` and `south_m`. A scarp is a ramp at least a
// cell wide, not a jump, so that rounding cannot flip a sample across it.
//
// The table holds a, b, c and step_m for each fault. The Rust twin is `Faults` in nodes/generate/fault.rs.

fn kernel(p: vec2i) -> f32 {
    let at_m = vec2f(p) * args.cell_m + vec2f(east_m(p), south_m(p));
    var sum = 0.0;
    for (var i = 0; i < FAULT_WORDS * args.count; i += FAULT_WORDS) {
        let a = table_f32(i);
        let b = table_f32(i + 1);
        let c = table_f32(i + 2);
        let step_m = table_f32(i + 3);
        sum += step_m * (smooth_ramp(a * at_m.x + b * at_m.y + c) - 0.5);
    }
    return sum;
}
