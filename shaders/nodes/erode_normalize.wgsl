// Works out how each cell of a fine level of `erode` divides its water. Each lower neighbour has a weight, which is the
// square of the slope down to it, in metres per cell. Then
//
//     normalizer = 1 / (soak weight + the sum of the weights)
//     outflow    = drainage area * normalizer
//
// so a neighbour receives `outflow * weight`. That takes two planes, where a share for each neighbour would take eight.
// The soak weight loses the water on nearly level ground, where rounding would otherwise steer it.
//
// Inputs:  `ground` is in metres. `normalizer` and `outflow` belong to the ground as it was before it last changed, and
//          their ratio is the drainage area gathered so far, in cells.
// Outputs: the new normalizer and the new outflow.
//
// The Rust twin is `NormalizeWeights` in nodes/simulate/erode/kernels.rs.

fn kernel(p: vec2i) -> vec2f {
    let soak_weight = SOAK_SLOPE_SQUARED * args.cell_m * args.cell_m;
    var total_weight = soak_weight;
    for (var i = 0; i < 8; i++) {
        let slope = max(ground(p) - ground(p + around(i)), 0.0) * nearness(i);
        total_weight += slope * slope;
    }
    let area = outflow(p) / normalizer(p);
    return vec2f(1.0 / total_weight, area / total_weight);
}
