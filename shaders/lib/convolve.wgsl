// Convolves with a symmetric, separable filter, first down the columns and then along the rows. Each pass is
//   out(i) = s(i) + sum over k = 1..radius of w(k) × (s(i + k) + s(i - k) - 2 s(i)).
// Summing differences from the centre keeps flat ground exactly flat. The first pass is kept in workgroup memory, so
// one dispatch does both. The table holds w. The Rust twin is in src/compute/convolve.rs.

const DOWN_SAMPLES: i32 = (COLUMNS + 2 * MAX_RADIUS) * ROWS;

// The workgroup's rows and a margin at each end, filtered from north to south.
var<workgroup> down: array<f32, DOWN_SAMPLES>;

// Returns the window that `down` holds.
fn span() -> vec4i {
    return vec4i(group_corner.x - args.radius, group_corner.y, GROUP.x + 2 * args.radius, GROUP.y);
}

fn prepare(lane: i32) {
    let last = args.window.xy + args.window.zw + vec2i(args.radius - 1, -1);
    for (var i = lane; i < span().z * span().w; i += LANES) {
        let p = min(span().xy + vec2i(i % span().z, i / span().z), last);
        let centre = source(p);
        var sum = 0.0;
        for (var tap = 1; tap <= args.radius; tap++) {
            sum += table_f32(tap - 1) * ((source(p + vec2i(0, tap)) + source(p - vec2i(0, tap))) - 2.0 * centre);
        }
        down[i] = sum + centre;
    }
}

fn kernel(p: vec2i) -> f32 {
    let i = index_in(span(), p);
    var sum = 0.0;
    for (var tap = 1; tap <= args.radius; tap++) {
        sum += table_f32(tap - 1) * ((down[i + tap] + down[i - tap]) - 2.0 * down[i]);
    }
    return sum + down[i];
}
