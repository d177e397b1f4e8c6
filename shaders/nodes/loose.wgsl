// Runs one sweep of a loose layer that slides over rock. Through each face (see lib/faces.wgsl) a cell gains
//
//     (rise / gradient) * min(rate * max(gradient - talus, 0), D / 4)
//
// where D is the layer's depth on the higher cell. That limit keeps a cell from giving more than it holds.
//
// `height` is the top of the layer and `depth` its thickness, both in metres. The result is the new depth.
// The Rust twin is `SlideLayer` in nodes/shared/loose.rs.

fn inflow(rise_m: f32, gradient_m: f32, upper: vec2i) -> f32 {
    let excess_m = max(gradient_m - args.talus_m, 0.0);
    return rise_m / gradient_m * min(args.rate * excess_m, MAX_SHARE_PER_FACE * depth(upper));
}

fn kernel(p: vec2i) -> f32 {
    return depth(p) + face_inflows(p);
}
