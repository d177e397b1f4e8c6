// Multiplies one channel by the load that is picked up at each point:
//   out = color × saturate(source) × lerp(1, NOISE_GAIN × u¹⁶, streaking)
// u is uniform from -1 to 1, so the last factor has a mean of 1, and a few points give off most of the colour. Each of
// those starts a streak. The Rust twin is `PickUp` in nodes/color/color_wash.rs.

fn kernel(p: vec2i) -> f32 {
    var noise = signed_unit(hash(args.seed, p));
    for (var i = 0; i < 4; i++) {
        noise *= noise;
    }
    return color(p) * saturate(source(p)) * lerp(1.0, NOISE_GAIN * noise, args.streaking);
}
