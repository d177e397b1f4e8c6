// Writes one of the four weights of a splat map, as in Fritz (2016), from the masks `green`, `blue` and `alpha`:
//   layers  each mask is multiplied by 1 - m for every mask m that is painted over it
//   shares  each mask is divided by their sum, where that is over 1
// Red takes what they leave, so the four sum to 1. The Rust twin is `Weight` in nodes/color/splat.rs.

fn kernel(p: vec2i) -> f32 {
    let masks = saturate(vec3f(green(p), blue(p), alpha(p)));
    let total = max(masks.x + masks.y + masks.z, 1.0);
    let layered = vec3f(masks.x * (1.0 - masks.y) * (1.0 - masks.z), masks.y * (1.0 - masks.z), masks.z);
    let weights = select(masks / total, layered, args.mode == MODE_LAYERS);
    switch args.channel {
        case CHANNEL_RED: { return max(1.0 - (weights.x + weights.y + weights.z), 0.0); }
        case CHANNEL_GREEN: { return weights.x; }
        case CHANNEL_BLUE: { return weights.y; }
        default: { return weights.z; }
    }
}
