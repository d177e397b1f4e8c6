// Moves the relief of the broad tiers from the smoothed ground to the input's `height`:
//   rock   = max(rock, saturate((exposure - STRIPPED_EXPOSURE) / ROCK_EDGE_EXPOSURE))
//   change = (broad - smoothed) - planing × rock × saturate(exposure) × (height - smoothed)
//   height = height + smooth_ramp(freedom) × change
// Planing takes some of the input's fine relief off the faces, which keeps them plane.
// The Rust twin is `RestoreDetail` in nodes/nature/crags/outcrops.rs.

fn kernel(p: vec2i) -> vec2f {
    let new_rock = max(rock(p), saturate((exposure(p) - STRIPPED_EXPOSURE) / ROCK_EDGE_EXPOSURE));
    let planing = args.planing * new_rock * saturate(exposure(p));
    let change_m = (broad(p) - smoothed(p)) - planing * (height(p) - smoothed(p));
    return vec2f(height(p) + smooth_ramp(freedom(p)) * change_m, new_rock);
}
