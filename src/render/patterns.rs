//! The ground's textures, made of noise on a torus so that they tile.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use noise::{NoiseFn, Perlin};
use rayon::prelude::*;
use wgpu::util::DeviceExt;

use super::target::describe;
use crate::compute::Gpu;

pub(super) const TEXELS: usize = 256;

type Channel = Vec<f32>;

/// Octaves that start with `waves` across and down the tile, each `gain` times as high as the last.
fn octaves(seed: u32, waves: [f64; 2], count: i32, gain: f64, shape: fn(f64) -> f64) -> Channel {
    let noise = Perlin::new(seed);
    let circle: Vec<(f64, f64)> = (0..TEXELS).map(|step| (TAU * step as f64 / TEXELS as f64).sin_cos()).collect();
    let texel = |index: usize| {
        let (x, y) = (circle[index % TEXELS], circle[index / TEXELS]);
        let octave = |octave: i32| {
            let [across, down] = waves.map(|waves| waves * 2.0_f64.powi(octave) / TAU);
            let at = [x.0 * across, x.1 * across, y.0 * down, y.1 * down].map(|at| at + 7.37 * f64::from(octave + 1));
            gain.powi(octave) * shape(noise.get(at))
        };
        (0..count).map(octave).sum::<f64>() as f32
    };
    (0..TEXELS * TEXELS).into_par_iter().map(texel).collect()
}

/// With a mean of zero, and nearly all of it between -1 and 1.
fn centred(channel: Channel) -> Channel {
    let mean = channel.iter().sum::<f32>() / channel.len() as f32;
    let spread = (channel.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / channel.len() as f32).sqrt();
    channel.into_iter().map(|value| (value - mean) / (2.6 * spread)).collect()
}

fn at(channel: &[f32], side: usize, x: usize, y: usize) -> f32 {
    channel[y % side * side + x % side]
}

/// Every mip level, as 8-bit RGBA.
fn encoded(channels: [Channel; 4]) -> Vec<u8> {
    let (mut channels, mut bytes) = (channels.map(centred), Vec::new());
    for side in (0..=TEXELS.ilog2()).map(|level| TEXELS >> level) {
        bytes.extend(
            (0..side * side).flat_map(|i| channels.each_ref().map(|channel| (channel[i] * 127.5 + 128.0) as u8)),
        );
        channels = channels.map(|channel| {
            let mean = |x, y| {
                [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dx, dy)| at(&channel, side, x + dx, y + dy)).iter().sum::<f32>()
                    / 4.0
            };
            (0..side * side / 4).map(|i| mean(2 * (i % (side / 2)), 2 * (i / (side / 2)))).collect()
        });
    }
    bytes
}

/// `patterns` and `stone` in shaders/render/air.wgsl.
pub(super) fn textures(gpu: &Gpu) -> [wgpu::TextureView; 2] {
    static BYTES: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
        let (plain, creased) = (|value| value, |value: f64| value.abs());
        let sand = octaves(1, [20.0, 70.0], 2, 0.8, plain);
        let grass = octaves(2, [9.0; 2], 4, 0.8, plain);
        let leaves = octaves(3, [40.0; 2], 2, 0.7, creased);
        let mottle = octaves(4, [5.0; 2], 5, 0.55, plain);
        let relief = octaves(5, [7.0; 2], 5, 0.52, creased);
        let slope = |dx: usize, dy: usize| {
            let rise =
                |x, y| at(&relief, TEXELS, x + dx, y + dy) - at(&relief, TEXELS, x + TEXELS - dx, y + TEXELS - dy);
            (0..TEXELS * TEXELS).map(|i| rise(i % TEXELS, i / TEXELS)).collect()
        };
        let (tint, beds) = (octaves(5, [7.0; 2], 5, 0.8, creased), octaves(6, [2.0, 18.0], 3, 0.7, plain));
        [encoded([sand, grass, leaves, mottle]), encoded([slope(1, 0), slope(0, 1), tint, beds])]
    });
    let described = wgpu::TextureDescriptor {
        mip_level_count: TEXELS.ilog2() + 1,
        ..describe([TEXELS as u32; 2], wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::TEXTURE_BINDING)
    };
    BYTES.each_ref().map(|bytes| {
        gpu.device()
            .create_texture_with_data(gpu.queue(), &described, Default::default(), bytes)
            .create_view(&Default::default())
    })
}
