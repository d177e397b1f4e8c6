//! The two noise textures that give the ground, the water and the clouds their fine detail.
//!
//! They repeat without a seam, because each axis of a texture runs around a circle in four-dimensional Perlin noise.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use noise::{NoiseFn, Perlin};
use rayon::prelude::*;
use wgpu::util::DeviceExt;

use super::gpu_objects::{texture_descriptor, view_of};
use super::mip_levels::with_mip_levels;
use crate::compute::Gpu;

/// The texels along a side of each texture.
pub(super) const NOISE_TEXELS: usize = 256;

/// frame.wgsl says what the channels of each texture are for.
pub(super) struct NoiseTextures {
    pub ground: wgpu::TextureView,
    pub ripple: wgpu::TextureView,
}

impl NoiseTextures {
    pub fn new(gpu: &Gpu) -> Self {
        static GROUND: LazyLock<Vec<u8>> = LazyLock::new(|| encode_mip_levels(ground_channels()));
        static RIPPLE: LazyLock<Vec<u8>> = LazyLock::new(|| encode_mip_levels(ripple_channels()));
        Self { ground: upload(gpu, "ground noise", &GROUND), ripple: upload(gpu, "ripple noise", &RIPPLE) }
    }
}

/// One channel of a square texture, row by row.
type TexelValues = Vec<f32>;

fn ground_channels() -> [TexelValues; 4] {
    let clouds = TilingNoise { seed: 1, waves: [7.0; 2], octaves: 4, gain: 0.55, is_billowy: false };
    let patches = TilingNoise { seed: 2, waves: [9.0; 2], octaves: 4, gain: 0.8, is_billowy: false };
    let leaves = TilingNoise { seed: 3, waves: [40.0; 2], octaves: 2, gain: 0.7, is_billowy: true };
    let mottling = TilingNoise { seed: 4, waves: [5.0; 2], octaves: 5, gain: 0.55, is_billowy: false };
    [clouds, patches, leaves, mottling].map(TilingNoise::texels)
}

fn ripple_channels() -> [TexelValues; 4] {
    let ripples = TilingNoise { seed: 5, waves: [9.0, 17.0], octaves: 3, gain: 0.42, is_billowy: false };
    let grain = TilingNoise { seed: 5, waves: [7.0; 2], octaves: 4, gain: 0.85, is_billowy: true };
    let billows = TilingNoise { seed: 6, waves: [9.0; 2], octaves: 4, gain: 0.6, is_billowy: true };
    let heights = ripples.texels();
    let height = |x, y| wrapped(&heights, NOISE_TEXELS, x, y);
    let slope = |dx: usize, dy: usize| {
        let central_difference = |x, y| height(x + dx, y + dy) - height(x + NOISE_TEXELS - dx, y + NOISE_TEXELS - dy);
        (0..heights.len()).map(|index| central_difference(index % NOISE_TEXELS, index / NOISE_TEXELS)).collect()
    };
    [slope(1, 0), slope(0, 1), grain.texels(), billows.texels()]
}

/// Fractal noise that repeats at the texture's edges.
#[derive(Clone, Copy)]
struct TilingNoise {
    seed: u32,
    /// The waves of the first octave across and down the texture.
    waves: [f64; 2],
    octaves: i32,
    /// The amplitude of each octave, relative to the one before.
    gain: f64,
    /// Whether each octave's absolute value is taken, which gives round lumps with sharp creases between them.
    is_billowy: bool,
}

impl TilingNoise {
    fn texels(self) -> TexelValues {
        let perlin = Perlin::new(self.seed);
        let circle: Vec<_> =
            (0..NOISE_TEXELS).map(|step| (TAU * step as f64 / NOISE_TEXELS as f64).sin_cos()).collect();
        let texel = |index: usize| {
            let ((sin_x, cos_x), (sin_y, cos_y)) = (circle[index % NOISE_TEXELS], circle[index / NOISE_TEXELS]);
            let octave = |octave: i32| {
                let [radius_x, radius_y] = self.waves.map(|waves| waves * 2.0_f64.powi(octave) / TAU);
                // The offset keeps the octaves from sharing their lattice points.
                let offset = 7.37 * f64::from(octave + 1);
                let point = [sin_x * radius_x, cos_x * radius_x, sin_y * radius_y, cos_y * radius_y];
                let value = perlin.get(point.map(|coordinate| coordinate + offset));
                self.gain.powi(octave) * if self.is_billowy { value.abs() } else { value }
            };
            (0..self.octaves).map(octave).sum::<f64>() as f32
        };
        (0..NOISE_TEXELS * NOISE_TEXELS).into_par_iter().map(texel).collect()
    }
}

/// Shifts the mean to 0, and scales 2.6 standard deviations to 1. Nearly all values then lie between -1 and 1.
fn normalized(values: TexelValues) -> TexelValues {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    let deviation = (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt();
    values.into_iter().map(|value| (value - mean) / (2.6 * deviation)).collect()
}

/// Returns a texel of a channel that is `side` texels wide, and repeats beyond its edges.
fn wrapped(values: &[f32], side: usize, x: usize, y: usize) -> f32 {
    values[y % side * side + x % side]
}

/// Returns every mip level as 8-bit RGBA, the largest first.
fn encode_mip_levels(channels: [TexelValues; 4]) -> Vec<u8> {
    let channels = channels.map(normalized);
    let rgba = |index: usize| channels.each_ref().map(|values| (values[index] * 127.5 + 128.0) as u8);
    with_mip_levels(&(0..NOISE_TEXELS.pow(2)).map(rgba).collect::<Vec<_>>(), NOISE_TEXELS).into_flattened()
}

fn upload(gpu: &Gpu, label: &str, mip_levels: &[u8]) -> wgpu::TextureView {
    let (format, usage) = (wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING);
    let descriptor = wgpu::TextureDescriptor {
        mip_level_count: NOISE_TEXELS.ilog2() + 1,
        ..texture_descriptor(label, [NOISE_TEXELS as u32; 2], format, usage)
    };
    view_of(&gpu.device().create_texture_with_data(gpu.queue(), &descriptor, Default::default(), mip_levels), label)
}
