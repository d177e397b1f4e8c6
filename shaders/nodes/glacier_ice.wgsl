// Measures the ice between a glacier's detailed bed and its smooth surface:
//   out = max(min(surface - bed, max_depth), 0)
// The Rust twin is `IceDepth` in nodes/simulate/glacier/ice_cover.rs.

fn kernel(p: vec2i) -> f32 {
    return max(min(surface(p) - bed(p), max_depth(p)), 0.0);
}
