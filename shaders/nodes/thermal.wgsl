// Runs one sweep of thermal erosion, after Musgrave and Olsen. Through each face (see lib/faces.wgsl) a cell gains
//
//     rate * (rise / gradient) * max(gradient - talus * (1 + steepening * H), 0) * (1 - damping * H)
//
// where H is the hardness of the higher cell. The step is explicit, so a sweep reads only one cell beyond its window.
//
// `height` is in metres, and `hardness` runs from 0 to 1. The result is the new height.
// The Rust twin is `Slide` in nodes/shared/talus.rs.

fn inflow(rise_m: f32, gradient_m: f32, upper: vec2i) -> f32 {
    let upper_hardness = saturate(hardness(upper));
    let excess_m = max(gradient_m - args.talus_m * (1.0 + args.hardness_steepening * upper_hardness), 0.0);
    return args.rate * rise_m * (excess_m / gradient_m) * (1.0 - args.hardness_damping * upper_hardness);
}

fn kernel(p: vec2i) -> f32 {
    return height(p) + face_inflows(p);
}
