//! The albedo of a material at a place on the ground, for maps that are baked on the CPU.

use glam::{DVec2, Vec3, Vec4};

use super::canvas::bytes;
use super::{MEAN_ALBEDO_BYTE, TEXELS, Texture, Textures};
use crate::compute::math::{hash, lerp, signed_unit, smooth_ramp};

/// A texture starts to fade when a footprint is this share of its width, and has gone at twice that.
const FADING_SHARE: f64 = 1.0 / 8.0;
/// The number of differently shifted copies of a texture that hide its repeats.
const COPIES: f32 = 6.0;

impl Textures {
    /// Returns the albedo seen from above, as a multiple of the mean, averaged over a square `footprint_m` wide.
    /// It does not repeat, and it is exactly 1 once the footprint is a quarter as wide as both textures.
    pub fn albedo_multiple_at(&self, position_m: DVec2, footprint_m: f64) -> Vec3 {
        let scales = [&self.close, &self.wide].into_iter().zip(&self.reductions);
        scales.fold(Vec3::ONE, |product, (texture, reductions)| {
            let share = footprint_m / f64::from(texture.size_m);
            let strength = smooth_ramp((2.0 - share / FADING_SHARE) as f32);
            if strength == 0.0 {
                return product;
            }
            // This level's texels are within a factor of the square root of 2 of the footprint.
            let level = ((share * TEXELS as f64 * std::f64::consts::SQRT_2) as usize).max(1).ilog2() as usize;
            let texels = match level {
                0 => &texture.albedo_and_height,
                _ => &reductions.get_or_init(|| reduce(texture))[level - 1],
            };
            let multiple = shuffled(texels, TEXELS >> level, position_m / f64::from(texture.size_m));
            product * (Vec3::ONE + (multiple - 1.0) * strength)
        })
    }
}

/// Returns the texture's albedo at half its size, a quarter, and so on down to one texel.
fn reduce(texture: &Texture) -> Vec<Vec<[u8; 4]>> {
    // Each level comes from unrounded values, or rounding would add up to a change of the mean.
    let mut levels: Vec<Vec4> = texture.albedo_and_height.iter().map(|&texel| unpack(texel)).collect();
    let halve = |level: u32| {
        let side = TEXELS >> level;
        let mean =
            |corner: usize| [0, 1, 2 * side, 2 * side + 1].map(|step| levels[corner + step]).iter().sum::<Vec4>();
        levels = (0..side * side).map(|i| mean(i / side * 4 * side + i % side * 2) * 0.25).collect();
        levels.iter().map(|&texel| bytes(texel)).collect()
    };
    (1..=TEXELS.ilog2()).map(halve).collect()
}

/// Returns the multiple at `place`, which is in repeats. Slow noise chooses which two shifted copies are blended there.
fn shuffled(texels: &[[u8; 4]], side: usize, place: DVec2) -> Vec3 {
    let ([x, y], [right, down]) = split(place);
    let corner = |dx, dy| signed_unit(hash(1, x.wrapping_add(dx) as i32, y.wrapping_add(dy) as i32));
    let row = |dy| lerp(corner(0, dy), corner(1, dy), smooth_ramp(right));
    let choice = (lerp(row(0), row(1), smooth_ramp(down)) + 1.0) * 0.5 * COPIES;
    let copy = |number: i32| {
        let shift = [0, 1].map(|axis| f64::from(signed_unit(hash(2, number, axis))));
        // Mirroring some copies disguises their features, and keeps the direction of any stripes.
        bilinear(texels, side, place * DVec2::from(shift).signum() + DVec2::from(shift))
    };
    // Most places show one copy alone, which keeps it sharp.
    let first = choice as i32;
    let blend = smooth_ramp((choice - first as f32) * 3.0 - 2.0);
    let level = if blend > 0.0 { copy(first).lerp(copy(first + 1), blend) } else { copy(first) };
    level.truncate() / MEAN_ALBEDO_BYTE
}

fn bilinear(texels: &[[u8; 4]], side: usize, place: DVec2) -> Vec4 {
    let ([x, y], [right, down]) = split(place * side as f64 - 0.5);
    let wrap = |coordinate: i64, step| coordinate.wrapping_add(step) as usize & (side - 1);
    let texel = |dx, dy| unpack(texels[wrap(y, dy) * side + wrap(x, dx)]);
    let row = |dy| texel(0, dy).lerp(texel(1, dy), right);
    row(0).lerp(row(1), down)
}

/// Returns the whole parts of a place's coordinates, and their fractions.
fn split(place: DVec2) -> ([i64; 2], [f32; 2]) {
    let whole = place.floor();
    (whole.as_i64vec2().into(), (place - whole).as_vec2().into())
}

fn unpack(texel: [u8; 4]) -> Vec4 {
    Vec4::from_array(texel.map(f32::from))
}
