// Tone mapping, which brings unbounded linear light into the display's range of 0 to 1.

// Applies a filmic curve to each channel. It darkens the deepest shadows slightly, and rolls highlights off to white:
//
//     f(x) = x (1.06 x + 0.075) / (x (x + 0.62) + 0.095)
fn tone_map(color: vec3f) -> vec3f {
    let x = max(color, vec3f(0.0));
    return saturate(x * (x * 1.06 + 0.075) / (x * (x + 0.62) + 0.095));
}
