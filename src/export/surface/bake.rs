//! Turns a band of a surface's weights into bytes: weights that sum to 255, and the albedo that they give.

use glam::{DVec2, Vec3, Vec4};

use super::SurfaceExport;
use crate::Result;
use crate::compute::{Compute, zeroed};
use crate::field::Field;
use crate::formats::srgb;
use crate::node::MAX_LAYERS;

impl SurfaceExport {
    /// Returns the band row by row. Each row has a run of bytes for each layer's weight, and then for the albedo's red,
    /// green, blue and alpha. `color` is the graph's color output on the same grid.
    pub fn bake(&self, compute: &Compute<'_>, weights: &Field, color: Option<&Field>) -> Result<Vec<u8>> {
        let (grid, layer_count) = (weights.grid(), self.layers.len());
        let (width, area) = (grid.window.width as usize, grid.window.area());
        // The threads must not each wait for these to be made.
        self.appearances();
        let mut baked = zeroed(area * self.baked_channels())?;
        compute.cpu.for_each(baked.chunks_mut(width * self.baked_channels()).enumerate().collect(), &|(y, row)| {
            let mut shares = [0.0; MAX_LAYERS];
            let shares = &mut shares[..layer_count];
            for x in (0..width).take_while(|_| compute.check_cancelled().is_ok()) {
                let sample = |field: &Field, channel: usize| field.samples()[channel * area + y * width + x];
                shares.iter_mut().enumerate().for_each(|(layer, share)| *share = sample(weights, layer));
                let color = color.map_or(Vec4::ZERO, |color| [0, 1, 2, 3].map(|channel| sample(color, channel)).into());
                let point = DVec2::new(f64::from(grid.window.x) + x as f64, f64::from(grid.window.y) + y as f64);
                let albedo = self.albedo(shares, color, point * grid.cell_m, grid.cell_m).to_array().map(srgb::to_srgb);
                let bytes = apportion(shares).into_iter().take(layer_count).chain(albedo).chain([u8::MAX]);
                bytes.enumerate().for_each(|(channel, byte)| row[channel * width + x] = byte);
            }
        });
        compute.check_cancelled().map(|()| baked)
    }

    /// Returns the linear albedo of the cell around `position_m`. `color` is in sRGB, with alpha.
    fn albedo(&self, shares: &[f32], color: Vec4, position_m: DVec2, cell_m: f64) -> Vec3 {
        let color = color.clamp(Vec4::ZERO, Vec4::ONE);
        let linear_color = color.truncate().map(srgb::to_linear);
        let layers = shares.iter().zip(&self.layers).zip(self.appearances());
        let present = layers.filter(|((share, _), _)| **share > 0.0);
        present.fold(Vec3::ZERO, |sum, ((&share, layer), appearance)| {
            let mean = appearance.albedo.lerp(linear_color, layer.color_strength * color.w);
            sum + share * mean * appearance.textures.albedo_multiple_at(position_m, cell_m)
        })
    }
}

/// Rounds shares that sum to 1 to bytes that sum to 255, by the method of the largest remainder. Each byte is within 1
/// of its exact value, and a share of 0 stays 0.
fn apportion(shares: &[f32]) -> [u8; MAX_LAYERS] {
    let (mut bytes, mut remainders) = ([0; MAX_LAYERS], [0.0; MAX_LAYERS]);
    let mut left_over = u8::MAX;
    for (layer, share) in shares.iter().enumerate() {
        let exact = share * f32::from(u8::MAX);
        bytes[layer] = left_over.min(exact as u8);
        remainders[layer] = exact - f32::from(bytes[layer]);
        left_over -= bytes[layer];
    }
    for _ in 0..left_over {
        let largest = (0..shares.len()).max_by(|&a, &b| remainders[a].total_cmp(&remainders[b])).unwrap_or(0);
        bytes[largest] += 1;
        remainders[largest] -= 1.0;
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::apportion;

    #[test]
    fn the_largest_remainders_are_rounded_up_until_the_sum_is_255() {
        assert_eq!(apportion(&[100.4, 0.0, 54.35, 100.25].map(|exact| exact / 255.0))[..4], [101, 0, 54, 100]);
        assert_eq!(apportion(&[0.999_999_9, 1e-7])[..2], [255, 0]);
        let mut sixteenths = apportion(&[1.0 / 16.0; 16]);
        sixteenths.sort_unstable();
        assert_eq!((sixteenths[0], &sixteenths[1..]), (15, &[16; 15][..]));
    }
}
