// Divides a channel by the alpha that it was multiplied by before it was resampled:
//   out = saturate(weighted / max(alpha, LEAST_ALPHA))
// The Rust twin is `Unpremultiply` in nodes/color/color_import.rs.

fn kernel(p: vec2i) -> f32 {
    return saturate(weighted(p) / max(alpha(p), LEAST_ALPHA));
}
