// Moves the ground of a fine level of `erode` towards the slopes of the stream power law, by which a stream cuts in
// proportion to its slope and to the square root of its drainage area A. One step from the height h0 to h is
//
//     h = h0 - k * (sum of c[j] * (h - h[j]) - steady drop)
//
//     k           = cutting_rate * erodibility * sqrt(A)
//     steady drop = min(head_slope_gain * mean_rise / sqrt(A), max_drop_m)
//
// The sum is the cell's mean drop to the neighbours j that it drains to. The coupling c[j] is the share of its water
// that goes to j, over the distance to j. Ground that is steeper than the steady drop is lowered, and ground that is
// gentler is raised.
//
// The step is implicit (backward Euler), as the new heights appear on both sides. An explicit step would overshoot and
// dig pits where k is large. Solving for h gives
//
//     h = h0 - k * (sum of c[j] * (h0 - h[j]) - steady drop) / (1 + k * sum of c[j])
//
// The new h[j] are not known yet, so each run is a Jacobi sweep that takes them from the run before. Unlike an exact
// solve from the outlets up, that reads only one cell around, so any window can be computed alone.
//
// Inputs: `before` is h0, and `ground` is the last sweep's h, both in metres.
//         `normalizer` and `outflow` give the shares and A, as erode_normalize.wgsl explains.
//         `erodibility` is how readily gullies form, and `mean_rise` is the mean rise over one cell nearby, in metres.
//
// The Rust twin is `Relax` in nodes/simulate/erode/kernels.rs.

fn kernel(p: vec2i) -> f32 {
    let height_m = before(p);
    var total_coupling = 0.0;
    var drop_m = 0.0;
    for (var i = 0; i < 8; i++) {
        let slope = max(height_m - before(p + around(i)), 0.0) * nearness(i);
        let coupling = slope * slope * nearness(i) * normalizer(p);
        total_coupling += coupling;
        drop_m += coupling * (height_m - ground(p + around(i)));
    }
    let root_area = sqrt(clamp(outflow(p) / normalizer(p), 1.0, MAX_CUTTING_AREA_CELLS));
    let incision_rate = args.cutting_rate * erodibility(p) * root_area;
    let steady_drop_m = min(args.head_slope_gain * mean_rise(p) / root_area, args.max_drop_m);
    let excess_m = drop_m - steady_drop_m;
    return height_m - incision_rate * excess_m / (1.0 + incision_rate * total_coupling);
}
