// Carries drainage area one cell further downhill, on a fine level of `erode`:
//
//     area = rain + the sum, over the higher neighbours, of (their outflow * the slope down from them ^ 2)
//
// Each cell gathers from its neighbours and writes only itself, so cells need no order and no atomics. After n sweeps,
// a cell has the water of the cells up to n steps above it, which is enough for a gully.
//
// `ground` is in metres, and `rain` runs from 0 to 1. erode_normalize.wgsl explains `normalizer` and `outflow`.
// The result is the new outflow. The Rust twin is `Accumulate` in nodes/simulate/erode/kernels.rs.

fn kernel(p: vec2i) -> f32 {
    var area = rain(p);
    for (var i = 0; i < 8; i++) {
        let slope = max(ground(p + around(i)) - ground(p), 0.0) * nearness(i);
        area += outflow(p + around(i)) * slope * slope;
    }
    return normalizer(p) * area;
}
