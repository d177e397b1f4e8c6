//! Scalar helpers for CPU kernels. They use only operations that IEEE 754 rounds one way, so they give the same bits
//! at every vector width and on every platform.

/// Returns well-mixed bits for a lattice point.
#[inline(always)]
pub(crate) fn hash(seed: u32, x: i32, y: i32) -> u32 {
    let mut h = seed ^ (x as u32).wrapping_mul(0x9e37_79b1);
    h = (h ^ (h >> 15)).wrapping_mul(0x85eb_ca6b).wrapping_add((y as u32).wrapping_mul(0x27d4_eb2f));
    h = (h ^ (h >> 13)).wrapping_mul(0xc2b2_ae35);
    h = (h ^ (h >> 16)).wrapping_mul(0x9e37_79b1);
    h ^ (h >> 15)
}

/// Turns hashed bits into a number from -1 to 1.
#[inline(always)]
pub(crate) fn signed_unit(bits: u32) -> f32 {
    bits as i32 as f32 * (1.0 / 2_147_483_648.0)
}

/// Returns a random number from 0 to 1. `item` says what it is for, and `draw` which of that item's numbers it is.
pub(crate) fn uniform(seed: u32, item: usize, draw: usize) -> f64 {
    (f64::from(hash(seed, item as i32, draw as i32)) + 0.5) / 4_294_967_296.0
}

/// Unlike `f32::min`, this is one instruction, and has a fixed answer for zeros of either sign.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Stores `value`, which may be what `place` holds. Without the addition the compiler stores only the lanes that change,
/// which takes AMD's processors ten times as long.
#[inline(always)]
pub(crate) fn overwrite(place: &mut f32, value: f32) {
    *place = value + 0.0;
}

/// Clamps `x` to the range 0 to 1, as WGSL's function of this name does.
#[inline(always)]
pub(crate) fn saturate(x: f32) -> f32 {
    min(max(x, 0.0), 1.0)
}

/// Interpolates linearly from `a` to `b`. This form is exact at both ends.
#[inline(always)]
pub(crate) fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a * (1.0 - t) + b * t
}

/// Returns 0 below 0, 1 above 1, and a smooth step between.
#[inline(always)]
pub(crate) fn smooth_ramp(x: f32) -> f32 {
    let t = saturate(x);
    t * t * (3.0 - 2.0 * t)
}

/// Returns the logarithm to base 2 of a positive `x` that is not subnormal.
#[inline(always)]
pub(crate) fn log2(x: f32) -> f32 {
    const SQRT_HALF_BITS: i32 = 0x3f35_04f3;
    let exponent = (x.to_bits() as i32).wrapping_sub(SQRT_HALF_BITS) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    // ln m = 2 atanh((m - 1) / (m + 1))
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let s2 = s * s;
    exponent as f32 + s * (1.0 + s2 * (1.0 / 3.0 + s2 * (0.2 + s2 * (1.0 / 7.0)))) * (2.0 * std::f32::consts::LOG2_E)
}

/// Returns 2 to the power of `x`, by a Taylor series for the fraction and the exponent's bits for the rest.
#[inline(always)]
pub(crate) fn exp2(x: f32) -> f32 {
    // Adding this rounds to an integer and leaves it in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = min(max(x, -126.0), 126.0);
    let rounded = x + ROUNDER;
    let t = (x - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + t * (1.0 + t * (0.5 + t * (1.0 / 6.0 + t * (1.0 / 24.0 + t * (1.0 / 120.0 + t / 720.0)))));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

#[inline(always)]
pub(crate) fn pow(base: f32, exponent: f32) -> f32 {
    exp2(log2(base) * exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_match_libm() {
        for step in 0..2000 {
            let base = libm::pow(1.02, f64::from(step - 1000));
            for exponent in [-1.45, -0.5, 0.3, 2.0] {
                let ratio = f64::from(pow(base as f32, exponent as f32)) / libm::pow(base, exponent);
                assert!((ratio - 1.0).abs() < 1e-5, "{base}^{exponent} is off by a factor of {ratio}");
            }
        }
    }

    #[test]
    fn neighbouring_hashes_are_uncorrelated() {
        let value = |seed, x, y| f64::from(signed_unit(hash(seed, x, y)));
        for (seed, dx, dy) in [(7, 1, 0), (7, 0, 1), (7, 1, -1), (8, 0, 0)] {
            let sum: f64 =
                (0..65_536).map(|i| value(7, i % 256, i / 256) * value(seed, i % 256 + dx, i / 256 + dy)).sum();
            // Independent values give a correlation with a standard deviation of 1 / 256.
            assert!((3.0 * sum / 65_536.0).abs() < 4.0 / 256.0);
        }
    }
}
