//! The sRGB curve, with the same results on every platform.

/// Turns an sRGB level from 0 to 1 into linear light.
pub(crate) fn to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { libm::powf((srgb + 0.055) / 1.055, 2.4) }
}

/// Turns linear light into the nearest sRGB byte.
pub(crate) fn to_srgb(linear: f32) -> u8 {
    let srgb = if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055 };
    (srgb * 255.0 + 0.5) as u8
}
